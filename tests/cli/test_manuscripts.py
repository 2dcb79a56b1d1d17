"""`derive check` on manuscripts, as a user runs it."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from checking import judged

import derive as library

OUTPUT = Path(__file__).parents[2] / "output"
NOTES = "Итак, $x > 0$ и\r\n\\[ T_\\text{ср} = 0{,}5 \\cdot 4 = 2 = \r\n = 3 \\]\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_the_summary_counts_every_verdict(encoding, derive, tmp_path):
    (tmp_path / "A.TEX").write_bytes(NOTES.encode(encoding))
    done = derive("check", "A.TEX")
    assert done.returncode == 1
    assert done.stdout.startswith("A.TEX:3: refuted")
    assert done.stdout.splitlines()[-2:] == [
        "A.TEX:1: skipped: it is a condition",
        "1 proved, 1 refuted, 0 undecided, 1 skipped",
    ]


@pytest.mark.parametrize("text", ["", "No formula, though x = y.", "$x^2 = 2$"])
def test_nothing_checked_is_no_success(text, derive, tmp_path):
    (tmp_path / "a.md").write_text(text)
    done = derive("check", "a.md", "--json")
    assert done.returncode == 1
    assert "nothing to check" in json.loads(done.stdout)["errors"][0]["cause"]
    assert not library.check(tmp_path / "a.md").ok


def test_strict_fails_on_a_skip_and_not_on_a_definition(derive, tmp_path):
    (tmp_path / "a.md").write_text("$y = 1 + 1 = 2$")
    (tmp_path / "b.md").write_text("$y = 1 + 1 = 2$, $x^2 = 2$")
    runs = (["a.md", "--strict"], ["b.md", "--junit", "j.xml"], ["b.md", "--strict"])
    assert [derive("check", *run).returncode for run in runs] == [0, 0, 1]
    counts = ElementTree.parse(tmp_path / "j.xml").getroot().attrib
    assert (counts["tests"], counts["skipped"], counts["failures"]) == ("2", "1", "0")


def test_a_context_serves_manuscripts_and_proof_files(derive, tmp_path):
    (tmp_path / "a.md").write_text("$p^2 + pq = p$")
    files = {"c": "real p, q\nassume p + q = 1", "b": "claim p^2 + p*q = p"}
    done = derive("check", "a.md", "b.proof", "--with", "c.proof", **files)
    assert done.stdout == "2 proved, 0 refuted, 0 undecided, 0 skipped\n"


def test_a_stuck_link_does_not_stall_the_rest(derive, tmp_path):
    hard = r"$y = (a+b+c+d+f+g)^{60} = ((a+b+c+d+f+g)^{30} + 1)((a+b+c+d+f+g)^{30} - 1) + 1$"
    (tmp_path / "a.md").write_text(f"{hard}\n\n$1+1=2$, $2+2=5$")
    claims = json.loads(derive("check", "a.md", "--json").stdout)["claims"]
    assert claims[0]["verdict"] in ("proved", "undecided")
    assert [claim["verdict"] for claim in claims[1:]] == ["proved", "refuted"]


def test_the_page_has_verdicts_and_keeps_text_as_text(derive, tmp_path):
    text = r"<i>So</i> $1+1=3$, $x = \text{<script>} + \href{javascript:x}{y} \style{a}{b} < 1$"
    (tmp_path / "a.md").write_text(text)
    assert derive("check", "a.md", "--format", "html").returncode == 1
    page = (tmp_path / "a.html").read_text("utf-8")
    body = page[page.index("<main>") : page.index("</main>")]
    assert body.count('<b class="refuted">') == 1
    assert not re.search('<(script|i)>|<[^>]*(javascript|style="a)', body)


def test_a_manuscript_is_never_replaced(derive, tmp_path):
    (tmp_path / "a.tex").write_text("$1=1$")
    runs = (["--format", "tex"], ["--junit", "a.tex"])
    assert [derive("check", "a.tex", *run).returncode for run in runs] == [2, 2]
    assert (tmp_path / "a.tex").read_text() == "$1=1$"


@pytest.mark.parametrize(("paper", "least"), [("zhurbin", 40), ("emelyanov", 0), ("lobaty", 1)])
def test_our_articles_read_back(paper, least):
    text = (OUTPUT / f"{paper}.tex").read_text("utf-8")
    claims = library.check(OUTPUT / f"{paper}.tex", timeout=600).claims
    misprints = text[: text.find("{Misprints}")].count("\n")
    assert [c.line for c in claims if c.verdict == "refuted" and c.line < misprints] == []
    assert sum(claim.verdict == "proved" for claim in claims) >= least


@pytest.mark.parametrize("model", ["hot-standby", "coverage", "raid5", "units"])
def test_our_worked_solutions_read_back(model, derive, tmp_path):
    derive("solve", model, "--format", "tex", "--detail", "full")
    results = judged((tmp_path / f"{model}.tex").read_text("utf-8"))
    assert results
    assert [result.message for result in results if result.verdict == "refuted"] == []
