import json
from pathlib import Path

import pytest
import sympy

import derive as library

PROOFS = Path(__file__).parents[2] / "proofs"
PAIR, EXAMPLE = PROOFS / "emelyanov.model", PROOFS / "lobaty.model"
WEIBULL = ["--set", "lambda=0.1,rho=0.5,p=0.75,repair1=weibull(2, 1),repair2=fixed(5)"]
ODD = """subsystem 50%_up into a&b : 0.1 + b*t
subsystem 50%_up into <b> : c*exp(-k*t) passes c/2
subsystem насос : 2*t*exp(t)
link 50%_up -> насос into <b> : m"""
CHECKED = """timer a&b : uniform(1, d)
timer x_1
ok -> worn : a
ok -> ok : after a&b
worn -> ok : after a&b with p
worn -> worn : after a&b with 1 - p
worn -> down : b
down -> ok : after x_1
failed down"""


def test_a_value_from_quadrature_is_labelled(derive):
    done = derive("solve", PAIR, *WEIBULL, "--find", "mttf")
    assert done.returncode == 0
    assert "(numeric, not proved)\n" in done.stdout
    assert done.stdout.endswith("\n1 numeric\n")
    found = json.loads(derive("solve", PAIR, *WEIBULL, "--find", "mttf", "--json").stdout)
    assert found["results"]["mttf"]["verdict"] == "numeric"
    assert found["legend"] == ["g_1(s) is the mean of exp(-s*repair1)"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ([PAIR, "--find", "reliability"], "reliability is not available for a model with timers"),
        ([PAIR, *WEIBULL, "--table", "0..1"], "time-dependent results are not available"),
        ([EXAMPLE, "--find", "mttf"], "mttf is not available for a network"),
        ([EXAMPLE, "--failed", "1"], "--failed cannot be used with a network"),
        (["units", "--find", "cascade"], "cascade is not available for a Markov chain"),
        (["units", "--at", "1", "--at", "2"], "--at can be given only once"),
        (["units", "--smallest", "n", "--require", "availability > 99.9"], "did you mean 99.9%?"),
    ],
    ids=str,
)
def test_a_question_that_does_not_suit(derive, args, cause):
    done = derive("solve", *args)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_the_curves_of_a_network(derive):
    done = derive("solve", EXAMPLE, "--find", "transient", "--table", "0..10:10", "--digits", "3")
    heading, _, last = (line.split(",") for line in done.stdout.splitlines())
    row = dict(zip(heading, last, strict=True))
    assert [row[f"{way}[4]"] for way in ("isolated", "one_link", "cascade")] == [
        "0.951",
        "0.670",
        "0.407",
    ]


def test_python_gets_sympy_expressions(tmp_path):
    (path := tmp_path / "q.model").write_text(
        "timer s\nk -> k+1 : a for k = 0..2\nk -> k-1 : after s for k = 1..3"
    )
    chance = library.solve(path, "steady").results["steady[3]"].expr
    a, s = sympy.symbols("a s")
    markov = chance.subs(sympy.Function("g"), sympy.Lambda(s, 1 / (1 + s))).doit()
    assert sympy.cancel(markov.subs("nu", 1) - a**3 / (1 + a + a**2 + a**3)) == 0
    balance = library.solve(PROOFS / "lobaty-phase.model", "density").results["balance[unit]"]
    assert [type(need.lhs) for need in balance.conditions] == [
        sympy.Limit,
        sympy.Limit,
        sympy.Derivative,
    ]


@pytest.mark.parametrize(
    "args",
    [
        [PAIR],
        [PAIR, *WEIBULL, "--find", "first_failure,mttf_from,entry_rate,return_time"],
        ["checked.model"],
        [EXAMPLE, "--at", "10", "--find", "matrices,equations,transient,influence,joint"],
        [PROOFS / "lobaty-phase.model"],
        ["odd.model"],
        ["long.model", "--at", "1", "--digits", "40"],
    ],
    ids=lambda args: Path(args[0]).name,
)
def test_the_worked_solution_is_well_set(derive, typeset, tmp_path, args):
    long = f"subsystem {'W' * 40}[i] : i/1000 for i = 1..200"
    for name, text in (("odd", ODD), ("checked", CHECKED), ("long", long)):
        (tmp_path / f"{name}.model").write_text(text, encoding="utf-8")
    assert derive("solve", *args, "--out", "o").returncode == 0
    [document] = (path.read_text("utf-8") for path in (tmp_path / "o").iterdir())
    assert ("by quadrature and so not proved" in document) == (WEIBULL[1] in args)
    assert typeset(document).startswith(b"%PDF")
