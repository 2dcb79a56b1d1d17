import random
from fractions import Fraction

import mpmath
import pytest
from independent import holds, value
from kernel.chains.support import POINT, a, b, c, s
from kernel.support import HALF, TWO, cos, cosh, exp, ge, gt, refuses, sin, sinh, t, unknown, x

from derive.kernel.chains.timers import Mean, Timer, closed_form, mean, timer
from derive.kernel.terms import ONE, ZERO, join, make, number, replace, subterms, variable

# A law, its parameters, and a density with its support that it may have at `POINT`.
LAWS = [
    ("gamma", [c, b], lambda z: z**0.75 * mpmath.exp(-5 * z), [0, 1, 40]),
    ("gamma", [ONE, s], lambda z: mpmath.exp(-1.5 * z), [0, 4, 40]),
    ("uniform", [a, c], lambda _: 1, [2 / 3, 1.75]),
    ("uniform", [ZERO, s], lambda _: 1, [0, 1.5]),
    ("any", [s], lambda z: z, [0, 2.25]),
    ("any", [], lambda z: z * z, [1, 2]),
]


def average(function, density, support, point):
    def weighted(z):
        return float(value(function, point | {t: Fraction(float(z))})) * density(z)

    return mpmath.fp.quad(weighted, support) / mpmath.fp.quad(density, support)


def integrated(term, *law):
    """A term with a number for each named mean, which is that of its body."""
    table = {}
    for call in (part for part in subterms(term) if part.op == "call"):
        point = {p: value(x, POINT) for p, x in zip(call.label.parameters, call.args, strict=True)}
        table[call] = number(Fraction(float(average(call.label.body, *law, point))))
    return replace(term, table)


@pytest.mark.parametrize(("law", "parameters", "density", "support"), LAWS)
@pytest.mark.parametrize("seed", range(2))
def test_means_agree_with_quadrature(law, parameters, density, support, seed):
    rng = random.Random(seed)
    waves = [ONE, cosh(a * t), sinh(-(HALF * t))]
    terms = [t**k * exp(-(rng.choice([s, c, a + 1]) * t)) * rng.choice(waves) for k in range(4)]
    function = (join("add", (rng.choice([ONE, -a, s]) * term for term in terms)) + c * t - 1) / b
    found, needs = mean(timer(law, parameters), function)
    assert all(holds(need, POINT) for need in needs)
    found = integrated(found, density, support)
    expected = average(function, density, support, POINT)
    assert float(value(found, POINT)) == pytest.approx(expected, rel=1e-8)


def test_a_fixed_time_is_put_in():
    assert mean(timer("fixed", [a]), sin(b * t) + t**2) == (sin(b * a) + a**2, [])


@pytest.mark.parametrize(
    ("law", "parameters", "proper"),
    [
        ("fixed", [a], [gt(a, 0)]),
        ("gamma", [a, b], [gt(a, 0), gt(b, 0)]),
        ("uniform", [a, b], [ge(a, 0), gt(b - a, 0)]),
        ("any", [a], [gt(a, 0)]),
        ("any", [], []),
    ],
)
def test_the_conditions_of_a_law(law, parameters, proper):
    assert timer(law, parameters).proper == tuple(proper)


@pytest.mark.parametrize(("law", "count"), [("normal", 2), ("fixed", 0), ("gamma", 1), ("any", 2)])
def test_what_is_not_a_distribution(law, count):
    with refuses("not a distribution"):
        timer(law, [a] * count)


@pytest.mark.parametrize("parameter", [t, unknown("f", x)(a)], ids=repr)
def test_parameters_are_constant_and_plain(parameter):
    with refuses("in the model's symbols alone"):
        timer("fixed", [parameter])


@pytest.mark.parametrize("function", [exp(a * t), exp((a - c) * -t), exp(-t) * cosh(TWO * t)])
def test_an_exponential_has_to_fall(function):
    _, needs = mean(timer("gamma", [ONE, ONE]), function)
    assert not all(holds(need, POINT) for need in needs)


@pytest.mark.parametrize("function", [t**2, t**2 * exp(-t) * cosh(t)], ids=repr)
def test_only_the_first_moment_is_known_to_be_finite(function):
    with refuses("this mean may be infinite"):
        mean(timer("any", [a]), function)


@pytest.mark.parametrize(
    "function",
    [
        ONE / (t + 1),
        exp(-(t**2)),
        exp(-t + 1),
        TWO**-t,
        cosh(t) * sinh(t),
        unknown("f", x)(t),
        make("rootsum", TWO * t, 1, 1),
    ],
    ids=repr,
)
def test_what_is_not_a_closed_form(function):
    with refuses("no rule transforms this"):
        mean(timer("any", []), function)


def test_a_symbol_is_not_taken_for_an_exponential():
    name = variable("?0")
    found, _ = mean(timer("gamma", [ONE, ONE]), name * exp(-t))
    assert value(found, {name: 6}) == 3


def test_a_mean_with_a_wave_is_only_named():
    of, function = timer("gamma", [a, b]), exp(-t) * cos(t)
    found, needs = mean(of, function)
    assert (found.label.timer, found.label.body, found.args, needs) == (of, function, (a, b), [])
    assert mean(of, function)[0] == found != mean(of, exp(-t) * sin(t))[0]


def test_a_named_mean_hides_no_symbol_and_no_unknown_function():
    with refuses("this mean has no closed form"):
        mean(timer("any", []), a * sin(t))
    with refuses("in the model's symbols alone"):
        mean(timer("any", []), unknown("f", x)(0) * sin(t))


@pytest.mark.parametrize("function", [t, exp(-t)], ids=repr)
def test_two_timers_share_no_mean(function):
    one, other = timer("any", []), timer("any", [])
    assert mean(one, function) == mean(one, function) != mean(other, function)


def test_timers_are_sealed():
    for cls in (Timer, Mean):
        with refuses("only the kernel makes"):
            cls()


@pytest.mark.parametrize(("law", "parameters", "density", "support"), LAWS[:4])
def test_a_named_transform_has_the_closed_form_of_its_law(law, parameters, density, support):
    function = join("add", (t**k * exp(-(c * t)) for k in range(4)))
    found, _ = mean(timer(law, parameters, named=True), function)
    calls = [part for part in subterms(found) if part.op == "call"]
    assert len(calls) == 4
    for theorem in map(closed_form, calls):
        assert all(holds(need, POINT) for need in theorem.hypotheses)
        call, formula = theorem.statement.args
        expected = float(value(integrated(call, density, support), POINT))
        assert float(value(formula, POINT)) == pytest.approx(expected, rel=1e-8)


def test_only_a_known_transform_at_the_timers_own_symbols_has_a_closed_form():
    def call(law, parameters):
        found, _ = mean(timer(law, parameters, named=True), t * exp(-(b * t)))
        return next(part for part in subterms(found) if part.op == "call")

    fixed = closed_form(call("fixed", [a]))
    assert fixed.statement.args[1] == -(a * exp(-(b * a)))
    assert fixed.hypotheses == (gt(a, 0), gt(b, 0))
    for other in (
        call("any", [a]),
        replace(call("fixed", [a]), {a: c}),
        a,
        mean(timer("any", []), t)[0],
    ):
        with refuses("no closed form"):
            closed_form(other)
