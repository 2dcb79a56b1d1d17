"""The table of trusted lines in docs/trust.md tells the truth."""

import re
import sys
from pathlib import Path

import pytest
from faults.cases import COVERED, ERLANG, QUARTIC, TWINS, solved
from trusted_lines import CHAIN, PACKAGE, group_of, rows, trusted_files

QUESTIONS = "equations lumping roots transient steady reliability mttf mean_up_time return_time"


def test_the_documented_counts_are_within_five_percent():
    page = (PACKAGE.parent / "docs" / "trust.md").read_text("utf-8")
    for group, counts in rows().items():
        [shown] = re.findall(rf"(?m)^\| {re.escape(group)} \|.* ([\d,]+) \|$", page)
        assert int(shown.replace(",", "")) == pytest.approx(counts[-1], rel=0.05), group


def test_a_chain_runs_no_trusted_file_of_another_row():
    ran, before = set(), sys.getprofile()
    solved(ERLANG, "mttf", {})  # imports are not traced
    sys.setprofile(lambda frame, *_: ran.add(frame.f_code.co_filename))
    try:
        for model in (COVERED, ERLANG, QUARTIC, TWINS + "failed dd"):
            solved(model, QUESTIONS, {})
    finally:
        sys.setprofile(before)
    used = trusted_files().keys() & set(map(Path, ran))
    assert PACKAGE / "verdicts" / "gate.py" in used
    assert not [path for path in used if group_of(path) != CHAIN]
