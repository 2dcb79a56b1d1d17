"""Finite sums and products. With reversed limits a sum is 0 and a product 1."""

from collections.abc import Sequence

from derive.kernel.domain import conditions, integral
from derive.kernel.errors import TooLarge, require
from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    body_at,
    eq,
    forall,
    fresh,
    join,
    make,
    number,
    over,
)
from derive.kernel.theorem import Theorem, _theorem

MAX_WRITTEN_OUT = 10_000
JOINED_BY = {"sum": "add", "product": "mul"}


def _open(term: Term, *others: Term) -> tuple[Term, Term, Term, Term]:
    """A fresh index, the body, and the two limits."""
    require(term.op in JOINED_BY, "not a sum or a product")
    binder, first, last = term.args
    index = fresh(binder.label, term.free.union(*(other.free for other in others)))
    return index, body_at(binder, index), first, last


def _equal(left: Term, right: Term, *needs: Term) -> Theorem:
    # In each use the right side has the terms of the left, so it is defined if the left is.
    return _theorem(eq(left, right), [*needs, *conditions(left)])


def empty(term: Term) -> Theorem:
    _, _, first, last = _open(term)
    needs = [make("<", last, first), *integral(first, last)]
    return _theorem(eq(term, ZERO if term.op == "sum" else ONE), needs)


def write_out(term: Term, count: int) -> Theorem:
    """A sum or product of `count` terms, or the characteristic polynomial of that order."""
    require(term.op in ("sum", "product", "charpoly") and count > 0, "nothing to write out")
    if count ** (2 if term.op == "charpoly" else 1) > MAX_WRITTEN_OUT:
        raise TooLarge(f"over {MAX_WRITTEN_OUT:,} terms would be written out")
    binder, first, last = term.args[:3]
    whole = first.op == "number" and first.label.denominator == 1
    indices = [
        number(first.label + i) if whole else first + i if i else first for i in range(count)
    ]
    items = [body_at(binder, index) for index in indices]
    if term.op == "charpoly":
        places = tuple((i, j) for i in range(count) for j in range(count))
        entries = [body_at(items[i], indices[j]) for i, j in places]
        pairs = zip(places, entries, strict=True)
        cells = tuple(term.args[3] - entry if i == j else -entry for (i, j), entry in pairs)
        result = Term("det", cells, (count, places))
    else:
        result = join(JOINED_BY[term.op], items)
    return _equal(term, result, eq(last, indices[-1]))


def split(term: Term, middle: Term) -> Theorem:
    """The terms up to `middle`, and those after it."""
    _, _, first, last = _open(term)
    halves = (make(term.op, term.args[0], a, b) for a, b in ((first, middle), (middle + 1, last)))
    inside = between(first - 1, middle, last)
    return _equal(term, join(JOINED_BY[term.op], halves), inside, *integral(middle))


def shift(term: Term, by: Term, reverse: bool = False) -> Theorem:
    """Change the index: the old one is `by` plus the new one or, reversed, `by` minus it."""
    k, _, first, last = _open(term, by)
    old, limits = (
        (by - k, (by - last, by - first)) if reverse else (k + by, (first - by, last - by))
    )
    moved = over(term.op, body_at(term.args[0], old), k, *limits)
    return _equal(term, moved, *conditions(by), *integral(by))


def constant(term: Term) -> Theorem:
    """All terms are the same."""
    k, body, first, last = _open(term)
    require(k not in body.free, "the terms depend on the index")
    count = last - first + 1
    result = count * body if term.op == "sum" else body**count
    return _equal(term, result, make(">=", count, 0), *conditions(body))


def linearity(weighted: Sequence[tuple[Term, Term]]) -> Theorem:
    """Multiples of sums over one range add term by term. Products multiply, with weights 1."""
    require(weighted, "nothing to combine")
    model = weighted[0][1]
    k, _, first, last = _open(model, *(part for pair in weighted for part in pair))
    for weight, term in weighted:
        alike = term.op == model.op and term.args[1:] == model.args[1:]
        require(alike and (term.op == "sum" or weight == ONE), "these do not combine")
    apart = join(JOINED_BY[model.op], (weight * term for weight, term in weighted))
    body = join(JOINED_BY[model.op], (w * body_at(term.args[0], k) for w, term in weighted))
    return _equal(apart, over(model.op, body, k, first, last))


def termwise(comparison: Term) -> Theorem:
    """Over one range, equal terms give equal sums or products, and smaller terms smaller sums."""
    require(comparison.op in ("=", "<=", ">="), "not a comparison that holds term by term")
    left, right = comparison.args
    k, body, first, last = _open(left, right)
    alike = right.op == left.op and right.args[1:] == left.args[1:]
    require(
        alike and (left.op == "sum" or comparison.op == "="), "these do not compare term by term"
    )
    each = forall(k, between(first, k, last), make(comparison.op, body, body_at(right.args[0], k)))
    return _theorem(comparison, [each, *conditions(first, last), *integral(first, last)])
