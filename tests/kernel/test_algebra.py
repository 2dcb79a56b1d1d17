from fractions import Fraction

import pytest
from independent import value
from kernel.support import (
    HALF,
    TWO,
    always,
    binomial,
    confirmations,
    cos,
    cosh,
    exp,
    factorial,
    ge,
    gt,
    inverse_factorial,
    j,
    k,
    le,
    log,
    lt,
    n,
    ne,
    never,
    prove,
    refuses,
    sin,
    sinh,
    sqrt,
    states,
    t,
    unknown,
    unmet,
    x,
    y,
)

from derive.kernel import normal_form, rational
from derive.kernel.algebra import algebra
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.logic import assume
from derive.kernel.terms import (
    ONE,
    UNDEFINED,
    WHOLE,
    ZERO,
    Term,
    diff,
    eq,
    join,
    lift,
    number,
    over,
    variable,
)

THIRD = number(Fraction(1, 3))
f = unknown("f", x)


def granting(*facts):
    return lambda question: prove(question, facts) is not None


def dense(*rows):
    places = tuple((r, c) for r in range(len(rows)) for c in range(len(rows)))
    return Term("det", tuple(lift(rows[r][c]) for r, c in places), (len(rows), places))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((x + y) ** 2, x**2 + x * y * 2 + y**2),
        ((x**2 - 1) / (x - 1), x + 1),
        (ONE / x + ONE / (x + 1), (x * 2 + 1) / (x**2 + x)),
        (ZERO**0, 1),
        (exp(x + y), exp(x) * exp(y)),
        (exp(x), exp(x / 2) ** 2),
        (exp(log(x) * 2), x**2),
        (log(exp(x)), x),
        (log(12), log(2) * 2 + log(3)),
        (sqrt(x) ** 2, x),
        (sqrt(x / y) ** 2, x / y),
        (sqrt(8), sqrt(2) * 2),
        (x**THIRD * sqrt(x), x ** number(Fraction(5, 6))),
        (log(sqrt(2)) * 2, log(2)),
        (x ** (n + 1), x * x**n),
        ((x * y) ** n, x**n * y**n),
        ((x**n) ** k, x ** (n * k)),
        ((x**n) ** k, (x**k) ** n),
        ((x**n * y) ** k, x ** (n * k) * y**k),
        ((ZERO**n) ** k, ZERO ** (n * k)),
        ((number(-1) ** n) ** k, number(-1) ** (n * k)),
        (number(4) ** x, TWO ** (x * 2)),
        (number(-2) ** n, number(-1) ** n * TWO**n),
        (number(-1) ** (n * 2), 1),
        (cosh(x) ** 2 - sinh(x) ** 2, 1),
        (sin(x) ** 2 + cos(x) ** 2, 1),
        (sin(x - y), sin(x) * cos(y) - cos(x) * sin(y)),
        (sin(x), sin(x / 2) * cos(x / 2) * 2),
        (sin(x * -1000), -sin(x * 1000)),
        (factorial(n + 1), (n + 1) * factorial(n)),
        (inverse_factorial(n), (n + 1) * inverse_factorial(n + 1)),
        (inverse_factorial(-1), 0),
        (binomial(x, 2), x * (x - 1) / 2),
        (binomial(x, -1), 0),
        (binomial(x + x, k), binomial(x * 2, k)),
        (over("sum", k, k, 1, n + n), over("sum", j, j, 1, n * 2)),
        (dense([x, 1, 0], [2, y, 1], [1, 3, x]), x * x * y - x * 5 + 1),
    ],
    ids=repr,
)
def test_identities(left, right):
    theorem = algebra(eq(left, right), never)
    assert theorem.statement == eq(left, right)
    assert confirmations(theorem)


@pytest.mark.parametrize(
    ("left", "right", "facts"),
    [
        (sqrt(x**2), x, [ge(x, 0)]),
        (sqrt(x**2), -x, [lt(x, 0)]),
        (log(x * y), log(x) + log(y), [gt(x, 0), gt(y, 0)]),
        (log(x * y), log(-x) + log(-y), [lt(x, 0), lt(y, 0)]),
        ((x**y) ** t, x ** (y * t), [gt(x, 0)]),
        (x ** (n + k), x**n * x**k, [ne(x, 0)]),
        (x**n, number(-1) ** n * exp(n * log(-x)), [lt(x, 0)]),
        (ZERO**n, 0, [gt(n, 0)]),
        (inverse_factorial(n), 0, [lt(n, 0)]),
        (binomial(x, k), 0, [lt(k, 0)]),
        (binomial(n, n - k), binomial(n, k), [ge(n, 0)]),
        (binomial(n + 1, k + 1), binomial(n, k) + binomial(n, k + 1), [ge(n, 0)]),
    ],
    ids=repr,
)
def test_identities_that_need_a_sign(left, right, facts):
    assert confirmations(algebra(eq(left, right), granting(*facts)))
    with refuses("different normal forms"):
        algebra(eq(left, right), never)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (x + 1, x),
        ((x**2) ** HALF, x),
        (log(x**2), log(x) * 2),
        (number(-1) ** (x * 2), 1),
        ((x * y) ** t, x**t * y**t),
        ((x**n) ** k, x ** (n + k)),
        ((x**n) ** y, x ** (n * y)),
        ((x ** (n * 2)) ** HALF, x**n),
        (f(x), f(y)),
        (over("sum", k, k, 1, n), over("product", k, k, 1, n)),
        (diff(x**2, x), diff(x**3, x)),
    ],
    ids=repr,
)
def test_equations_that_fail_somewhere(left, right):
    with refuses("different normal forms"):
        algebra(eq(left, right), never)


def test_both_sides_have_to_be_defined():
    assert states(algebra(eq(x / x, 1), never), eq(x / x, 1), ne(x, 0))
    assert states(algebra(eq(log(x), log(x)), never), eq(log(x), log(x)), gt(x, 0))


def test_a_power_of_a_power_needs_its_inner_power():
    theorem = algebra(eq((x**n) ** k, x ** (n * k)), never)
    assert unmet(theorem, {x: 0, n: -1, k: -1})
    assert not unmet(theorem, {x: 0, n: 0, k: -1})


def test_what_the_oracle_grants_becomes_a_hypothesis():
    theorem = algebra(eq(sqrt(x**2), x), always)
    assert unmet(theorem, {x: -1}) == [gt(x, 0)]


def test_neighbouring_powers_are_related_without_dividing_by_the_base():
    form = normal_form.NormalForm(never)
    result = form.term(*form.of([x ** (n + 1) + x**n]))
    assert value(result, {x: 0, n: 0}) == 1


def test_arguments_of_unknown_functions_are_normalised():
    assert states(algebra(eq(f(x + x), f(x * 2)), never), eq(f(x + x), f(x * 2)))


def test_multiples_of_known_equations():
    known = eq(x * y, 1)
    theorem = algebra(eq(x, ONE / y), never, [(ONE / y, assume(known))])
    assert states(theorem, eq(x, ONE / y), known, ne(y, 0))


def test_a_multiplier_has_to_be_defined():
    known = eq(x * y, 0)
    assert states(algebra(eq(x, 0), never, [(ONE / y, assume(known))]), eq(x, 0), known, ne(y, 0))


def test_the_ring_grows_with_relations_in_it():
    roots = [sqrt(variable(f"v{i}")) for i in range(20)]
    squares = join("add", (root**2 for root in roots))
    theorem = algebra(eq(squares, join("add", (root.args[0] for root in roots))), never)
    assert set(theorem.hypotheses) == {ge(root.args[0], 0) for root in roots}


def test_algebra_is_about_equations():
    with refuses("equations from equations"):
        algebra(le(x, x), never)
    with refuses("equations from equations"):
        algebra(eq(x, 0), never, [(ONE, assume(le(x, 0)))])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (UNDEFINED, "this has no value"),
        (log(x - x), "the logarithm of zero"),
        (ONE / (x - x), "a denominator is zero"),
        (ONE / (sqrt(2) ** 2 - 2), "a denominator is zero"),
        (factorial(-1), "a denominator is zero"),
    ],
    ids=repr,
)
def test_terms_without_a_value(term, message):
    with refuses(message):
        algebra(eq(term, 0), never)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (TWO**10**9, "a number would have over"),
        (factorial(10**9), "a number would have over"),
        ((x + y + t + 1) ** 1000, "too large to expand"),
        (factorial(n + 10**6) / factorial(n), "a product would have over"),
    ],
    ids=repr,
)
def test_limits_on_size(term, message):
    with refuses(message, TooLarge):
        algebra(eq(term, 0), never)


def test_a_product_of_polynomials_is_limited(monkeypatch):
    monkeypatch.setattr(rational, "MAX_TERMS", 100)
    product = join("mul", (variable(f"v{i}") + 1 for i in range(7)))
    with refuses("a polynomial would have over", TooLarge):
        algebra(eq(product, 0), never)


def test_a_dense_determinant_is_limited():
    with refuses("a determinant is too large", TooLarge):
        algebra(eq(dense(*[[1] * 151] * 151), 0), never)


def test_a_normal_form_that_keeps_moving_is_given_up():
    class Restless(normal_form.NormalForm):
        def reduced(self, value):
            self._moved = True
            return value

    with refuses("does not settle", TooLarge):
        Restless(never).of([x])


def test_a_whole_power_is_one_unknown():
    def whole(base, exponent):
        return Term("pow", (base, number(exponent)), WHOLE)

    goal = eq(whole(x + 1, 10**9) * 2, whole(number(1) + x, 10**9) + whole(x + 1, 10**9))
    assert algebra(goal, never).statement == goal
    for other in (whole(x + 2, 10**9), whole(x + 1, 10**9 + 1)):
        with pytest.raises(Refusal):
            algebra(eq(whole(x + 1, 10**9), other), never)
