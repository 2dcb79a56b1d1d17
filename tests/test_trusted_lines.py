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
    """The solver may borrow a helper from a trusted folder. That does not make it trusted."""
    ran, before, trusted = set(), sys.getprofile(), set(map(str, trusted_files()))

    def note(frame, event, _):
        file = frame.f_code.co_filename
        caller = frame.f_back.f_code.co_filename
        if event == "call" and ("kernel" in file or (caller != file and caller in trusted)):
            ran.add(file)

    solved(ERLANG, "mttf", {})  # imports are not traced
    sys.setprofile(note)
    try:
        for model in (COVERED, ERLANG, QUARTIC, TWINS + "failed dd"):
            solved(model, QUESTIONS, {})
    finally:
        sys.setprofile(before)
    used = trusted_files().keys() & set(map(Path, ran))
    assert PACKAGE / "verdicts" / "gate.py" in used
    assert not [path for path in used if group_of(path) != CHAIN]
