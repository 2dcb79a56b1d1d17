"""The results of `solve` for programs: in the Python API, as JSON, and as a CSV table."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from derive.kernel.terms import Term, eq
from derive.names import power_of_time
from derive.render.formulas.text import digits, text
from derive.verdicts.findings import Finding, Root, Section


@dataclass(frozen=True)
class Outline:
    """What is known about a model before it is solved."""

    states: tuple[str, ...]
    summary: str
    symbols: tuple[str, ...]
    warnings: tuple[str, ...]
    can_fail: bool
    usual: tuple[str, ...]  # the default questions
    offered: tuple[str, ...]  # all the questions that can be asked about this kind of model
    kind: str
    advice: Mapping[bool, str]  # if an answer is too large; True for time-dependent ones
    times: tuple[Term, ...]
    rewarded: bool = False
    legend: tuple[tuple[str, str], ...] = ()  # names in formulas, and their meanings
    reading: tuple[str, ...] = ()  # how a table, or another layout, was understood
    time_unit: str | None = None  # such as "hour", if the input has units

    def unit_of(self, key: str) -> str | None:
        """The unit of a result, such as "hours" or "per hour"."""
        units = {1: f"{self.time_unit}s", -1: f"per {self.time_unit}"}
        return units.get(power_of_time(key)) if self.time_unit else None


@dataclass(frozen=True)
class Solved:
    """One run of `solve`."""

    name: str
    outline: Outline
    sections: tuple[Section, ...]
    omitted: Mapping[str, str]  # the questions that were left out, with the reasons
    files: tuple[str, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def ok(self) -> bool:
        return bool(self.findings) and all(found.answered for found in self.findings)


@dataclass(frozen=True, kw_only=True)
class Answer:
    """One result. `expr` and `conditions` are SymPy's, and `value` is a decimal string."""

    verdict: str
    value: str | None
    values: tuple[str, ...]  # one for each time, if several were given
    rests_on: tuple[str, ...]
    message: str | None  # why it is not proved
    _finding: Finding = field(repr=False)
    _symbols: Mapping[str, Any] = field(repr=False)

    @cached_property
    def expr(self) -> Any:
        import sympy

        from derive.render.formulas.to_sympy import expression

        if self._finding.matrix:
            return sympy.Matrix(self._finding.matrix)
        term = self._finding.at_time or self._finding.formula
        return sympy.oo if self._finding.infinite else term and expression(term, self._symbols)

    @cached_property
    def conditions(self) -> tuple[Any, ...]:
        from derive.render.formulas.to_sympy import expression

        return tuple(expression(need, self._symbols) for need in self._finding.conditions)

    def _repr_latex_(self) -> str | None:
        from derive.render.formulas.displays import boxed, lines_of, listed
        from derive.render.formulas.latex import Printer

        found = self._finding
        if not (found.symbol and found.formula) or found.roots:
            return None
        printer = Printer()
        formula = boxed(lines_of(printer, eq(found.symbol, found.formula), 0.8 * printer.line))
        needs = rf"\quad \text{{if }} {listed(printer, found.conditions)}"
        return rf"$\displaystyle {formula}{needs * bool(found.conditions)}$"


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The results for one model, by the keys of the JSON."""

    states: tuple[str, ...]
    results: Mapping[str, Answer]
    omitted: Mapping[str, str]
    warnings: tuple[str, ...]
    legend: tuple[str, ...]
    ok: bool
    reading: tuple[str, ...] = ()  # how a table, or another layout, was understood
    time_unit: str | None = None  # such as "hour", if the input has units
    _worked: Callable[[], str] = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        return self._worked()


def solution_of(solved: Solved, symbols: Mapping[str, Any], worked: Callable[[], str]) -> Solution:
    results = {
        found.key: Answer(
            verdict=found.verdict,
            value=_value(found),
            values=found.values,
            rests_on=found.rests_on,
            message=found.reason,
            _finding=found,
            _symbols=symbols,
        )
        for found in solved.findings
    }
    states, warnings = solved.outline.states, solved.outline.warnings
    return Solution(
        states=states,
        results=results,
        omitted=solved.omitted,
        warnings=warnings,
        legend=tuple(legend(solved)),
        ok=solved.ok,
        reading=solved.outline.reading,
        time_unit=solved.outline.time_unit,
        _worked=worked,
    )


def _value(found: Finding) -> str | None:
    return "inf" if found.infinite else found.values[0] if len(found.values) == 1 else None


def _text(term: Term | None) -> str | None:
    return text(term) if term else None


def legend(solved: Solved) -> list[str]:
    """What the names in the formulas stand for."""
    equations = (f.symbol for f in solved.findings if f.equation)
    terms = filter(None, [*(found.formula for found in solved.findings), *equations])
    shown = " ".join(map(text, terms)) if solved.outline.legend else ""
    return [meaning for name, meaning in solved.outline.legend if name in shown]


def as_json(solved: Solved) -> dict[str, Any]:
    times, results = solved.outline.times, {f.key: dict(fields(f)) for f in solved.findings}
    for key, result in results.items():
        result |= {"unit": unit} if (unit := solved.outline.unit_of(key)) else {}
    return {
        "reading": list(solved.outline.reading),
        "states": list(solved.outline.states),
        "results": results,
        "time_unit": solved.outline.time_unit,
        "times": [decimal_time(time) for time in times],
        "legend": legend(solved),
        "omitted": dict(solved.omitted),
        "warnings": list(solved.outline.warnings),
        "files": list(solved.files),
    }


def fields(found: Finding) -> Iterator[tuple[str, Any]]:
    yield "expr", "inf" if found.infinite else _text(found.at_time or found.formula)
    yield "verdict", found.verdict
    yield "conditions", [text(need) for need in found.conditions]
    yield "value", _value(found)
    yield "rests_on", list(found.rests_on)
    yield "message", found.reason
    optional = {
        "in_time": found.at_time and _text(found.formula),
        "values": found.values[1:] and list(found.values),
        "matrix": [list(row) for row in found.matrix],
        "rank": found.rank,
        "rare": [symbol.name for symbol in found.rare],
        "blocks": [list(group.members) for group in found.blocks],
        "roots": [_root(root) for root in found.roots],
        "tried": {group.name: group.members[0] for group in found.tried},
    }
    yield from ((key, value) for key, value in optional.items() if value)


def _root(root: Root) -> dict[str, Any]:
    parts = {"real": root.real, "imaginary": root.imaginary, "polynomial": root.polynomial}
    return {key: _text(term) for key, term in parts.items()} | {"multiplicity": root.multiplicity}


def decimal_time(time: Term) -> str:
    """1/10 as 0.1, where that is exact."""
    if time.op == "div" and {arg.op for arg in time.args} == {"number"}:
        shown = digits(Fraction(time.args[0].label, time.args[1].label))
        return text(time) if "/" in shown else shown
    return text(time)


def as_table(solved: Solved) -> str:
    """CSV with one row for each time.

    Each heading starts with the name of a result, so a spreadsheet cannot run it as a formula.
    """
    times, out = solved.outline.times, io.StringIO()
    columns = {f.key: f.values or ("inf",) for f in solved.findings if f.values or f.infinite}
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["t", *columns])
    for i, time in enumerate(times):
        shown = decimal_time(time)
        shown = f"{float(Fraction(shown)):.17g}" if "/" in shown else shown
        writer.writerow([shown, *(values[i if values[1:] else 0] for values in columns.values())])
    return out.getvalue()
