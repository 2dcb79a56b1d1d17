"""Equations (11) to (18): the characteristic polynomials, their coefficients and their roots."""

from collections.abc import Iterable
from functools import cached_property
from math import gcd

from derive.kernel.terms import ONE, Term, eq, join, number, over, variable
from derive.markov.equations import power, times
from derive.markov.spectrum import Specialiser, characteristic
from derive.markov.zhurbin.given import LAMBDA, MU, Given, S, X
from derive.markov.zhurbin.graph import matrix_of
from derive.markov.zhurbin.outline import NESTED
from derive.prover.claims import Claim


class Polynomials:
    """Lists here have an entry for each number of units from 1 to n."""

    def __init__(self, given: Given) -> None:
        self.given, self.n = given, given.n
        self._matrices = [matrix_of(m) for m in range(1, self.n + 1)]
        specialisers = list(map(Specialiser, self._matrices))
        # Where λ + μ = 1 the coefficients are plain numbers. The kernel confirms the general form.
        unit = [each.polynomial({LAMBDA: 1, MU: 0}).coeffs() for each in specialisers]
        self.table = [[int(c) for c in reversed(coefficients[1:])] for coefficients in unit]
        self.decay_rates = [each.decay_rates((LAMBDA, MU))[1:] for each in specialisers]

    @cached_property
    def expanded(self) -> list[Term]:
        return [_polynomial(map(number, row), S) for row in self.table]

    @cached_property
    def charpoly(self) -> list[Claim]:
        pairs = enumerate(zip(self._matrices, self.expanded, strict=True), 1)
        claim = self.given.claim
        return [claim(f"charpoly[{m}]", characteristic(rows, X), X * h) for m, (rows, h) in pairs]

    @cached_property
    def nested(self) -> list[Claim]:
        """(12) written out for each coefficient past the first."""
        row, given = self.table[-1] if self.n <= NESTED else [], self.given
        sides = [
            (given.call("a", self.n, d + 1), _nested(number(self.n), d), number(a))
            for d, a in enumerate(row)
            if d
        ]
        return [given.claim(f"nested[{k}]", *each) for k, each in enumerate(sides, 2)]

    @cached_property
    def coefficients(self) -> list[Claim]:
        """(11) between each row of the table and the one before, as one identity in x."""
        found = []
        for m, (row, before) in enumerate(zip(self.table, [[1], *self.table], strict=False), 1):
            steps = (
                number(m) * left + right
                for left, right in zip([0, *before], [*before, 0], strict=True)
            )
            sides = _polynomial(map(number, row), ONE), _polynomial(steps, ONE)
            found.append(self.given.claim(f"recurrence[{m}]", *sides))
        return found + self.named + self.nested

    @cached_property
    def roots(self) -> list[Claim]:
        products = (join("mul", (X + rate_term(b) for b in rates)) for rates in self.decay_rates)
        pairs = enumerate(zip(self.expanded, products, strict=True), 1)
        return [self.given.claim(f"roots[{m}]", *sides) for m, sides in pairs]

    @cached_property
    def named(self) -> list[Claim]:
        """The first polynomials are the proof file's H."""
        pairs = enumerate(self.expanded[:NESTED], 1)
        return [
            self.given.claim(f"polynomial[{m}]", self.given.call("H", m, X), h) for m, h in pairs
        ]

    @property
    def factored(self) -> list[Term]:
        """The ends of two checked equations that share their middle."""
        return [eq(h.sides[0], c.sides[-1]) for h, c in zip(self.named, self.roots, strict=False)]


def rate_term(multiples: dict[Term, int]) -> Term:
    """A sum of multiples of the rates, with their common factor in front."""
    common = gcd(*multiples.values())
    inside = (times(number(c // common), rate) for rate, c in multiples.items() if c)
    return times(number(common), join("add", inside))


def _polynomial(coefficients: Iterable[Term], scale: Term) -> Term:
    row = list(coefficients)
    powers = (power(scale, i) if scale != ONE else ONE for i in range(len(row)))
    terms = (
        times(c, s, power(X, len(row) - 1 - i))
        for i, (c, s) in enumerate(zip(row, powers, strict=True))
    )
    return join("add", terms)


def _nested(rest: Term, depth: int, level: int = 1) -> Term:
    index = variable(f"i_{level}", True)
    factor = rest - index + 1
    body = (
        factor if depth == 1 else join("mul", (factor, _nested(rest - index, depth - 1, level + 1)))
    )
    last = (
        rest if depth == 1 else number(rest.label - depth + 1) if level == 1 else rest - (depth - 1)
    )
    return over("sum", body, index, 1, last)
