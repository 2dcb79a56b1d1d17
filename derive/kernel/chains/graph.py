"""The structure of a state graph, and which balance equations give its limits and mean times.

Nothing here solves equations. The caller gives a `Balance`, which returns weights with inflow equal
to outflow in each state but one. That state has the weight `one`. Arrows may lead to states that
have no row.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import reduce
from operator import add
from typing import Any

Number = Any  # anything with + * and /
Rows = Mapping[int, Mapping[int, Number]]  # the rate from each state to each other
Balance = Callable[[Rows, int, Number], dict[int, Number]]
SOURCE = -1  # an extra state, which feeds the initial one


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
    """The sets of states that all lead to each other and to no other. The rest are transient."""
    pending, found = reverse(rows), []
    for state in reversed(list(rows)):
        if state in pending:
            ahead, behind = reach(rows, [state]), reach(pending, [state])
            if ahead.keys() <= behind.keys():
                found.append(sorted(ahead))
            for other in behind:  # each is in the class just found, or is transient
                del pending[other]
    return sorted(found)


def times_spent(rows: Rows, start: int, one: Number, solve: Balance) -> dict[int, Number]:
    """The mean time in each state that has a row, until one that has none is reached."""
    if start not in rows:
        return {}
    weights = solve({SOURCE: {start: one}, **rows}, SOURCE, one)
    return {state: weights[state] for state in rows}


def transient_rows(rows: Rows, classes: Iterable[Collection[int]]) -> Rows:
    lasting = {state for states in classes for state in states}
    return {state: row for state, row in rows.items() if state not in lasting}


def long_run(rows: Rows, start: int, one: Number, solve: Balance) -> dict[int, Number]:
    """The limits of the probabilities that do not tend to zero. All states can be reached."""
    classes, found = closed_classes(rows), {}
    entering = {classes[0][0]: one}
    if classes[1:]:
        entering = {}
        for state, time in times_spent(transient_rows(rows, classes), start, one, solve).items():
            for other, rate in rows[state].items():
                gather(entering, other, time * rate)
    for states in classes:
        weights = solve({state: rows[state] for state in states}, states[0], one)
        scale = total(entering[s] for s in states if s in entering) / total(weights.values())
        found.update({state: weights[state] * scale for state in states})
    return found
