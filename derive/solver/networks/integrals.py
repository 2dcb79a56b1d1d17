"""Integrals of intensities that are sums of terms c*t^k*exp(-b*t). The kernel checks them.

For b = 0 the integral from 0 to t is c*t^(k+1)/(k+1). Otherwise, integration by parts gives
c*k!/b^(k+1) * (1 - exp(-b*t)*S), where S is the sum of (b*t)^m/m! for m = 0..k.
"""

from fractions import Fraction
from math import factorial

from derive.kernel.chains.chain import T
from derive.kernel.chains.laplace import Expansion
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, ZERO, Term, by_name, join, make, power, times
from derive.language.linear_forms import constant
from derive.language.shapes import added, numeral
from derive.polynomial_terms import scaled
from derive.prover.polynomials import multiplied_out
from derive.solver.chains.inverse_laplace import written

MAX_POWER = 100  # of t
Piece = tuple[Ratio, int, Ratio]  # (c, k, b) for c*t^k*exp(-b*t)


def _pieces(intensity: Term) -> tuple[NormalForm, list[Piece]]:
    form = NormalForm(lambda _: False)
    form.of(by_name(intensity.free - {T}))
    expansion, found = Expansion(intensity, form), []
    for c, k, b, wave in expansion:
        if wave:
            raise Refusal("an oscillating intensity is not supported")
        if k > MAX_POWER:
            raise TooLarge(f"a power of t is over {MAX_POWER}")
        found.append((c / expansion.bottom, k, b))
    return form, sorted(found, key=lambda piece: (bool(piece[2]), str(piece[2]), piece[1]))


def is_integrable(intensity: Term) -> bool:
    try:
        _pieces(intensity)
    except TooLarge:
        raise
    except Refusal:
        return False
    return True


def gathered(intensity: Term) -> tuple[Term, Term]:
    """An intensity with its like terms gathered, and its integral from 0 to t."""
    if (value := constant(intensity)) is not None:
        return (plain := numeral(Fraction(value))), scaled(plain, T) if value else ZERO
    form, pieces = _pieces(intensity)
    terms = [scaled(_coefficient(form, c), power(T, k), _decay(form, b)) for c, k, b in pieces]
    return added(terms), added([_integral(form, *piece) for piece in pieces])


def _coefficient(form: NormalForm, c: Ratio) -> Term:
    """Write a coefficient. A sum of intensities is not factored."""
    return multiplied_out(form, c.top) if c.bottom.is_one() and len(c.top) > 1 else written(form, c)


def _decay(form: NormalForm, b: Ratio) -> Term:
    return make("exp", scaled(written(form, -b), T)) if b else ONE


def _integral(form: NormalForm, c: Ratio, k: int, b: Ratio) -> Term:
    if not b:
        return scaled(_coefficient(form, c / form.constant(k + 1)), power(T, k + 1))
    series = (
        scaled(written(form, b**m / form.constant(factorial(m))), power(T, m)) for m in range(k + 1)
    )
    rest = times(join("add", series), _decay(form, b))
    factor = written(form, c * form.constant(factorial(k)) / b ** (k + 1))
    return scaled(factor.args[0], rest - 1) if factor.op == "neg" else scaled(factor, ONE - rest)
