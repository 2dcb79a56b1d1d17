"""Writing a polynomial as a term, in the order and form in which it is printed."""

from collections.abc import Sequence

from derive.kernel.terms import ZERO, Term, join, parts, power, times


def scaled(coefficient: Term, *others: Term) -> Term:
    """A product with a single division sign: 3*r*t/2, and not 3*r/2*t."""
    if coefficient.op == "neg":
        return -scaled(coefficient.args[0], *others)
    if coefficient.op == "div":
        return times(coefficient.args[0], *others) / coefficient.args[1]
    return times(coefficient, *others)


def polynomial(coefficients: Sequence[Term], var: Term) -> Term:
    """A polynomial in descending powers, from coefficients listed with the lowest power first."""
    terms = [scaled(c, power(var, k)) for k, c in enumerate(coefficients) if c != ZERO]
    return join("add", (part for term in reversed(terms) for part in parts(term, "add")))
