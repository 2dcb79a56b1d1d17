"""The state graph of n units. A state is the set of its failed units, as the bits of a number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from math import comb

import sympy

from derive.papers.zhurbin.equations import kolmogorov
from derive.papers.zhurbin.graphs import neighbours_of

LAMBDA, MU = sympy.symbols("lambda mu")


def _alike(source: int, target: int) -> sympy.Expr:
    return LAMBDA if target > source else MU


@dataclass(frozen=True)
class Units:
    n: int
    rate: Callable[[int, int], sympy.Expr] = _alike  # of the arrow from one state to another

    def leaving(self, state: int) -> Iterator[tuple[int, sympy.Expr]]:
        return ((other, self.rate(state, other)) for other in neighbours_of(state, self.n))

    def entering(self, state: int) -> Iterator[tuple[int, sympy.Expr]]:
        return ((other, self.rate(other, state)) for other in neighbours_of(state, self.n))


@cache
def symbol(stem: str, *indices: int) -> sympy.Symbol:
    return sympy.Symbol("_".join((stem, *map(str, indices))))


def level_chance(state: int) -> sympy.Symbol:
    return symbol("R", state.bit_count())


@cache
def reduced_matrix(n: int) -> list[dict[int, sympy.Expr]]:
    """The matrix of (10): the equation of each level's first state, with one name for a level."""
    levels = {symbol("R", k): k for k in range(n + 1)}
    rows = (kolmogorov(Units(n), (1 << k) - 1, level_chance) for k in range(n + 1))
    return [{levels[chance]: rate for chance, rate in row.items()} for row in rows]


@cache
def totals_matrix(n: int) -> list[dict[int, sympy.Expr]]:
    """The matrix for the levels' total probabilities, which is similar to that of (10)."""
    sizes = [comb(n, k) for k in range(n + 1)]
    return [
        {j: rate * sympy.Rational(sizes[k], sizes[j]) for j, rate in row.items()}
        for k, row in enumerate(reduced_matrix(n))
    ]
