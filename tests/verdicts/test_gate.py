"""A solver that hands in the wrong thing gets `undecided`, whatever it hands in."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest
from chains import solve

from derive.kernel import logic
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, ZERO, eq, make, variable
from derive.render.formulas.text import text
from derive.solver.rate_analysis import RateAnalysis
from derive.solver.solver import ModelSolver
from derive.verdicts.findings import Finding, Root, proved_step
from derive.verdicts.solver_interface import FoundValue

STAGES = "0 -> 1 : a\n1 -> 2 : b\nfailed 2"
TWINS = "0 -> 1 : a\n0 -> 2 : a\n1 -> 3 : b\n2 -> 3 : b\n"
STANDBY = "timer r\n2 -> 1 : a\n1 -> 0 : a\n1 -> 2 : after r\n0 -> 1 : after r\nfailed 0"
LADDER = "k -> k+1 : 1 for k = 0..29\nk -> k-1 : 2 for k = 1..30\nfailed 30"
a, b = variable("a"), variable("b")


@pytest.fixture
def tamper(monkeypatch):
    """Passes what a method of the solver returns, and its arguments, through a function."""

    def install(method, change, owner=ModelSolver):
        honest = getattr(owner, method)
        monkeypatch.setattr(owner, method, lambda self, *args: change(honest(self, *args), *args))

    return install


def only(model, question, **given):
    [found] = solve(model, question, **given).values()
    return found


def is_refused(found, cause):
    return found.verdict == "undecided" and cause in found.reason and not found.formula


def offering(theorem_for):
    return lambda _, targets, asked: [[FoundValue(theorem_for(x.term)) for x in targets]]


def test_a_finding_has_no_verdict_by_default():
    with pytest.raises(TypeError, match="verdict"):
        Finding(key="mttf")


def test_the_honest_solver_is_accepted():
    found = only(STAGES, "reliability")
    assert (found.verdict, list(map(text, found.conditions))) == ("proved", ["b != a"])


def test_a_theorem_about_something_else(tamper):
    tamper("values", offering(lambda _: logic.assume(eq(a, b))))
    assert is_refused(only(STAGES, "mttf"), "not a theorem of what was asked")


def test_a_look_alike_of_a_theorem(tamper):
    tamper("values", offering(lambda x: SimpleNamespace(statement=eq(x, ONE), hypotheses=())))
    assert is_refused(only(STAGES, "mttf"), "not a theorem of what was asked")


@pytest.mark.parametrize("formula", [lambda x: x, lambda x: x * 1, lambda _: variable("z")])
def test_an_answer_that_is_no_formula_in_the_rates(tamper, formula):
    tamper("values", offering(lambda x: logic.assume(eq(x, formula(x)))))
    assert is_refused(only(STAGES, "mttf"), "not a formula")


def test_an_answer_that_assumes_itself(tamper):
    tamper("values", offering(lambda x: logic.assume(eq(x, ONE))))
    tamper("example", lambda *_: {a: Fraction(1), b: Fraction(2)})
    assert is_refused(only(STAGES, "mttf"), "no values were found")


@pytest.mark.parametrize(
    "point",
    [None, {a: 1, b: 1}, {a: -1, b: 1}, {a: 1}, {a: 1, b: 2, variable("t"): 1}],
    ids=["none", "a = b", "negative", "incomplete", "with a time"],
)
def test_conditions_need_an_example(tamper, point):
    tamper("example", lambda *_: point and {x: Fraction(value) for x, value in point.items()})
    assert is_refused(only(STAGES, "reliability"), "no values were found")


def test_the_conditions_of_an_abbreviation_are_listed(tamper):
    def change(attempts, *_):
        [found] = next(iter(attempts))
        return [[replace(found, abbreviations=[logic.assume(make("<", a, b))])]]

    tamper("values", change)
    assert list(map(text, only(STAGES, "mttf").conditions)) == ["a < b"]


@pytest.mark.parametrize(
    ("attempts", "cause"),
    [([], "gave no answer"), ([[]], "a value is missing"), ([[FoundValue()]], "not bounds")],
)
def test_no_answer(tamper, attempts, cause):
    tamper("values", lambda *_: attempts)
    assert is_refused(only(STAGES, "mttf"), cause)


def test_bounds_for_the_wrong_times(tamper):
    assert only(LADDER, "reliability", table="1;2").verdict == "proved"
    tamper("values", lambda tries, *_: ([replace(x, bounds=x.bounds[::-1])] for [x] in list(tries)))
    assert is_refused(only(LADDER, "reliability", table="1;2"), "not a theorem of what was asked")


def test_an_infinite_mean_time_needs_its_theorem(tamper):
    tamper("never_failing", lambda *_: logic.assume(make(">", a, 0)))
    assert is_refused(only(STAGES, "mttf"), "not a theorem of what was asked")


def test_the_equation_of_another_state(monkeypatch):
    honest = ModelSolver.equation
    monkeypatch.setattr(ModelSolver, "equation", lambda self, _, each: honest(self, 0, each))
    assert is_refused(only(STAGES, "equations"), "not a theorem of what was asked")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda steps, theorem: (steps * 2, theorem), "not a lumping of this chain"),
        (lambda steps, theorem: ([], theorem), "not the lumped chain"),
    ],
)
def test_blocks_that_the_theorem_is_not_about(tamper, change, cause):
    assert len(only(TWINS + "failed 3", "lumping").blocks) == 3
    tamper("lumpings", lambda found, _: change(*found))
    assert is_refused(only(TWINS + "failed 3", "lumping"), cause)


def test_a_lumping_that_keeps_one_probability_only(monkeypatch):
    """States 1 and 2 behave alike, but are entered at different rates."""
    honest = ModelSolver.lumpings
    monkeypatch.setattr(
        ModelSolver, "lumpings", lambda self, x: honest(self, replace(x, labels={0: True}))
    )
    found = only(TWINS.replace("0 -> 2 : a", "0 -> 2 : 2*a"), "lumping")
    assert is_refused(found, "not every probability is kept")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda roots: roots[1:], "did not accept"),
        (lambda roots: [replace(root, multiplicity=2) for root in roots], "did not accept"),
        (lambda roots: [*roots, Root(ONE, None, None, 0)], "at least once"),
        (lambda roots: [*roots, Root(ONE, None, ONE, 1)], "in two ways"),
        (lambda roots: [*roots, Root(variable("x") - 1, None, None, 1)], "not a constant"),
    ],
)
def test_roots_that_are_not_those_of_the_polynomial(tamper, change, cause):
    tamper("roots", lambda found, *_: (found[0], change(found[1])))
    assert is_refused(only(STAGES, "roots"), cause)


@pytest.mark.parametrize(
    ("term", "cause"), [(ONE / a**2, "was not proved"), (variable("z"), "a symbol of its own")]
)
def test_a_wrong_leading_term(tamper, term, cause):
    tamper("leading_term", lambda *_: term)
    assert is_refused(only(STAGES, "leading", rare=("a",)), cause)


def test_the_cycles_of_another_initial_state(monkeypatch):
    honest = ModelSolver.cycles
    monkeypatch.setattr(ModelSolver, "cycles", lambda self, process, _: honest(self, process, 1))
    assert is_refused(only(STANDBY, "regeneration"), "not the model's cycles")


def test_the_embedded_chain_cites_its_theorem():
    found = solve(STANDBY, "regeneration")["embedded[1,2]"]
    assert text(found.formula) == "g(a)"
    assert "the embedded chain of a Markov renewal process" in found.rests_on


def test_no_sign_condition_is_lost_with_the_review_of_the_rates(tamper):
    tamper("review", lambda *_: (), RateAnalysis)
    found = only("0 -> 1 : b - a\nfailed 1", "mttf")
    assert found.verdict == "undecided" or "b > a" in map(text, found.conditions)


def test_a_step_of_the_working_is_proved_only_by_theorems():
    with pytest.raises(Refusal, match="a step is not a theorem"):
        proved_step("equations", [SimpleNamespace(statement=eq(ONE, ZERO), rests_on=())])
