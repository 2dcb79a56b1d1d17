"""Putting values into a term, and tidying it as an author would.

With k = 2, the term a(k)*s^(k - 1)*x^(n - k + 1) becomes a(2)*s*x^(n - 1). Only the parts in which
something was substituted are tidied, so the rest stays as it was written. No rule changes the
value of a term where the term is defined.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import prod

from flint import fmpq

from derive.kernel.errors import Refusal
from derive.kernel.numeric import SIGNS, Evaluator
from derive.kernel.terms import (
    COMPARISONS,
    ONE,
    ZERO,
    Term,
    bind,
    is_integer,
    join,
    literal,
    make,
    number,
    parts,
    subterms,
    times,
    unbind,
)
from derive.language.linear_forms import constant, linear
from derive.language.shapes import added

_LARGEST = 10**6  # a larger number, such as 2^100, is not written in digits
_STEPS = 5_000


def rebuilt(
    term: Term, change: Callable[[Term], Term], taken: frozenset[Term] = frozenset()
) -> Term:
    """A term with each argument changed. A bound variable gets a name that is not `taken`."""
    if term.op == "bind":
        var, body = unbind(term, taken)
        return Term("bind", bind(var, change(body)).args, term.label)
    return Term(term.op, tuple(map(change, term.args)), term.label)


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    taken = frozenset(values).union(*(value.free for value in values.values()))

    def change(part: Term) -> Term:
        if part.free.isdisjoint(values):
            return part
        if part.op == "variable":
            return values[part]
        if part.op == "if" and (holds := truth(change(part.args[0]))) is not None:
            return change(part.args[1 if holds else 2])
        return tidied(rebuilt(part, change, taken))

    return change(term)


def truth(condition: Term) -> bool | None:
    """Whether a condition holds, if its form shows that."""
    if condition.op in ("and", "or"):
        truths, decisive = set(map(truth, condition.args)), condition.op == "or"
        return decisive if decisive in truths else None if None in truths else not decisive
    if condition.op not in COMPARISONS:
        return None
    excess = constant(as_number(condition.args[0]) - as_number(condition.args[1]))
    return None if excess is None else (excess > 0) - (excess < 0) in SIGNS[condition.op]


def value_of(term: Term, steps: int = _STEPS) -> Fraction | None:
    """The value of a term without variables, if it is rational and is found quickly."""
    with suppress(Refusal, RecursionError):
        if not term.free and isinstance(value := Evaluator(steps=steps).value(term, {}), fmpq):
            return Fraction(int(value.p), int(value.q))
    return None


def as_number(term: Term) -> Term:
    """An index or a limit: in digits, if it is a whole number that is not too large."""
    value = value_of(term)
    return (
        term if value is None or abs(value) >= _LARGEST or value.denominator > 1 else number(value)
    )


def count(first: Term, last: Term) -> int | None:
    """How many integers there are from first to last, if the form shows that."""
    gap = constant(as_number(last) - as_number(first))
    return None if gap is None else max(int(gap) + 1, 0)


def tidied(term: Term) -> Term:
    args = term.args
    match term.op:
        case "add":
            return _sum(args)
        case "neg":
            return ZERO if args[0] == ZERO else times(-ONE, args[0])
        case "mul":
            return _product(args)
        case "div" if args[0] == ZERO or args[1] == ONE:
            return args[0]
        case "pow" if args[1] in (ZERO, ONE) or args[0] == ONE:
            return ONE if args[1] == ZERO else args[0]
        case "pow" if _whole(args[0]) is not None and args[1].op == "number":
            return as_number(term)
        case "exp" if args[0] == ZERO:
            return ONE
        case "sum" | "product" if count(*args[1:]) == 0:
            return ZERO if term.op == "sum" else ONE
        case "sum" | "product":
            return make(term.op, args[0], *map(as_number, args[1:]))
        case "call":
            pairs = zip(term.label.parameters, args, strict=True)
            return Term(
                "call", tuple(as_number(x) if is_integer(p) else x for p, x in pairs), term.label
            )
    return term


def _product(factors: Sequence[Term]) -> Term:
    if ZERO in factors:
        return ZERO
    product = times(*factors)
    negative = product.op == "neg"
    each = parts(product.args[0] if negative else product, "mul")
    rest = [factor for factor in each if factor.op != "number" or not is_integer(factor)]
    coefficient = prod(factor.label for factor in each if factor not in rest)
    return times(number(-coefficient if negative else coefficient), *rest)


def _sum(terms: Sequence[Term]) -> Term:
    """Add up numbers that stand side by side, so that n - (k - 1) + 1 becomes n - (k - 2)."""
    found: list[Term] = []
    for term in (part for each in terms for part in parts(each, "add")):
        value = _whole(term)
        if value is not None and found and (merged := _increased(found[-1], value)) is not None:
            found[-1:] = [part for part in parts(merged, "add") if part != ZERO]
        elif term != ZERO:
            found.append(term)
    total = join("add", found)
    form = linear(total)
    lost = any(part.op == "variable" and part not in form for part in found + _subtracted(found))
    if is_integer(total) and (lost or form.keys() <= {ONE}):  # as in n - (n + 1) + 1
        return collected(total)
    return total


def collected(term: Term) -> Term:
    """A sum with its like terms added up, and its number last."""
    ordered = sorted(linear(term).items(), key=lambda pair: pair[0] == ONE)
    return added([times(number(c), part) for part, c in ordered])


def _subtracted(terms: Sequence[Term]) -> list[Term]:
    return [part for term in terms if term.op == "neg" for part in parts(term.args[0], "add")]


def _whole(term: Term) -> int | None:
    value = literal(term)
    return int(value) if value is not None and value.denominator == 1 else None


def _increased(term: Term, by: int) -> Term | None:
    if (value := _whole(term)) is not None:
        return number(value + by)
    bracket = term.args[0] if term.op == "neg" else term
    if bracket.op == "add" and _whole(bracket.args[-1]) is not None:
        return tidied(-_sum([bracket, number(-by)]))
    return None


def calls(term: Term, function: object) -> list[Term]:
    return [part for part in subterms(term) if part.op == "call" and part.label is function]
