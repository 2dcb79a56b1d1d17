"""The paper for one n: the claims of each step, made when they are first asked for."""

from functools import cached_property
from typing import TYPE_CHECKING

from derive.markov import model
from derive.markov.crosscheck import CrossCheck
from derive.markov.papers.outline import LISTED, SOLVED
from derive.markov.papers.zhurbin.given import Given
from derive.markov.papers.zhurbin.graph import Graph
from derive.markov.papers.zhurbin.polynomials import Polynomials
from derive.markov.papers.zhurbin.solution import Solution
from derive.prover.claims import Claim, Theory

if TYPE_CHECKING:
    from derive.markov.curves import Curves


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

    @cached_property
    def graphs(self) -> tuple[model.Graph, model.Graph]:
        """The states of up to three units, as the paper numbers them, and the levels."""
        from derive.markov.papers.zhurbin.solver import of_levels, of_states

        return of_states(min(self.n, 3)), of_levels(min(self.n, 3))

    @cached_property
    def curves(self) -> "Curves | None":
        from derive.markov.curves import curves
        from derive.markov.papers.zhurbin.solver import of_levels

        return curves(model.Model("units", of_levels(self.n))) if self.n <= LISTED else None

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
