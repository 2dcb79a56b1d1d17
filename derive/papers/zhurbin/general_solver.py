"""An independent check by the general solver, which knows nothing about levels or formula (20)."""

from dataclasses import replace
from math import comb

from derive.kernel.errors import Refusal
from derive.kernel.terms import number, times
from derive.language.theory import Claim
from derive.models.inputs import Request
from derive.models.model import Model
from derive.papers.contents import LISTED
from derive.papers.zhurbin.graphs import of_levels, of_states, states_of
from derive.papers.zhurbin.notation import Notation, T
from derive.solver.solver import ModelSolver
from derive.verdicts.questions import Questions


def solved(given: Notation) -> list[Claim]:
    """Claims that the solver's lumping has n + 1 blocks, and that its formulas equal (20)."""
    n = given.n
    graph = replace(of_states(n) if n <= LISTED else of_levels(n), failed=frozenset())
    answers = Questions(Model("units", graph), Request(), ModelSolver, by_cycles=False)
    levels = [state.bit_count() for state in states_of(n)] if n <= LISTED else range(n + 1)
    sizes = [1 if n <= LISTED else comb(n, k) for k in range(n + 1)]
    sides = [{times(number(size), given.call("R", k, T)): None} for k, size in enumerate(sizes)]
    for level, found in zip(levels, answers.answer("transient").findings, strict=True):
        if not found.formula or found.conditions:
            raise Refusal(f"the solver found no formula: {found.reason}")
        sides[level][found.formula] = None
    blocks = answers.answer("lumping").findings[0].blocks
    count = given.claim("solved[levels]", number(len(blocks)), number(n + 1))
    return [count, *(given.claim(f"solved[{k}]", *each) for k, each in enumerate(sides))]
