"""A picture's label or an equation's number as formatted text.

LibreOffice shows no equation inside a group of shapes, and a journal expects a number to be text.
"""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, fromstring

from derive.render.formulas.escape import unescape
from derive.render.pictures.elements import Label
from derive.render.web.mathml import mathml
from derive.render.word.ooxml import characters, new

Span = tuple[str, bool, str]  # text, whether it is italic, and "subscript", "superscript" or ""

_SCRIPTS = {
    "msub": ["subscript"],
    "munder": ["subscript"],
    "msup": ["superscript"],
    "mover": ["superscript"],
    "msubsup": ["subscript", "superscript"],
    "munderover": ["subscript", "superscript"],
}
_SPACED = set("+−=<>≤≥≠")


def of_label(label: Label) -> list[Element]:
    return _runs(_spans(_parsed(label.text)) if label.math else [(label.text, False, "")])


def of_number(latex: str) -> list[Element]:
    """From text that may hold formulas, such as `(12, $n = 3$)`."""
    spans: list[Span] = []
    for i, part in enumerate(re.split(r"(?<!\\)\$", latex)):
        if i % 2 and not part.strip("'"):
            spans.append(("′" * len(part), False, ""))
        else:
            spans += _spans(_parsed(part)) if i % 2 else [(unescape(part), False, "")]
    return _runs(spans)


def _runs(spans: Iterable[Span]) -> list[Element]:
    found = []
    for text, italic, script in spans:
        look = [new("w:i")] * italic + [new("w:vertAlign", val=script)] * bool(script)
        found.append(new("w:r", new("w:rPr", *look), characters("w:t", text)))
    return found


def _parsed(latex: str) -> Element:
    return fromstring("".join(c if c.isprintable() else " " for c in mathml(latex)))


def _spans(element: Element, script: str = "") -> Iterator[Span]:
    """MathML on one line, with at most one level of subscripts and superscripts."""
    if element.tag in _SCRIPTS:
        yield from _spans(element[0], script)
        for part, position in zip(element[1:], _SCRIPTS[element.tag], strict=True):
            if script:
                yield "_" if position == "subscript" else "^", False, script
            yield from _grouped(part, script) if script else _spans(part, position)
    elif element.tag == "mfrac":
        yield from _grouped(element[0], script)
        yield "; " if element.get("linethickness") == "0" else "/", False, script
        yield from _grouped(element[1], script)
    elif element.tag in ("msqrt", "mroot"):
        if element.tag == "mroot":
            yield from _spans(element[1], "superscript")
        yield "√", False, script
        yield from _grouped(element[0] if element.tag == "mroot" else element[-1], script)
    elif element.tag in ("mspace", "mtr", "mtd"):
        yield {"mspace": "\u2009", "mtr": ";", "mtd": " "}[element.tag], False, script
        for child in element:
            yield from _spans(child, script)
    elif text := element.text:
        letter = element.tag == "mi" and len(text) == 1 and text.isalpha()
        italic = (letter and not element.get("mathvariant")) or element.get("class") == "name"
        spaced = text in _SPACED and not script and element.get("lspace") != "0"
        yield f"\xa0{text}\xa0" if spaced else text, italic, script
    else:
        for child in element:
            yield from _spans(child, script)


def _grouped(element: Element, script: str) -> list[Span]:
    """In brackets, unless it is a single symbol or number."""
    spans = list(_spans(element, script))
    if sum(position == script for _, _, position in spans) <= 1:
        return spans
    return [("(", False, script), *spans, (")", False, script)]
