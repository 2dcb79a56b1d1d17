"""Models as plain data: a state graph, or independent components that each have one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from derive.kernel.chains.chain import Arrow, chain
from derive.kernel.chains.system import Counts, Part, System, explored, system
from derive.kernel.terms import FALSE, Term

MAX_STATES = 100_000
MAX_ARROWS = 1_200_000
MAX_COMPONENTS = 1_000


@dataclass(frozen=True)
class Graph:
    states: tuple[str, ...]
    arrows: tuple[Arrow, ...]  # between the states' numbers
    start: int
    failed: frozenset[int] = frozenset()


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
    failed: Term | None  # a condition on them

    @cached_property
    def alike(self) -> list[list[Component]]:
        """The members, with those that differ only in name together."""
        groups: dict[object, list[Component]] = {}
        for member in self.members:
            groups.setdefault((member.family, member.graph, member.tallies), []).append(member)
        return list(groups.values())

    def system(self, groups: list[list[Component]]) -> System:
        """It has one part for each group, in the same order."""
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
        states, arrows, down = explored(self.system([[m] for m in self.members]), False, most)
        names = (
            ".".join(m.graph.states[held.index(1)] for m, held in zip(self.members, s, strict=True))
            for s in states
        )
        return Graph(tuple(names), tuple(arrows), 0, frozenset(down))


@dataclass(frozen=True)
class Model:
    name: str  # of its file
    structure: Graph | Components
    title: str | None = None
    assumptions: tuple[Term, ...] = ()  # beyond that every symbol is positive
    unsigned: tuple[Term, ...] = ()  # conditions under which the rates are positive
    values: dict[str, Term] = field(default_factory=dict)  # that were set
    warnings: tuple[str, ...] = ()

    @property
    def graphs(self) -> list[tuple[str, Graph]]:
        """Each graph, after the text that goes before the names of its states."""
        if isinstance(self.structure, Graph):
            return [("", self.structure)]
        return [(f"{member.name}.", member.graph) for member in self.structure.members]

    @property
    def states(self) -> list[str]:
        return [prefix + state for prefix, graph in self.graphs for state in graph.states]

    @cached_property
    def symbols(self) -> frozenset[Term]:
        rates = {rate for _, graph in self.graphs for _, _, rate in graph.arrows}
        return frozenset().union(*(rate.free for rate in rates))

    @property
    def can_fail(self) -> bool:
        return bool(self.structure.failed)

    def expanded(self, most: int = MAX_STATES) -> Model:
        if isinstance(self.structure, Graph):
            return self
        return replace(self, structure=self.structure.expanded(most))
