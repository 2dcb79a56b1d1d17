"""The paper for one n: the claims of each step, made when they are first asked for."""

from functools import cached_property

from derive.markov.crosscheck import CrossCheck
from derive.markov.papers.outline import SOLVED
from derive.markov.papers.zhurbin.given import Given
from derive.markov.papers.zhurbin.graph import Graph
from derive.markov.papers.zhurbin.polynomials import Polynomials
from derive.markov.papers.zhurbin.solution import Solution
from derive.prover.claims import Claim, Theory


class Instance:
    most_solved = SOLVED

    def __init__(self, theory: Theory, n: int) -> None:
        self.n, self.given = n, Given(theory, n)
        self.graph = Graph(self.given)

    @cached_property
    def polynomials(self) -> Polynomials:
        return Polynomials(self.given)

    @cached_property
    def solution(self) -> Solution:
        return Solution(self.given, self.graph, self.polynomials)

    @property
    def cross_check(self) -> CrossCheck:
        return self.solution.cross_check

    def claims(self, step: str) -> list[Claim]:
        """The claims of one of the outline's steps. The misprints do not depend on n."""
        if step == "solved":
            return self._solved()
        for part, kind in (("graph", Graph), ("polynomials", Polynomials), ("solution", Solution)):
            if hasattr(kind, step):
                return list(getattr(getattr(self, part), step))
        return []

    def _solved(self) -> list[Claim]:
        if self.n > SOLVED:
            return []
        from derive.markov.papers.zhurbin.solver import solved  # a large n is spared these imports

        return solved(self.given)
