from fractions import Fraction

import pytest
from independent import holds
from kernel.support import (
    binomial,
    charpoly,
    defined,
    either,
    exp,
    factorial,
    factorial_function,
    function,
    ge,
    gt,
    implies,
    integer,
    inverse_factorial,
    j,
    k,
    le,
    limit,
    log,
    n,
    ne,
    sin,
    sqrt,
    unknown,
    when,
    x,
    y,
)

from derive.kernel.domain import conditions
from derive.kernel.terms import FALSE, ONE, UNDEFINED, ZERO, between, diff, forall, over


@pytest.mark.parametrize(
    ("term", "needs"),
    [
        (exp(x) * sin(y) / 2, []),
        (x**0, []),
        (UNDEFINED, [FALSE]),
        (x / 0, [ne(0, 0)]),
        (ZERO * (x / x), [ne(x, 0)]),
        (log(sqrt(x)), [ge(x, 0), gt(sqrt(x), 0)]),
        (x**-2, [ne(x, 0)]),
        (x**n, [either(ge(n, 0), ne(x, 0))]),
        (factorial(x), [integer(x), ge(x, 0)]),
        (inverse_factorial(n), []),
        (binomial(x, y), [integer(y)]),
        (unknown("f", n, x)(x, y), [integer(x)]),
        (
            when(gt(x, 1), log(y), ONE / y),
            [implies(gt(x, 1), gt(y, 0)), implies(le(x, 1), ne(y, 0))],
        ),
        (over("sum", ONE / k, k, 1, x), [integer(x), forall(k, between(1, k, x), ne(k, 0))]),
        (over("product", ONE / k, k, 1, k), [forall(j, between(1, j, k), ne(j, 0))]),
        (
            charpoly(k / j, 1, n),
            [forall(k, between(1, k, n), forall(j, between(1, j, n), ne(j, 0)))],
        ),
        (diff(x, x), [defined(diff(x, x))]),
        (limit(x), [defined(limit(x))]),
    ],
    ids=repr,
)
def test_side_conditions(term, needs):
    assert conditions(term) == needs


@pytest.mark.parametrize(
    ("base", "exponent", "has_value"),
    [
        (2, "-1/2", True),
        (0, "0", True),
        (0, "1/2", True),
        (0, "-1", False),
        (-8, "-3", True),
        (-8, "1/3", False),
    ],
)
def test_where_a_real_power_is_defined(base, exponent, has_value):
    [need] = conditions(x**y)
    assert holds(need, {x: base, y: Fraction(exponent)}) == has_value


def test_a_call_needs_what_its_body_needs():
    assert conditions(function([x, y], x / y)(y, x)) == [ne(x, 0)]


def test_a_recursive_call_is_not_opened():
    call = factorial_function()(k)
    assert conditions(call) == [defined(call)]
