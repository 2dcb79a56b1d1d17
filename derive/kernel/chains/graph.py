"""The structure of a state graph, and its balance equations solved by taking states out in turn.

No step subtracts, so the same code serves exact numbers, rational functions and Arb's balls.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import reduce
from heapq import heapify, heappop, heappush
from operator import add
from typing import Any

Number = Any  # anything with + * and /
Rows = Mapping[int, Mapping[int, Number]]  # the rate from each state to each other
Balance = Callable[[Rows, int, Number], dict[int, Number]]
SOURCE, OUTSIDE = -1, -2


def total(values: Iterable[Number]) -> Number:
    return reduce(add, values)


def gather(row: dict[int, Number], key: int, value: Number) -> None:
    row[key] = row[key] + value if key in row else value


def reach(edges: Mapping[int, Iterable[int]], seeds: Iterable[int]) -> dict[int, None]:
    """The states that paths from the seeds lead to, nearest first, among those in `edges`."""
    found = dict.fromkeys(seeds)
    queue = list(found)
    for state in queue:
        new = [other for other in edges[state] if other not in found and other in edges]
        found.update(dict.fromkeys(new))
        queue += new
    return found


def reverse(rows: Rows) -> dict[int, dict[int, Number]]:
    into: dict[int, dict[int, Number]] = {state: {} for state in rows}
    for state, row in rows.items():
        for other in row.keys() & into.keys():
            into[other][state] = row[other]
    return into


def closed_classes(rows: Rows) -> list[list[int]]:
    """The sets of states that all lead to each other and to no other. The rest are passing."""
    pending, found = reverse(rows), []
    for state in reversed(list(rows)):
        if state in pending:
            ahead, behind = reach(rows, [state]), reach(pending, [state])
            if ahead.keys() <= behind.keys():
                found.append(sorted(ahead))
            for other in behind:  # each is in the class just found, or is passing
                del pending[other]
    return sorted(found)


def balance(
    rows: Rows, kept: int, one: Number, watch: Callable[[Number], None] = lambda _: None
) -> dict[int, Number]:
    """Weights with inflow = outflow in each state but `kept`, whose weight is one.

    Arrows may lead to states that have no row. Every state must lead to one of those or to
    `kept`. `watch` sees each number that is made, and may give up by raising.
    """
    out: dict[int, dict[int, Number]] = {state: {} for state in rows}
    for state, row in rows.items():
        for other, rate in row.items():
            gather(out[state], other if other in rows and other != kept else OUTSIDE, rate)
    into = {state: set(sources) for state, sources in reverse(out).items() if state != kept}

    def cost(state: int) -> tuple[int, int, int]:
        return len(into[state]) * len(out[state]), len(out[state]), state

    heapify(queue := [cost(state) for state in into])
    removed = []
    while queue:
        entry = heappop(queue)
        if (state := entry[2]) not in into or entry != cost(state):
            continue
        row, sources = out.pop(state), sorted(into.pop(state))
        leaving = total(row.values())
        shares = {source: out[source].pop(state) / leaving for source in sources}
        removed.append((state, shares))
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
    weights = {kept: one}
    for state, shares in reversed(removed):
        weights[state] = total(weights[source] * share for source, share in shares.items())
        watch(weights[state])
    return weights


def times_spent(rows: Rows, start: int, one: Number, solve: Balance) -> dict[int, Number]:
    """The mean time in each state that has a row, until one that has none is reached."""
    if start not in rows:
        return {}
    weights = solve({SOURCE: {start: one}, **rows}, SOURCE, one)
    return {state: weights[state] for state in rows}


def passing(rows: Rows, classes: Iterable[Collection[int]]) -> Rows:
    lasting = {state for states in classes for state in states}
    return {state: row for state, row in rows.items() if state not in lasting}


def long_run(rows: Rows, start: int, one: Number, solve: Balance) -> dict[int, Number]:
    """The limits of the probabilities that do not tend to zero. All states can be reached."""
    classes, found = closed_classes(rows), {}
    entering = {classes[0][0]: one}
    if classes[1:]:
        entering = {}
        for state, time in times_spent(passing(rows, classes), start, one, solve).items():
            for other, rate in rows[state].items():
                gather(entering, other, time * rate)
    for states in classes:
        weights = solve({state: rows[state] for state in states}, states[0], one)
        scale = total(entering[s] for s in states if s in entering) / total(weights.values())
        found.update({state: weights[state] * scale for state in states})
    return found
