"""The chain of n units as the general solver and the pictures take it. This needs no SymPy."""

from itertools import combinations

from derive.kernel.terms import number, times
from derive.models.graph import Graph
from derive.papers.zhurbin.notation import LAMBDA, MU


def states_of(n: int) -> list[int]:
    """Level by level, as the paper numbers them. A state's bits are its failed units."""
    levels = (combinations(range(n), level) for level in range(n + 1))
    return [sum(1 << unit for unit in failed) for level in levels for failed in level]


def neighbours_of(state: int, n: int) -> list[int]:
    """The states that differ in one unit. Those with one more failed unit come last."""
    return sorted([state ^ 1 << unit for unit in range(n)])


def of_states(n: int) -> Graph:
    """The graph of all 2^n states, numbered from 1, level by level."""
    places = {state: i for i, state in enumerate(states_of(n))}
    arrows = (
        (i, places[other], LAMBDA if other > state else MU)
        for state, i in places.items()
        for other in neighbours_of(state, n)
    )
    names = tuple(str(i + 1) for i in places.values())
    return Graph(names, tuple(arrows), 0, frozenset([2**n - 1]))


def of_levels(n: int) -> Graph:
    arrows = [(k, k + 1, times(number(n - k), LAMBDA)) for k in range(n)]
    arrows += [(k, k - 1, times(number(k), MU)) for k in range(1, n + 1)]
    return Graph(tuple(map(str, range(n + 1))), tuple(arrows), 0, frozenset([n]))
