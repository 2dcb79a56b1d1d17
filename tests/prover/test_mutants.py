import random
from collections import Counter

import mutants
from checking import theory

from derive.files import packaged

TEXT = (packaged("proofs") / "zhurbin.proof").read_text(encoding="utf-8")
QUICK = ("a53", "slope", "top", "initial", "roots", "jump_row", "first_equation")


def test_no_false_mutant_of_the_paper_is_proved():
    claims = [mutant for mutant in mutants.mutants(TEXT) if mutant.claim in QUICK]
    outcomes = Counter(map(mutants.outcome, random.Random(1).sample(claims, 20)))
    assert "FALSE AND PROVED" not in outcomes
    assert outcomes["refuted"] >= 15


def test_a_changed_definition_is_noticed_by_the_claims_that_use_it():
    at = TEXT.index("+ a(n - 1, k) if")
    [mutant] = [mutant for mutant in mutants.mutants(TEXT) if mutant.offset == at]
    assert mutants.outcome(mutant) == "refuted"


def test_the_independent_evaluation_can_fail():
    claims = theory("int n\nclaim a: n^2 >= n\nclaim b: n^2 > n").claims
    assert mutants._is_true(claims["a"])
    assert not mutants._is_true(claims["b"])
