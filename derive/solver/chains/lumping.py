"""Finding a lumping of a Markov chain, by partition refinement.

In an ordinary lumping (`by_outflow`), all states of a block have the same total rate into each
other block. In an exact lumping (`by_inflow`), they have the same total rate from each block, so
they stay equally likely. Blocks are split until this condition holds.

Rates are compared by their values at a random point, modulo a prime, so different rates may very
rarely look equal. The kernel proves that the lumping is valid, but not that it is the coarsest.
"""

import random
from collections import defaultdict
from collections.abc import Hashable, Mapping

from flint import fmpq

from derive.kernel.chains import graph
from derive.kernel.chains.chain import Chain, chain
from derive.kernel.chains.lumping import Lumping, lumping
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term
from derive.prover.polynomials import readable

_PRIME = 10**18 - 123
Cells = dict[int, list[int]]  # for each row: column, value, column, value, ...


def by_outflow(whole: Chain, kept_apart: Mapping[int, Hashable]) -> Lumping | None:
    """States with different values in `kept_apart` stay in different blocks."""
    return _lumped(whole, _refined(_numbers(whole, True), kept_apart), False)


def by_inflow(whole: Chain) -> Lumping | None:
    return _lumped(whole, _refined(_numbers(whole, False), {whole.start: "start"}), True)


def _numbers(whole: Chain, transposed: bool) -> Cells:
    """The generator matrix at a random point, modulo a prime."""
    rng = random.Random(0)
    point = [fmpq(rng.getrandbits(60) + 1) for _ in range(whole.form.ring.nvars())]
    values: dict[int, int] = {}  # by the identity of a rate, which many arrows share
    rows: Cells = {state: [] for state in whole.rows}
    for state, row in whole.rows.items():
        outflow = 0
        for other, rate in row.items():
            if (value := values.get(id(rate))) is None:
                x = rate.top(*point) / rate.bottom(*point)
                value = values[id(rate)] = int(x.p) * pow(int(x.q), -1, _PRIME) % _PRIME
            rows[other if transposed else state] += state if transposed else other, value
            outflow += value
        rows[state] += state, -outflow
    return rows


def _refined(rows: Cells, labels: Mapping[int, Hashable]) -> list[list[int]]:
    """Split blocks until, in the rows of any block, the columns of each block have equal sums.

    When a block that was already used for splitting is split itself, its largest piece is not
    used again (Hopcroft's rule). So each of n states is used only O(log n) times.
    """
    first: dict[Hashable, set[int]] = {}
    for state in rows:
        first.setdefault(labels.get(state), set()).add(state)
    blocks = list(first.values())
    home = {state: i for i, block in enumerate(blocks) for state in block}
    waiting = dict.fromkeys(sorted(range(len(blocks)), key=lambda i: -len(blocks[i])))
    while waiting and len(blocks) < len(rows):
        totals: defaultdict[int, int] = defaultdict(int)
        for state in blocks[waiting.popitem()[0]]:
            cells = iter(rows[state])
            for other, rate in zip(cells, cells, strict=True):
                totals[other] += rate
        touched: dict[int, dict[object, set[int]]] = {}
        for state, total in totals.items():
            if value := total % _PRIME:
                touched.setdefault(home[state], {}).setdefault(value, set()).add(state)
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


def _lumped(whole: Chain, blocks: list[list[int]], inflow: bool) -> Lumping | None:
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
