"""A model that is given as its Kolmogorov equations.

In `P1' = 2*a*P0 - b*P1`, the term `2*a*P0` is an arrow from 0 to 1 with the rate 2*a. The
coefficients of each probability must add up to zero over all the equations, since what leaves one
state enters another.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.kernel.terms import ONE, ZERO, Term, times
from derive.language.shapes import added
from derive.language.tokens import canonical
from derive.models.builder import ModelBuilder
from derive.models.graph import Graph
from derive.models.graph_builder import GraphBuilder
from derive.models.model_file.chosen_states import finished_graph
from derive.models.model_file.lines import DERIVATIVE, Line
from derive.models.model_file.network import NETWORK_KEYWORDS
from derive.models.model_file.ranges import Ranges, split_for
from derive.models.model_file.splitting import split
from derive.models.rate_sums import sums_to_zero
from derive.models.settings import Indices, Value, as_term
from derive.suggestions import LOOK_ALIKE, listing

Form = dict[str, list[Term]]  # the coefficients of each state's probability
_ONE_START = "one state must have the initial probability 1, and the others 0"
_STEMS = ("P", "p", "π", "pi")


def read_equations(builder: ModelBuilder, lines: Sequence[Line]) -> Graph:
    for line in (
        line for line in lines if line.keyword in ("arrow", "timer", "component", *NETWORK_KEYWORDS)
    ):
        cause = "a model that is given as equations cannot have this kind of line"
        raise InputError(cause, builder.name, line.number)
    system = _System(builder, [line for line in lines if line.keyword == "equation"])
    for line in (line for line in lines if line.keyword == "relation"):
        with builder.at(line.number):
            system.relation(line)
    drawing, starts = system.drawing(), [line for line in lines if line.keyword == "start"]
    lines = [
        system.with_states(line) if line.keyword in ("start", "failed") else line for line in lines
    ]
    if system.start and not any(line.number is None for line in starts):
        lines = [*lines, system.start]
    builder.read_as("the Kolmogorov equations of the states {}", listing(list(drawing.numbers)))
    return finished_graph(builder, drawing, lines)


class _System:
    def __init__(self, builder: ModelBuilder, lines: list[Line]) -> None:
        self._builder, self._settings = builder, builder.settings
        self._rows: dict[str, tuple[int | None, Form]] = {}
        self._total: set[str] = set()  # the states in `P0 + P1 = 1`
        self._zero: set[str] = set()  # the states with the probability 0 at first
        self._inferred: str | None = None  # the state whose equation is left out
        self.start: Line | None = None
        heads = [head for line in lines if (head := DERIVATIVE.match(line.text))]
        names = [head[head.lastindex or 0] for head in heads]
        self._stem, self._probability = _spelling(names)
        for line, head, name in zip(lines, heads, names, strict=True):
            with builder.at(line.number):
                self._equation(name, line.text[head.end() :], line.number)

    def _parsed(self, text: str) -> Term:
        """A formula in which the probability of each state is a variable, such as `_P_0`."""

        def marked(match: re.Match[str]) -> str:
            index = match["index"].lstrip("_")
            return f" _P{index if index[0] == '[' else '_' + canonical(index).lstrip('_')} "

        try:
            return self._builder.formula(self._probability.sub(marked, text).rstrip(". "), text)
        except InputError as error:
            raise InputError(error.cause.replace("_P_", self._stem)) from None

    def _form(self, term: Term, indices: Indices) -> Form:
        return _linear(as_term(self._settings.value(term, indices)))

    def _equation(self, name: str, right: str, line: int | None) -> None:
        body, clause = split_for(right)
        left, term = self._parsed(name), self._parsed(body)
        self._builder.check_unit(term, -1, line, f"the equation for {name}")
        for indices in Ranges(self._builder, clause):
            [state] = self._form(left, indices)
            if state in self._rows:
                raise InputError(f"there are two equations for the state {state}")
            self._rows[state] = line, self._form(term, indices)

    def with_states(self, line: Line) -> Line:
        """`failed P2` and `failed S2` mean the state 2."""
        named = re.sub(r"\b[PpS]_?(\d+)\b", lambda m: m[m[1] in self._rows], line.text)
        return replace(line, text=named)

    def relation(self, line: Line) -> None:
        """Read initial values, or the condition that the probabilities add up to 1."""
        if vector := re.fullmatch(r"\w+\(0\)\s*=\s*[\[(](.*)[\])]\.?", line.text):
            if sorted(values := split(vector[1], r"[,;\s]+")) != ["0"] * (len(self._rows) - 1) + [
                "1"
            ]:
                raise InputError(f"{_ONE_START}, in the order of the equations")
            self.start = Line(line.number, "start", list(self._rows)[values.index("1")])
            return
        for item in split(line.text, r"(?:[,;]\s*|(?<=\d)\s+)(?=[^\W\d])"):
            *sides, last = split(item.rstrip(". "), "=")
            initial = all(re.search(r"\(\s*0\s*\)$", side) for side in sides)
            value = self._settings.value(self._parsed(last), {})
            forms = [self._form(self._parsed(re.sub(r"\(\s*0\s*\)", "", x)), {}) for x in sides]
            states = {state for form in forms for state in form}
            plain = all(terms == [ONE] for form in forms for terms in form.values())
            if plain and value == 1 and len(forms) == 1 and len(states) > 1:
                self._total = states
            elif not (initial and plain and states and all(len(form) == 1 for form in forms)):
                raise InputError(
                    "this is not a Kolmogorov equation such as P0' = ..., an initial value "
                    "such as P0(0) = 1, or the condition that the probabilities add up to 1"
                )
            elif value == 0:
                self._zero |= states
            elif value != 1 or len(states) > 1 or self.start:
                raise InputError(_ONE_START)
            else:
                self.start = Line(line.number, "start", states.pop())

    def _complete(self) -> None:
        """With `P0 + P1 + P2 = 1`, one equation may be left out, since it follows from the rest."""
        used = {state: line for line, form in self._rows.values() for state in form}
        missing = sorted({*used, *self._total, *self._zero} - self._rows.keys())
        if self._total and (absent := sorted({*self._rows, *missing} - self._total)):
            raise InputError(f"the sum of the probabilities lacks the state {absent[0]}")
        if len(missing) == 1 and self._total:
            rest: Form = {}
            for _, form in self._rows.values():
                for state, terms in form.items():
                    rest.setdefault(state, []).extend(times(-ONE, term) for term in terms)
            self._rows[missing[0]] = used.get(missing[0]), rest
            self._inferred = missing[0]
        elif missing:
            cause = f"there is no equation for the state {missing[0]}"
            raise InputError(cause, self._builder.name, used.get(missing[0]))

    def _sum(self, terms: list[Term]) -> Value:
        """The sum, without the terms that cancel."""
        kept: list[Term] = []
        for term in terms:
            kept.remove(against) if (against := times(-ONE, term)) in kept else kept.append(term)
        return self._settings.value(added(kept), {})

    def drawing(self) -> GraphBuilder:
        builder, drawing, columns = self._builder, GraphBuilder(self._builder), Form()
        with builder.at(None):
            self._complete()
            builder.spend(sum(len(form) for _, form in self._rows.values()))
        if all(map(str.isdigit, self._rows)):
            self._rows = dict(sorted(self._rows.items(), key=lambda item: int(item[0])))
        for state, (line, form) in self._rows.items():
            drawing.state(state, line)
            for source, terms in form.items():
                columns.setdefault(source, []).extend(terms)
        for state, (line, _) in self._rows.items():
            with builder.at(line):
                if not sums_to_zero([self._sum([term]) for term in columns.get(state, ())]):
                    raise InputError(
                        f"the equations do not conserve probability: the terms with "
                        f"{self._stem}{state} must add up to 0 over all the equations, since what "
                        f"leaves the state {state} enters another; correct them, or add the "
                        "equation of a state that is missing, such as a failed one"
                    )
        arrows = [(a, b) for b, (_, form) in self._rows.items() for a in form if a != b]
        if not arrows:
            raise InputError("the equations describe no transition", builder.name)
        for source, target in sorted(arrows, key=lambda pair: drawing.numbers[pair[0]]):
            line, form = self._rows[target]
            with builder.at(line):
                rate = self._sum(form[source])
                if target == self._inferred and rate != 0 and not sums_to_zero([rate]):
                    rate = self._settings.value(builder.simplified(as_term(rate)), {})
                    builder.warn(
                        line,
                        f"the state {target} has no equation, so the arrow {source} -> {target} "
                        "is inferred from the other equations; check that it is meant",
                    )
                drawing.arrow(source, target, rate, line)
        if not self.start and (first := next(iter(self._rows))) in self._zero:
            cause = f"the state {first} has the initial probability 0; say which state has 1"
            raise InputError(cause, builder.name)
        return drawing


def _spelling(names: list[str]) -> tuple[str, re.Pattern[str]]:
    """The letter that the probabilities share, if any, and a pattern that finds them."""
    printed = [name.translate(LOOK_ALIKE) for name in names]
    stems = (*_STEMS, printed[0][0] * all(re.fullmatch(r"\w_?[\d₀-₉]+|\w\[.*", x) for x in printed))
    stem = next(
        (s for s in stems if s and all(re.fullmatch(rf"{s}(?![a-z]).+", x) for x in printed)), ""
    )
    own = sorted(
        {name[len(stem) :].lstrip("_") for name in names if "[" not in name} - {""}, key=len
    )
    known = "|".join(map(re.escape, reversed(own))) or "(?!)"
    of_time = r"(?:\s*\(\s*t\s*\))?"
    if not stem:
        return "", re.compile(rf"(?<![a-zA-Z_])(?P<index>{known})(?![a-zA-Z\d_]){of_time}")
    letter = {"P": "[PРΡ]", "p": "[pр]"}.get(stem, stem)
    before = "" if stem[0].isupper() else "(?<![a-zA-Z_])"
    numbered = r"_?\d+|_?[₀-₉]+|(?:\[[^][]*\])+" + r"|_[^\W_]+" * stem[0].isupper()
    return stem, re.compile(
        rf"{before}{letter}(?P<index>_?(?:{known})(?![a-zA-Z\d_₀-₉])|{numbered}){of_time}"
    )


def _state(term: Term) -> str | None:
    return term.name[3:] if term.op == "variable" and term.name.startswith("_P_") else None


def _linear(term: Term) -> Form:
    """Multiply out the brackets around probabilities, and leave the rates as they are typed."""
    if state := _state(term):
        return {state: [ONE]}
    inner = [arg for arg in term.args if any(map(_state, arg.free))]
    if term.op == "add":
        total: Form = {}
        for form in map(_linear, term.args):
            for state, terms in form.items():
                total.setdefault(state, []).extend(terms)
        return total
    if term == ZERO:
        return {}
    if (
        len(inner) != 1
        or term.op not in ("neg", "mul", "div")
        or (term.op == "div" and inner[0] is not term.args[0])
    ):
        advice = "; write * between factors, and P1 in place of 1 - P0" * (not inner)
        raise InputError(f"each term must be a rate times one probability{advice}")
    others = [-ONE] if term.op == "neg" else [arg for arg in term.args if arg is not inner[0]]

    def scaled(coefficient: Term) -> Term:
        return coefficient / others[0] if term.op == "div" else times(*others, coefficient)

    return {state: list(map(scaled, terms)) for state, terms in _linear(inner[0]).items()}
