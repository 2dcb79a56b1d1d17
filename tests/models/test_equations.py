"""Models that are given as their Kolmogorov equations."""

import pytest
from chains import read
from models.support import drawn, failed, refusal

PAIR = "P0' = -a*P0 + b*P1\nP1' = a*P0 - b*P1\n"


@pytest.mark.parametrize(
    "typed",
    [
        "dP0/dt = -2λP0 + μP1\ndP1/dt = 2λP0 - (λ+μ)P1\ndP2/dt = λP1\nP0(0) = 1, P1(0) = P2(0) = 0",
        "P'_2(t) = λP_1(t)  (3)\nP'_1(t) = 2λP_0(t)\n - (λ+μ)P_1(t)\nP'_0(t) = μP_1(t) - 2λP_0(t)",
        "P[0]' = -2λ*P[0] + μ*P[1]\nP[1]' = 2λ*P[0] - (λ+μ)*P[1]\nP[k]' = λ*P[k-1] for k = 2..2",
        r"""\begin{align}
        \frac{dp_0}{dt} &= -2\lambda p_0 + \mu p_{1}, \\
        \dot p_1 &= 2\lambda p_0 - (\lambda + \mu) p_1, \\
        p_2'(t) &= \lambda p_1(t).
        \end{align}""",
    ],
)
def test_the_forms_of_equations(typed):
    model, _ = read(typed, failed="P2")
    assert drawn(model) == "0>1:2*lambda; 1>0:mu; 1>2:lambda"
    assert (model.structure.start, failed(model), model.warnings) == (0, ["2"], ())


def test_states_with_names():
    assert drawn(read("P_up' = -a*P_up\nP_down' = a*P_up")[0]) == "up>down:a"
    assert drawn(read("U' = -a*U\nD' = a*U")[0]) == "U>D:a"


@pytest.mark.parametrize(
    "line", ["P1(0) = 1", "P(0) = [0, 1]", "Initial conditions: P0(0)=0 P1(0)=1"]
)
def test_initial_values(line):
    assert read(PAIR + line)[0].structure.start == 1
    assert read(PAIR + line, start="0")[0].structure.start == 0


def test_the_normalisation_stands_for_one_equation():
    model, _ = read("P1' = a*P0 - b*P1\nP0 + P1 = 1")
    assert (drawn(model), model.states[model.structure.start]) == ("0>1:a; 1>0:b", "0")
    assert ["the arrow 1 -> 0 is inferred" in each for each in model.warnings] == [True]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (
            "P0' = -2*a*P0 + b*P1\nP1' = a*P0 - b*P1",
            ":1: the equations do not conserve probability",
        ),
        ("P0' = -a*P0\nP1' = a*P0 - b*P1", ":2: the equations do not conserve probability"),
        ("P0' = -a*P0 + b*P1", "no equation for the state 1"),
        ("P0' = a*P0 - b*P1\nP1' = b*P1 - a*P0", "is negative"),
        ("P0' = -a*P0*P1\nP1' = a*P0*P1", "a rate times one probability"),
        ("P0' = b - a*P0", "a rate times one probability"),
        ("0 = -a*P0 + b*P1\n0 = a*P0 - b*P1", "its derivative alone on the left"),
        ("P0' = 0", "no transition"),
        (PAIR + "P0' = 0", ":3: there are two equations"),
        (PAIR + "P0(0) = 0.5, P1(0) = 0.5", "the initial probability 1"),
        (PAIR + "P0(0) = 0", "say which state has 1"),
        (PAIR + "P0 + P1 = 2", "this is not a Kolmogorov equation"),
        (PAIR + "P2' = 0\nP0 + P1 = 1", "lacks the state 2"),
        (PAIR + "0 -> 1 : a", ":3: a model that is given as equations"),
    ],
)
def test_bad_equations(typed, message):
    assert message in refusal(typed)
