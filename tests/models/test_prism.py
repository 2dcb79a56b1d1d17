"""PRISM and JANI models."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from chains import read

import derive as library
from derive.render.formulas.text import text

CLUSTER = Path(__file__).parents[1] / "cluster.prism"
UNIT = """ctmc
const double a; // открыта
const double b = 0.1*3;
const bool on;
module unit
  up : bool init true;
  [] up & on -> a : (up'=false);
  [mend] !up -> b : (up'=true);
  [look] up -> 5 : true;
endmodule
label "down" = !up;
rewards "cost"
  !up : 7;
  [mend] true : 2;
  [look] true : 1;
endrewards
"""
A, B, T = sympy.symbols("a b t")


@pytest.fixture(autouse=True)
def storm(needs):
    needs("stormpy")


@pytest.fixture
def unit(tmp_path):
    (tmp_path / "unit.sm").write_bytes(UNIT.replace("\n", "\r\n").encode("utf-16"))
    return tmp_path / "unit.sm"


def test_the_cluster_has_its_published_values(derive):
    """From the Quantitative Verification Benchmark Set, for N = 2."""
    options = ["--set", "N=2", "--failed", '!"premium"', "--reward", "repairs", "--at", 2000]
    find = ["--find", "steady_availability,accumulated_reward", "--json"]
    found = json.loads(derive("solve", CLUSTER, *options, *find).stdout)
    steady, repairs = found["results"].values()
    assert len(found["states"]) == 276
    assert (steady["verdict"], steady["value"]) == ("proved", "0.999961533562363")
    assert [len(part) for part in steady["expr"].split("/")] == [412, 412]
    assert float(repairs["value"]) == pytest.approx(17.36977828, abs=1e-8)


def test_open_constants_stay_symbols_and_decimals_are_exact(unit):
    results = library.solve(
        unit, "steady_availability", values={"on": "true"}, failed='"down"'
    ).results
    assert sympy.cancel(results["steady_availability"].expr - 3 / (10 * A + 3)) == 0


def test_rewards_of_states_and_of_moves(unit):
    results = library.solve(unit, values={"on": 1, "b": B}, reward="cost", failed="!up").results
    down = A / (A + B) * (1 - sympy.exp(-(A + B) * T))
    rate = (7 + 2 * B) * down + 5 * (1 - down)
    point = {A: 2, B: 3, T: sympy.Rational(1, 2)}
    expected = {
        "steady_reward": rate.subs(T, 1000).subs(point),
        "reward": 7 * down.subs(point),
        "accumulated_reward": sympy.integrate(rate.subs({A: 2, B: 3}), (T, 0, point[T])),
        "failure_reward": 7,
    }
    found = {key: float(answer.expr.subs(point)) for key, answer in results.items()}
    assert found == pytest.approx({key: float(x) for key, x in expected.items()})


def test_a_condition_serves_as_a_reward_and_as_a_start(unit):
    given = {"values": {"on": 1, "a": 1}, "reward": "up", "start": "!up", "at": 0}
    solution = library.solve(unit, ["reward", "steady_reward"], **given)
    assert solution.states == ("up", "!up")
    assert [answer.expr for answer in solution.results.values()] == [0, sympy.Rational(3, 13)]


def test_a_rate_of_zero(unit):
    solution = library.solve(unit, "mttf", values={"on": 1, "a": 0}, failed="!up")
    assert solution.results["mttf"].expr == sympy.oo


def test_min_in_a_rate_with_open_constants(tmp_path):
    (tmp_path / "q.sm").write_text(
        "stochastic const double a; const double b; module q k : [0..3];"
        "[] k < 3 -> a : (k'=k+1); [] k > 0 -> min(k, max(1, 2))*b : (k'=k-1); endmodule"
    )
    limits = library.solve(tmp_path / "q.sm", "steady").results
    assert sympy.cancel(limits["steady[k=3]"].expr / limits["steady[k=2]"].expr) == A / (2 * B)


def test_jani(tmp_path):
    def edge(value, rate):
        change = {"location": "l", "assignments": [{"ref": "x", "value": 1 - value}]}
        guard = {"exp": {"op": "=", "left": "x", "right": value}}
        return {"location": "l", "guard": guard, "rate": {"exp": rate}, "destinations": [change]}

    kind = {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 1}
    automaton = {"name": "u", "locations": [{"name": "l"}], "initial-locations": ["l"]}
    model = {
        "jani-version": 1,
        "name": "unit",
        "type": "ctmc",
        "constants": [{"name": "a", "type": "real"}],
        "variables": [{"name": "x", "type": kind, "initial-value": 0}],
        "automata": [automaton | {"edges": [edge(0, "a"), edge(1, 0.1)]}],
        "system": {"elements": [{"automaton": "u"}]},
    }
    (tmp_path / "u.jani").write_text(json.dumps(model), "utf-8-sig")
    solution = library.solve(tmp_path / "u.jani", "steady_availability", failed="x=1")
    assert solution.states == ("x=0", "x=1")
    assert sympy.cancel(solution.results["steady_availability"].expr - 1 / (10 * A + 1)) == 0


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_worked_solution_with_rewards(lang, derive, unit, typeset):
    options = ["--set", "on=true", "--reward", "cost", "--failed", "!up", "--lang", lang]
    assert derive("solve", unit, *options, "--format", "tex").returncode == 0
    assert typeset(unit.with_suffix(".tex").read_text("utf-8")).startswith(b"%PDF")


ON = {"values": ("on=true",)}


@pytest.mark.parametrize(
    ("name", "text", "given", "cause", "line"),
    [
        ("m.pm", UNIT.replace("ctmc", "dtmc"), ON, "a discrete-time Markov chain", None),
        ("m.nm", UNIT.replace("ctmc", ""), ON, "a Markov decision process", None),
        ("m.jani", '{"type": "ma"}', {}, "a Markov automaton", None),
        ("m.jani", '{\n"type": }', {}, "not JSON", 2),
        ("m.jani", "[1]", {}, "not a JANI model", None),
        ("m.sm", UNIT.replace("-> b :", "-> b"), ON, "Storm says", 8),
        ("m.sm", UNIT, {}, "--set on=", None),
        ("m.sm", UNIT, ON | {"failed": "(up ? 0 : 1) > a"}, "--set a=", None),
        ("m.sm", UNIT.replace("!up : 7", "a > 1 : 7"), ON | {"reward": "cost"}, "--set a=", None),
        (
            "m.sm",
            UNIT.replace("0.1*3", "2*a").replace("-> 5", "-> (b > 1 ? 5 : 6)"),
            ON,
            "--set a=",
            None,
        ),
        ("m.sm", UNIT, {"values": ("on=1,a=b/10",)}, "the file gives b a value", None),
        ("m.sm", UNIT, {"values": ("on=2",)}, "true or false", None),
        ("m.sm", UNIT, {"values": ("on=1,aa=2",)}, "did you mean a", None),
        ("m.sm", UNIT, {"values": ("on=1,a=-2",)}, "negative", None),
        ("m.sm", UNIT, ON | {"failed": '"dawn"'}, "--failed: ", None),
        ("m.sm", UNIT, ON | {"failed": "up & !up"}, "no reachable state", None),
        ("m.sm", UNIT, ON | {"start": "true"}, "2 initial states", None),
        ("m.sm", UNIT, ON | {"reward": "cast"}, "did you mean cost", None),
        ("m.model", "a -> b : 1", {"reward": "cost"}, "needs a PRISM or JANI model", None),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals(name, text, given, cause, line):
    with pytest.raises(library.InputError, match=cause) as refusal:
        read(text, name, **given)
    assert (refusal.value.file, refusal.value.line) == (name, line)


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "stormpy", None)
    with pytest.raises(library.InputError, match=r'pip install "\.\[storm\]"'):
        read(UNIT, "m.prism")


def counter(guard="x < 30", rate="1"):
    constants = "const int N = 10000000; const double step = 0.1;"
    return f"ctmc\n{constants}\nmodule m x : [0..30];\n[] {guard} -> {rate} : (x'=x+1);\nendmodule"


@pytest.mark.parametrize(
    ("model", "failed", "cause"),
    [
        (counter(), "x*step > 0.3", "in floating point, and may get it wrong at x=3"),
        (counter("x*0.1 <= 0.3"), None, "in floating point"),
        (counter("x/10 <= 0.8"), None, "in floating point"),
        (counter(), "x + 100 > 115.0", "in floating point"),
        (counter(rate="((x + 3)*step > 0.3 ? 1 : 2)"), None, "in floating point"),
        (counter("x < 30 & 3/(0.5*(x + 1)*10) >= 0.1"), None, "in floating point"),
        (counter("x < ceil(log(125, 5))"), None, "in floating point"),
        (counter(), "x*(0.7/0.2) >= 24.5", "in floating point"),
        (counter(rate="1/(N*N*N)"), None, "would overflow"),
        (counter(rate="pow(3, 39)"), None, "would overflow"),
        (counter(rate="1/(100000*100000 * 100000*100000)"), None, "would overflow"),
        (counter(rate="1/10^20"), None, "would overflow"),
        (counter() + '\nlabel "f" = x >= floor(0.3/0.1);', '"f"', "in floating point"),
    ],
)
def test_arithmetic_that_storm_may_get_wrong_is_refused(model, failed, cause):
    with pytest.raises(library.InputError, match=cause):
        read(model, "m.prism", failed=failed)


@pytest.mark.parametrize(
    ("guard", "states"),
    [
        ("x*step < 0.35", 5),
        ("x/10 < 4/5", 9),
        ("x/10 < 0.3", 4),
        ("x < floor(0.29*100)", 30),
        ("x*0.5 <= 1.5", 5),
        ("100*x/10 < 30", 4),
        ("x < ceil(log(8, 2))", 4),
    ],
)
def test_arithmetic_that_is_safe(guard, states):
    model, _ = read(counter(guard, "1/(1.0*N*N*N)"), "m.prism")
    assert (len(model.states), model.warnings) == (states, ())
    assert {Fraction(text(rate)) for _, _, rate in model.structure.arrows} == {Fraction(1, 10**21)}


ABSORBING = """ctmc module m x : [0..1]; [] x=0 -> 1 : (x'=1); endmodule
rewards "cost" x=1 : 5; [] true : 2; endrewards
"""


@pytest.mark.parametrize("suffix", ["prism", "jani"])
def test_a_state_without_transitions_earns_its_reward(tmp_path, suffix):
    import stormpy

    (path := tmp_path / "m.prism").write_text(ABSORBING)
    if suffix == "jani":
        jani = stormpy.parse_prism_program(path, prism_compatibility=True).to_jani([])[0]
        (path := tmp_path / "m.jani").write_text(str(jani), "utf-8")
    found = library.solve(path, "accumulated_reward", reward="cost").results["accumulated_reward"]
    failed = 1 - sympy.exp(-T)
    assert sympy.simplify(found.expr - 5 * (T - failed) - 2 * failed) == 0


def test_a_reward_that_storm_would_lose_is_refused():
    with pytest.raises(library.InputError, match="a state without transitions"):
        read(ABSORBING, "m.prism", reward="cost", failed='"deadlock"')
