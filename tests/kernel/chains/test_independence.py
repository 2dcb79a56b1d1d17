import random
from fractions import Fraction
from math import comb

import pytest
from independent import holds, value
from kernel.chains.support import (
    POINT,
    UNIT,
    a,
    brute_force,
    confirm,
    near,
    of_state,
    random_system,
    solve,
)
from kernel.support import HALF, exp, ge, gt, k, n, refuses, t

from derive.kernel.chains.chain import LIMITS, chain
from derive.kernel.chains.components import INDEPENDENCE, Part, measure, system
from derive.kernel.chains.independence import product_formula
from derive.kernel.errors import TooLarge
from derive.kernel.logic import assume
from derive.kernel.terms import ONE, eq

TALLIES = ((0,), (1,))
WEARING = chain([(0, 1, a)], 0)


def copies(model, count, down):
    return system([[Part(model, TALLIES, count)]], [n], down)


def wear(term):
    return confirm(term, exp(-a * t) if 0 in term.label.weights else ONE - exp(-a * t))


def value_of(theorem, point=POINT):
    assert all(holds(need, point) for need in theorem.hypotheses)
    return value(theorem.statement.args[1], point)


@pytest.mark.parametrize("event", ["up", "down", "failing"])
@pytest.mark.parametrize("seed", range(20))
def test_limits_agree_with_brute_force(event, seed):
    of = random_system(random.Random(seed))
    theorem = product_formula(measure("A", of, "limit", event), solve)
    assert near(value_of(theorem), brute_force(of, "limit", event))


@pytest.mark.parametrize("event", ["up", "down", "unfailed", "failed"])
def test_without_repair_the_first_failure_is_the_only_one(event):
    of, time = copies(WEARING, 3, ge(n, 2)), Fraction(1, 2)
    theorem = product_formula(measure("R", of, "at", event), wear)
    assert near(value_of(theorem, POINT | {t: time}), brute_force(of, "at", event, time))


@pytest.mark.parametrize("least", [1, 2, 10, 19, 20])
def test_many_copies_follow_the_multinomial_law(least):
    ring = chain([(0, 1, a), (1, 2, a), (2, 0, a)], 0)
    of = system([[Part(ring, ((0, 0), (1, 0), (0, 1)), 20)]], [n, k], ge(n, least))
    theorem = product_formula(measure("U", of, "limit", "down"), solve)
    ways = sum(comb(20, i) * 2 ** (20 - i) for i in range(least, 21))
    assert value_of(theorem) == Fraction(ways, 3**20)
    assert theorem.rests_on == {INDEPENDENCE, LIMITS}


@pytest.mark.parametrize("of", [copies(chain(UNIT, 0), 2, ge(n, 2)), copies(WEARING, 2, eq(n, 1))])
@pytest.mark.parametrize("event", ["unfailed", "failed"])
def test_a_system_that_can_come_up_again_has_no_product_for_its_first_failure(of, event):
    with refuses("the system may come up again"):
        product_formula(measure("R", of, "at", event), wear)


def test_a_mean_time_is_no_product():
    with refuses("a mean time is no product"):
        product_formula(measure("M", copies(WEARING, 2, ge(n, 2)), "total", "unfailed"), solve)


def test_a_part_is_listed_once():
    part = Part(WEARING, TALLIES, 1)
    with refuses("a part is listed twice"):
        product_formula(measure("A", system([[part], [part]], [n], ge(n, 2)), "limit", "up"), solve)


@pytest.mark.parametrize(
    "solver",
    [
        lambda term: eq(term, 1),
        lambda term: assume(gt(term, 0)),
        lambda term: assume(eq(1, term)),
        lambda term: solve(of_state(term.label.chain, "limit", 1)),
    ],
)
def test_the_solver_has_to_answer_the_question(solver):
    with refuses("not the quantity that was asked for"):
        product_formula(measure("A", copies(WEARING, 1, ge(n, 1)), "limit", "up"), solver)


def test_what_the_solver_assumed_stays_a_hypothesis():
    of = copies(WEARING, 1, ge(n, 1))
    theorem = product_formula(measure("A", of, "limit", "up"), lambda term: assume(eq(term, HALF)))
    positive, assumed = theorem.hypotheses
    assert (positive, assumed.args[1]) == (of.positive, HALF)


def test_too_many_counts_are_refused():
    halves = [[Part(WEARING, TALLIES, 1500)], [Part(WEARING, TALLIES, 1500)]]
    for of in (copies(WEARING, 10**6, ge(n, 1)), system(halves, [n], ge(n, 1))):
        with refuses("can take too many values", TooLarge):
            product_formula(measure("A", of, "limit", "up"), solve)
