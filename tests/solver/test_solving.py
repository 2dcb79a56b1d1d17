"""The forms of the answers, their conditions, and their digits, against textbook results."""

from fractions import Fraction
from math import comb

import mpmath
import pytest
from chains import close, evaluate, solve
from flint import arb, fmpq

from derive.kernel.terms import ONE, number
from derive.render.formulas.abbreviations import named
from derive.render.formulas.text import text
from derive.solver.chains import linear_equations, lumping
from derive.solver.chains.chain_solver import ChainSolver
from derive.verdicts.digits import rounded

DISKS = "ok -> one : 2*lambda\none -> ok : mu\none -> lost : lambda\nfailed lost"
UNITS = "k -> k+1 : (n - k)*lambda for k = 0..n-1\nk -> k-1 : k*mu for k = 1..n\nfailed n"
CREW = UNITS.replace("k*mu", "mu")
DIFFERENT = """component unit for i = 1..n
    up -> down : lambda[i]
    down -> up : mu[i]
failed count(down) >= k"""


def formula(model, question, key=None, **given):
    found = solve(model, question, **given)[key or question]
    return text(found.formula), [text(need) for need in found.conditions]


@pytest.mark.parametrize("n", [2, 8, 26])
def test_the_papers_model_comes_back_factored(n):
    found = solve(UNITS, "transient", values=(f"n={n}",))
    short, [definition] = named([each.formula for each in found.values()], ["lambda", "mu"])
    assert text(definition) == "P = mu/(lambda + mu) + lambda/(lambda + mu)*exp(-(lambda + mu)*t)"
    assert [text(short[0]), text(short[n])] == [f"P^{n}", f"(1 - P)^{n}"]
    assert [text(term) for term in short[2:-2]] == [
        f"{comb(n, k)}*(1 - P)^{k}*P^{n - k}" for k in range(2, n - 1)
    ]


@pytest.mark.parametrize(
    ("model", "key", "answer", "conditions"),
    [
        (DISKS, "mttf", "(3*lambda + mu)/(2*lambda^2)", []),
        (DISKS, "charpoly", "x*(x^2 + (3*lambda + mu)*x + 2*lambda^2)", []),
        ("0 -> 1 : x", "charpoly", "z*(z + x)", []),
        ("0 -> 1 : s\n1 -> 0 : z", "steady[0]", "z/(s + z)", []),
        ("0 -> 1 : a\n1 -> 2 : b", "transient[1]", "a/(b - a)*(exp(-a*t) - exp(-b*t))", ["b != a"]),
        ("0 -> 1 : a\n1 -> 2 : a", "transient[1]", "a*t*exp(-a*t)", []),
        (
            "0 -> 1 : a\n1 -> 2 : b\nassume a < b",
            "transient[1]",
            "a/(b - a)*(exp(-a*t) - exp(-b*t))",
            [],
        ),
        (
            "a -> b : r\nb -> c : r\nc -> a : r",
            "transient[a]",
            "1/3 + 2/3*exp(-3*r*t/2)*cos(sqrt(3)*r*t/2)",
            [],
        ),
        ("0 -> 1 : a\n0 -> 2 : b", "steady[1]", "a/(a + b)", []),
        ("0 -> 1 : (1 - p)*a\nfailed 1", "mttf", "1/(a*(1 - p))", ["p < 1"]),
        ("0 -> 1 : (1 - p)*a\nassume p < 1\nfailed 1", "mttf", "1/(a*(1 - p))", []),
        (
            "0 -> 1 : (a - b)*(c - d)\nfailed 1",
            "mttf",
            "1/((b - a)*(d - c))",
            ["(a - b)*(c - d) > 0"],
        ),
        ("0 -> 1 : n*a\n1 -> 2 : (n - 1)*a\n2 -> 3 : (n - 2)*a", "steady[3]", "1", ["n > 2"]),
        ("0 -> 1 : a\n0 -> 1 : b\nfailed 1", "mttf", "1/(a + b)", []),
        ("0 -> 1 : sqrt(a)\nfailed 1", "reliability", "exp(-sqrt(a)*t)", []),
        ("0 -> 1 : a\n1 -> 0 : b\nfailed 1", "mean_down_time", "1/b", []),
        (DISKS, "leading[mttf]", "mu/(2*lambda^2)", []),
        (DISKS, "equation[one]", "2*lambda*P_ok(t) - (lambda + mu)*P_one(t)", []),
    ],
)
def test_answers_are_those_of_an_author(model, key, answer, conditions):
    question = key.partition("[")[0].replace("equation", "equations")
    assert formula(model, question, key) == (answer, conditions)


def test_a_quadratic_of_either_kind_says_which_it_is():
    model = "0 -> 1 : a\n1 -> 2 : b\n2 -> 0 : c"
    _, [condition] = formula(model, "transient", "transient[0]")
    assert {"a^2", "2*a*b"} <= set(condition.replace(">", "+").split(" + "))
    for rates, function in (
        ("a=1,b=1,c=2", "cos("),
        ("a=1,b=1,c=5", "cosh("),
        ("a=1,b=1,c=4", "*t*exp("),
    ):
        assert function in formula(model, "transient", "transient[0]", values=(rates,))[0]


@pytest.mark.parametrize(
    "stage",
    [
        ["{0}0 -> {0}1 : 1", "{0}1 -> {0}0 : 1", "{0}1 -> {1}0 : 1"],
        ["{0}0 -> {0}1 : 1", "{0}1 -> {0}2 : 2", "{0}2 -> {0}0 : 3", "{0}2 -> {1}0 : 1"],
    ],
    ids=["quadratic", "cubic"],
)
def test_a_repeated_irreducible_factor(stage):
    model = "\n".join(line.format(*pair) for pair in ("ab", "bc", "cd") for line in stage)
    found = solve(model + "\nfailed d0", "reliability", times=("2",), digits=20)["reliability"]
    assert "t^2" in text(found.formula)
    arrows = [line.replace("->", ":").split(" : ") for line in model.splitlines()]
    states = list(dict.fromkeys(state for arrow in arrows for state in arrow[:2]))
    with mpmath.workdps(40):
        matrix = mpmath.zeros(len(states))
        for source, target, rate in arrows:
            matrix[states.index(source), states.index(target)] += int(rate)
            matrix[states.index(source), states.index(source)] -= int(rate)
        assert close(
            mpmath.mpf(found.values[0]), 1 - mpmath.expm(2 * matrix)[0, len(states) - 1], 19
        )


def test_failure_that_is_not_certain():
    found = solve("run -> bad : a\nrun -> safe : b\nfailed bad", "mttf", "mean_up_time")
    assert found["mttf"].infinite
    assert "failure frequency is 0" in found["mean_up_time"].reason
    assert not solve("run -> bad : a\nsafe -> safer : b\nfailed bad", "mttf")["mttf"].infinite


def test_the_coarsest_lumping_depends_on_the_question():
    alike = DIFFERENT.replace("[i]", "")
    found = solve(alike, "lumping", values=("n=3,k=3",))["lumping"]
    assert [len(block.members) for block in found.blocks] == [1, 3, 3, 1]
    model = "0 -> a : x\n0 -> b : y\na -> end : z\nb -> end : z\n"
    assert len(solve(model, "lumping")["lumping"].blocks) == 4
    blocks = solve(model + "failed end", "lumping")["lumping"].blocks
    assert [block.members for block in blocks] == [("0",), ("a", "b"), ("end",)]


def test_forty_different_units_are_never_expanded():
    found = solve(DIFFERENT, "steady_availability", "availability", "mttf", values=("n=40,k=1",))
    point = {f"{name}_{i}": i + len(name) for name in ("lambda", "mu") for i in range(1, 41)}
    steady = mpmath.fprod(mpmath.mpf(i + 2) / (2 * i + 8) for i in range(1, 41))
    assert close(evaluate(text(found["steady_availability"].formula), point), steady, 12)
    assert close(1 / evaluate(text(found["mttf"].formula), point), 820 + 240, 12)
    assert len(text(found["availability"].formula)) < 40 * 100


def test_units_without_repair_multiply_for_reliability_too():
    model = DIFFERENT.replace("down -> up : mu[i]", "")
    answer, _ = formula(model, "reliability", values=("n=20,k=20",))
    assert answer == "1 - " + "*".join(f"(1 - exp(-lambda_{i}*t))" for i in range(1, 21))


def test_an_answer_too_large_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(linear_equations, "MAX_TERMS", 300)
    found = solve(DIFFERENT, "mttf", "steady_availability", values=("n=4,k=4",))
    assert "give numbers to mu_1, mu_2, mu_3, mu_4 with --set" in found["mttf"].reason
    assert found["steady_availability"].verdict == "proved"


def test_tiny_probabilities_and_close_rates_keep_their_digits():
    given = {"values": ("n=3,lambda=1e-9,mu=0.1",), "times": ("1e-3",), "digits": 30}
    tiny = solve(UNITS, "unavailability", **given)["unavailability"].values[0]
    close_rates = solve("0 -> 1 : 1\n1 -> 2 : 1 + 1e-40", "transient", times=("1",), digits=30)
    with mpmath.workdps(100):
        total = mpmath.mpf("0.100000001")
        assert close(mpmath.mpf(tiny), (-mpmath.expm1(-total / 1000) / total / 10**9) ** 3, 29)
        assert close_rates["transient[1]"].values == (mpmath.nstr(mpmath.exp(-1), 30),)


def test_a_thousand_states_in_time():
    given = {"values": ("n=1000,lambda=0.001,mu=1",), "times": ("0.1",), "failed": "2..n"}
    found = solve(UNITS, "availability", **given)["availability"]
    with mpmath.workdps(40):
        up = (1000 + mpmath.exp(-mpmath.mpf("0.1001"))) / 1001
        assert found.formula is None
        assert close(mpmath.mpf(found.values[0]), up**1000 + 1000 * up**999 * (1 - up), 14)


def test_a_late_time_costs_no_more_than_settling():
    model = "k -> k+1 : 1 for k = 0..199\nk -> k-1 : 100 for k = 1..200\nfailed 2..200"
    found = solve(model, "availability", times=("1e12",))["availability"]
    assert found.values == ("0.999900000000000",)


def test_a_long_chain_exactly():
    found = solve(CREW, "mttf", values=("n=300,lambda=1,mu=50",))["mttf"]
    step = total = Fraction(1, 300)
    for k in range(1, 300):
        total += (step := (1 + 50 * step) / (300 - k))
    assert found.formula == number(total)


def test_a_dense_chain_is_solved_by_flint():
    size = 40
    model = "\n".join(
        f"{i} -> {(i + d) % size} : {d * d + 7}/1000003"
        for i in range(size)
        for d in (1, 3, 8, 17, 29)
    )
    found = solve(model + "\n0 -> 1 : 1\n1 -> 0 : 1", "steady")
    assert {text(each.formula) for each in found.values()} == {"0.025"}


@pytest.mark.parametrize(
    ("value", "digits", "shown"),
    [
        (fmpq(2, 3), 3, "0.667"),
        (fmpq(-5, 2), 15, "-2.5"),
        (fmpq(99999, 100), 3, "1.00e3"),
        (fmpq(999999, 10**6), 3, "1.00"),
        (fmpq(1000), 15, "1000"),
        (fmpq(1, 10**36), 15, "1e-36"),
        (fmpq(12345, 10**9), 2, "0.000012"),
        (arb("0.125 +/- 0.001"), 2, None),
        (arb("0 +/- 1e-90"), 2, None),
    ],
)
def test_rounding(value, digits, shown):
    assert rounded(value, digits) == shown


@pytest.mark.parametrize("question", ["mttf", "reliability", "steady", "transient", "availability"])
def test_a_corrupted_answer_is_not_proved(question, monkeypatch):
    honest = ChainSolver._answer
    monkeypatch.setattr(ChainSolver, "_answer", lambda *args: honest(*args) + ONE / 10**30)
    [found] = solve(DISKS, question).values()
    assert (found.verdict, found.formula) == ("undecided", None)
    assert "did not accept" in found.reason


def test_a_corrupted_solution_or_lumping_is_not_proved(monkeypatch):
    honest = linear_equations._in_symbols
    with monkeypatch.context() as patch:
        patch.setattr(
            linear_equations, "_in_symbols", lambda *a: {i: x + x for i, x in honest(*a).items()}
        )
        assert "does not hold" in solve(DISKS, "mttf")["mttf"].reason
    monkeypatch.setattr(lumping, "_refined", lambda *_: [[0], [1, 2]])
    monkeypatch.setattr(lumping, "by_inflow", lambda _: None)
    model = "0 -> 1 : a\n0 -> 2 : a\n1 -> 0 : b\n2 -> 0 : c\nfailed 1, 2"
    assert "differ" in solve(model, "availability")["availability"].reason
