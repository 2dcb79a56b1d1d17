"""The state graph of n units. A state is the set of its failed units, as the bits of a number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy

from derive.papers.zhurbin.equations import Row, kolmogorov

LAMBDA, MU = sympy.symbols("lambda mu")


def _alike(source: int, target: int) -> sympy.Expr:
    return LAMBDA if target > source else MU


@dataclass(frozen=True)
class Units:
    n: int
    rate: Callable[[int, int], sympy.Expr] = _alike  # of the arrow from one state to another

    def states(self) -> list[int]:
        """Level by level, as the paper numbers them."""
        levels = (combinations(range(self.n), level) for level in range(self.n + 1))
        return [sum(1 << unit for unit in failed) for level in levels for failed in level]

    def neighbours(self, state: int) -> list[int]:
        """The states that differ in one unit. Those with one more failed unit come last."""
        return sorted([state ^ 1 << unit for unit in range(self.n)])

    def leaving(self, state: int) -> Iterator[tuple[int, sympy.Expr]]:
        return ((other, self.rate(state, other)) for other in self.neighbours(state))

    def entering(self, state: int) -> Iterator[tuple[int, sympy.Expr]]:
        return ((other, self.rate(other, state)) for other in self.neighbours(state))

    def reduced(self) -> list[Row]:
        """The equation of the first state of each level, with one name for all of a level."""
        firsts = ((1 << level) - 1 for level in range(self.n + 1))
        return [kolmogorov(self, state, level_chance) for state in firsts]


@cache
def symbol(stem: str, *indices: int) -> sympy.Symbol:
    return sympy.Symbol("_".join((stem, *map(str, indices))))


def level_chance(state: int) -> sympy.Symbol:
    return symbol("R", state.bit_count())
