"""Converting SymPy expressions to the kernel's terms."""

from fractions import Fraction
from functools import lru_cache

import sympy

from derive.kernel.terms import ELEMENTARY, ONE, Term, make, number, times, variable


@lru_cache(maxsize=4096)
def from_sympy(expression: sympy.Expr) -> Term:
    """An expression as a term, its symbols in alphabetical order and a common minus in front."""
    if expression.is_Symbol:
        return variable(expression.name)
    if expression.is_Rational:
        return number(Fraction(expression.p, expression.q))
    if expression.is_Float:  # a double stands for the decimal that it prints as
        return number(
            Fraction(repr(float(expression)) if expression._prec <= 53 else str(expression))
        )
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


def _alphabetical(term: Term) -> list[tuple[str, int, str]]:
    names = (var.name.partition("_") for var in term.free)
    return sorted((stem, len(index), index) for stem, _, index in names)
