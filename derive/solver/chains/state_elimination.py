"""Balance equations, solved by eliminating one state at a time.

To eliminate a state k, each path i -> k -> j becomes an arrow i -> j with the rate
q(i,k)*q(k,j)/q(k), where q(k) is the total rate out of k. The weights of the other states stay the
same, and that of k is the sum of weight(i)*q(i,k)/q(k). This is Gaussian elimination in the form of
Grassmann, Taksar and Heyman ("Regenerative analysis and steady state distributions for Markov
chains", 1985). It never subtracts, so it serves fractions, rational functions and intervals alike,
and tiny probabilities keep their digits.

The next state is always the one that creates the fewest new arrows, which is Markowitz's rule.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from derive.kernel.chains.graph import Number, Rows, gather, reverse, total

OUTSIDE = -2  # stands for all the states that have no row
Watch = Callable[[Number], None]  # sees each number that is made, and may give up by raising


class Eliminated(NamedTuple):
    state: int
    shares: Mapping[int, Number]  # q(i,k)/q(k), for each state i that was still there
    row: Mapping[int, Number]  # q(k,j)


def eliminate(rows: Rows, kept: int, watch: Watch = lambda _: None) -> Iterator[Eliminated]:
    """Every state but `kept`. Each must lead to `kept`, or to a state that has no row."""
    out: dict[int, dict[int, Number]] = {state: {} for state in rows}
    for state, row in rows.items():
        for other, rate in row.items():
            gather(out[state], other if other in rows and other != kept else OUTSIDE, rate)
    into = {state: set(sources) for state, sources in reverse(out).items() if state != kept}

    def cost(state: int) -> tuple[int, int, int]:
        return len(into[state]) * len(out[state]), len(out[state]), state

    heapify(queue := [cost(state) for state in into])
    while queue:
        entry = heappop(queue)
        if (state := entry[2]) not in into or entry != cost(state):
            continue
        row, sources = out.pop(state), sorted(into.pop(state))
        leaving = total(row.values())
        shares = {source: out[source].pop(state) / leaving for source in sources}
        for target, rate in row.items():
            onward = [s for s in sources if s != target and (s, target) != (kept, OUTSIDE)]
            for source in onward:
                gather(out[source], target, shares[source] * rate)
                watch(out[source][target])
            if target != OUTSIDE:
                into[target].remove(state)
                into[target].update(onward)
        for other in {*row, *sources} & into.keys():
            heappush(queue, cost(other))
        yield Eliminated(state, shares, row)


def substitute_back(
    eliminated: Iterable[tuple[int, Mapping[int, Number]]],
    known: Mapping[int, Number],
    watch: Watch = lambda _: None,
) -> dict[int, Number]:
    """The weights, from each state's shares. Any `known` weight is added to what they give."""
    weights = dict(known)
    for state, shares in reversed(list(eliminated)):
        gather(weights, state, total(weights[source] * share for source, share in shares.items()))
        watch(weights[state])
    return weights


def balance(rows: Rows, kept: int, one: Number, watch: Watch = lambda _: None) -> dict[int, Number]:
    """Weights with inflow equal to outflow in each state but `kept`, whose weight is one."""
    shares = ((each.state, each.shares) for each in eliminate(rows, kept, watch))
    return substitute_back(shares, {kept: one}, watch)
