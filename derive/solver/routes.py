"""From a quantity of a model to the Markov chain in which it is solved.

A quantity of a plain chain is solved in that chain. One of a model with timers is solved in the
chain of its regeneration cycles. One of independent components is a product of their own
quantities where possible, and is otherwise solved in their joint chain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import Quantity, quantity
from derive.kernel.chains.components import Joint, Measure, on_joint_chain
from derive.kernel.chains.independence import product_formula
from derive.kernel.chains.renewal import CycleMeasure, Renewal, of_cycle, on_chain_of_cycles
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, Term, eq
from derive.kernel.theorem import Theorem
from derive.models.components import Components
from derive.models.graph import MAX_STATES
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.side_conditions import SideConditions
from derive.solver.simplification import shortened, tidied
from derive.solver.timers.cycles import Cycles
from derive.verdicts.quantities import Quantities
from derive.verdicts.solver_interface import Target

_MAX_JOINT = 5_000  # states of a joint chain whose rates have symbols


@dataclass(frozen=True)
class Route:
    """How one quantity is found: by the solver of a chain, or from a theorem that is known."""

    term: Term
    solver: ChainSolver | None = None
    states: Sequence[str] = ()  # the names of the states of the solver's chain
    theorem: Theorem | None = None
    factors: Sequence[tuple[str, Theorem]] = ()  # the components' quantities in that theorem
    renewal: Renewal | None = None  # of a model with timers, whose chain of cycles is solved

    def formula(self) -> Theorem:
        if self.solver:
            return self.solver.formula(self.term)
        assert self.theorem
        return self.theorem

    @property
    def in_chain(self) -> Term:
        """The quantity of the solver's chain, before any lumping, that the term equals."""
        entry = self.solver.entries.get(self.term) if self.solver else None
        return entry.statement.args[1] if entry else self.term


class Router:
    """Quantities of one chain share a solver, so that its equations are solved once."""

    def __init__(self, quantities: Quantities, conditions: SideConditions) -> None:
        self._quantities, self._model, self._conditions = quantities, quantities.model, conditions
        self._routes: dict[Term, Route] = {}
        self._solvers: dict[object, ChainSolver] = {}
        self._of_cycles = cache(lambda of: ChainSolver(of.chain, conditions, merge=False))

    @cached_property
    def cycles(self) -> Cycles:
        return Cycles(self._quantities, self._conditions)

    def route(self, target: Target) -> Route:
        if target.term not in self._routes:
            self._routes[target.term] = self._route(target)
        return self._routes[target.term]

    def _route(self, target: Target) -> Route:
        term, own, labels = target.term, target.term.label, target.labels
        if isinstance(own, Measure):
            return self._of_components(term)
        assert target.graph
        if isinstance(own, Quantity):
            key = own.chain, None if labels is None else tuple(labels.items())
            if key not in self._solvers:
                self._solvers[key] = ChainSolver(own.chain, self._conditions, labels)
            return Route(term, self._solvers[key], target.graph.states)
        if isinstance(own, CycleMeasure):
            cycle = self.cycles.renewal(own.process, target.graph.start).cycles[own.start]
            return Route(term, theorem=tidied(of_cycle(term, cycle)))
        solver = self._of_cycles(of := self.cycles.renewal(own.process, own.start))
        solver.entries[term], facts = on_chain_of_cycles(term, of)
        for fact in facts:
            self._conditions.learn(fact)
        return Route(term, solver, target.graph.states, renewal=of)

    @property
    def _components(self) -> Components:
        assert isinstance(self._model.structure, Components)
        return self._model.structure

    def _of_components(self, term: Term) -> Route:
        first_failure = term.label.event in ("unfailed", "failed")
        try:
            if not first_failure or term.label.kind == "at":
                return self._as_product(term)
        except Refusal:
            if not first_failure:
                raise
        entry, states = on_joint_chain(term, _MAX_JOINT if self._model.symbols else MAX_STATES)
        inner = entry.statement.args[1].label
        solver = ChainSolver(inner.chain, self._conditions, dict.fromkeys(inner.weights, True))
        solver.entries[term] = entry
        return Route(term, solver, [_joint_name(self._components, state) for state in states])

    def _as_product(self, term: Term) -> Route:
        owners = zip(self._quantities.system.parts, self._components.alike, strict=True)
        solvers = {
            part.chain: (group[0], ChainSolver(part.chain, self._conditions))
            for part, group in owners
        }
        factors = []

        def solve(wanted: Term) -> Theorem:
            member, solver = solvers[wanted.label.chain]
            states = ", ".join(member.graph.states[i] for i in wanted.label.weights)
            flow = "the flow from " * (set(wanted.label.weights.values()) != {ONE})
            factors.append((f"{member.name}, {flow}{states}", _as_complement(solver, wanted)))
            return factors[-1][1]

        return Route(term, theorem=shortened(product_formula(term, solve)), factors=factors)


def _as_complement(solver: ChainSolver, wanted: Term) -> Theorem:
    """With two states, the probability of the one that is not initial is best written 1 - P."""
    theorem, own, of = solver.formula(wanted), wanted.label, solver.whole
    if own.kind != "at" or len(of.rows) != 2 or of.start in own.weights:
        return theorem
    first = solver.formula(quantity(own.name, of, "at", {of.start: ONE})).statement.args[1]
    return logic.chain(
        theorem, algebra(eq(theorem.statement.args[1], ONE - first), lambda _: False)
    )


def _joint_name(components: Components, state: Joint) -> str:
    """The components that are not in their initial state."""
    moved = []
    for (member, *others), held in zip(components.alike, state, strict=True):
        for i, count in enumerate(held):
            if count and i != member.graph.start:
                owner = f"{count}*{member.family}" if others else member.name
                moved.append(f"{owner}.{member.graph.states[i]}")
    return "+".join(moved) or "start"
