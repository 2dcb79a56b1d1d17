"""On random terms, what the rules give is true under the independent evaluator."""

import random
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
from flint import ctx, fmpq
from independent import Unknown, close, holds, random_point, random_term, value
from kernel.support import (
    HALF,
    TWO,
    VARIABLES,
    always,
    confirmations,
    cos,
    exp,
    integer,
    k,
    le,
    limit,
    n,
    never,
    sin,
    x,
    y,
)

from derive.kernel import logic, sums
from derive.kernel.algebra import algebra
from derive.kernel.arithmetic import arithmetic
from derive.kernel.derivatives import derivative
from derive.kernel.domain import conditions, own_conditions, strict_parts
from derive.kernel.errors import Refusal
from derive.kernel.limits import continuity, decay
from derive.kernel.normal_form import NormalForm
from derive.kernel.numeric import Evaluator, Undefined, Unsure
from derive.kernel.terms import (
    COMPARISONS,
    ELEMENTARY,
    ONE,
    ZERO,
    bind,
    diff,
    eq,
    is_integer,
    join,
    make,
    number,
    over,
)


def seeded(count):
    return map(random.Random, range(count))


def entangled(rng):
    """A term whose parts recur, so that the normal form has atoms to relate."""
    variables = rng.choice([[x], [x, n], [n, k], VARIABLES])
    pool = [random_term(rng, variables, rng.randint(0, 2)) for _ in range(3)]
    for _ in range(rng.randint(2, 4)):
        one, two = rng.choice(pool), rng.choice([*pool, n, n + 1, HALF, -ONE / 3, TWO])
        if rng.random() < 0.6:
            pool.append(make(rng.choice(["add", "mul", "div", "pow", "pow", "binomial"]), one, two))
        else:
            pool.append(make(rng.choice([*ELEMENTARY, "neg", "1/factorial"]), one))
    return pool[-1] + pool[-2] * pool[-3]


@pytest.mark.parametrize("oracle", ["silent", "honest", "lying"])
def test_a_normal_form_has_the_value_of_its_term(oracle):
    checked = 0
    for rng in seeded(500):
        term, point = entangled(rng), random_point(rng, VARIABLES)
        answers = {
            "silent": never,
            "honest": lambda question, point=point: holds(question, point),
            "lying": lambda _, rng=rng: rng.random() < 0.5,
        }
        with suppress(Unknown, Refusal):
            if value(term, point) is None:
                continue
            form = NormalForm(answers[oracle])
            result = form.term(*form.of([term]))
            if all(holds(h, point) for h in form.assumed):
                assert holds(eq(term, result), point), (term, point)
                checked += 1
    assert checked >= 100


def test_algebra_proves_only_what_is_true():
    checked = 0
    for rng in seeded(300):
        term = random_term(rng, VARIABLES, 3)
        with suppress(Refusal):
            form = NormalForm(always)
            theorem = algebra(eq(term, form.term(*form.of([term]))), always)
            checked += confirmations(theorem, rng, 4)
    assert checked >= 400


def test_side_conditions_hold_exactly_where_a_term_is_defined():
    outcomes = []
    for rng in seeded(1000):
        term, point = random_term(rng, VARIABLES, 3), random_point(rng, VARIABLES)
        with suppress(Unknown):
            has_value = value(term, point) is not None
            assert all(holds(need, point) for need in conditions(term)) == has_value, (term, point)
            outcomes.append(has_value)
    assert min(outcomes.count(True), outcomes.count(False)) >= 150


def test_what_a_comparison_presupposes_is_true():
    checked = 0
    for rng in seeded(200):
        term = random_term(rng, VARIABLES, 3)
        for part in filter(own_conditions, strict_parts(term)):
            for theorem in logic.presupposed(eq(term, term), part):
                checked += confirmations(theorem, rng, 2)
    assert checked >= 250


def test_a_term_that_looks_integer_is():
    checked = 0
    for rng in seeded(1500):
        term, point = random_term(rng, [n, k, x], 2), random_point(rng, VARIABLES)
        with suppress(Unknown):
            if term.args and is_integer(term) and value(term, point) is not None:
                assert holds(integer(term), point), (term, point)
                checked += 1
    assert checked >= 150


def test_arithmetic_proves_only_what_is_true():
    checked = 0
    for rng in seeded(250):
        given = [make(rng.choice(COMPARISONS), var, rng.choice((0, 1))) for var in (x, n)]
        term = random_term(rng, [x, n], rng.randint(1, 2))
        goal = make(rng.choice(COMPARISONS), term, rng.choice((0, 1, x)))
        with suppress(Refusal):
            checked += bool(confirmations(arithmetic(goal, given), rng, 20))
    assert checked >= 30


def test_a_derivative_is_the_slope():
    checked = 0
    for rng in seeded(400):
        with suppress(Refusal):
            theorem = derivative(diff(random_term(rng, [x, x, x, y, n], 3), x))
            checked += confirmations(theorem, rng, 3)
    assert checked >= 500


SUM_RULES = {
    "empty": lambda term, _: sums.empty(term),
    "write_out": lambda term, _: sums.write_out(term, 2),
    "split": sums.split,
    "shift": sums.shift,
    "reverse": lambda term, by: sums.shift(term, by, reverse=True),
    "constant": lambda term, _: sums.constant(term),
    "linearity": lambda term, weight: sums.linearity([(weight, term), (ONE, term)]),
    "termwise": lambda term, other: sums.termwise(
        le(term, make(term.op, bind(k, other), *term.args[1:]))
    ),
}


@pytest.mark.parametrize("rule", SUM_RULES)
def test_rules_for_sums_are_true(rule):
    checked = 0
    for rng in seeded(100):
        first, last = (rng.choice([ZERO, ONE, n, k, n + 1, x]) for _ in range(2))
        op, body = rng.choice(["sum", "product"]), random_term(rng, VARIABLES, 2)
        with suppress(Refusal):
            theorem = SUM_RULES[rule](
                over(op, body, k, first, last), random_term(rng, VARIABLES, 1)
            )
            checked += confirmations(theorem, rng, 5)
    assert checked >= 30


def test_limits_pass_through_continuous_operators():
    checked = 0
    for rng in seeded(200):
        settling = [random_term(rng, [y], 1) + number(rng.choice((-1, 1))) / x for _ in range(2)]
        op = rng.choice(["add", "mul", "div", "pow", "neg", *ELEMENTARY])
        body = make(op, *settling[: 2 if op in ("add", "mul", "div", "pow") else 1])
        checked += confirmations(continuity(limit(body), number(12)), rng, 2)
    assert checked >= 150


def test_what_decays_tends_to_zero():
    checked = 0
    for rng in seeded(150):
        var = rng.choice([x, n])
        factors = [y, sin(var), cos(var * y), var**k, var**-2, exp(y * var), (y / 2) ** var]
        with suppress(Refusal):
            theorem = decay(limit(join("mul", rng.sample(factors, 2)), var), ONE)
            checked += confirmations(theorem, rng, 3)
    assert checked >= 50


def kernel_value(term, point):
    values = {var: fmpq(v.numerator, v.denominator) for var, v in point.items()}
    try:
        with ctx.workprec(256):
            result = Evaluator().value(term, values)
    except Undefined:
        return None
    if isinstance(result, fmpq):
        return Fraction(int(result.p), int(result.q))
    with mpmath.workdps(60):
        return mpmath.mpf(result.mid().str(60, radius=False))


def test_the_evaluators_agree():
    outcomes = []
    for rng in seeded(1500):
        term, point = random_term(rng, VARIABLES, 3), random_point(rng, VARIABLES)
        term = diff(term, x) if rng.random() < 0.2 else term
        with suppress(Unknown, Unsure):
            ours, theirs = kernel_value(term, point), value(term, point)
            assert (ours is None) == (theirs is None), (term, point)
            assert ours is None or close(ours, theirs), (term, point)
            outcomes.append(ours is None)
    assert min(outcomes.count(True), outcomes.count(False)) >= 200
