import random

import pytest
from independent import holds, value
from kernel.chains.support import (
    FORK,
    POINT,
    UNIT,
    a,
    b,
    c,
    confirm,
    near,
    of_state,
    random_arrows,
    real,
    reference,
    s,
    solution,
    solve,
    tops_of,
)
from kernel.support import HALF, both, exp, gt, ne, refuses, sqrt, states, t, unknown, unmet, x

from derive.kernel import logic
from derive.kernel.chains.chain import LIMITS, chain, quantity
from derive.kernel.chains.exact import conclude, conclude_quotient, verified
from derive.kernel.chains.laplace import LAPLACE
from derive.kernel.definitions import define
from derive.kernel.errors import TooLarge
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, ZERO, eq, unbind, variable

KINDS = ["limit", "total", "transform"]
POSITIVE = both(gt(a, 0), gt(b, 0))
TWO_ENDS = [(0, 1, a), (1, 0, b), (1, 2, c), (0, 4, b), (2, 3, a), (3, 2, c)]


def test_a_limit_needs_only_positive_rates():
    term = of_state(chain(UNIT, 0), "limit", 0)
    theorem = confirm(term, b / (a + b))
    assert states(theorem, eq(term, b / (a + b)), POSITIVE)
    assert theorem.rests_on == {LIMITS}


def test_a_transform_needs_a_positive_variable():
    term, answer = of_state(chain(UNIT, 0), "transform", 1), a / (s * (s + a + b))
    theorem = confirm(term, answer)
    assert states(theorem, eq(term, answer), POSITIVE, gt(s, 0))
    assert theorem.rests_on == {LAPLACE}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_values_agree_with_a_linear_solver(kind, seed):
    rng = random.Random(seed)
    arrows = random_arrows(rng, 4, [a, b, a / b, sqrt(c), exp(-a), a**c])
    model, truth = chain(arrows, 0), reference(arrows, kind)
    allowed = model.rows.keys() - (sum(model.classes, ()) if kind == "total" else ())
    weights = {i: rng.choice([ONE, -b, ONE / c, exp(b / 2), sqrt(a)]) for i in allowed}
    theorem = solve(quantity("p", model, kind, weights))
    expected = sum(real(value(w, POINT)) * truth[i] for i, w in weights.items())
    assert all(holds(need, POINT) for need in theorem.hypotheses)
    assert near(value(theorem.statement.args[1], POINT), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_any_changed_entry_of_a_solution_is_rejected(kind):
    model = chain(TWO_ENDS, 0)
    tops, one, times = tops_of(model, kind), model.form.one, solution(model, "total")
    assert verified(model, kind, tops, one, times).tops == tops
    for state, top in tops.items():
        for wrong in (-top, top + one, top * model.rows[0][1], top - top):
            with refuses("does not hold|holds the wrong probability"):
                verified(model, kind, tops | {state: wrong}, one, times)


@pytest.mark.parametrize("kind", ["total", "transform"])
def test_the_solution_for_another_start_or_rate_is_rejected(kind):
    model = chain(TWO_ENDS, 0)
    for other in (chain(TWO_ENDS, 1), chain([*TWO_ENDS, (0, 1, a)], 0)):
        with refuses("an equation of the chain does not hold"):
            verified(model, kind, tops_of(other, kind), model.form.one)


def test_each_closed_class_holds_what_flows_into_it():
    unit, fork = chain(UNIT, 0), chain(FORK, 0)
    with refuses("a closed class holds the wrong probability"):
        verified(unit, "limit", tops_of(unit, "limit"), unit.form.constant(2))
    tops = tops_of(fork, "limit")
    with refuses("a closed class holds the wrong probability"):
        verified(fork, "limit", {1: tops[2], 2: tops[1]}, fork.form.one, solution(fork, "total"))


def test_several_closed_classes_need_this_chain_s_times():
    model = chain(FORK, 0)
    for times in (None, solution(model, "transform"), solution(chain(FORK, 0), "total")):
        with refuses("the times spent before a closed class are needed"):
            verified(model, "limit", tops_of(model, "limit"), model.form.one, times)


def test_a_malformed_solution_is_refused():
    model = chain(FORK, 0)
    form, tops = model.form, tops_of(model, "total")
    for arguments in ((FORK, "total"), (model, "at")):
        with refuses("nothing to verify"):
            verified(*arguments, tops, form.one)
    for top, bottom in ((form.zero, form.zero), (Ratio(form.one.top, form.zero.top), form.one)):
        with refuses("a denominator is zero"):
            verified(model, "total", {0: top}, bottom)
    for wrong in ({}, tops | {1: form.zero}):
        with refuses("not of the right states"):
            verified(model, "total", wrong, form.one)
    form.of([variable(f"x_{i}") for i in range(9)])
    with refuses("not in the chain's ring"):
        verified(model, "total", {0: form.adopted(tops[0])}, form.one)


def test_a_solution_is_copied():
    model = chain(FORK, 0)
    tops = tops_of(model, "total")
    solved = verified(model, "total", tops, model.form.one)
    tops[0] = model.form.zero
    assert solved.tops == tops_of(model, "total")


def test_a_solution_serves_only_its_own_chain_and_kind():
    model = chain(UNIT, 0)
    term, solved = of_state(model, "limit", 0), solution(model, "limit")
    for goal, given in ((gt(term, 0), solved), (eq(term, 0), solved.tops)):
        with refuses("not an equation and a solution"):
            conclude(goal, given)
    with refuses("the solution is of another chain"):
        conclude(eq(term, 0), solution(chain(UNIT, 1), "limit"))
    with refuses("not a quantity of the kind"):
        conclude(eq(of_state(model, "at", 0), b / (a + b)), solved)


@pytest.mark.parametrize("answer", [a / (a + b), -b / (a + b), b / (a - b), b / (a + b) + t, HALF])
def test_a_wrong_answer_is_rejected(answer):
    with refuses("the answer is not that of the solution"):
        confirm(of_state(chain(UNIT, 0), "limit", 0), answer)


@pytest.mark.parametrize("extra", [ZERO / (a - b), ZERO * (a - b) ** -1, ZERO / (a * a - b * b)])
def test_a_denominator_that_may_vanish_stays_a_hypothesis(extra):
    theorem = confirm(of_state(chain(UNIT, 0), "limit", 0), b / (a + b) + extra)
    assert unmet(theorem, {a: 1, b: 1})
    assert not unmet(theorem, {a: 1, b: 2})


@pytest.mark.parametrize("weight", [ONE, a**2500])
@pytest.mark.parametrize("hidden", [False, True])
def test_what_the_solver_divided_by_is_not_taken_to_be_nonzero(weight, hidden):
    model = chain([(0, 1, a + b)], 0)
    gap, wide, one = model.form.of([a - b, a * a - b * b, ONE])
    top, bottom = (Ratio(gap.top, wide.top), one) if hidden else (gap, wide)
    goal = eq(quantity("m", model, "total", {0: weight}), weight / (a + b) + ZERO / (a - b))
    theorem = conclude(goal, verified(model, "total", {0: top}, bottom))
    assert states(theorem, goal, model.positive, ne(a - b, 0))


def test_a_common_factor_whose_value_is_zero_confirms_nothing():
    model = chain([(0, 1, sqrt(a))], 0)
    root, square = model.form.of([sqrt(a), a])
    nothing, tops = (root * root - square).top, tops_of(model, "transform")
    tops = {i: Ratio(top.top * nothing, top.bottom * nothing) for i, top in tops.items()}
    solved, term = verified(model, "transform", tops, model.form.one), of_state(model, "at", 0)
    assert conclude(eq(term, exp(-sqrt(a) * t)), solved)
    with refuses("the answer is not that of the solution"):
        conclude(eq(term, 7), solved)


def test_the_domain_of_a_function_in_the_answer_stays_a_hypothesis():
    def presupposing(goal):
        var, body = unbind(goal.args[0])
        _, nonzero = logic.presupposed(body.args[0], var / var)
        return logic.generalise(var, logic.suppose(body.args[0], nonzero))

    inverse = define(unknown("f", x), ONE / x, presupposing, domains=[(ne(x / x, 0),)])
    assert inverse.domain
    theorem = confirm(of_state(chain([(0, 1, a)], 0), "total", 0), ONE / a + ZERO * inverse(a - 1))
    assert unmet(theorem, {a: 1})


def test_a_huge_degree_is_refused():
    with refuses("too large to cancel", TooLarge):
        confirm(quantity("p", chain(UNIT, 0), "limit", {0: a ** (10**12)}), ZERO)


def test_the_time_spent_until_t():
    term = of_state(chain(UNIT, 0), "until", 1)
    rising = a / (a + b) * (ONE - exp(-((a + b) * t)))
    answer = (a * t - rising) / (a + b)
    theorem = confirm(term, answer)
    assert states(theorem, eq(term, answer), POSITIVE, ne(a + b, 0))
    assert theorem.rests_on == {LAPLACE}
    for wrong in (rising, answer + 1, answer * t, -answer):
        with refuses("the answer is not that of the solution"):
            confirm(term, wrong)
    with refuses("the answer is not that of the solution"):
        confirm(of_state(term.label.chain, "at", 1), answer)
    with refuses("not a quantity of the kind"):
        conclude(eq(term, a / (a + b)), solution(term.label.chain, "limit"))


def quotient(answer, weight=ONE):
    model = chain(UNIT, 0)
    top, bottom = of_state(model, "limit", 0), quantity("q", model, "limit", {1: weight})
    return conclude_quotient(eq(top / bottom, answer), solution(model, "limit"))


def test_a_quotient_needs_a_positive_divisor():
    theorem = quotient(b * c / (a * (a - b)), (a - b) / c)
    divisor = theorem.statement.args[0].args[1]
    assert states(theorem, theorem.statement, POSITIVE, ne(c, 0), gt(divisor, 0))
    assert theorem.rests_on == {LIMITS}


def test_the_dividend_of_a_quotient_may_vanish():
    model = chain(UNIT, 0)
    top, bottom = quantity("p", model, "limit", {1: a - b}), of_state(model, "limit", 1)
    goal = eq(top / bottom, (a - b) ** 2 / (a - b))
    assert ne(a - b, 0) in conclude_quotient(goal, solution(model, "limit")).hypotheses


@pytest.mark.parametrize("answer", [a / b, -b / a, b / (a + b), ZERO])
def test_a_wrong_quotient_is_rejected(answer):
    with refuses("the answer is not that of the solution"):
        quotient(answer)


def test_a_quotient_is_of_two_quantities_of_the_solution():
    model = chain(UNIT, 0)
    p, solved = of_state(model, "limit", 0), solution(model, "limit")
    for goal, given in ((gt(p / p, 0), solved), (eq(p, 1), solved), (eq(p / p, 1), solved.tops)):
        with refuses("not an equation for a quotient"):
            conclude_quotient(goal, given)
    for other, reason in [
        (of_state(chain(UNIT, 0), "limit", 0), "the solution is of another chain"),
        (of_state(model, "at", 0), "not a quantity of the kind"),
        (a, "not a quantity of the kind"),
    ]:
        for term in (p / other, other / p):
            with refuses(reason):
                conclude_quotient(eq(term, 1), solved)
    with refuses("a denominator is zero"):
        quotient(ZERO, a - a)
