"""Partial fraction decomposition of a Laplace transform N(s)/D(s).

D is factored into powers f^m of irreducible polynomials. By the Chinese remainder theorem, the
numerator over f^m is N times the inverse of D/f^m, modulo f^m. The extended Euclidean algorithm
gives that inverse. No roots are needed, so the coefficients stay rational in the model's symbols.

A polynomial in s is stored as a `Ratio` whose denominator does not contain s.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from math import factorial
from operator import mul

from flint import fmpq_mpoly

from derive.kernel.atoms import collect
from derive.kernel.chains.chain import Chain
from derive.kernel.rational import Ratio
from derive.solver.chains.root_guessing import guessed_factors

_MAX_UNAIDED_DEGREE = 24  # up to this degree, FLINT factors quickly without guessed factors


@dataclass(frozen=True)
class Mode:
    """The inverse transform of top/factor, times t^order. The factor is monic and irreducible."""

    factor: Ratio
    order: int
    top: Ratio


class PartialFractions:
    """Works on the transforms of one chain, whose denominators share their factors."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._form, self.s = chain, chain.form, chain.generator(chain.s)
        self._known: list[fmpq_mpoly] = []
        self._plans: dict[str, list[tuple[Ratio, int, Ratio | None]]] = {}

    def degree(self, polynomial: fmpq_mpoly) -> int:
        return int(polynomial.degrees()[-len(self._form.atoms)])

    def coefficients(self, value: Ratio) -> list[Ratio]:
        """The coefficients of a polynomial in s, lowest power first."""
        found = collect(value.top, [len(self._form.atoms) - 1])
        powers = range(self.degree(value.top) + 1)
        return [found.get((k,), self._form.zero) / Ratio.of(value.bottom) for k in powers]

    def factors(self, polynomial: fmpq_mpoly) -> list[tuple[Ratio, int]]:
        """The monic irreducible factors that contain s, with their multiplicities."""
        if (
            self.degree(polynomial) > _MAX_UNAIDED_DEGREE
            and not self._known
            and self._chain.symbols
        ):
            self._known = guessed_factors(self._chain)
        found, rest = [], polynomial
        for factor in self._known:
            count = 0
            while (division := divmod(rest, factor))[1].is_zero():
                rest, count = division[0], count + 1
            found += [(factor, count)] * bool(count)
        new = [(factor, int(m)) for factor, m in rest.factor()[1] if self.degree(factor) > 0]
        self._known += [factor for factor, _ in new]
        return [(Ratio.of(f) / self.coefficients(Ratio.of(f))[-1], m) for f, m in found + new]

    def remainder(self, value: Ratio, modulus: Ratio) -> Ratio:
        """The remainder of division by a polynomial in s, by pseudo-division.

        The value is first multiplied by a power of the modulus's leading coefficient. Since s comes
        first in the ring's order, FLINT's division is then the division in s.
        """
        excess = self.degree(value.top) - self.degree(modulus.top) + 1
        if excess <= 0:
            return value
        top, bottom = value.top, value.bottom
        if not (leading := self.coefficients(Ratio.of(modulus.top))[-1].top).is_constant():
            top, bottom = top * leading**excess, bottom * leading**excess
        return Ratio.of(top % modulus.top, bottom)

    def inverse(self, value: Ratio, modulus: Ratio) -> Ratio:
        """The inverse of `value` modulo `modulus`, by the extended Euclidean algorithm."""
        a, b, x, y = modulus, self.remainder(value, modulus), self._form.zero, self._form.one
        while self.degree(b.top) > 0:
            rest = self.remainder(a, b)
            a, b, x, y = b, rest, y, x - (a - rest) / b * y
        return y / b

    def _plan(self, bottom: fmpq_mpoly) -> list[tuple[Ratio, int, Ratio | None]]:
        """Each factor f^m, with the inverse of the other factors modulo f^m.

        The largest factor gets None if it is not linear: its fraction is found by subtraction.
        """
        if (key := str(bottom)) not in self._plans:
            factors = sorted(self.factors(bottom), key=lambda f: self.degree(f[0].top) * f[1])
            hardest = factors[-1][0] if self.degree(factors[-1][0].top) > 1 else None
            self._plans[key] = [
                (f, m, None if f is hardest else self.inverse(Ratio.of(bottom) / f**m, f**m))
                for f, m in factors
            ]
        return self._plans[key]

    def parts(self, value: Ratio) -> list[tuple[Ratio, int, Ratio]]:
        """(f, m, a) such that a proper fraction is the sum of all a/f^m."""
        found: list[tuple[Ratio, int, Ratio]] = []
        for factor, m, inverse in self._plan(value.bottom) if value else ():
            power = factor**m
            if inverse is None:
                top = reduce(Ratio.__sub__, (a / f**k for f, k, a in found), value) * power
            else:
                top = self.remainder(self.remainder(Ratio.of(value.top), power) * inverse, power)
            found.append((factor, m, top))
        return found

    def _of_one_root(self, factor: Ratio, m: int, top: Ratio) -> Iterator[Mode]:
        """The coefficients of the numerator in powers of a linear factor."""
        for order in reversed(range(m)):
            rest = self.remainder(top, factor)
            yield Mode(factor, order, rest / self._form.constant(factorial(order)))
            top = (top - rest) / factor

    def modes(self, value: Ratio) -> list[Mode]:
        """Split a transform into modes, whose denominators have no repeated factors.

        Multiplying a function by t applies -d/ds to its transform. So the highest power of a
        repeated factor is removed by subtracting a derivative, as in Hermite reduction.
        """
        found: list[Mode] = []
        for factor, m, top in self.parts(value):
            if m > 1 and self.degree(factor.top) == 1:
                found += self._of_one_root(factor, m, top)
                continue
            for order in reversed(range(1, m)):
                scale = reduce(mul, [factor.derivative(self.s)] * order)
                scale *= self._form.constant(factorial(order))
                simple = self.remainder(top * self.inverse(scale, factor), factor)
                found.append(Mode(factor, order, simple))
                image = simple / factor
                for _ in range(order):
                    image = -image.derivative(self.s)
                top = (top - image * factor ** (order + 1)) / factor
            found.append(Mode(factor, 0, top))
        return [mode for mode in found if mode.top]
