"""No false claim is proved, and the true claim beside it is."""

import pytest
from checking import theory, verdicts
from false_claims import MATRICES, NAMES, OUT_OF_SIGHT, PAIRS, SIMILAR, SOLUTION, STARTED, file_of

from derive.errors import InputError
from derive.kernel import cited, logic
from derive.kernel.terms import eq
from derive.prover.evidence import ClaimSearch
from derive.prover.lemmas import generalised
from derive.prover.prover import Prover
from derive.prover.scope import Exhausted, Stuck
from derive.verdicts.claims import Checker


def verdict(before, claim):
    return verdicts(file_of(before, claim))["c"]


def searched(before, claim):
    """The search alone, with no look at sample points to stop it from finding a false proof."""
    claims, prover = theory(file_of(before, claim)).claims, Prover()

    def proofs(claim):
        hypotheses = [*claim.assumptions, *claim.conditions]
        lemmas = [generalised(proof) for name in claim.using for proof in proofs(claims[name])]
        return [prover.prove(x.formula, hypotheses, lemmas, claim.method) for x in claim.steps]

    return proofs(claims["c"])


@pytest.mark.parametrize(("before", "false", "true"), PAIRS, ids=[pair[1] for pair in PAIRS])
def test_a_false_claim_is_refuted_and_its_twin_proved(before, false, true):
    assert verdict(before, false).status == "refuted"
    assert verdict(before, true).status == "proved"


@pytest.mark.parametrize(("before", "false"), OUT_OF_SIGHT, ids=[x[1] for x in OUT_OF_SIGHT])
def test_the_lack_of_a_counterexample_is_no_proof(before, false):
    assert verdict(before, false).status != "proved"


FALSE_CLAIMS = [(before, false) for before, false, *_ in (*PAIRS, *OUT_OF_SIGHT)]


@pytest.mark.parametrize(("before", "false"), FALSE_CLAIMS, ids=[x[1] for x in FALSE_CLAIMS])
def test_the_search_finds_no_proof_of_a_false_claim(before, false):
    with pytest.raises((Stuck, Exhausted)):
        searched(before, false)


@pytest.mark.parametrize(
    ("before", "true", "theorem"),
    [(STARTED, SOLUTION, cited.UNIQUENESS), (MATRICES, SIMILAR, cited.SIMILAR)],
    ids=["uniqueness", "similarity"],
)
def test_a_cited_theorem_is_named(before, true, theorem):
    assert [proof.rests_on for proof in searched(before, true)] == [{theorem}]
    assert verdict(before, true).rests_on == (theorem,)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("define f(x) = f(x) + 1", "cannot be defined"),
        ("define c = c + 1", "cannot be defined"),
        ("define f(n) = f(n - 1) + 1", "not shown to stop"),
        ("define f(n) = 0 if n = 0; f(n - 1) + 1 otherwise", "not shown to stop"),
        ("define f(n) = 0 if n <= 0; f(n + 1) + 1 otherwise", "not shown to stop"),
        ("define f(n) = sum(f(k), k = 0..n) + 1", "not shown to stop"),
        ("define f(n) = 1 if f(n) = 0; 0 otherwise", "not shown to stop"),
        ("define f(x) = 0 if x <= 0; f(x/2) + 1 otherwise", "cannot be defined"),
        ("define f(x) = g(x) + 1\ndefine g(x) = f(x)", "g is not declared"),
        ("define f(x) = 1 if x >= 0; 2 if x <= 0", "may overlap"),
        ("define f(x) = 1\ndefine f(x) = 2", "already in use"),
        ("define x = 1", "already in use"),
        ("real n", "already in use"),
        ("claim l: x >= 0 for x >= 0 by induction on x", "declared `int`"),
        ("claim l: 1 = 2 using l", "no earlier claim"),
        ("claim l: 1 = 2 using c", "no earlier claim"),
        ("erratum e: 1 = 2\nclaim l: 2 = 3 using e", "is an erratum"),
        ("claim l: 1 < 3 > 2", "cannot mix < with >"),
        ("claim l: 1 != 2 != 1", "cannot mix < with >"),
        ("assume x > 0, x < 0", "contradict"),
        ("assume x > y\nassume y > a\nassume a > x", "contradict"),
        ("assume 0 < n < 1", "contradict"),
    ],
)
def test_a_bad_proof_is_not_read(text, cause):
    with pytest.raises(InputError, match=cause):
        theory(file_of(text, "1 = 1"))


@pytest.mark.parametrize("lemma", ["x = x + 1", "(x^2 - 2)/(x^2 - 2) = 1"])
def test_nothing_rests_on_a_claim_that_failed(lemma):
    found = verdicts(
        f"{NAMES}claim l: {lemma}\nclaim near: x = x using l\nclaim far: y = y using near\n"
        "claim false: y = y + 1 using l\nclaim apart: x = x"
    )
    assert found["near"].diagnosis.reason == "it uses l, which is not proved"
    assert found["far"].diagnosis.reason == "it uses near, which is not proved"
    statuses = [found[name].status for name in ("near", "far", "false", "apart")]
    assert statuses == ["undecided", "undecided", "refuted", "proved"]


def test_two_wrong_links_do_not_make_a_right_chain():
    found = verdict("", "x = x + 0 = x + 1 = x")
    assert (found.status, found.step) == ("refuted", 1)


def test_an_assumption_does_not_reach_back():
    found = verdicts(f"{NAMES}claim early: x > 0\nassume x > 1\nclaim late: x > 0")
    assert [each.status for each in found.values()] == ["refuted", "proved"]


@pytest.mark.parametrize(
    ("before", "conditions"),
    [
        ("", "x > 0, x < 0"),
        ("", "1 = 2"),
        ("", "4*n^2 = 1"),
        ("", "n^2 = 2"),
        ("", "n = x, 0 < x < 1"),
        ("", "exp(x) < 0"),
        ("", "1/x = 0"),
        ("", "sqrt(x) = y, x < 0"),
        ("", "k = 3..1"),
        ("assume x > 0", "x < 0"),
        ("example x = 1", "x > 1, x < 1"),
        ("example x = sqrt(-1)", "x^2 = -1"),
        ("real f(x)\nassume f(x) > f(x + 1) + f(x) - f(1 + x) for all x", "a > 0"),
        ("real f(x)\nassume x*f(x) = 1 for all x\nexample f(x) = 1/x", "a > 0"),
        ("int f(n)\nassume 2*f(n) = 1 for all n", "a > 0"),
        ("", "x = 1/x - 1/x, x = 0"),
        ("real f(x)\ndefine g = f(1)\nassume exp(g) > 1\nassume f(1) < 0", "a > 0"),
    ],
)
def test_conditions_that_cannot_hold_prove_nothing(before, conditions):
    for claim in ("1 = 2", "1 = 1"):
        assert verdict(before, f"{claim} for {conditions}").status == "undecided"


@pytest.mark.parametrize(
    "cheat", [logic.assume, logic.absurd, lambda _: Prover().prove(eq(1, 1))], ids=range(3)
)
def test_the_checker_does_not_take_the_word_of_the_search(cheat):
    class Cheat(Prover):
        def prove(self, goal, *_):
            return cheat(goal)

    claims = theory(file_of("", "x = x")).claims
    assert Checker(claims, ClaimSearch(Cheat())).verdict("c").status == "undecided"


@pytest.mark.parametrize(
    ("before", "claim"),
    [
        ("real X(x)\ndefine g(x) = 1 - X(x)\nassume X(0) = 1", "g(0) = 0"),
        ("real X(k, x)\nassume X(k, x) > 0 for all k = 1..3, x >= 0", "X(1, 1) > 0"),
    ],
)
def test_no_assumption_is_lost_on_the_way_to_a_counterexample(before, claim):
    assert verdict(before, claim).status == "proved"
