"""Timers and networks as people type them, and what is refused."""

import pytest
from chains import read

from derive.errors import InputError
from derive.render.formulas.text import text

WAIT = "\nup -> down : a\ndown -> up : after r"


@pytest.mark.parametrize(
    ("typed", "law", "parameters"),
    [
        ("timer r", "any", ["nu"]),
        ("Timer R: any(mean = 8)", "any", ["8"]),
        ("timer r = Fixed(0,5)", "fixed", ["1/2"]),
        ("timer r ~ deterministic(d)", "fixed", ["d"]),
        ("timer r : uniform(1,3)", "uniform", ["1", "3"]),
        ("timer r : uniform(0,5; 1,5)", "uniform", ["1/2", "3/2"]),
        ("timer r : uniform(0,5, 1,5)", "uniform", ["1/2", "3/2"]),
        ("timer r : exponential(mean = 4)", "exponential", ["1/4"]),
        ("timer r : gamma(scale = 2, shape = k)", "gamma", ["k", "1/2"]),
        ("timer r : erlang(3, mean = 6)", "erlang", ["3", "1/2"]),
        ("timer r : lognormal(μ = -1, σ = 2)", "lognormal", ["-1", "2"]),
        (
            "Timer models, exercise 2\ntimer r : truncated normal(max(1, 2), 1)",
            "normal",
            ["2", "1"],
        ),
    ],
)
def test_a_timer_as_people_type_it(typed, law, parameters):
    [timer] = read(typed + WAIT)[0].timers
    assert (timer.law, list(map(text, timer.parameters))) == (law, parameters)


def test_set_gives_a_timer_its_distribution_and_names_stay_apart():
    model, _ = read("timer r : fixed(d)" + WAIT, values=("r=gamma(shape=2, rate=b), a=gamma",))
    assert (model.timers[0].law, sorted(v.name for v in model.symbols)) == ("gamma", ["b", "gamma"])
    assert read("timer r" + WAIT.replace(": a\n", ": nu*g\n"))[0].timers[0].names == ("h", "tau")
    both = read(
        "timer fix1\ntimer fix2\na -> b : after fix1\nb -> a : AFTER fix2, with probability 1"
    )
    assert [timer.names for timer in both[0].timers] == [("g_1", "nu_1"), ("g_2", "nu_2")]


@pytest.mark.parametrize(
    "typed",
    [
        "subsystem a : 0.5\nsubsystem b : x passes 0\nlink a -> b : 2*t",
        "Link ends of a plant\n\nLINK A→b: 2t;\r\nSubsystem a: 0,5\r\nsubsystem b : x, passes 0",
        "subsystem a\nsubsystem b : x passes 0\nsubsystem a : 1/2\nlink a -> b\nlink a -> b : 2*t",
    ],
)
def test_a_network_as_people_type_it(typed):
    network = read(typed)[0].structure
    [target] = network.targets
    assert (network.names, network.links) == (("a", "b"), ((0, 1),))
    tables = [list(map(text, each)) for each in (target.own, target.passed, target.carried)]
    assert tables == [["1/2", "x"], ["1/2", "0"], ["2*t"]]


def test_the_new_keywords_can_still_name_states():
    assert read("link -> timer : 1\ntimer -> phase : 2")[0].states == ["link", "timer", "phase"]


@pytest.mark.parametrize(
    ("model", "line", "cause"),
    [
        (
            "timer r\ntimer s" + WAIT + "\ndown -> x : after s",
            5,
            "two timers would run in the state down",
        ),
        ("timer repair" + WAIT + "epiar", 3, "did you mean repair?"),
        (WAIT, 3, "add a line `timer r`"),
        ("timer r\ntimer r" + WAIT, 2, "two timers named r"),
        ("timer r" + WAIT + " with 0.5", 3, "do not add up to 1"),
        ("timer r" + WAIT + "\ndown -> x : after r", 4, "do not add up to 1"),
        (
            "timer r" + WAIT + " with 2\ndown -> x : after r with -1",
            4,
            "probability of down -> x is negative",
        ),
        ("timer r\nup -> down : r", 2, "write `after r`"),
        ("timer r : weibul(1, 2)" + WAIT, 1, "did you mean weibull?"),
        ("timer r : weibull(1)" + WAIT, 1, "the form is weibull(shape, scale)"),
        ("timer r : gamma(1, 2, 3)" + WAIT, 1, "the form is gamma(shape, rate)"),
        ("timer r : fixed(0)" + WAIT, 1, "has to be positive"),
        ("timer r : fixed(-d)" + WAIT, 1, "is negative"),
        ("timer r : fixed(t)" + WAIT, 1, "cannot contain t"),
        ("timer r : uniform(3, 1)" + WAIT, 1, "0 <= low < high"),
        ("timer r : erlang(1.5, 1)" + WAIT, 1, "whole number"),
        ("timer r\nset r = fixed(1)" + WAIT, 2, "timer r : ..."),
        ("timer r\ncomponent c" + WAIT, 4, "components cannot have timers"),
        ("subsystem pump : 1\nlink pmup -> pump", 2, "no subsystem pmup; did you mean pump?"),
        ("link a -> b", 1, "no subsystem a"),
        ("subsystem a : -0.1", 1, "the intensity of a is negative"),
        ("subsystem a : 1 passes -x", 1, "the intensity of a is negative"),
        ("subsystem a\nsubsystem b\nlink a -> b : -1", 3, "the link a -> b is negative"),
        ("subsystem a : 0.05 - 0.001*t", 1, "negative at t = 70"),
        ("subsystem a : x - y*t", 1, "negative at some times"),
        ("subsystem a : 1/t", 1, "neither polynomial nor exponential"),
        ("subsystem a : 2 + sin(t)", 1, "neither polynomial nor exponential"),
        ("subsystem a : t^1000", 1, "a power of t is over 100"),
        ("subsystem a : 1\nsubsystem a : 2", 2, "given twice"),
        ("subsystem a\nlink a -> a", 2, "to itself"),
        ("subsystem a\nsubsystem b\na -> b : 1", 3, "a link is written"),
        ("subsystem a : 1\nfailed a", 2, "`failed` cannot be used with a network"),
        ("subsystem a :", 1, "a subsystem is written"),
        ("subsystem a : 1\nphase a : drift x", 2, "a coordinate is written"),
        ("subsystem a : 1\nphase a : drift x, diffusion -1", 2, "has to be positive"),
        ("subsystem a : x\nphase a : drift x, diffusion 1", None, "an intensity cannot contain it"),
    ],
)
def test_what_is_refused(model, line, cause):
    with pytest.raises(InputError) as refusal:
        read(model)
    assert cause in refusal.value.cause
    assert refusal.value.line == line


def test_a_distribution_needs_a_timer_and_a_timer_an_arrow():
    with pytest.raises(InputError, match="has no timer s"):
        read("timer r" + WAIT, values=("s=fixed(1)",))
    [warning] = read("timer r\ntimer idle" + WAIT)[0].warnings
    assert warning == "m.model:2: warning: no arrow uses the timer idle"
