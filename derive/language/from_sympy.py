"""Converting SymPy expressions to the kernel's terms."""

from fractions import Fraction
from functools import lru_cache
from itertools import count

import sympy
from mpmath.libmp import from_str, to_str

from derive.kernel.terms import ELEMENTARY, ONE, Term, make, number, times, variable

_MAX_BITS = 13_000  # about as much as a typed number may have


@lru_cache(maxsize=4096)
def from_sympy(expression: sympy.Expr) -> Term:
    """An expression as a term, its symbols in alphabetical order and a common minus in front."""
    if expression.is_Symbol:
        return variable(expression.name)
    if expression.is_Rational:
        return number(Fraction(expression.p, expression.q))
    if expression.is_Float:
        return number(_shortest_decimal(expression))
    if expression is sympy.E:
        return make("exp", 1)
    if expression.is_Pow:
        base, exponent = map(from_sympy, expression.args)
        if expression.exp.is_negative:
            return ONE / from_sympy(expression.base**-expression.exp)
        return make("sqrt", base) if expression.exp == sympy.S.Half else base**exponent
    if (name := type(expression).__name__) in (*ELEMENTARY, "binomial", "factorial"):
        return make(name, *map(from_sympy, expression.args))
    if not (expression.is_Mul or expression.is_Add):
        raise ValueError(f"{expression} is not supported in a formula")
    terms = sorted(map(from_sympy, expression.args), key=_alphabetical)
    if expression.is_Mul:
        return times(*terms)
    if all(term.op == "neg" for term in terms):
        return -make("add", *(term.args[0] for term in terms))
    return make("add", *sorted(terms, key=lambda term: term.op == "neg"))


def _shortest_decimal(value: sympy.Float) -> Fraction:
    """The decimal with the fewest digits that rounds to this float, at the float's precision."""
    _, _, exponent, length = value._mpf_
    if abs(exponent + length) > _MAX_BITS or length > _MAX_BITS:
        raise ValueError("a floating-point number is too large, too small or too long")
    texts = (to_str(value._mpf_, digits) for digits in count(1))
    return Fraction(next(x for x in texts if from_str(x, value._prec, "n") == value._mpf_))


def _alphabetical(term: Term) -> list[tuple[str, int, str]]:
    names = (var.name.partition("_") for var in term.free)
    return sorted((stem, len(index), index) for stem, _, index in names)
