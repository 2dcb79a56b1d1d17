"""`derive solve` and `derive.solve`, as a user runs them."""

import csv
import json
from fractions import Fraction
from math import comb

import networkx
import pytest
import sympy

import derive as library
from derive.workers.solving import gallery

DISKS = "ok -> one : 2*lambda\none -> ok : mu\none -> lost : lambda\nfailed lost"
LAMBDA, MU, T, N, C, RHO = sympy.symbols("lambda mu t n c rho")

# From the textbooks.
MTTF = {
    "units": (11 * LAMBDA**2 + 7 * LAMBDA * MU + 2 * MU**2) / (6 * LAMBDA**3),
    "k-out-of-n": (5 * LAMBDA + MU) / (6 * LAMBDA**2),
    "crews": (11 * LAMBDA**2 + 4 * LAMBDA * MU + MU**2) / (6 * LAMBDA**3),
    "hot-standby": 3 / (2 * LAMBDA) + MU / (2 * LAMBDA**2),
    "warm-standby": ((2 + RHO) * LAMBDA + MU) / ((1 + RHO) * LAMBDA**2),
    "cold-standby": 2 / LAMBDA + MU / LAMBDA**2,
    "coverage": (LAMBDA * (1 + 2 * C) + MU) / (2 * LAMBDA * (LAMBDA + MU * (1 - C))),
    "raid5": ((2 * N - 1) * LAMBDA + MU) / (N * (N - 1) * LAMBDA**2),
    "raid6": (MU**2 + 2 * (N - 1) * LAMBDA * MU + (3 * N**2 - 6 * N + 2) * LAMBDA**2)
    / (N * (N - 1) * (N - 2) * LAMBDA**3),
    "queue": 3 / LAMBDA + 2 * MU / LAMBDA**2 + MU**2 / LAMBDA**3,
}


@pytest.mark.parametrize("name", gallery())
def test_the_gallery(name):
    solution = library.solve(name)
    assert solution.ok
    assert not solution.warnings
    assert sympy.cancel(solution.results["mttf"].expr - MTTF[name]) == 0


def test_python_models_give_the_callers_symbols_back():
    a, b = sympy.symbols("λ b", positive=True)
    graph = networkx.MultiDiGraph(
        [(0, 1, {"rate": a / 2}), (0, 1, {"weight": a / 2}), (1, 0, {"rate": b})]
    )
    models = [
        {(0, 1): a, (1, 0): b},
        {0: {1: a}, 1: {0: b}},
        sympy.Matrix([[-a, a], [b, 0]]),
        graph,
    ]
    for model in models:
        found = library.solve(model, ["availability", "mttf"], failed=[1]).results
        assert found["availability"].expr == b / (a + b) + a / (a + b) * sympy.exp(-T * (a + b))
        assert found["mttf"].expr == 1 / a


def test_python_numbers_conditions_and_sums_over_roots():
    stages = {("x", "y"): "a", ("y", "z"): "b"}
    answer = library.solve(stages, "reliability", failed="z").results["reliability"]
    assert answer.conditions == (sympy.Ne(*sympy.symbols("b a")),)
    values = {"a": 0.1, "b": Fraction(1, 5)}
    assert library.solve(stages, "mttf", failed="z", values=values).results["mttf"].expr == 15
    assert library.solve(stages, "mttf", failed="x", start="y").results["mttf"].expr == sympy.oo
    cubic = library.solve("units", "reliability").results["reliability"].expr
    direct = library.solve("units", "reliability", values={"lambda": 1, "mu": 2}, at=1)
    assert cubic.has(sympy.RootSum)
    value = cubic.subs({LAMBDA: 1, MU: 2, T: 1}).evalf()
    assert abs(value - sympy.Float(direct.results["reliability"].value)) < 1e-13


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ({(0, 1): -1}, "negative"),
        ({(0, 1): float("nan")}, "not a finite number"),
        ({(0, 1): sympy.I}, "is not supported in a formula"),
        ({(0, 1): sympy.Symbol("a", negative=True)}, "is declared as not positive"),
        ({(1, "1"): 1}, "the same name"),
        ({0: 1}, "a dict of arrows"),
        (sympy.Matrix([[-1, 2], [1, -2]]), "transposed"),
        (sympy.Matrix([[1, 2]]), "square"),
        (networkx.Graph([(0, 1)]), "digraph"),
        (networkx.DiGraph([(0, 1)]), "no attribute rate"),
        ("raid7", "did you mean raid"),
    ],
)
def test_bad_python_models(model, cause):
    with pytest.raises(library.InputError, match=cause):
        library.solve(model)


def test_the_smallest_size():
    values = {"lambda": 1, "mu": 4, "k": 3}
    solution = library.solve(
        "k-out-of-n", values=values, smallest="n", require="availability >= 0.999"
    )

    def availability(n):
        return sum(comb(n, j) * Fraction(4**j, 5**n) for j in range(3, n + 1))

    least = next(n for n in range(3, 30) if availability(n) >= Fraction(999, 1000))
    assert solution.results["smallest"].expr == least
    exact = library.solve(
        "cold-standby", values={"lambda": 1, "mu": 0}, smallest="n", require="mttf >= 4"
    )
    assert exact.results["smallest"].value == "4"
    never = library.solve(
        "cold-standby",
        values={"lambda": 2, "mu": 1},
        smallest="n=1..9",
        require="availability > 60%",
    )
    assert not never.ok
    assert "no n from 1 to 9" in never.results["smallest"].message


def test_json_holds_nothing_else(derive, tmp_path):
    (tmp_path / "m.model").write_text(DISKS + "\nspare -> ok : 1")
    done = derive("solve", "m.model", "--find", "mttf,roots,lumping", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["states"]) == (0, ["ok", "one", "lost", "spare"])
    assert found["results"]["mttf"]["expr"] == "(3*lambda + mu)/(2*lambda^2)"
    assert [root["real"] for root in found["results"]["roots"]["roots"][:2]] == ["0", "-1"]
    assert done.stderr == "m.model:5: warning: spare cannot be reached from ok\n"
    assert [path.name for path in tmp_path.iterdir()] == ["m.model"]


def test_a_table_over_time(derive, tmp_path):
    (tmp_path / "m.csv").write_text('"=a,1",b,0.5\nb,"=a,1",1.5')
    done = derive("solve", "m.csv", "--table", "0..1:0.5", "--digits", "3", "--out", "o")
    assert list(csv.reader(done.stdout.splitlines())) == [
        ["t", "transient[=a,1]", "transient[b]"],
        ["0", "1", "0"],
        ["0.5", "0.842", "0.158"],
        ["1", "0.784", "0.216"],
    ]
    assert (tmp_path / "o" / "m-table.csv").read_text() == done.stdout


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["units", "--find", "mtf"], "did you mean mttf?"),
        (["units", "--set", "n"], "NAME=VALUE"),
        (["units", "--digits", "0"], "from 1 to 1,000"),
        (["units", "--table", "0..1"], "needs numbers for lambda, mu"),
        (["units", "--smallest", "n"], "must be used together"),
        (["units", "--smallest", "n", "--require", "mttf > 1"], "needs numbers for lambda, mu"),
        (["units", "--failed", "7"], "there is no state 7"),
        (["m.model", "--find", "mttf"], "needs failed states"),
        (["m.model", "--format", "tex"], "not written by this command"),
        (["none.model"], "none.model: cannot be read"),
        ([], "needs a model"),
    ],
)
def test_bad_usage(derive, tmp_path, args, message):
    (tmp_path / "m.model").write_text("a -> b : 1")
    (tmp_path / "m.tex").write_text("mine")
    done = derive("solve", *args)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert (tmp_path / "m.tex").read_text() == "mine"


def test_a_question_that_runs_out_of_time_leaves_the_others(monkeypatch):
    from derive.workers.clock import Clock

    shares = iter([1e-9, 60])
    monkeypatch.setattr(Clock, "share", lambda *_: next(shares))
    found = library.solve("crews", ["reliability", "mttf"], values={"n": 6}).results
    assert found["reliability"].message.startswith("time ran out")
    assert "give numbers to lambda, mu" in found["reliability"].message
    assert found["mttf"].verdict == "proved"


ODD = """50% <b>odd</b> & \\bad{ names
50%_up -> a&b : 2*lambda
a&b -> 50%_up : mu
a&b -> <b> : lambda_спец
<b> -> отказ\\x : 1
failed <b>, отказ\\x"""
PLANT = """component pump for i = 1..3
    up -> down : lambda
    down -> up : mu
component valve
    open -> stuck : nu
failed count(down) >= 2 or valve.stuck"""
EVERYTHING = "lumping,charpoly,roots,transient,steady,unavailability,reliability,mttf,leading"


@pytest.mark.parametrize(
    "args",
    [
        ["odd.model"],
        ["plant.model"],
        ["plant.model", "--expand", "--find", "lumping,mttf,steady_availability"],
        ["long.model"],
        ["coverage"],
        ["raid6", "--find", EVERYTHING],
        ["units", "--set", "n=12", "--find", "transient,roots,mttf,steady"],
        ["crews", "--set", "n=60,lambda=0.01,mu=2", "--at", "5", "--digits", "90"],
        ["units", "--set", "lambda=1,mu=9", "--smallest", "n", "--require", "mttf > 1e30"],
    ],
    ids=" ".join,
)
def test_the_worked_solution_is_well_set(derive, typeset, tmp_path, args):
    (tmp_path / "odd.model").write_text(ODD, encoding="utf-8")
    (tmp_path / "plant.model").write_text(PLANT)
    (tmp_path / "long.model").write_text(f"{'W' * 90} -> {'m_' * 50} : a\nfailed {'m_' * 50}")
    assert derive("solve", *args, "--out", "o").returncode == 0
    [document] = (path.read_text("utf-8") for path in (tmp_path / "o").iterdir())
    assert "inflow minus its outflow" in document
    assert "\\bad" not in document
    assert typeset(document).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("model", "heading"),
    [
        (DISKS, "no states were lumped"),
        (
            "0 -> a : x\n0 -> b : y\na -> end : z\nb -> end : z\nfailed end",
            "4 states are lumped into 3; only blocks with several states are listed",
        ),
        ("a -> c : x\na -> b : y\nb -> d : x\nfailed c, d", "4 states are lumped into 2"),
    ],
)
def test_a_lumping_says_whether_every_block_is_listed(derive, tmp_path, model, heading):
    (path := tmp_path / "m.model").write_text(model)
    assert f"lumping: {heading}" in derive("solve", path, "--find", "lumping").stdout.splitlines()
