"""Sums over roots as a reader meets them: with the polynomial, its derivative and a variable."""

from collections.abc import Callable, Sequence

from derive.kernel.terms import ONE, Function, Term, literal, make, number, parts, times, variable
from derive.language.shapes import numeral, polynomial

_SLOTS = tuple(map(variable, "abc"))
ROOTSUM = Function("rootsum", _SLOTS, False, 3)  # of the term, the variable and the polynomial
DISCRIMINANT = Function("discriminant", _SLOTS[:2], False, 2)  # of the polynomial and the variable

Abbreviate = Callable[[Term, Term, Term], tuple[Term, Term]]


def spelt(term: Term, abbreviate: Abbreviate = lambda p, slope, _: (p, slope)) -> Term:
    """A `rootsum` or a `discriminant` as a call. The polynomial may be given a name."""
    taken = {var.name for var in term.free}
    r = variable(
        next(name for name in ("r", "z", "w", f"r{'_r' * len(taken)}") if name not in taken)
    )
    degree = len(term.args) // 2 if term.op == "rootsum" else len(term.args)
    p = [*term.args[len(term.args) - degree :], ONE]
    whole, slope = abbreviate(polynomial(p, r), polynomial(_differentiated(p), r), r)
    if term.op == "discriminant":
        return DISCRIMINANT(whole, r)
    top = polynomial(term.args[1 : degree + 1], r)
    return ROOTSUM(top / slope * make("exp", times(r, term.args[0])), r, whole)


def _differentiated(p: Sequence[Term]) -> list[Term]:
    return [_multiple(k, c) for k, c in enumerate(p) if k]


def _multiple(k: int, term: Term) -> Term:
    if term.op in ("neg", "div"):
        return make(term.op, _multiple(k, term.args[0]), *term.args[1:])
    first, *rest = parts(term, "mul")
    value = literal(first)
    return times(number(k), term) if value is None else times(numeral(k * value), *rest)
