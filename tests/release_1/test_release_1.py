"""Files that were written for release 1 still give the results that it gave.

`results.json` has what release 1 (commit 0158a69) printed for each command, with its sentences
left out, and `names.txt` has the names that it defined in `*-formulas.tex`. Neither is to be
updated: a later release may add to the output, but may not take from it.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
from faults.comparison import wrong_results

HERE = Path(__file__).parent
RECORDED = json.loads((HERE / "results.json").read_text("utf-8"))
ANY = "..."  # stands for a sentence or a counterexample, which may change
COMPARED_BY_VALUE = ("expr", "in_time", "conditions")


def losses(then, now, place=""):
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{place}/{key} is missing"
            elif key == "rests_on":
                yield from (f"{place} no longer cites {x}" for x in value if x not in now[key])
            elif key not in COMPARED_BY_VALUE or not value:
                yield from losses(value, now[key], f"{place}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for i, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place}/{i}")
    elif then != now and not (then == ANY and now):
        yield f"{place} was {then}, and is {now}"


@pytest.mark.parametrize("command", RECORDED)
def test_a_command_gives_what_it_gave(derive, tmp_path, command):
    shutil.copytree(HERE, tmp_path, dirs_exist_ok=True)
    done, then = derive(*command.split(), "--json"), RECORDED[command]
    now = json.loads(done.stdout)
    assert done.returncode == then["status"]
    assert not list(losses(then["output"], now))
    assert not list(wrong_results(then["output"].get("results", {}), now.get("results", {})))


def test_a_loss_is_noticed():
    then = {"claims": [{"verdict": "proved", "line": 3, "message": ANY}]}
    assert len(list(losses(then, {"claims": [{"verdict": "undecided", "message": None}]}))) == 3


def test_the_names_of_the_papers_formulas():
    written = "".join(x.read_text("utf-8") for x in HERE.parents[1].glob("output/*-formulas.tex"))
    names = re.findall(r"\\def\\csname (\S+)\\endcsname", written)
    assert not set((HERE / "names.txt").read_text("utf-8").split()) - set(names)
