"""Equations (11) to (18): the characteristic polynomials, their coefficients and their roots."""

from collections.abc import Iterable
from dataclasses import replace as changed
from functools import cached_property

from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    eq,
    join,
    make,
    number,
    over,
    power,
    times,
    variable,
)
from derive.language.theory import Claim
from derive.papers.contents import EXPANDED, NESTED, RECURRED
from derive.papers.zhurbin import spectrum
from derive.papers.zhurbin.notation import LAMBDA, MU, Notation, S, X
from derive.papers.zhurbin.systems import as_terms
from derive.papers.zhurbin.tactics import by_general_theorems
from derive.papers.zhurbin.units import reduced_matrix, totals_matrix
from derive.verdicts.spectrum import characteristic


class Polynomial:
    """The characteristic polynomial of (10) for m units, from SymPy, without its root 0.

    Up to `RECURRED` units, SymPy expands the determinant and factors it. The minors have about
    m^2/2 terms, so for more units it splits off the roots first and multiplies their factors.
    """

    def __init__(self, m: int) -> None:
        self.m = m

    @cached_property
    def deflations(self) -> list[spectrum.Deflation]:
        return spectrum.deflations(totals_matrix(self.m))

    @cached_property
    def coefficients(self) -> list[int]:
        """The whole numbers a(k) in the terms a(k)*(λ + μ)^k*x^(m - k)."""
        if self.m > RECURRED:
            return spectrum.multiplied(self._shifts)
        expand = spectrum.by_domain_matrix if self.m <= NESTED else spectrum.by_recurrence
        forms = expand(reduced_matrix(self.m))[:-1]
        return [spectrum.multiple(form, k) for k, form in enumerate(forms)]

    @cached_property
    def _shifts(self) -> list[int]:
        """Each b of the factors x + b*(λ + μ)."""
        if self.m > RECURRED:
            return [-spectrum.multiple(step.root) for step in self.deflations[1:]]
        return spectrum.factored(self.coefficients)

    @property
    def decay_rates(self) -> list[dict[Term, int]]:
        return [{LAMBDA: b, MU: b} for b in self._shifts]

    @cached_property
    def expanded(self) -> Term:
        return _polynomial(map(number, self.coefficients), S)

    def product(self, scale: Term = S) -> Term:
        return join("mul", (X + rate_term(rate, scale) for rate in self.decay_rates))


class Polynomials:
    def __init__(self, given: Notation) -> None:
        self.given, self.n = given, given.n
        self._small = [Polynomial(m) for m in range(1, min(self.n, NESTED) + 1)]
        self.each = self._small + [Polynomial(self.n)] * (self.n > NESTED)

    @cached_property
    def charpoly(self) -> list[Claim]:
        """The kernel expands each determinant, unless it is too large."""
        found = []
        for p in self.each:
            if p.m <= EXPANDED:
                determinant = characteristic(as_terms(reduced_matrix(p.m)), X)
                found.append(self.given.claim(f"charpoly[{p.m}]", determinant, X * p.expanded))
            else:
                found += self._by_theorem(p)
        return found

    def _by_theorem(self, last: Polynomial) -> list[Claim]:
        """Claims that M of the proof file is tridiagonal, and has SymPy's polynomial.

        With the claims `reduction`, which compare the three diagonals, M is SymPy's matrix.
        """
        given, k, j = self.given, variable("k", True), variable("j", True)
        outside = make("or", make("<", j, k - 1), make(">", j, k + 1))
        zeros = given.claim("charpoly[zeros]", given.call("M", k, j), ZERO)
        sides = given.at_n(given.theory.claims["charpoly"].sides[0]), X * last.expanded
        return [
            changed(zeros, conditions=(outside,)),
            given.claim(
                f"charpoly[{self.n}]", *sides, using=("charpoly", "lemma2"), by=by_general_theorems
            ),
        ]

    @cached_property
    def named(self) -> list[Claim]:
        """Claims that the first polynomials equal H of the proof file."""
        sides = ((p.m, self.given.call("H", p.m, X), p.expanded) for p in self._small)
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
        """(11) between each polynomial and the one before, as one identity in x.

        A large n has no polynomial before it. Lemma 2 shows that its polynomial is H, whose
        coefficients are defined by (11).
        """
        found, before = [], [1]
        for p in self._small:
            pairs = zip([0, *before], [*before, 0], strict=True)
            steps = (number(p.m) * left + right for left, right in pairs)
            sides = _polynomial(map(number, p.coefficients), ONE), _polynomial(steps, ONE)
            found.append(self.given.claim(f"recurrence[{p.m}]", *sides))
            before = p.coefficients
        found += self.named + self.nested
        if self.n > NESTED:
            name, sides = (
                f"polynomial[{self.n}]",
                (self.given.call("H", self.n, X), self.each[-1].expanded),
            )
            found.append(self.given.claim(name, *sides, using=("lemma2",), by=by_general_theorems))
        return found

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
        return [eq(h.sides[0], p.product()) for h, p in zip(self.named, self._small, strict=True)]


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
