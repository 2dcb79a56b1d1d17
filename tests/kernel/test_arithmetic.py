from fractions import Fraction
from itertools import count, product

import pytest
from independent import value
from kernel.support import (
    binomial,
    confirmations,
    cos,
    cosh,
    either,
    exp,
    factorial,
    ge,
    gt,
    integer,
    inverse_factorial,
    j,
    k,
    le,
    log,
    lt,
    n,
    ne,
    refuses,
    sin,
    sinh,
    sqrt,
    states,
    unknown,
    unmet,
    when,
    x,
    y,
)

from derive.kernel import arithmetic as z3_rule
from derive.kernel.arithmetic import Problem, arithmetic
from derive.kernel.errors import TooLarge
from derive.kernel.terms import (
    ELEMENTARY,
    FALSE,
    TRUE,
    ZERO,
    between,
    eq,
    forall,
    join,
    make,
    number,
    over,
    variable,
)

f = unknown("f", x)
GRID = [Fraction(text) for text in ("-2", "-1", "-1/2", "0", "1/2", "1", "2", "3")]


@pytest.mark.parametrize(
    ("goal", "given"),
    [
        (ge(n, 1), [gt(n, 0)]),
        (ne(x + y, 0), [gt(x, 0), gt(y, 0)]),
        (ge(x**2 + y**2, x * y * 2), []),
        (integer(x + 1), [integer(x)]),
        (ge(when(gt(x, 0), x, -x), 0), []),
        (either(gt(x, 0), le(x, 0)), []),
        (lt(x / y, 1), [lt(x, y), gt(y, 0)]),
        (lt(sqrt(x), 2), [ge(x, 0), lt(x, 4)]),
        (ge(exp(x), x + 1), []),
        (lt(exp(x), 1), [lt(x, 0)]),
        (gt(log(x), 0), [gt(x, 1)]),
        (lt(sin(x), x), [gt(x, 0)]),
        (le(cos(x), cosh(y)), []),
        (gt(sinh(x), 0), [gt(x, 0)]),
        (lt(x**y, 1), [gt(x, 0), lt(x, 1), gt(y, 0)]),
        (ne(x**n, 0), [ne(x, 0)]),
        (ge(factorial(n), 1), [ge(n, 0)]),
        (ge(inverse_factorial(n), 0), []),
        (gt(binomial(n, k), 0), [between(0, k, n)]),
        (lt(exp(x), exp(y)), [lt(x, y)]),
        (lt(log(x), log(y)), [gt(x, 0), lt(x, y)]),
        (eq(f(x), f(y)), [eq(x, y)]),
        (ne(n * 2, k * 2 + 1), []),
        (ge(n**2, n), []),
        (ge(n * k, 1), [gt(n * k, 0)]),
        (gt(n / 2, 0), [eq(n, 1)]),
        (eq(f(n), f(x)), [eq(n, x)]),
        (ge(when(gt(x, 0), n, k), 1), [gt(n, 0), gt(k, 0)]),
        (ge(over("sum", k, k, 1, n), 1), [gt(over("sum", k, k, 1, n), 0)]),
    ],
    ids=repr,
)
def test_what_follows(goal, given):
    theorem = arithmetic(goal, given)
    assert theorem.statement == goal
    assert set(given) <= set(theorem.hypotheses)
    assert confirmations(theorem, functions={f: abs})


@pytest.mark.parametrize(
    ("goal", "given"),
    [
        (ge(x, 1), [gt(x, 0)]),
        (gt(x**2, 0), []),
        (integer(n / 2), []),
        (eq(n / 2, 0), [eq(n, 1)]),
        (ge(n / k, 1), [gt(n, 0), gt(k, 0)]),
        (ge(n * x, 1), [gt(n * x, 0)]),
        (ge(n**k, 1), [gt(n, 0)]),
        (ge(n**-1, 1), [gt(n, 0)]),
        (ge(when(gt(n, 0), n, x), 1), [gt(x, 0)]),
        (ge(binomial(x, k), 1), [gt(binomial(x, k), 0)]),
        (ge(inverse_factorial(n), 1), [ge(n, 0)]),
        (ge(f(n), 1), [gt(f(n), 0)]),
        (gt(x**n, 0), [ne(x, 0)]),
        (eq(ZERO**n, 0), [ge(n, 0)]),
        (ge(binomial(n, k), 0), []),
        (lt(sin(x), sin(y)), [lt(x, y)]),
        (eq(f(x), unknown("f", x)(x)), []),
        (eq(x, variable("x", True)), []),
        (eq(over("sum", k, k, 1, n), over("sum", -k, k, 1, n)), []),
    ],
    ids=repr,
)
def test_what_does_not_follow(goal, given):
    with refuses("does not follow by arithmetic"):
        arithmetic(goal, given)


def test_the_goal_has_to_be_defined():
    assert states(arithmetic(ge(sqrt(x), 0), []), ge(sqrt(x), 0), ge(x, 0))
    assert states(arithmetic(eq(x / x, 1), []), eq(x / x, 1), make("!=", x, 0))


def test_a_side_condition_that_is_used_stays_a_hypothesis():
    theorem = arithmetic(gt(x + log(x) * 0, 0), [])
    assert unmet(theorem, {x: -1}) == [gt(x, 0)]


def test_a_side_condition_with_a_quantifier_is_kept_and_not_used():
    total = over("sum", x / k, k, 0, n)
    poles = forall(k, between(0, k, n), ne(k, 0))
    assert states(arithmetic(le(total, total), []), le(total, total), poles)
    with refuses("does not follow by arithmetic"):
        arithmetic(lt(n + total * 0, 0), [])


def test_a_side_condition_of_a_branch_is_not_used_outside_it():
    with refuses("does not follow by arithmetic"):
        arithmetic(gt(x + when(gt(x, 0), log(x), 0) * 0, 0), [])


@pytest.mark.parametrize(
    "term",
    [
        *(make(op, x) for op in (*ELEMENTARY, "factorial", "1/factorial")),
        x / y,
        x**y,
        binomial(x, y),
    ],
    ids=repr,
)
def test_every_fact_admits_the_true_value(term):
    """An undefined part counts as 0, as the rule's account of itself says."""
    free = sorted(term.free, key=repr)
    for values in product(GRID, repeat=len(free)):
        point = dict(zip(free, values, strict=True))
        true = value(term, point) or Fraction(0)
        slack = 0 if isinstance(true, Fraction) else Fraction(1, 10**6)
        middle = true if not slack else Fraction(f"{float(true):.7f}")
        near = between(number(middle - slack), term, number(middle + slack))
        at = [eq(var, number(point[var])) for var in free]
        assert Problem([*at, near]).ask() == "sat", point


def test_names_do_not_reach_the_solver():
    odd = variable("x Real)(assert false)(declare-const y")
    with refuses("does not follow by arithmetic"):
        arithmetic(gt(odd, 0), [])


def test_problems_do_not_leak_into_each_other():
    assert [Problem(given).ask() for given in ([FALSE], [TRUE])] == ["unsat", "sat"]


def test_values_come_with_a_satisfiable_problem():
    problem = Problem([gt(n, 6), lt(n, 8)])
    assert f"({problem.constants[n]} 7)" in problem.ask(values=True)


def test_a_problem_is_exact_without_opaque_parts():
    assert Problem([gt(x * n, 1)]).exact
    assert not Problem([gt(exp(x), 1)]).exact


def test_a_hard_problem_ends_undecided():
    given = [gt(v, 0) for v in (n, k, j)]
    assert Problem([*given, eq(n**3 + k**3, j**3)]).ask() == "unknown"


def test_a_solver_that_was_stopped_is_never_asked_again(monkeypatch):
    commands, run = [], z3_rule._run
    monkeypatch.setattr(z3_rule, "_run", lambda text: commands.append(text) or run(text))
    assert Problem([*(gt(v, 0) for v in (n, k, j)), eq(n**3 + k**3, j**3)]).ask() == "unknown"
    assert Problem([gt(n, 0)]).ask() == "sat"
    steps = ["check" if "check-sat" in x else x for x in commands if "check" in x or "reset" in x]
    assert steps == ["(reset)", "check"] * 4


@pytest.mark.parametrize("limit", ["work", "clock"])
def test_an_answer_that_comes_after_a_limit_does_not_count(monkeypatch, limit):
    assert arithmetic(ge(x * x, 0), [])
    growing = count(step=10**6)
    if limit == "work":
        monkeypatch.setattr(z3_rule, "_info", lambda _: next(growing))
    else:
        monkeypatch.setattr(z3_rule, "monotonic", lambda: next(growing))
    with refuses("does not follow by arithmetic"):
        arithmetic(ge(x * x, 0), [])


def test_no_quantifiers():
    with refuses("no quantifiers"):
        arithmetic(forall(x, TRUE, eq(x, x)), [])


def test_size_is_limited():
    with refuses("a condition has over", TooLarge):
        arithmetic(ge(join("add", [x] * 60_000), 0), [])
