"""Runs the examples in the README and in docs/, and follows their links.

The code blocks of a page are run in order, in one empty folder:

- A block whose first line is a comment with a file name, such as `# disks.model`, is saved under
  that name. A saved model or table must be solvable.
- Any other `proof` block must pass the checker.
- A `diff` block edits a saved file: `--- NAME`, then the old lines with `-` and the new with `+`.
- A `console` or `python` block is run, and must print exactly what the page shows.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
from checking import results

from derive.language.source import Source
from derive.workers.proof_job import ProofJob

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    kinds = "proof|model|csv|dot|tex|prism|diff|console|python"
    return re.findall(rf"(?ms)^```({kinds})\n(.*?)^```", page.read_text("utf-8"))


def apply_diff(block, folder):
    heading, *lines = block.splitlines(keepends=True)
    path = folder / heading.removeprefix("--- ").strip()
    old, new = ("".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=page_id)
def test_the_examples_run(page, derive, tmp_path, monkeypatch, needs):
    needs(*["stormpy"] * ("```prism" in page.read_text("utf-8")))
    needs(*["pypandoc"] * any("--format docx" in block for _, block in blocks(page)))
    monkeypatch.chdir(tmp_path)
    for kind, block in blocks(page):
        if name := re.match(rf"[#%/]+ (\w+\.{kind})\n", block):
            (tmp_path / name[1]).write_text(block, encoding="utf-8")
            assert kind in ("proof", "tex", "prism") or derive("solve", name[1]).returncode == 0
        elif kind == "proof":
            assert [result.message for result in results(block) if not result.ok] == []
            assert len(ProofJob(Source("a", block)).labels()) == block.count("\nformula ")
        elif kind == "diff":
            apply_diff(block, tmp_path)
        elif kind == "console":
            command, _, printed = block.partition("\n")
            assert derive(*shlex.split(command.removeprefix("$ derive"))).stdout == printed
        else:
            test = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """The anchors that GitHub gives to the headings: `## 3. Mark it` has `3-mark-it`."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^):]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []
