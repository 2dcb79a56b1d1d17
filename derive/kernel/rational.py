"""Quotients of FLINT polynomials in lowest terms, with limits on their size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpz

from derive.kernel.errors import TooLarge, require

MAX_BITS = 1_000_000  # of a number
MAX_TERMS = 500_000  # of a polynomial
MAX_PRODUCTS = 50_000_000  # of terms, in one multiplication
MAX_DEGREE = 2_000  # gcds and long divisions are dense work, so they stop here
MAX_ORDER = 150  # of a determinant that is not banded
_MAX_MINORS = 300
_SHORT = 16  # terms of a quotient whose factors are worth remembering


def bits(value: fmpq) -> int:
    return value.height_bits()


def check_bits(count: int | fmpz) -> None:
    if count > MAX_BITS:
        raise TooLarge(f"a number would have over {MAX_BITS:,} bits")


def factorial_of(k: int) -> fmpq:
    check_bits(k * k.bit_length())
    return fmpq(fmpz(1).rising(k))


def _times(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if len(a) * len(b) > MAX_PRODUCTS or len(result := a * b) > MAX_TERMS:
        raise TooLarge(f"a polynomial would have over {MAX_TERMS:,} terms")
    return result


def check_power(base: fmpq_mpoly, exponent: int, most: int | None = None) -> None:
    """Refuse before the work starts, since FLINT aborts the process when memory runs out."""
    if exponent < 2 or base.is_zero():
        return
    height = max(bits(c) for c in base.coeffs()) - 1 + (len(base) - 1).bit_length()
    check_bits(max(height * exponent, exponent.bit_length() * 1000))
    terms = 1
    if len(base) > 1:
        box = prod(exponent * int(degree) + 1 for degree in base.degrees())
        terms = min(box, comb(exponent + len(base) - 1, len(base) - 1))
    heavy = terms > MAX_TERMS or terms * height * exponent > 1000 * MAX_BITS
    if heavy or exponent > (most or exponent):
        raise TooLarge("a power would be too large to expand")


def _power(base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
    check_power(base, exponent)
    return base ** (min(exponent, 1) if base.is_zero() else exponent)


def _common(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if max(a.total_degree(), b.total_degree()) <= MAX_DEGREE or a.is_zero():
        return a.gcd(b)
    return b if a == b else a.term_content().gcd(b.term_content())


@dataclass(frozen=True, slots=True)
class Ratio:
    """`top/bottom`. Every `bottom` divides a product of things that were divided by."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    @staticmethod
    def of(top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Ratio:
        if bottom is None or bottom.is_one():
            return Ratio(top, top.context().constant(1) if bottom is None else bottom)
        require(not bottom.is_zero(), "a denominator is zero")
        common = _common(top, bottom)
        common *= (bottom / common).leading_coefficient()
        return Ratio(top / common, bottom / common)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio.of(self.top + other.top, self.bottom)
        common = _common(self.bottom, other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        part = Ratio.of(_times(self.top, theirs) + _times(other.top, mine), common)
        return Ratio(part.top, _times(part.bottom, _times(mine, theirs))) if part else part

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        if self.bottom.is_one() and other.bottom.is_one():
            return Ratio(_times(self.top, other.top), self.bottom)
        one, two = Ratio.of(self.top, other.bottom), Ratio.of(other.top, self.bottom)
        top = _times(one.top, two.top)
        return Ratio.of(top) if top.is_zero() else Ratio(top, _times(one.bottom, two.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        require(other, "a denominator is zero")
        leading = other.top.leading_coefficient()
        return self * Ratio(other.bottom / leading, other.top / leading)

    def __pow__(self, exponent: int) -> Ratio:
        if exponent == 1:
            return self
        if exponent < 0:
            return Ratio.of(self.bottom, self.top) ** -exponent
        return Ratio(_power(self.top, exponent), _power(self.bottom, exponent))

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __str__(self) -> str:
        return f"{self.top} / {self.bottom}"

    def __hash__(self) -> int:
        return hash(str(self))

    def derivative(self, generator: Ratio) -> Ratio:
        place = generator.top.degrees().index(1)
        top, bottom = (Ratio.of(p.derivative(place)) for p in (self.top, self.bottom))
        return (top - self * bottom) / Ratio.of(self.bottom)

    def scalar(self, value: int | fmpz | fmpq) -> Ratio:
        """A number in the same ring."""
        return Ratio.of(self.top.context().constant(value))

    def constant(self) -> fmpq | None:
        if self.top.is_constant() and self.bottom.is_one():
            return self.top.leading_coefficient() if self else fmpq(0)
        return None

    def _divided(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if len(self.bottom) > 1 and self.top.total_degree() > MAX_DEGREE:
            raise TooLarge("a quotient would be too large to divide out")
        check_power(self.bottom, int(self.top.total_degree()) if len(self.bottom) > 2 else 0)
        return divmod(self.top, self.bottom)

    def monomials(self) -> Iterator[tuple[fmpq, Ratio]]:
        """Pairs (c, m) with m monic, such that this is the sum of all c*m."""
        whole, rest = self._divided()
        ring = self.top.context()
        for polynomial, bottom in ((whole, None), (rest, self.bottom)):
            for powers, coefficient in polynomial.terms():
                yield coefficient, Ratio.of(ring.term(exp_vec=powers), bottom)

    def offset(self) -> tuple[Ratio, int]:
        """This as a rest plus an integer, with the same rest for all that differ by an integer."""
        whole, _ = self._divided()
        shift = int(whole[(0,) * whole.context().nvars()].floor())
        return self - self.scalar(shift), shift

    def factors(self) -> tuple[tuple[Ratio, int], ...]:
        """Pairs (f, m) such that this nonzero quotient is the product of all f^m."""
        short = len(self.top) + len(self.bottom) <= _SHORT
        return _recent_factors(self) if short else self._factors()

    def _factors(self) -> tuple[tuple[Ratio, int], ...]:
        found: list[tuple[Ratio, int]] = []
        for polynomial, sign in ((self.top, 1), (self.bottom, -1)):
            most = 40 if len(polynomial) > 1 else 2**60
            if polynomial.total_degree() > most or len(polynomial) > 500:
                found.append((Ratio.of(polynomial), sign))
                continue
            content, others = polynomial.factor()
            found += [(self.scalar(-1), 1)] * (content < 0)
            for whole, side in ((abs(content.p), sign), (content.q, -sign)):
                primes = whole.factor_smooth(20) if whole.bit_length() < 400 else [(whole, 1)]
                found += [(self.scalar(prime), side * int(m)) for prime, m in primes]
            found += [(Ratio.of(factor), sign * int(m)) for factor, m in others]
        return tuple(found)


_recent_factors = lru_cache(maxsize=256)(Ratio._factors)  # equal quotients are in the same ring


def determinant(one: Ratio, rows: Sequence[dict[int, Ratio]]) -> Ratio:
    """Expansion by minors, row by row. It never divides, and it is linear on a banded matrix."""
    last_row = {column: i for i, row in enumerate(rows) for column in row}
    minors = {0: one}  # by the set of columns used so far, as a bit mask
    for i, row in enumerate(rows):
        due = sum(1 << column for column in row if last_row[column] == i)
        larger: dict[int, Ratio] = {}
        for used, minor in minors.items():
            for column, entry in row.items():
                now = used | 1 << column
                if now != used and now & due == due:
                    term = minor * (-entry if (used >> column).bit_count() % 2 else entry)
                    larger[now] = larger[now] + term if now in larger else term
        if len(larger) > _MAX_MINORS:
            return _bareiss(one, rows)
        minors = larger
    return minors.get((1 << len(rows)) - 1, one.scalar(0))


def _bareiss(one: Ratio, rows: Sequence[dict[int, Ratio]]) -> Ratio:
    """Elimination in which every division is exact, so that no pivot has to be nonzero in value."""
    if len(rows) > MAX_ORDER:
        raise TooLarge("a determinant is too large to expand")
    scale, zero, matrix = one.top, one.top * 0, []
    for row in rows:
        common = one.top
        for entry in row.values():
            common = _times(common, entry.bottom / common.gcd(entry.bottom))
        cleared = {j: _times(entry.top, common / entry.bottom) for j, entry in row.items()}
        matrix.append([cleared.get(j, zero) for j in range(len(rows))])
        scale = _times(scale, common)
    last = one.top
    while matrix:
        i = next((i for i, cells in enumerate(matrix) if not cells[0].is_zero()), None)
        if i is None:
            return Ratio.of(zero)
        pivot, *rest = matrix.pop(i)
        matrix = [
            [(_times(pivot, x) - _times(first, y)) / last for x, y in zip(cells, rest, strict=True)]
            for first, *cells in matrix
        ]
        last, scale = pivot, scale * (-1) ** i
    return Ratio.of(last, scale)
