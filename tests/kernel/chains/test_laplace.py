from fractions import Fraction

import pytest
from independent import value
from kernel.chains.support import POINT, UNIT, a, b, confirm, near, of_state, reference, s
from kernel.support import (
    TWO,
    both,
    cos,
    cosh,
    exp,
    gt,
    k,
    log,
    ne,
    refuses,
    sin,
    sinh,
    sqrt,
    states,
    t,
    unknown,
    when,
    x,
)

from derive.kernel.chains.chain import chain
from derive.kernel.chains.laplace import LAPLACE, transform
from derive.kernel.numeric import Evaluator
from derive.kernel.terms import ONE, ZERO, Term, diff, eq, make, number, over, subterms, variable

RING = [(0, 1, a), (1, 2, a), (2, 0, a)]
LEAKY = [(0, 1, a), (1, 0, a), (1, 2, a)]
LOOP = [(0, 1, ONE), (1, 2, ONE), (2, 0, ONE), (2, 3, ONE)]
OVER_ROOTS = make("rootsum", t, 2, 3, 1, 1, 5, 4)
ANSWERS = [
    (UNIT, 0, b / (a + b) + a / (a + b) * exp(-(a + b) * t)),
    ([(0, 1, a), (1, 2, a), (2, 3, a)], 2, a**2 * t**2 / 2 * exp(-a * t)),
    ([(0, 1, a), (1, 2, b)], 1, a / (b - a) * (exp(-a * t) - exp(-b * t))),
    ([(0, 1, a * 2), (1, 2, a)], 2, (ONE - exp(-a * t)) ** 2),
    (RING, 0, (ONE + TWO * exp(-a * t * 3 / 2) * cos(sqrt(3) * a * t / 2)) / 3),
    (LEAKY, 1, TWO / sqrt(5) * exp(-a * t * 3 / 2) * sinh(sqrt(5) * a * t / 2)),
    (LOOP, 0, OVER_ROOTS),
]


def transformed(answer):
    model = chain(UNIT, 0)
    form = model.form
    return form, transform(answer, model, form, form.one)


def changed(term):
    """Each term that differs from this one in one number, symbol or sign."""
    if term.op in ("number", "variable"):
        yield term + 1
    if term.op == "neg":
        yield term.args[0]
    for i, arg in enumerate(term.args):
        for new in changed(arg):
            yield Term(term.op, (*term.args[:i], new, *term.args[i + 1 :]))


@pytest.mark.parametrize(
    ("answer", "image"),
    [
        (a, a / s),
        (t**3, number(6) / s**4),
        (exp(a * t) ** 2 * exp(-t) * exp(b), exp(b) / (s - a * 2 + 1)),
        (cos(a * t), s / (s**2 + a**2)),
        (t * sin(a * t), TWO * a * s / (s**2 + a**2) ** 2),
        (exp(-t) * cosh(sqrt(a) * t), (s + 1) / ((s + 1) ** 2 - a)),
        (sinh(a * t) / a, ONE / (s**2 - a**2)),
        (exp(t) * make("rootsum", t, 1, 2, a, b), (s * 2 - 1) / ((s - 1) ** 2 + b * (s - 1) + a)),
        (variable("?0") * exp(t), variable("?0") / (s - 1)),
        (exp(t + ZERO * exp(t)), ONE / (s - 1)),
    ],
)
def test_the_table(answer, image):
    form, found = transformed(answer)
    [expected] = form.of([image])
    assert not form.reduced(form.adopted(found) - expected)


@pytest.mark.parametrize(
    "answer",
    [
        ONE / t,
        sqrt(t),
        TWO**t,
        exp(t * t),
        exp(t + 1),
        exp(exp(t)),
        exp(t * sin(t)),
        log(exp(t)),
        ONE / exp(t),
        sin(t) ** 2,
        sin(t) * cosh(t),
        cos(t) * OVER_ROOTS,
        make("rootsum", t * 2, 1, 1),
        make("rootsum", t, t, 1),
        make("rootsum", t, 1, exp(t)),
        make("rootsum", 1, 1, t),
        when(gt(t, 0), 1, 0),
        exp(t) + when(gt(a, 0), exp(t), 0),
        exp(t) + over("sum", exp(t), k, 0, 1),
        diff(exp(t), t),
        unknown("f", x)(t),
    ],
)
def test_what_is_not_in_the_table_is_refused(answer):
    with refuses("no rule transforms this"):
        transformed(answer)


def test_an_answer_is_free_of_the_variable_of_the_transform():
    with refuses("the answer holds the variable of the transform"):
        transformed(s * t)


@pytest.mark.parametrize(("arrows", "state", "answer"), ANSWERS)
def test_confirmed_answers_agree_with_the_matrix_exponential(arrows, state, answer):
    theorem = confirm(of_state(chain(arrows, 0), "at", state), answer)
    time = Fraction(5, 7)
    truth = reference(arrows, "at", time)[state]
    assert theorem.rests_on == {LAPLACE}
    if any(part.op == "rootsum" for part in subterms(answer)):
        found = Evaluator().value(Term("rootsum", (number(time), *answer.args[1:])), {})
        assert float(found) == pytest.approx(float(truth), abs=1e-9)
    else:
        assert near(value(answer, POINT | {t: time}), truth)


@pytest.mark.parametrize(("arrows", "state", "answer"), ANSWERS)
def test_any_changed_answer_is_rejected(arrows, state, answer):
    term = of_state(chain(arrows, 0), "at", state)
    for wrong in (-answer, answer + 1, *changed(answer)):
        with refuses("not that of the solution|no rule transforms this"):
            confirm(term, wrong)


def test_the_answer_for_another_start_is_rejected():
    with refuses("the answer is not that of the solution"):
        confirm(of_state(chain(UNIT, 1), "at", 0), ANSWERS[0][2])


def test_an_answer_in_time_keeps_its_conditions():
    arrows, state, answer = ANSWERS[2]
    term = of_state(chain(arrows, 0), "at", state)
    assert states(confirm(term, answer), eq(term, answer), both(gt(a, 0), gt(b, 0)), ne(b - a, 0))
    assert ne(t, 0) in confirm(term, answer * t / t).hypotheses
    distinct = ne(make("discriminant", 1, 5, 4), 0)
    assert distinct in confirm(of_state(chain(LOOP, 0), "at", 0), OVER_ROOTS).hypotheses
