"""A numeric check of a formula with mpmath. It is not a proof, and is independent of the prover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from math import ceil
from operator import add, mul
from typing import Any

import mpmath

from derive.kernel.terms import Term

DIGITS = 50
_GUARD = 20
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
        for t in times:
            given = {var: _real(x) for var, x in {**point, time: t}.items()}
            values = [_value(formula, given) for formula in formulas]
            pairs = zip(values, _uniformised(arrows, len(formulas), t), strict=True)
            agrees &= all(abs(mine - theirs) * 10**DIGITS <= theirs for mine, theirs in pairs)
        shown = (mpmath.nstr(v, DIGITS, strip_zeros=False, min_fixed=-4) for v in values)
        return CrossCheck(agrees, DIGITS, tuple(shown))


def _real(value: Fraction) -> Real:
    return mpmath.mpf(value.numerator) / value.denominator


def _uniformised(
    arrows: Sequence[tuple[int, int, Fraction]], size: int, time: Fraction
) -> list[Real]:
    """The state probabilities at a time t, by uniformisation.

    p(t) is exp(-qt) times the sum over k of p(0)*(tA)^k/k!, where q is the largest exit rate and
    A = Q + qI. Nothing is negative, so even 1e-1000 keeps all its digits. Past k = 2qt the terms'
    totals at least halve, so the rest of the series is below the total of the last term.
    The series is summed with `decimal`, whose arithmetic is much faster than mpmath's.
    """
    outflow = [Fraction(0)] * size
    for source, _, rate in arrows:
        outflow[source] += rate * time
    mean = max(outflow)
    with localcontext(Context(DIGITS + _GUARD)):
        stays = [_decimal(mean - rate) for rate in outflow]
        flows = [(source, target, _decimal(rate * time)) for source, target, rate in arrows]
        sums = term = [Decimal(state == 0) for state in range(size)]
        k, least, total = 0, max(size, ceil(2 * mean)), Decimal(1)
        while k <= least or total.scaleb(DIGITS + 5) > min(s for s in sums if s):
            after = list(map(mul, stays, term))
            for source, target, flow in flows:
                after[target] += flow * term[source]
            k += 1
            term, total = [x / k for x in after], total * _decimal(mean) / k
            sums = list(map(add, sums, term))
    scale = mpmath.exp(-_real(mean))
    return [scale * mpmath.mpf(str(each)) for each in sums]


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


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
