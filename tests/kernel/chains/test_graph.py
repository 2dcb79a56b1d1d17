import random
from fractions import Fraction

import pytest
from independent import value
from kernel.chains.support import near, random_arrows, reference

from derive.kernel.chains import graph
from derive.solver.chains.state_elimination import balance

ONE = Fraction(1)


def rows_of(arrows, size):
    rows = {state: {} for state in range(size)}
    for i, j, rate in arrows:
        graph.gather(rows[i], j, value(rate, {}))
    return rows


def test_reach_goes_nearest_first_and_stays_among_the_rows():
    assert list(graph.reach({0: [2, 9], 1: [], 2: [1, 0], 3: [0]}, [0])) == [0, 2, 1]


@pytest.mark.parametrize("seed", range(30))
def test_closed_classes_agree_with_the_transitive_closure(seed):
    rng = random.Random(seed)
    rows = {i: {j: 1 for j in range(7) if i != j and rng.random() < 0.2} for i in range(7)}
    ahead = {i: {i, *row} for i, row in rows.items()}
    for _ in rows:
        ahead = {i: set().union(*(ahead[j] for j in ahead[i])) for i in rows}
    closed = {tuple(sorted(ahead[i])) for i in rows if all(i in ahead[j] for j in ahead[i])}
    assert graph.closed_classes(rows) == sorted(map(list, closed))


@pytest.mark.parametrize("seed", range(30))
def test_limits_and_times_agree_with_a_linear_solver(seed):
    arrows = random_arrows(random.Random(seed), 6)
    rows = rows_of(arrows, 6)
    limits = graph.long_run(rows, 0, ONE, balance)
    passing = graph.transient_rows(rows, graph.closed_classes(rows))
    times = graph.times_spent(passing, 0, ONE, balance)
    assert sorted([*limits, *times]) == list(rows)
    for kind, found in (("limit", limits), ("total", times)):
        truth = reference(arrows, kind)
        assert all(near(found[state], truth[state]) for state in found)


def test_the_watcher_sees_the_weights():
    seen = []
    weights = balance({0: {1: ONE}, 1: {0: 4 * ONE}}, 0, ONE, seen.append)
    assert weights == {0: 1, 1: Fraction(1, 4)}
    assert weights[1] in seen
