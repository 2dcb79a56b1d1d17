"""Sums written out with dots, and nested sums of any depth."""

from collections.abc import Sequence
from typing import TypeVar

from derive.kernel.domain import Definition, definition_of
from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    join,
    literal,
    make,
    number,
    parts,
    unbind,
    variable,
)
from derive.language.linear_forms import constant
from derive.render.numbered.forms import DOTS, group, indexed, sum_over
from derive.render.numbered.substitution import (
    as_number,
    calls,
    count,
    substituted,
    tidied,
    truth,
)

MOST_LISTED = 8  # members of a sum or a family; more get dots
_MOST_NESTED = 4  # sums within each other
_T = TypeVar("_T")


def members(first: Term, last: Term, leading: int) -> list[Term | None]:
    """The integers from first to last: all if they are few, or else some, None and the last."""
    size = count(first, last)
    few = size is not None and size <= MOST_LISTED
    shown = range(size or 0 if few else leading)
    found: list[Term | None] = [as_number(tidied(first + i)) for i in shown]
    return found if few else [*found, None, as_number(last)]


def abridged(items: Sequence[_T], most: int = MOST_LISTED) -> list[_T | None]:
    """All the items or, if they are too many, the first three, None for dots, and the last."""
    return list(items) if len(items) <= most else [*items[:3], None, items[-1]]


def written_out(term: Term) -> Term:
    """A sum or a product, term by term."""
    index, body = unbind(term.args[0], term.free)
    values = members(term.args[1], term.args[2], leading=3)
    operator, neutral = ("mul", ONE) if term.op == "product" else ("add", ZERO)
    if None not in values:
        items = (_without_ones(substituted(body, {index: value})) for value in values if value)
        return join(operator, (item for item in items if item != neutral))
    return join(operator, (_in_pattern(body, index, value) if value else DOTS for value in values))


def _in_pattern(body: Term, index: Term, value: Term) -> Term:
    """A term before or after dots. 2*1 + 3*2 + ... shows its rule, and 2 + 6 + ... does not."""
    item = _without_ones(substituted(body, {index: value}))
    varying = [factor for factor in parts(body, "mul") if index in factor.free]
    if varying[1:] and literal(item) is not None:
        return make("mul", *(substituted(factor, {index: value}) for factor in parts(body, "mul")))
    return item


def _without_ones(term: Term) -> Term:
    """A product without the factors that are 1 by their definition, such as a first coefficient."""
    factors = [ONE if _is_one(factor) else factor for factor in parts(term, "mul")]
    return tidied(make("mul", *factors)) if term.op == "mul" else term


def _is_one(term: Term) -> bool:
    if not (definition := definition_of(term)):
        return False
    body = definition.at(definition.body, term)
    return body.op == "if" and body.args[1] == ONE and bool(truth(body.args[0]))


class NestedSum:
    """A function f(m, d) = sum(g*f(m', d - 1), i = a..b) if d >= 1, and 1 otherwise.

    It is d sums within each other, with the indices i_1 to i_d. Each argument m' is m plus or minus
    the index i, or m itself, so at level j it is m - i_1 - ... - i_(j-1).
    """

    def __init__(self, function: Definition) -> None:
        """Raises ValueError if the function has another form."""
        guard, total, base = function.body.args if function.body.op == "if" else (ONE,) * 3
        if base.op == "sum":
            total, base = base, total
        if total.op != "sum" or base != ONE:
            raise ValueError
        self._index, body = unbind(total.args[0], frozenset(function.parameters))
        *factors, inner = parts(body, "mul")
        self._body, self._limits = join("mul", factors), total.args[1:]
        self._parameters, self._signs = function.parameters, dict[Term, int]()
        if calls(total, function) != calls(total.args[0].args[0], function)[:1]:
            raise ValueError
        if inner.label is not function:
            raise ValueError
        depths = []
        for parameter, arg in zip(self._parameters, inner.args, strict=True):
            signs = [s for s in (-1, 0, 1) if constant(arg - parameter - self._index * s) == 0]
            self._signs[parameter] = signs[0] if signs else 0
            if not signs:
                depths.append((parameter, constant(arg - parameter)))
        if len(depths) != 1 or depths[0][1] != -1 or guard.free != {depths[0][0]}:
            raise ValueError
        self._depth = depths[0][0]
        starts = (substituted(function.body, {self._depth: number(d)}) for d in (0, 1))
        plain = guard.op in ("=", "<", "<=", ">", ">=") and guard.args[0] == self._depth
        if not plain or [start == ONE for start in starts] != [True, False]:
            raise ValueError
        if guard.op == "=" and function.body.args[1] != ONE:
            raise ValueError

    @property
    def letter(self) -> str:
        return self._index.name.rstrip("'")

    def written(self, call: Term, before: int) -> Term:
        """The sums of a call. Their indices are numbered from `before` + 1."""
        values = dict(zip(self._parameters, call.args, strict=True))
        depth = as_number(values[self._depth])
        total = tidied(depth + before)
        size = count(ONE, depth)
        places: list[Term | None]
        if size is not None and size <= _MOST_NESTED:
            places = [number(before + j + 1) for j in range(size)]
        else:
            places = [*map(number, range(before + 1, max(before + 2, 3))), None]
            places += [tidied(total - 1), total]
        inner: list[Term] = []
        for place in reversed(places):
            if place is None:
                inner = [DOTS, *inner]
                continue
            earlier = self._indices(before + 1, tidied(place - 1))
            level = {p: self._shifted(p, value, earlier) for p, value in values.items()}
            level[self._depth] = _difference(tidied(total + 1), place)
            level[self._index] = self._named(place)
            first, last = (substituted(limit, level) for limit in self._limits)
            factors = parts(substituted(self._body, level), "mul")
            body = join("mul", [f for f in (*factors, *inner) if f != ONE])
            inner = [group(sum_over(body, level[self._index], first, last))]
        return inner[0].args[0] if inner else ONE

    def _named(self, place: Term) -> Term:
        if place.op == "number":
            return variable(f"{self.letter}_{place.label}", True)
        return indexed(variable(self.letter), place)

    def _indices(self, first: int, last: Term) -> list[Term]:
        size = count(number(first), last)
        if size is not None and size <= 3:
            return [self._named(number(first + j)) for j in range(size)]
        return [self._named(number(first)), DOTS, self._named(last)]

    def _shifted(self, parameter: Term, value: Term, indices: Sequence[Term]) -> Term:
        sign = self._signs[parameter]
        moves = [index if sign > 0 else -index for index in indices] if sign else []
        return join("add", [*parts(value, "add"), *moves])


def _difference(one: Term, other: Term) -> Term:
    gap = constant(one - other)
    return tidied(one - other) if gap is None else number(gap)
