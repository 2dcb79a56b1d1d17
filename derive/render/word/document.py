"""One of our LaTeX documents as a Word file.

`source` rewrites the LaTeX, and pandoc converts it. Then `equations` and `layout` repair pandoc's
XML, and the styles, settings and footer are taken from templates/word.
"""

import re
from string import Template
from xml.etree.ElementTree import Element, fromstring, tostring

from derive.files import packaged
from derive.render.documents.translation import wording
from derive.render.word import archive, equations, layout, marks, pandoc, source
from derive.render.word.ooxml import NAMESPACES, TWIPS_PER_CM, find_all, new, tag, text_of

_LANGUAGES = {"en": "en-GB", "ru": "ru-RU"}
_A4 = 11906, 16838  # twips
_TEXT_HEIGHT = round(24 * TWIPS_PER_CM)  # as in LaTeX
_LEAST_MARGIN = round(1.5 * TWIPS_PER_CM)  # for a wider text, the page is wider than A4
_FOOTER = "rIdFooter"
_FOOTER_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"


def converted(document: str, lang: str, centimetres: float, mark: str) -> bytes:
    """`centimetres` is the width of the text, and `mark` says which command wrote the file."""
    latex = source.prepared(document, wording(lang))
    parts = archive.unpacked(pandoc.docx(latex, _LANGUAGES[lang]))
    root, width = fromstring(parts["word/document.xml"]), round(centimetres * TWIPS_PER_CM)
    for equation in find_all(root, ".//m:oMath"):
        equations.repair(equation)
    body = find_all(root, "w:body")[0]
    body[-1] = _page(width)
    layout.lay_out(body, width)
    parts["word/document.xml"] = tostring(root, "UTF-8", xml_declaration=True)
    if left := marks.left_in(text_of(body)):
        raise pandoc.unconverted(f"the {left.kind} {left.content} in a table")
    for name in ("styles", "settings", "footer"):
        template = Template((packaged("templates") / "word" / f"{name}.xml").read_text("utf-8"))
        parts[f"word/{name}.xml"] = template.substitute(language=_LANGUAGES[lang]).encode()
    _declare_footer(parts)
    dates = rb"<dcterms:(created|modified)\b.*?</dcterms:\1>"
    parts["docProps/core.xml"] = re.sub(dates, b"", parts["docProps/core.xml"])
    return archive.packed(parts, mark)


def _page(width: int) -> Element:
    paper = max(_A4[0], width + 2 * _LEAST_MARGIN)
    side, top = (paper - width) // 2, (_A4[1] - _TEXT_HEIGHT) // 2
    footer = new("w:footerReference", type="default")
    footer.set(tag("r:id"), _FOOTER)
    margins = {"top": top, "right": paper - width - side, "bottom": top, "left": side}
    return new(
        "w:sectPr",
        footer,
        new("w:pgSz", w=paper, h=_A4[1]),
        new("w:pgMar", **margins, header=top // 2, footer=top // 2, gutter=0),
    )


def _declare_footer(parts: dict[str, bytes]) -> None:
    entries = {
        "[Content_Types].xml": f'Override PartName="/word/footer.xml" ContentType="{_FOOTER_TYPE}"',
        "word/_rels/document.xml.rels": (
            f'Relationship Id="{_FOOTER}" Type="{NAMESPACES["r"]}/footer" Target="footer.xml"'
        ),
    }
    for name, entry in entries.items():
        start, closing, end = parts[name].rpartition(b"</")
        parts[name] = start + f"<{entry}/>".encode() + closing + end
