"""Verdicts on claims, for the Python API, for JSON, and as messages."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.kernel.terms import Point, Term, number, subterms
from derive.language.theory import Claim, Place
from derive.render.documents.style import Style
from derive.render.formulas.text import text
from derive.verdicts.verdict import Counterexample, Fix, Status, Verdict

_WIDTH = 100  # of a quoted line
_LONGEST = 600  # characters of a formula in a message


@dataclass(frozen=True, kw_only=True)
class Result:
    """The verdict on one claim. For one that is not proved, `line` is that of the failing step."""

    name: str
    file: str | None
    line: int | None
    verdict: Status
    expected: Status  # "refuted" for an erratum, and otherwise "proved"
    rests_on: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()  # that the proof needs, but the file does not state
    counterexample: Mapping[str, str] | None = None
    message: str | None = None  # the diagnostic, for a claim that is not proved
    reason: str | None = None  # why it is undecided or skipped
    slip: str | None = None  # the common mistake that a wrong answer about a model looks like

    @property
    def ok(self) -> bool:
        return self.verdict in (self.expected, "skipped")

    def _repr_html_(self) -> str:
        return Report(claims=(self,))._repr_html_()


@dataclass(frozen=True, kw_only=True)
class Report:
    """The results of one run, and the files that it wrote."""

    claims: tuple[Result, ...]
    files: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # about how the input was read
    _faults: tuple[str, ...] = field(default=(), repr=False)  # failures outside the claims

    @property
    def ok(self) -> bool:
        checked = any(claim.verdict != "skipped" for claim in self.claims)
        return checked and all(claim.ok for claim in self.claims) and not self._faults

    def _repr_html_(self) -> str:
        from derive.render.documents.templates import page_of

        return page_of(
            "web/verdicts.html.j2", Style("fragment"), claims=self.claims, warnings=self.warnings
        )


def tallied(results: Iterable[Result], always: bool = True) -> str:
    """How many have each verdict; if not `always`, only the verdicts that occur."""
    counts = Counter(result.verdict for result in results)
    verdicts: tuple[Status, ...] = ("proved", "refuted", "undecided", "skipped")
    return ", ".join(f"{counts[v]} {v}" for v in verdicts if always or counts[v])


def as_json(result: Result) -> dict[str, Any]:
    return {
        **vars(result),
        "rests_on": list(result.rests_on),
        "conditions": list(result.conditions),
    }


def result_of(claim: Claim, verdict: Verdict, file: str | None, source: str) -> Result:
    line = claim.line if verdict.step is None else claim.steps[verdict.step].line
    lines = list(_explanation(claim, verdict, source))
    where = f"{file}:{line}" if file else claim.name
    return Result(
        name=claim.name,
        file=file,
        line=line,
        verdict=verdict.status,
        expected="refuted" if claim.erratum else "proved",
        rests_on=verdict.rests_on,
        conditions=(*map(text, verdict.conditions), *verdict.notes),
        counterexample=_assigned(verdict.counterexample) if verdict.counterexample else None,
        message=f"{where}: {verdict.status}: " + "\n".join(lines) if lines else None,
        reason=verdict.diagnosis.reason if verdict.status != "refuted" else None,
        slip=verdict.diagnosis.mistake,
    )


def _values(point: Point) -> dict[str, str]:
    return {var.name: text(number(value)) for var, value in point.items()}


def _assigned(found: Counterexample) -> dict[str, str]:
    return _values(found.point) | {text(f): text(body) for f, body in found.functions.items()}


def _listed(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _explanation(claim: Claim, verdict: Verdict, source: str) -> Iterator[str]:
    if verdict.status == "proved":
        if claim.erratum:
            yield "this erratum is true, but it was expected to be false"
        return
    yield _headline(claim, verdict)
    if verdict.status == "skipped":
        return
    found, fix = verdict.counterexample, verdict.diagnosis.fix
    place = claim.steps[verdict.step].place if verdict.step is not None else None
    if place:
        crowded = [step.line for step in claim.steps].count(claim.steps[verdict.step or 0].line) > 1
        marked = fix.place if fix else None
        yield from _quoted(source, marked or place.children[1], bool(marked) or crowded)
    details = {
        "difference": verdict.diagnosis.difference and text(verdict.diagnosis.difference),
        "not proved": verdict.diagnosis.unshown and text(verdict.diagnosis.unshown),
        "in the case": ", ".join(map(text, verdict.diagnosis.cases)),
    }
    if found:
        details["at"] = _listed(_assigned(found))
        details["the sides"] = found.values and " and ".join(found.values)
    elif verdict.diagnosis.instances and verdict.diagnosis.instances[0]:
        others = len(verdict.diagnosis.instances) - 1
        more = f", and at the {others} other points tried" if others else ""
        details["seems true"] = f"at {_listed(_values(verdict.diagnosis.instances[0]))}{more}"
    yield from (f"   {key:12} {_clipped(value)}" for key, value in details.items() if value)
    if verdict.step is not None and (name := _shadowed_name(claim.steps[verdict.step].formula)):
        yield f"   note         a definition uses the declared {name}, not the local {name}"
    if fix:
        yield f"   it holds {_advice(fix)}"
    if verdict.diagnosis.mistake:
        yield f"   likely cause {verdict.diagnosis.mistake}"


def _shadowed_name(formula: Term) -> str | None:
    """A declared name that a definition uses, and that an index or a parameter also has."""
    for part in subterms(formula):
        if part.op == "bind" and part.label.name in {var.name for var in part.free}:
            return str(part.label.name)
        for parameter in part.label.parameters if part.op == "call" else ():
            if parameter.name.endswith("'"):
                return str(parameter.name.rstrip("'"))
    return None


def _clipped(formula: str) -> str:
    return formula if len(formula) <= _LONGEST else f"{formula[:_LONGEST]} ..."


def _headline(claim: Claim, verdict: Verdict) -> str:
    found = verdict.counterexample
    if not found or verdict.step is None:
        return verdict.diagnosis.reason or ""
    if found.undefined:
        within = f", in {text(found.call)}," if found.call else ""
        where = f" where {_listed(_values(found.indices))}" if found.indices else ""
        return f"{_clipped(text(found.undefined))}{within} is undefined{where}"
    step = claim.steps[verdict.step]
    before = claim.steps[verdict.step - 1].line if verdict.step else claim.line
    if step.formula.op == "=":
        alone = step.line != before
        if not alone and claim.steps[1:]:
            return f"step {verdict.step + 1} of the calculation is wrong"
        return (
            "this line does not equal the one before it" if alone else "the two sides are not equal"
        )
    return f"the relation {step.formula.op} does not hold"


def _quoted(source: str, place: Place, marked: bool) -> Iterator[str]:
    """The line where a place starts and, if wanted, carets under it."""
    start = source.rfind("\n", 0, place.start) + 1
    line = source[start:].partition("\n")[0]
    line = "".join(c if c.isprintable() else " " for c in line).rstrip()
    column, label = place.start - start, str(source.count("\n", 0, start) + 1)
    skip = max(column - _WIDTH // 2, 0) if len(line) > _WIDTH else 0
    shown = line[skip : skip + _WIDTH]
    yield f"   {label} | {'...' * bool(skip)}{shown}{'...' * (skip + _WIDTH < len(line))}"
    if marked:
        carets = "^" * min(place.end - place.start, len(shown) - column + skip)
        yield f"   {' ' * len(label)} | {' ' * (column - skip + 3 * bool(skip))}{carets}"


def _advice(fix: Fix) -> str:
    if fix.kind == "sign":
        return "if the marked term changes sign"
    if fix.kind == "remove" or not fix.term:
        return "without the marked part"
    if fix.kind == "relation":
        return f"with {fix.term.op} in place of the marked relation"
    if fix.kind == "condition":
        return f"with the condition {text(fix.term)}"
    new = _clipped(text(fix.term))
    return f"with {f'({new})' if fix.bracketed else new} in place of the marked part"
