"""A search that hands in the wrong thing gets `undecided`, whatever it hands in."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from checking import theory

from derive.kernel import logic
from derive.prover.evidence import ClaimSearch
from derive.verdicts.claims import Checker, Evidence, hypotheses_of

CLAIMS = theory(
    """
    real x
    claim true: (x + 1)^2 = x^2 + 2*x + 1
    claim false: (x + 1)^2 = x^2 + 1
    claim half: x + x = 2*x = x^2
    claim first_half: x + x = 2*x
    claim positive: sqrt(x^2) = x for x > 0
    claim any_sign: sqrt(x^2) = x
    claim vacuous: x = x for x > 0, x < 0
    """.replace("\n    ", "\n")
).claims


def evidence_on(name):
    return ClaimSearch().evidence(CLAIMS[name], hypotheses_of(CLAIMS[name]), {})


def status(name, evidence):
    search = ClaimSearch()
    search.evidence = lambda *_: evidence
    search.proofs = lambda *_: evidence.proofs
    checker = Checker({}, search)
    verdict = checker.check(CLAIMS[name])
    assert bool(checker.attempt(CLAIMS[name])) == (verdict.status == "proved")
    return verdict.status


@pytest.mark.parametrize(
    ("name", "expected"), [("true", "proved"), ("false", "refuted"), ("positive", "proved")]
)
def test_honest_evidence_is_accepted(name, expected):
    assert status(name, evidence_on(name)) == expected


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("false", "true"),  # a proof of another statement
        ("half", "first_half"),  # of one step out of two
        ("any_sign", "positive"),  # from a hypothesis that the claim does not have
        ("true", "false"),  # a refutation of another statement
        ("positive", "any_sign"),  # at a point that breaks the claim's conditions
    ],
)
def test_evidence_on_another_claim(name, other):
    assert status(name, evidence_on(other)) == "undecided"


def test_no_evidence():
    assert status("false", Evidence()) == "undecided"


def test_a_proof_that_assumes_the_claim():
    assumed = logic.assume(CLAIMS["false"].steps[0].formula)
    assert status("false", Evidence([assumed])) == "undecided"


@pytest.mark.parametrize("field", ["proofs", "refutation"])
def test_a_look_alike_of_the_kernels_objects(field):
    fake = SimpleNamespace(statement=CLAIMS["true"].steps[0].formula, hypotheses=(), rests_on=())
    assert status("true", Evidence(**{field: [fake] if field == "proofs" else fake})) == "undecided"


def test_the_wrong_step_is_the_one_that_the_kernel_refuted():
    search, found = ClaimSearch(), replace(evidence_on("half"), step=0)
    search.evidence = lambda *_: found
    assert Checker({}, search).check(CLAIMS["half"]).step == 1


@pytest.mark.parametrize("forged", [False, True])
def test_conditions_need_an_example_that_meets_them_all(forged):
    search, claim = ClaimSearch(), CLAIMS["vacuous"]
    example = search.example(claim.conditions[:1], {})
    search.example = lambda all_of, _: SimpleNamespace(hypotheses=all_of) if forged else example
    verdict = Checker({}, search).check(claim)
    assert verdict.status == "undecided"
    assert "contradict each other" in verdict.diagnosis.reason
