"""From theorems to findings. This is the one place where a result of `solve` becomes `proved`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import arb

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import T
from derive.kernel.chains.enclosure import in_the_end
from derive.kernel.chains.graph import gather
from derive.kernel.errors import TooLarge, require
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import ZERO, Term, between, by_name, eq, join, subterms
from derive.kernel.terms import replace as put
from derive.kernel.theorem import Theorem
from derive.language.shapes import numeral
from derive.models.inputs import Request
from derive.solver.chains.chain_solver import MAX_SYMBOLS, at_time
from derive.solver.chains.inverse_laplace import shortest
from derive.solver.side_conditions import SideConditions, balanced
from derive.solver.solver import Route
from derive.solver.timers.cycles import is_printable, rewritten, spelt_out
from derive.solver.timers.quadrature import Quadrature, means_in
from derive.verdicts.digits import decimal, estimate, precisions
from derive.verdicts.findings import Declined, Finding, undecided

_FEW_STATES = 12  # up to which values in time come from a formula
_MAX_LENGTH = 3_000_000  # of the answers to one question: symbols, and a tenth of the bits
_MAX_EXPANDED = 20  # symbols of a formula that is tried in lowest terms
_MAX_BITS = 8_000  # of an enclosure
_NUMERIC = "the value comes from quadrature, and is not proved"


class Values:
    def __init__(
        self, conditions: SideConditions, request: Request, quadrature: Quadrature | None = None
    ) -> None:
        self._conditions, self._request, self._quadrature = conditions, request, quadrature

    def accepted(self, key: str, theorem: Theorem, statement: Term) -> Finding:
        """A finding without a formula, if the theorem states this and its conditions can hold."""
        require(type(theorem) is Theorem and theorem.statement == statement, "not what was asked")
        theorem = self._conditions.closed(theorem) if theorem.hypotheses else theorem
        needs = self._conditions.remaining(theorem)
        if not self._conditions.can_hold(needs):
            return undecided(key, "no values were found that meet the conditions of its formula")
        shown: dict[object, Term] = {}
        for need in map(balanced, needs):
            shown.setdefault(frozenset(need.args) if need.op == "!=" else need, need)
        return Finding(
            key=key, conditions=tuple(shown.values()), rests_on=tuple(sorted(theorem.rests_on))
        )

    def stated(self, key: str, term: Term, theorem: Theorem) -> Finding:
        """The finding of a theorem `term = formula`."""
        formula = theorem.statement.args[1]
        if formula.size > MAX_SYMBOLS:
            raise TooLarge(f"it has {formula.size:,} symbols")
        found = self.accepted(key, theorem, eq(term, formula))
        return replace(found, symbol=term, formula=formula) if found.verdict == "proved" else found

    def equation(self, key: str, term: Term, theorem: Theorem) -> Finding:
        return replace(self.stated(key, term, theorem), equation=True)

    def evaluated(self, key: str, term: Term, theorem: Theorem) -> Finding:
        """The same, with the formula's values."""
        theorem, where = self._spelt(theorem) if self._quadrature else (theorem, ())
        found = self.stated(key, term, theorem)
        found = replace(found, where=where) if where else found
        times = self._request.times if T in term.free else (T,)
        if not found.formula:
            return found
        points = (
            [at_time(theorem, time).statement.args[1] for time in times]
            if T in found.formula.free
            else [found.formula] * len(times)
        )
        if len(times) == 1 and T in term.free:
            found = replace(found, at_time=points[0])
        formula = theorem.statement.args[1]
        if (means := self._quadrature) and not formula.free and means_in(formula):
            if not means.suits(formula):
                return found
            found = found if is_printable(formula) else replace(found, formula=None)
            return self._estimated([found], lambda: [means.value(formula)])[0]
        return self._valued(found, points)

    def _spelt(self, theorem: Theorem) -> tuple[Theorem, tuple[Term, ...]]:
        """With closed forms for transforms; in lowest terms, if that is shorter and no weaker."""
        theorem, forms = spelt_out(theorem)
        formula = theorem.statement.args[1]
        rational = all(part.op != "exp" and part.op != "call" for part in subterms(formula))
        if forms and rational and (short := _short(formula).statement.args[1]) != formula:
            before, after = map(self._conditions.closed, (theorem, rewritten(theorem, short)))
            if set(self._conditions.remaining(after)) <= set(before.hypotheses):
                return after, ()
        return theorem, tuple(forms) if formula.free else ()

    def family(self, theorem: Theorem, var: Term) -> Callable[[Fraction], Finding]:
        """From `term = formula` in t and one variable, the finding for any number in its place."""
        base, times = self.stated("", theorem.statement.args[0], theorem), self._request.times
        general = [logic.generalise(var, at_time(theorem, time)) for time in (T, *times)]

        def instance(value: Fraction) -> Finding:
            term = numeral(value)
            formula, *points = (logic.specialise(th, term).statement.args[1] for th in general)
            now = points[0] if len(points) == 1 else None
            return self._valued(replace(base, formula=formula, at_time=now), points)

        return instance

    def _valued(self, found: Finding, points: Sequence[Term]) -> Finding:
        if not points or any(point.free for point in points):
            return found
        values = [decimal(point, point, self._request.digits) for point in points]
        if None in values:
            return undecided(found.key, "its digits could not be settled")
        return replace(found, values=tuple(filter(None, values)), bounds=(points[0], points[0]))

    def _estimated(self, found: list[Finding], compute: Callable[[], list[arb]]) -> list[Finding]:
        if not (values := estimate(compute, self._request.digits)):
            return [undecided(f.key, "quadrature did not settle its digits") for f in found]
        return [
            replace(f, verdict="numeric", reason=_NUMERIC, values=(value,), bounds=(low, high))
            for f, (value, low, high) in zip(found, values, strict=True)
        ]

    def of(self, routes: Mapping[str, Route]) -> list[Finding]:
        """Formulas; or bounds, where the rates are numbers and formulas would be of no use."""
        route = next(iter(routes.values()))
        study, timed, times = route.study, T in route.term.free, self._request.times
        dated = not timed or bool(times and not any(time.free for time in times))
        numeric = dated and study is not None and all(r.term.free <= {T} for r in routes.values())
        given = _given(routes) if route.renewal else ZERO
        means = self._quadrature if means_in(given) else None
        if not (study and numeric and timed and len(study.chain.rows) > _FEW_STATES):
            try:
                return self._exact(routes)
            except TooLarge:
                if not numeric or (means and not means.suits(given)):
                    raise
        return self._by_quadrature(routes, means) if means else self._enclosed(routes)

    def _by_quadrature(self, routes: Mapping[str, Route], means: Quadrature) -> list[Finding]:
        entries = [route.study.entries[route.term] for route in routes.values() if route.study]
        quantities = [entry.statement.args[1].label for entry in entries]

        def compute() -> list[arb]:
            chain = quantities[0].chain
            rows: dict[int, dict[int, arb]] = {state: {} for state in chain.rows}
            for i, j, rate in chain.arrows:
                gather(rows[i], j, means.value(rate))
            x = in_the_end(chain, quantities[0].kind, rows)
            return [
                sum((x[i] * means.value(w) for i, w in own.weights.items() if i in x), arb(0))
                for own in quantities
            ]

        pairs = zip(routes, entries, strict=True)
        found = [replace(self.accepted(k, e, e.statement), symbol=routes[k].term) for k, e in pairs]
        return self._estimated(found, compute) if all(f.answered for f in found) else found

    def _exact(self, routes: Mapping[str, Route]) -> list[Finding]:
        found, length = [], 0
        for key, route in routes.items():
            theorem = route.formula() if route.study else shortened(route.formula())
            found.append(self.evaluated(key, route.term, theorem))
            length += _length(theorem.statement.args[1])
            if length * len(routes) > _MAX_LENGTH * len(found) and length > _MAX_LENGTH // 50:
                raise TooLarge(f"its {len(routes):,} formulas are too long together")
        return found

    def _enclosed(self, routes: Mapping[str, Route]) -> list[Finding]:
        study, terms = next(iter(routes.values())).study, [r.term for r in routes.values()]
        assert study
        times = self._request.times if T in terms[0].free else ()
        for bits in precisions(self._request.digits, _MAX_BITS):
            theorems = list(study.bounds(terms, bits, times))
            found = [
                self._bounded(key, term, theorems[i :: len(terms)], times or [T], 4 * bits)
                for i, (key, term) in enumerate(zip(routes, terms, strict=True))
            ]
            if all(each.verdict == "proved" for each in found):
                break
        return found

    def _bounded(
        self, key: str, term: Term, theorems: Sequence[Theorem], times: Sequence[Term], bits: int
    ) -> Finding:
        bounds = [(th.statement.args[0].args[0], th.statement.args[1].args[1]) for th in theorems]
        values = [decimal(*pair, self._request.digits, bits) for pair in bounds]
        if None in values:
            return undecided(key, "its digits could not be settled")
        for theorem, (low, high), time in zip(theorems, bounds, times, strict=True):
            found = self.accepted(key, theorem, between(low, put(term, {T: time}), high))
        return replace(found, symbol=term, values=tuple(filter(None, values)), bounds=bounds[0])

    def quotient(
        self, key: str, symbol: Term, top: Route, bottom: Route
    ) -> tuple[Finding, list[Theorem]]:
        """One limit over another, with the formulas of both if they have any."""
        digits = self._request.digits + (8 if self._quadrature else 40)
        finer = Values(self._conditions, replace(self._request, digits=digits), self._quadrature)
        above, below = (finer.of({key: route})[0] for route in (top, bottom))
        if below.values == ("0",) or below.formula == ZERO:
            raise Declined("it is not defined, since failures stop in the long run")
        if above.formula and below.formula:
            equations = [r.formula() if r.study else shortened(r.formula()) for r in (top, bottom)]
            whole = top.term / bottom.term
            if top.study:
                theorem = top.study.quotient(top.term, bottom.term)
            else:
                short = _short(put(whole, {top.term: above.formula, bottom.term: below.formula}))
                back = logic.rewrite(eq(whole, short.statement.args[1]), equations)[1]
                theorem = logic.cut(back, short)
            return replace(self.evaluated(key, whole, theorem), symbol=symbol), equations
        if above.bounds and below.bounds:
            bounds = above.bounds[0] / below.bounds[1], above.bounds[1] / below.bounds[0]
            if value := decimal(*bounds, self._request.digits):
                weaker = above if above.verdict == "numeric" else below
                return replace(
                    weaker, symbol=symbol, formula=None, values=(value,), bounds=bounds
                ), []
        return undecided(key, above.reason or below.reason or "its digits could not be settled"), []


def _given(routes: Mapping[str, Route]) -> Term:
    """A term that holds the rates and the weights of some quantities of a chain of cycles."""
    own = [r.study.entries[r.term].statement.args[1].label for r in routes.values() if r.study]
    rates = (rate for _, _, rate in own[0].chain.arrows)
    means = (means_in(x) for x in (*rates, *(w for each in own for w in each.weights.values())))
    return join("add", dict.fromkeys(mean for some in means for mean in some))


def _length(term: Term) -> int:
    numbers = (part.label for part in subterms(term) if part.op == "number")
    return term.size + sum(x.numerator.bit_length() for x in numbers) // 10


def _short(term: Term) -> Theorem:
    """`term = its lowest terms`, if those are cheap and shorter; or else `term = term`."""
    best = term
    if T not in term.free and len(term.free) <= _MAX_EXPANDED:
        with suppress(TooLarge):
            form = NormalForm(lambda _: False)
            *_, value = form.of([*by_name(term.free), term])
            new = shortest(form, value)
            best = new if new.size <= term.size or value.constant() is not None else term
    return algebra(eq(term, best), lambda _: False)


def shortened(theorem: Theorem) -> Theorem:
    formula = theorem.statement.args[1]
    if T in formula.free or formula.size > MAX_SYMBOLS:
        return theorem
    step = _short(formula)
    return theorem if step.statement.args[1] == formula else logic.chain(theorem, step)
