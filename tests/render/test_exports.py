"""`--export`: other programs read what it writes, and get the same answers."""

import json
import runpy
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import derive as library
from derive.cli.main import main
from derive.workers.solving import gallery

VALUES = {"lambda": Fraction(3, 10), "mu": 2, "c": Fraction(9, 10), "rho": Fraction(1, 4), "n": 5}
ODD = '# a\\\nint -> "b\\ : double/2\n"b\\ -> <c>& : A + λ\nfailed <c>&\n'


def exported(tmp_path, model, kinds, *options):
    if "\n" in model:
        (tmp_path / "m.model").write_text(model, "utf-8")
    name = str(tmp_path / "m.model") if "\n" in model else model
    assert main(["solve", name, "--export", kinds, "--out", str(tmp_path / "o"), *options]) == 0
    return {path.suffix: path for path in (tmp_path / "o").iterdir()}


def numbers_for(name):
    symbols = library.solve(name, "mttf").results["mttf"].expr.free_symbols
    return {key: VALUES[key] for key in sorted(symbol.name for symbol in symbols)}


@pytest.mark.parametrize("name", gallery())
def test_storm_confirms_the_mttf(name, tmp_path, needs):
    needs("stormpy")
    import stormpy

    values, path = numbers_for(name), exported(tmp_path, name, "prism")[".prism"]
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    exact = {key: stormpy.Rational(str(x)) for key, x in values.items()}
    program = stormpy.instantiate_constants(program, exact)[0]
    question = stormpy.parse_property('R{"time"}=? [F "failed"]', program)
    chain = stormpy.build_model[stormpy.Rational](program, [question])
    theirs = str(stormpy.model_checking(chain, question)[chain.initial_states[0]]).split()[0]
    assert theirs == str(library.solve(name, "mttf", values=values).results["mttf"].expr)
    again = library.solve(path, "mttf", values=values, failed='"failed"')
    assert theirs == str(again.results["mttf"].expr)


@pytest.mark.parametrize("name", ["hot-standby", "coverage", "raid6"])
def test_python_and_c_give_the_librarys_values(name, tmp_path, needs):
    needs("cc")
    find, values = ["mttf", "reliability"], numbers_for(name)
    files = exported(tmp_path, name, "python,c", "--find", ",".join(find))
    expected = [
        float(x.value) for x in library.solve(name, find, values=values, at=7).results.values()
    ]
    module, given = runpy.run_path(files[".py"]), list(map(float, values.values()))
    assert [module["mttf"](*given), module["reliability"](7, *given)] == pytest.approx(
        expected, rel=1e-10
    )
    with pytest.raises(ValueError, match="does not hold"):
        module["mttf"](-1, *given[1:])
    listed = ", ".join(map(str, given))
    calls = f"mttf({listed}), reliability(7, {listed}), mttf(-{listed})"
    source = f'#include <stdio.h>\n#include "{files[".c"]}"\n'
    (tmp_path / "t.c").write_text(
        source + f'int main(void) {{ printf("%.17g %.17g %g", {calls}); }}'
    )
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "t.c", "-lm"], cwd=tmp_path, check=True)
    *printed, refused = subprocess.check_output([tmp_path / "a.out"], text=True).split()
    assert (list(map(float, printed)), refused) == (pytest.approx(expected, rel=1e-10), "nan")


def test_a_long_mission_does_not_overflow(tmp_path):
    path = exported(tmp_path, "raid5", "python", "--set", "n=5", "--find", "reliability")[".py"]
    solution = library.solve(
        "raid5", "reliability", values={"n": 5, "lambda": 1e-5, "mu": 0.5}, at=8760
    )
    found = runpy.run_path(path)["reliability"](8760, 1e-5, 0.5)
    assert found == pytest.approx(float(solution.results["reliability"].value), rel=1e-11)


def test_awkward_names_stay_text(tmp_path, needs):
    needs("cc", "dot", "stormpy")
    files = exported(tmp_path, ODD, "python,c,dot,prism", "--find", "mttf,steady")
    assert runpy.run_path(files[".py"])["mttf"](A=1, double=4, lambda_=1) == 1
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Werror", "-c", files[".c"]], cwd=tmp_path, check=True
    )
    picture = ElementTree.fromstring(subprocess.check_output(["dot", "-Tsvg", files[".dot"]]))
    texts = {each.text for each in picture.iterfind(".//{*}text")}
    assert texts == {"int", '"b\\', "<c>&", "double/2", "A + lambda"}
    values = {"A_": 1, "double_": 4, "lambda": 1}
    assert (
        library.solve(files[".prism"], "mttf", values=values, failed='"failed"')
        .results["mttf"]
        .expr
        == 1
    )


def test_a_model_is_exported_without_being_solved(derive):
    found = json.loads(derive("solve", "crews", "--export", "dot", "--json").stdout)
    assert (found["results"], found["files"]) == ({}, ["crews.dot"])


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("a -> b : 1", "java", "choose from prism, dot, python, c"),
        ("a -> b : exp(x)", "prism", "contains exp"),
        ("subsystem a : 1", "prism", "needs a Markov chain"),
        ("a -> b : 1", "c", "not written by this command"),
    ],
)
def test_refusals(text, kind, cause, derive, tmp_path):
    (tmp_path / "m.model").write_text(text)
    (tmp_path / "m.c").write_text("mine")
    done = derive("solve", "m.model", "--export", kind)
    assert (done.returncode, (tmp_path / "m.c").read_text()) == (2, "mine")
    assert cause in done.stderr
