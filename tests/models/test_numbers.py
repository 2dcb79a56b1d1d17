"""Powers of ten, units, and the times of --at and --table."""

from fractions import Fraction

import mpmath
import pytest
from chains import read, solve
from models.support import refusal

from derive.render.formulas.text import text


def rate(typed, before=""):
    model, _ = read(f"{before}\na -> b : {typed}")
    return text(model.structure.arrows[0][2]), model


@pytest.mark.parametrize(
    "typed",
    [
        "2,5Е-04",
        "2.5е-4",
        "2.5 E-4",
        "2.5E -4",
        "2.5e–4",
        "2,5×10⁻⁴",
        "2.5x10^-4",
        "2,500·10^-4",
        "1/4 000",
        "1/4_000",
    ],
)
def test_a_power_of_ten(typed):
    shown, model = rate(typed)
    assert (Fraction(shown), model.warnings) == (Fraction(1, 4000), ())


@pytest.mark.parametrize(
    ("typed", "per_hour"),
    [
        ("2 per year", "1/4380"),
        ("2 times a year", "1/4380"),
        ("2 отказа в год", "1/4380"),
        ("0.125/hour", "1/8"),
        ("0.125/h", "1/8"),
        ("0,125 1/ч", "1/8"),
        ("0.125 h^-1", "1/8"),
        ("3 (per day)", "1/8"),
        ("1/(8 hours)", "1/8"),
        ("1/8h", "1/8"),
        ("1/(30 min)", "2"),
        ("1/(12 500 ч)", "1/12500"),
        ("500 FIT", "5e-7"),
        ("(200 + 300) FIT", "5e-7"),
        ("3 failures per 10^6 hours", "3e-6"),
        ("1 per month + 1 per week", "449/61320"),
    ],
)
def test_a_rate_with_a_unit(typed, per_hour):
    shown, model = rate(typed)
    assert (Fraction(shown), model.time_unit, model.warnings) == (Fraction(per_hour), "hour", ())


@pytest.mark.parametrize(
    ("typed", "shown", "warning"),
    [
        ("2h", "2*h", "h is read as a symbol, and not as a unit"),
        ("1/(8 h)", "1/(8*h)", "not as a unit"),
        ("0.5/d", "1/2/d", "not as a unit"),
        ("500*FIT", "500*FIT", "not as a unit"),
        ("2 E - 1", "2*E - 1", "for the number, write 2e-1"),
        ("5*10 - 4", "46", "for a power, write 10^-4"),
        ("5*10e-4", "0.005", "ten times 1e-4"),
    ],
)
def test_a_formula_that_may_be_meant_is_kept_with_a_warning(typed, shown, warning):
    found, model = rate(typed)
    assert (found, model.time_unit) == (shown, None)
    assert [warning in each for each in model.warnings] == [True]


def test_a_name_with_a_value_is_never_a_unit():
    for typed, value in (("500 FIT", "FIT = 2"), ("0.5/h", "h = 0.0005"), ("2 E-0", "E = 500")):
        shown, model = rate(typed, value)
        assert (shown, model.time_unit, model.warnings) == ("1000", None, ())


def test_h_is_an_hour_in_a_model_with_units():
    shown, model = rate("1/mttr\nb -> a : 2 per year", "mttr = 8 h")
    assert (shown, model.warnings) == ("1/8", ())


@pytest.mark.parametrize("typed", ["2 per year\nb -> a : 3", "x + y\nx = 2 per year\ny = 3"])
def test_a_number_without_a_unit_among_units(typed):
    assert ["has no unit, so hours" in each for each in rate(typed)[1].warnings] == [True]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("5*10-4", "write 5e-4 for a power of ten, or (5*10) - 4"),
        ("1,5·10–4*c", "is ambiguous"),
        ("10-4", "is ambiguous"),
        ("1.6E - 5", "is ambiguous"),
        ("5.10^-4", "is ambiguous"),
        ("2026-01-02", "is a date"),
        ("02.янв", "is a date"),
        ("1000 hours", "has a unit of time"),
        ("x\nx = 2 years", "has a unit of time"),
        ("x per year\nx = 2 per year", "the wrong unit"),
        ("2 per year + 1 hour", "a time and a rate"),
        ("x + 2 per year", "the last term or to the sum"),
        ("2 per demand", "demand is not a unit of time"),
        ("1/(2 30 min)", "an operator is missing"),
        ("after r\ntimer r : exponential(8 hours)", "the rate of r has a unit of time"),
    ],
)
def test_what_would_be_another_number_is_refused(typed, message):
    assert message in refusal(f"a -> b : {typed}")


@pytest.mark.parametrize(
    ("given", "times"),
    [
        ({"times": ("1,2,5",)}, "1 2 5"),
        ({"times": ("0.5,1.5",)}, "1/2 3/2"),
        ({"times": ("0,5; 1,5",)}, "1/2 3/2"),
        ({"times": ("0,5",)}, "1/2"),
        ({"times": ("1, 2 days",)}, "24 48"),
        ({"times": ("1/2 day",)}, "12"),
        ({"table": "1..2 days"}, " ".join(str(24 + Fraction(12 * k, 5)) for k in range(11))),
        ({"table": "0..1 day:12 hours"}, "0 12 24"),
    ],
)
def test_times(given, times):
    model, request = read("a -> b : 1 per hour", **given)
    assert [Fraction(text(x)) for x in request.times] == list(map(Fraction, times.split()))
    assert model.warnings == ()


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("10,100", "for two times, write '10, 100'"),
        ("1,000,000", "one time or several"),
        ("0,5,1,5", "increasing order"),
        ("1 day, 30", "only to the last one"),
        ("2 per day", "the unit of a time"),
        ("-1/x", "cannot be negative"),
    ],
)
def test_bad_times(time, message):
    assert message in refusal("a -> b : x", times=(time,))


def test_a_time_with_a_decimal_comma_may_be_two():
    assert "read as the one time 1.5" in read("a -> b : 1", times=("1,5",))[0].warnings[0]


def test_a_time_of_unknown_sign_is_a_condition():
    model = "a -> b : x + y\nfailed b"
    found = solve(model, "reliability", times=("x - y",))["reliability"]
    assert list(map(text, found.conditions)) == ["x >= y"]
    found = solve(f"{model}\nassume x < y", "reliability", times=("x - y",))["reliability"]
    assert (found.verdict, found.at_time) == ("undecided", None)


def test_rates_with_high_powers():
    model = """up -> worn : 2e-7*exp(0.7/8.617e-5*(1/298 - 1/358))*1.5^2.371
        worn -> up : 0.1
        worn -> down : 1 - (1 - 1e-15)^1.6e14
        failed down"""
    with mpmath.workdps(50):
        x = mpmath.mpf
        a = x("2e-7") * mpmath.exp(x("0.7") / x("8.617e-5") * (1 / x(298) - 1 / x(358)))
        a, c = a * x("1.5") ** x("2.371"), 1 - (1 - x("1e-15")) ** (16 * 10**13)
        expected = mpmath.nstr((a + x("0.1") + c) / (a * c), 15, strip_zeros=False)
    assert solve(model, "mttf")["mttf"].values == (expected,)


def test_a_high_power_of_a_symbol_is_not_multiplied_out():
    model = "up -> worn : lambda\nworn -> up : mu\nworn -> down : lambda*p^2.37\nfailed down"
    found = solve(model, "leading")["leading[mttf]"]
    assert text(found.formula) == "mu/(lambda^2*p^2.37)"
