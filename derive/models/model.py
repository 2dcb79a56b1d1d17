"""Models as plain data: a state graph, components that each have one, or a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from derive.kernel.chains.chain import T, rates_of
from derive.kernel.terms import Term, eq, join, variable
from derive.models.components import Components
from derive.models.graph import MAX_STATES, Graph, Timer
from derive.models.network import Network

Phrase = tuple[str, ...]  # a sentence with {} in it, and what goes there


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
    reading: tuple[Phrase, ...] = ()  # how a table, or another layout, was understood
    time_unit: str | None = None  # such as "hour", if the input has units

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
