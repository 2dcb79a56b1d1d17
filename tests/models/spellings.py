"""Seeded random models, and all the ways in which people write one.

Each writer gives the name of a file and its content. None of this uses derive.
"""

import io
import random
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

NAMES = [
    ["0", "1", "2", "3", "4"],
    ["S0", "S1", "S2", "S3", "S4"],
    ["ok", "worn", "down", "lost", "spare"],
    ["исправна", "износ", "ремонт", "потеря", "резерв"],
    ["both up", "one up", "all down", "in test", "on hold"],
    ["(2,0)", "(1,1)", "(0,2)", "(1,0)", "(0,1)"],
]
SYMBOLS = {"lambda": Fraction(1009, 7), "mu": Fraction(2003, 11)}  # values at which to compare
NUMBERS = ["1", "2", "3", "12", "0.5", "0.25", "1.5", "0.02", "0.0004", "0.000075"]


@dataclass(frozen=True)
class Rate:
    number: str
    symbol: str = ""

    @property
    def value(self):
        return Fraction(self.number) * SYMBOLS.get(self.symbol, 1)


@dataclass(frozen=True)
class Chain:
    states: list
    rates: dict  # by the positions of two states, row by row

    @property
    def values(self):
        return {(self.states[i], self.states[j]): x.value for (i, j), x in self.rates.items()}

    def named(self, states):
        return Chain(states[: len(self.states)], self.rates)


def random_chain(rng):
    size, symbols = rng.randint(2, 5), rng.choice([[""], [""], ["", "lambda", "mu"]])
    pairs = {(i, i + 1) for i in range(size - 1)} | {(size - 1, 0)}
    pairs |= {(i, j) for i in range(size) for j in range(size) if i != j and rng.random() < 0.3}
    rates = {pair: Rate(rng.choice(NUMBERS), rng.choice(symbols)) for pair in sorted(pairs)}
    return Chain(rng.choice(NAMES)[:size], rates)


class Speller:
    """Spells rates. `commas` allows a decimal comma, and `spaces` a space."""

    def __init__(self, rng, commas=False, spaces=False, code=False):
        self.rng, self.commas, self.spaces, self.code = rng, commas, spaces, code

    def number(self, text):
        digits, power = f"{Decimal(text):e}".split("e")
        ways = [text, text, f"{digits}e{power}", f"{digits}E{int(power):+03}"]
        if not self.code:
            raised = power.lstrip("+").translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
            ways += [f"{digits}Е{int(power):+03}", f"{digits}·10{raised}", f"{digits}x10^({power})"]
            ways += [f"{digits} E{power}"] * self.spaces
        typed = self.rng.choice(ways)
        return typed.replace(".", ",") if self.commas and self.rng.random() < 0.5 else typed

    def __call__(self, rate):
        if not rate.symbol:
            return self.number(rate.number)
        letter = {"lambda": "λ", "mu": "μ"}[rate.symbol]
        factor = f"*{rate.symbol}" if self.code else self.rng.choice([f"*{rate.symbol}", letter])
        return rate.symbol if rate.number == "1" else rate.number + factor

    def diagonal(self, chain, i):
        own = [rate for (a, _), rate in chain.rates.items() if a == i]
        if any(rate.symbol for rate in own):
            return "-(" + "+".join(map(self, own)) + ")"
        return "-" + self.number(str(sum(Decimal(rate.number) for rate in own)))

    def matrix(self, chain, zero="0", diagonal=None):
        size = range(len(chain.states))
        cells = {pair: self(rate) for pair, rate in chain.rates.items()}
        cells |= {(i, i): self.diagonal(chain, i) if diagonal is None else diagonal for i in size}
        return [[cells.get((i, j), zero) for j in size] for i in size]


def with_unit(rng, rate):
    """A rate per hour, in some unit."""
    scaled = Decimal(rate.number)
    return rng.choice(
        [
            f"{scaled} per hour",
            f"{scaled}/hour",
            f"{scaled} 1/ч",
            f"{scaled * 24} per day",
            f"{scaled * 8760} failures per year",
            f"{scaled * 8760} в год",
            f"{scaled * 10**9} FIT",
            f"{scaled * 10**6} per 10^6 hours",
            f"{scaled * 2}/(120 min)",
        ]
    )


def model_file(chain, rng):
    spell, lines, values = Speller(rng, commas=True, spaces=True), [], []
    units = rng.random() < 0.3 and not any(rate.symbol for rate in chain.rates.values())

    def rate(pair):
        typed = with_unit(rng, chain.rates[pair]) if units else spell(chain.rates[pair])
        if rng.random() < 0.2:
            values.append(f"{rng.choice(['', 'set '])}q{pair[0]}{pair[1]} = {typed}")
            return f"q{pair[0]}{pair[1]}"
        return typed

    done = set()
    for i, j in (pair for pair in chain.rates if pair not in done):
        arrow, text = rng.choice(["->", "→", "-->", "=>"]), rate((i, j))
        if (j, i) in chain.rates and i < j and rng.random() < 0.5:
            arrow, text = rng.choice(["<->", "⇄"]), f"{text}, {rate((j, i))}"
            done.add((j, i))
        colon = " " in text or rng.random() < 0.6
        a, b = (
            f'"{name}"' if rng.random() < 0.2 or (" " in name and not colon) else name
            for name in (chain.states[i], chain.states[j])
        )
        lines.append(f"{a} {arrow} {b}{' :' * colon} {text}{rng.choice(['', '', '  # remark'])}")
    lines = rng.choice([lines + values, values + lines])
    return chain, "m.model", "\n".join([rng.choice(["", "# Title", "A small system"]), *lines])


def equations(chain, rng):
    chain, spell = chain.named(NAMES[0]), Speller(rng)
    name = rng.choice(["P{}", "P_{}", "p{}(t)", "P[{}]"]).format
    left = rng.choice(["{}'", "d{}/dt", "d/dt {}"]).format
    lines = []
    for i in range(len(chain.states)):
        terms = [f"+ {spell(x)}*{name(a)}" for (a, b), x in chain.rates.items() if b == i]
        out = [spell(x) for (a, _), x in chain.rates.items() if a == i]
        together = [f"- ({' + '.join(out)})*{name(i)}"]
        terms += rng.choice([together, [f"- {name(i)}*{x}" for x in out]])
        rng.shuffle(terms)
        lines.append(f"{left(name(i))} = {' '.join(terms).lstrip('+ ')}")
    return chain, "m.model", "\n".join(lines)


def arrow_rows(chain, rng, spell):
    rows = [[chain.states[i], chain.states[j], spell(x)] for (i, j), x in chain.rates.items()]
    heading = rng.choice(
        [
            ["from", "to", "rate"],
            ["Source", "Target", "lambda"],
            ["Откуда", "Куда", "Интенсивность"],
            ["from_state", "to_state", "value"],
        ]
    )
    if rng.random() < 0.3:
        heading, rows = [*heading, "note"], [[*row, "a remark"] for row in rows]
    order = rng.sample(range(len(heading)), len(heading))
    return [[row[k] for k in order] for row in [heading, *rows]]


def matrix_rows(chain, rng, spell):
    diagonal = rng.choice([None, None, "", "0", "-"])
    rows = spell.matrix(chain, rng.choice(["0", ""]), diagonal)
    rows = [[name, *row] for name, row in zip(chain.states, rows, strict=True)]
    rows = [[rng.choice(["", "state", "from\\to"]), *chain.states], *rows]
    if rng.random() < 0.3:
        rows = [[*row, "a remark" if i else "Remarks"] for i, row in enumerate(rows)]
    return rows


def delimited(chain, rng):
    separator = rng.choice(",;\t")
    rows = rng.choice([arrow_rows, matrix_rows])(chain, rng, Speller(rng, separator != ",", True))
    lines = [separator.join(f'"{x}"' if separator in x else x for x in row) for row in rows]
    title = rng.choice(["", "\n", "Transition rates\n", "# exported\n\n"])
    return chain, "m.csv", title + rng.choice(["\n", "\r\n"]).join(lines)


def triples(chain, rng):
    chain, spell = chain.named(rng.choice(NAMES[1:4])), Speller(rng)
    rows = (f"{chain.states[i]} {chain.states[j]} {spell(x)}" for (i, j), x in chain.rates.items())
    return chain, "m.txt", "\n".join(rows)


def bare_matrix(chain, rng):
    separator = rng.choice([",", " ", "\t", "; "])
    rows = Speller(rng, code=True).matrix(chain)
    return chain.named(NAMES[0]), "m.csv", "\n".join(map(separator.join, rows))


def markdown(chain, rng):
    rows = rng.choice([arrow_rows, matrix_rows])(chain, rng, Speller(rng, True, True))
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return chain, "m.md", "\n".join(["## Rates", lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def code(chain, rng):
    rows = Speller(rng, code=True).matrix(chain)
    nested = "[" + ",\n  ".join(f"[{', '.join(row)}]" for row in rows) + "]"
    text = rng.choice(
        [
            nested,
            f"import numpy as np\nQ = np.array({nested})",
            f"```python\nMatrix({nested})\n```",
            nested.replace(",", ""),
            nested.replace("[", "{").replace("]", "}"),
            "Q = [" + "; ".join(map(" ".join, rows)) + "];",
            "% rates\nQ = [\n" + "\n".join(map(", ".join, rows)) + "\n]",
        ]
    )
    return chain.named(NAMES[0]), "m.txt", text


def latex(chain, rng):
    def cell(text):
        return text.replace("*", rng.choice([" ", r" \cdot "])).replace("lambda", r"\lambda")

    class Plain(Speller):
        def number(self, text):
            exact = Fraction(text)
            fraction = rf"\frac{{{exact.numerator}}}{{{exact.denominator}}}"
            return rng.choice([text, text.replace(".", "{,}"), fraction])

    rows = (" & ".join(map(cell, row)) for row in Plain(rng, code=True).matrix(chain))
    body, kind = " \\\\\n".join(rows).replace("mu", r"\mu"), rng.choice(["pmatrix", "bmatrix"])
    return chain.named(NAMES[0]), "m.tex", f"\\[ Q = \\begin{{{kind}}}\n{body}\n\\end{{{kind}}} \\]"


def graphviz(chain, rng):
    spell, names = Speller(rng, True, True), chain.states
    lines = [
        f'  "{names[i]}" -> "{names[j]}" [label="{spell(x)}"];' for (i, j), x in chain.rates.items()
    ]
    return chain, "m.dot", "\n".join(["digraph model {", "  rankdir=LR;", *lines, "}"])


def xlsx(sheets):
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def ods(sheets):
    from odf import opendocument, table, text

    book, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for x in row:
                if isinstance(x, str):
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=x))
                else:
                    cell = table.TableCell(
                        **{} if x is None else {"valuetype": "float", "value": x}
                    )
                line.addElement(cell)
    book.save(file)
    return file.getvalue()


def workbook(chain, rng):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    rows = rng.choice([arrow_rows, matrix_rows])(chain, rng, Speller(rng, code=True))
    above, beside = rng.choice([[], [[]], [["Transition rates"], []]]), [None] * rng.randrange(3)
    kind = rng.choice([xlsx, ods])
    sheets = {"Sheet1": [*above, *([*beside, *map(cell, row)] for row in rows)], "Sheet2": []}
    return chain, f"m.{kind.__name__}", kind(sheets)


TEXTS = [model_file, equations, delimited, triples, bare_matrix, markdown, code, latex, graphviz]


def written(writer, seed):
    """The chain with the names that this form gives it, the name of the file, and its content."""
    rng = random.Random(f"{writer.__name__} {seed}")
    return writer(random_chain(rng), rng)
