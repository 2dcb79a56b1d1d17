"""The probability of staying in one state that is left with an intensity f, which may contain t.

It is the solution of P' = -f*P with P(0) = 1 where f has an antiderivative for all t, and is
otherwise taken to be 0.
"""

from derive.kernel.chains.chain import Symbol, T, is_plain, symbols_of
from derive.kernel.cited import UNIQUENESS
from derive.kernel.derivatives import differentiated
from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import ONE, ZERO, Term, diff, eq, make, replace
from derive.kernel.theorem import Theorem, _seal, _theorem


class Survival(Symbol):
    intensity: Term


def survival(name: str, intensity: Term) -> Term:
    """The probability as a term. The name is for printing."""
    parameters = (T, *symbols_of([replace(intensity, {T: ZERO})]))
    fields = {"name": name, "kind": "at", "parameters": parameters, "shown": 1}
    return _seal(Survival, intensity=intensity, **fields)(T)


def by_integral(term: Term, integral: Term) -> tuple[Theorem, Theorem]:
    """The formula and the equation of the probability, from the integral of f from 0 to t."""
    require(is_plain(term, Survival), "not a survival probability")
    intensity, at_zero = term.label.intensity, replace(integral, {T: ZERO})
    require(term.free >= set(symbols_of([at_zero])), "the integral has a symbol of its own")
    slope = differentiated(diff(integral, T))
    gaps = NormalForm(lambda _: False).of([slope - intensity, at_zero])
    require(not any(gaps), "this is not the integral of the intensity")
    needs = conditions(intensity, integral, slope)
    require(all(T not in need.free for need in needs), "it may be undefined at some times")
    formula = eq(term, ONE if integral == ZERO else make("exp", -integral))
    equation = eq(diff(term, T), -(make("mul", intensity, term)))
    return _theorem(formula, needs, cites=UNIQUENESS), _theorem(equation, needs)
