"""The paper's model given to the general solver, which is told nothing of levels or of (20)."""

from math import comb

from derive.kernel.errors import Refusal
from derive.kernel.terms import number, times
from derive.markov.equations import term_of
from derive.markov.findings import Request
from derive.markov.model import Graph, Model
from derive.markov.papers.outline import LISTED
from derive.markov.papers.zhurbin.given import LAMBDA, MU, Given, T
from derive.markov.papers.zhurbin.units import Units
from derive.markov.questions import Questions
from derive.prover.claims import Claim


def solved(given: Given) -> list[Claim]:
    """Its merging has a block for each level, and its formula for each state is (20)."""
    n, questions = given.n, Questions(Model("units", _graph(given.n)), Request())
    sizes = [1 if n <= LISTED else comb(n, k) for k in range(n + 1)]
    sides = [{times(number(size), given.call("R", k, T)): None} for k, size in enumerate(sizes)]
    for state, found in enumerate(questions.answer("transient").findings):
        if not found.formula or found.conditions:
            raise Refusal(f"the solver found no formula: {found.reason}")
        sides[state.bit_count() if n <= LISTED else state][found.formula] = None
    blocks = questions.answer("lumping").findings[0].blocks
    count = given.claim("solved[levels]", number(len(blocks)), number(n + 1))
    return [count, *(given.claim(f"solved[{k}]", *each) for k, each in enumerate(sides))]


def _graph(n: int) -> Graph:
    """Of all the states if they are few, and otherwise of the levels."""
    if n <= LISTED:
        size, leaving = 2**n, Units(n).leaving
        arrows = [(s, to, term_of(rate)) for s in range(size) for to, rate in leaving(s)]
    else:
        size = n + 1
        arrows = [(k, k + 1, times(number(n - k), LAMBDA)) for k in range(n)]
        arrows += [(k, k - 1, times(number(k), MU)) for k in range(1, size)]
    return Graph(tuple(map(str, range(size))), tuple(arrows), 0)
