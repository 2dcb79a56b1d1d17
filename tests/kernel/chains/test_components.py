import random
from fractions import Fraction

import pytest
from kernel.chains.support import UNIT, a, b, brute_force, near, of_state, random_system, reference
from kernel.support import TWO, ge, k, n, refuses, states, t

from derive.kernel.chains.chain import chain
from derive.kernel.chains.components import (
    INDEPENDENCE,
    Part,
    joint_states,
    measure,
    measured,
    on_joint_chain,
    system,
)
from derive.kernel.errors import TooLarge
from derive.kernel.terms import ONE, eq

MODEL, TALLIES = chain(UNIT, 0), ((0,), (1,))
PAIR = system([[Part(MODEL, TALLIES, 2)]], [n], ge(n, 2))


@pytest.mark.parametrize(
    "part",
    [
        (MODEL, TALLIES, 1),
        Part(UNIT, TALLIES, 1),
        Part(MODEL, TALLIES, 0),
        Part(MODEL, TALLIES, Fraction(3, 2)),
        Part(MODEL, ((0,),), 1),
        Part(MODEL, ((0,), (1, 1)), 1),
        Part(MODEL, [(0,), (1,)], 1),
        Part(MODEL, ([0], [1]), 1),
    ],
)
def test_a_malformed_or_changeable_component_is_refused(part):
    with refuses("not a component"):
        system([[part]], [n], ge(n, 1))


@pytest.mark.parametrize(
    ("families", "down"), [([], ge(n, 1)), ([PAIR.parts, []], ge(n, 1)), ([PAIR.parts], ge(n, k))]
)
def test_a_system_has_components_and_a_condition_on_its_counters(families, down):
    with refuses("not a system"):
        system(families, [n], down)


def test_only_the_listed_measures_exist():
    assert measure("A", PAIR, "at", "up").args == (t, a, b)
    for arguments in ((MODEL, "at", "up"), (PAIR, "total", "up"), (PAIR, "transform", "up")):
        with refuses("not a measure of a system"):
            measure("A", *arguments)
    for term in (a, of_state(MODEL, "at", 0), measure("A", PAIR, "at", "up").label(t, b, a)):
        with refuses("not a measure of a system"):
            measured(term)


def test_copies_are_counted():
    joint, arrows, down = joint_states(PAIR, False, 3)
    assert joint == [((2, 0),), ((1, 1),), ((0, 2),)]
    assert (arrows, down) == ([(0, 1, TWO * a), (1, 2, a), (1, 0, b), (2, 1, TWO * b)], {2})
    with refuses("over 2 states", TooLarge):
        joint_states(PAIR, False, 2)


def test_the_first_failure_is_absorbing():
    term = measure("R", PAIR, "at", "unfailed")
    theorem, _ = on_joint_chain(term, 10)
    inner = theorem.statement.args[1]
    assert states(theorem, eq(term, inner), PAIR.positive)
    assert theorem.rests_on == {INDEPENDENCE}
    assert (inner.label.weights, inner.label.chain.classes) == ({0: ONE, 1: ONE}, ((2,),))
    with refuses("not a measure of the first failure"):
        on_joint_chain(measure("A", PAIR, "at", "up"), 10)


@pytest.mark.parametrize("seed", range(20))
def test_the_joint_chain_agrees_with_brute_force(seed):
    of = random_system(random.Random(seed))
    event = ["unfailed", "failed"][seed % 2]
    inner = on_joint_chain(measure("R", of, "at", event), 100)[0].statement.args[1].label
    # Transforms are compared, since they are far cheaper to compute than exponentials.
    chances = reference(inner.chain.arrows, "transform")
    assert near(sum(chances[i] for i in inner.weights), brute_force(of, "transform", event))
