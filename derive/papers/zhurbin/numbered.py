"""The paper's numbered formulas for one n.

Where the formula is short enough, it is the one that SymPy derived from the state graph and the
kernel checked. Otherwise it is the general formula of the proof file, with the number put in for n.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace as changed
from typing import TYPE_CHECKING

from derive.kernel.terms import ZERO, Term, diff, eq, join, number, replace, variable
from derive.papers.contents import LISTED, NESTED
from derive.papers.zhurbin.graphs import of_states
from derive.papers.zhurbin.notation import T
from derive.render.numbered.arranging import arranged
from derive.render.numbered.dots import abridged
from derive.render.numbered.formula import Arranged, Clause
from derive.render.numbered.reading import Presentation
from derive.render.numbered.substitution import rebuilt, tidied

if TYPE_CHECKING:
    from derive.papers.zhurbin.instance import Instance

_N, _K = variable("n", True), variable("k", True)
_EXAMPLE = 3  # the coefficient that the paper works out, and the size of its example


class SpecialCases:
    def __init__(self, case: "Instance", presentation: Presentation) -> None:
        self._case, self._formulas, self._n = case, presentation.formulas, case.n
        self._prob, self._rate, self._near = map(presentation.function, ("prob", "rate", "near"))

    def __getitem__(self, label: str) -> Arranged:
        n, graph = self._n, self._case.graph
        match int(label):
            case 3 if n <= LISTED:
                return self._system(label, map(self._in_time, graph.general_system))
            case 5 if n <= LISTED:
                return self._system(label, map(self._in_time, graph.full_system))
            case 8 if n <= _EXAMPLE:
                return _changed(self._substituted(label), self._with_arrows)
            case 10:
                rows = self._case.solution.substitutions
                return self._system(label, (eq(join("add", row.terms), ZERO) for row in rows))
            case 11:
                return self._substituted(label, evaluated=n <= NESTED)
            case 12 if n <= _EXAMPLE:
                return self._substituted(label, evaluated=True)
            case 12 | 13 | 14 | 15:
                values = {_N: number(n), _K: number(min(_EXAMPLE, n + 1))}
                return arranged(self._formulas[label], values, evaluated=n <= NESTED)
            case 16:
                return changed(self["17"], rows=self["17"].rows + self["18"].rows)
            case 17 if n <= NESTED:
                return self._instead(label, eq(self._case.polynomials.each[-1].expanded, ZERO))
            case 19 if n <= NESTED:
                return self._instead(label, self._case.solution.general.statement)
            case 23 if n == 1:  # there is no level between the first and the last
                return self["24"]
        return self._substituted(label)

    def _substituted(self, label: str, evaluated: bool = False) -> Arranged:
        formula = self._formulas.get(f"{label}-n", self._formulas[label])
        return arranged(formula, {_N: number(self._n)}, evaluated)

    def _instead(self, label: str, equation: Term) -> Arranged:
        return Arranged(((Clause((equation,)),),), self._formulas[label].notation)

    def _system(self, label: str, equations: Iterable[Term]) -> Arranged:
        """These equations, over the general formula's row of initial conditions."""
        general = self._substituted(label)
        rows = [(Clause((each,)) if each else None,) for each in abridged(list(equations))]
        return changed(general, rows=(*rows, general.rows[-1]))

    def _in_time(self, equation: Term) -> Term:
        """With the proof file's functions in place of SymPy's symbols P_1, P_1' and lambda_1_2."""
        table = {}
        for var in equation.free:
            stem, *digits = var.name.rstrip("'").split("_")
            indices = map(int, digits)
            if stem == "P":
                chance = self._prob(*indices, T)
                table[var] = diff(chance, T) if var.name.endswith("'") else chance
            elif digits:
                table[var] = self._rate(*indices)
        return replace(equation, table)

    def _with_arrows(self, term: Term) -> Term:
        """With each `near(i, j)` replaced by 1 if the graph has that arrow, and otherwise by 0."""
        arrows = {(i + 1, j + 1) for i, j, _ in of_states(self._n).arrows}

        def change(part: Term) -> Term:
            if part.op == "call" and part.label is self._near:
                return number(int(tuple(arg.label for arg in part.args) in arrows))
            new = rebuilt(part, change)
            return part if new == part else tidied(new)

        return change(term)


def _changed(formula: Arranged, change: Callable[[Term], Term]) -> Arranged:
    def row(clauses: Sequence[Clause | None]) -> tuple[Clause | None, ...]:
        return tuple(c and changed(c, steps=tuple(map(change, c.steps))) for c in clauses)

    return changed(formula, rows=tuple(map(row, formula.rows)))
