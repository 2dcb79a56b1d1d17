"""Sums and products in the shapes that an author gives them."""

from collections.abc import Sequence
from fractions import Fraction

from derive.kernel.terms import ZERO, Term, join, number, parts, power, times

_DECIMALS = 10**24  # a denominator that divides this is written as a decimal


def numeral(value: Fraction) -> Term:
    """A number: 0.101 and not 101/1000, but 1/2 and 1/3."""
    if value.denominator % 5 or _DECIMALS % value.denominator:
        return number(value)
    size = Term("number", (), abs(value))
    return -size if value < 0 else size


def added(terms: Sequence[Term]) -> Term:
    """A sum without its zeros, which starts with a plus if it has one."""
    flat = [part for term in terms for part in parts(term, "add") if part != ZERO]
    first = next((i for i, term in enumerate(flat) if term.op != "neg"), 0)
    return join("add", [*flat[first : first + 1], *flat[:first], *flat[first + 1 :]])


def scaled(coefficient: Term, *others: Term) -> Term:
    """A product with a single stroke: 3*r*t/2, and not 3*r/2*t."""
    if coefficient.op == "neg":
        return -scaled(coefficient.args[0], *others)
    if coefficient.op == "div":
        return times(coefficient.args[0], *others) / coefficient.args[1]
    return times(coefficient, *others)


def polynomial(coefficients: Sequence[Term], var: Term) -> Term:
    """From its coefficients, lowest power first, in falling powers."""
    terms = [scaled(c, power(var, k)) for k, c in enumerate(coefficients) if c != ZERO]
    return join("add", (part for term in reversed(terms) for part in parts(term, "add")))
