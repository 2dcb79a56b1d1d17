"""Merging states. The totals of the blocks obey a smaller chain in either of two cases.

By outflow: the states of a block have one total rate into each other block. This keeps the
quantities whose weights are constant on the blocks. By inflow: the states of a block receive one
total from each block, and the start is alone in its own. They then stay equally likely, and every
quantity is kept.
"""

from collections.abc import Mapping
from types import MappingProxyType

from derive.kernel.chains import graph
from derive.kernel.chains.chain import KINDS, Chain, opened
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import ZERO, Term, join
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

LUMPING = "lumping of a Markov chain"


class Lumping(Sealed):
    whole: Chain
    merged: Chain
    block: Mapping[int, int]  # of each state
    members: Mapping[int, tuple[int, ...]]
    by_inflow: bool


def lumping(whole: Chain, merged: Chain, block: Mapping[int, int], by_inflow: bool) -> Lumping:
    block, members = dict(block), dict[int, list[int]]()
    for state, into in block.items():
        members.setdefault(into, []).append(state)
    fits = type(whole) is type(merged) is Chain and block.keys() == whole.rows.keys()
    fits = fits and members.keys() == merged.rows.keys() and block[whole.start] == merged.start
    require(fits and (not by_inflow or len(members[merged.start]) == 1), "the blocks do not fit")
    form = whole.form
    small: dict[int, dict[int, Ratio]] = {state: {} for state in merged.rows}
    for (i, j, _), rate in zip(merged.arrows, form.of([a[2] for a in merged.arrows]), strict=True):
        graph.gather(small[i], j, rate)
    for state, row in small.items():
        row[state] = -sum(row.values(), form.zero)
    lines: graph.Rows = whole.rows
    if by_inflow:
        sizes = {into: form.constant(len(states)) for into, states in members.items()}
        lines, small = graph.reverse(lines), graph.reverse(small)
        small = {j: {i: q * sizes[i] / sizes[j] for i, q in r.items()} for j, r in small.items()}
    seen = set()  # states that have the very same rates with the same blocks are checked once
    for state, line in lines.items():
        own, out = block[state], whole.rows[state].values()
        pairs = sorted(zip(map(block.__getitem__, line), map(id, line.values()), strict=True))
        if (key := (own, *pairs, *(sorted(map(id, out)) if by_inflow else ()))) in seen:
            continue
        seen.add(key)
        rest = {into: -rate for into, rate in small[own].items()}
        graph.gather(rest, own, -sum(map(form.adopted, out), form.zero))
        for other, rate in line.items():
            graph.gather(rest, block[other], form.adopted(rate))
        require(not any(map(form.reduced, rest.values())), "the states of a block differ")
    return _seal(
        Lumping,
        whole=whole,
        merged=merged,
        block=MappingProxyType(block),
        members=MappingProxyType({into: tuple(states) for into, states in members.items()}),
        by_inflow=bool(by_inflow),
    )


def merged(goal: Term, by: Lumping) -> Theorem:
    """Prove that a quantity of the whole chain equals one of the merged chain."""
    require(goal.op == "=" and type(by) is Lumping, "not an equation and a lumping")
    large, needs = opened(goal.args[0], *KINDS)
    small, more = opened(goal.args[1], large.kind)
    alike = large.kind != "transform" or by.whole.s == by.merged.s
    require(large.chain is by.whole and small.chain is by.merged and alike, "not these chains")
    gaps = []
    for into in {*small.weights, *(by.block[state] for state in large.weights)}:
        theirs, states = small.weights.get(into, ZERO), by.members[into]
        mine = [large.weights.get(state, ZERO) for state in states]
        if by.by_inflow:
            gaps.append(join("add", (w for w in mine if w != ZERO)) - theirs * len(states))
        else:
            gaps += [weight - theirs for weight in set(mine) - {theirs}]
    require(not any(NormalForm(lambda _: False).of(gaps)), "the weights do not agree")
    return _theorem(goal, [*needs, *more], cites=LUMPING)
