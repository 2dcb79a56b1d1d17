"""The formulas of our own documents as MathML, which browsers display without a script."""

import re
from collections.abc import Iterator
from functools import lru_cache
from html import escape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from derive.render.formulas.escape import unescape

_TEXT_COMMAND = re.compile(r"\\text\{((?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{[^{}]*\})*\})*)\}")
_IGNORED = re.compile(r"\\displaystyle|\\setlength\{[^{}]*\}\{[^{}]*\}|\\(?:top|mid|bottom)rule")
_ALIGNED = re.compile(r"(?s)\\begin\{aligned\}(.*?)\\end\{aligned\}")  # the rows of a system
_TAG = re.compile(r"\\tag(\*?)\{(.*)\}")
_STRUCTURE = re.compile(r"\\begin\b|\\end\b|\\\\\*?|\\.|[{}&]")
_SIGNS = ("+", "&#x0002B;", "&#x02212;", "&#x0003D;")


@lru_cache(maxsize=4096)
def mathml(tex: str, large: bool = False) -> str:
    """Convert one formula. The converter never sees users' text, only numbered placeholders."""
    words: list[str] = []

    def placeholder(match: re.Match[str]) -> str:
        words.append(match[1])
        return rf"\text{{{len(words) - 1}}}"

    plain = (
        _TEXT_COMMAND.sub(placeholder, _IGNORED.sub("", tex).replace(r"\allowbreak", "")).strip()
        or "{}"
    )
    plain = re.sub(r"(?<!\\)\\ ", r"\\;", plain)
    decimal_comma = "{,}" in plain
    plain = re.sub(r"(?<=\\\\)\[[0-9.]+em\]", "", plain.replace("{,}", "."))
    plain = _ALIGNED.sub(
        lambda m: rf"\begin{{array}}{{l}}{m[1].replace('&', '')}\end{{array}}", plain
    )
    root = convert_to_element(plain, display="block" if large else "inline")
    root.attrib = {"displaystyle": "true"} if large else {}
    for element in root.iter():
        if element.tag == "mtext" and (element.text or "").isdigit():
            word = words[int(element.text or 0)]
            element.text = escape(unescape(word)).replace(" ", "&#xA0;")
            element.attrib = {"class": "name"} if r"\itshape" in word else {}
        if element.tag == "mn" and decimal_comma:
            element.text = (element.text or "").replace(".", ",")
        repair(element)
    _mark_terms(root)
    return tostring(root, "unicode", short_empty_elements=False).replace("&amp;", "&")


def repair(element: Element) -> None:
    """Adjust an element where MathML Core lacks an attribute, or spaces it differently from TeX."""
    if element.attrib.pop("columnalign", None) == "left":
        element.set("class", "left")
    if element.tag == "mo" and "minsize" in element.attrib:
        element.attrib.update(stretchy="true", symmetric="true", lspace="0", rspace="0")
        if (size := float(element.attrib["minsize"].removesuffix("em"))) < 2:  # avoid wide gaps
            element.attrib = {"stretchy": "false", "style": f"font-size:{(1 + size) / 2:.2f}em"}
    if element.tag in ("mo", "mi") and element.text in ("&#x0002F;", "/", "&#x0002E;", "."):
        element.attrib.update(lspace="0", rspace="0")
    for before, sign in zip([None, *element], element, strict=False):
        if sign.text == "&#x02212;" and (
            before is None or before.text in ("&#x0003D;", "&#x00028;", "(")
        ):
            sign.attrib.update(lspace="0", rspace="0")  # a unary minus gets no space
    if element.tag in ("msup", "msubsup") and (element[-1].text or "").startswith("&#x0203"):
        element[-1].set("class", "prime")


def _mark_terms(root: Element) -> None:
    """Add the `data-term` attributes by which a page highlights the terms of a state.

    Each subscripted letter, such as P_1, gets one. So does a whole summand if it has exactly one
    such letter, not counting the rates lambda, mu and nu.
    """
    for element in root.iter():
        if element.tag in ("msub", "msubsup") and element[0].tag == "mi":
            base, index = ("".join(part.itertext()) for part in element[:2])
            if re.fullmatch(r"\w+", index):
                element.set("data-term", f"{base}_{index}")
    for row in root.findall("mrow"):
        for summand in _summands(list(row)):
            named = {e.get("data-term") or "" for e in summand}
            if len(own := {name for name in named if not re.match("&#x003B[BCD];|$", name)}) == 1:
                for element in summand:
                    element.set("data-term", min(own))


def _summands(elements: list[Element]) -> Iterator[list[Element]]:
    depth, current = 0, list[Element]()
    for element in elements:
        depth += (element.text in ("(", "&#x00028;")) - (element.text in (")", "&#x00029;"))
        if not depth and element.text in (*_SIGNS, "&#x0002C;"):
            yield current
            current = []
        else:
            current.append(element)
    yield current


def inline(tex: str) -> str:
    """A formula in running text, with line breaks allowed at the same places as in LaTeX."""
    return "<wbr>".join(
        mathml(("{}" if i else "") + part) for i, part in enumerate(tex.split(r"\allowbreak "))
    )


def _cells(body: str) -> list[list[str]]:
    """The rows and cells of an alignment, without splitting any nested alignment."""
    rows, depth, start = [list[str]()], 0, 0
    for match in _STRUCTURE.finditer(body):
        depth += (match[0] in ("{", r"\begin")) - (match[0] in ("}", r"\end"))
        if not depth and (match[0] == "&" or match[0].startswith("\\\\")):
            rows[-1].append(body[start : match.start()])
            rows += [[]] * (match[0] != "&")
            start = match.end()
    rows[-1].append(body[start:])
    return [row for row in rows if _IGNORED.sub("", "".join(row)).strip()]


def display(body: str) -> tuple[str, list[str]]:
    """The rows of a display as a table, and the LaTeX of its tags."""
    tags = [text if star else f"({text})" for star, text in _TAG.findall(body)]
    body = _TAG.sub("", body)
    if array := re.fullmatch(r"(?s).*?\\begin\{array\}\{\w+\}(.*)\\end\{array\}\s*", body):
        rows = ("".join(f"<td>{mathml(x)}</td>" for x in row) for row in _cells(array[1]))
        return f'<table class="rules"><tr>{"</tr><tr>".join(rows)}</tr></table>', tags
    rows = (
        "".join(f"<td>{mathml(('{}' if i else '') + x, True)}</td>" for i, x in enumerate(row))
        for row in _cells(body)
    )
    return (
        f'<table class="aligned" role="presentation"><tr>{"</tr><tr>".join(rows)}</tr></table>',
        tags,
    )
