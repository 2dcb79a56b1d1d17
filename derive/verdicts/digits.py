"""Decimals in which every digit is right: the true value, rounded to the nearest."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from flint import arb, ctx, fmpq, fmpz

from derive.kernel.numeric import Evaluator, Unsure, Value
from derive.kernel.terms import Term, number
from derive.language.linear_forms import linear

_MAX_BITS = 300_000
_NEAR_TIE = 100  # further bits within which a value may be halfway between two decimals
_COMPARING_BITS = 5_000


def precisions(digits: int, most: int = _MAX_BITS) -> Iterator[int]:
    bits = 4 * digits + 20
    while bits <= most:
        yield bits
        bits *= 3


def decimal(low: Term, high: Term, digits: int) -> str | None:
    """The digits that all numbers between two bounds share. A formula is both of its own bounds.

    Cancellation in a formula may call for many bits. More bits do not bring two bounds closer.
    """
    for bits in islice(precisions(digits), None if high is low else 3):
        with ctx.workprec(bits + 64), suppress(Unsure):
            judge = Evaluator(steps=10**8)
            value = judge.value(low, {})
            if high is not low:
                value = arb(value).union(arb(judge.value(high, {})))
            if text := rounded(value, digits):
                return text
            close = arb(value).rel_accuracy_bits() > 4 * digits + _NEAR_TIE
            if close and (tie := rounded(value, digits + 1)):
                return _beside(tie, low if high is low else None, digits)
    return None


def _beside(tie: str, formula: Term | None, digits: int) -> str | None:
    """Round a value that is very close to a tie. If its side is not known, keep the extra digit."""
    exact = Fraction(tie)
    side = None if formula is None else sign(formula - number(exact))
    if side is None:
        return tie
    exact += side * abs(exact) / 10 ** (digits + 2)
    return rounded(fmpq(exact.numerator, exact.denominator), digits)


def sign(term: Term) -> int | None:
    """The sign of a number, or None. Like terms cancel first, as in 1/8 - exp(-10^6) - 1/8."""
    form = linear(term)
    for bits in precisions(20, _COMPARING_BITS):
        with ctx.workprec(bits), suppress(Unsure):
            judge = Evaluator(steps=10**8)
            values = [
                fmpq(c.numerator, c.denominator) * judge.value(x, {}) for x, c in form.items()
            ]
            total = sum(sorted(values, key=lambda value: isinstance(value, arb)), fmpq(0))
            if total > 0 or total < 0 or total == 0:
                return 1 if total > 0 else -1 if total < 0 else 0
    return None


def rounded(value: Value, digits: int) -> str | None:
    """None if the interval is too wide. Only a value that is exact in fewer digits gets fewer."""
    if value == 0:
        return "0"
    if value < 0:
        return (text := rounded(-value, digits)) and f"-{text}"
    if not (value > 0 and arb(value).rel_accuracy_bits() > 3 * digits):
        return None
    exponent = int((arb(value).log() / arb(10).log()).lower().floor().unique_fmpz() or 0)
    ten = fmpq(10) if isinstance(value, fmpq) else arb(10)
    while True:
        scaled = value * ten ** (digits - 1 - exponent)
        if (whole := _nearest(scaled)) is None:
            return None
        if whole < fmpz(10) ** digits:
            text = str(whole)
            return _placed(text.rstrip("0") if scaled == whole else text, exponent, digits)
        exponent += 1


def _nearest(scaled: Value) -> fmpz | None:
    below = (scaled + fmpq(1, 2)).floor()
    return below.unique_fmpz() if isinstance(below, arb) else below


def _placed(text: str, exponent: int, digits: int) -> str:
    if not -5 <= exponent < digits:
        return f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent}"
    text = "0" * -exponent + text.ljust(exponent + 1, "0")
    point = max(exponent, 0) + 1
    return f"{text[:point]}.{text[point:]}".rstrip(".")
