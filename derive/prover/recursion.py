"""Guesses at a measure: an integer that each recursive call decreases, so that it stops."""

from collections.abc import Iterator
from itertools import permutations

from derive.kernel.terms import Function, Term, is_integer, join, subterms


def measures(head: Function, body: Term) -> Iterator[Term]:
    """An argument that decreases, or the distance to one that another argument increases towards.

    A constant is added, so that the measure stays nonnegative past any number in the body.
    """
    integers = [p for p in head.parameters[: head.shown] if is_integer(p)]
    room = 1 + sum(int(part.label) for part in subterms(body) if part.op == "number")
    everything = [p for p in head.parameters if is_integer(p)]
    yield from (p + room for p in integers)
    if len(integers) > 1:
        yield join("add", integers) + room
    yield from (high - low + room for high, low in permutations(everything, 2) if low in integers)
    yield from (-p + room for p in integers)
