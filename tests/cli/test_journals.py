"""Documents for a journal: narrow columns, and Russian notation."""

import re

import pytest

PAIR = "0 -> 1 : 2*lambda\n1 -> 0 : mu\n1 -> 2 : lambda\n2 -> 1 : mu\nfailed 2\n"
LONG = """real a, b, c, d, x
assume a > 0, b > 0, c > 0, d > 0, x > 0
claim c:
    (a + b + c + d)^3/(a*b + b*c + c*d + d*a + a*c + b*d + a^2 + b^2 + c^2 + d^2 + x)*(a/b)*(c/d)
    = (a/b)*(c/d)*(a^3 + b^3 + c^3 + d^3 + 3*a^2*(b + c + d) + 3*b^2*(a + c + d) + 3*c^2*(a + b + d)
      + 3*d^2*(a + b + c) + 6*(a*b*c + a*b*d + a*c*d + b*c*d))
      /(a*b + b*c + c*d + d*a + a*c + b*d + a^2 + b^2 + c^2 + d^2 + x)
"""
COLUMN = r"""\documentclass[11pt]{article}
\usepackage[T2A]{fontenc}\usepackage[russian]{babel}\usepackage{amsmath,amssymb,booktabs}
\setlength{\textwidth}{8cm}\setlength{\textheight}{200cm}
%s
\begin{document}
%s
\end{document}"""
DISPLAY = re.compile(r"(?s)\\begin\{(equation|align|gather)(\*?)\}.*?\\end\{\1\2\}")


def assert_well_broken(latex):
    assert not re.search(r"(?m)^&?(\\qquad |\{\}|\s)*(/|\\big\w*/)", latex)
    closed = re.sub(r"\{[^{}]*\}", "", re.sub(r"(?<!frac)(?<!\})\{[^{}]*\}", "", latex))
    assert r"\frac\frac" not in closed


@pytest.mark.parametrize(
    "args",
    [["zhurbin", "-n", "4"], ["zhurbin", "-n", "13", "--lang", "ru"], ["emelyanov"], ["lobaty"]],
    ids=" ".join,
)
def test_every_formula_of_a_paper_fits_a_column(derive, tmp_path, typeset, args):
    paper = args[0]
    assert derive("paper", *args, "--width", "8cm").returncode == 0
    formulas = (tmp_path / "output" / f"{paper}-formulas.tex").read_text("utf-8")
    names = re.findall(rf"csname {paper}@([^#\\]+)\\endcsname\{{", formulas)
    uses = "".join(f"\\begin{{equation}}\\{paper}{{{name}}}\\end{{equation}}\n\n" for name in names)
    typeset(COLUMN % (formulas, uses))
    assert_well_broken(formulas)
    assert ("Журбин" in formulas) == ("ru" in args)


@pytest.mark.parametrize(
    ("args", "written"),
    [
        (["solve", "pair.model", "--detail", "full"], "pair.tex"),
        (["solve", "raid6", "--find", "mttf,steady_availability"], "raid6.tex"),
        (["check", "long.proof"], "long.tex"),
        (["exercise", "--variants", "2", "--detail", "steps"], "exercise-key.tex"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_displays_of_every_command_fit_a_column(derive, tmp_path, typeset, args, written):
    (tmp_path / "pair.model").write_text(PAIR)
    assert derive(*args, "--format", "tex", "--width", "8cm", long=LONG).returncode == 0
    document = (tmp_path / written).read_text("utf-8")
    displays = [match[0] for match in DISPLAY.finditer(document)]
    assert displays
    typeset(COLUMN % (r"\newcommand{\rus}[1]{#1}", "\n\n".join(displays)))
    assert_well_broken(document)


@pytest.mark.parametrize("width", ["8", "wide", "3cm", "80cm", "-8cm", "8em"])
def test_a_bad_width_is_named(derive, width):
    done = derive("solve", "raid5", "--format", "tex", f"--width={width}")
    assert (done.returncode, done.stdout) == (2, "")
    assert "width" in done.stderr


NOTATION = """real x
int n, k
claim a: binomial(n, k)*cosh(x) - 0.5*sinh(x) = binomial(n, k)*cosh(x) - sinh(x)/2 for k = 0..n
"""


@pytest.mark.parametrize(
    ("options", "russian"),
    [
        (["--lang", "ru"], True),
        (["--notation", "ru"], True),
        (["--lang", "ru", "--notation", "en"], False),
        ([], False),
    ],
    ids=str,
)
def test_the_notation_follows_the_language(derive, tmp_path, typeset, options, russian):
    derive("check", "a.proof", "--format", "tex", *options, a=NOTATION)
    (tmp_path / "pair.model").write_text(PAIR)
    derive("solve", "pair.model", "--find", "steady_availability,mttf", "--format", "tex", *options)
    proof, solution = ((tmp_path / f"{stem}.tex").read_text("utf-8") for stem in ("a", "pair"))
    typeset(proof)
    typeset(solution)
    marks = ["C_{n}^{k}", "{ch}", "{sh}", "0{,}5", r"\overline{0,n}"]
    assert [mark in proof.replace(" ", "") for mark in marks] == [russian] * len(marks)
    assert (r"\binom{n}{k}" in proof) != russian
    assert [bool(re.search(x, solution)) for x in (r"K_\{.{,12}г", r"T_\{.{,12}ср")] == [
        russian
    ] * 2


def test_answers_may_use_the_russian_symbols_of_the_handout(derive, tmp_path):
    (tmp_path / "pair.model").write_text(PAIR)
    answers = "T_ср = (3λ + μ)/(2λ^2)\nK_г(t) = P0(t) + P1(t)\nK_г = 1\n"
    done = derive("check", "a.proof", "--model", "pair.model", a=answers)
    assert "a.proof:3: refuted" in done.stdout
    assert "2 proved, 1 refuted" in done.stdout
