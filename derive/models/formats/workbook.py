"""The sheet of an `.xlsx` or `.ods` workbook that has the model, as the text of a table.

Calamine reads the cells. It makes room for the whole rectangle around them, and gives an error or
an uncomputed formula as an empty cell, so the XML is looked at first.
"""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import MAX_CELLS
from derive.models.inputs import Workbook

MAX_UNPACKED = 20_000_000  # bytes
_PREFERRED = ("model", "модель")
Cell = tuple[int, int, bool]  # its row and column, from 1, and whether its value is missing


def sheet_of(workbook: Workbook, builder: ModelBuilder) -> Source:
    """The cells are separated by tabs, and each row is on the line with its number."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(io.BytesIO(workbook.data)) as archive:
            _check(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(workbook.data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ParseError,
        ValueError,
        RuntimeError,
        EOFError,
    ):
        cause = "this workbook cannot be read; save it again as .xlsx or .ods, without a password"
        raise InputError(cause) from None
    filled = {name: rows for name, rows in sheets.items() if any(x != "" for r in rows for x in r)}
    tables = [name for name in filled if name.lower() in _PREFERRED] or [
        name for name, rows in filled.items() if any(len(r) - r.count("") > 1 for r in rows)
    ]
    if len(tables) != 1:
        several = f"the sheets {', '.join(tables[:5])} have tables; name the right one Model"
        raise InputError(several if tables else "the workbook contains no table")
    builder.note("the table is on the sheet {}", tables[0])
    for name in (name for name in filled if name != tables[0]):
        builder.note("the sheet {} is left out", name)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(filled[tables[0]], 1):
        with builder.at(number):
            writer.writerow(map(_text, row))
    return Source(workbook.name, text.getvalue())


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that a spreadsheet keeps
    if not isinstance(cell, int | str):
        raise InputError(
            f"{cell} is a date or a time; a spreadsheet may have made it from a number"
        )
    return " ".join(str(cell).split())


def _check(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"the workbook is over the limit of {MAX_UNPACKED:,} bytes when unpacked")
    names = archive.namelist()
    parts = [
        name for name in names if re.fullmatch(r"(?i)content\.xml|xl/.*sheets?/[^/]*\.xml", name)
    ]
    if not parts:
        raise zipfile.BadZipFile
    area = 0
    for name in parts:
        height = width = 0
        with archive.open(name) as file:
            elements = (element for _, element in iterparse(file))
            for row, column, missing in (_ods_cells if name == "content.xml" else _xlsx_cells)(
                elements
            ):
                height, width = max(height, row), max(width, column)
                if area + height * width > MAX_CELLS:
                    raise InputError(f"the workbook's tables span over {MAX_CELLS:,} cells")
                if missing:
                    raise InputError(
                        f"the cell in row {row}, column {column} has an error, or a formula that "
                        "was never computed; open the workbook, correct it and save it"
                    )
        area += height * width


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _xlsx_cells(elements: Iterator[Element]) -> Iterator[Cell]:
    row = 0
    for element in (element for element in elements if _local(element.tag) == "row"):
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            place = re.fullmatch(r"([A-Za-z]{1,7})(\d+)", cell.get("r", ""))
            letters = reversed(place[1].upper()) if place else ()
            column = sum((ord(x) - 64) * 26**i for i, x in enumerate(letters)) or column + 1
            inner = {_local(part.tag): part.text for part in cell}
            uncomputed = "f" in inner and not inner.get("v") and cell.get("t") != "str"
            if inner:
                yield int(place[2]) if place else row, column, uncomputed or cell.get("t") == "e"
        element.clear()


def _ods_cells(elements: Iterator[Element]) -> Iterator[Cell]:
    """The last cell of each run of repeated ones. All the sheets are in one file."""
    row = 0
    for element in elements:
        row *= _local(element.tag) != "table"
        if _local(element.tag) != "table-row":
            continue
        row, column = row + _repeats(element), 0
        for cell in element:
            column += _repeats(cell)
            kinds = [x for key, x in cell.attrib.items() if _local(key) == "value-type"]
            formula = any(_local(key) == "formula" for key in cell.attrib)
            if kinds or formula or len(cell):
                yield row, column, "error" in kinds or (formula and not kinds and not len(cell))
        element.clear()


def _repeats(element: Element) -> int:
    return next((int(x) for key, x in element.attrib.items() if key.endswith("-repeated")), 1)
