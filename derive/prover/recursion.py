"""Making a definition: finding what its recursion decreases, and where it is defined."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from derive.kernel.definitions import define
from derive.kernel.domain import Definition
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import Function, Term, is_integer, join, make, subterms
from derive.prover.prover import Prover


def definition(
    prover: Prover, head: Function, body: Term, assumptions: Sequence[Term], own: Sequence[Term]
) -> Definition:
    """Define a function. `own` are the conditions that its author put on the arguments."""
    outer = set(head.parameters[head.shown :])
    standing = tuple(a for a in assumptions if a.kind == "c" and a.free and a.free <= outer)
    domains = [tuple(own), (*standing, *own)]
    if not any(part.label is head for part in subterms(body)):
        return define(head, body, prover.outright, None, dict.fromkeys(domains))
    integers = [p for p in head.parameters[: head.shown] if is_integer(p)]
    for least in (0, 1):
        domains.append((*standing, *own, *(make(">=", p, least) for p in integers)))
    refusal = Refusal("a recursion needs an integer argument that decreases")
    for measure in _measures(head, body, integers):
        try:
            return define(head, body, prover.outright, measure, dict.fromkeys(domains))
        except TooLarge:
            raise
        except Refusal as error:
            refusal = error
    raise refusal


def _measures(head: Function, body: Term, integers: list[Term]) -> Iterator[Term]:
    """An argument that falls, or one that climbs to another, with room to pass any number named."""
    room = 1 + sum(int(part.label) for part in subterms(body) if part.op == "number")
    everything = [p for p in head.parameters if is_integer(p)]
    yield from (p + room for p in integers)
    if len(integers) > 1:
        yield join("add", integers) + room
    yield from (high - low + room for high, low in permutations(everything, 2) if low in integers)
    yield from (-p + room for p in integers)
