import json
import re
from pathlib import Path

import pytest

OUTPUT = Path(__file__).parents[2] / "output"


def test_the_committed_output_is_fresh(derive, tmp_path):
    done = derive("paper", "all", env={"PYTHONHASHSEED": "random"})
    assert done.returncode == 0
    assert re.search(r"\(20\)-\(24\) +substitution, Lemma 3 +8 proved +22 proved", done.stdout)
    assert "not a proof" in done.stdout
    written = {path.name: path.read_bytes() for path in (tmp_path / "output").iterdir()}
    committed = {path.name: path.read_bytes() for path in OUTPUT.glob("*.tex")}
    assert written == committed, "output/ is stale: run `make paper`"


@pytest.mark.parametrize("n", [1, 3, 6, 12, 31])
def test_the_article_and_its_formulas_fit_the_page(derive, tmp_path, typeset, n):
    done = derive("paper", "-n", n, "--json", "--out", "o")
    report = json.loads(done.stdout)
    assert done.returncode == 0
    assert report["cross_check"] == {"agrees": True, "digits": 50}
    refuted = [claim for claim in report["claims"] if claim["verdict"] != "proved"]
    assert len(refuted) == 10
    assert all(c["name"].startswith("printed_") and c["counterexample"] for c in refuted)
    article = (tmp_path / "o" / "zhurbin.tex").read_text()
    typeset(article)
    assert numbers_in(article) == list(range(1, 25))
    names = formulas_fit(tmp_path / "o", "zhurbin", typeset)
    assert {"lemma3", "P", "solution-n", "5-printed", "10-printed"} <= set(names)
    assert {f"{i}{suffix}" for i in range(1, 25) for suffix in ("", "-n")} <= set(names)


def numbers_in(article):
    return list(map(int, re.findall(r"\\tag\{(\d+)\}", article)))


def formulas_fit(folder, paper, typeset):
    formulas = (folder / f"{paper}-formulas.tex").read_text()
    names = re.findall(rf"csname {paper}@([^#\\]+)\\endcsname\{{", formulas)
    uses = "".join(f"\\begin{{equation}}\\{paper}{{{name}}}\\end{{equation}}\n\n" for name in names)
    typeset(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\n{formulas}\\begin{{document}}\n{uses}\\end{{document}}"
    )
    return names


@pytest.mark.parametrize(
    ("paper", "last", "slips"),
    [
        ("emelyanov", 22, ["copied_cycles", "copied_mttf", "copied_lengths", "copied_quotients"]),
        ("lobaty", 13, ["printed_inputs"]),
    ],
)
def test_the_other_papers_fit_the_page(derive, tmp_path, typeset, paper, last, slips):
    done = derive("paper", paper, "--json", "--out", "o")
    claims = json.loads(done.stdout)["claims"]
    assert done.returncode == 0
    assert [claim["name"] for claim in claims if claim["verdict"] != "proved"] == slips
    article = (tmp_path / "o" / f"{paper}.tex").read_text()
    typeset(article)
    assert numbers_in(article) == list(range(1, last + 1))
    assert set(map(str, numbers_in(article))) <= set(formulas_fit(tmp_path / "o", paper, typeset))


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["-n", "0"], "from 1 to 1000"),
        (["-n", "1001"], "from 1 to 1000"),
        (["-n", "x"], "a whole number is needed"),
        (["lobaty", "-n", "4"], "no size to choose"),
        (["newton"], "no paper named newton"),
        (["--out", "output/zhurbin.tex/below"], "part of the path is a file, not a folder"),
        (["--format", "pdf"], "texlive-latex-base"),
    ],
    ids=str,
)
def test_bad_input_leaves_earlier_output_intact(derive, tmp_path, args, cause):
    (tmp_path / "output").mkdir()
    (tmp_path / "output" / "zhurbin.tex").write_text("earlier")
    done = derive("paper", *args, env={"PATH": ""})
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert [path.read_text() for path in (tmp_path / "output").iterdir()] == ["earlier"]


def test_nothing_is_written_when_time_runs_out(derive, tmp_path):
    done = derive("paper", "-n", "100", "--timeout", "0.01")
    assert done.returncode == 1
    assert "nothing was written" in done.stdout
    assert list(tmp_path.iterdir()) == []
