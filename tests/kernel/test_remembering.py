"""What the kernel remembers for speed never changes an answer."""

import gc
import random
import weakref
from fractions import Fraction

import pytest
from independent import holds, random_point
from kernel.support import (
    TWO,
    VARIABLES,
    factorial_function,
    function,
    ge,
    gt,
    j,
    k,
    le,
    lt,
    n,
    ne,
    prove,
    refuses,
    unknown,
    when,
    x,
    y,
)

from derive.kernel import terms
from derive.kernel.atoms import Atoms
from derive.kernel.definitions import define, interpret, unfold
from derive.kernel.domain import called, conditions, functions_in
from derive.kernel.evaluation import computed, meeting
from derive.kernel.terms import (
    ONE,
    WHOLE,
    Term,
    bind,
    eq,
    is_integer,
    opposite,
    over,
    remembered,
    variable,
)


def test_the_same_parts_give_the_same_object():
    assert x + y is x + y


def test_parts_that_look_alike_give_different_terms():
    assert unknown("f", x)(x) != unknown("f", x)(x)
    assert variable("z") != variable("z", True)
    assert Term("pow", (x, y), WHOLE) != x**y
    assert bind(k, ONE) != bind(x, ONE)


def test_a_label_is_checked_even_if_an_equal_one_was_accepted():
    assert Term("number", (), 1) == ONE
    with refuses("number cannot take"):
        Term("number", (), 1.0)


def test_equal_terms_keep_their_own_bound_names():
    by_k, by_j = (over("sum", ONE / index, index, 1, n) for index in (k, j))
    assert by_k == by_j
    assert [conditions(each)[0].args[0].label for each in (by_k, by_j)] == [k, j]
    assert [opposite(gt(each, 0)).args[0].args[0].label for each in (by_k, by_j)] == [k, j]


def test_a_caller_cannot_remove_a_side_condition():
    conditions(x / y).clear()
    assert conditions(x / y) == [ne(y, 0)]


def test_a_result_is_not_handed_to_a_new_object_at_the_same_address():
    first = remembered(lambda items: items[0])
    assert [first([i]) for i in range(100)] == list(range(100))


def test_full_tables_let_go_of_their_terms(monkeypatch):
    f = unknown("f", x)
    alive = weakref.ref(f)
    assert conditions(ONE / f(x)) == [ne(f(x), 0)]
    del f
    monkeypatch.setattr(terms, "_REMEMBERED", 4)
    variable("made after the tables are full")
    gc.collect()
    assert alive() is None


def test_rules_work_while_the_tables_are_emptied(monkeypatch):
    before = x / y
    monkeypatch.setattr(terms, "_REMEMBERED", 2)
    assert computed(eq(factorial_function([(ge(n, 0),)])(5), 120))
    assert before == x / y
    assert hash(before) == hash(x / y)


def test_a_call_has_the_domain_that_was_proved_last():
    f = factorial_function([(ge(n, 0),)])
    assert conditions(f(k)) == [ge(k, 0)]
    assert called(unfold(f(k)).statement) == (f,)


def test_a_recursion_is_not_an_integer_because_it_was_supposed_to_be():
    head = unknown("f", n)
    f = define(head, when(le(n, 0), ONE / 2, head(n - 1) * 2), prove, n)
    assert not is_integer(f(n))
    assert not is_integer(f.body.args[2])


def test_each_choice_has_its_own_definitions():
    g = unknown("g", x)
    twice = function([x], g(x) * 2)
    square, cube = (function([x], x**power, total=True) for power in (2, 3))
    first, second, again = (interpret([twice(3)], {g: c})[0] for c in (square, cube, square))
    assert computed(eq(first, 18))
    assert computed(eq(second, 54))
    assert not computed(eq(second, 18))
    assert again == first
    assert functions_in(first) == [square, first.label]


def test_factors_stay_in_their_ring():
    for atoms in map(Atoms, (8, 16, 8)):
        a = atoms.generator(0)
        found = (a * a - atoms.one).factors()
        assert set(found) == {(a - atoms.one, 1), (a + atoms.one, 1)}
        assert all(factor.top.context() is atoms.ring for factor, _ in found)


@pytest.mark.parametrize("seed", range(5))
def test_points_that_share_their_calls_agree_with_an_independent_evaluator(seed):
    rng = random.Random(seed)
    f, g = function([x, y], x / y + y), function([n, x], over("sum", x**k, k, 1, n))
    given = [gt(f(x, y), f(y, x) - TWO), lt(g(n, x), g(k, y) + f(n, 3))]
    points = [random_point(rng, VARIABLES) for _ in range(200)]
    expected = [point for point in points if all(holds(each, point) for each in given)]
    assert expected
    assert list(meeting(given, points)) == expected


def test_a_point_that_takes_too_long_does_not_use_up_the_next_ones_steps():
    points = [{n: Fraction(count)} for count in (10**6, 15_000, 3)]
    assert list(meeting([gt(over("sum", k * k, k, 1, n), 0)], points)) == points[2:]
