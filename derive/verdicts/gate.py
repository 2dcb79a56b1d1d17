"""The gate for `solve`: the one place where a result becomes `proved`.

The caller builds a term or a statement from the model. The gate accepts only a kernel theorem of
that statement. The formula is the theorem's right side, and the conditions are its hypotheses,
apart from those that the model itself states. Some values must meet all of those conditions, since
anything follows from a contradiction.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from derive.kernel.chains.chain import T
from derive.kernel.chains.timers import Mean, means_in
from derive.kernel.errors import Refusal, TooLarge, require
from derive.kernel.evaluation import meets
from derive.kernel.terms import ZERO, Term, between, eq, join, make, parts, subterms
from derive.kernel.terms import replace as put
from derive.kernel.theorem import Theorem
from derive.models.builder import is_plainly_positive
from derive.models.inputs import Request
from derive.models.model import Model
from derive.verdicts.digits import decimal
from derive.verdicts.findings import Finding, unanswered
from derive.verdicts.solver_interface import FoundValue, Solver, Target

_MIRRORED = {"=": "=", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
_NO_DIGITS = "its digits could not be determined"
_NUMERIC = "the value comes from numerical integration, and is not proved"


class Gate:
    def __init__(self, model: Model, request: Request, solver: Solver) -> None:
        self._model, self._request, self._solver = model, request, solver
        self._symbols = model.symbols.union(*(each.free for each in model.assumptions))
        self._stated = {*(make(">", symbol, 0) for symbol in self._symbols), *model.assumptions}
        self._can_hold = cache(self._has_example)

    def accepted(self, key: str, *proofs: tuple[Term, Theorem | None]) -> Finding:
        """A finding without a formula, if each statement comes with its theorem."""
        needs, cited = dict[Term, None](), set[str]()
        for statement, theorem in proofs:
            if type(theorem) is not Theorem or theorem.statement != statement:
                raise Refusal("this is not a theorem of what was asked")
            needs.update((need, None) for need in theorem.hypotheses if need not in self._stated)
            cited |= theorem.rests_on
        if not self._can_hold(tuple(needs)):
            return unanswered(key, "no values were found that meet the conditions of its formula")
        conditions = tuple(_distinct(map(_two_sided, needs)))
        return Finding(
            key=key, verdict="proved", conditions=conditions, rests_on=tuple(sorted(cited))
        )

    def formula(
        self,
        key: str,
        term: Term,
        theorem: Theorem,
        *more: tuple[Term, Theorem | None],
        unknowns: Container[Term] = (),
    ) -> Finding:
        """From `term = formula`. The formula may not contain unsolved quantities, as in
        MTTF = MTTF, apart from the `unknowns` of an equation."""
        formula = theorem.statement.args[-1]
        solved = (
            part in unknowns or isinstance(part.label, Mean)
            for part in subterms(formula)
            if part.op in ("call", "diff", "det")
        )
        require(formula.kind == "n" and formula.free <= term.free and all(solved), "not a formula")
        found = self.accepted(key, (eq(term, formula), theorem), *more)
        return replace(found, symbol=term, formula=formula) if found.answered else found

    def values(
        self, targets: Mapping[str, Target], attempts: Iterable[Sequence[FoundValue]]
    ) -> list[Finding]:
        """The value of each target, by its key, from the first attempt that settles them all."""
        found: list[Finding] = []
        fault = Refusal("the solver gave no answer")
        for attempt in attempts:
            require(len(attempt) == len(targets), "a value is missing")
            try:
                pairs = zip(targets.items(), attempt, strict=True)
                found = [self.value(key, target.term, each) for (key, target), each in pairs]
            except TooLarge as limit:
                fault = limit
                continue
            if all(each.answered for each in found):
                break
        if not found:
            raise fault
        return found

    def value(self, key: str, term: Term, offered: FoundValue) -> Finding:
        if offered.formula:
            where = {theorem.statement: theorem for theorem in offered.abbreviations}
            found = self.formula(key, term, offered.formula, *where.items())
            found = replace(found, where=tuple(where)) if found.answered else found
        elif offered.estimate:
            cited = tuple(sorted(offered.estimate.rests_on))
            found = Finding(key=key, verdict="numeric", symbol=term, rests_on=cited)
        else:
            return self._bounded(key, term, offered.bounds)
        if found.answered and (estimate := offered.estimate):
            values, bounds = (estimate.digits,), estimate.bounds
            return replace(found, verdict="numeric", reason=_NUMERIC, values=values, bounds=bounds)
        return self.evaluated(found)

    def _times(self, term: Term) -> Sequence[Term]:
        return self._request.times if T in term.free else (T,)

    def evaluated(self, found: Finding) -> Finding:
        """With the values of its formula, as far as those are numbers."""
        if not (formula := found.formula) or not (term := found.symbol):
            return found
        times = self._times(term)
        points = [put(formula, {T: time}) if T in formula.free else formula for time in times]
        at_time = points[0] if len(times) == 1 and T in term.free else None
        if at_time and T in formula.free and not is_plainly_positive(times[0]):
            found = self._from_time_zero(found, make(">=", times[0], 0))
            at_time = at_time if found.answered else None
        if not points or any(x.free for x in points) or (self._model.timers and means_in(formula)):
            return replace(found, at_time=at_time)
        return self._with_digits(found, [(point, point) for point in points], at_time=at_time)

    def _from_time_zero(self, found: Finding, condition: Term) -> Finding:
        """A formula in t means nothing at a negative time."""
        if not self._can_hold((*found.conditions, condition)):
            return unanswered(found.key, "no values were found at which the time is not negative")
        return replace(found, conditions=(*found.conditions, _two_sided(condition)))

    def _bounded(self, key: str, term: Term, theorems: Sequence[Theorem]) -> Finding:
        times = self._times(term)
        shaped = all([part.op for part in th.statement.args] == ["<=", "<="] for th in theorems)
        require(shaped and 0 < len(theorems) == len(times), "these are not bounds for each time")
        bounds = [(th.statement.args[0].args[0], th.statement.args[1].args[1]) for th in theorems]
        statements = (
            between(low, put(term, {T: time}), high)
            for (low, high), time in zip(bounds, times, strict=True)
        )
        found = self.accepted(key, *zip(statements, theorems, strict=True))
        return self._with_digits(found, bounds, symbol=term) if found.answered else found

    def _with_digits(
        self, found: Finding, bounds: Sequence[tuple[Term, Term]], **fields: Any
    ) -> Finding:
        values = [decimal(low, high, self._request.digits) for low, high in bounds]
        if None in values:
            return unanswered(found.key, _NO_DIGITS)
        return replace(found, values=tuple(filter(None, values)), bounds=bounds[0], **fields)

    def _has_example(self, conditions: tuple[Term, ...]) -> bool:
        """A condition on t has none, so a formula is accepted only if it holds at all times."""
        if not conditions and not self._model.assumptions:
            return True
        point = self._solver.example(conditions)
        if point is None or not all(v in self._symbols and x > 0 for v, x in point.items()):
            return False
        return meets([*self._model.assumptions, *conditions], point)


def _distinct(conditions: Iterable[Term]) -> Iterable[Term]:
    """`a != b` and `b != a` are one condition."""
    kept: dict[object, Term] = {}
    for need in conditions:
        kept.setdefault(frozenset(need.args) if need.op == "!=" else need, need)
    return kept.values()


def _two_sided(condition: Term) -> Term:
    """`a - b != 0` as `a != b`, and `1 - c > 0` as `c < 1`."""
    if condition.op not in _MIRRORED or condition.args[1] != ZERO:
        return condition
    summands = parts(condition.args[0], "add")
    left = join("add", (part for part in summands if part.op != "neg"))
    right = join("add", (part.args[0] for part in summands if part.op == "neg"))
    if right.free and not left.free:
        return make(_MIRRORED[condition.op], right, left)
    return make(condition.op, left, right)
