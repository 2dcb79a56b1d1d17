"""The value of a quantity: a formula if one can be found, and otherwise bounds or an estimate."""

from collections.abc import Callable, Iterator, Sequence

from flint import arb

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import T, limit_is_positive
from derive.kernel.chains.enclosure import without_time
from derive.kernel.chains.graph import gather
from derive.kernel.chains.timers import means_in
from derive.kernel.errors import TooLarge
from derive.kernel.terms import ZERO, Term, eq, join, subterms
from derive.kernel.theorem import Theorem
from derive.models.inputs import Request
from derive.prover.scope import tried
from derive.solver.base import finished
from derive.solver.chains.enclosures import bounded_quotient
from derive.solver.chains.state_elimination import balance
from derive.solver.routes import Route
from derive.solver.side_conditions import SideConditions
from derive.solver.simplification import rewritten, shorter
from derive.solver.timers.cycles import is_printable, with_closed_forms
from derive.solver.timers.quadrature import Quadrature, estimate
from derive.verdicts.digits import precisions
from derive.verdicts.findings import Declined, NoAnswer
from derive.verdicts.solver_interface import Estimate, FoundValue

_FEW_STATES = 12  # up to this many states, time-dependent values come from a formula
# The largest size of the answers to one question: their symbols, plus a tenth of their bits.
_MAX_LENGTH = 3_000_000
_MAX_BITS = 8_000  # of the accuracy of bounds

Attempts = Iterator[list[FoundValue]]  # each is more accurate than the one before


class ValueFinder:
    def __init__(
        self, conditions: SideConditions, request: Request, quadrature: Quadrature | None
    ) -> None:
        self._conditions, self._request, self._quadrature = conditions, request, quadrature

    def of(self, routes: Sequence[Route]) -> Attempts:
        solver, timed = routes[0].solver, T in routes[0].term.free
        large = timed and solver and len(solver.chain.rows) > _FEW_STATES
        if not (large and self._is_numeric(routes)):
            yield from self._exact(routes, lambda: self._formulas(routes))
        if not self._is_numeric(routes):
            return
        if self._needs_quadrature(routes):
            yield self._by_quadrature(routes, lambda values: values)
        else:
            yield from ([FoundValue(bounds=x) for x in each] for each in self._bounds(routes))

    def of_quotient(self, top: Route, bottom: Route) -> Attempts:
        """One long-run value divided by another."""
        if _is_zero(bottom):
            raise Declined("it is not defined, since the steady-state failure frequency is 0")
        routes = top, bottom
        yield from self._exact(routes, lambda: [self._with_formula(_quotient(top, bottom))])
        if not self._is_numeric(routes):
            return
        if self._needs_quadrature(routes):
            yield self._by_quadrature(routes, lambda values: [values[0] / values[1]])
            return
        for [above], [below] in self._bounds(routes):
            yield [FoundValue(bounds=[self._conditions.closed(bounded_quotient(above, below))])]

    def _is_numeric(self, routes: Sequence[Route]) -> bool:
        """Whether the values are numbers that can be found without a formula."""
        times = self._request.times
        if T in routes[0].term.free and (not times or any(time.free for time in times)):
            return False
        if not all(route.solver and route.term.free <= {T} for route in routes):
            return False
        return not self._quadrature or self._quadrature.suits(_means(routes))

    def _needs_quadrature(self, routes: Sequence[Route]) -> bool:
        return bool(routes[0].renewal and means_in(_means(routes)))

    def _exact(self, routes: Sequence[Route], find: Callable[[], list[FoundValue]]) -> Attempts:
        try:
            yield find()
        except TooLarge:
            if not self._is_numeric(routes):
                raise

    def _formulas(self, routes: Sequence[Route]) -> list[FoundValue]:
        found, length = [], 0
        for route in routes:
            found.append(self._with_formula(theorem := route.formula()))
            length += _length(theorem.statement.args[1])
            if length * len(routes) > _MAX_LENGTH * len(found) and length > _MAX_LENGTH // 50:
                raise TooLarge(f"its {len(routes):,} formulas are too long together")
        return found

    def _with_formula(self, theorem: Theorem) -> FoundValue:
        if not (quadrature := self._quadrature):
            return FoundValue(finished(theorem, self._conditions))
        theorem, abbreviations = self._with_closed_forms(theorem)
        abbreviations = list(map(self._conditions.closed, abbreviations))
        theorem, formula = finished(theorem, self._conditions), theorem.statement.args[1]
        if formula.free or not means_in(formula) or not quadrature.suits(formula):
            return FoundValue(theorem, abbreviations)
        [value] = self._estimates(lambda: [quadrature.value(formula)], theorem)
        return FoundValue(theorem if is_printable(formula) else None, estimate=value)

    def _with_closed_forms(self, theorem: Theorem) -> tuple[Theorem, list[Theorem]]:
        """Timers' transforms are written out, and cancelled if that needs no more conditions."""
        theorem, forms = with_closed_forms(theorem)
        formula = theorem.statement.args[1]
        rational = all(part.op not in ("exp", "call") for part in subterms(formula))
        if forms and rational and (short := shorter(formula)) != formula:
            before, after = map(self._conditions.closed, (theorem, rewritten(theorem, short)))
            if set(self._conditions.remaining(after)) <= set(before.hypotheses):
                return after, []
        return theorem, forms if formula.free else []

    def _estimates(self, compute: Callable[[], list[arb]], *behind: Theorem) -> list[Estimate]:
        if not (values := estimate(compute, self._request.digits)):
            raise NoAnswer("numerical integration did not reach the requested number of digits")
        cited = frozenset().union(*(theorem.rests_on for theorem in behind))
        return [Estimate(digits, (low, high), cited) for digits, low, high in values]

    def _by_quadrature(
        self, routes: Sequence[Route], combine: Callable[[list[arb]], list[arb]]
    ) -> list[FoundValue]:
        """The chain of cycles is solved with estimates of its rates."""
        assert self._quadrature and routes[0].solver
        value, quantities = self._quadrature.value, [route.in_chain.label for route in routes]

        def compute() -> list[arb]:
            of = quantities[0].chain
            rows: dict[int, dict[int, arb]] = {state: {} for state in of.rows}
            for i, j, rate in of.arrows:
                gather(rows[i], j, value(rate))
            x = without_time(of, quantities[0].kind, rows, balance)
            terms = ((x[i] * value(w) for i, w in q.weights.items() if i in x) for q in quantities)
            return combine([sum(each, arb(0)) for each in terms])

        entries = (routes[0].solver.entries[route.term] for route in routes)
        return [FoundValue(estimate=each) for each in self._estimates(compute, *entries)]

    def _bounds(self, routes: Sequence[Route]) -> Iterator[list[list[Theorem]]]:
        """For each accuracy in turn: for each route, its bounds at each time."""
        solver, terms = routes[0].solver, [route.term for route in routes]
        assert solver
        times = self._request.times if T in terms[0].free else ()
        for bits in precisions(self._request.digits, _MAX_BITS):
            theorems = list(map(self._conditions.closed, solver.bounds(terms, bits, times)))
            yield [theorems[i :: len(terms)] for i in range(len(terms))]


def _is_zero(route: Route) -> bool:
    if route.solver:
        return not tried(limit_is_positive, route.in_chain)
    return route.formula().statement.args[1] == ZERO


def _quotient(top: Route, bottom: Route) -> Theorem:
    if top.solver:
        return top.solver.quotient(top.term, bottom.term)
    above, below = top.formula(), bottom.formula()
    raw = above.statement.args[1] / below.statement.args[1]
    step = algebra(eq(raw, shorter(raw)), lambda _: False)
    goal = eq(top.term / bottom.term, step.statement.args[1])
    return logic.cut(logic.rewrite(goal, [above, below])[1], step)


def _means(routes: Sequence[Route]) -> Term:
    """The sum of the timers' means that occur in the rates and weights of a chain of cycles."""
    own = [route.in_chain.label for route in routes]
    rates = (rate for _, _, rate in own[0].chain.arrows)
    means = (means_in(x) for x in (*rates, *(w for each in own for w in each.weights.values())))
    return join("add", dict.fromkeys(mean for some in means for mean in some))


def _length(term: Term) -> int:
    numbers = (part.label for part in subterms(term) if part.op == "number")
    return term.size + sum(x.numerator.bit_length() for x in numbers) // 10
