"""Building numbers, sums and products in the form that a person would write."""

from collections.abc import Sequence
from fractions import Fraction

from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    bind,
    fresh,
    join,
    make,
    number,
    parts,
    replace,
    unbind,
    variable,
)

_DECIMALS = 10**24  # a denominator that divides this is written as a decimal
_INVERSE = "inverse_"  # the prefix in the name of a bound variable that stands for 1/h


def numeral(value: Fraction) -> Term:
    """A number: 0.101 and not 101/1000, but 1/2 and 1/3."""
    if value.denominator % 5 or _DECIMALS % value.denominator:
        return number(value)
    return Term("number", (), value) if value.numerator > 0 else -numeral(-value)


def added(terms: Sequence[Term]) -> Term:
    """A sum without zero terms. A positive term comes first, if there is one."""
    flat = [part for term in terms for part in parts(term, "add") if part != ZERO]
    first = next((i for i, term in enumerate(flat) if term.op != "neg"), 0)
    return join("add", [*flat[first : first + 1], *flat[:first], *flat[first + 1 :]])


def limit_at_zero(body: Term, h: Term) -> Term:
    """The limit as h -> 0+, written as a limit as x -> inf, with h = 1/x."""
    hint = variable(_INVERSE + h.name.rstrip("'"))
    return make("limit", bind(hint, replace(body, {h: ONE / hint})))


def from_above(limit: Term) -> tuple[Term, Term] | None:
    """Undo `limit_at_zero`: return (h, body), or None if the limit does not have that form."""
    hint = limit.args[0].label.name
    if not hint.startswith(_INVERSE):
        return None
    x, body = unbind(limit.args[0])
    h = fresh(variable(hint.removeprefix(_INVERSE).rstrip("'")), limit.free)
    plain = replace(body, {ONE / x: h})
    return None if x in plain.free else (h, plain)
