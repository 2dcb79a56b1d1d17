"""A system of independent components, each with a state graph of its own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import getitem

from derive.kernel.chains.chain import chain
from derive.kernel.chains.components import Counts, Part, System, joint_states, system
from derive.kernel.terms import FALSE, Term
from derive.models.graph import MAX_STATES, Graph

MAX_COMPONENTS = 1_000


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
