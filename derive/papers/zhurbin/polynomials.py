"""Equations (11) to (18): the characteristic polynomials, their coefficients and their roots."""

from collections.abc import Iterable
from functools import cached_property

from derive.kernel.terms import ONE, Term, eq, join, number, over, power, times, variable
from derive.language.theory import Claim
from derive.papers.contents import NESTED
from derive.papers.zhurbin.notation import LAMBDA, MU, Notation, S, X
from derive.papers.zhurbin.systems import matrix_of
from derive.solver.chains.root_guessing import NumericMatrix
from derive.verdicts.spectrum import characteristic


class Polynomial:
    """The guessed characteristic polynomial of (10) for m units, without its root 0."""

    def __init__(self, m: int) -> None:
        self.m = m

    @cached_property
    def matrix(self) -> list[dict[int, Term]]:
        return matrix_of(self.m)

    @cached_property
    def _specialiser(self) -> NumericMatrix:
        return NumericMatrix(self.matrix)

    @cached_property
    def coefficients(self) -> list[int]:
        """The coefficients for λ + μ = 1, which are integers."""
        unit = self._specialiser.polynomial({LAMBDA: 1, MU: 0})
        return [int(c) for c in reversed(unit.coeffs()[1:])]

    @cached_property
    def decay_rates(self) -> list[dict[Term, int]]:
        return self._specialiser.decay_rates((LAMBDA, MU))[1:]

    @cached_property
    def expanded(self) -> Term:
        return _polynomial(map(number, self.coefficients), S)

    def product(self, scale: Term = S) -> Term:
        return join("mul", (X + rate_term(rate, scale) for rate in self.decay_rates))


class Polynomials:
    def __init__(self, given: Notation) -> None:
        self.given, self.n = given, given.n
        self.each = [Polynomial(m) for m in range(1, self.n + 1)]

    @cached_property
    def charpoly(self) -> list[Claim]:
        sides = ((p.m, characteristic(p.matrix, X), X * p.expanded) for p in self.each)
        return [self.given.claim(f"charpoly[{m}]", left, right) for m, left, right in sides]

    @cached_property
    def named(self) -> list[Claim]:
        """Claims that the first polynomials equal H of the proof file."""
        sides = ((p.m, self.given.call("H", p.m, X), p.expanded) for p in self.each[:NESTED])
        return [self.given.claim(f"polynomial[{m}]", left, right) for m, left, right in sides]

    @cached_property
    def nested(self) -> list[Claim]:
        """(12) written out for each coefficient past the first."""
        found, given = [], self.given
        for k, a in enumerate(self.each[-1].coefficients[1:] if self.n <= NESTED else [], 2):
            sides = given.call("a", self.n, k), _nested(number(self.n), k - 1), number(a)
            found.append(given.claim(f"nested[{k}]", *sides))
        return found

    @cached_property
    def coefficients(self) -> list[Claim]:
        """(11) between each polynomial and the one before, as one identity in x."""
        found, before = [], [1]
        for p in self.each:
            pairs = zip([0, *before], [*before, 0], strict=True)
            steps = (number(p.m) * left + right for left, right in pairs)
            sides = _polynomial(map(number, p.coefficients), ONE), _polynomial(steps, ONE)
            found.append(self.given.claim(f"recurrence[{p.m}]", *sides))
            before = p.coefficients
        return found + self.named + self.nested

    @cached_property
    def roots(self) -> list[Claim]:
        """The factorisations.

        For large m, a variable s replaces λ + μ, which is faster to check.
        """
        found = []
        for p in self.each:
            scale = S if p.m <= NESTED else variable("s")
            sides = _polynomial(map(number, p.coefficients), scale), p.product(scale)
            found.append(self.given.claim(f"roots[{p.m}]", *sides))
        return found

    @property
    def factored(self) -> list[Term]:
        """The equations H = product, which follow from the claims `named` and `roots` together."""
        return [eq(h.sides[0], p.product()) for h, p in zip(self.named, self.each, strict=False)]


def rate_term(multiples: dict[Term, int], scale: Term = S) -> Term:
    """A sum of multiples of the rates, with their common factor in front, and `scale` for λ + μ."""
    if multiples[LAMBDA] == multiples[MU]:
        return times(number(multiples[MU]), scale)
    return join("add", (times(number(c), rate) for rate, c in multiples.items() if c))


def _polynomial(coefficients: Iterable[Term], scale: Term) -> Term:
    """The sum of c_i * scale^i * x^(degree - i)."""
    row, terms = list(coefficients), []
    for i, c in enumerate(row):
        terms.append(times(c, power(scale, i * (scale != ONE)), power(X, len(row) - 1 - i)))
    return join("add", terms)


def _nested(rest: Term, depth: int, level: int = 1) -> Term:
    index = variable(f"i_{level}", True)
    body = rest - index + 1
    if depth == 1:
        return over("sum", body, index, 1, rest)
    last = number(rest.label - depth + 1) if level == 1 else rest - (depth - 1)
    return over("sum", body * _nested(rest - index, depth - 1, level + 1), index, 1, last)
