"""Ways to a false theorem, a false refutation or a crash, each of which has to stay shut."""

from contextlib import suppress
from types import SimpleNamespace

import pytest
import z3
from kernel.support import (
    HALF,
    TWO,
    binomial,
    charpoly,
    exp,
    factorial,
    factorial_function,
    gt,
    j,
    k,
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
    t,
    unknown,
    x,
    y,
)

from derive.kernel import cited, logic
from derive.kernel.algebra import algebra
from derive.kernel.arithmetic import Problem, arithmetic
from derive.kernel.definitions import define
from derive.kernel.errors import TooLarge
from derive.kernel.evaluation import evaluate
from derive.kernel.numeric import Evaluator, Unsure
from derive.kernel.refutation import refute
from derive.kernel.terms import FALSE, ONE, TRUE, ZERO, Term, eq, forall, number, over


def nested(step, term, depth):
    for _ in range(depth):
        term = step(term)
    return term


def look_alike(formula):
    return SimpleNamespace(statement=formula, hypotheses=(), rests_on=frozenset())


def test_a_root_keeps_a_denominator_of_high_degree():
    with refuses("different normal forms"):
        algebra(eq(sqrt(ONE / (x**1001 + 1)) ** 2, 1), never)


def test_a_system_has_no_unknowns_between_its_equations():
    real_index = unknown("X", x, t)
    with refuses("the index is an integer"):
        cited.uniqueness(eq(real_index(k, t), 0), ZERO, ONE, real_index(HALF, t))


@pytest.mark.parametrize(
    ("op", "args", "label"), [("add", (ZERO, t), unknown("X", k, t)), ("bound", (), -2)]
)
def test_a_label_has_to_suit_its_operator(op, args, label):
    with refuses("cannot take these arguments"):
        Term(op, args, label)


@pytest.mark.parametrize("statement", [eq(exp(1), exp(1)), eq(limit(ZERO), 0)], ids=repr)
def test_a_prover_that_meets_an_undefined_term_refutes_nothing(statement):
    def careless(_):
        return evaluate(eq(ONE / 0, 1))

    with refuses("is not (settled|known)", Unsure):
        refute([], statement, {}, {}, careless, careless, 1000)


def test_a_look_alike_is_no_theorem():
    assert define(unknown("f", x), ONE / x, look_alike, domains=[()]).domain is None
    with refuses("a premise is not a theorem"):
        logic.symmetry(look_alike(eq(0, 1)))


def test_an_oracle_cannot_withdraw_a_known_equation():
    equation = eq(sqrt(x), 0)
    multiples = [(ONE, logic.assume(equation))]
    assert equation in algebra(equation, lambda _: multiples.clear(), multiples).hypotheses


def test_a_prover_cannot_move_the_counterexample():
    point = {x: 0}

    def meddling(formula):
        point[x] = 1
        return prove(formula)

    found = refute([forall(y, TRUE, eq(y, y))], gt(x, 0), point, {}, meddling, never, 1000)
    assert found.point == {x: 0}


def test_a_domain_cannot_be_widened_afterwards():
    domain = [ne(x, 0)]
    f = define(unknown("f", x), ONE / x, prove, domains=[domain])
    domain.clear()
    assert logic.well_defined(f(y)).hypotheses == (ne(y, 0),)


@pytest.mark.parametrize(
    "interruption", [KeyboardInterrupt(), z3.Z3Exception("canceled")], ids=repr
)
def test_an_interrupted_question_leaves_nothing_behind(monkeypatch, interruption):
    send = z3.Z3_eval_smtlib2_string

    def interrupted(context, commands):
        if "(pop)" in commands:
            raise interruption
        return send(context, commands)

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(z3, "Z3_eval_smtlib2_string", interrupted)
        Problem([FALSE]).ask()
    with refuses("does not follow by arithmetic"):
        arithmetic(eq(0, 1), [])
    assert arithmetic(gt(x, 0), [gt(x, 1)]).statement == gt(x, 0)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (nested(exp, x, 390), "nested too deeply"),
        (sqrt(2) ** 10**9, "a number would have over"),
        (sin(x) ** 100_000, "too large to expand"),
        (exp(x**10**6 / (x + 2)), "too large to divide out"),
        (binomial(x + y, 2000), "too large to expand"),
        (factorial(n + k + 1000) / factorial(n + k), "too large to expand"),
    ],
    ids=["nesting", "root", "sine", "quotient", "binomial", "factorial"],
)
def test_algebra_refuses_what_would_exhaust_it(term, message):
    with refuses(message, TooLarge):
        algebra(eq(term, 0), never)


def test_arithmetic_does_not_expand_a_tower_of_powers():
    goal = gt(nested(lambda term: term**32, TWO, 6), 0)
    assert states(arithmetic(goal, []), goal)


def test_a_deep_recursion_is_refused():
    with refuses("a recursion is too deep", TooLarge):
        evaluate(gt(factorial_function()(100_000), 0))


@pytest.mark.parametrize(
    "term",
    [over("sum", factorial(k + 5000), k, 1, 1000), charpoly(ONE / (k + j), 1, 60, 1)],
    ids=["large numbers", "determinant"],
)
def test_heavy_work_counts_as_many_steps(term):
    with refuses("too many steps", TooLarge):
        Evaluator(steps=25_000).value(term, {})


# Append to tests/kernel/test_soundness.py once findings 10 and 11 are fixed (import lt and log).


def test_a_small_problem_that_is_hard_for_nlsat_is_answered():
    given = [
        eq((x**3 + k) * (-ONE * k * (k * y)), number(35) / 12),
        eq((y / k) ** 3 * (x + k), number(20) / 27),
        lt(k * y, ONE / 3),
        eq(x + y, -(number(5) / 6)),
    ]
    assert Problem(given).ask() in ("sat", "unknown")


def test_a_huge_exponent_is_not_factored():
    with refuses("different normal forms"):
        algebra(eq(log(exp(x * 10**20)), 0), never)


def test_arithmetic_refuses_deep_nesting():
    with refuses("nested too deeply", TooLarge):
        arithmetic(gt(nested(exp, x, 390), 0), [])
