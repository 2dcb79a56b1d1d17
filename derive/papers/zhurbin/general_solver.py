"""An independent check by the general solver, which knows nothing about levels or formula (20)."""

from dataclasses import replace
from math import comb

from derive.kernel.errors import Refusal
from derive.kernel.terms import number, times
from derive.language.from_sympy import from_sympy
from derive.language.theory import Claim
from derive.models.graph import Graph
from derive.models.inputs import Request
from derive.models.model import Model
from derive.papers.contents import LISTED
from derive.papers.zhurbin.notation import LAMBDA, MU, Notation, T
from derive.papers.zhurbin.units import Units
from derive.solver.entry_points import questions


def solved(given: Notation) -> list[Claim]:
    """Claims that the solver's lumping has n + 1 blocks, and that its formulas equal (20)."""
    n = given.n
    graph = replace(of_states(n) if n <= LISTED else of_levels(n), failed=frozenset())
    answers = questions(Model("units", graph), Request())
    levels = [state.bit_count() for state in Units(n).states()] if n <= LISTED else range(n + 1)
    sizes = [1 if n <= LISTED else comb(n, k) for k in range(n + 1)]
    sides = [{times(number(size), given.call("R", k, T)): None} for k, size in enumerate(sizes)]
    for level, found in zip(levels, answers.answer("transient").findings, strict=True):
        if not found.formula or found.conditions:
            raise Refusal(f"the solver found no formula: {found.reason}")
        sides[level][found.formula] = None
    blocks = answers.answer("lumping").findings[0].blocks
    count = given.claim("solved[levels]", number(len(blocks)), number(n + 1))
    return [count, *(given.claim(f"solved[{k}]", *each) for k, each in enumerate(sides))]


def of_states(n: int) -> Graph:
    """The graph of all 2^n states, numbered from 1, level by level."""
    units = Units(n)
    places = {state: i for i, state in enumerate(units.states())}
    arrows = (
        (i, places[to], from_sympy(x)) for s, i in places.items() for to, x in units.leaving(s)
    )
    return Graph(
        tuple(str(i + 1) for i in places.values()), tuple(arrows), 0, frozenset([2**n - 1])
    )


def of_levels(n: int) -> Graph:
    arrows = [(k, k + 1, times(number(n - k), LAMBDA)) for k in range(n)]
    arrows += [(k, k - 1, times(number(k), MU)) for k in range(1, n + 1)]
    return Graph(tuple(map(str, range(n + 1))), tuple(arrows), 0, frozenset([n]))
