"""Sums over the roots of a polynomial, in the form in which they are printed.

The kernel stores only coefficients. A reader sees the sum of q(r)/p'(r)*exp(r*t) over p(r) = 0.
"""

from collections.abc import Callable, Sequence

from derive.kernel.terms import ONE, Function, Term, literal, make, number, parts, times, variable
from derive.language.shapes import numeral
from derive.polynomial_terms import polynomial

_PARAMETERS = tuple(map(variable, "abc"))
# These are called as rootsum(summand, variable, polynomial) and discriminant(polynomial, variable).
ROOTSUM = Function("rootsum", _PARAMETERS, False, 3)
DISCRIMINANT = Function("discriminant", _PARAMETERS[:2], False, 2)

Abbreviate = Callable[[Term, Term, Term], tuple[Term, Term]]


def spelt(term: Term, abbreviate: Abbreviate = lambda p, derivative, _: (p, derivative)) -> Term:
    """A `rootsum` or `discriminant` term as a call with an explicit polynomial and variable.

    `abbreviate` gets p, p' and the variable, and returns what to print for p and p'.
    """
    taken = {var.name for var in term.free}
    r = variable(
        next(name for name in ("r", "z", "w", f"r{'_r' * len(taken)}") if name not in taken)
    )
    degree = len(term.args) // 2 if term.op == "rootsum" else len(term.args)
    p = [*term.args[len(term.args) - degree :], ONE]
    denominator, derivative = abbreviate(polynomial(p, r), polynomial(_differentiated(p), r), r)
    if term.op == "discriminant":
        return DISCRIMINANT(denominator, r)
    top = polynomial(term.args[1 : degree + 1], r)
    return ROOTSUM(top / derivative * make("exp", times(r, term.args[0])), r, denominator)


def _differentiated(p: Sequence[Term]) -> list[Term]:
    return [_multiple(k, c) for k, c in enumerate(p) if k]


def _multiple(k: int, term: Term) -> Term:
    if term.op in ("neg", "div"):
        return make(term.op, _multiple(k, term.args[0]), *term.args[1:])
    first, *rest = parts(term, "mul")
    value = literal(first)
    return times(number(k), term) if value is None else times(numeral(k * value), *rest)
