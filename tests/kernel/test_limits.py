import pytest
from kernel.support import (
    HALF,
    TWO,
    confirmations,
    cos,
    cosh,
    defined,
    either,
    exp,
    factorial,
    ge,
    gt,
    limit,
    log,
    lt,
    n,
    ne,
    refuses,
    sin,
    sqrt,
    states,
    t,
    unknown,
    unmet,
    when,
    x,
    y,
)

from derive.kernel.limits import continuity, decay, difference_quotient, same_function, vanishing
from derive.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    bind,
    diff,
    eq,
    forall,
    make,
    variable,
)

f = unknown("f", x)


@pytest.mark.parametrize("body", [x**3 * y, exp(x * y), log(x), x * variable("m")], ids=repr)
@pytest.mark.parametrize("point", [x, y + 1, variable("m")], ids=repr)
def test_a_derivative_is_the_limit_of_its_difference_quotient(body, point):
    assert confirmations(difference_quotient(make("diff", bind(x, body), point)), points=12) >= 2


def test_a_slope_from_one_side_is_no_derivative():
    term = make("diff", bind(x, sqrt(x**2)), log(y))
    theorem = difference_quotient(term)
    assert states(theorem, theorem.statement, defined(term), gt(y, 0))
    assert unmet(theorem, {y: 1}) == [defined(term)]


def test_only_a_derivative_has_a_difference_quotient():
    with refuses("not a derivative"):
        difference_quotient(limit(x))


def test_the_limit_of_a_constant():
    assert states(continuity(limit(log(y)), ZERO), eq(limit(log(y)), log(y)), gt(y, 0))


def test_a_limit_passes_through_a_quotient():
    inner = limit(f(x))
    theorem = continuity(limit(y / f(x)), t)
    eventually = forall(x, gt(x, t), ne(f(x), 0))
    assert states(theorem, eq(limit(y / f(x)), y / inner), eventually, defined(inner), ne(inner, 0))


def test_a_moving_exponent_needs_a_positive_base():
    theorem = continuity(limit(ZERO ** (ONE / x)), ZERO)
    assert gt(0, 0) in theorem.hypotheses


def test_a_root_has_to_be_defined_on_the_way():
    theorem = continuity(limit(sqrt(-ONE / x)), ZERO)
    assert forall(x, gt(x, 0), ge(-ONE / x, 0)) in theorem.hypotheses


@pytest.mark.parametrize("body", [x, f(x), when(gt(x, 0), 1, 0), factorial(x)], ids=repr)
def test_what_is_not_known_to_be_continuous(body):
    with refuses("not known to be continuous"):
        continuity(limit(body), ZERO)


@pytest.mark.parametrize(
    ("term", "needs"),
    [
        (limit(t * x**3 * sin(x) * exp(y * x)), [lt(y, 0)]),
        (limit(x**2 * x**-3), [lt(TWO - 3, 0), forall(x, gt(x, 0), ne(x, 0))]),
        (limit(y**n, n), [lt(y**2, 1), forall(n, gt(n, 0), either(ge(n, 0), ne(y, 0)))]),
        (limit(cos(x)), [lt(0, 0)]),
    ],
    ids=repr,
)
def test_decay(term, needs):
    assert states(decay(term, ZERO), eq(term, 0), *needs)


def test_the_start_has_to_be_defined():
    assert unmet(decay(limit((-HALF) ** x), log(y)), {y: 0}) == [gt(y, 0)]


def test_a_negative_base_decays_only_along_integers():
    assert unmet(decay(limit((-HALF) ** x), ZERO), {})
    assert not unmet(decay(limit((-HALF) ** n, n), ZERO), {})


@pytest.mark.parametrize("body", [x, ONE / x, exp(x), cosh(x) * exp(y * x)], ids=repr)
def test_what_is_not_a_decaying_product(body):
    with refuses("not a decaying product"):
        decay(limit(body), ZERO)


@pytest.mark.parametrize("body", [exp(x * x), x**x, exp(y * x) * t**x, y ** (x * 2)], ids=repr)
def test_what_is_not_one_exponential(body):
    with refuses("not one simple exponential"):
        decay(limit(body), ZERO)


def test_an_exponential_vanishes_if_its_exponent_falls_without_bound():
    term, u = limit(exp(-(x**2))), -(x**2)
    needs = forall(x, gt(x, 0), lt(u, 0)), eq(limit(ONE / u), 0)
    assert states(vanishing(term, ZERO), eq(term, 0), *needs)


def test_an_exponent_that_rises_or_settles_does_not_vanish():
    assert unmet(vanishing(limit(exp(x)), ZERO), {}) == [forall(x, gt(x, 0), lt(x, 0))]
    u = -(x / (x + 1))
    assert unmet(vanishing(limit(exp(u)), ZERO), {}) == [eq(limit(ONE / u), 0)]


def test_vanishing_needs_a_defined_exponent_and_start():
    theorem = vanishing(limit(exp(-sqrt(x))), log(y))
    assert {gt(y, 0), forall(x, gt(x, log(y)), ge(x, 0))} <= set(theorem.hypotheses)


def test_the_start_is_not_captured_by_the_limit():
    theorem = vanishing(limit(exp(-x)), x)
    assert forall(t, gt(t, x), lt(-t, 0)) in theorem.hypotheses


@pytest.mark.parametrize("body", [-x, TWO**-x, x * exp(-x)], ids=repr)
def test_only_an_exponential_vanishes(body):
    with refuses("not an exponential"):
        vanishing(limit(body), ZERO)


@pytest.mark.parametrize("rule", [continuity, decay, vanishing])
def test_rules_for_limits_take_limits(rule):
    with refuses("not a limit"):
        rule(x, ZERO)


def test_one_derivative_needs_agreement_everywhere():
    one, other = diff(f(x), x), diff(x**2, x)
    agree = forall(x, TRUE, eq(f(x), x**2))
    assert states(same_function(one, other), eq(one, other), agree, defined(other))


def test_one_limit_needs_agreement_from_a_defined_start():
    one, other = limit(f(x)), limit(ONE / x)
    agree = forall(y, gt(y, log(x)), eq(f(y), ONE / y))
    assert states(
        same_function(one, other, log(x)), eq(one, other), agree, defined(other), gt(x, 0)
    )


@pytest.mark.parametrize(
    ("one", "other"),
    [(diff(x, x), diff(y, y)), (diff(x, x), limit(x)), (limit(f(x)), limit(f(n), n)), (x, x)],
    ids=repr,
)
def test_unlike_functions(one, other):
    with refuses("not two like derivatives or limits"):
        same_function(one, other)
