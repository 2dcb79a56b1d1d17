"""The paper for one n: the claims of each stage, made when they are first asked for."""

from functools import cached_property
from typing import TYPE_CHECKING

from derive.language.theory import Claim, Theory
from derive.models import model
from derive.models.graph import Graph
from derive.papers.contents import LISTED, SOLVED
from derive.papers.zhurbin.cross_check import CrossCheck
from derive.papers.zhurbin.notation import Notation
from derive.papers.zhurbin.polynomials import Polynomials
from derive.papers.zhurbin.solution import Solution
from derive.papers.zhurbin.systems import Systems

if TYPE_CHECKING:
    from derive.solver.curves import Curves


class Instance:
    most_solved = SOLVED

    def __init__(self, theory: Theory, n: int) -> None:
        self.n, self.given = n, Notation(theory, n)
        self.graph = Systems(self.given)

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
    def graphs(self) -> tuple[Graph, Graph]:
        """The full graph and the graph of levels, for at most three units."""
        from derive.papers.zhurbin.general_solver import of_levels, of_states

        return of_states(min(self.n, 3)), of_levels(min(self.n, 3))

    @cached_property
    def curves(self) -> "Curves | None":
        from derive.papers.zhurbin.general_solver import of_levels
        from derive.solver.curves import curves

        return curves(model.Model("units", of_levels(self.n))) if self.n <= LISTED else None

    def claims(self, stage: str) -> list[Claim]:
        """The claims of one stage. The misprints do not depend on n, so they have none here."""
        if stage == "solved":
            return self._solved()
        for part, kind in (
            ("graph", Systems),
            ("polynomials", Polynomials),
            ("solution", Solution),
        ):
            if hasattr(kind, stage):
                return list(getattr(getattr(self, part), stage))
        return []

    def _solved(self) -> list[Claim]:
        if self.n > SOLVED:
            return []
        from derive.papers.zhurbin.general_solver import solved

        return solved(self.given)
