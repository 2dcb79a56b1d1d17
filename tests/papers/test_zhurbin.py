"""The instance against the figures that the paper prints, and against SymPy's own answers."""

from dataclasses import replace as changed
from fractions import Fraction
from functools import cache
from math import comb

import pytest
import sympy
from checking import theory

from derive.files import packaged
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, Term, number, replace, subterms
from derive.language.theory import Step
from derive.papers.contents import PAPERS
from derive.papers.guided import Guided, GuidedSearch
from derive.papers.zhurbin import cross_check, polynomials, spectrum, units
from derive.papers.zhurbin.instance import Instance
from derive.papers.zhurbin.notation import T
from derive.papers.zhurbin.solution import SAMPLE, TIMES
from derive.prover.evidence import ClaimSearch
from derive.render.formulas.text import text
from derive.verdicts.claims import Checker

THEORY = theory((packaged("proofs") / "zhurbin.proof").read_text(encoding="utf-8"))


@cache
def case(n):
    return Instance(THEORY, n)


def new_checker():
    return Checker(THEORY.claims, GuidedSearch())


def texts(terms):
    return [text(term) for term in terms]


@pytest.mark.parametrize("n", [1, 2, 4, 7, 13])
def test_every_step_is_proved(n):
    checker = new_checker()
    claims = [claim for step in PAPERS["zhurbin"] for claim in case(n).claims(step.key)]
    assert {checker.check(claim).status for claim in claims} == {"proved"}
    assert len({claim.name for claim in claims}) == len(claims) > 10 * n
    assert case(n).cross_check.agrees


def test_the_outline_holds_every_claim_of_the_proof_file():
    assert sorted(name for step in PAPERS["zhurbin"] for name in step.general) == sorted(
        THEORY.claims
    )


def test_only_the_guessed_statements_rest_on_cited_theorems():
    checker = new_checker()
    for name in ("lemma1", "lemma2", "lemma3", "initial", "normalisation"):
        assert (checker.verdict(name).status, checker.verdict(name).rests_on) == ("proved", ())
    assert checker.verdict("unique").rests_on == ("uniqueness for linear ODEs",)


def test_the_levels():
    assert case(3).graph.level_table == [(1, 1, 1), (3, 2, 4), (3, 5, 7), (1, 8, 8)]


def test_the_jump_matrix_and_its_table():
    rows = ["0ppp0000", "q000pp00", "q000p0p0", "q0000pp0", "0qq0000p", "0q0q000p", "00qq000p"]
    assert ["".join(texts(row)) for row in case(3).graph.jump_matrix] == [*rows, "0000qqq0"]
    assert [texts(row) for row in case(3).graph.jump_table[2:]] == [
        ["3*p*q", "0", "2*p^2", "0"],
        ["0", "7*p^2*q", "0", "6*p^3"],
        ["21*p^2*q^2", "0", "20*p^3*q", "0"],
    ]


def test_the_systems():
    graph = case(2).graph
    assert text(graph.general_system[0]) == (
        "P_1' = -(lambda_1_2 + lambda_1_3)*P_1 + lambda_2_1*P_2 + lambda_3_1*P_3"
    )
    assert text(graph.full_system[3]) == "P_4' = -2*mu*P_4 + lambda*(P_2 + P_3)"
    assert text(graph.reduced_system[1]) == "R_1' = -(lambda + mu)*R_1 + lambda*R_0 + mu*R_2"
    assert text(graph.totals_system[1]) == "L_1' = -(lambda + mu)*L_1 + 2*lambda*L_0 + 2*mu*L_2"


def test_the_coefficients_are_the_printed_ones_and_stirling_numbers():
    assert case(5).polynomials.each[-1].coefficients == [1, 15, 85, 225, 274, 120]
    stirling = sympy.functions.combinatorial.numbers.stirling
    assert case(13).polynomials.each[-1].coefficients == [
        stirling(14, 15 - k, kind=1) for k in range(1, 15)
    ]


def test_the_nested_sum_is_written_as_the_paper_has_it():
    assert case(5).polynomials.nested[1].sides[1:] == (THEORY.claims["a53"].sides[1], number(85))


def test_the_roots_and_the_constants():
    assert (
        text(case(2).polynomials.each[-1].product()) == "(x + (lambda + mu))*(x + 2*(lambda + mu))"
    )
    assert [text(claim.sides[1]) for claim in case(2).solution.values] == [
        "mu^2/(lambda + mu)^2",
        "2*lambda*mu/(lambda + mu)^2",
        "lambda^2/(lambda + mu)^2",
    ]


def spoilt(claim, old, new):
    """The claim with a part of its last side replaced."""
    *kept, last = claim.steps
    left, right = last.formula.args
    assert old in subterms(right)
    return changed(claim, steps=(*kept, Step(Term("=", (left, replace(right, {old: new}))))))


@pytest.mark.parametrize(
    ("step", "name", "old", "new"),
    [
        ("levels", "levels[1]", 4, 5),
        ("system", "system[1]", 3, 2),
        ("jumps", "jumps[4,0]", 7, 8),
        ("reduction", "reduction[3]", 2, 3),
        ("totals", "totals[1]", 2, 1),
        ("charpoly", "charpoly[3]", 11, 12),
        ("coefficients", "recurrence[3]", 0, 1),
        ("coefficients", "nested[3]", 11, 10),
        ("roots", "roots[3]", 3, 4),
        ("constants", "constant[1]", 3, 2),
        ("constants", "constants[sum]", 1, -1),
        ("solution", "solution[1]", 2, 3),
        ("solution", "substitution[1,1]", 2, 3),
        ("solution", "substitution[1,0]", 3, -3),
        ("initial", "initial[0]", 1, 0),
        ("initial", "initial[2]", 0, 1),
        ("normalisation", "normalisation[sum]", 1, 2),
    ],
)
def test_each_check_can_fail(step, name, old, new):
    [claim] = [claim for claim in case(3).claims(step) if claim.name == name]
    verdict = new_checker().check(spoilt(claim, number(old), number(new)))
    assert verdict.status == "refuted"


def test_the_cross_check_notices_the_fiftieth_digit():
    works, fails = (claim.sides[-1] for claim in case(1).solution.formulas)
    arrows = [(0, 1, Fraction(3, 10)), (1, 0, Fraction(11, 10))]

    def agrees(error):
        formulas = [works * (ONE + number(error)), fails]
        return cross_check.compare(arrows, formulas, SAMPLE, T, TIMES).agrees

    assert agrees(Fraction(1, 10**52))
    assert not agrees(Fraction(1, 10**49))
    exact = sympy.Rational(11, 14) + sympy.Rational(3, 14) * sympy.exp(sympy.Rational(-7, 5))
    assert case(1).cross_check.values[0] == str(exact.evalf(50))


def test_the_cross_check_keeps_the_digits_of_a_tiny_probability():
    assert case(60).cross_check.agrees
    down = sympy.Rational(3, 14) * (1 - sympy.exp(sympy.Rational(-7, 5)))
    assert case(60).cross_check.values[60] == str((down**60).evalf(70).evalf(50))


def dense(matrix):
    return sympy.Matrix(len(matrix), len(matrix), lambda i, j: matrix[i].get(j, 0))


@pytest.mark.parametrize("n", [1, 2, 4])
def test_each_way_to_the_polynomial_agrees_with_the_determinant(n):
    x, matrix = sympy.Symbol("x"), units.reduced_matrix(n)
    wanted = sympy.Poly((x * sympy.eye(n + 1) - dense(matrix)).det(method="laplace"), x)
    for expand in (spectrum.by_domain_matrix, spectrum.by_recurrence):
        assert sympy.Poly([form.as_expr() for form in expand(matrix)], x) == wanted
    roots = [step.root.as_expr() for step in spectrum.deflations(units.totals_matrix(n))]
    assert sympy.Poly(sympy.prod(x - root for root in roots), x) == wanted


def test_the_answers_are_derived_and_not_built_in():
    a, b = units.LAMBDA, units.MU
    one_crew = [{0: -2 * a, 1: b}, {0: 2 * a, 1: -a - b, 2: b}, {1: a, 2: -b}]
    found = [form.as_expr() for form in spectrum.by_recurrence(one_crew)]
    assert found == [1, 3 * a + 2 * b, 2 * a**2 + 2 * a * b + b**2, 0]
    with pytest.raises(Refusal, match="different sums"):
        spectrum.deflations(one_crew)
    with pytest.raises(Refusal, match="not tridiagonal"):
        spectrum.by_recurrence([{0: -a, 2: b}, {0: a, 1: -a}, {1: a, 2: -b}])


def test_the_constants_are_those_of_independent_units():
    found = spectrum.constants(spectrum.deflations(units.totals_matrix(9)))
    assert found == [comb(9, i) * units.LAMBDA**i * units.MU ** (9 - i) for i in range(10)]


def test_a_large_n_has_one_large_determinant():
    names = [claim.name for claim in case(60).claims("charpoly")]
    assert names == [f"charpoly[{m}]" for m in (*range(1, 13), 60)]


@pytest.fixture
def huge(monkeypatch):
    """Thirteen units, derived in the way that a thousand are."""
    monkeypatch.setattr(polynomials, "RECURRED", 12)
    monkeypatch.setattr(polynomials, "EXPANDED", 12)
    return Instance(THEORY, 13)


def test_the_tactics_need_no_help_from_the_general_search(huge, monkeypatch):
    checker = new_checker()
    assert all(checker.verdict(name).status == "proved" for name in ("charpoly", "lemma2"))
    monkeypatch.setattr(ClaimSearch, "evidence", None)
    claims = [claim for step in PAPERS["zhurbin"] for claim in huge.claims(step.key)]
    guided = {claim.name: checker.check(claim) for claim in claims if isinstance(claim, Guided)}
    assert {verdict.status for verdict in guided.values()} == {"proved"}
    assert guided["charpoly[13]"].rests_on == checker.verdict("charpoly").rests_on != ()


@pytest.mark.parametrize(
    ("step", "name"), [("charpoly", "charpoly[13]"), ("coefficients", "polynomial[13]")]
)
def test_a_wrong_coefficient_of_a_huge_polynomial_is_refuted(huge, step, name):
    checker, claims = new_checker(), {claim.name: claim for claim in huge.claims(step)}
    assert {checker.check(claim).status for claim in claims.values()} == {"proved"}
    wrong = changed(spoilt(claims[name], number(91), number(92)), erratum=True)  # seeks no fix
    assert checker.check(wrong).status == "refuted"
