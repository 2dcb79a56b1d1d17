"""Check each LaTeX example in cases.txt against the verdicts expected for its steps."""

import re
from pathlib import Path

import pytest
from checking import judged

TEXT = Path(__file__).with_name("cases.txt").read_text("utf-8")
CASES = re.findall(r"(?ms)^== (\w+) ([^\n]+)\n(.*?)(?=^==|\Z)", TEXT)


@pytest.mark.parametrize(("expected", "title", "text"), CASES, ids=[case[1] for case in CASES])
def test_verdicts(expected, title, text):
    results = judged(text)
    said = [result.message or result.verdict for result in results]
    assert "".join(result.verdict[0] for result in results) == expected, (title, said)
