"""Runs the examples in the README and in docs/.

A `proof` block has to check. One whose first line is `# NAME.proof` is saved under that name
instead, for the `console` and `python` blocks after it, whose output has to be as printed. A
`model` or a `csv` block is saved likewise, and has to be solved. A `tex` or `prism` block is
only saved.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from checking import results

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(
        r"(?ms)^```(proof|model|csv|tex|prism|console|python)\n(.*?)^```", page.read_text("utf-8")
    )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_examples_run(page, derive, tmp_path, monkeypatch, needs):
    needs(*["stormpy"] * ("```prism" in page.read_text("utf-8")))
    monkeypatch.chdir(tmp_path)
    for kind, block in blocks(page):
        if name := re.match(rf"[#%/]+ (\w+\.{kind})\n", block):
            (tmp_path / name[1]).write_text(block, encoding="utf-8")
            assert kind in ("proof", "tex", "prism") or derive("solve", name[1]).returncode == 0
        elif kind == "proof":
            assert [result.message for result in results(block) if not result.ok] == []
        elif kind == "console":
            command, _, printed = block.partition("\n")
            assert derive(*shlex.split(command.removeprefix("$ derive"))).stdout == printed
        else:
            test = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
