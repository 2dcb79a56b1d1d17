"""The intensity with which each subsystem leaves its structure, under each reading of a network.

isolated    its own
one_link    also those that its feeders pass on, and those of its incoming links
cascade     the same from every subsystem and link that has a path to it
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress
from math import lcm

from derive.kernel.errors import TooLarge
from derive.kernel.terms import ONE, ZERO, Term, join, number, times
from derive.language.linear_forms import linear
from derive.models.network import Intensities, Network

MAX_CASCADE = 30_000  # subsystems; each gets a set of all the others
MAX_SUMMANDS = 400_000  # of all the intensities of a cascade
_BITS = bytes.maketrans(b"01", b"\0\1")
Matrix = tuple[tuple[int, ...], ...]


def _total(terms: Sequence[Term]) -> Term:
    return join("add", (term for term in terms if term != ZERO))


def intensities(network: Network, reading: str, targets: Sequence[Intensities]) -> list[Term]:
    """Summed over these target structures."""
    sums = [list(own) for own in zip(*(target.own for target in targets), strict=True)]
    if reading == "cascade":
        return [
            _total([*own, *more])
            for own, more in zip(sums, _upstream(network, targets), strict=True)
        ]
    for target in targets if reading == "one_link" else ():
        for (source, fed), carried in zip(network.links, target.carried, strict=True):
            sums[fed] += target.passed[source], carried
    return list(map(_total, sums))


def matrices(network: Network) -> dict[str, Matrix]:
    """Adjacency; incidence, 1 where a link leaves and -1 where it enters; that without its 1s."""
    nodes, links = range(len(network.names)), network.links
    return {
        "V": tuple(tuple(int((i, j) in links) for j in nodes) for i in nodes),
        "A": tuple(tuple((i == a) - (i == b) for a, b in links) for i in nodes),
        "A_reduced": tuple(tuple(-(i == b) for _, b in links) for i in nodes),
    }


def _groups(onward: Sequence[list[int]], back: Sequence[list[int]]) -> Iterator[list[int]]:
    """Kosaraju's sets of subsystems that all reach each other, each after those that reach it."""
    finished, stack, seen = list[int](), [(-1, iter(range(len(onward))))], set[int]()
    while stack:
        if (node := next((n for n in stack[-1][1] if n not in seen), None)) is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(node)
            stack.append((node, iter(onward[node])))
    for first in (node for node in reversed(finished) if node in seen):
        seen.remove(first)
        group = [first]
        for node in group:  # the list grows
            group += (new := [other for other in back[node] if other in seen])
            seen.difference_update(new)
        yield group


def ancestors(
    size: int, links: Sequence[tuple[int, int]]
) -> Iterator[tuple[list[int], int, int | None]]:
    """Each such set; the subsystems that reach it, itself included, as bits; and the one outside it
    that most of them reach."""
    if size > MAX_CASCADE:
        raise TooLarge(f"a cascade is computed only for up to {MAX_CASCADE:,} subsystems")
    onward, back = [list[int]() for _ in range(size)], [list[int]() for _ in range(size)]
    for source, fed in links:
        onward[source].append(fed)
        back[fed].append(source)
    masks: dict[int, int] = {}
    for group in _groups(onward, back):
        feeders = [source for node in group for source in back[node] if source in masks]
        mask = sum(1 << node for node in group)
        for source in feeders:
            mask |= masks[source]
        yield group, mask, max(feeders, key=lambda source: masks[source].bit_count(), default=None)
        masks.update(dict.fromkeys(group, mask))


def _upstream(network: Network, targets: Sequence[Intensities]) -> list[list[Term]]:
    """What reaches each subsystem. Sums are kept as whole multiples of a few terms, over one
    denominator, and each starts from that of a feeder."""
    size, parts = len(network.names), dict[Term, int]()
    passed = [linear(_total(own)) for own in zip(*(t.passed for t in targets), strict=True)]
    given = [list(form.items()) for form in passed]
    for target in targets:
        for (_, fed), carried in zip(network.links, target.carried, strict=True):
            given[fed] += linear(carried).items()
    scale = lcm(*{c.denominator for own in given for _, c in own})
    whole = [[(parts.setdefault(x, len(parts)), int(c * scale)) for x, c in own] for own in given]
    named, found, count = list(parts), [list[Term]() for _ in range(size)], 0
    known: dict[int | None, tuple[int, dict[int, int]]] = {None: (0, {})}
    for group, mask, feeder in ancestors(size, network.links):
        before, total = known[feeder][0], dict(known[feeder][1])
        for own in compress(whole, bin(mask ^ before)[:1:-1].encode().translate(_BITS)):
            for part, c in own:
                total[part] = total.get(part, 0) + c
        known.update(dict.fromkeys(group, (mask, total)))
        if (count := count + len(group) * len(total)) > MAX_SUMMANDS:
            raise TooLarge(f"its intensities have over {MAX_SUMMANDS:,} terms together")
        for node in group:  # what it passes on does not come back to it
            rest = (
                (named[k], Fraction(c, scale) - passed[node].get(named[k], 0))
                for k, c in total.items()
            )
            found[node] = [number(c) if x == ONE else times(number(c), x) for x, c in rest if c]
    return found
