import random
import re

import independent
import pytest
from checking import theory, verdicts

from derive.kernel.terms import eq, variable
from derive.render.documents.style import Style
from derive.render.documents.templates import render
from derive.render.formulas import displays
from derive.render.formulas.escape import escape
from derive.render.formulas.latex import Printer
from derive.render.numbered.reading import Presentation

HEAD = "real lambda, mu, t, x, e, rate_up\nint n, k\ndefine R(k, t) = t^k\n"


def latex(formula):
    side = theory(f"{HEAD}claim c: {formula} = 0").claims["c"].sides[0]
    return re.sub(r"\s+", "", displays.listed(Printer(), side))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("mu/(lambda + mu)", r"\frac{\mu}{\lambda+\mu}"),
        ("exp(-2*(lambda + mu)*t)", r"e^{-2(\lambda+\mu)t}"),
        ("exp(e)", r"\operatorname{exp}(e)"),
        ("2*3*x", r"2\cdot3x"),
        ("2*(1/2)", r"2\cdot\frac{1}{2}"),
        ("x - (t - 1)", "x-(t-1)"),
        ("x*(-t)", "x(-t)"),
        ("(-x)^2", "(-x)^{2}"),
        ("(x^2)^n", "(x^{2})^{n}"),
        ("x^(1/(2*n))", "x^{1/(2n)}"),
        ("x^(1/2*n)", "x^{(1/2)n}"),
        ("(n + 1)!", "(n+1)!"),
        ("R(k - 1, t)", "R_{k-1}(t)"),
        ("R'(k, 0)", "R'_{k}(0)"),
        ("diff(x*t, t)*x", r"\biggl(\frac{d}{dt}(xt)\biggr)x"),
        ("sum(k, k = 1..n)*x", r"\biggl(\sum_{k=1}^{n}k\biggr)x"),
        ("sum(k + 1, k = 1..n)", r"\sum_{k=1}^{n}(k+1)"),
        ("rate_up", r"\text{\itshaperate}_{\text{\itshapeup}}"),
    ],
)
def test_a_formula_is_set_as_an_author_would(formula, expected):
    assert latex(formula) == expected


def test_text_stays_text():
    assert escape(r"50%_up a&b <b> \input{x} $#^~") == (
        r"50\%\_up a\&b \textless{}b\textgreater{} \textbackslash{}input\{x\} \$\#"
        r"\textasciicircum{}\textasciitilde{}"
    )


def document(source):
    read = theory(source)
    values = {"theory": read, "presentation": Presentation(read, "a_b", {}), "name": "a_b"}
    return render("proof.tex.j2", Style(), verdicts=verdicts(source), **values)


def test_any_names_and_remarks_compile(typeset):
    every = "".join(map(chr, [*range(32, 0x180), *range(0x391, 0x3CA), *range(0x410, 0x450)]))
    words = " ".join(re.findall(".{1,8}", every.replace("\x85", "") + "–—‘’“”„…−≤≥≠≈→∞∑√∈№漢😀"))
    source = (
        f"50%_up & \\end{{document}}\n# {words}\n\nreal отказ, x_1_2, _y, 変\nint a__b\n"
        "real f(отказ)\nassume f(отказ) > 0 for all отказ\n"
        "claim a&b_\\c ]: отказ + x_1_2 + _y + 変 + a__b = 1\n"
        "erratum Ёж: 1/_y = 1/_y\nclaim vacuous: _y = 1 for _y > _y\n"
    )
    assert typeset(document(source)).startswith(b"%PDF")


def test_long_formulas_stay_within_the_margins(typeset):
    long = " + ".join(f"{i}*lambda^{i}*mu" for i in range(2, 40))
    shapes = ["{}", "({})^2", "x/(1 + {})", "sqrt({})", "exp({})", "binomial({}, 2)", "R(2, {})"]
    shapes += ["(1 if x > 0 else {})", "sum({}, k = 1..n)", "9" * 300 + " + {}"]
    sides = [shape.format(long) for shape in shapes]
    source = HEAD + "".join(
        f"claim c{i}: {s} = {s} for lambda > 0, mu > 0\n" for i, s in enumerate(sides)
    )
    assert typeset(document(source)).startswith(b"%PDF")


def test_random_formulas_stay_within_the_margins(typeset):
    rng, names = random.Random(3), [variable("x"), variable("lambda"), variable("n", True)]
    terms = [independent.random_term(rng, names, 5) for _ in range(160)]
    shown = [
        displays.display(Printer(), eq(a, b), "1")
        for a, b in zip(terms[::2], terms[1::2], strict=True)
    ]
    body = "\n\n".join(shown)
    typeset(render("preamble.tex.j2", Style()) + f"\\begin{{document}}\n{body}\n\\end{{document}}")
    assert sum(r"\\" in display for display in shown) > 10
