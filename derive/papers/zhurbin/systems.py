"""Equations (1) to (10): from the state graph to the reduced system."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from math import comb

import sympy

from derive.kernel.terms import ZERO, Term, eq, join, make, number, over, replace, times, variable
from derive.language.from_sympy import from_sympy
from derive.language.theory import Claim
from derive.papers.contents import LISTED, NESTED
from derive.papers.zhurbin.equations import kolmogorov, right_side
from derive.papers.zhurbin.graphs import neighbours_of, states_of
from derive.papers.zhurbin.notation import Notation, slope_of
from derive.papers.zhurbin.tactics import by_binomials
from derive.papers.zhurbin.units import Units, level_chance, reduced_matrix, symbol, totals_matrix

_P, _Q = sympy.symbols("p q")


class Systems:
    def __init__(self, given: Notation) -> None:
        self.given, self.n = given, given.n
        self.listed = self.n if self.n <= LISTED else 3  # for a larger n, list the paper's example
        self.states = states_of(self.listed)
        self._numbers = {state: i for i, state in enumerate(self.states, 1)}

    def _probability(self, state: int) -> sympy.Symbol:
        return symbol("P", self._numbers[state])

    @cached_property
    def level_table(self) -> list[tuple[int, int, int]]:
        """For each level: how many states it has, and the numbers of its first and last."""
        counted = Counter(state.bit_count() for state in self.states)
        sizes = [
            counted[m] if self.n == self.listed else comb(self.n, m) for m in range(self.n + 1)
        ]
        return [
            (size, end - size + 1, end) for size, end in zip(sizes, accumulate(sizes), strict=True)
        ]

    @cached_property
    def levels(self) -> list[Claim]:
        """The number of each level's last state. For a large n, each adds to the one before."""
        j, claim, found = variable("j", True), self.given.claim, []
        for m, (_, first, last) in enumerate(self.level_table):
            if self.n <= NESTED:
                total = over("sum", make("binomial", self.n, j), j, 0, m)
            else:
                total = number(first - 1) + make("binomial", self.n, m)
            found.append(claim(f"levels[{m}]", total, number(last)))
        return [*found, claim("levels[all]", number(2) ** self.n, number(self.level_table[-1][2]))]

    def _system(self, units: Units) -> list[Term]:
        rows = [kolmogorov(units, state, self._probability) for state in self.states]
        return [eq(slope_of(from_sympy(next(iter(row)))), right_side(row)) for row in rows]

    def _own_rate(self, source: int, target: int) -> sympy.Symbol:
        return symbol("lambda", self._numbers[source], self._numbers[target])

    @cached_property
    def general_system(self) -> list[Term]:
        """(3), with a rate for each arrow."""
        return self._system(Units(self.listed, self._own_rate))

    @cached_property
    def full_system(self) -> list[Term]:
        """The equations (5), in which all units have the same rates."""
        return self._system(Units(self.listed))

    @cached_property
    def system(self) -> list[Claim]:
        """Claims that (3) conserves the total probability, and becomes (5) with equal rates."""
        units, claim = Units(self.listed), self.given.claim
        sides = [equation.args[1] for equation in self.general_system]
        found = [claim("system[total]", join("add", sides), ZERO)]
        for i, state in enumerate(self.states):
            pairs = (
                p
                for other in neighbours_of(state, units.n)
                for p in ((state, other), (other, state))
            )
            equal = {
                from_sympy(self._own_rate(*pair)): from_sympy(units.rate(*pair)) for pair in pairs
            }
            found.append(
                claim(f"system[{i + 1}]", replace(sides[i], equal), self.full_system[i].args[1])
            )
        return found

    @cached_property
    def jump_matrix(self) -> list[list[Term]]:
        weights = [dict(self._jumping.leaving(state)) for state in self.states]
        return [[from_sympy(row[s]) if s in row else ZERO for s in self.states] for row in weights]

    @property
    def _jumping(self) -> Units:
        return Units(self.listed, lambda source, target: _P if target > source else _Q)

    @cached_property
    def jump_table(self) -> list[list[Term]]:
        """The weight of one state of each level, after 0 to n + 1 jumps."""
        firsts = [(1 << level) - 1 for level in range(self.listed + 1)]
        table = [[sympy.Integer(first == 0) for first in firsts]]
        for _ in range(self.listed + 1):
            inflows = (self._jumping.entering(first) for first in firsts)
            table.append(
                [sympy.Add(*(table[-1][s.bit_count()] * w for s, w in row)) for row in inflows]
            )
        return [[from_sympy(weight) for weight in row] for row in table]

    @cached_property
    def jumps(self) -> list[Claim]:
        """Each row of the table, times the matrix, is the next row: in every state of a level."""
        found, matrix = [], self.jump_matrix
        for step in range(1, len(self.jump_table)):
            before = [self.jump_table[step - 1][state.bit_count()] for state in self.states]
            for level, weight in enumerate(self.jump_table[step]):
                members = [j for j, state in enumerate(self.states) if state.bit_count() == level]
                columns = (
                    [(b, row[j]) for b, row in zip(before, matrix, strict=True)] for j in members
                )
                sums = (
                    join("add", (b * w for b, w in column if ZERO not in (b, w)))
                    for column in columns
                )
                found.append(self.given.claim(f"jumps[{step},{level}]", weight, *sums))
        if self.listed == 3:  # the misprints refer to this matrix
            probabilities = [from_sympy(self._probability(state)) for state in self.states]
            for k, row in enumerate(matrix, 1):
                theirs = (self.given.call("J", k, j) * p for j, p in enumerate(probabilities, 1))
                mine = (w * p for w, p in zip(row, probabilities, strict=True))
                found.append(
                    self.given.claim(f"jumps[row {k}]", join("add", theirs), join("add", mine))
                )
        return found

    @cached_property
    def rows(self) -> list[dict[int, Term]]:
        """The matrix of (10)."""
        return as_terms(reduced_matrix(self.n))

    @cached_property
    def reduced_system(self) -> list[Term]:
        return [_equation("R", k, row) for k, row in enumerate(self.rows)]

    @cached_property
    def reduction(self) -> list[Claim]:
        """With R in place of P, each equation of (5) becomes that of its level, a row of M."""
        units, found = Units(self.n), []
        firsts = [(1 << level) - 1 for level in range(self.n + 1)]
        for i, state in enumerate(self.states if self.n == self.listed else firsts):
            level = state.bit_count()
            if self.n == self.listed:
                names = {
                    from_sympy(self._probability(s)): s
                    for s in (state, *neighbours_of(state, units.n))
                }
                full = self.full_system[i].args[1]
            else:
                near = {
                    s: symbol("P", j) for j, s in enumerate((state, *neighbours_of(state, units.n)))
                }
                names = {from_sympy(name): s for s, name in near.items()}
                full = right_side(kolmogorov(units, state, near.__getitem__))
            merged = replace(full, {name: from_sympy(level_chance(s)) for name, s in names.items()})
            sides = [merged, self.reduced_system[level].args[1]]
            if state in firsts:
                band = range(max(level - 1, 0), min(level + 1, self.n) + 1)
                entries = (self.given.call("M", level, j) * _probability("R", j) for j in band)
                sides.append(join("add", entries))
            found.append(self.given.claim(f"reduction[{i + 1}]", *sides))
        return found

    @cached_property
    def totals_system(self) -> list[Term]:
        """The equations of the levels' total probabilities."""
        return [_equation("L", k, row) for k, row in enumerate(as_terms(totals_matrix(self.n)))]

    @cached_property
    def totals(self) -> list[Claim]:
        found = []
        for k, (mine, theirs) in enumerate(
            zip(self.totals_system, self.reduced_system, strict=True)
        ):
            sizes = {j: make("binomial", self.n, j) for j in self.rows[k]}
            meaning = {
                _probability("L", j): size * _probability("R", j) for j, size in sizes.items()
            }
            sides = replace(mine.args[1], meaning), sizes[k] * theirs.args[1]
            found.append(self.given.claim(f"totals[{k}]", *sides, by=by_binomials))
        return found


def as_terms(matrix: Sequence[Mapping[int, sympy.Expr]]) -> list[dict[int, Term]]:
    return [{j: from_sympy(rate) for j, rate in row.items()} for row in matrix]


def _probability(stem: str, level: int) -> Term:
    return from_sympy(symbol(stem, level))


def _equation(stem: str, level: int, row: dict[int, Term]) -> Term:
    flows = (times(rate, _probability(stem, j)) for j, rate in row.items())
    return eq(slope_of(_probability(stem, level)), join("add", flows))
