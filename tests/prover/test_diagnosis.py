import pytest
from checking import results

HEAD = "real lambda, mu, t, x, a, b, P\nint n, k\nassume lambda > 0, mu > 0\n"


def message(claim):
    return results(HEAD + claim)[-1].message


def test_a_wrong_line_is_shown_with_what_is_left_and_a_fix():
    claim = (
        "claim c: -P*(n*(lambda + mu)*P - b) - mu*(n - k)\n"
        "  = b*P - n*(lambda + mu)*P^2 - mu*(n - k)\n"
        "  = n*(lambda + mu)*P^2 + b*P - mu*(n - k)\n"
        "  = 0"
    )
    assert message(claim).splitlines() == [
        "a.proof:6: refuted: this line does not equal the one before it",
        "   6 |   = n*(lambda + mu)*P^2 + b*P - mu*(n - k)",
        "     |     ^^^^^^^^^^^^^^^^^^^",
        "   difference   2*n*(lambda + mu)*P^2",
        "   at           k = 1, n = 1, P = 1, b = 1, lambda = 1, mu = 1",
        "   the sides    -1 and 3",
        "   it holds if the marked term changes sign",
    ]


@pytest.mark.parametrize(
    ("claim", "marked", "advice"),
    [
        ("(a + b)^2 = a^2 + a*b + b^2", "a*b", "with 2*a*b in place of the marked part"),
        ("(x + 1)^3 = x^3 + 3*x^2 + 17*x + 1", "17", "with 3 in place of the marked part"),
        (
            "diff(exp(-lambda*t), t) = -mu*exp(-lambda*t)",
            "mu",
            "with lambda in place of the marked part",
        ),
        ("diff(x^2/2, x) = a*x", "a", "without the marked part"),
        (
            "sum(2^k, k = 0..n) = 2^n - 1 for n >= 0",
            "n",
            "with (n + 1) in place of the marked part",
        ),
        (
            "sum(binomial(n, k), k = 1..n) = 2^n for n >= 0",
            "1",
            "with 0 in place of the marked part",
        ),
        ("x^2 > 0", ">", "with >= in place of the marked relation"),
    ],
)
def test_one_small_edit_is_found(claim, marked, advice):
    _, quoted, carets, *_, last = message(f"claim c: {claim}").splitlines()
    assert quoted[carets.index("^") : carets.rindex("^") + 1] == marked
    assert last == f"   it holds {advice}"


@pytest.mark.parametrize(
    ("claim", "pieces"),
    [
        ("x/x = 1", ["x/x is undefined", "at           x = 0", "with the condition x != 0"]),
        ("sum(1, k = 1..n) = n", ["n = -1", "with the condition n >= 0"]),
        ("sum(0/(k - 3), k = 1..n) = 0", ["0/(k - 3) is undefined where k = 3", "n = 3"]),
        ("sum(1/k^2, k = 1..n) < 1.6", ["at           n = 22"]),
        ("limit(exp(lambda*t), t -> inf) = 0", ["limit(exp(lambda*t), t -> inf) is undefined"]),
    ],
)
def test_a_small_counterexample_is_named(claim, pieces):
    found = message(f"claim c: {claim}")
    assert [piece for piece in pieces if piece not in found] == []


def test_an_undefined_point_in_a_definition_names_the_call():
    assert "1/x, in f(a), is undefined where x = 0" in message(
        "define f(x) = 1/x\nclaim f(a)*0 = 0"
    )


def test_no_fix_is_offered_that_is_not_proved():
    assert "it holds" not in message("claim c: exp(x) = 1 + x + x^2/2")


def test_an_undecided_claim_says_what_is_left_and_where_it_holds():
    hard = "claim hard: sum(binomial(n, k)^3, k = 0..n) <= 8^n for n >= 0\n"
    first, second, third = results(HEAD + hard + "claim easy: x = x using hard\nclaim x = x")
    assert (first.verdict, first.counterexample) == ("undecided", None)
    assert "difference" in first.message
    assert "seems true   at n = 1" in first.message
    assert second.message == "a.proof:5: undecided: it uses hard, which is not proved"
    assert third.verdict == "proved"


def test_a_number_past_the_limit_is_undecided():
    assert "undecided: a number would have over 1,000,000 bits" in message("claim 9^9^9^9 = 1")


def test_a_long_line_is_quoted_around_its_fault():
    _, quoted, carets, *_ = message("claim c: 60*a = " + "a + " * 59 + "b").splitlines()
    assert len(quoted) < 120
    assert quoted[carets.index("^")] in "ab"


def test_a_name_that_does_not_capture_is_pointed_out():
    found = message("define w = k*mu\nclaim c: sum(w, k = 1..2) = 3*mu")
    assert "note         a definition uses the declared k, not the local k" in found


def test_an_undefined_side_is_found_beside_one_that_cannot_be_computed():
    found = message("claim c: diff(sqrt(x), x) = 1/(2*sqrt(x)) for x >= 0")
    assert "refuted: 1/(2*sqrt(x)) is undefined" in found


def test_a_missing_sign_condition_comes_before_a_lucky_edit():
    assert "with the condition a > 0" in message("claim c: limit(exp(-a*t), t -> inf) = 0")


def test_a_chain_on_one_line_has_its_step_named_and_marked():
    headline, quoted, carets, *_ = message("claim c: 1 = 1 = exp(x)^9 = 1").splitlines()
    assert headline.endswith("step 2 of the calculation is wrong")
    assert quoted[carets.index("^") :].startswith("exp(x)^9 =")


def test_the_case_that_is_not_covered_is_named():
    source = "real f(t)\nassume f(t) = 1 for all t >= 0\nclaim c: f(t) = 1"
    assert "in the case  t < 0" in message(source)


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        ("f'(t) = f(t)^2 for all t", "not linear with constant coefficients"),
        ("f'(t) = f(2*t) for all t", "another value of X"),
        ("f(t)^2 <= 0*f(t + 1) for all t >= 1", "no assumption gives the derivative"),
    ],
)
def test_why_uniqueness_does_not_apply(equation, reason):
    source = f"real f(t)\nassume {equation}\nassume f(0) = 0\nclaim c: f(t) = 0*t by uniqueness"
    assert reason in message(source)
