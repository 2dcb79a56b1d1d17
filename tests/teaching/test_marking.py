"""A student's answers, checked against a model."""

import pytest
from checking import marked

import derive as library

PAIR = "0 -> 1 : 2*lambda\n1 -> 0 : mu\n1 -> 2 : lambda\n2 -> 1 : mu\nfailed 2\n"
UNIT = "up -> down : lambda\ndown -> up : mu\nfailed down\n"
NUMBERS = "S0 -> S1 : 1\nS1 -> S2 : 2\nS2 -> S0 : 4\nS1 -> S0 : 3\n"
STAGES = "0 -> 1 : a\n1 -> 2 : b\nfailed 2\n"
UNSURE = "ok -> bad : 1\nok -> safe : 1\nfailed bad\n"
D = "(μ^2 + 2λμ + 2λ^2)"


@pytest.mark.parametrize(
    ("model", "answer"),
    [
        (PAIR, "dP0/dt = -2λP0 + μP1"),
        (PAIR, "P₁'(t) + (λ + μ)*P₁(t) = 2λ*P₀(t) + μ*P₂(t)"),
        (PAIR, "claim last: diff(P_2(t), t) = lambda*(1 - P_0(t) - P_2(t)) - mu*P_2(t)"),
        (PAIR, "P0(t) + P1(t) + P2(t) = 1"),
        (PAIR, "P0 + P1 + P2 = 1"),
        (PAIR, "P0(0) = 1"),
        (PAIR, "2λp0 = μp1"),
        (PAIR, f"π₂ = 2λ^2/{D}"),
        (PAIR, "p0 = 1/(1 + 2λ/μ + 2(λ/μ)^2)"),
        (PAIR, "limit(P0(t), t -> inf) = p0"),
        (PAIR, f"K = 1 - 2λ^2/{D}"),
        (PAIR, "MTTF = 3/(2λ) + μ/(2λ^2)"),
        (PAIR, "define rho = λ/μ\np1 = 2*rho*p0"),
        (UNIT, "A(t) = (μ + λ*exp(-(λ + μ)*t))/(λ + μ)"),
        (UNIT, "R(t) = exp(-λt)"),
        (UNIT, "real lambda, mu, t, P_up(t)\ndefine P_down(t) = λ/(λ + μ)*(1 - exp(-λt)*exp(-μt))"),
        (NUMBERS, "p0 = 10/13"),
        (NUMBERS, "p0 = 10/13\n  = 0.769"),
        (NUMBERS, "Homework\nVariant 2\n1) 7.69e-1 ≈ p0"),
        (UNIT, "dP_up/dt = -λP_up + μP_down\n  = -λP_up + μ(1 - P_up)"),
        (UNIT, "R = e^(-λt)"),
        (UNIT, "d/dt R = -λR"),
        (UNIT, "ρ = λ/μ\nKг = 1/(1 + ρ)"),
        (UNIT, "P_up(inf) > 0"),
        ("S_1 -> S_2 : 1\nS_2 -> S_1 : 3\n", "pi_1 = 3/4"),
        ("1 -> 2 : 1\n2 -> отказ : 1\nотказ -> 1 : 2\n", "p1 + p2 = 4*p3"),
        (UNSURE, "MTTF = ∞"),
        (NUMBERS, "p0 = 0,77"),
        (NUMBERS, "p_S1 = 0.154"),
        (STAGES, "P1(t) = a/(b - a)*(exp(-a*t) - exp(-b*t)) for a != b"),
    ],
)
def test_any_equivalent_form_is_accepted(model, answer):
    assert [result.verdict for result in marked(model, answer)] == ["proved"]


@pytest.mark.parametrize(
    ("model", "answer", "mistake"),
    [
        (PAIR, "P1' = 2λP0 - λP1 + μP2", "the outflow 1 -> 0 is missing"),
        (PAIR, "P1' = 2λP0 + μP2", "the outflow of 1 is missing"),
        (PAIR, "P1' = 2λP0 - (λ + μ)P1", "the inflow 2 -> 1 is missing"),
        (PAIR, "P0' = -2λP0 + 2λP1", "the matrix is transposed"),
        (PAIR, "P2' = μP2 - λP1", "the signs are swapped"),
        (PAIR, "P0' = -μP0 + 2λP1", "is reversed"),
        (NUMBERS, "P0' = -5P0 + 3P1", "the arrow S2 -> S0 is reversed"),
        (NUMBERS, "0 = -p0 + 3p1", "the inflow S2 -> S0 is missing"),
        (PAIR, "p1 = 2λ/μ", "the normalisation is missing"),
        (PAIR, "MTTF = 3/(2λ)", "the arrow 1 -> 0 is missing"),
        (UNIT, "P_up(t) = μ/(λ + μ) + exp(-(λ + μ)*t)", "at t = 0 the value must be 1"),
        (UNIT, "R(t) = exp(-2λt)", None),
        (NUMBERS, "p0 = 0.78", None),
        (STAGES, "P0'(t) = -a*P0(t)\n  + b*P1", None),
        (PAIR, "A = p0", None),
        (PAIR, "MTTF = inf", None),
        (UNSURE, "MTTF = 1", "the arrow ok -> safe is"),
        (NUMBERS, "p0 = 0.8", None),
        (PAIR, "P0(0) = 0", None),
        (PAIR, f"P2(t) = 2λ^2/{D}", "at t = 0 the value must be 0"),
        (STAGES, "P1(t) = a*t*exp(-a*t)", None),
    ],
)
def test_a_mistake_is_refuted_and_named(model, answer, mistake):
    [result] = marked(model, answer)
    assert result.verdict == "refuted"
    assert mistake in result.slip if mistake else result.slip is None


@pytest.mark.parametrize(
    "answer",
    [
        "claim p0 = 1 for p0 = 1",
        "assume P0(t) = 1\nP0(t) = 1",
        "claim a: p0 = 1\nclaim b: 2*p0 = 2 using a",
        "define f(mu) = MTTF\nclaim f(1) = (3λ + 1)/(2λ^2)",
        "claim diff(MTTF, mu) = 0",
    ],
)
def test_no_roundabout_way_proves_a_wrong_answer(answer):
    assert "proved" not in [result.verdict for result in marked(PAIR, answer)]


def test_a_condition_that_the_answer_leaves_out_is_reported():
    answer = "P1(t) = a/(b - a)*(exp(-a*t) - exp(-b*t))"
    bare, careful = marked(STAGES, f"{answer}\n{answer} for a != b")
    assert (bare.verdict, bare.conditions, careful.conditions) == ("proved", ("b != a",), ())


def test_a_mistake_is_named_in_russian():
    [result] = marked(PAIR, "p1 = 2λ/μ", "ru")
    assert "нормировки" in result.slip
    assert result.slip in result.message


def test_from_python():
    report = library.check("MTTF = 1/lambda\nA = 1\n", model=library.Model(UNIT))
    assert [(claim.line, claim.verdict) for claim in report.claims] == [
        (1, "proved"),
        (2, "refuted"),
    ]


def test_values_that_are_set_and_equations_on_one_line():
    model = library.Model(UNIT, values={"lambda": 1, "mu": 2})
    report = library.check("A = μ/(λ + μ)\nP_up(0) = 1, P_down(0) = 0; A = 0.60\n", model=model)
    assert [claim.verdict for claim in report.claims] == ["proved"] * 3 + ["refuted"]
    assert "2/3 and 3/5" in report.claims[-1].message


@pytest.mark.parametrize(
    ("model", "answer", "cause"),
    [(PAIR, "P3 = 0", "P3 is not declared"), ("a -> b : R\nfailed b", "R(t) = 1", "R is a symbol")],
)
def test_a_name_that_means_nothing(model, answer, cause):
    with pytest.raises(library.InputError, match=cause):
        marked(model, answer)
