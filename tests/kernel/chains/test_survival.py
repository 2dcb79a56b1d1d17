from fractions import Fraction

import mpmath
import pytest
from independent import holds, value
from kernel.chains.support import POINT, a, b, s
from kernel.support import TWO, cos, exp, gt, log, ne, refuses, sin, sqrt, states, t, unknown, x

from derive.kernel.chains.chain import opened
from derive.kernel.chains.survival import by_integral, survival
from derive.kernel.cited import UNIQUENESS
from derive.kernel.terms import ONE, UNDEFINED, ZERO, diff, eq, make


def staying(name, intensity, integral):
    return by_integral(survival(name, intensity), integral)


@pytest.mark.parametrize(
    ("intensity", "integral"),
    [
        (ZERO, ZERO),
        (-s, -(s * t)),
        (a + b * t, a * t + b * t**2 / 2),
        (a * exp(-(b * t)), a * (ONE - exp(-(b * t))) / b),
        (sin(a * t) + 1, t + (ONE - cos(a * t)) / a),
    ],
    ids=repr,
)
@pytest.mark.parametrize("time", [Fraction(-1, 2), Fraction(3, 2)])
def test_the_probability_agrees_with_quadrature(intensity, integral, time):
    formula, equation = staying("P", intensity, integral)
    probability, answer = formula.statement.args
    area = mpmath.fp.quad(lambda z: float(value(intensity, POINT | {t: Fraction(z)})), [0, time])
    assert float(value(answer, POINT | {t: time})) == pytest.approx(mpmath.fp.exp(-area))
    point = POINT | {t: time, probability.label: lambda at, *_: value(answer, POINT | {t: at})}
    assert all(holds(each, point) for each in (*equation.hypotheses, equation.statement))


def test_the_probability_depends_on_every_symbol_and_keeps_its_conditions():
    formula, equation = staying("P", a / b, a * t / b + ZERO * log(a))
    probability, needs = formula.statement.args[0], (ne(b, 0), gt(a, 0))
    assert (probability.args, set(formula.hypotheses)) == ((t, a, b), set(needs))
    assert states(equation, eq(diff(probability, t), -make("mul", a / b, probability)), *needs)
    assert formula.rests_on == {UNIQUENESS}


def test_the_probability_is_no_quantity_of_a_chain():
    with refuses("not a quantity of the kind"):
        opened(staying("P", a, a * t)[0].statement.args[0], "at")


@pytest.mark.parametrize("integral", [a, -(a * t), a * t + 1, TWO * a * t, a * t**2], ids=repr)
def test_a_wrong_integral_is_refused(integral):
    with refuses("not the integral of the intensity"):
        staying("P", a, integral)


@pytest.mark.parametrize(
    ("intensity", "integral"),
    [
        (ONE / (t + 1), log(t + 1)),
        (t / t, t),
        (ONE, t + ZERO * sqrt(t)),
        (ONE / (TWO * sqrt(t)), sqrt(t)),
        (t / sqrt(t**2), sqrt(t**2)),
    ],
    ids=repr,
)
def test_an_intensity_is_defined_at_all_times(intensity, integral):
    with refuses("undefined at some times"):
        staying("P", intensity, integral)


def test_an_undefined_intensity_is_refused():
    with refuses("this has no value"):
        staying("P", UNDEFINED, UNDEFINED * t)


def test_an_intensity_holds_no_unknown_function():
    rate = unknown("f", x)(a)
    with refuses("in the model's symbols alone"):
        staying("P", rate, rate * t)


def test_an_integral_brings_no_symbol_of_its_own():
    with refuses("a symbol of its own"):
        staying("P", a, a * t + ZERO * log(s))


@pytest.mark.parametrize("term", [a, survival("P", a).label(ONE)], ids=repr)
def test_only_a_survival_probability_at_t_has_a_formula(term):
    with refuses("not a survival probability"):
        by_integral(term, a * t)
