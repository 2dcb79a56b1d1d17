"""The Fokker-Planck-Kolmogorov equation of a subsystem's coordinate, and what follows from it.

With the drift a, the diffusion b and the failure intensity f, the model is

    J = a*omega - (b*omega)_x/2,        omega_t = -J_x - f*omega + gamma.

The density omega is that of the paths that have not failed, and gamma is what restoration adds to
it. A subscript is a derivative. Omega, Omega_t and Gamma are antiderivatives in x of omega, omega_t
and gamma, so an integral over all x is the limit of a difference.

The solver proposes right sides. Each becomes a claim, which is checked like one in a proof file.
"""

from collections.abc import Iterator, Sequence

from derive.kernel.chains.chain import T
from derive.kernel.errors import require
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
    variable,
)
from derive.kernel.terms import replace as put
from derive.language.shapes import added
from derive.language.theory import Claim, Step
from derive.models.model import Model
from derive.models.network import Phase
from derive.verdicts.claims import Checker
from derive.verdicts.findings import Declined, Finding, unanswered
from derive.verdicts.solver_interface import NetworkSolver

X, PI = variable("x"), variable("pi")
_FIELDS = ("Omega", "omega", "omega_x", "omega_xx", "omega_t", "Omega_t", "Gamma", "gamma", "J")
MASS, DENSITY, SLOPE, CURVATURE, CHANGE, MASS_CHANGE, RESTORED, GAIN, FLUX = (
    Function(name, (X, T), False, 2)(X, T) for name in _FIELDS
)
WORKING, RESTORATION = (Function(name, (T,), False, 1)(T) for name in "PR")
_SLOPES = {MASS: DENSITY, DENSITY: SLOPE, SLOPE: CURVATURE, RESTORED: GAIN}
_SMOOTH = [forall(X, TRUE, eq(diff(field, X), slope)) for field, slope in _SLOPES.items()]
_EMPTY = dict.fromkeys((*_SLOPES, CURVATURE, GAIN, WORKING, RESTORATION), ZERO)


def _mirrored(term: Term) -> Term:
    return put(term, {X: -X})


def _far(term: Term) -> Term:
    return make("limit", bind(X, term))


def _across(antiderivative: Term) -> Term:
    return antiderivative - _mirrored(antiderivative)


def _vanishing(flux: Term) -> list[Term]:
    return [eq(_far(flux), 0), eq(_far(_mirrored(flux)), 0)]


class Density:
    def __init__(
        self,
        model: Model,
        phase: Phase,
        intensity: Term,
        signs: Sequence[Term],
        solver: NetworkSolver,
    ) -> None:
        """`signs` are the conditions under which the intensity is positive."""
        self._phase, self._intensity, self._signs, self._solver = phase, intensity, signs, solver
        given = (phase.drift, phase.diffusion, intensity, *(phase.start or ()))
        symbols = by_name(frozenset().union(*(term.free for term in given)) - {X, T})
        self._known = (*(make(">", v, 0) for v in symbols), *model.assumptions, *signs)
        self._checker, self._symbols = Checker({}, solver.search()), {*symbols, *model.symbols}

    def _found(
        self,
        key: str,
        shown: Term,
        steps: Sequence[Term],
        given: Sequence[Term],
        needs: Sequence[Term] = (),
    ) -> Finding:
        """The equation `shown`, if each of the steps follows from what is given."""
        claim = Claim(key, tuple(map(Step, steps)), self._known, tuple(given), example=_EMPTY)
        if (verdict := self._checker.check(claim)).status != "proved":
            cause = "the drift or the diffusion is not defined and smooth for all x"
            return unanswered(key, verdict.diagnosis.reason or cause)
        return Finding(
            key=key,
            verdict="proved",
            symbol=shown.args[0],
            formula=shown.args[1],
            equation=True,
            conditions=(*needs, *self._signs),
            rests_on=verdict.rests_on,
        )

    def _flux(self, density: Term) -> Term:
        return self._phase.drift * density - diff(self._phase.diffusion * density, X) / 2

    def findings(self, name: str) -> Iterator[Finding]:
        f = self._intensity
        flux, change, balance = self._solver.density_terms(self._phase, f)
        steps = [eq(self._flux(DENSITY), flux)]
        yield self._found(f"flux[{name}]", eq(FLUX, flux), steps, _SMOOTH)

        steps.append(eq(-diff(flux, X) - f * DENSITY + GAIN, change))
        yield self._found(f"density_equation[{name}]", eq(CHANGE, change), steps, _SMOOTH)

        # The equation is integrated over all x. Its left side is then P'(t) only if the derivative
        # and the integral may be exchanged, which is listed as a condition.
        whole = make("add", -flux, -(f * MASS), RESTORED)
        grouped = make("add", _mirrored(flux), -flux, -(f * _across(MASS)), _across(RESTORED))
        steps += [eq(diff(whole, X), change), eq(_far(_across(whole)), _far(grouped))]
        steps.append(eq(_far(grouped), balance))
        totals = [eq(_far(_across(MASS)), WORKING), eq(_far(_across(RESTORED)), RESTORATION)]
        given = [*_SMOOTH, *_vanishing(flux), *totals]
        needs = [*_vanishing(FLUX), eq(diff(WORKING, T), _far(_across(MASS_CHANGE)))]
        yield self._found(f"balance[{name}]", eq(diff(WORKING, T), balance), steps, given, needs)
        if self._phase.start:
            yield self._gaussian(f"density[{name}]", *self._phase.start)

    def _gaussian(self, key: str, first_mean: Term, first_variance: Term) -> Finding:
        """A solution without restoration, which is the given Gaussian density at time 0."""
        if PI in self._symbols:
            return unanswered(key, "it contains the number pi; rename the model's symbol pi")
        try:
            mean, variance, integral = parts = self._solver.gaussian(self._phase, self._intensity)
        except Declined as declined:
            return unanswered(key, str(declined))
        require(all(X not in part.free for part in parts), "this is not a Gaussian density")
        spread = added([X, *(-part for part in [mean] if part != ZERO)]) ** 2
        bell = make("exp", -(spread / (number(2) * variance)))
        decay = make("exp", -integral) if integral != ZERO else ONE
        density = decay / make("sqrt", make("mul", number(2), PI, variance)) * bell
        first = zip(parts, (first_mean, first_variance, ZERO), strict=True)
        steps = [eq(put(part, {T: ZERO}), value) for part, value in first]
        change = -diff(self._flux(density), X) - self._intensity * density
        steps.append(eq(diff(density, T), change))
        return self._found(key, eq(DENSITY, density), steps, [make(">", PI, 0), make(">=", T, 0)])
