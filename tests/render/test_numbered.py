"""The `show` and `formula` statements of a proof file."""

import random
import re
from contextlib import suppress

import independent
import pytest
from checking import theory, verdicts

from derive.errors import InputError
from derive.kernel.terms import number, variable
from derive.render.formulas import displays
from derive.render.formulas.latex import Printer
from derive.render.numbered.arranging import arranged
from derive.render.numbered.reading import Presentation
from derive.render.numbered.setting import lines_of
from derive.render.numbered.substitution import substituted

HEAD = """int n, k, i, j
real x, t, y(k, t), w(k), V(i, j)
int near(i, j)
define c(k) = k^2
define g(n) = sum(c(k)*x^k, k = 0..n)
define F(n) = n if n <= 1
            = F(n - 1) + F(n - 2) otherwise
define other(k) = 1 if k != n
                = 0 otherwise
define z(i) = sum(V(j, i)*w(j), j = 1..n)
assume flow: y'(k, t) = -k*y(k, t) for all k = 1..n, t
assume start: y(k, 0) = 1 for all k = 1..n
claim twice: 2*g(n) = g(n) + g(n) = 2*sum(c(k)*x^k, k = 0..n) for n >= 0
claim rest: sum(other(k)*w(k), k = 1..n) = sum(w(k), k = 1..n - 1) for n >= 1
erratum wrong: c(k) = k
"""


MATRIX = """define Q(i, j) = x*(1 - 2*i)*(2*j - 1)
show Q(i, j) as the matrix Q for i = 0..1, j = 0..1
show w(i) as the vector \\pi
show y(i, t) as the vector p(t)
"""


def presented(text):
    return Presentation(theory(HEAD + text), "a.proof", {})


def printed(text, russian=False):
    [formula] = presented(text).formulas.values()
    latex = displays.boxed(lines_of(Printer(russian=russian), arranged(formula), 60))
    return re.sub(r"\s+|\\(begin|end)\{aligned\}|&|\\quad|\\,", "", latex)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("show c(k) as \\gamma_k\nformula 1: c", r"\gamma_{k}=k^{2}"),
        ("SHOW c(m) AS $γ^{(m)}$ # a remark\nFormula (1): c", r"\gamma^{(k)}=k^{2}"),
        ("formula 1: g, with dots", r"g_{n}=c(0)+c(1)x+c(2)x^{2}+\dots+c(n)x^{n}"),
        ("show c in full\nformula 1: twice, ends", r"2g_{n}=2\sum_{k=0}^{n}k^{2}x^{k}"),
        ("formula 1: F, case 2", "F(n)=F(n-1)+F(n-2)"),
        ("formula 1: c, each k = 1..3", "c(1)=1,c(2)=4,c(3)=9"),
        ("formula 1: start, each k", r"y_{1}(0)=y_{2}(0)=\dots=y_{n}(0)=1"),
        ("show diff as dot\nformula 1: flow, for k", r"\dot{y}_{k}(t)=-ky_{k}(t),k=1,\dots,n"),
        (
            "show other(k) as k \\ne n\nformula 1: rest",
            r"\sum_{\substack{k=1\\k\nen}}^{n}w_{k}=\sum_{k=1}^{n-1}w_{k}",
        ),
        (
            "show z(i) as the vector z\nshow w(i) as the vector w\nshow V(i, j) as the matrix V\n"
            "formula 1: z",
            "z=V^{T}w",
        ),
        (MATRIX + "formula 1: Q", r"Q=\left(\begin{array}{cc}-xx\\x-x\end{array}\right)"),
        (
            MATRIX + "assume s: sum(w(i)*Q(i, j), i = 0..1) = 0 for all j = 0..1\nformula 1: s",
            r"\piQ=0",
        ),
        (
            MATRIX
            + "assume s: y'(j, t) = sum(y(i, t)*Q(i, j), i = 0..1) for all j, t\nformula 1: s",
            "p'(t)=p(t)Q",
        ),
        ("formula 1: twice, ends, for n", r"2g_{n}=2\sum_{k=0}^{n}c(k)x^{k},n\ge0"),
        ("formula 1: F, case 1; F, case 2", r"F(n)=n,n\le1,F(n)=F(n-1)+F(n-2),n>1"),
        (
            "define d(k) = g(k + 1)\nshow g in full\nformula 1: d",
            r"d_{k}=\sum_{k_{1}=0}^{k+1}c(k_{1})x^{k_{1}}",
        ),
        (
            "define e(t) = exp(x*t)\nclaim d: diff(e(t), x) = t*e(t)\n"
            "show diff as prime\nformula 1: d",
            r"\frac{d}{dx}e(t)=te(t)",
        ),
        (
            "define d = product(k, k = 1..n)\nformula 1: d, with dots",
            r"d=1\cdot2\cdot3\cdot\dots\cdotn",
        ),
        (
            "define d = sum(k*(k + 1), k = 1..n)\nformula 1: d, with dots",
            r"d=1\cdot2+2\cdot3+3\cdot4+\dots+n(n+1)",
        ),
        ("define d = sum(x, k = 1..n)\nformula 1: d, with dots", r"d=\sum_{k=1}^{n}x"),
        ("show c(k) as c_{1k}\nformula 1: c, each k = 9..10", "c_{19}=81,c_{1(10)}=100"),
        (r"show c(k) as P\{T > k\}" + "\nformula 1: c", r"P\{T>k\}=k^{2}"),
    ],
)
def test_what_is_printed(text, expected):
    assert printed(text) == expected


def test_a_system_has_a_brace_and_a_row_for_each_line():
    latex = printed("formula 1, a system: flow, for k\n  start, each k")
    assert latex.startswith(r"\left\{y'_{k}(t)=-ky_{k}(t),k=1,\dots,n;\\y_{1}(0)")


def test_a_symbol_may_differ_in_russian_notation():
    text = "show c(k) as c_k, in Russian s_k\nformula 1: c"
    assert (printed(text), printed(text, russian=True)) == ("c_{k}=k^{2}", "s_{k}=k^{2}")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("formula 1: c", "definition"),
        ("formula 1: flow", "assumption"),
        ("formula 1, a definition: flow", "definition"),
        ("formula 1: twice", "claim"),
        ("formula 1-printed: wrong", "erratum"),
    ],
)
def test_the_kind_of_a_formula(text, kind):
    assert [formula.kind for formula in presented(text).formulas.values()] == [kind]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("show c", "the forms are"),
        ("show cc(k) as c_k", "cc is not declared"),
        ("show c(k, j) as c_k", "c has 1 parameter"),
        ("show c(k) as \\input{secret}", "\\input cannot be used in a symbol"),
        ("show c(k) as c_{k", "a brace is not closed"),
        ("show c(k) as c + k", "a sum, a difference"),
        ("show c(k) as k \\in A", "can be shown as a condition only if"),
        ("show near(i, j) as j \\in A", "can be shown as a condition only if"),
        ("show F in full", "only if it is a nested sum"),
        ("show x in full", "no assumption gives x = ..."),
        ("show diff as star", "prime, as dot or as partial"),
        ("show x as the vector x", "a vector needs an index"),
        ("show x as k\nformula 1: g", "would be printed alike"),
        ("show F(n) as F\nformula 1: F, case 2", "would be printed alike"),
        ("formula: c", "a formula is written"),
        ("formula 1:", "name the claims or definitions"),
        ("formula 1: twise", "did you mean twice?"),
        ("formula 1: c\nformula 1: g", "already in use"),
        ("formula 1: wrong", "must end in -printed"),
        ("formula 1, by wrong: c", "wrong is not a claim"),
        ("formula 1, boxed: c", "`boxed` is not known here"),
        ("formula 1: c, boxed", "`boxed` is not known here"),
        ("formula 1: F, case 3", "F has 2 cases"),
        ("formula 1: twice, each n", "give no range of integers for n"),
        ("formula 1: flow, for k = 0..n", "not plainly within"),
        ("show w(i) as the vector w\nformula 1: rest", "each side must be a vector"),
        ("formula c: c", "is the name of a statement"),
        ("formula 1: c, g", "put a semicolon between"),
        ("show y(k, t) as y_k\nformula 1: start", "hides an argument of y(k, 0)"),
        (
            MATRIX + "claim d: Q(i, j) = Q(j, i) for i = j\nformula 1: d",
            "not about all the entries",
        ),
        (
            MATRIX + "claim d: Q(i, j) = Q(j, i) for i = 0..0\nformula 1: d",
            "not about all the entries",
        ),
        (
            MATRIX + "claim d: Q(i, j) = 0 for i = 0..1, j = 0..1\nformula 1: d, for i = 0..0",
            "not about all the entries",
        ),
        (
            "show w(i) as the vector w\nclaim d: w(i) = w(i) for i = 1..2\nformula 1: d",
            "give the size",
        ),
        (
            "define d(i) = sum(V(i, j)*w(j), j = 1..n) - sum(V(i, j)*w(j), j = 1..2)\n"
            "show d(i) as the vector d\nshow w(i) as the vector w\nshow V(i, j) as the matrix V\n"
            "formula 1: d",
            "not over a whole row",
        ),
        (
            "define d = sum(other(k), k = 1..2)\nshow other(k) as k \\in U\n"
            "formula 1: rest\nformula 2: d",
            "must all have the same limits",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(text, cause):
    with pytest.raises(InputError) as raised:
        presented(text)
    assert cause in raised.value.cause
    assert raised.value.line == HEAD.count("\n") + text.count("\n") + 1


@pytest.mark.parametrize(
    "text",
    [
        "real show\nclaim a: 2*\n  show = show + show",
        "real x\ndefine formula = 2*x\nclaim a: x + x =\n  formula",
        "Formula sheet\nreal x\nclaim a: x + x = 2*x",
    ],
)
def test_show_and_formula_can_still_be_names_and_titles(text):
    assert verdicts(text)["a"].status == "proved"


def test_only_confirmed_formulas_are_written_for_an_author(derive, tmp_path, typeset):
    text = "real x\nclaim a: x*x = x^2 for x > 1\nclaim b: x = 2*x\nformula 1: a\nformula 2: b\n"
    done = derive("check", "a.proof", "--format", "tex", a=text)
    formulas = (tmp_path / "a-formulas.tex").read_text("utf-8")
    assert done.returncode == 1
    assert re.findall(r"def\\csname formula@(.*?)\\", formulas) == ["1", "1-for"]
    body = r"$\formula{1}$ for $\formula{1-for}$"
    typeset(rf"\documentclass{{article}}{formulas}\begin{{document}}{body}\end{{document}}")
    assert "Not confirmed" in (tmp_path / "a.tex").read_text("utf-8")


def test_putting_in_a_number_and_tidying_keeps_the_value():
    rng, n, x = random.Random(5), variable("n", True), variable("x")
    compared = 0
    for _ in range(1_500):
        term, point = independent.random_term(rng, [n, x], 4), independent.random_point(rng, [n, x])
        with suppress(independent.Unknown):
            if (before := independent.value(term, point)) is not None:
                after = independent.value(substituted(term, {n: number(point[n])}), point)
                assert after is not None, term
                assert independent.close(before, after), term
                compared += n in term.free
    assert compared > 300
