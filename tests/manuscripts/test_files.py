"""Manuscripts in Markdown, with included files, with a context or a model, and past the limits."""

import pytest
from checking import judged, marks
from corruptions import SECTIONS, outcome, sample

from derive import InputError
from derive.language.source import Source
from derive.models.inputs import ModelInput

PAIR = ModelInput(
    model=Source("m", "0 -> 1 : 2*lambda\n1 -> 0 : mu\n1 -> 2 : lambda\n2 -> 1 : mu\nfailed 2")
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It costs $5 and $10, and 1 = 2.\n\n$1+1=2$", "p"),
        ("```\n$1+1=3$\n```\n`$1+1=3$` <!-- $1+1=3$ --> \\$1+1=3\\$ $2=1+1$", "p"),
        ("```math\n1+1=3\n```\n$`2+2=4`$ \\\\(3+3=6\\\\) \\[4+4=8\\]", "rppp"),
        ("> $$\n> (a+b)^2 =\n> a^2+2ab+b^2\n> $$", "p"),
        ("$x\\_1 + x\\_1 = 2x\\_1$ and $0.5 = 50%$", "pp"),
        (
            "\\newcommand{\\two}{2}\n\n\\begin{align}\n1+1 &= \\two \\\\\\\\\n&= 3\n\\end{align}",
            "pr",
        ),
        ("<!-- derive: assume q = 1 - p, p > 0 -->\n$p + q = 1$", "p"),
        ("% derive: skip\n$$1+1=3$$\n- $2+2=5$", "sr"),
    ],
)
def test_markdown(text, expected):
    assert marks(text, "a.md") == expected


def test_a_true_step_comes_with_its_conditions():
    [result] = judged(r"$\frac{\lambda^2 - \mu^2}{\lambda+\mu} = \lambda - \mu$")
    assert (result.verdict, result.conditions) == ("proved", ("lambda + mu != 0",))
    assert judged(r"$y = \sqrt{x^2} = x$")[0].conditions == ("x >= 0",)
    assert judged(r"$n = 3$, so $y = n^2 = 9$")[0].conditions == ("n = 3",)


def test_a_less_likely_reading_and_a_constant_are_reported():
    assert judged(r"$\log 8 = 3$")[0].conditions == ("log has base 2",)
    assert judged("$1 - 10^{-4} = 0.999$")[0].conditions == (
        "the decimal is cut off, and not rounded",
    )
    assert judged("$2/3 = 0.67$")[0].conditions == ()
    [slope] = judged(r"$\frac{d}{dt}(t P_0) = P_0$")
    assert slope.conditions == ("P does not depend on t",)


def test_other_files_give_macros_and_have_their_own_lines(tmp_path):
    (tmp_path / "defs.sty").write_text(r"\newcommand{\two}{2}")
    (tmp_path / "part.tex").write_bytes(
        "Итак,\n\n$\\two + \\two = 5$ \\input{part}".encode("cp1251")
    )
    main = "\\usepackage{amsmath,defs}\n\\input part\n$\\two = 1 + 1$\n\\include{lost}"
    found = [(r.file, r.line, r.verdict) for r in judged(main, str(tmp_path / "a.tex"))]
    assert found == [
        (str(tmp_path / "part.tex"), 3, "refuted"),
        (str(tmp_path / "a.tex"), 3, "proved"),
        (str(tmp_path / "a.tex"), 4, "skipped"),
    ]


def test_a_context_defines_and_assumes():
    context = "real p, q\nint k\nassume p + q = 1\ndefine B(k) = p^k*q"
    assert marks("$B_1 + B_0 = q(1+p)$, $(p+q)^3 = 1$, $B_2 = p^2(1+p)$", context=context) == "ppr"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"$\dot P_0 = -2\lambda P_0 + \mu P_1$, $p_0 + p_1 + p_2 = 1$, $P_0(0) = 1$", "ppp"),
        (r"$2\lambda\pi_0 = \mu\pi_1$, $\lambda \pi_0 = \mu \pi_1$", "pr"),
        (
            r"$MTTF = \frac{3\lambda+\mu}{2\lambda^2}$, $\text{MTTF} = \frac{3}{2\lambda}$",
            "pr",
        ),
        (
            r"$\rho = \lambda/\mu$, $K_\text{г} = \frac{1 + 2\rho}{1 + 2\rho + 2\rho^2}$",
            "p",
        ),
        (r"$\lambda = 1$, $\mu = 2$: $p_0 = 0.40$, $p_2 = 0.25$", "pr"),
        (r"Put $\lambda = 1$. Later $P_0'(t) = -2P_0(t) + \mu P_1(t)$", "r"),
        (r"$p_0 = 0.40$, $P_0'(t) = 0$, $P_0'(t) = -\nu P_0(t)$, $P_k'(t) = P_0(t)$", "ssss"),
    ],
)
def test_against_a_model(text, expected):
    assert marks(text, about=PAIR) == expected


def test_a_mistake_is_named():
    [result] = judged(r"$P_1'(t) = 2\lambda P_0(t) + \mu P_2(t)$", about=PAIR)
    assert result.slip == "the outflow of 1 is missing"


@pytest.mark.parametrize(
    ("comment", "cause"),
    [
        ("asume x > 0", "did you mean assume"),
        ("assume x >", "something is missing"),
        ("assume x > 1, x < 0", "contradict"),
    ],
)
def test_a_bad_comment_names_its_line(comment, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        judged(f"$1=1$\n% derive: {comment}\n")
    assert refusal.value.line == 2


@pytest.mark.parametrize(
    "side",
    [
        "{" * 500 + "1" + "}" * 500,
        "(" * 3000 + "1" + ")" * 3000,
        "9" * 5000,
        "1+" * 15000 + "1",
        "\\frac",
        "x^",
    ],
    ids=len,
)
def test_what_is_past_a_limit_is_skipped(side):
    assert marks(f"$2 = {side}$ $1+1=2$") == "sp"


def test_macros_that_multiply_are_bounded():
    doubling = "".join(
        rf"\def\{'m' * (i + 1)}{{\{'m' * (i + 2)}\{'m' * (i + 2)}}}" for i in range(40)
    )
    assert marks(doubling + r"$\m = 1$ $1+1=2$") == "sp"


def test_the_notes_are_proved():
    assert {result.verdict for result in judged("".join(SECTIONS))} == {"proved", "skipped"}


def test_corruptions_are_caught_without_false_alarms():
    outcomes = list(map(outcome, sample(40)))
    assert set(outcomes) <= {"caught", "skipped"}
    assert outcomes.count("caught") >= 32
