import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx, fmpq
from kernel.support import always, gt, ne, refuses, sqrt, states, t, x, y

from derive.kernel import roots
from derive.kernel.algebra import algebra
from derive.kernel.arithmetic import arithmetic
from derive.kernel.domain import conditions
from derive.kernel.numeric import Evaluator, Undefined, Unsure
from derive.kernel.terms import eq, make, number

MP = mpmath.mp.clone()
MP.dps = 60


@pytest.mark.parametrize("kind", [fmpq, arb])
@pytest.mark.parametrize(
    ("p", "expected"), [([5], 1), ([2, 3], 1), ([1, 0], -4), ([1, 2, 0], -59), ([1, 0, 0, 0], 256)]
)
def test_discriminants(kind, p, expected):
    found = arb(roots.discriminant([kind(c) for c in p]))
    assert found.contains(expected)
    assert found.rad() < 1e-3


@pytest.mark.parametrize("kind", [fmpq, arb])
@pytest.mark.parametrize("seed", range(8))
def test_a_sum_over_roots_agrees_with_the_exponential_of_the_companion_matrix(kind, seed):
    rng = random.Random(seed)
    degree, time = rng.randrange(1, 6), rng.randrange(-1, 3)
    a, p = ([rng.randrange(-9, 10) for _ in range(degree)] for _ in range(2))
    companion = MP.zeros(degree)
    for i in range(degree):
        companion[degree - 1, i] = -p[i]
        if i:
            companion[i - 1, i] = 1
    flow = MP.expm(companion * time)
    truth = MP.fsum(a[i] * flow[i, degree - 1] for i in range(degree))
    with ctx.workprec(128):
        found = arb(roots.rootsum(kind(time), [*map(kind, a)], [*map(kind, p)]))
        assert found.overlaps(arb(str(truth)))
        assert found.rad() < 1e-10 * (1 + abs(found))


@pytest.mark.parametrize("count", [0, 1, 2, 4])
def test_a_sum_over_roots_has_a_time_and_two_like_lists(count):
    with refuses("rootsum cannot take these arguments"):
        make("rootsum", *[x] * count)


def test_it_is_defined_where_the_roots_differ():
    assert conditions(make("rootsum", t, 1, 2, x, y)) == [ne(make("discriminant", x, y), 0)]
    for time in (0, 1):
        with refuses("this is undefined", Undefined):
            Evaluator().value(make("rootsum", time, 1, 0, 1, 2), {})


@pytest.mark.parametrize("time", [0, 1])
def test_roots_that_balls_cannot_separate_give_no_value(time):
    with refuses("the roots of a polynomial are not told apart", Unsure):
        Evaluator().value(make("rootsum", time, 1, 0, 2, sqrt(8)), {})


def test_at_time_zero_the_value_is_exact():
    term = make("rootsum", 0, 5, number(Fraction(2, 3)), sqrt(2), 0)
    assert Evaluator().value(term, {}) == fmpq(2, 3)


def test_algebra_compares_the_arguments():
    term = make("rootsum", t, 1, 2, x + x, y)
    assert algebra(eq(term, make("rootsum", t, 1, 2, x * 2, y)), always)
    with refuses("different normal forms"):
        algebra(eq(term, make("rootsum", t, 1, 2, y, x * 2)), always)


def test_arithmetic_takes_polynomials_of_different_degrees():
    given = [gt(x, 1), ne(make("discriminant", x, y), 0), ne(make("discriminant", x, y, 1), 0)]
    assert states(arithmetic(gt(x, 0), given), gt(x, 0), *given)
