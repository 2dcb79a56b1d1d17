"""A model as the kernel knows it: the term for each quantity, and the study that finds it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import Kind, chain, quantity
from derive.kernel.chains.product import multiplied
from derive.kernel.chains.system import Event, Joint, System, jointly, measure
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, Term, eq, join
from derive.kernel.theorem import Theorem
from derive.markov.conditions import Conditions
from derive.markov.model import MAX_STATES, Components, Graph, Model
from derive.markov.solving.study import Study

_MAX_JOINT = 5_000  # states of a joint chain whose rates have symbols


@dataclass(frozen=True)
class Route:
    """The way to one quantity: through the study of a chain, or by a theorem that is at hand."""

    term: Term
    study: Study | None = None
    states: Sequence[str] = ()  # the names of the study's states
    theorem: Theorem | None = None
    factors: Sequence[tuple[str, Theorem]] = ()  # the components' quantities in that theorem

    def formula(self) -> Theorem:
        if self.study:
            return self.study.formula(self.term)
        assert self.theorem
        return self.theorem


def subscripts(states: Sequence[str]) -> list[str]:
    """The states' names if they can stand in a formula, and otherwise their numbers."""
    plain = all(name.isalnum() and name.isascii() and len(name) <= 10 for name in states)
    return list(states) if plain else [str(i) for i in range(len(states))]


class Subject:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.conditions = Conditions(model.symbols, model.assumptions, model.unsigned)
        self.study = cache(self._study)
        self.route = cache(self._route)
        self._chain = cache(lambda graph: chain(graph.arrows, graph.start))

    def _study(self, graph: Graph, failure: str | None = None) -> Study:
        """Of every state; or of the failed ones, as they are (`steady`) or `absorbing`."""
        if failure == "absorbing":
            whole = chain((a for a in graph.arrows if a[0] not in graph.failed), graph.start)
        else:
            whole = self._chain(graph)
        return Study(whole, self.conditions, dict.fromkeys(graph.failed, True) if failure else None)

    def each_state(self, graph: Graph, stem: str, kind: Kind) -> list[Route]:
        study, names = self.study(graph), enumerate(subscripts(graph.states))
        terms = (quantity(f"{stem}_{name}", study.whole, kind, {i: ONE}) for i, name in names)
        return [Route(term, study, graph.states) for term in terms]

    def _route(self, name: str, kind: Kind, event: Event) -> Route:
        graph = self.model.structure
        if isinstance(graph, Components):
            return self._of_components(graph, measure(name, self._system, kind, event))
        study = self.study(graph, "absorbing" if event in ("unfailed", "failed") else "steady")
        down = event in ("down", "failed")
        weights = {i: ONE for i in study.whole.rows if (i in graph.failed) == down}
        if event == "failing":
            rates: dict[int, list[Term]] = {}
            for i, j, rate in graph.arrows:
                if i in weights and j in graph.failed:
                    rates.setdefault(i, []).append(rate)
            weights = {i: join("add", each) for i, each in rates.items()}
        return Route(quantity(name, study.whole, kind, weights), study, graph.states)

    @cached_property
    def _system(self) -> System:
        assert isinstance(self.model.structure, Components)
        return self.model.structure.system(self.model.structure.alike)

    def _of_components(self, components: Components, term: Term) -> Route:
        first_failure = term.label.event in ("unfailed", "failed")
        try:
            return self._multiplied(components, term)
        except Refusal:
            if not first_failure:
                raise
        entry, states = jointly(term, _MAX_JOINT if self.model.symbols else MAX_STATES)
        inner = entry.statement.args[1].label
        study = Study(inner.chain, self.conditions, dict.fromkeys(inner.weights, True))
        study.entry = entry
        return Route(term, study, [_joint_name(components, state) for state in states])

    def _multiplied(self, components: Components, term: Term) -> Route:
        owners = zip(self._system.parts, components.alike, strict=True)
        studies = {p.chain: (group[0], Study(p.chain, self.conditions)) for p, group in owners}
        factors = []

        def solve(wanted: Term) -> Theorem:
            member, study = studies[wanted.label.chain]
            states = ", ".join(member.graph.states[i] for i in wanted.label.weights)
            flow = "the flow from " * (set(wanted.label.weights.values()) != {ONE})
            factors.append((f"{member.name}, {flow}{states}", _as_complement(study, wanted)))
            return factors[-1][1]

        return Route(term, theorem=multiplied(term, solve), factors=factors)


def _as_complement(study: Study, wanted: Term) -> Theorem:
    """With two states, the one that is not the start is best written 1 - P."""
    theorem, own, of = study.formula(wanted), wanted.label, study.whole
    if own.kind != "at" or len(of.rows) != 2 or of.start in own.weights:
        return theorem
    first = study.formula(quantity(own.name, of, "at", {of.start: ONE})).statement.args[1]
    return logic.chain(
        theorem, algebra(eq(theorem.statement.args[1], ONE - first), lambda _: False)
    )


def _joint_name(components: Components, state: Joint) -> str:
    """The components that are not in their start state."""
    moved = []
    for (member, *others), held in zip(components.alike, state, strict=True):
        for i, count in enumerate(held):
            if count and i != member.graph.start:
                owner = f"{count}*{member.family}" if others else member.name
                moved.append(f"{owner}.{member.graph.states[i]}")
    return "+".join(moved) or "start"
