import json
from xml.etree import ElementTree

import pytest

TRUE = "real a\nclaim double: a + a = 2*a\nerratum triple: a + a = 3*a\n"
FALSE = (
    "real a, b\nclaim square: (a + b)^2\n  = (a + b)*(a + b)\n  = a^2 + b^2\nclaim later: a = a\n"
)
STUCK = "claim stuck: sum(sum(exp(j/k), j = 1..700), k = 1..700) < 0\n"


def test_a_sound_file_succeeds_and_writes_nothing(derive, tmp_path):
    done = derive("check", "a.proof", a=TRUE)
    assert (done.returncode, done.stdout, done.stderr) == (
        0,
        "1 proved, 1 of 1 errata refuted\n",
        "",
    )
    assert [path.name for path in tmp_path.iterdir()] == ["a.proof"]


def test_json_names_the_first_wrong_line(derive):
    done = derive("check", "a.proof", "--json", a=FALSE)
    square, later = json.loads(done.stdout)["claims"]
    assert done.returncode == 1
    assert square.pop("message").startswith("a.proof:4: refuted")
    assert square == {
        "name": "square",
        "file": "a.proof",
        "line": 4,
        "verdict": "refuted",
        "expected": "proved",
        "rests_on": [],
        "conditions": [],
        "counterexample": {"a": "1", "b": "1"},
        "reason": None,
        "slip": None,
    }
    assert (later["verdict"], later["line"], later["counterexample"]) == ("proved", 5, None)


def test_a_true_erratum_fails(derive):
    done = derive("check", "a.proof", a="erratum fine: 1 = 1")
    assert done.returncode == 1
    assert "a.proof:1: proved: this erratum is true" in done.stdout


def test_a_bad_file_does_not_stop_the_others(derive):
    done = derive(
        "check", "bad.proof", "gone.proof", "a.proof", "--json", a=TRUE, bad="claim x = 1"
    )
    assert done.returncode == 2
    assert done.stderr.startswith("bad.proof:1: x is not declared")
    assert "gone.proof: cannot be read" in done.stderr
    report = json.loads(done.stdout)
    assert [error["file"] for error in report["errors"]] == ["bad.proof", "gone.proof"]
    assert len(report["claims"]) == 2


def test_time_running_out_is_undecided(derive):
    done = derive("check", "a.proof", "--timeout", "0,2", "--json", a=STUCK)
    [claim] = json.loads(done.stdout)["claims"]
    assert (done.returncode, claim["verdict"]) == (1, "undecided")
    assert "time ran out" in claim["message"]


@pytest.mark.parametrize(
    "args",
    [
        [],
        ["prove"],
        ["check"],
        ["check", "."],
        ["check", "a.proof", "--timeout", "0"],
        ["check", "a.proof", "--timeout", "x"],
        ["check", "a.proof", "--junit", "a.proof"],
    ],
    ids=" ".join,
)
def test_bad_usage_gets_one_line(derive, tmp_path, args):
    done = derive(*args, a=TRUE)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert (tmp_path / "a.proof").read_text() == TRUE


def test_junit(derive, tmp_path):
    odd = FALSE.replace("square", "<b>&\x01")
    derive("check", "a.proof", "b.proof", "--junit", "r/out.xml", a=odd, b="")
    root = ElementTree.parse(tmp_path / "r" / "out.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    failed = root.find(".//testcase[failure]")
    assert (failed.get("name"), failed.get("line")) == ("<b>&\ufffd", "4")
    assert "difference   -2*a*b" in failed.find("failure").text


def test_github_annotations_leave_the_json_alone(derive):
    source = FALSE.replace("square", "50%,x")
    done = derive("check", "a.proof", "--json", a=source, env={"GITHUB_ACTIONS": "true"})
    [line] = done.stderr.splitlines()
    assert line.startswith("::error file=a.proof,line=4,title=50%25%2Cx%3A refuted::a.proof:4: ")
    assert "%0A" in line
    assert len(json.loads(done.stdout)["claims"]) == 2


def test_a_file_is_set_as_a_document(derive, tmp_path, typeset):
    for _ in range(2):  # the second run replaces the first one's files
        assert derive("check", "a.proof", "--format", "pdf", a=FALSE).returncode == 1
    document = (tmp_path / "a.tex").read_text()
    assert r"\textbf{Refuted} in step 2" in document
    assert typeset(document) == (tmp_path / "a.pdf").read_bytes()


def test_an_authors_own_file_is_not_replaced(derive, tmp_path):
    (tmp_path / "a.tex").write_text("my paper")
    done = derive("check", "a.proof", "--format", "tex", a=TRUE)
    assert (done.returncode, (tmp_path / "a.tex").read_text()) == (2, "my paper")
    assert "--out" in done.stderr


def test_a_module_in_the_users_folder_is_not_imported(derive, tmp_path):
    (tmp_path / "flint.py").write_text("raise SystemExit")
    assert derive("check", "a.proof", a=TRUE).returncode == 0
