"use strict";
const all = (root, selector) => [...root.querySelectorAll(selector)];

// The button expands or collapses all steps. Printing expands them, and then restores them.
const steps = all(document, "details");
let folded = [];
document.querySelector("#unfold")?.addEventListener("click", () => {
  const open = steps.some((step) => !step.open);
  steps.forEach((step) => (step.open = open));
});
addEventListener("beforeprint", () => {
  folded = steps.filter((step) => !step.open);
  folded.forEach((step) => (step.open = true));
});
addEventListener("afterprint", () => folded.forEach((step) => (step.open = false)));

async function copy(button) {
  try {
    await navigator.clipboard.writeText(button.dataset.latex);
  } catch {
    // Some browsers deny clipboard access to a page that is opened as a local file.
    const area = document.body.appendChild(document.createElement("textarea"));
    area.value = button.dataset.latex;
    area.select();
    document.execCommand("copy");
    area.remove();
    button.focus();
  }
  button.textContent = document.body.dataset.copied;
  setTimeout(() => (button.textContent = "LaTeX"), 1500);
}
all(document, "[data-latex]").forEach((button) => button.addEventListener("click", () => copy(button)));

// Highlight the arrows and the terms of the state under the pointer, or else of the one in focus.
function light(node) {
  all(document, ".lit, .in, .out").forEach((each) => each.classList.remove("lit", "in", "out"));
  if (!node) return;
  const terms = node.dataset.terms.split(" ");
  node.classList.add("lit");
  all(node.ownerSVGElement, "[data-from]").forEach((arrow) => {
    if (arrow.dataset.from === node.dataset.node) arrow.classList.add("out");
    else if (arrow.dataset.to === node.dataset.node) arrow.classList.add("in");
  });
  all(document, "[data-term]").forEach((term) => term.classList.toggle("lit", terms.includes(term.dataset.term)));
}
for (const node of all(document, "[data-node]")) {
  node.addEventListener("pointerenter", () => light(node));
  node.addEventListener("pointerleave", () => light(document.activeElement.closest("[data-node]")));
  node.addEventListener("focus", () => light(node));
  node.addEventListener("blur", () => light(null));
}

// The curves are computed from the rates and not from the formulas, which may divide by a - b.
const factorial = (n) => (n > 0 ? n * factorial(n - 1) : 1);
const OPERATORS = {
  add: (...xs) => xs.reduce((a, b) => a + b, 0),
  mul: (...xs) => xs.reduce((a, b) => a * b, 1),
  neg: (a) => -a,
  div: (a, b) => a / b,
  factorial,
  binomial: (n, k) => (k > 0 ? (OPERATORS.binomial(n - 1, k - 1) * n) / k : +(k === 0)),
  integer: Number.isInteger,
  and: (...xs) => xs.every(Boolean),
  or: (...xs) => xs.some(Boolean),
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
function value(tree, point) {
  if (typeof tree === "number") return tree;
  if (typeof tree === "string") return point.get(tree);
  return (OPERATORS[tree[0]] ?? Math[tree[0]])(...tree.slice(1).map((part) => value(part, point)));
}

const times = (row, matrix) => matrix.map((_, j) => row.reduce((sum, x, i) => sum + x * matrix[i][j], 0));
const stochastic = (matrix) => matrix.map((row) => {
  const total = OPERATORS.add(...row);
  return row.map((x) => x / total);
});

// exp(Q*step), by uniformisation over a short time and then repeated squaring.
// All the terms are non-negative, so no digits are lost by cancellation.
function transition({ size, arrows }, point, step) {
  const square = (cell) => Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => cell(i, j)));
  const rates = square(() => 0);
  for (const [i, j, rate] of arrows) rates[i][j] += value(rate, point);
  const outflow = rates.map((row) => OPERATORS.add(...row));
  const speed = 2 * Math.max(...outflow) || 1;
  const halvings = Math.max(0, Math.ceil(Math.log2(4 * speed * step)));
  const mean = (speed * step) / 2 ** halvings;
  const jump = square((i, j) => (i === j ? 1 - outflow[i] / speed : rates[i][j] / speed));
  let term = square((i, j) => +(i === j));
  let sum = term;
  for (let k = 1; k <= 18; k++) {
    term = term.map((row) => times(row, jump).map((x) => (x * mean) / k));
    sum = square((i, j) => sum[i][j] + term[i][j]);
  }
  sum = stochastic(sum);
  for (let k = 0; k < halvings; k++) sum = stochastic(sum.map((row) => times(row, sum)));
  return sum;
}

function ofChain(plot, point, step, count) {
  const matrix = transition(plot, point, step);
  const rows = [matrix.map((_, i) => +(i === plot.start))];
  while (rows.length <= count) rows.push(times(rows.at(-1), matrix));
  return plot.sets.map((set) => rows.map((row) => OPERATORS.add(...set.map((i) => row[i]))));
}

// exp of minus the integral of an intensity, by Simpson's rule.
function ofNetwork(plot, point, step, count) {
  const parts = 32;
  return plot.intensities.map((intensity) => {
    const at = (t) => value(intensity, point.set("t", t));
    const found = [1];
    for (let k = 0, sum = 0, h = step / parts; k < count * parts; k++) {
      sum += (h / 6) * (at(k * h) + 4 * at((k + 0.5) * h) + at((k + 1) * h));
      if ((k + 1) % parts === 0) found.push(Math.exp(-sum));
    }
    return found;
  });
}

const short = (x, digits, point) => String(+x.toPrecision(digits)).replace("e+", "e").replace(".", point);
function roundedUp(x) {
  const unit = 10 ** Math.floor(Math.log10(x));
  return [1, 2, 5, 10].map((m) => m * unit).find((y) => y >= x * (1 - 1e-9));
}
const typed = (slider) => Number(slider.querySelector("[type=text]").value.replace(",", ".") || NaN);

function redraw(lab, model) {
  const point = new Map(all(lab, "[data-symbol]").map((slider) => [slider.dataset.symbol, typed(slider)]));
  const positive = all(lab, ".slider").every((slider) => typed(slider) > 0 && typed(slider) < Infinity);
  const valid = positive && value(model.conditions, point);
  lab.classList.toggle("invalid", !valid);
  lab.querySelector(".fault").hidden = valid;
  if (!valid) return;
  const [width, height] = model.area;
  all(lab, "figure").forEach((figure, k) => {
    const plot = model.plots[k];
    const horizon = typed(figure.querySelector(".slider"));
    const curves = (plot.size ? ofChain : ofNetwork)(plot, point, horizon / model.steps, model.steps);
    const span = plot.zoom ? roundedUp(Math.max(1 - Math.min(...curves.flat()), 1e-6)) : 1;
    curves.forEach((values, c) => {
      const places = values.map((y, i) => `${((i * width) / model.steps).toFixed(2)},${((height * (1 - y)) / span).toFixed(2)}`);
      figure.querySelector(`[data-curve="${c}"] path`).setAttribute("d", `M${places.join("L")}`);
      const output = all(figure, "output")[c];
      output.textContent = short(values.at(-1), 6, lab.dataset.point);
      output.dataset.value = values.at(-1);
    });
    const ticks = all(figure, "[data-time] text");
    ticks.forEach((tick, i) => (tick.textContent = short((horizon * i) / (ticks.length - 1), 4, lab.dataset.point)));
    all(figure, "[data-level] text").forEach((tick, i) => (tick.textContent = short(1 - (span * i) / (ticks.length - 1), 10, lab.dataset.point)));
  });
}

for (const lab of all(document, ".lab")) {
  const model = JSON.parse(lab.dataset.model);
  for (const slider of all(lab, ".slider")) {
    const [range, text] = all(slider, "input");
    const first = typed(slider);
    const chance = "chance" in slider.dataset;
    range.addEventListener("input", () => {
      text.value = short(chance ? +range.value : first * 10 ** range.value, 2 + (+range.value === 0) * 10, lab.dataset.point);
      range.setAttribute("aria-valuetext", text.value);
      redraw(lab, model);
    });
    text.addEventListener("input", () => {
      range.value = chance ? typed(slider) : Math.log10(typed(slider) / first);
      redraw(lab, model);
    });
  }
  redraw(lab, model);
}
