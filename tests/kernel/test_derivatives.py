from fractions import Fraction

import pytest
from independent import holds
from kernel.support import (
    HALF,
    confirmations,
    defined,
    exp,
    factorial,
    function,
    gt,
    k,
    log,
    n,
    refuses,
    sin,
    sqrt,
    states,
    unknown,
    unmet,
    when,
    x,
    y,
)

from derive.kernel.derivatives import derivative, differentiated
from derive.kernel.terms import (
    ELEMENTARY,
    ONE,
    UNDEFINED,
    ZERO,
    bind,
    diff,
    eq,
    make,
    number,
    over,
)

f = unknown("f", x)
cube = function([x], x**3)
power = function([n, x], x**n)


@pytest.mark.parametrize(
    "body",
    [
        y,
        -x + x * x * y,
        x / y,
        y / x,
        *(make(op, x * 2) for op in ELEMENTARY),
        *(x**exponent for exponent in (0, 1, 3, -2, n, y, HALF, x)),
        y**x,
        when(gt(y, 0), x**2, sin(x)),
        over("sum", x**k, k, 0, n),
        over("product", x + k, k, 1, n),
        cube(sin(x)),
        power(n, x * 2),
        f(x**2),
        f(x) * x,
        diff(x**4, x),
        exp(when(gt(x, 0), x, -x)),
    ],
    ids=repr,
)
def test_derivatives(body):
    theorem = derivative(diff(body, x))
    assert theorem.statement.args[0] == diff(body, x)
    assert confirmations(theorem, functions={f: lambda v: v**3 + v}) >= 10


@pytest.mark.parametrize(
    "body",
    [
        sqrt(x),
        ZERO * sqrt(x),
        sqrt(x) ** 2,
        sqrt(x) ** 0,
        sqrt(x**2),
        x ** number(Fraction(3, 2)),
        log(x - 1),
        (x - 1) ** x,
        x + UNDEFINED,
        x + ONE / (y - 1),
        when(gt(x, 0), x, -x) * 2,
        function([x], ONE)(sqrt(x)),
        diff(sqrt(x) ** 2, x),
        make("diff", bind(y, y), sqrt(x)),
    ],
    ids=repr,
)
def test_no_derivative_is_claimed_where_there_is_none(body):
    point = {x: 0, y: 1}
    assert not holds(defined(diff(body, x)), point)
    assert unmet(derivative(diff(body, x)), point)


def test_a_power_with_an_integer_exponent_is_differentiable_at_zero():
    assert [unmet(derivative(diff(x**n, x)), {x: 0, n: i}) for i in range(3)] == [[], [], []]


def test_a_derivative_at_another_point():
    term = make("diff", bind(x, x * y), log(y))
    assert states(derivative(term), eq(term, ONE * y), gt(y, 0))


def test_an_unknown_function_has_to_be_differentiable():
    assert derivative(diff(f(x) * 2, x)).hypotheses == (defined(diff(f(x), x)),)


@pytest.mark.parametrize(
    "body",
    [
        f(x),
        when(gt(x, 0), x, 0),
        factorial(x),
        over("sum", k, k, 1, x),
        power(x, 2),
        unknown("g", x, y)(x * 2, x),
    ],
    ids=repr,
)
def test_what_no_rule_differentiates(body):
    with refuses("no rule differentiates this"):
        derivative(diff(body, x))


def test_only_a_derivative_is_differentiated():
    with refuses("not a derivative"):
        differentiated(x)
