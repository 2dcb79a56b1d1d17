"""The Kolmogorov equations of a chain, built with SymPy and converted to the kernel's terms."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Protocol, TypeVar

import sympy

from derive.kernel.terms import Term, join, times
from derive.language.from_sympy import from_sympy

State = TypeVar("State", bound=Hashable)
Row = dict[sympy.Symbol, sympy.Expr]  # the coefficient of each probability, its own first


class Chain(Protocol[State]):
    """A graph that is asked about one state at a time, and so may be too large to list."""

    def leaving(self, state: State) -> Iterable[tuple[State, sympy.Expr]]: ...

    def entering(self, state: State) -> Iterable[tuple[State, sympy.Expr]]: ...


def kolmogorov(chain: Chain[State], state: State, chance: Callable[[State], sympy.Symbol]) -> Row:
    """The derivative of a state's probability: inflow minus outflow.

    `chance` names each state's probability. Giving several states one name merges their terms.
    """
    flows: dict[sympy.Symbol, Counter[sympy.Expr]] = {chance(state): Counter()}
    flows[chance(state)].subtract(Counter([rate for _, rate in chain.leaving(state)]))
    arrivals = Counter([(chance(source), rate) for source, rate in chain.entering(state)])
    for (source, rate), count in arrivals.items():
        flows.setdefault(source, Counter())[rate] += count
    return {p: sympy.Add(*(_times(n, rate) for rate, n in c.items())) for p, c in flows.items()}


@lru_cache(maxsize=4096)
def _times(count: int, rate: sympy.Expr) -> sympy.Expr:
    return count * rate


def right_side(row: Mapping[sympy.Symbol, sympy.Expr]) -> Term:
    """A row as an author writes it, with the probabilities that share a rate in one bracket."""
    sharing: dict[sympy.Expr, list[Term]] = {}
    for chance, rate in row.items():
        sharing.setdefault(rate, []).append(from_sympy(chance))
    return join("add", (times(from_sympy(rate), join("add", ps)) for rate, ps in sharing.items()))
