"""The Fokker-Planck-Kolmogorov equation in expanded form, and its Gaussian solution.

With the drift a, the diffusion b and the failure intensity f, the density p(x, t) satisfies dp/dt =
-d(a*p)/dx + (1/2)*d^2(b*p)/dx^2 - f*p + gain. `expanded` applies the product rule, and collects the
coefficients of p, dp/dx and d^2p/dx^2.
"""

from collections.abc import Mapping

from derive.kernel.chains.chain import T
from derive.kernel.derivatives import differentiated
from derive.kernel.terms import ONE, ZERO, Term, diff, make, number, times
from derive.kernel.terms import replace as put
from derive.language.shapes import added
from derive.models.network import Phase
from derive.polynomial_terms import scaled
from derive.prover.polynomials import simplified
from derive.verdicts.findings import Declined
from derive.verdicts.networks.density import (
    CURVATURE,
    DENSITY,
    GAIN,
    RESTORATION,
    SLOPE,
    WORKING,
    X,
)
from derive.verdicts.solver_interface import DensityTerms, Gaussian


def _slope(term: Term) -> Term:
    return simplified(differentiated(diff(term, X)))


def _combined(weights: Mapping[Term, Term]) -> Term:
    plain = ((simplified(weight), field) for field, weight in weights.items())
    return added(
        [
            scaled(weight, ONE) * field if weight.op == "div" else times(weight, field)
            for weight, field in plain
            if weight != ZERO
        ]
    )


def expanded(phase: Phase, intensity: Term) -> DensityTerms:
    a, b, f = phase.drift, phase.diffusion, intensity
    own = _slope(_slope(b)) / 2 - _slope(a) - f
    return DensityTerms(
        flux=_combined({DENSITY: a - _slope(b) / 2, SLOPE: -b / 2}),
        change=_combined({CURVATURE: b / 2, SLOPE: _slope(b) - a, DENSITY: own, GAIN: ONE}),
        balance=_combined({RESTORATION: ONE, WORKING: -f}),
    )


def gaussian(phase: Phase, integral: Term) -> Gaussian:
    """The Gaussian density of an Ornstein-Uhlenbeck process, whose drift is push - pull*x.

    Its mean m and variance v satisfy m' = push - pull*m and v' = diffusion - 2*pull*v.
    """
    assert phase.start
    pull, push = simplified(-_slope(phase.drift)), simplified(put(phase.drift, {X: ZERO}))
    if not {X, T}.isdisjoint(pull.free | push.free | phase.diffusion.free):
        raise Declined(
            "a Gaussian density needs a drift that is linear in x, and constant coefficients"
        )
    mean, variance = phase.start
    return Gaussian(
        _linear_ode_solution(mean, pull, push),
        _linear_ode_solution(variance, number(2) * pull, phase.diffusion),
        integral,
    )


def _linear_ode_solution(first: Term, rate: Term, source: Term) -> Term:
    """The solution of y' = source - rate*y with y(0) = first."""
    if (rate := simplified(rate)) == ZERO:
        return added([first, scaled(source, T) if source != ZERO else ZERO])
    decay = make("exp", scaled(simplified(-rate), T))
    last = simplified(source / rate)
    rest = times(last, ONE - decay) if last != ZERO else ZERO
    return added([times(first, decay) if first != ZERO else ZERO, rest])
