"""The coarsest partition of a chain's states that can be merged, and the chain of its blocks."""

import random
from collections.abc import Hashable, Mapping

from flint import fmpq

from derive.kernel.chains import graph
from derive.kernel.chains.chain import Chain, chain
from derive.kernel.chains.lumping import Lumping, lumping
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term
from derive.prover.polynomials import readable


def by_outflow(whole: Chain, kept_apart: Mapping[int, Hashable]) -> Lumping | None:
    """States with different values in `kept_apart` stay in different blocks."""
    return _merged(whole, _refined(graph.reverse(_numbers(whole)), kept_apart), False)


def by_inflow(whole: Chain) -> Lumping | None:
    return _merged(whole, _refined(_numbers(whole), {whole.start: "start"}), True)


def _numbers(whole: Chain) -> dict[int, dict[int, fmpq]]:
    """The generator at a random point. A coincidence there would be caught by the kernel."""
    rng = random.Random(0)
    point = [fmpq(rng.getrandbits(60) + 1) for _ in range(whole.form.ring.nvars())]
    values: dict[int, fmpq] = {}  # by the identity of a rate, which many arrows share
    rows = {}
    for state, row in whole.rows.items():
        for rate in row.values():
            if id(rate) not in values:
                values[id(rate)] = rate.top(*point) / rate.bottom(*point)
        rows[state] = {other: values[id(rate)] for other, rate in row.items()}
        rows[state][state] = -sum(rows[state].values(), fmpq(0))
    return rows


def _refined(rows: graph.Rows, labels: Mapping[int, Hashable]) -> list[list[int]]:
    """Split blocks until the states of each have one total from the rows of any block.

    The largest piece of a block that has had its turn needs none, so a state has few turns.
    """
    first: dict[Hashable, set[int]] = {}
    for state in rows:
        first.setdefault(labels.get(state), set()).add(state)
    blocks = list(first.values())
    home = {state: i for i, block in enumerate(blocks) for state in block}
    waiting = dict.fromkeys(range(len(blocks)))
    while waiting and len(blocks) < len(rows):
        totals: dict[int, fmpq] = {}
        for state in blocks[waiting.popitem()[0]]:
            for other, rate in rows[state].items():
                graph.gather(totals, other, rate)
        touched: dict[int, dict[object, set[int]]] = {}
        for state, value in totals.items():
            if value:
                touched.setdefault(home[state], {}).setdefault((value.p, value.q), set()).add(state)
        for old, groups in touched.items():
            pieces = list(groups.values())
            blocks[old].difference_update(*pieces)
            blocks[old] = blocks[old] or pieces.pop()
            numbers = [old, *range(len(blocks), len(blocks) + len(pieces))]
            blocks += pieces
            home.update({state: i for i in numbers[1:] for state in blocks[i]})
            if old not in waiting:
                numbers.remove(max(numbers, key=lambda i: len(blocks[i])))
            waiting.update(dict.fromkeys(numbers))
    return sorted(sorted(block) for block in blocks)


def _merged(whole: Chain, blocks: list[list[int]], inflow: bool) -> Lumping | None:
    if len(blocks) == len(whole.rows):
        return None
    form, home = whole.form, {state: i for i, block in enumerate(blocks) for state in block}
    arrows, terms = [], dict[str, Term]()
    for i, block in enumerate(blocks):
        members = block if inflow else block[:1]
        totals: dict[int, Ratio] = {}
        for state in members:
            for other, rate in whole.rows[state].items():
                graph.gather(totals, home[other], rate)
        for j in sorted(totals.keys() - {i}):
            mean = totals[j] / form.constant(len(members))
            if str(mean) not in terms:
                terms[str(mean)] = readable(form, mean)
            arrows.append((i, j, terms[str(mean)]))
    return lumping(whole, chain(arrows, home[whole.start]), home, inflow)
