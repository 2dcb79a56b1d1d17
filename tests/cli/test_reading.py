"""What the command and the Python API accept, and what they say about how they read it."""

import json
import subprocess
import sys

import mpmath
import numpy
import pytest
import sympy
from models.spellings import xlsx

import derive as api

UNITS = "up <-> down : 2 per year, 1/(8 hours)\nfailed down\n"


def test_the_output_starts_with_the_layout(derive, tmp_path):
    (tmp_path / "m.xlsx").write_bytes(xlsx({"Q": [[-3, 2, 1], [1, -2, 1], [4, 1, -5]]}))
    done = derive("solve", "m.xlsx", "--find", "steady[1]")
    assert done.stdout.startswith("m.xlsx: read as a 3×3 rate matrix, rows are from")
    assert "steady[1] = 11/24" in done.stdout and "steady[0]" not in done.stdout
    assert "3×3" in json.loads(derive("solve", "m.xlsx", "--json").stdout)["reading"][0]
    assert "3×3" in derive("solve", "m.xlsx", "--table", "0..1").stderr


def test_a_model_on_standard_input_and_its_units():
    command = [sys.executable, "-m", "derive", "solve", "-", "--at", "1,2,5 days", "--find"]

    def run(*more):
        return subprocess.run([*command, *more], input=UNITS, capture_output=True, text=True).stdout

    listed = run("mttf,reliability")
    assert "mttf = 4380 hours" in listed
    assert (
        f"at t = 120 hours: {mpmath.nstr(mpmath.exp(-mpmath.mpf(120) / 4380), 12)}"[:-1] in listed
    )
    found = json.loads(run("failure_frequency", "--json"))
    assert (found["time_unit"], found["results"]["failure_frequency"]["unit"]) == (
        "hour",
        "per hour",
    )


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_documents_have_the_reading_and_the_warnings(derive, tmp_path, typeset, lang):
    (tmp_path / "m.csv").write_text("from,to,rate,n_%\nup,down,2 per day,1\ndown,up,1,1\n")
    assert derive("solve", "m.csv", "--format", "tex", "--lang", lang).returncode == 0
    document = (tmp_path / "m.tex").read_text("utf-8")
    words = {"en": ("a list of arrows", "are per hour"), "ru": ("список", "Единица времени")}
    assert all(each in document for each in (*words[lang], "has no unit", r"n\_\%"))
    assert typeset(document)


@pytest.mark.parametrize(
    ("find", "advice"),
    [("mtbf", "mean_up_time"), ("MTTR", "mean_down_time"), ("steady[7]", "steady[ok]")],
)
def test_the_advice_for_an_unknown_result(derive, find, advice):
    done = derive("solve", "raid5", "--find", find)
    assert (done.returncode, advice in done.stderr, "mttf" in done.stderr) == (2, True, False)


def test_a_requirement_with_a_unit():
    model = "k -> k+1 : 1 per year for k = 0..n-1\nfailed n"
    assert (
        api.solve(model, smallest="n", require="mttf >= 4.5 years").results["smallest"].value == "5"
    )
    with pytest.raises(api.InputError, match="the rates need units too"):
        api.solve(model.replace(" per year", ""), smallest="n", require="mttf >= 4.5 years")


def test_warnings_about_a_proof_file(derive, tmp_path):
    proof = "real p, q\nassume 0 < p, q < 1\nclaim p > 0"
    done = derive("check", "a.proof", "--json", "--format", "tex", a=proof)
    [warning] = json.loads(done.stdout)["warnings"]
    assert warning.startswith("a.proof:2: warning: this is read as two separate conditions")
    assert warning in done.stderr and "two separate" in (tmp_path / "a.tex").read_text("utf-8")
    assert not api.check("real p, q\nassume 0 < p < 1, 0 < q < 1\nclaim p > 0").warnings


def test_a_subscript_in_an_answer_is_the_state_of_that_name():
    report = api.check("P1(0) = 1", model="1 -> 2 : a\n2 -> F_1 : b")
    assert (report.ok, report.warnings) == (True, ())
    [warning] = api.check("P1(0) = 0", model="state_1 -> state_2 : a").warnings
    assert "the subscript 1 stands for the state state_2" in warning


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("(a + b)^2 = a^2 + 2*a*b + b^2", "proved"),
        ("claim square: (λ + μ)² = λ² + μ²", "refuted"),
        ("assume x > 0; sqrt(x^2) = x", "proved"),
        ("sum(k, k = 1..n) = n*(n + 1)/2 for n >= 0", "proved"),
        ("int n; n^2 >= n", "proved"),
        ("define R(t) = exp(-t); R(2*t) = R(t)^2", "proved"),
    ],
)
def test_a_claim_on_one_line(line, verdict):
    assert [claim.verdict for claim in api.check(line).claims] == [verdict]


@pytest.mark.parametrize("line", ["log(e) = 1", "(a + b)^2 = a^2 + 2ab + b^2", "f(2*x) = 2*f(x)"])
def test_a_name_that_may_not_be_a_variable_is_not_declared(line):
    with pytest.raises(api.InputError, match="not declared"):
        api.check(line)


@pytest.mark.parametrize("line", ["log(8,2) = 3", "0.1(6) = 0.6", "sum(p_i, i = 1..3) = 3*p_i"])
def test_notation_that_would_be_misread_on_one_line(line):
    with pytest.raises(api.InputError, match=r"decimal|one symbol"):
        api.check(line)


@pytest.mark.parametrize(
    ("rate", "mttf"),
    [
        (sympy.Float("0.1", 3), 10),
        (sympy.Float("1e-400"), 10**400),
        (mpmath.mpf("1e-400"), 10**400),
        (numpy.float32(0.1), 10),
    ],
    ids=["three digits", "tiny", "mpmath", "float32"],
)
def test_a_float_is_the_decimal_that_was_typed(rate, mttf):
    assert api.solve({("a", "b"): rate}, "mttf", failed="b").results["mttf"].expr == mttf


def test_a_matrix_as_lists_or_as_an_array():
    rows = [[-0.1, 0.1], [0.3, -0.3]]
    for matrix in (rows, numpy.array(rows), numpy.array(rows, "float32"), str(rows)):
        assert api.solve(matrix, "steady").results["steady[0]"].expr == sympy.Rational(3, 4)
