"""The Fokker-Planck-Kolmogorov equation of a subsystem's coordinate, and what follows from it.

The density omega is that of the paths that are still in the structure, and gamma is what
restoration adds to it. A subscript is a derivative. Omega and Gamma are antiderivatives in x, so an
integral over all x is the limit of a difference.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from derive.kernel.calculus import differentiated
from derive.kernel.chains.chain import T
from derive.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Function,
    Term,
    bind,
    by_name,
    diff,
    eq,
    forall,
    make,
    number,
    times,
    variable,
)
from derive.kernel.terms import replace as put
from derive.language.shapes import added, scaled
from derive.language.theory import Claim, Step
from derive.models.model import Model, Phase
from derive.prover.polynomials import simplified
from derive.verdicts.claims import Checker
from derive.verdicts.findings import Finding, undecided

X, PI = variable("x"), variable("pi")
_FIELDS = ("Omega", "omega", "omega_x", "omega_xx", "omega_t", "Gamma", "gamma", "J")
MASS, DENSITY, SLOPE, CURVATURE, CHANGE, RESTORED, GAIN, FLUX = (
    Function(name, (X, T), False, 2)(X, T) for name in _FIELDS
)
CHANCE, RESTORATION = (Function(name, (T,), False, 1)(T) for name in "PR")
_SLOPES = {MASS: DENSITY, DENSITY: SLOPE, SLOPE: CURVATURE, RESTORED: GAIN}
_EMPTY = dict.fromkeys((*_SLOPES, CURVATURE, GAIN, CHANCE, RESTORATION), ZERO)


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


def _mirrored(term: Term) -> Term:
    return put(term, {X: -X})


def _far(term: Term) -> Term:
    return make("limit", bind(X, term))


class Density:
    """`intensity` is that of absorption, and `integral` its integral since time 0."""

    def __init__(self, model: Model, phase: Phase, intensity: Term, integral: Term) -> None:
        self._phase, self._intensity, self._integral = phase, intensity, integral
        given = (phase.drift, phase.diffusion, intensity, *(phase.start or ()))
        symbols = by_name(frozenset().union(*(term.free for term in given)) - {X, T})
        self._known = (*(make(">", v, 0) for v in symbols), *model.assumptions, *model.unsigned)
        self._checker = Checker({})

    def _found(
        self,
        key: str,
        shown: Term,
        steps: Sequence[Term],
        given: Sequence[Term],
        needs: Sequence[Term] = (),
    ) -> Finding:
        """The finding `shown`, if each of the links follows from what is given."""
        claim = Claim(key, tuple(map(Step, steps)), self._known, tuple(given), example=_EMPTY)
        if (verdict := self._checker.check(claim)).status != "proved":
            cause = "the drift or the diffusion is not defined and smooth for all x"
            return undecided(key, verdict.reason or cause)
        found = Finding(key=key, conditions=tuple(needs), rests_on=verdict.rests_on)
        return replace(found, symbol=shown.args[0], formula=shown.args[1], equation=True)

    def findings(self, name: str) -> Iterator[Finding]:
        a, b, f = self._phase.drift, self._phase.diffusion, self._intensity
        smooth = [forall(X, TRUE, eq(diff(field, X), slope)) for field, slope in _SLOPES.items()]
        flux = _combined({DENSITY: a - _slope(b) / 2, SLOPE: -b / 2})
        step = eq(a * DENSITY - diff(b * DENSITY, X) / 2, flux)
        yield self._found(f"flux[{name}]", eq(FLUX, flux), [step], smooth)

        weights = {CURVATURE: b / 2, SLOPE: _slope(b) - a}
        change = _combined(weights | {DENSITY: _slope(_slope(b)) / 2 - _slope(a) - f, GAIN: ONE})
        step = eq(-diff(flux, X) - f * DENSITY + GAIN, change)
        yield self._found(f"density_equation[{name}]", eq(CHANGE, change), [step], smooth)

        whole = make("add", -flux, -(f * MASS), RESTORED)
        across = {field: make("add", field, -_mirrored(field)) for field in (MASS, RESTORED)}
        ends = [eq(_far(flux), 0), eq(_far(_mirrored(flux)), 0)]
        totals = [eq(_far(across[MASS]), CHANCE), eq(_far(across[RESTORED]), RESTORATION)]
        grouped = make("add", _mirrored(flux), -flux, -(f * across[MASS]), across[RESTORED])
        balance = _combined({RESTORATION: ONE, CHANCE: -f})
        steps = [eq(diff(whole, X), change), eq(_far(whole - _mirrored(whole)), _far(grouped))]
        steps.append(eq(_far(grouped), balance))
        needs = [eq(_far(FLUX), 0), eq(_far(_mirrored(FLUX)), 0)]
        shown = eq(diff(CHANCE, T), balance)
        yield self._found(f"balance[{name}]", shown, steps, [*smooth, *ends, *totals], needs)
        if self._phase.start:
            yield from self._gaussian(name, *self._phase.start)

    def _gaussian(self, name: str, first_mean: Term, first_variance: Term) -> Iterator[Finding]:
        """Without restoration, a drift that is linear in x keeps a Gaussian one."""
        key, a, b = f"density[{name}]", self._phase.drift, self._phase.diffusion
        pull, push = simplified(-_slope(a)), simplified(put(a, {X: ZERO}))
        if not {X, T}.isdisjoint(pull.free | push.free | b.free):
            yield undecided(key, "a Gaussian needs a drift that is linear in x, and constants")
            return
        mean, variance = (
            _relaxed(first_mean, pull, push),
            _relaxed(first_variance, number(2) * pull, b),
        )
        spread = added([X, *(-part for part in [mean] if part != ZERO)]) ** 2
        bell = make("exp", -(spread / (number(2) * variance)))
        decay = make("exp", -self._integral) if self._integral != ZERO else ONE
        density = decay / make("sqrt", make("mul", number(2), PI, variance)) * bell
        flux = a * density - diff(b * density, X) / 2
        steps = [eq(put(mean, {T: ZERO}), first_mean), eq(put(variance, {T: ZERO}), first_variance)]
        steps.append(eq(diff(density, T), -diff(flux, X) - self._intensity * density))
        given = [make(">", PI, 0), make(">=", T, 0)]
        yield self._found(key, eq(DENSITY, density), steps, given)


def _relaxed(first: Term, rate: Term, source: Term) -> Term:
    """The solution of y' = source - rate*y."""
    if (rate := simplified(rate)) == ZERO:
        return added([first, scaled(source, T) if source != ZERO else ZERO])
    decay = make("exp", scaled(simplified(-rate), T))
    last = simplified(source / rate)
    rest = times(last, ONE - decay) if last != ZERO else ZERO
    return added([times(first, decay) if first != ZERO else ZERO, rest])
