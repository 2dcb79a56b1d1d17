"""The HTML page for a manuscript: its calculations, with each step's verdict in the margin.

The formulas are typeset as MathML from the tokens that were read, so the page shows what the
checker saw. They come from the user's file, so only known elements and attributes are kept.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape, unescape
from itertools import pairwise
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from derive.manuscripts.reading.passages import Passage
from derive.manuscripts.syntax import typography
from derive.manuscripts.syntax.tokens import BROKEN, ENVIRONMENT, GROUP, NAME, TEXT, Token
from derive.render.claim_results import Result, tallied
from derive.render.documents.style import Style
from derive.render.documents.templates import page_of
from derive.render.web.mathml import repair

_ELEMENTS = re.compile("m(ath|row|i|n|o|text|space|frac|sqrt|root|su[bp]|subsup|over|under.*|t.*)")
_ATTRIBUTES = (
    "stretchy",
    "linethickness",
    "width",
    "accent",
    "movablelimits",
    "lspace",
    "rspace",
    "class",
)
_LATEX_OF_TOKEN = {"*": r"\cdot", "<=": r"\le", ">=": r"\ge", "!=": r"\ne", "\\bar": r"\overline"}
_LATEX_OF_TOKEN |= {
    typography.GAP: r"\quad",
    typography.DECIMAL_COMMA: "{,}",
    typography.EQUALS_WITH_REASON: "=",
}
_LATEX_OF_TOKEN |= {BROKEN: "?", "\\sum": r"\sum\limits", "\\prod": r"\prod\limits"}
_MAX_LENGTH = 5_000  # characters of LaTeX that are typeset in one piece


@dataclass(frozen=True)
class Row:
    """One line of the page: a step with its result, or a definition."""

    line: int
    math: str
    result: Result | None = None
    defines: bool = False


def _latex(tokens: Sequence[Token]) -> Iterator[str]:
    """Turn standard tokens back into LaTeX."""
    for token in tokens:
        words = re.sub(r"[\\{}$]", " ", token.label)
        if token.text == GROUP:
            yield from ("{", *_latex(token.inner), "}")
        elif token.text == ENVIRONMENT:
            name = token.label if re.fullmatch("[pbv]matrix|cases", token.label) else "matrix"
            yield from (rf"\begin{{{name}}}", *_latex(token.inner), rf"\end{{{name}}}")
        elif token.text in (NAME, TEXT):
            greek = token.text == NAME and token.label in typography.LETTERS
            yield f"\\{words} " if greek else rf"\text{{{words}}}"
        else:
            text = _LATEX_OF_TOKEN.get(token.text, token.text)
            yield text + " " * (text[0] == "\\")


def _safe_mathml(element: Element) -> str:
    """Write MathML with only known elements and harmless attributes, and with all text escaped."""
    repair(element)
    tag = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    kept = "".join(f' {k}="{escape(v)}"' for k, v in element.attrib.items() if k in _ATTRIBUTES)
    inside = escape(unescape(element.text or "")) + "".join(map(_safe_mathml, element))
    return f"<{tag}{kept}>{inside}</{tag}>"


def _typeset(tokens: Sequence[Token]) -> str:
    """Typeset tokens as MathML. If that fails, show their LaTeX as code."""
    latex = "".join(_latex(tokens))
    try:
        if len(latex) <= _MAX_LENGTH:
            inside = "".join(map(_safe_mathml, convert_to_element("{}" + latex)))
            return f'<math displaystyle="true">{inside}</math>'
    except Exception:  # the converter's errors have no common base class
        pass
    return f"<code>{escape(latex[:_MAX_LENGTH])}</code>"


def _summands(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """Split a row before each +, - and =, where the browser may break the line."""
    breaks = (
        i
        for i, (a, b) in enumerate(pairwise(tokens), 1)
        if b.text in "+-=" and a.text not in "^_(="
    )
    return (tokens[i:j] for i, j in pairwise([0, *breaks, len(tokens)]))


def _rows(passage: Passage, results: Mapping[tuple[Passage | None, int], Result]) -> Iterator[Row]:
    for i, sign in enumerate(passage.signs):
        before, side = passage.sides[0].tokens * (i == 0), passage.sides[i + 1].tokens
        result = results.get((passage, i))
        defines = not result and sign.text in ("=", typography.DEFINES) and not passage.condition
        math = "<wbr>".join(map(_typeset, _summands([*before, sign, *side])))
        yield from [Row((side or [sign])[0].line, math, result, defines)] * bool(result or defines)


def annotated_page(
    name: str,
    passages: Sequence[Passage],
    results: Mapping[tuple[Passage | None, int], Result],
    warnings: Sequence[str],
    style: Style,
) -> str:
    """Return the page. The results are keyed by passage and by the index of the step in it."""
    calculations = [
        (
            " ".join(p.calculation.formula.sentence_start.split())[-160:]
            * _starts_sentence(p, before),
            list(_rows(p, results)),
        )
        for before, p in zip([None, *passages], passages, strict=False)
    ]
    missing = [result for (passage, _), result in results.items() if not passage]
    values = {"chains": calculations, "results": list(results.values()), "missing": missing}
    values |= {"warnings": warnings}
    return page_of(
        "manuscripts/page.html.j2", style, name, summary=tallied(results.values()), **values
    )


def _starts_sentence(passage: Passage, before: Passage | None) -> bool:
    """Whether this is the first passage of its sentence, so that the prose is shown once."""
    return not before or before.calculation.formula.sentence != passage.calculation.formula.sentence
