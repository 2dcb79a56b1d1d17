"""The quick look at a side condition agrees with Z3, which shares no code with it."""

import random

import pytest
from kernel.support import both, either, exp, ge, gt, integer, k, le, lt, n, ne, unknown, x, y

from derive.kernel.arithmetic import Problem
from derive.kernel.terms import COMPARISONS, FALSE, ONE, eq, join, make, number
from derive.prover.inequalities import worth_asking

f = unknown("f", n, integer=True)
ATOMS = [x, y, n, k, f(n), f(k)]


def random_condition(rng, atoms, depth=1):
    if depth and rng.random() < 0.2:
        return rng.choice((both, either))(*(random_condition(rng, atoms, 0) for _ in range(2)))
    chosen = rng.sample(atoms, rng.randint(1, 2))
    left = join("add", (number(rng.choice((-2, -1, 1, 1, 3))) * atom for atom in chosen))
    return make(rng.choice(COMPARISONS), left, number(rng.randint(-3, 3)) / rng.choice((1, 1, 2)))


@pytest.mark.parametrize("seed", range(10))
def test_no_theorem_is_lost(seed):
    rng, dropped, narrowed = random.Random(seed), 0, 0
    for _ in range(12):
        atoms = rng.sample(ATOMS, 3)
        facts, met = [random_condition(rng, atoms) for _ in range(rng.randint(1, 4))], []
        for goal in (FALSE, *(random_condition(rng, atoms) for _ in range(8))):
            needed = worth_asking(goal, facts, met)
            if needed is None:
                assert Problem(facts, goal).ask() == "sat", (goal, facts)
                dropped += 1
            elif needed != facts:
                assert set(needed) < set(facts)
                assert Problem(needed, goal).ask() == "unsat", (goal, needed)
                narrowed += 1
    assert dropped
    assert narrowed


@pytest.mark.parametrize(
    ("goal", "facts", "needed"),
    [
        (ge(k - 1, 0), [gt(x, 0), le(1, k), le(k, n)], [le(1, k)]),
        (ge(n, 1), [gt(x, 0), gt(n * 2, 0)], [gt(n * 2, 0)]),
        (eq(k, n), [le(k, n), gt(x, 0), gt(k, n - 1)], [le(k, n), gt(k, n - 1)]),
        (gt(n + 1, n), [gt(x, 0)], []),
        (ge(x, 1), [gt(x, 0)], None),
        (ne(k, n), [le(k, n)], None),
        (gt(f(n), 0), [gt(f(k), 0), lt(k, n)], None),
    ],
    ids=repr,
)
def test_a_linear_question_is_settled(goal, facts, needed):
    assert worth_asking(goal, facts, []) == needed


@pytest.mark.parametrize(
    ("goal", "facts"),
    [
        (gt(exp(x), 0), []),
        (gt(x * y, 0), [gt(x, 0), gt(y, 0)]),
        (eq(f(n), f(k)), [eq(n, k)]),
        (ge(x, 1), [gt(x, 0), integer(x)]),
        (integer(x + 1), [integer(x)]),
        (lt(ONE / x, 1), [gt(x, 1)]),
    ],
    ids=repr,
)
def test_what_only_z3_can_see_is_left_to_it(goal, facts):
    met = []
    worth_asking(gt(n, 0), facts, met)
    assert worth_asking(goal, facts, met) == facts
