"""The ways to type an arrow, a state, a value and the failed states."""

import pytest
from chains import read
from models.support import drawn, failed, refusal


@pytest.mark.parametrize(
    "typed",
    [
        "S0 -> S1 λ\nS1 -> S0 2 μ",
        "S0 <-> S1 : λ, 2μ",
        "S0 ⇄ S1 λ, 2*μ",
        "S0 --λ--> S1\nS1 -(2μ)-> S0",
        "S0-->S1: λ; S0 <- S1 : 2μ",
        "S0 -->|λ| S1\nS1 -> S0, 2μ",
        "1. S0 -> S1 at rate λ\n2. S1 -> S0 : rate 2μ\n// S1 -> S2 : 1",
        "S0 -> S1 = λ\nS1 -> S0 [2μ]",
        "a = b = λ\nS0 -> S1 a\nS1 -> S0 : c = 2μ\nS1 -> S0 : a - b",
    ],
)
def test_the_forms_of_an_arrow(typed):
    assert drawn(read(typed)[0]) == "S0>S1:lambda; S1>S0:2*mu"


@pytest.mark.parametrize(
    ("typed", "states", "down"),
    [
        ('"both up" <-> "one: #1" a, b\nfailed "one: #1"', ["both up", "one: #1"], ["one: #1"]),
        ("both up -> all down : a\nfailed all down", ["both up", "all down"], ["all down"]),
        (
            "«всё исправно» -> отказ a\nfailed not всё исправно",
            ["всё исправно", "отказ"],
            ["отказ"],
        ),
        ("(2,0) -> (1, 1) a\nfailed (1, 1)", ["(2,0)", "(1,1)"], ["(1,1)"]),
        ("(i,0) -> (i+1, 0) : a for i = 0..0\nfailed i > 0", ["(0,0)", "(1,0)"], ["(1,0)"]),
        ("S[i,1] -> S(i) : a for i = 2..2\nfailed states: S(2)", ["S[2,1]", "S(2)"], ["S(2)"]),
        ("a -> not : 1\nfailed not", ["a", "not"], ["not"]),
    ],
)
def test_the_names_of_states(typed, states, down):
    model, _ = read(typed)
    assert (model.states, failed(model)) == (states, down)


@pytest.mark.parametrize(
    "condition",
    [
        "k >= 2",
        "k>1",
        "not k < 2",
        "k = 2 or k = n",
        "not 0, 1",
        "not (0, 1)",
        "not 0 and not 1",
        "2 or 3",
    ],
)
def test_a_condition_on_a_range(condition):
    model, _ = read("n = 3\nk -> k+1 : a for k = 0..n-1", failed=condition)
    assert failed(model) == ["2", "3"]


def test_a_state_without_the_index_is_named():
    model, _ = read("S[k] -> S[k+1] : a for k = 0..1\nS[2] -> lost : a\nfailed k >= 2")
    assert failed(model) == ["S[2]"]
    assert model.warnings == ("m.model:3: warning: the condition k >= 2 does not apply to lost",)


def test_not_among_components():
    parts = "component a\nup -> down : 1\ncomponent b\nup -> down : 2\nfailed "
    joint = [read(parts + x, expand=True)[0] for x in ("not (a.up and b.up)", "not a.up and b.up")]
    assert list(map(failed, joint)) == [["down.down", "down.up", "up.down"], ["down.up"]]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("up -> one down\none down -> up : m", ":1: it is not clear where the state ends"),
        ("up -> state 2 a", "not clear where"),
        ("up -> pump failed", "not clear where"),
        ("k -> k + 1 a for k = 0..2", "not clear where"),
        ("a <-> b : x", "needs two rates"),
        ("a <-> b : 0,5", "needs two rates"),
        ("a, b -> c : 1", "in quotes"),
        ("a -> b : 1\nb -> c (failed) : 1\nc -> a : 1", ":2: 'c (failed)' may be the state c"),
        ("a -> b : 1\nfailed k > 0", "a condition needs components, or"),
        ("n = 1\nk -> k+1 : 1 for k = 0..n\nfailed n > 0", "the index of the states, k"),
        ("k -> k+1 : 1 for k = 0..1\nfailed k > 5", "no state meets"),
        ("k -> k+1 : 1 for k = 0..1\nfailed k > 0, k < 2", "with `and` or `or`"),
        ("(i,j) -> (j,i) : 1 for i = 0..0, j = 1..1\nfailed i > 0", "i has two meanings"),
        ("C1 -> C2 : 1\nfailed С2", "one has a Cyrillic С and the other a Latin C"),
    ],
)
def test_what_has_two_readings_is_refused(typed, message):
    assert message in refusal(typed)


@pytest.mark.parametrize(
    ("typed", "warning"),
    [
        ("a -> b : c\nb -> a : с", "c and с are two different symbols"),
        ("a -> b : λ1\nb -> a : λ₁", "though they look alike"),
        ("C1 -> b : 1\nb -> С1 : 1", "C1 and С1 are two different states"),
        ("a -> b : 0.1 fails", "read as a product with the symbol fails"),
        ("a -> b : 2*pi*f", "pi is read as a symbol"),
        ("a -> b : e^(-x)", "write exp(x)"),
        ("a -> b : p*q\nassume 0 < p, q < 1", "one on p, and one on q"),
        ("Failure rate λ = 0.01\na -> b : λ", "taken for the title"),
        ("a -> b : 0.3\na -> c : 0.7\nb -> a : 1", "like probabilities"),
    ],
)
def test_a_likely_mistake_gets_a_warning(typed, warning):
    assert [warning in each for each in read(typed)[0].warnings] == [True]


def test_a_long_first_arrow_is_not_a_title():
    assert drawn(read("a -> b 2 * x + y\nb -> a 1")[0]) == "a>b:2*x + y; b>a:1"


def test_a_symbol_in_a_value_is_not_the_mean_of_a_timer():
    text = "timer repair\nup -> down : lambda\ndown -> up : after repair"
    for model, _ in (read(f"lambda = nu\n{text}"), read(text, values=("lambda=2*nu",))):
        assert sorted(symbol.name for symbol in model.symbols) == ["nu", "tau"]
