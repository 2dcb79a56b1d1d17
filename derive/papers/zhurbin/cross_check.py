"""A numeric check of a formula with mpmath. It is not a proof, and is independent of the prover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, lcm
from typing import Any

import mpmath

from derive.kernel.terms import Term

DIGITS = 50
_GUARD = 20
_MARGIN: int = 10 ** (DIGITS + 5)  # by which the rest of a series is below each sum
Real = Any  # an mpmath number


@dataclass(frozen=True)
class CrossCheck:
    agrees: bool
    digits: int
    values: tuple[str, ...]  # of each formula at the last time


def compare(
    arrows: Sequence[tuple[int, int, Fraction]],
    formulas: Sequence[Term],
    point: Mapping[Term, Fraction],
    time: Term,
    times: Sequence[Fraction],
) -> CrossCheck:
    """Compare a formula for each state's probability with the chain solved from state 0."""
    with mpmath.workdps(DIGITS + _GUARD):
        agrees, values = True, []
        for t, solved in zip(times, _uniformised(arrows, len(formulas), times), strict=True):
            given = {var: _real(x) for var, x in {**point, time: t}.items()}
            values = [_value(formula, given) for formula in formulas]
            pairs = zip(values, solved, strict=True)
            agrees &= all(abs(mine - theirs) * 10**DIGITS <= theirs for mine, theirs in pairs)
        shown = (mpmath.nstr(v, DIGITS, strip_zeros=False, min_fixed=-4) for v in values)
        return CrossCheck(agrees, DIGITS, tuple(shown))


def _real(value: Fraction) -> Real:
    return mpmath.mpf(value.numerator) / value.denominator


def _uniformised(
    arrows: Sequence[tuple[int, int, Fraction]], size: int, times: Sequence[Fraction]
) -> list[list[Real]]:
    """The state probabilities at each time, by uniformisation.

    p(t) is exp(-qt) times the sum over k of t^k/k! * p(0)*A^k, where q is the largest exit rate and
    A = Q + qI. In a suitable unit of time A has whole entries, so the sum is kept exactly, as whole
    numbers over one denominator. Nothing is negative, and even 1e-1000 keeps all its digits.
    """
    unit = lcm(*(rate.denominator for _, _, rate in arrows))
    flows = [(source, target, int(rate * unit)) for source, target, rate in arrows]
    outflow = [0] * size
    for source, _, rate in flows:
        outflow[source] += rate
    fastest = max(outflow)
    vector = [int(state == 0) for state in range(size)]
    series = [_Series(t / unit, fastest, vector) for t in times]
    while unfinished := [each for each in series if not each.finished()]:
        after = [(fastest - rate) * v for rate, v in zip(outflow, vector, strict=True)]
        for source, target, rate in flows:
            after[target] += rate * vector[source]
        vector = after
        for each in unfinished:
            each.add(vector)
    return [each.probabilities() for each in series]


class _Series:
    """The sum up to term k for a time a/b, multiplied by b^k*k!."""

    def __init__(self, time: Fraction, fastest: int, first: list[int]) -> None:
        self._time, self._mean, self._sums, self._k = time, fastest * time, first, 0
        self._mass = 1  # the total of the last term over all states, on the same scale

    def add(self, vector: list[int]) -> None:
        self._k += 1
        old, new = self._k * self._time.denominator, self._time.numerator**self._k
        self._sums = [old * total + new * v for total, v in zip(self._sums, vector, strict=True)]
        self._mass *= int(self._mean * self._time.denominator)

    def finished(self) -> bool:
        """Past twice the mean the terms at least halve, so the rest is below the last term."""
        if self._k <= len(self._sums) or self._k <= 2 * self._mean:
            return False
        least: int = min(total for total in self._sums if total)
        return self._mass * _MARGIN <= least

    def probabilities(self) -> list[Real]:
        scale = mpmath.exp(-_real(self._mean)) / (
            self._time.denominator**self._k * factorial(self._k)
        )
        return [scale * total for total in self._sums]


def _value(term: Term, point: dict[Term, Real]) -> Real:
    if term in point:
        return point[term]
    args = [_value(arg, point) for arg in term.args]
    match term.op:
        case "number":
            return _real(Fraction(term.label))
        case "add":
            return mpmath.fsum(args)
        case "mul":
            return mpmath.fprod(args)
        case "neg":
            return -args[0]
        case "div":
            return args[0] / args[1]
        case "pow":
            return args[0] ** args[1]
        case "call":
            point[term] = _value(
                term.label.body, dict(zip(term.label.parameters, args, strict=True))
            )
            return point[term]
    return getattr(mpmath, term.op)(*args)
