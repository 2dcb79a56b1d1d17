"""Equations (19) to (24): the constants, the solution, and its substitution into (10)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import comb

import sympy

from derive.kernel.terms import ONE, ZERO, Term, diff, eq, join, make, number, power, times
from derive.language.from_sympy import from_sympy
from derive.language.theory import Claim
from derive.papers.contents import LISTED
from derive.papers.zhurbin import spectrum, units
from derive.papers.zhurbin.cross_check import CrossCheck, compare
from derive.papers.zhurbin.notation import LAMBDA, MU, Notation, S, T
from derive.papers.zhurbin.polynomials import Polynomials, rate_term
from derive.papers.zhurbin.systems import Systems
from derive.papers.zhurbin.tactics import by_binomials, by_formula_20
from derive.prover.polynomials import simplified

SAMPLE = {LAMBDA: Fraction(3, 10), MU: Fraction(11, 10)}
TIMES = (Fraction(1, 10), Fraction(1))


@dataclass(frozen=True)
class Substitution:
    """One equation of (10): each term is `factor` times a quadratic in P, and they cancel."""

    level: int
    factor: Term
    terms: list[Term]
    quadratics: list[list[Term]]  # the coefficients of P^2, P and 1
    sums: list[Term]  # of the three columns
    claims: list[Claim]


class Solution:
    def __init__(self, given: Notation, graph: Systems, polynomials: Polynomials) -> None:
        self.given, self.n, self.rows = given, given.n, graph.rows
        self._polynomial, self._p = polynomials.each[-1], given.call("P", T)

    @cached_property
    def _rates(self) -> list[dict[Term, int]]:
        return [{LAMBDA: 0, MU: 0}, *self._polynomial.decay_rates]

    @cached_property
    def _numerators(self) -> list[Term]:
        """The constants of (19) times (λ + μ)^n."""
        return list(map(from_sympy, spectrum.constants(self._polynomial.deflations)))

    @cached_property
    def conditions(self) -> list[Claim]:
        """Equations for the constants: the derivatives of (19) at 0 equal those given by (10)."""
        vector, found = [number(int(k == 0)) for k in range(self.n + 1)], []
        for j in range(self.n + 1 if self.n <= LISTED else 0):
            weights = ((i, rate[MU] ** j) for i, rate in enumerate(self._rates))
            total = join(
                "add", (times(number(w), self.given.call("C", i)) for i, w in weights if w)
            )
            left = times(number((-1) ** j), power(S, j), total)
            found.append(
                self.given.claim(f"condition[{j}]", left, simplified(vector[0]), vector[0])
            )
            inflows = (
                [e * vector[i] for i, e in row.items() if vector[i] != ZERO] for row in self.rows
            )
            vector = [join("add", terms) for terms in inflows]
        return found

    @cached_property
    def values(self) -> list[Claim]:
        pairs = (
            (self.given.call("C", i), top / power(S, self.n))
            for i, top in enumerate(self._numerators)
        )
        return [
            self.given.claim(f"constant[{i}]", *sides, by=by_binomials)
            for i, sides in enumerate(pairs)
        ]

    @cached_property
    def general(self) -> Claim:
        decays = [
            make("exp", -times(rate_term(b), T)) if any(b.values()) else ONE for b in self._rates
        ]
        total = join("add", map(times, self._numerators, decays))
        return self.given.claim("constants[sum]", self._r(0), ONE / power(S, self.n) * total)

    @property
    def constants(self) -> list[Claim]:
        return [*self.conditions, *self.values, self.general]

    def _r(self, k: int, time: Term = T) -> Term:
        return self.given.call("R", k, time)

    def _product(self, failed: int, working: int) -> Term:
        return times(power(ONE - self._p, failed), power(self._p, working))

    @cached_property
    def formulas(self) -> list[Claim]:
        """(20) for each level."""
        levels = range(self.n + 1)
        return [
            self.given.claim(
                f"solution[{k}]", self._r(k), self._product(k, self.n - k), by=by_formula_20
            )
            for k in levels
        ]

    @cached_property
    def substitutions(self) -> list[Substitution]:
        return [self._substitute(k, row) for k, row in enumerate(units.reduced_matrix(self.n))]

    def _substitute(self, k: int, row: dict[int, sympy.Expr]) -> Substitution:
        ring, p, q, lam, mu = _RING
        failed, working = max(k - 1, 0), max(self.n - k - 1, 0)
        own = q**k * p ** (self.n - k)
        products = [(own.diff(p) - own.diff(q)) * (mu - (lam + mu) * p)]
        products += [-ring(rate) * q**j * p ** (self.n - j) for j, rate in row.items()]
        quadratics = [
            product.exquo(q**failed * p**working).compose(q, 1 - p) for product in products
        ]
        table = [
            [from_sympy(each.coeff_wrt(p, d).as_expr()) for d in (2, 1, 0)] for each in quadratics
        ]
        terms = [diff(self._r(k), T)]
        terms += [times(-ONE, rate, self._r(j)) for j, rate in self.rows[k].items()]
        factor, name = self._product(failed, working), f"substitution[{k}"
        factored = [factor * self._quadratic(cells) for cells in table]
        claims = [self.given.claim(f"{name},0]", terms[0], factored[0], using=("slope",))]
        claims += [
            self.given.claim(f"{name},{i}]", terms[i], factored[i], by=by_formula_20)
            for i in range(1, len(terms))
        ]
        columns = [join("add", column) for column in zip(*table, strict=True)]
        sums = [simplified(column) for column in columns]
        sides = self._quadratic(columns), self._quadratic(sums), ZERO
        claims.append(self.given.claim(f"{name}]", *sides))
        return Substitution(k, factor, terms, table, sums, claims)

    def _quadratic(self, coefficients: Sequence[Term]) -> Term:
        return join("add", (c * self._p**d for c, d in zip(coefficients, (2, 1, 0), strict=True)))

    @property
    def solution(self) -> list[Claim]:
        return [*self.formulas, *(claim for each in self.substitutions for claim in each.claims)]

    @cached_property
    def initial(self) -> list[Claim]:
        starts = ((self._r(k, ZERO), number(int(k == 0))) for k in range(self.n + 1))
        return [self.given.claim(f"initial[{k}]", *sides) for k, sides in enumerate(starts)]

    @cached_property
    def normalisation(self) -> list[Claim]:
        terms = (times(number(comb(self.n, k)), self._r(k)) for k in range(self.n + 1))
        return [self.given.claim("normalisation[sum]", join("add", terms), ONE, by=by_formula_20)]

    @property
    def sample(self) -> list[Term]:
        return [eq(rate, number(value)) for rate, value in SAMPLE.items()]

    @property
    def sample_times(self) -> list[Term]:
        return [eq(T, number(time)) for time in TIMES]

    @cached_property
    def cross_check(self) -> CrossCheck:
        """Compare (20) with a numeric solution: by state if n is small, and otherwise by level."""
        n, (fail, repair) = self.n, SAMPLE.values()
        formulas = [claim.sides[-1] for claim in self.formulas]
        if n <= LISTED:
            flips = [(s, s ^ 1 << unit) for s in range(2**n) for unit in range(n)]
            arrows = [(s, to, fail if to > s else repair) for s, to in flips]
            found = compare(
                arrows, [formulas[s.bit_count()] for s in range(2**n)], SAMPLE, T, TIMES
            )
            return CrossCheck(
                found.agrees, found.digits, tuple(found.values[2**k - 1] for k in range(n + 1))
            )
        arrows = [(k, k + 1, (n - k) * fail) for k in range(n)]
        arrows += [(k + 1, k, (k + 1) * repair) for k in range(n)]
        return compare(arrows, [f * comb(n, k) for k, f in enumerate(formulas)], SAMPLE, T, TIMES)


# Q stands for 1 - P, so that common powers divide out before anything is expanded.
_RING = sympy.ring([*sympy.symbols("P Q"), units.LAMBDA, units.MU], sympy.ZZ)
