"""A model as the kernel knows it: the term for each quantity, and the study that finds it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import Arrow, Kind, chain, quantity
from derive.kernel.chains.components import Event, Joint, System, measure, on_joint_chain
from derive.kernel.chains.independence import product_formula
from derive.kernel.chains.renewal import Renewal, renewed
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, Term, eq, join
from derive.kernel.theorem import Theorem
from derive.models.model import MAX_STATES, Components, Ending, Graph, Model
from derive.names import subscripts
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.side_conditions import SideConditions
from derive.solver.timers.cycles import Cycles

_MAX_JOINT = 5_000  # states of a joint chain whose rates have symbols


@dataclass(frozen=True)
class Route:
    """The way to one quantity: through the study of a chain, or by a theorem that is at hand."""

    term: Term
    study: ChainSolver | None = None
    states: Sequence[str] = ()  # the names of the study's states
    theorem: Theorem | None = None
    factors: Sequence[tuple[str, Theorem]] = ()  # the components' quantities in that theorem
    renewal: Renewal | None = None  # of a model with timers, whose chain of cycles is studied

    def formula(self) -> Theorem:
        if self.study:
            return self.study.formula(self.term)
        assert self.theorem
        return self.theorem


class Subject:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.conditions = SideConditions(model.symbols, model.assumptions, model.unsigned)
        self.study = cache(self._study)
        self._by_reward: dict[object, ChainSolver] = {}
        self.route = cache(self._route)
        self._chain = cache(lambda graph: chain(graph.arrows, graph.start))
        self._of_cycles = cache(lambda of: ChainSolver(of.chain, self.conditions, merge=False))

    @cached_property
    def cycles(self) -> Cycles:
        assert isinstance(self.model.structure, Graph)
        return Cycles(self.model.structure, self.conditions, bool(self.model.symbols))

    def _study(self, graph: Graph, absorbing: bool = False, each: bool = True) -> ChainSolver:
        """For questions about `each` state, or else about the failed ones together."""
        whole = self._chain(graph.absorbing if absorbing else graph)
        return ChainSolver(
            whole, self.conditions, None if each else dict.fromkeys(graph.failed, True)
        )

    def _rewards(
        self,
        graph: Graph,
        kind: Kind,
        rewards: Iterable[tuple[str, Iterable[int], Iterable[Arrow | Ending]]],
        absorbing: bool = False,
        each: bool = True,
    ) -> list[Route]:
        """Each named reward is the time spent in some states, plus the count of some arrows."""
        of = self.cycles.renewal(graph.start, absorbing) if graph.endings else None
        study = self._of_cycles(of) if of else self.study(graph, absorbing, each)
        routes = []
        for name, states, counted in rewards:
            rates, counts = {i: [ONE] for i in states}, dict[int, list[Term]]()
            for arrow in counted:
                (rates if len(arrow) == 3 else counts).setdefault(arrow[0], []).append(arrow[-1])
            weights = {i: join("add", own) for i, own in rates.items()}
            if of:
                chances = {i: join("add", own) for i, own in counts.items()}
                entry, facts = renewed(name, of, kind, weights, chances)
                term = entry.statement.args[0]
                study.entries[term] = entry
                for fact in facts:
                    self.conditions.learn(fact)
            else:
                term = quantity(name, study.whole, kind, weights)
            routes.append(Route(term, study, graph.states, renewal=of))
        return routes

    def each_state(
        self, graph: Graph, stem: str, kind: Kind, among: Collection[int] | None = None
    ) -> list[Route]:
        """Of every state; or of the failed ones `among` them, which are then absorbing."""
        names, states = subscripts(graph.states), among or range(len(graph.states))
        rewards = ((f"{stem}_{names[i]}", [i], ()) for i in states)
        return self._rewards(graph, kind, rewards, absorbing=bool(among))

    def entries(self, graph: Graph, stem: str) -> list[Route]:
        """For each state, how often it is entered from another in the long run."""
        into: list[list[Arrow | Ending]] = [[] for _ in graph.states]
        for arrow in graph.moves:
            into[arrow[1]] += [arrow] * (arrow[0] != arrow[1])
        pairs = zip(subscripts(graph.states), into, strict=True)
        return self._rewards(graph, "limit", ((f"{stem}_{name}", (), own) for name, own in pairs))

    def rewarded(
        self, name: str, kind: Kind, weights: Mapping[int, Term], absorbing: bool
    ) -> Route:
        """A weighted sum over the states of a Markov chain."""
        graph, key = self.model.structure, (absorbing, *weights.items())
        assert isinstance(graph, Graph)
        if key not in self._by_reward:
            whole = self._chain(graph.absorbing if absorbing else graph)
            self._by_reward[key] = ChainSolver(whole, self.conditions, weights)
        study = self._by_reward[key]
        return Route(quantity(name, study.whole, kind, weights), study, graph.states)

    def certainty(self, graph: Graph) -> Route:
        """The limit of the probability of being in any state, which is 1."""
        return self._rewards(graph, "limit", [("one", range(len(graph.states)), ())])[0]

    def _route(self, name: str, kind: Kind, event: Event, start: int | None = None) -> Route:
        graph = self.model.structure
        if isinstance(graph, Components):
            return self._of_components(graph, measure(name, self._system, kind, event))
        assert isinstance(graph, Graph)
        graph, failed = graph if start is None else replace(graph, start=start), graph.failed
        down = event in ("down", "failed")
        states = [i for i in range(len(graph.states)) if (i in failed) == down]
        failing = (move for move in graph.moves if move[0] not in failed and move[1] in failed)
        reward = (name, (), failing) if event == "failing" else (name, states, ())
        return self._rewards(graph, kind, [reward], event in ("unfailed", "failed"), each=False)[0]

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
        entry, states = on_joint_chain(term, _MAX_JOINT if self.model.symbols else MAX_STATES)
        inner = entry.statement.args[1].label
        study = ChainSolver(inner.chain, self.conditions, dict.fromkeys(inner.weights, True))
        study.entries[term] = entry
        return Route(term, study, [_joint_name(components, state) for state in states])

    def _multiplied(self, components: Components, term: Term) -> Route:
        owners = zip(self._system.parts, components.alike, strict=True)
        studies = {
            p.chain: (group[0], ChainSolver(p.chain, self.conditions)) for p, group in owners
        }
        factors = []

        def solve(wanted: Term) -> Theorem:
            member, study = studies[wanted.label.chain]
            states = ", ".join(member.graph.states[i] for i in wanted.label.weights)
            flow = "the flow from " * (set(wanted.label.weights.values()) != {ONE})
            factors.append((f"{member.name}, {flow}{states}", _as_complement(study, wanted)))
            return factors[-1][1]

        return Route(term, theorem=product_formula(term, solve), factors=factors)


def _as_complement(study: ChainSolver, wanted: Term) -> Theorem:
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
