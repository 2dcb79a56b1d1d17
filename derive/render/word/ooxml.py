"""Reading and making the XML of a Word file, with names written as in the standard: `w:p`."""

import re
from xml.etree.ElementTree import Element, register_namespace

_STANDARD = "http://schemas.openxmlformats.org"
NAMESPACES = {
    "w": f"{_STANDARD}/wordprocessingml/2006/main",
    "m": f"{_STANDARD}/officeDocument/2006/math",
    "r": f"{_STANDARD}/officeDocument/2006/relationships",
    "a": f"{_STANDARD}/drawingml/2006/main",
    "wp": f"{_STANDARD}/drawingml/2006/wordprocessingDrawing",
    "mc": f"{_STANDARD}/markup-compatibility/2006",
    "wpg": "http://schemas.microsoft.com/office/word/2010/wordprocessingGroup",
    "wps": "http://schemas.microsoft.com/office/word/2010/wordprocessingShape",
}
KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
TWIPS_PER_POINT, TWIPS_PER_CM = 20, 1440 / 2.54

for _prefix, _address in NAMESPACES.items():
    register_namespace(_prefix, _address)


def tag(name: str) -> str:
    prefix, local = name.split(":")
    return f"{{{NAMESPACES[prefix]}}}{local}"


def new(name: str, /, *children: Element, **attributes: object) -> Element:
    """An element. Only in text (`w:`) and mathematics (`m:`) do attributes take its prefix."""
    element, prefix = Element(tag(name)), name.partition(":")[0]
    for key, value in attributes.items():
        element.set(tag(f"{prefix}:{key}") if prefix in ("w", "m") else key, str(value))
    element.extend(children)
    return element


def find(element: Element, path: str) -> Element | None:
    return element.find(path, NAMESPACES)


def find_all(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def characters(name: str, text: str) -> Element:
    element = Element(tag(name), {KEEP_SPACES: "preserve"})
    element.text = _NOT_XML.sub("\ufffd", text)
    return element


def text_of(element: Element) -> str:
    return "".join(each.text or "" for each in element.iter() if each.tag.endswith("}t"))


def paragraph(style: str, *contents: Element) -> Element:
    return new("w:p", new("w:pPr", new("w:pStyle", val=style)), *contents)
