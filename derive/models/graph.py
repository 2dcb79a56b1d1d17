"""The state graph of a model: its arrows with rates, and its arrows with timers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from derive.kernel.chains.chain import Arrow
from derive.kernel.terms import ONE, Term, times, variable

MAX_STATES = 100_000
MAX_ARROWS = 1_200_000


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
