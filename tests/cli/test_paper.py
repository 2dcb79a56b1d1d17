import json
import re
from pathlib import Path

import pytest

OUTPUT = Path(__file__).parents[2] / "output"


def test_the_committed_output_is_fresh(derive, tmp_path):
    done = derive("paper", "all", env={"PYTHONHASHSEED": "random"})
    assert done.returncode == 0
    assert re.search(r"\(20\)-\(24\) +substitution, Lemma 3 +6 proved +22 proved", done.stdout)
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
    assert len(refuted) == 8
    assert all(c["name"].startswith("printed_") and c["counterexample"] for c in refuted)
    article = (tmp_path / "o" / "zhurbin.tex").read_text()
    typeset(article)
    tags = " ".join(re.findall(r"\\tag\{(.*?)\}", article))
    assert set(map(int, re.findall(r"\d+", tags))) >= {1, 2, 3, 5, *range(9, 14), *range(15, 25)}
    names = formulas_fit(tmp_path / "o", "zhurbin", typeset)
    assert {"lemma3", "P", "solution-n"} <= set(names)


def formulas_fit(folder, paper, typeset):
    formulas = (folder / f"{paper}-formulas.tex").read_text()
    names = re.findall(rf"csname {paper}@([^#\\]+)\\endcsname\{{", formulas)
    uses = "".join(f"\\begin{{equation}}\\{paper}{{{name}}}\\end{{equation}}\n\n" for name in names)
    typeset(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\n{formulas}\\begin{{document}}\n{uses}\\end{{document}}"
    )
    return names


@pytest.mark.parametrize(
    ("paper", "numbers", "slips"),
    [
        ("emelyanov", {*range(4, 20), 21, 22}, ["copied_cycles", "copied_mttf"]),
        ("lobaty", {2, 3, 4, 5, 6, 9, 10, 11, 12, 13}, ["printed_inputs"]),
    ],
)
def test_the_other_papers_fit_the_page(derive, tmp_path, typeset, paper, numbers, slips):
    done = derive("paper", paper, "--json", "--out", "o")
    claims = json.loads(done.stdout)["claims"]
    assert done.returncode == 0
    assert [claim["name"] for claim in claims if claim["verdict"] != "proved"] == slips
    article = (tmp_path / "o" / f"{paper}.tex").read_text()
    typeset(article)
    tags = " ".join(re.findall(r"\\tag\{(.*?)\}", article))
    assert set(map(int, re.findall(r"\d+", tags))) == numbers
    assert formulas_fit(tmp_path / "o", paper, typeset)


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
