"""Laying out the body that pandoc wrote: displays and their numbers, tables, and figures."""

import math
from collections.abc import Iterator
from copy import deepcopy
from itertools import count, groupby, pairwise
from xml.etree.ElementTree import Element, fromstring

from derive.render.word import labels, marks
from derive.render.word.ooxml import (
    TWIPS_PER_POINT,
    characters,
    find,
    find_all,
    new,
    paragraph,
    tag,
    text_of,
)
from derive.render.word.widths import twips

_CELL_MARGINS = 240  # twips, on both sides together
_MAX_UNSPLIT_ROWS = 12  # a table with at most this many rows is not split across pages
_NUMBER_SHARE = 10  # per cent of the line, which a formula always leaves for its number
_END_OF_PROOF = "◻"


def lay_out(body: Element, width: int) -> None:
    """`width` is that of the text, in twips."""
    blocks: list[Element] = []
    for block in body:
        if block.tag == tag("w:tbl"):
            _fit(block, width)
            if blocks and text_of(blocks[-1]):
                _keep_with_next(blocks[-1])
            blocks += [_keep_with_next(paragraph("TableGap")), block, paragraph("TableGap")]
        elif block.tag == tag("w:p"):
            for piece in _pieces(block):
                _append(blocks, piece, width)
        else:
            blocks.append(block)
    _centre_parts(blocks, width)
    body[:] = _separated(blocks)
    numbers = count(1)
    for element in body.iter():
        if element.tag in (tag("wp:docPr"), tag("wps:cNvPr")):
            element.set("id", str(next(numbers)))


def _centre_parts(blocks: list[Element], width: int) -> None:
    """Indent the parts of a long display equally, so that the widest is centred."""
    for style, group in groupby(blocks, _style):
        if style == "EquationPart":
            parts = list(group)
            indent = max(width - max(map(twips, parts)), 0) // 2
            for part in parts:
                find_all(part, "w:pPr")[0].append(new("w:ind", left=indent))


def _style(block: Element) -> str | None:
    named = find(block, "w:pPr/w:pStyle")
    return None if named is None else named.get(tag("w:val"))


def _separated(blocks: list[Element]) -> Iterator[Element]:
    """Word joins tables that touch, and needs a paragraph after the last one."""
    for block, following in pairwise(blocks):
        yield block
        if block.tag == tag("w:tbl") and following.tag in (tag("w:tbl"), tag("w:sectPr")):
            yield paragraph("TableGap")
    yield blocks[-1]


def _mark(run: Element) -> marks.Mark | None:
    return marks.read(text_of(run)) if run.tag == tag("w:r") else None


def _stands_alone(element: Element) -> bool:
    mark = _mark(element)
    return mark.kind in ("number", "part") if mark else element.tag == tag("m:oMathPara")


def _is_blank(element: Element) -> bool:
    return element.tag == tag("w:r") and not text_of(element).strip()


def _pieces(whole: Element) -> Iterator[Element]:
    """A paragraph's displays, their marks, and the text between them as paragraphs."""
    properties = find_all(whole, "w:pPr")
    contents = (element for element in whole if element not in properties)
    for alone, group in groupby(contents, _stands_alone):
        elements = list(group)
        while elements and _is_blank(elements[0]):
            elements.pop(0)
        if alone:
            yield from elements
        elif elements:
            yield new("w:p", *deepcopy(properties), *elements)
            for each in properties:  # an item of a list has its bullet only once
                each[:] = [setting for setting in each if setting.tag != tag("w:numPr")]


def _append(blocks: list[Element], piece: Element, width: int) -> None:
    mark = _mark(piece)
    if piece.tag == tag("m:oMathPara"):
        if blocks and find(blocks[-1], "w:r") is not None:
            _keep_with_next(blocks[-1])
        blocks.append(paragraph("Equation", piece))
    elif not mark:
        blocks.append(_styled(piece))
    elif mark.kind == "part":  # centred parts would not line up with each other
        for side in find_all(blocks[-1], "m:oMathPara/m:oMathParaPr/m:jc"):
            side.set(tag("m:val"), "left")
        blocks[-1] = paragraph("EquationPart", *blocks[-1][1:])
    else:
        start = -1 if find(blocks[-1], "m:oMathPara") is not None else -3  # a table, with its gaps
        blocks[start:] = _numbered(blocks[start:], mark.content, width)


def _keep_with_next(text: Element) -> Element:
    for properties in find_all(text, "w:pPr"):
        if find(properties, "w:keepNext") is None:
            properties.insert(len(find_all(properties, "w:pStyle")), new("w:keepNext"))
    return text


def _styled(text: Element) -> Element:
    if text_of(text).strip() == _END_OF_PROOF:
        return paragraph("EndOfProof", new("w:r", characters("w:t", _END_OF_PROOF)))
    contents, style = [], None
    for element in text:
        if (mark := _mark(element)) and mark.kind == "picture":
            style = "Figure"
            contents.append(fromstring(mark.content))
        elif mark:
            style = "Caption"
        elif element.tag != tag("w:pPr") and (contents or not _is_blank(element)):
            contents.append(element)
    return paragraph(style, *contents) if style else text


def _numbered(display: list[Element], number: str, width: int) -> list[Element]:
    """A table of one row without borders, since text beside a display would make it inline.

    Its widths are in per cent, so that it fits a journal's column when it is pasted there.
    A long number or name for which there is no room goes below the display, as in LaTeX.
    """
    label = paragraph("EquationNumber", *labels.of_number(number))
    share = math.ceil(100 * twips(label) / width)
    taken = twips(display[0]) if len(display) == 1 else 0
    if share > _NUMBER_SHARE and taken + twips(label) >= width:
        return [*display[:-1], _keep_with_next(display[-1]), label]
    shares = 100 - share, share
    cells = (
        new("w:tc", new("w:tcPr", _share("w:tcW", size), new("w:vAlign", val="center")), *inside)
        for size, inside in zip(shares, (display, [label]), strict=True)
    )
    table = new(
        "w:tbl",
        new("w:tblPr", new("w:tblStyle", val="NumberedEquation"), _share("w:tblW", 100)),
        new("w:tblGrid", *(new("w:gridCol", w=width * size // 100) for size in shares)),
        new("w:tr", new("w:trPr", new("w:cantSplit")), *cells),
    )
    return [table]


def _share(name: str, per_cent: int) -> Element:
    return new(name, w=50 * per_cent, type="pct")


def _fit(table: Element, width: int) -> None:
    """Centre a table, and size its columns to their contents. Pandoc makes them all equal."""
    rows = [find_all(row, "w:tc") for row in find_all(table, "w:tr")]
    columns = find_all(table, "w:tblGrid/w:gridCol")
    wanted = [
        _CELL_MARGINS + max(twips(row[k]) for row in rows if k < len(row))
        for k in range(len(columns))
    ]
    if len(rows) <= _MAX_UNSPLIT_ROWS:
        for text in (text for row in rows[:-1] for cell in row for text in find_all(cell, "w:p")):
            _keep_with_next(text)
    widest = max(wanted)
    while sum(min(size, widest) for size in wanted) > width:  # only the widest columns wrap
        widest -= TWIPS_PER_POINT
    sizes = [min(size, widest) for size in wanted]
    for column, size in zip(columns, sizes, strict=True):
        column.set(tag("w:w"), str(size))
    find_all(table, "w:tblPr")[0][:] = [
        new("w:tblStyle", val="Table"),
        new("w:tblW", w=sum(sizes), type="dxa"),
        new("w:jc", val="center"),
        *find_all(table, "w:tblPr/w:tblLook"),
    ]
