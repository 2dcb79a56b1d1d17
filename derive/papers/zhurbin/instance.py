"""The paper for one n: the claims of each stage, made when they are first asked for.

Each part is also imported only then, because a worker may need just SymPy, or just the solver.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from derive.language.theory import Claim, Theory
from derive.models.graph import Graph
from derive.papers.contents import LISTED, SOLVED
from derive.papers.zhurbin.graphs import of_levels, of_states
from derive.papers.zhurbin.notation import Notation

if TYPE_CHECKING:
    from derive.papers.zhurbin.cross_check import CrossCheck
    from derive.papers.zhurbin.polynomials import Polynomials
    from derive.papers.zhurbin.solution import Solution
    from derive.papers.zhurbin.systems import Systems
    from derive.solver.curves import Curves

_PARTS = {  # each part has its stages' claims as attributes
    "graph": ("levels", "system", "jumps", "reduction", "totals"),
    "polynomials": ("charpoly", "coefficients", "roots"),
    "solution": ("constants", "solution", "initial", "normalisation"),
}


class Instance:
    most_solved = SOLVED

    def __init__(self, theory: Theory, n: int) -> None:
        self.n, self.given = n, Notation(theory, n)

    @cached_property
    def graph(self) -> "Systems":
        from derive.papers.zhurbin.systems import Systems

        return Systems(self.given)

    @cached_property
    def polynomials(self) -> "Polynomials":
        from derive.papers.zhurbin.polynomials import Polynomials

        return Polynomials(self.given)

    @cached_property
    def solution(self) -> "Solution":
        from derive.papers.zhurbin.solution import Solution

        return Solution(self.given, self.graph, self.polynomials)

    @property
    def cross_check(self) -> "CrossCheck":
        return self.solution.cross_check

    @cached_property
    def graphs(self) -> tuple[Graph, Graph]:
        """The full graph and the graph of levels, for at most three units."""
        return of_states(min(self.n, 3)), of_levels(min(self.n, 3))

    @cached_property
    def curves(self) -> "Curves | None":
        from derive.models.model import Model
        from derive.solver.curves import curves

        return curves(Model("units", of_levels(self.n))) if self.n <= LISTED else None

    def claims(self, stage: str) -> list[Claim]:
        """The claims of one stage. The misprints do not depend on n, so they have none here."""
        if stage == "solved" and self.n <= SOLVED:
            from derive.papers.zhurbin.general_solver import solved

            return solved(self.given)
        for part, stages in _PARTS.items():
            if stage in stages:
                return list(getattr(getattr(self, part), stage))
        return []
