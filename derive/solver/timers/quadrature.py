"""Expected values over a timer's distribution, by adaptive Gauss-Legendre quadrature.

After a change of variable t = time(z), E[f(t)] is the integral of f(time(z))*weight(z), divided by
the integral of weight(z). Both are summed over intervals (panels) that go outwards from z = 0. A
panel is halved until mpmath's error estimate is small. The error is only estimated, so these values
are never reported as proved.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
from flint import arb, ctx, fmpq

from derive.kernel.chains import timers
from derive.kernel.chains.chain import T
from derive.kernel.chains.enclosure import dyadic
from derive.kernel.chains.timers import means_in
from derive.kernel.numeric import Evaluator, Unsure
from derive.kernel.terms import Term, replace, variable
from derive.models.graph import Timer
from derive.verdicts.digits import precisions, rounded

Real = Any  # an mpmath number
_GUARD = 20  # bits
_MAX_PANELS = 60  # on each side
_MAX_HALVINGS = 12


@dataclass(frozen=True)
class _Shape:
    """A distribution in a variable z in which its bulk is near 0, and about 1 wide.

    Near the smallest time, z is a logarithmic scale, so that fast changes there are not missed.
    """

    time: Callable[[Real], Real]
    weight: Callable[[Real], Real]  # the density, up to a factor


def _bell(z: Real) -> Real:
    return mpmath.exp(-z * z / 2)


def _shape(law: str, a: Real, b: Real) -> _Shape:
    exp, sigmoid = mpmath.exp, mpmath.sigmoid
    match law:
        case "weibull":
            return _Shape(lambda z: b * exp(z / a), lambda z: exp(z - exp(z)))
        case "lognormal":
            return _Shape(lambda z: exp(a + b * z), _bell)
        case "uniform":
            return _Shape(lambda z: a + (b - a) * sigmoid(z), lambda z: sigmoid(z) * sigmoid(-z))
        case "normal":
            middle = max(a / b, 0)

            def time(z: Real) -> Real:
                return b * mpmath.log1p(exp(middle + z))

            return _Shape(time, lambda z: _bell((time(z) - a) / b) * sigmoid(middle + z))
    width = 1 / mpmath.sqrt(max(a, 1))
    return _Shape(
        lambda z: a / b * exp(width * z), lambda z: exp(a * (width * z + 1 - exp(width * z)))
    )


def _panel(
    f: Callable[[Real], Real], a: Real, b: Real, floor: Real, depth: int
) -> tuple[Real, Real]:
    """An integral and its error. mpmath's tolerance is absolute, so the function is scaled."""
    scale = max(floor, *(abs(f(x)) for x in (a, (a + b) / 2, b))) or 1
    value, error = mpmath.quad(
        lambda z: f(z) / scale, sorted([a, b]), method="gauss-legendre", error=True, maxdegree=6
    )
    if error < mpmath.eps * 2**_GUARD:
        return value * scale, error * scale
    if depth == _MAX_HALVINGS:
        raise Unsure("numerical integration does not converge")
    halves = [_panel(f, end, (a + b) / 2, scale, depth + 1) for end in (a, b)]
    return halves[0][0] + halves[1][0], halves[0][1] + halves[1][1]


def _integral(f: Callable[[Real], Real]) -> arb:
    """Integrate over all z, in ever wider panels from 0, until a panel adds almost nothing."""
    total = error = mpmath.mpf(0)
    for sign in (-1, 1):
        near = mpmath.mpf(0)
        for _ in range(_MAX_PANELS):
            far = near + sign * max(min(abs(near), 6), abs(near) / 3, 2)
            part, part_error = _panel(f, near, far, abs(total), 0)
            total, error, near = total + part, error + part_error, far
            if abs(part) < abs(total) * mpmath.eps and abs(f(far)) <= abs(part):
                break
        else:
            raise Unsure("numerical integration does not converge")
    return arb(_to_interval(total), _to_interval(error + abs(total) * mpmath.eps * 2**_GUARD))


def _to_interval(x: Real) -> arb:
    sign, mantissa, exponent, _ = x._mpf_
    return arb((int(-mantissa if sign else mantissa), int(exponent)))


def _real(x: fmpq | arb) -> Real:
    return mpmath.mpf(tuple(map(int, arb(x).mid().man_exp())))


class Quadrature:
    """Evaluates terms that contain expected values, at Arb's current precision."""

    def __init__(self, given: Mapping[timers.Timer, Timer]) -> None:
        self._given, self._mean = given, cache(self._integrated)

    def suits(self, term: Term) -> bool:
        used = [self._given[mean.label.timer] for mean in means_in(term)]
        return not any(t.law == "any" or any(x.free for x in t.parameters) for t in used)

    def value(self, term: Term) -> arb:
        names = {mean: variable(f"?{i}") for i, mean in enumerate(means_in(term))}
        point = {name: self._mean(mean, ctx.prec) for mean, name in names.items()}
        return arb(Evaluator(steps=10**8).value(replace(term, names), point))

    def _integrated(self, mean: Term, bits: int) -> arb:
        timer, judge = self._given[mean.label.timer], Evaluator(steps=10**9)
        body = replace(mean.label.body, dict(zip(mean.label.parameters, mean.args, strict=True)))
        with mpmath.workprec(bits):
            first, second = (_real(judge.value(x, {})) for x in timer.arguments)
            shape = _shape(timer.law, first, second)

            def integrand(z: Real) -> Real:
                with ctx.workprec(2 * bits):  # extra bits, since digits cancel for small t
                    value = judge.value(body, {T: _to_interval(shape.time(z))})
                return _real(value) * shape.weight(z)

            return _integral(integrand) / _integral(shape.weight)


_MAX_ESTIMATED = 1_200  # bits


def estimate(compute: Callable[[], list[arb]], digits: int) -> list[tuple[str, Term, Term]] | None:
    """Raise the precision until every value has `digits` digits. Returns those and the bounds."""
    for bits in precisions(digits + 8, _MAX_ESTIMATED):
        with ctx.workprec(bits), suppress(Unsure):
            intervals = compute()
            if all(texts := [rounded(interval, digits) or "" for interval in intervals]):
                pairs = zip(texts, intervals, strict=True)
                return [(text, dyadic(x.lower()), dyadic(x.upper())) for text, x in pairs]
    return None
