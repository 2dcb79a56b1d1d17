import pytest
from checking import theory

from derive.errors import InputError
from derive.render.formulas.text import text

HEAD = "real a, b, c, t, lambda, mu, lambda_1, отказ, Deltat\nint n, k\ndefine P(t) = t\n"
HEAD += "define G(n, k) = n + k\n"


def read(formula):
    return text(theory(f"{HEAD}claim x: {formula} = 0").claims["x"].sides[0])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2λ", "2*lambda"),
        ("2·λ", "2*lambda"),
        ("2 lambda mu", "2*lambda*mu"),
        ("2λt", "2*lambda*t"),
        ("λt^2", "lambda*t^2"),
        ("nμ", "n*mu"),
        ("µ", "mu"),
        ("λ₁", "lambda_1"),
        ("λ_1", "lambda_1"),
        ("Δt", "Deltat"),
        ("λ(λ + μ)", "lambda*(lambda + mu)"),
        ("(a + b)(a − b)", "(a + b)*(a - b)"),
        ("a**2", "a^2"),
        ("a²b", "a^2*b"),
        ("a⁻¹", "a^(-1)"),
        ("aⁿ", "a^n"),
        ("a^-b", "a^(-b)"),
        ("a^b^c", "a^(b^c)"),
        ("-a^2", "-a^2"),
        ("a/b/c", "a/b/c"),
        ("a/b*c", "a/b*c"),
        ("a - -b", "a - (-b)"),
        ("1e-6", "0.000001"),
        ("1E+3", "1000"),
        (".5", "0.5"),
        ("0,5*a", "0.5*a"),
        ("0,125", "0.125"),
        ("exp(0,5)", "exp(0.5)"),
        ("sum(0,5*k, k = 1..n)", "sum(0.5*k, k = 1..n)"),
        ("G(1,2)", "G(1, 2)"),
        ("binomial(5,3)", "binomial(5, 3)"),
        ("binomial(5; 3)", "binomial(5, 3)"),
        ("n!", "factorial(n)"),
        ("√a b", "sqrt(a)*b"),
        ("LN(a)", "log(a)"),
        ("Sum(j, j=1..n)", "sum(j, j = 1..n)"),
        ("P'(t)", "diff(P(t), t)"),
        ("P'(0)", "diff(P(t), t = 0)"),
        ("diff(P(t), t, 2)", "diff(diff(P(t), t), t)"),
        ("limit(a, t → ∞)", "limit(a, t -> inf)"),
        ("2отказ", "2*отказ"),
        ("a +\n  + b", "a + b"),
        ("a * # why\n  * b", "a*b"),
    ],
)
def test_what_people_type(typed, meant):
    assert read(typed) == meant


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1/2λ", "may mean a/(b*c) or (a/b)*c"),
        ("2^2n", "may mean a^(b*c) or (a^b)*c"),
        ("√λt", "write * or brackets"),
        ("√a²", "is ambiguous"),
        ("2ⁿ⁻¹", "is ambiguous"),
        ("2ᵏ", "with ^ or _"),
        ("aₙ", "with ^ or _"),
        ("1,000", "may mean 1.000 or 1000"),
        ("1 000", "an operator is missing before 000"),
        ("a -\n - b", "a minus ends one line and starts the next"),
        ("a\n b", "needs an operator"),
        ("lamda", "lamda is not declared; did you mean lambda?"),
        ("Mu", "did you mean mu?"),
        ("ab", "did you mean a*b?"),
        ("с", "Cyrillic letter; did you mean c?"),
        ("e^t", "write exp(x)"),
        ("sqr(a)", "did you mean sqrt?"),
        ("w", "declare it with `real w`"),
        ("f(a, b)", "f is not a known function"),
        ("P", "P is a function"),
        ("P(a, b)", "P takes 1 argument, not 2"),
        ("G(0,5, 1)", "write decimals with a point"),
        ("(a + b", "bracket"),
        ("a + b)", "has no opening one"),
        ("[a]", "use round brackets"),
        ("a $ b", "unexpected '$'"),
        ("a + * b", "unexpected '*'"),
        ("sum(k, 1, n)", "the form is sum(e, k = a..b)"),
        ("diff(a, n)", "n is an integer"),
        ("diff(a, t, 0)", "the forms are"),
        ("limit(a, t -> b)", "t -> inf"),
        ("a'", "a prime must follow a function's name"),
        ("G'(1, 2)", "one real argument"),
        ("n!!", "n!! is not supported"),
        ("(a < b)", "a number is expected here, not a comparison"),
        ("charpoly(P, a, 0..n)", "a function of two integers"),
        ("(" * 101 + "a" + ")" * 101, "brackets are nested more than 100 deep"),
        ("1e99999", "over 4,000 digits"),
        ("a" + "/a" * 500, "400 levels"),
        ("a" + " + a" * 30_000, "over 100,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(typed, cause):
    with pytest.raises(InputError) as refusal:
        read(typed)
    assert cause in refusal.value.cause
    assert refusal.value.file == "a.proof"
    assert refusal.value.line in (5, 5 + typed.count("\n"))
