"""Models as plain data: a state graph, components that each have one, or a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from operator import getitem

from derive.kernel.chains.chain import Arrow, T, chain, rates_of
from derive.kernel.chains.components import Counts, Part, System, joint_states, system
from derive.kernel.terms import FALSE, ONE, Term, eq, join, times, variable

MAX_STATES = 100_000
MAX_ARROWS = 1_200_000
MAX_COMPONENTS = 1_000
# Distributions whose transforms have closed forms.
CLOSED_LAWS = ("exponential", "fixed", "erlang", "gamma", "uniform")


@dataclass(frozen=True)
class Timer:
    name: str
    law: str
    parameters: tuple[Term, ...]
    names: tuple[str, str]  # the symbols for its Laplace transform and its mean

    @property
    def names_its_mean(self) -> bool:
        return self.law != "any" or self.parameters == (variable(self.names[1]),)

    @property
    def arguments(self) -> tuple[Term, ...]:
        """The parameters. An exponential distribution is given as a gamma one with shape 1."""
        return (ONE, *self.parameters) if self.law == "exponential" else self.parameters


Ending = tuple[int, int, Timer, Term]  # a timer's arrow: from, to, timer, probability


@dataclass(frozen=True)
class Graph:
    states: tuple[str, ...]
    arrows: tuple[Arrow, ...]  # between the states' numbers
    start: int
    failed: frozenset[int] = frozenset()
    endings: tuple[Ending, ...] = ()

    def __hash__(self) -> int:
        """Hash only the first few arrows, since there may be a million."""
        return hash((len(self.states), self.start, len(self.arrows), self.arrows[:16]))

    @cached_property
    def timer_of(self) -> dict[int, Timer]:
        return {i: timer for i, _, timer, _ in self.endings}

    @property
    def timers(self) -> list[Timer]:
        return list(dict.fromkeys(self.timer_of.values()))

    @property
    def moves(self) -> list[Arrow | Ending]:
        return [*self.arrows, *self.endings]

    @cached_property
    def absorbing(self) -> Graph:
        """The same graph without the arrows that leave failed states."""
        arrows = tuple(arrow for arrow in self.arrows if arrow[0] not in self.failed)
        endings = tuple(ending for ending in self.endings if ending[0] not in self.failed)
        return replace(self, arrows=arrows, endings=endings)

    @property
    def memoryless(self) -> Graph | None:
        """The equivalent Markov chain, or None if some timer is not exponential."""
        if not self.endings:
            return self
        if any(timer.law != "exponential" for timer in self.timers):
            return None
        more = ((i, j, times(p, *t.parameters)) for i, j, t, p in self.endings if i != j)
        return replace(self, arrows=(*self.arrows, *more), endings=())


@dataclass(frozen=True)
class Component:
    name: str
    family: str  # the name without its index
    graph: Graph
    tallies: tuple[Counts, ...]  # what each of its states adds to the counts


@dataclass(frozen=True)
class Components:
    members: tuple[Component, ...]
    counters: tuple[Term, ...]  # variables, named as they are typed: count(down)
    failed: Term | None  # a condition on the counters

    @cached_property
    def alike(self) -> list[list[Component]]:
        """The components in groups, whose members differ only in their names."""
        groups: dict[object, list[Component]] = {}
        for member in self.members:
            groups.setdefault((member.family, member.graph, member.tallies), []).append(member)
        return list(groups.values())

    def system(self, groups: list[list[Component]]) -> System:
        """The kernel's form of the system, with one part for each group, in the same order."""
        families = [
            [
                Part(chain(m.graph.arrows, m.graph.start), m.tallies, len(g))
                for g in run
                for m in g[:1]
            ]
            for _, run in groupby(groups, key=lambda group: group[0].family)
        ]
        return system(families, self.counters, self.failed or FALSE)

    def expanded(self, most: int = MAX_STATES) -> Graph:
        """The joint graph. A state's name lists the states of the components."""
        states, arrows, down = joint_states(self.system([[m] for m in self.members]), False, most)
        tables = [
            {tuple(int(k == i) for k in range(len(own))): name for i, name in enumerate(own)}
            for own in (member.graph.states for member in self.members)
        ]
        names = (".".join(map(getitem, tables, state)) for state in states)
        return Graph(tuple(names), tuple(arrows), 0, frozenset(down))


@dataclass(frozen=True)
class Phase:
    """A subsystem's coordinate x, which moves as dx = drift*dt + sqrt(diffusion)*dW."""

    subsystem: int
    drift: Term
    diffusion: Term
    start: tuple[Term, Term] | None  # the mean and variance of the initial Gaussian density


@dataclass(frozen=True)
class Intensities:
    """The intensities of switching from the initial structure to `structure`.

    They may depend on t.
    """

    structure: str
    own: tuple[Term, ...]  # of each subsystem
    passed: tuple[Term, ...]  # with which each subsystem makes those that it feeds fail
    carried: tuple[Term, ...]  # of each link


@dataclass(frozen=True)
class Network:
    names: tuple[str, ...]
    links: tuple[tuple[int, int], ...]
    targets: tuple[Intensities, ...]
    phases: tuple[Phase, ...] = ()

    @property
    def terms(self) -> set[Term]:
        return {x for each in self.targets for x in (*each.own, *each.passed, *each.carried)}


@dataclass(frozen=True)
class Reward:
    """The reward per unit of time in each state. States with no reward are left out."""

    name: str
    held: Mapping[int, Term]  # for being in the state
    earned: Mapping[int, Term]  # on average, from the transitions out of the state

    @property
    def whole(self) -> dict[int, Term]:
        both = (self.held, self.earned)
        return {
            i: join("add", (x[i] for x in both if i in x)) for i in {**self.held, **self.earned}
        }


@dataclass(frozen=True)
class Model:
    name: str  # of its file
    structure: Graph | Components | Network
    title: str | None = None
    assumptions: tuple[Term, ...] = ()  # in addition to "every symbol is positive"
    sign_conditions: tuple[Term, ...] = ()  # `rate > 0`, for each rate where that is not obvious
    values: dict[str, Term] = field(default_factory=dict)  # from `set` and --set
    reward: Reward | None = None
    plain_signs: tuple[Term, ...] = ()  # the solver's simpler sign conditions; no verdict uses them
    warnings: tuple[str, ...] = ()

    @property
    def graphs(self) -> list[tuple[str, Graph]]:
        """Each graph, with the prefix of its state names, such as `pump.` for a component."""
        if isinstance(self.structure, Graph):
            return [("", self.structure)]
        if isinstance(self.structure, Network):
            return []
        return [(f"{member.name}.", member.graph) for member in self.structure.members]

    @property
    def states(self) -> list[str]:
        if isinstance(self.structure, Network):
            return list(self.structure.names)
        return [prefix + state for prefix, graph in self.graphs for state in graph.states]

    @cached_property
    def symbols(self) -> frozenset[Term]:
        rates = {rate for _, graph in self.graphs for rate in rates_of(graph.arrows)}
        for _, _, timer, probability in (e for _, graph in self.graphs for e in graph.endings):
            rates.update((probability, *timer.parameters))
        if isinstance(self.structure, Network):
            rates = self.structure.terms
        rates.update(self.reward.whole.values() if self.reward else ())
        return frozenset().union(*(rate.free for rate in rates)) - {T}

    @property
    def timers(self) -> list[Timer]:
        return self.structure.timers if isinstance(self.structure, Graph) else []

    @property
    def settings(self) -> list[Term]:
        return [eq(variable(name), value) for name, value in self.values.items()]

    @property
    def can_fail(self) -> bool:
        return not isinstance(self.structure, Network) and bool(self.structure.failed)

    @property
    def is_repaired(self) -> bool:
        """Whether a failed state leads to a working one, or a component to its initial state."""
        if not isinstance(graph := self.structure, Graph):
            return any(j == own.start for _, own in self.graphs for _, j, _ in own.arrows)
        return any(m[0] in graph.failed and m[1] not in graph.failed for m in reversed(graph.moves))

    def expanded(self, most: int = MAX_STATES) -> Model:
        if not isinstance(self.structure, Components):
            return self
        return replace(self, structure=self.structure.expanded(most))
