"""Every result on seeded random chains, against mpmath's matrix exponential and linear solves."""

import itertools
import random
from fractions import Fraction

import mpmath
import pytest
from chains import DIGITS, close, evaluate, expected, model_text, random_arrows, solve

from derive.names import MEASURES
from derive.render.formulas.text import text
from derive.solver import values as finder
from derive.solver.chains import linear_equations

QUESTIONS = ["transient", "steady", *MEASURES]
POINT = {"a": Fraction(7, 10), "b": Fraction(13, 9), "t": Fraction(6, 5)}


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(DIGITS):
        yield


def proved(findings, wanted):
    """Only a mean time without failures may be undecided, and mpmath has none then."""
    kept = {key: found for key, found in findings.items() if found.verdict == "proved"}
    assert kept.keys() == wanted.keys()
    return kept


def formula_of(found):
    return "inf" if found.infinite else text(found.formula)


def value_of(found):
    return mpmath.inf if found.infinite else mpmath.mpf(found.values[0])


@pytest.mark.parametrize("seed", range(25))
def test_formulas(seed):
    size, arrows = random_arrows(seed, ["a", "a", "b", "2*a", "a + b", "1"], most=4)
    wanted = expected(size, arrows, {size - 1}, POINT)
    for key, found in proved(solve(model_text(size, arrows), *QUESTIONS), wanted).items():
        assert close(evaluate(formula_of(found), POINT), wanted[key], 30), key


@pytest.mark.parametrize("enclosed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_values(seed, enclosed, monkeypatch):
    if enclosed:
        monkeypatch.setattr(finder, "_FEW_STATES", 0)
        monkeypatch.setattr(linear_equations, "MAX_DENSE", 0)
        monkeypatch.setattr(linear_equations, "MAX_BITS", 0)
    size, arrows = random_arrows(seed, ["1", "1", "2", "0.3", "0.000001", "17"], most=7)
    wanted = expected(size, arrows, {size - 1}, POINT)
    found = solve(model_text(size, arrows), *QUESTIONS, times=("1.2",), digits=25)
    assert (found["reliability"].formula is None) == enclosed
    for key, each in proved(found, wanted).items():
        assert close(value_of(each), wanted[key], 24), key


@pytest.mark.parametrize("seed", range(10))
def test_the_polynomial_and_its_roots(seed):
    size, arrows = random_arrows(seed, ["a", "b", "2*a"])
    found, matrix = solve(model_text(size, arrows), "charpoly", "roots"), mpmath.eye(size) * 3
    for i, j, rate in arrows:
        matrix[i, j] -= evaluate(rate, POINT)
        matrix[i, i] += evaluate(rate, POINT)
    for each in found.values():
        assert close(evaluate(text(each.formula), {**POINT, "x": 3}), mpmath.det(matrix), 30)


@pytest.mark.parametrize("seed", range(8))
def test_components_against_their_joint_chain(seed):
    rng, lines, parts = random.Random(seed), [], []
    for name in "xy":
        size, arrows = random_arrows(rng.random(), ["a", "b", "2*b"], most=3 - (name == "x"))
        copies = rng.randint(1, 2) if name == "x" else 1
        lines += [
            f"component {name} for i = 1..{copies}",
            *model_text(size, arrows).splitlines()[:-1],
        ]
        parts += [(size, arrows)] * copies
    least = rng.randint(1, 2)
    joint = list(itertools.product(*(range(size) for size, _ in parts)))
    arrows = [
        (number, joint.index((*state[:p], j, *state[p + 1 :])), rate)
        for number, state in enumerate(joint)
        for p, (_, own) in enumerate(parts)
        for i, j, rate in own
        if state[p] == i
    ]
    failed = {number for number, state in enumerate(joint) if state.count(1) >= least}
    wanted = {k: v for k, v in expected(len(joint), arrows, failed, POINT).items() if "[" not in k}
    model = "\n".join([*lines, f"failed count(1) >= {least}", "set a = 0.7, b = 13/9"])
    for expand in (False, True):
        given = {"times": ("1.2",), "expand": expand}
        for key, found in proved(solve(model, *QUESTIONS[2:], **given), wanted).items():
            assert close(value_of(found), wanted[key], 14), key
