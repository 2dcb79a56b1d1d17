import random

import pytest
from kernel.chains.support import UNIT, a, b, c, near, of_state, reference, s
from kernel.support import HALF, TWO, gt, ne, refuses, states

from derive.kernel.chains.chain import chain, quantity
from derive.kernel.chains.lumping import LUMPING, lumping, merged
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, eq

BLOCK = {0: 0, 1: 1, 2: 1, 3: 2}
# States 1 and 2 are left alike in the first pair, and entered alike in the second.
OUTFLOW = (
    [(0, 1, a), (0, 2, c), (1, 3, b), (2, 3, b), (1, 2, c), (3, 0, a)],
    [(0, 1, a + c), (1, 2, b), (2, 0, a)],
)
INFLOW = (
    [(0, 1, a), (0, 2, a), (1, 3, b), (2, 0, b), (3, 0, c)],
    [(0, 1, a * 2), (1, 2, b / 2), (1, 0, b / 2), (2, 0, c)],
)


def lumped(whole, small, by_inflow, block=BLOCK):
    return lumping(chain(whole, 0), chain(small, 0), block, by_inflow)


def equation(by, kind, large, small):
    return eq(quantity("p", by.whole, kind, large), quantity("q", by.merged, kind, small))


@pytest.mark.parametrize("kind", ["at", "limit", "transform"])
def test_by_outflow_the_weights_are_constant_on_blocks(kind):
    by = lumped(*OUTFLOW, False)
    goal = equation(by, kind, {1: a + a, 2: a * 2}, {1: TWO * a})
    theorem = merged(goal, by)
    needs = [by.whole.positive, by.merged.positive] + [gt(s, 0)] * (kind == "transform")
    assert states(theorem, goal, *needs)
    assert theorem.rests_on == {LUMPING}
    for large, small in [
        ({1: ONE}, {1: ONE}),
        ({1: ONE}, {1: HALF}),
        ({1: ONE, 2: ONE}, {1: TWO}),
        ({1: ONE, 2: ONE}, {}),
        ({}, {2: ONE}),
    ]:
        with refuses("the weights do not agree"):
            merged(equation(by, kind, large, small), by)


def test_by_inflow_a_block_takes_the_mean_weight():
    by = lumped(*INFLOW, True)
    goal = equation(by, "at", {1: TWO / c}, {1: ONE / c})
    assert states(merged(goal, by), goal, by.whole.positive, by.merged.positive, ne(c, 0))
    for large, small in [({1: ONE}, {1: ONE}), ({1: ONE, 2: ONE}, {1: HALF}), ({}, {0: ONE})]:
        with refuses("the weights do not agree"):
            merged(equation(by, "at", large, small), by)


@pytest.mark.parametrize(("pair", "by_inflow"), [(OUTFLOW, False), (INFLOW, True)])
def test_any_changed_rate_or_block_is_rejected(pair, by_inflow):
    assert lumped(*pair, by_inflow).members == {0: (0,), 1: (1, 2), 2: (3,)}
    whole, small = pair
    wrong = [(whole, [*small, arrow], by_inflow) for arrow in small]
    wrong += [([*whole, arrow], small, by_inflow) for arrow in whole if arrow[:2] != (1, 2)]
    wrong += [(*pair, not by_inflow), (*pair, by_inflow, BLOCK | {2: 2})]
    for arguments in wrong:
        with refuses("the states of a block differ"):
            lumped(*arguments)


@pytest.mark.parametrize(
    "block", [{0: 0, 1: 1, 2: 1}, BLOCK | {4: 2}, BLOCK | {3: 1}, {0: 1, 1: 0, 2: 0, 3: 2}]
)
def test_the_blocks_cover_both_chains_and_keep_the_start(block):
    with refuses("the blocks do not fit"):
        lumped(*OUTFLOW, False, block)


def test_by_inflow_the_start_is_alone():
    twins, block = [(0, 1, a), (1, 0, a)], {0: 0, 1: 0}
    assert lumped(twins, [], False, block).members == {0: (0, 1)}
    with refuses("the blocks do not fit"):
        lumped(twins, [], True, block)


def test_a_lumping_serves_only_its_own_chains():
    by = lumped(*OUTFLOW, False)
    goal = equation(by, "at", {}, {})
    for arguments in ((gt(*goal.args), by), (goal, BLOCK)):
        with refuses("not an equation and a lumping"):
            merged(*arguments)
    with refuses("not these chains"):
        merged(goal, lumped(*OUTFLOW, False))
    with refuses("not a quantity of the kind"):
        merged(eq(goal.args[0], of_state(by.merged, "limit", 0)), by)
    with refuses("the integral may diverge"):
        merged(equation(by, "total", {0: ONE}, {0: ONE}), by)


def test_two_transforms_have_one_variable():
    by = lumped(UNIT, [(0, 1, a + s - s), (1, 0, b)], False, {0: 0, 1: 1})
    with refuses("not these chains"):
        merged(equation(by, "transform", {0: ONE}, {0: ONE}), by)


@pytest.mark.parametrize("by_inflow", [False, True])
def test_every_random_lumping_that_is_accepted_keeps_the_probabilities(by_inflow):
    rng, accepted = random.Random(1), 0
    for _ in range(300):
        pairs = [(i, j) for i in range(3) for j in range(3) if i and i != j and rng.random() < 0.7]
        whole = [(i, j, rng.choice([a, b])) for i, j in [(0, 1), (0, 2), *pairs]]
        small = [(BLOCK[i], BLOCK[j], q / (1 + BLOCK[i])) for i, j, q in whole if 0 in (i, j)]
        try:
            lumped(whole, small, by_inflow, {0: 0, 1: 1, 2: 1})
        except Refusal:
            continue
        accepted += 1
        large, lumps = reference(whole, "transform"), reference(small, "transform")
        assert near(large[1] + large[2], lumps[1])
        assert not by_inflow or near(large[1], large[2])
    assert 10 < accepted < 200
