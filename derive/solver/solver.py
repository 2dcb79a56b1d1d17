"""The solver for Markov chains, components and timers.

Its answers are checked in `derive.verdicts`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce

from derive.kernel import logic
from derive.kernel.chains.chain import T, limit_is_positive, quantity, renamed
from derive.kernel.chains.lumping import Lumping
from derive.kernel.chains.renewal import Process, Renewal
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem
from derive.models.components import Components
from derive.models.graph import Graph
from derive.models.inputs import Request
from derive.prover.scope import tried
from derive.solver import working
from derive.solver.base import BaseSolver, finished
from derive.solver.eigenvalues import Spectrum
from derive.solver.leading_term import failure_symbols, leading_term, proved_limit
from derive.solver.routes import Router
from derive.solver.values import Attempts, ValueFinder
from derive.verdicts.findings import Declined, Group, Root, WorkingStep
from derive.verdicts.quantities import Quantities
from derive.verdicts.solver_interface import Target

_USUAL_IN_TIME = 24  # up to this many states after lumping, a formula in t is given by default
_WITHOUT_WORKING = ("mttf_from", "return_time", "leading")  # their steps would repeat others


class ModelSolver(BaseSolver):
    def __init__(self, quantities: Quantities, request: Request) -> None:
        super().__init__(quantities.model)
        self._request, self._router = request, Router(quantities, self._conditions)
        quadrature = self._router.cycles.quadrature if self._model.timers else None
        self._values = ValueFinder(self._conditions, request, quadrature)
        self._explainer, self._spectrum = working.Explainer(), cache(self._spectrum_of)
        self._working: list[Iterable[WorkingStep]] = []  # lazy, since it is often not wanted

    @property
    def _graph(self) -> Graph:
        assert isinstance(self._model.structure, Graph)
        return self._model.structure

    def values(self, targets: Sequence[Target], asked: bool) -> Attempts:
        if (term := targets[0].term).op == "div":
            top, bottom = (self._router.route(replace(targets[0], term=x)) for x in term.args)
            for attempt in self._values.of_quotient(top, bottom):
                self._working = [working.of_quotient(top, bottom, bool(attempt[0].formula))]
                yield attempt
            return
        routes = list(map(self._router.route, targets))
        valued, solver = self._request.times and not self._model.symbols, routes[0].solver
        unasked = T in term.free and not (asked or valued)
        if unasked and solver and len(solver.chain.rows) > _USUAL_IN_TIME:
            raise Declined(
                "its formula may be long; ask for it with --find, or for values with --at"
            )
        earlier = [*self._working, self._heading(targets[0])]
        for attempt in self._values.of(routes):
            formulas = [each.formula.statement.args[1] for each in attempt if each.formula]
            if solver or routes[0].factors:
                self._working = [*earlier, self._explainer.steps(routes, formulas)]
            yield attempt

    def _heading(self, target: Target) -> list[WorkingStep]:
        """For the states of one component, the name of that component."""
        whole = self._model.structure
        members = whole.members if isinstance(whole, Components) else ()
        names = [member.name for member in members if member.graph == target.graph]
        return [WorkingStep("component", groups=(Group(name, ()),)) for name in names[:1]]

    def working(self, question: str) -> list[WorkingStep]:
        pending, self._working = self._working, []
        if not self._request.explain or question in _WITHOUT_WORKING:
            return []
        steps = (step for each in pending for step in each)
        return [replace(step, kind=question) if step.kind == "quotient" else step for step in steps]

    def equation(self, state: int, unknowns: Mapping[int, Term]) -> Theorem:
        theorem = working.equation(unknowns[state].label.chain, state, unknowns)
        return finished(theorem, self._conditions)

    def never_failing(self, mean_time: Target, probability: Term) -> Theorem | None:
        """Prove that the system may never fail, if a closed class has no failed state."""
        own = (route := self._router.route(mean_time)).in_chain.label
        if not tried(limit_is_positive, quantity("R", own.chain, "limit", own.weights)):
            return None
        self._working.append(self._explainer.steps([route], [], infinite=True))
        lasting = self._router.route(replace(mean_time, term=probability))
        theorem = limit_is_positive(lasting.in_chain)
        if lasting.solver and (entry := lasting.solver.entries.get(probability)):
            theorem = logic.chain(entry, theorem)
        return self._conditions.closed(theorem)

    def lumpings(self, target: Target) -> tuple[Sequence[Lumping], Theorem]:
        solver = self._router.route(target).solver
        assert solver
        steps = solver.carried(target.term)[1] or [renamed(target.term, target.term)]
        return solver.lumpings, self._conditions.closed(reduce(logic.chain, steps))

    def cycles(self, process: Process, start: int) -> Renewal:
        of = self._router.cycles.renewal(process, start)
        if of.cycles:
            self._working.append(self._explainer.cycles(of, self._graph.states, measured=False))
        return of

    def _spectrum_of(self, determinant: Term, x: Term) -> Spectrum:
        return Spectrum(self._graph, determinant, x, self._conditions)

    def factored(self, determinant: Term, x: Term) -> Theorem:
        return finished(self._spectrum(determinant, x).polynomial(), self._conditions)

    def roots(self, determinant: Term, x: Term) -> tuple[Theorem, Sequence[Root]]:
        theorem, roots = self._spectrum(determinant, x).roots()
        return finished(theorem, self._conditions), roots

    def rare_symbols(self) -> Sequence[Term]:
        return failure_symbols(self._model)

    def leading_term(self, formula: Term, small: Sequence[Term]) -> Term:
        return leading_term(formula, small)

    def limit(self, equation: Term) -> Theorem | None:
        return proved_limit(equation, self._conditions)
