from fractions import Fraction

import pytest
from flint import arb, fmpq
from kernel.support import (
    HALF,
    TWO,
    binomial,
    both,
    charpoly,
    either,
    exp,
    factorial,
    factorial_function,
    function,
    ge,
    gt,
    integer,
    inverse_factorial,
    j,
    k,
    le,
    limit,
    log,
    lt,
    n,
    ne,
    never,
    prove,
    refuses,
    sin,
    sqrt,
    states,
    unknown,
    when,
    x,
    y,
)

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.definitions import define
from derive.kernel.errors import TooLarge
from derive.kernel.evaluation import evaluate
from derive.kernel.limits import continuity, decay, same_function
from derive.kernel.numeric import Evaluator, Undefined, Unsure
from derive.kernel.refutation import refute
from derive.kernel.terms import (
    FALSE,
    ONE,
    TRUE,
    UNDEFINED,
    ZERO,
    Term,
    bind,
    eq,
    forall,
    make,
    number,
    over,
)

g = unknown("g", x)


def discharged(theorem):
    lemmas = [prove(hypothesis) for hypothesis in theorem.hypotheses]
    return logic.cut(theorem, *filter(None, lemmas))


def by_algebra(formula):
    return discharged(algebra(formula, never))


def by_decay(term):
    return discharged(decay(term, ZERO))


def refuted(statement, point=None, given=(), choices=None, prover=never, limits=never):
    values = {var: Fraction(v) for var, v in (point or {}).items()}
    return refute(given, statement, values, choices or {}, prover, limits, 10_000)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (ZERO**0, 1),
        (ZERO**HALF, 0),
        (number(-2) ** -3, fmpq(-1, 8)),
        (number(-1) ** (10**30 + 1), -1),
        (number(Fraction(8, 27)) ** number(Fraction(-2, 3)), fmpq(9, 4)),
        (exp(0) + log(1) + ZERO * exp(1), 1),
        (exp(1) ** 0, 1),
        (over("sum", UNDEFINED, k, 3, 1), 0),
        (over("product", UNDEFINED, k, 3, 1), 1),
        (binomial(2, 3), 0),
        (binomial(-1, 3), -1),
        (binomial(-1, -1), 0),
        (binomial(HALF, 2), fmpq(-1, 8)),
        (inverse_factorial(-1), 0),
        (when(lt(1, 2), 5, UNDEFINED), 5),
        (factorial_function()(5), 120),
        (make("diff", bind(x, x**3), 2), 12),
        (charpoly(k * 2 + j, 0, 1, 5), 8),
        (charpoly(UNDEFINED, 1, 0, 5), 1),
        (Term("det", (TWO, HALF), (2, ((0, 1), (1, 0)))), -1),
    ],
    ids=repr,
)
def test_exact_values(term, expected):
    result = Evaluator().value(term, {})
    assert isinstance(result, fmpq)
    assert result == expected


def test_calls_are_remembered():
    head = unknown("f", n)
    fibonacci = define(head, when(le(n, 1), n, head(n - 1) + head(n - 2)), prove, n)
    assert Evaluator(steps=2000).value(fibonacci(30), {}) == 832_040


def test_calls_on_balls_are_not_confused():
    square = function([x], x * x)
    assert Evaluator().value(square(sqrt(2)) + square(sqrt(3)), {}).contains(5)


def test_a_determinant_of_balls():
    result = Evaluator().value(charpoly(when(eq(k, j), 0, sqrt(2)), 0, 1, 3), {})
    assert isinstance(result, arb)
    assert result.contains(7)


@pytest.mark.parametrize(
    "term",
    [
        UNDEFINED,
        ONE / 0,
        ZERO**-1,
        log(0),
        sqrt(-1),
        number(-8) ** (ONE / 3),
        number(-1) ** sqrt(2),
        factorial(-1),
        factorial(HALF),
        over("sum", k, k, 1, HALF),
        function([n], n)(HALF),
    ],
    ids=repr,
)
def test_undefined_parts_are_named(term):
    with refuses("this is undefined", Undefined) as caught:
        Evaluator().value(ZERO * term, {})
    assert caught.value.part == term


def test_the_outermost_call_is_named():
    call = function([y], function([x], ONE / x)(y - 1))(1)
    with refuses("this is undefined", Undefined) as caught:
        Evaluator().value(call, {})
    assert (caught.value.part, caught.value.call) == (ONE / x, call)


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        (forall(x, TRUE, eq(x, x)), "a quantifier cannot be evaluated"),
        (eq(sqrt(2) ** 2, 2), "a sign is not settled"),
        (gt(ONE / (sqrt(2) ** 2 - 2), 0), "a sign is not settled"),
        (integer(sqrt(2) ** 2), "may be an integer"),
        (gt(function([x], ONE / (x - x))(sqrt(2)), 0), "no exact value"),
        (gt(exp(exp(exp(100))), 0), "an interval is not finite"),
        (gt(x, 0), "has no value"),
        (gt(g(0), 0), "has no value"),
        (eq(ZERO ** (sqrt(2) ** 2 - 2), 0), "an exponent may be zero"),
        (eq(make("diff", bind(x, sqrt(x**4)), 0), 0), "no rule gives this derivative"),
        (eq(make("diff", bind(x, when(gt(x, 0), x, 0)), 0), 0), "no rule gives this derivative"),
        (eq(limit(sin(x)), 0), "a limit is not known"),
    ],
    ids=repr,
)
def test_what_is_not_settled(condition, message):
    with refuses(message, Unsure):
        evaluate(condition)


def test_steps_are_limited():
    with refuses("too many steps", TooLarge):
        Evaluator(steps=1000).value(over("sum", k, k, 1, 10**12), {})


@pytest.mark.parametrize(
    "term", [TWO**10**40, factorial(10**9), binomial(TWO**10**5, 1000)], ids=repr
)
def test_numbers_are_limited(term):
    with refuses("a number would have over", TooLarge):
        evaluate(gt(term, 0))


def test_a_power_that_is_too_large_to_hold_is_enclosed():
    assert evaluate(gt(TWO**10**9, TWO ** (10**9 - 1))).hypotheses == ()


def test_evaluate():
    condition = both(lt(exp(1), 3), either(eq(1, 2), integer(sqrt(4))))
    assert states(evaluate(condition), condition)
    with refuses("the condition is false"):
        evaluate(gt(exp(1), 3))


def test_precision_rises_when_needed():
    condition = gt(exp(number(10) ** -100), 1)
    assert states(evaluate(condition), condition)


def test_a_counterexample():
    found = refuted(eq(sqrt(x**2), x), {x: -1}, [ne(x, 0)])
    assert (found.statement, found.hypotheses) == (eq(sqrt(x**2), x), (ne(x, 0),))
    assert (found.point, found.undefined) == ({x: -1}, None)


def test_a_statement_fails_where_it_is_undefined():
    assert refuted(eq(x / x, 1), {x: 0}).undefined.part == x / x


def test_a_counterexample_with_a_chosen_function():
    choices = {g: function([x], x**2, total=True)}
    assert refuted(eq(g(x * 2), g(x) * 2), {x: 1}, choices=choices).choices == choices


def test_a_prover_settles_an_exact_zero():
    assert refuted(ne(sqrt(x) ** 2, x), {x: 2}, prover=by_algebra).undefined is None
    with refuses("a sign is not settled", Unsure):
        refuted(ne(sqrt(x) ** 2, x), {x: 2}, prover=logic.assume)


def test_a_prover_finds_a_limit():
    statement = eq(limit(exp(y * x)), 1)
    assert refuted(statement, {y: -1}, limits=by_decay).undefined is None


@pytest.mark.parametrize(
    "liar",
    [
        lambda term: logic.assume(eq(term, 0)),
        lambda term: discharged(continuity(limit(ZERO), ZERO)),
        lambda term: prove(gt(1, 0)),
    ],
    ids=["assumes it", "another limit", "no equation"],
)
def test_a_limit_is_not_taken_on_trust(liar):
    with refuses("a limit is not known", Unsure):
        refuted(eq(limit(x / x), 1), limits=liar)


def test_an_unbounded_function_has_no_limit():
    def find(term):
        if term != limit(ONE / x):
            return None
        falls = by_decay(limit(x**-1))
        pointwise = algebra(eq(ONE / x, x**-1), never)
        positive = logic.cut(pointwise, prove(ne(x, 0), [gt(x, 0)]))
        agree = logic.generalise(x, logic.suppose(gt(x, 0), positive))
        exists = logic.cut(logic.presupposed(falls.statement, limit(x**-1))[0], falls)
        return logic.chain(logic.cut(same_function(term, limit(x**-1)), agree, exists), falls)

    assert refuted(eq(limit(x), 0), limits=find).undefined.part == limit(x)


def test_a_function_whose_inverse_settles_elsewhere_is_not_unbounded():
    def find(term):
        return discharged(continuity(term, ZERO)) if term == limit(ONE / 2) else None

    with refuses("a limit is not known", Unsure):
        refuted(eq(limit(TWO), 2), limits=find)


def test_a_general_hypothesis_has_to_be_proved():
    given = [forall(y, gt(y, 0), gt(y, x))]
    assert refuted(gt(x, 0), {x: 0}, given, prover=prove).hypotheses == tuple(given)
    with refuses("a hypothesis is not shown"):
        refuted(gt(x, 5), {x: 1}, given, prover=prove)


def test_an_undefined_hypothesis_is_no_counterexample():
    with refuses("this is undefined"):
        refuted(gt(x, 0), {x: 0}, [gt(ONE / x, 0)])


@pytest.mark.parametrize(
    ("statement", "point", "given", "message"),
    [
        (FALSE, {}, [], "only a comparison can be refuted"),
        (ge(n * n, n), {n: "1/2"}, [], "does not fit its variables"),
        (gt(x, 0), {x: 0, x + 1: 0}, [], "does not fit its variables"),
        (gt(x, 0), {x: 0}, [gt(x, 1)], "does not satisfy the hypotheses"),
        (gt(x, 0), {x: 1}, [], "the statement holds at this point"),
    ],
)
def test_what_is_no_counterexample(statement, point, given, message):
    with refuses(message):
        refuted(statement, point, given)
