"""`derive exercise`."""

import json
import re

import pytest
import sympy

S = sympy.Symbol("s")


def generator(path):
    arrows = re.findall(r"(\d) -> (\d) : (\S+)", path.read_text())
    matrix = sympy.zeros(1 + max(int(j) for _, j, _ in arrows))
    for i, j, rate in arrows:
        matrix[int(i), int(j)] += sympy.Rational(rate)
        matrix[int(i), int(i)] -= sympy.Rational(rate)
    return matrix


def test_variants_differ_are_pleasant_and_have_the_right_key(derive, tmp_path):
    variants = json.loads(derive("exercise", "--variants", 12, "--json").stdout)["variants"]
    limits = set()
    for variant in variants:
        matrix = generator(tmp_path / variant["model"])
        [vector] = matrix.T.nullspace()
        key = [sympy.Rational(variant["results"][f"steady[{i}]"]["expr"]) for i in range(3)]
        assert key == list(vector / sum(vector))
        mttf = sum((-matrix[:2, :2]).inv()[0, :])
        assert sympy.Rational(variant["results"]["mttf"]["expr"]) == mttf
        assert all(root.is_Integer for root in matrix.eigenvals())
        assert max(x.q for x in key) <= 30
        limits.add(tuple(key))
    assert len(limits) == 12


def test_a_seed_repeats(derive, tmp_path):
    for out, seed in (("a", 5), ("b", 5), ("c", 6)):
        derive("exercise", "crews", "--variants", 3, "--seed", seed, "--out", out)
    a, b, c = ([p.read_bytes() for p in sorted((tmp_path / out).iterdir())] for out in "abc")
    assert len(a) == 5
    assert a == b != c


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_sheet_has_no_answers(lang, derive, tmp_path, typeset):
    assert derive("exercise", "--variants", 2, "--lang", lang).returncode == 0
    sheet, key = ((tmp_path / f"exercise{x}.tex").read_text("utf-8") for x in ("", "-key"))
    assert ["&=" in each for each in (sheet, key)] == [False, True]
    assert all(typeset(each).startswith(b"%PDF") for each in (sheet, key))


def test_the_key_passes_the_marking(derive):
    [variant] = json.loads(derive("exercise", "--variants", 1, "--json").stdout)["variants"]
    lines = [f"P{i}(t) = {variant['results'][f'transient[{i}]']['expr']}" for i in range(3)]
    done = derive("check", "a.proof", "--model", variant["model"], a="\n".join(lines))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "3 proved")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--variants", "0"], "from 1 to 200"),
        (["--find", "roots"], "not available in an exercise"),
        (["--set", "n=2"], "need a model"),
        (["units", "--set", "n=40"], "at most 12 states"),
    ],
)
def test_bad_usage(options, cause, derive, tmp_path):
    done = derive("exercise", *options)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert cause in done.stderr


def test_a_file_of_the_user_is_not_replaced(derive, tmp_path):
    (tmp_path / "exercise-01.model").write_text("a -> b : 1")
    assert derive("exercise", "--variants", 1).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a -> b : 1"]
