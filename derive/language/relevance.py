"""Finding the assumptions that are relevant to a formula, because they share symbols with it."""

from collections.abc import Sequence
from functools import lru_cache

from derive.kernel.domain import functions_in
from derive.kernel.terms import Term


@lru_cache(maxsize=1 << 16)
def symbols(term: Term) -> frozenset[object]:
    """The variables and the functions that a term depends on, through definitions too."""
    return term.free.union(functions_in(term))


def connected(start: frozenset[object], formulas: dict[Term, frozenset[object]]) -> list[Term]:
    """The formulas that share a symbol with `start`, directly or through each other."""
    reached, before = set(start), -1
    while before < len(reached):
        before = len(reached)
        for mentioned in formulas.values():
            if not mentioned.isdisjoint(reached):
                reached |= mentioned
    return [formula for formula, mentioned in formulas.items() if not mentioned.isdisjoint(reached)]


def bearing_on(formulas: Sequence[Term], others: Sequence[Term]) -> list[Term]:
    """Those of the others that share a symbol with the formulas, directly or through each other."""
    start = frozenset().union(*map(symbols, formulas))
    return connected(start, {other: symbols(other) for other in others})
