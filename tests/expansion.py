"""Reading a printed formula as a person would: the dots are filled in from what is visible.

Nothing here looks at the checked term, or at the code that wrote the dots.
"""

from itertools import pairwise

from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    bind,
    eq,
    join,
    make,
    number,
    over,
    parts,
    replace,
    subterms,
    transform,
    unbind,
    variable,
)
from derive.language.linear_forms import constant
from derive.render.numbered.forms import DOTS, kind_of
from derive.render.numbered.substitution import value_of


def whole(term):
    value = value_of(term, steps=100_000)
    assert value is not None
    assert value.denominator == 1
    return int(value)


def expanded(term, members=None):
    """A term without dots. Every variable in a limit or an index must have been given a number.

    `members(index, conditions)` lists the values of the index of a sum over a set.
    """
    if _has_nested_dots(term) and _is_sum(term):
        return _nested(term)
    if kind_of(term) == "sum":
        body, index, _, _, *conditions = term.args
        chosen = members(index, conditions) if _is_over_set(term) else _between(*term.args[2:4])
        return join("add", (expanded(replace(body, {index: number(i)}), members) for i in chosen))
    if kind_of(term) == "group":
        return expanded(term.args[0], members)
    if term.op == "add" and DOTS in term.args:
        return join("add", _progression(term.args))
    if term.op == "bind":
        index, body = unbind(term, frozenset())
        return bind(index, expanded(body, members))
    return Term(term.op, tuple(expanded(arg, members) for arg in term.args), term.label)


def _between(first, last):
    return range(whole(first), whole(last) + 1)


def _is_over_set(term):
    return bool(term.args[4:])


def _is_sum(term):
    return term.op == "sum" or kind_of(term) == "sum"


# Sums such as a + b + c + ... + z.


def _factors(term):
    """Each factor by its kind, with the parts of it that change from term to term."""
    found = {}
    for factor in parts(term, "mul"):
        if factor.op in ("call", "exp"):
            found[factor.label or "exp"] = factor.args
        else:
            base, exponent = factor.args if factor.op == "pow" else (factor, ONE)
            found[base] = (exponent,)
    return found


def _product(factors):
    def factor(kind, args):
        if isinstance(kind, Term):
            return kind ** args[0]
        return make("exp", *args) if kind == "exp" else Term("call", args, kind)

    return join("mul", (factor(kind, args) for kind, args in factors.items()))


def _same_place(one, other):
    """Whether two terms have the same indices."""
    calls = [[x for x in parts(term, "mul") if x.op == "call"] for term in (one, other)]
    gaps = (constant(a - b) for x, y in zip(*calls, strict=False) for a, b in _pairs(x, y))
    return len(calls[0]) == len(calls[1]) and all(gap == 0 for gap in gaps)


def _pairs(one, other):
    return zip(one.args, other.args, strict=True)


def _progression(terms):
    """Indices and exponents go on changing as they did, until those of the last term come."""
    *visible, dots, last = terms
    assert dots == DOTS
    found = []
    for place in range(20):
        if place < len(visible):
            term = visible[place]
        else:
            before, latest = map(_factors, visible[-2:])
            steps = place - len(visible) + 1
            term = _product(
                {
                    kind: tuple(
                        b + (b - a) * steps if a != b else b
                        for a, b in zip(before[kind], args, strict=True)
                    )
                    for kind, args in latest.items()
                }
            )
        if _same_place(term, last):
            return [*found, last]
        found.append(term)
    raise AssertionError("the dots do not lead to the last term")


# Nested sums over i_1, i_2, ..., i_(k-2), i_(k-1).


def _has_nested_dots(term):
    return any(part.op == "mul" and DOTS in part.args for part in subterms(term))


def _place(index):
    return whole(index.args[1]) if kind_of(index) == "indexed" else int(index.name[2:])


def _index(place):
    return variable(f"i_{place}", True)


def _levels(term):
    """The visible sums, from the outside in: each is its place, its factor, and its limits."""
    if term.op == "sum":
        index, body = unbind(term.args[0], frozenset())
        limits = term.args[1:]
    else:
        body, index, *limits = term.args
    factors = [x.args[0] if kind_of(x) == "group" else x for x in parts(body, "mul") if x != DOTS]
    own = join("mul", (x for x in factors if not _is_sum(x)))
    inner = [level for x in factors if _is_sum(x) for level in _levels(x)]
    return [(_place(index), own, *limits), *inner]


def _filled(term, shift, outermost, deepest):
    """With `- i_1 - ... - i_3` written out, and every index i_(k-j) moved by `shift` places."""

    def place(summand):
        index = summand.args[0] if summand.op == "neg" else summand
        if kind_of(index) == "indexed":
            return _place(index) + shift
        return _place(index) if index.op == "variable" and index.name[:2] == "i_" else None

    summands = list(parts(term, "add"))
    places = {place(x) for x in summands} - {None}
    if -DOTS in summands:
        at = summands.index(-DOTS)
        places |= set(range(place(summands[at - 1]), place(summands[at + 1])))
    found = [x for x in summands if place(x) is None and x != -DOTS]
    assert all(x.op == "neg" for x in summands if place(x) is not None)
    return join("add", [*found, *(-_index(j) for j in places if outermost <= j <= deepest)])


def _without_indices(term):
    def visit(part, _):
        named = part.op == "variable" and part.name[:2] == "i_"
        return ZERO if named or part == DOTS or kind_of(part) == "indexed" else None

    return whole(transform(term, visit))


def _nested(term):
    """A hidden sum is like the last but one, and changes as the last two do."""
    *leading, before, last = _levels(term)
    outermost, given = leading[0][0], {level[0]: level for level in (before, last, *leading)}
    total = ONE
    for place in range(last[0], outermost - 1, -1):
        level = given.get(place, before)
        shift = place - level[0]
        factor, low, high = (
            _filled(own, shift, outermost, deepest)
            + shift * (_without_indices(b) - _without_indices(a))
            for own, a, b, deepest in zip(
                level[1:], before[1:], last[1:], (place, place - 1, place - 1), strict=True
            )
        )
        total = over("sum", factor * total, _index(place), low, high)
    return total


# Lists such as a = b = ... = z, and rows of matrices.


def listed(calls):
    """The calls f(a), f(a + 1), ..., f(z), from those that are visible."""
    first, last = whole(calls[0].args[0]), whole(calls[-1].args[0])
    for call, index in zip(calls[: calls.index(DOTS)], range(first, last + 1), strict=False):
        assert whole(call.args[0]) == index
    assert all(call.args[1:] == calls[0].args[1:] for call in calls if call != DOTS)
    return [
        Term("call", (number(i), *calls[0].args[1:]), calls[0].label)
        for i in range(first, last + 1)
    ]


def equalities(steps):
    """The equations that a chain with dots stands for."""
    sides = [steps[0].args[0], *(step.args[1] for step in steps)]
    end = sides.index(DOTS) + 2
    return [eq(*pair) for pair in pairwise([*listed(sides[:end]), *sides[end:]])]


def entries(row):
    runs = (cell.args if kind_of(cell) == "run" else (cell, ONE) for cell in row.args)
    return [value for value, length in runs for _ in range(whole(length))]
