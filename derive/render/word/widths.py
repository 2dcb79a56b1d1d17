"""How wide a piece of a Word file is, roughly. Only Word itself knows the exact width."""

from itertools import zip_longest
from xml.etree.ElementTree import Element

from derive.render.pictures.elements import FONT, text_width
from derive.render.word.ooxml import TWIPS_PER_POINT, find_all, tag

_EM = 11 * TWIPS_PER_POINT  # the size of the text, as in styles.xml
_SPACED = set("+−=≠<>≤≥≈×⋅∈→")
_SCRIPT_SIZE = 0.75
_SCRIPTS = {tag(f"m:{name}") for name in ("sub", "sup", "lim")}
_STACKED = {tag(f"m:{name}") for name in ("f", "limLow", "limUpp")}
_EXTRA = {tag("m:d"): 0.9, tag("m:f"): 0.3, tag("m:rad"): 1.0, tag("m:nary"): 1.0}  # in ems


def twips(element: Element) -> int:
    """The width of a paragraph, a cell or an equation, if no line is broken."""
    return round(_ems(element) * _EM)


def _ems(element: Element) -> float:
    if element.tag in (tag("w:t"), tag("m:t")):
        text = element.text or ""
        spaces = sum(c in _SPACED for c in text) if element.tag == tag("m:t") else 0
        return text_width(text.replace("\u200b", "")) / FONT + 0.5 * spaces
    if element.tag == tag("m:m"):
        rows = (map(_ems, row) for row in find_all(element, "m:mr"))
        return sum(max(column) + 0.8 for column in zip_longest(*rows, fillvalue=0.0)) - 0.8
    scripts = [_SCRIPT_SIZE * _ems(part) for part in element if part.tag in _SCRIPTS]
    parts = [_ems(part) for part in element if part.tag not in _SCRIPTS]
    parts.append(max(scripts, default=0))
    return (max(parts) if element.tag in _STACKED else sum(parts)) + _EXTRA.get(element.tag, 0)
