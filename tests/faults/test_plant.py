"""A seeded sample of faults in the prover and the solver gives no wrong result."""

import os
import re
import subprocess
import sys

import pytest
from faults.cases import ROOT
from faults.comparison import wrong_results

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="faults are planted by forking")


def planted(*arguments):
    command = [sys.executable, "-m", "faults.plant", *arguments]
    return subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)


def test_faults_in_untrusted_code_give_no_wrong_result():
    done = planted("60", "--seed", "1")
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"\d+ fewer verdicts", done.stdout)  # so the faults did take effect


def test_faults_in_trusted_code_are_noticed():
    done = planted("8", "--in", "verdicts/quantities.py", "--cases", "^(mttf|steady_availability) ")
    assert done.returncode == 1, done.stdout + done.stderr
    assert "wrong formula" in done.stdout


RIGHT = {"verdict": "proved", "expr": "1/(a - b)", "conditions": ["a != b"], "value": None}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"verdict": "undecided", "expr": None}, None),
        ({"expr": "-1/(b - a)", "conditions": ["b < a"]}, None),
        ({"expr": "1/(a + b)"}, "wrong formula"),
        ({"conditions": []}, "lost condition"),
        ({"conditions": ["a >= b"]}, "lost condition"),
        ({"verdict": "refuted"}, "wrong verdict"),
    ],
)
def test_what_counts_as_wrong(change, fault):
    lines = list(wrong_results({"x": RIGHT}, {"x": RIGHT | change}))
    assert [line.split(": ")[1] for line in lines] == [fault] * bool(fault)
