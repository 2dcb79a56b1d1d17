"""The chance of staying in one state that is left with an intensity f, which may hold t.

It is the solution of P' = -f*P with P(0) = 1 where f has an antiderivative for all t, and is
otherwise taken to be 0.
"""

from derive.kernel.calculus import differentiated
from derive.kernel.chains.chain import Symbol, T, symbols_of
from derive.kernel.cited import UNIQUENESS
from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import ONE, ZERO, Term, diff, eq, make, replace
from derive.kernel.theorem import Theorem, _seal, _theorem


def staying(name: str, intensity: Term, integral: Term) -> tuple[Theorem, Theorem]:
    """Its formula, from the integral of f since time 0, and its equation. The name is printed."""
    at_zero = [replace(term, {T: ZERO}) for term in (intensity, integral)]
    parameters = (T, *symbols_of(at_zero))
    slope = differentiated(diff(integral, T))
    gaps = NormalForm(lambda _: False).of([slope - intensity, at_zero[1]])
    require(not any(gaps), "this is not the integral of the intensity")
    needs = conditions(intensity, integral, slope)
    require(all(T not in need.free for need in needs), "it may be undefined at some times")
    chance = _seal(Symbol, name=name, kind="at", parameters=parameters, shown=1)(T)
    formula = eq(chance, ONE if integral == ZERO else make("exp", -integral))
    equation = eq(diff(chance, T), -(make("mul", intensity, chance)))
    return _theorem(formula, needs, cites=UNIQUENESS), _theorem(equation, needs)
