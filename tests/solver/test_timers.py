"""Models with timers, against textbook formulas, Markov chains of phases, and a simulation."""

import random
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from chains import close, evaluate, expected, solve
from simulation import Simulation, agrees

from derive.render.formulas.text import text

PAIR = (Path(__file__).parents[2] / "proofs" / "emelyanov.model").read_text()
SAMPLE = "lambda=1/10, rho=1/2, p=3/4"
UNIT = "timer repair\nup -> down : lambda\ndown -> up : after repair\nfailed down"
STANDBY = """timer repair
k -> k+1 : lambda for k = 0..1
k -> k-1 : after repair for k = 1..2
failed 2"""


def three_units(*law):
    arrows, endings = (
        [(0, 1, 0.9), (1, 2, 0.6), (2, 3, 0.3)],
        [(k, k - 1, "r", 1) for k in (1, 2, 3)],
    )
    return Simulation({"r": law}, arrows, endings, [3])


def inspected(*law, back=()):
    """A repeated check, which may miss wear, and runs on while the wear comes and goes."""
    arrows = [(0, 1, 0.8), (1, 0, 0.3), (1, 2, 0.7), (1, 3, 0.4), (2, 4, 1.1), *back]
    endings = [(0, 0, "check", 1), (1, 0, "check", 0.7), (1, 1, "check", 0.3), (2, 0, "check", 1)]
    endings += [(3, 0, "fix", 1), (4, 3, "fix", 0.5), (4, 1, "fix", 0.5)]
    return Simulation({"check": law, "fix": ("uniform", 0.2, 1)}, arrows, endings, [3, 4])


MODELS = {
    "three units, fixed": three_units("fixed", 1.5),
    "three units, gamma": three_units("gamma", 0.5, 0.4),
    "three units, uniform": three_units("uniform", 0.5, 3),
    "three units, weibull": three_units("weibull", 0.7, 1.2),
    "three units, lognormal": three_units("lognormal", -0.2, 0.9),
    "three units, normal": three_units("normal", 1, 1.5),
    "real roots, fixed": inspected("fixed", 2),
    "real roots, erlang": inspected("erlang", 3, 2),
    "real roots, weibull": inspected("weibull", 2, 2),
    "periodic inspection": Simulation(
        {"check": ("fixed", 2)},
        [(0, 1, 0.7), (1, 2, 0.5)],
        [(i, 0, "check", 1) for i in range(3)],
        [2],
    ),
    "complex roots, fixed": inspected("fixed", 2, back=[(2, 0, 1.3)]),
    "complex roots, uniform": inspected("uniform", 1, 3, back=[(2, 0, 1.3)]),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_results_agree_with_a_simulation(name):
    model = MODELS[name]
    asked = "steady steady_availability entry_rate failure_frequency mttf_from first_failure"
    found = solve(model.text(), *asked.split(), digits=6)
    states = sorted({move[0] for move in (*model.arrows, *model.endings)})
    samples = model.long_run(states) | model.first_failures(0) | model.first_failures(1)
    assert [key for key, x in samples.items() if not agrees(float(found[key].values[0]), x)] == []
    numeric = name.endswith(("weibull", "lognormal", "normal", "roots, uniform"))
    assert found["steady_availability"].verdict == ("numeric" if numeric else "proved")


def test_the_simulation_tells_a_timer_that_runs_on_from_an_exponential_one():
    wrong = solve(three_units("exponential", 1 / 1.5).text(), "steady")["steady[3]"]
    assert not agrees(float(wrong.values[0]), three_units("fixed", 1.5).long_run([3])["steady[3]"])


@pytest.mark.parametrize("seed", range(8))
def test_erlang_timers_are_a_markov_chain_of_phases(seed):
    rng, size = random.Random(seed), 4
    pairs = [(i, j) for i in range(size) for j in range(i + 1, size)]
    arrows = [(i, j, rng.randint(1, 4)) for i, j in sorted({(0, 1), (1, 3), *rng.sample(pairs, 3)})]
    owner = {i: rng.choice("ab") for i in range(1, size)}
    endings = [(i, rng.randrange(i + 1 if i < 3 else 3), timer, 1) for i, timer in owner.items()]
    timers = {"a": ("erlang", 2, 3), "b": ("erlang", 2, 5)}
    phased = [
        (2 * i + k, 2 * j + k * (owner.get(i) == owner[j]), rate)
        for i, j, rate in arrows
        for k in (0, 1)
    ]
    for i, j, timer, _ in endings:
        phased += [(2 * i, 2 * i + 1, timers[timer][2]), (2 * i + 1, 2 * j, timers[timer][2])]
    keys = "steady_availability", "failure_frequency", "mttf", "mean_down_time"
    found = solve(Simulation(timers, arrows, endings, [3]).text(), *keys, digits=30)
    with mpmath.workdps(250):
        wanted = expected(2 * size, phased, {6, 7}, {"t": 1})
        assert all(close(mpmath.mpf(found[key].values[0]), wanted[key], 28) for key in keys)


def test_the_reference_values_of_the_standby_pair():
    def results(first, second):
        values = (SAMPLE, f"repair1={first}", f"repair2={second}")
        return list(solve(PAIR, "steady_availability", "mttf_from", values=values).values())

    markov = [text(found.formula) for found in results("exponential(1)", "exponential(mean=5)")]
    assert markov == ["115/121", "790/13", "730/13", "570/13"]
    assert [text(found.formula) for found in results("gamma(1, 1)", "erlang(1, 1/5)")] == markov
    fixed = [found.values[0] for found in results("fixed(1)", "fixed(5)")]
    assert fixed[:2] == ["0.968825447962214", "56.0149738419831"]
    [numeric, *_] = results("weibull(1, 1)", "weibull(1, 5)")
    assert (numeric.verdict, numeric.values) == ("numeric", ("0.950413223140496",))


def test_textbook_formulas_for_any_distribution():
    found = solve(UNIT, "steady_availability", "mean_down_time")
    assert [text(each.formula) for each in found.values()] == ["1/(lambda*nu + 1)", "nu"]
    [mttf] = solve(STANDBY, "mttf").values()
    assert text(mttf.formula) == "(2 - g(lambda))/(lambda*(1 - g(lambda)))"
    assert (mttf.verdict, mttf.conditions, mttf.values) == ("proved", (), ())
    assert "limits and hitting times of a Markov renewal process" in mttf.rests_on


@pytest.mark.parametrize(
    ("law", "density", "ends"),
    [
        ("gamma(k, m)", "m^k*t^(k - 1)*exp(-m*t)/(3*sqrt(PI)/4)", [0, 1, mpmath.inf]),
        ("uniform(m, k)", "1/(k - m)", ["0.5", "2.5"]),
        ("weibull(2.5, 0.5)", "k/m*(t/m)^(k - 1)*exp(-(t/m)^k)", [0, 0.5, 1, 5]),
        (
            "lognormal(2.5, 0.5)",
            "exp(-(log(t) - k)^2/(2*m^2))/(t*m*sqrt(2*PI))",
            [0, 5, 20, 99, 9999],
        ),
    ],
)
def test_each_law_against_its_density(law, density, ends):
    point = {"k": Fraction(5, 2), "m": Fraction(1, 2), "lambda": Fraction(3, 10)}
    [found] = solve(STANDBY, "mttf", values=(f"repair={law}", "lambda=0.3"), digits=20).values()
    with mpmath.workdps(30):
        formula = f"exp(-lambda*t)*{density}".replace("PI", str(+mpmath.pi))
        g = mpmath.quad(
            lambda t: evaluate(formula, {**point, "t": str(t)}), list(map(mpmath.mpf, ends))
        )
        got = mpmath.mpf(found.values[0]) if found.values else evaluate(text(found.formula), point)
        assert close(got, (2 - g) / (1 - g) * 10 / 3, 18)


@pytest.mark.parametrize(
    ("law", "mean"), [("weibull(0.5, 3)", 6), ("fixed(6)", 6), ("normal(6, 1e-3)", 6)]
)
def test_a_transform_that_is_almost_one_keeps_its_digits(law, mean):
    [found] = solve(STANDBY, "mttf", values=(f"repair={law}", "lambda=1e-40"), digits=12).values()
    assert close(mpmath.mpf(found.values[0]), mpmath.mpf(10) ** 80 / mean, 11)


def test_a_long_queue_is_solved_without_a_formula():
    queue = "timer s\nk -> k+1 : 0.5 for k = 0..15\nk -> k-1 : after s for k = 1..16\nfailed 16"
    found = solve(queue, "steady", values=("s=weibull(1, 1)",), digits=8)["steady[16]"]
    assert found.verdict == "numeric"
    assert close(mpmath.mpf(found.values[0]), mpmath.mpf(1) / (2**17 - 1), 7)


def test_failure_that_is_not_certain_and_a_cycle_that_never_changes():
    found = solve(
        "timer x : fixed(2)\na -> b : 1\na -> c : after x\nfailed b", "mttf", "first_failure"
    )
    assert found["mttf"].infinite
    assert found["first_failure[b]"].values == ("0.864664716763387",)
    blink = solve(
        "timer x : fixed(1)\ntimer y : any(3)\na -> b : after x\nb -> a : after y", "steady"
    )
    assert [each.values for each in blink.values()] == [("0.25",), ("0.75",)]


def test_what_has_no_closed_form_is_declined_with_advice():
    model = inspected("fixed", 2, back=[(2, 0, "b")]).text()
    [found] = solve(model, "mttf", values=("check=any",)).values()
    assert found.verdict == "undecided"
    assert "give its distribution and numbers for b with --set" in found.reason


def test_the_questions_about_cycles_suit_a_markov_chain_too():
    fork = "a -> b : x\nb -> a : y\nb -> c : z\nb -> d : 1\nc -> a : 1\nd -> a : 1\nfailed c, d"
    found = solve(fork, "regeneration", "first_failure", "mttf_from", "return_time", "entry_rate")
    point = {"x": 2, "y": 3, "z": 4}
    wanted = {"embedded[b,c]": (1, 2), "first_failure[d]": (1, 5), "mttf_from[b]": (1, 2)}
    wanted |= {"return_time[a]": (5, 4), "entry_rate[c]": (2, 5)}
    for key, (top, bottom) in wanted.items():
        assert close(evaluate(text(found[key].formula), point), mpmath.mpf(top) / bottom, 12)
    pair = "component u for i = 1..2\nup -> down : 1\ndown -> up : 2\nfailed count(down) >= 2"
    assert solve(pair, "mttf_from")["mttf_from[down.up]"].values == ("2",)


def test_a_state_that_is_passed_within_a_cycle_that_never_changes():
    model = (
        "timer T : fixed(tau)\nok -> hid : a\nok -> ok : after T\nhid -> ok : after T\nfailed hid"
    )
    found = solve(model, "steady_availability", "mean_up_time", "mean_down_time")
    got = evaluate(text(found["steady_availability"].formula), {"a": 2, "tau": 3})
    assert close(got, (1 - mpmath.exp(-6)) / 6, 12)
    assert text(found["mean_up_time"].formula) == "1/a"


@pytest.mark.parametrize(
    ("mean", "sd", "rate"), [(1, 1, 10**4), (8, 2, 1000), (8, 2, 10**6), (0, 1, 3)]
)
def test_what_happens_quickly_at_the_start_of_a_timer_is_not_missed(mean, sd, rate):
    values = (f"repair=normal({mean}, {sd})", f"lambda={rate}")
    found = solve(STANDBY, "regeneration", values=values)
    with mpmath.workdps(60):
        z = mpmath.mpf(mean) / sd
        g = mpmath.exp(mpmath.mpf(rate * sd) ** 2 / 2 - rate * mean)
        g *= mpmath.ncdf(z - rate * sd) / mpmath.ncdf(z)
        assert close(mpmath.mpf(found["embedded[1,0]"].values[0]), g, 14)
        assert close(mpmath.mpf(found["embedded[1,1]"].values[0]), 1 - g, 14)


def test_a_long_timer_keeps_the_short_transient_of_a_circle():
    circle = (
        "a -> b : 1\nb -> c : 2\nc -> a : 3\na -> a : after T\nb -> a : after T\nc -> d : after T"
    )
    [found] = solve(f"timer T : uniform(0, 1000)\n{circle}\nfailed d", "mttf", digits=12).values()
    with mpmath.workdps(40):  # by Wald's identity, the mean length over the chance of ending in c
        rows = [[-1, 1, 0, 0], [0, -2, 2, 0], [3, 0, -3, 1], [0, 0, 0, 0]]
        assert close(
            mpmath.mpf(found.values[0]), 500_000 / mpmath.expm(mpmath.matrix(rows) * 1000)[0, 3], 11
        )


def test_a_law_with_a_symbol_keeps_its_formula():
    [found] = solve(STANDBY, "mttf", values=("repair=weibull(k, 8), lambda=1",)).values()
    assert (found.verdict, text(found.formula), found.values) == (
        "proved",
        "(2 - g(1))/(1 - g(1))",
        (),
    )
