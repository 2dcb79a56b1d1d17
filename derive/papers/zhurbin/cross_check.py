"""A numeric check of a formula with mpmath. It is not a proof, and is independent of the prover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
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

    p(t) is the sum over k of exp(-qt)*(qt)^k/k! * p(0)*P^k, where q is the largest exit rate and P
    = I + Q/q. Nothing is subtracted, so even a probability of 1e-200 keeps all its digits.
    """
    outflow = [Fraction(0)] * size
    for source, _, rate in arrows:
        outflow[source] += rate
    fastest = max(outflow)
    into = [[(state, _real(1 - outflow[state] / fastest))] for state in range(size)]
    for source, target, rate in arrows:
        into[target].append((source, _real(rate / fastest)))
    means = [_real(fastest * t) for t in times]
    weights = [mpmath.exp(-mean) for mean in means]
    vector = [mpmath.mpf(state == 0) for state in range(size)]
    totals, step = [[mpmath.mpf(0)] * size for _ in times], 0
    # Past twice the mean the weights at least halve, so the tail is below twice its first one.
    while step <= max(size, 2 * max(means)) or any(
        w * 10 ** (DIGITS + 5) > min(filter(None, total))
        for w, total in zip(weights, totals, strict=True)
    ):
        totals = [
            [p + w * v for p, v in zip(total, vector, strict=True)]
            for w, total in zip(weights, totals, strict=True)
        ]
        vector = [mpmath.fdot((vector[source], p_jump) for source, p_jump in row) for row in into]
        step += 1
        weights = [weight * mean / step for weight, mean in zip(weights, means, strict=True)]
    return totals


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
