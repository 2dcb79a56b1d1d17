"""The reader of CSV and TSV files: a matrix of rates, or a list of from, to and rate."""

import csv
import re
from collections.abc import Sequence
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.terms import Term
from derive.language.source import Source
from derive.models.builder import GraphBuilder, ModelBuilder
from derive.models.formats.matrix import Cells, draw_matrix, value_of
from derive.suggestions import choices

Row = tuple[int, list[str]]  # a line's number, and its cells

_COLUMNS = {
    "from": "from source src origin start i из от откуда исходное начало",
    "to": "to target dst dest destination end j в к куда конечное конец",
    "rate": "rate rates intensity weight value q интенсивность значение вес",
}
_ROLES = {word: role for role, words in _COLUMNS.items() for word in words.split()}
_TIME = re.compile(r"(?i)\b(?:mt[bt][fr]|duration|(?<!per )time|время|наработка)\b")
_NOTHING = ("", "-", "–", "—", "−", ".", "*", "×")


def draw_table(source: Source, builder: ModelBuilder) -> GraphBuilder:
    rows, drawing = _rows(source, builder), GraphBuilder(builder)
    if not rows:
        raise InputError("the file contains no table", source.name)
    with builder.at(rows[0][0]):
        _require_rates(rows[0][1])
    if columns := _header(rows[0][1]):
        _draw_list(builder, drawing, rows[1:], columns)
    elif matrix := _matrix(builder, rows):
        draw_matrix(builder, drawing, *matrix)
    elif len(rows[0][1]) == 3:
        body = rows[1:] if rows[1:] and _is_heading(rows) else rows
        _draw_list(builder, drawing, body, (0, 1, 2))
    else:
        raise InputError(
            f"{len(rows)} rows of {len(rows[0][1])} columns are neither a square matrix of rates "
            "nor a list of from, to and rate",
            source.name,
            rows[0][0],
        )
    if not drawing.numbers:
        raise InputError("the table has no arrows", source.name)
    return drawing


def _rows(source: Source, builder: ModelBuilder) -> list[Row]:
    """The rows of the table, padded to one length, without title, comments or empty margins."""
    lines = source.text.split("\n")
    stated = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)
    lines = [
        "" if re.match(r'\s*"?(?:#\s|#$|sep=)', line, re.IGNORECASE) else line for line in lines
    ]
    separator = stated[1] if stated else _separator(lines)
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", source.name, reader.line_num) from None
    if separator == ";":  # commas are then decimal, so 1,250 means 1.25
        rows = [(n, [re.sub(r"^([-−]?\d+),(?=\d+$)", r"\1.", c) for c in row]) for n, row in rows]
    blank = [row for row in rows if len(row[1]) > 1 and not any(row[1])]
    rows = [row for row in rows if any(row[1])]
    while rows[1:] and _is_title(rows[0][1], rows[1][1]):
        builder.title = builder.title or " ".join(filter(None, rows[0][1]))
        rows.pop(0)
    # In a matrix without names, an empty row or column still belongs to a state.
    bare = sorted([*rows, *(row for row in blank if rows and row[0] > rows[0][0])])
    square = {len(cells) for _, cells in bare} == {len(bare)} and not _is_indented(rows)
    if square and all(_is_diagonal(row[i]) for i, (_, row) in enumerate(bare)):
        return bare
    width = max((len(cells) for _, cells in rows), default=0)
    rows = [(n, cells + [""] * (width - len(cells))) for n, cells in rows]
    used = [j for j in range(width) if any(cells[j] for _, cells in rows)] or [0]
    return [(n, cells[used[0] : used[-1] + 1]) for n, cells in rows]


def _is_indented(rows: list[Row]) -> bool:
    """Whether the first column is empty, and a row of names is above rows of numbers."""
    head, *body = (cells for _, cells in rows)
    numbers = bool(body) and not any(_is_label(cell) for cells in body for cell in cells)
    return numbers and not any(cells[0] for _, cells in rows) and all(map(_is_label, head[1:]))


def _separator(lines: Sequence[str]) -> str:
    """The separator that most lines have. A comma is tried last, since it may be a decimal one."""
    bare = [re.sub(r'"[^"]*"', '"', line) for line in lines if line.strip(" ")][:200]
    counts = {s: sum(s in line for line in bare) for s in "\t;|,"}
    return next((s for s, count in counts.items() if count and 2 * count >= len(bare)), " ")


def _is_title(cells: list[str], following: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) == 1:
        return _is_label(filled[0]) and (cells[0] != "" or " " in filled[0])
    return len(cells) < len(following) and any(" " in cell and _is_label(cell) for cell in filled)


def _is_label(cell: str) -> bool:
    return bool(re.search(r"[^\W\deE]|^[eE]", cell))


def _role(cell: str) -> str | None:
    return next((_ROLES[w] for w in re.findall(r"[^\W_]+", cell.lower()) if w in _ROLES), None)


def _require_rates(heading: list[str]) -> None:
    """Refuse a heading that shows a transposed matrix, two rate columns, or times for rates."""
    roles = list(map(_role, heading))
    if re.fullmatch(r"(?i)(?:to|в|куда)\s*[/\\]\s*(?:from|из|откуда)", heading[0]):
        raise InputError(
            f"the corner cell {heading[0]} says that the matrix is transposed; "
            "each row must contain the rates out of one state"
        )
    if "from" not in roles or "to" not in roles:
        return
    rates = [cell for cell, role in zip(heading, roles, strict=True) if role == "rate"]
    if sum(bool(re.search("(?i)rate|интенсив", cell)) for cell in rates) > 1:
        raise InputError(f"{rates[0]} and {rates[1]} are both rates; write one row for each arrow")
    for cell in (cell for cell in heading if not rates and _TIME.search(cell)):
        raise InputError(f"{cell} is a time, but rates are needed; use rate = 1/(mean time)")


def _header(cells: list[str]) -> tuple[int, int, int] | None:
    roles = list(map(_role, cells))
    if all(role in roles for role in _COLUMNS):
        source, target, rate = map(roles.index, _COLUMNS)
        return source, target, rate
    return None


def _is_heading(rows: list[Row]) -> bool:
    """Whether the first row of a list consists of words that are not the names of states."""
    first, states = rows[0][1], {cell for _, cells in rows[1:] for cell in cells[:2]}
    return all(map(_is_label, first)) and states.isdisjoint(first)


def _draw_list(
    builder: ModelBuilder, drawing: GraphBuilder, rows: list[Row], columns: Sequence[int]
) -> None:
    known: dict[str, Fraction | Term] = {}
    width = max(columns) + 1
    for line, cells in rows:
        source, target, rate = (cells[j] for j in columns)
        with builder.at(line):
            if not (source and target and rate):
                raise InputError("each row needs three values: from, to and rate")
            if (
                re.fullmatch(r"\d+", rate)
                and columns[2] + 1 == width < len(cells)
                and re.fullmatch(r"\d+(?:[eE]-?\d+)?", cells[width])
            ):
                raise InputError(
                    f"is {rate},{cells[width]} one number? Put it in quotes, or use a decimal point"
                )
            if rate not in known:
                known[rate] = value_of(builder, rate)
            if source != target or not rate.startswith(("-", "−")):  # skip diagonal entries
                drawing.arrow(source, target, known[rate], line)


def _matrix(builder: ModelBuilder, rows: list[Row]) -> tuple[list[str], Cells] | None:
    """The states and the cells, if the table has the shape of a matrix."""
    head, sides = rows[0][1], [cells[0] for _, cells in rows]
    height, width = len(rows), len(head)
    if width > 2 and not head[-1] and head[:-1] == sides[1:]:  # the corner cell is missing
        rows = [(rows[0][0], ["", *head[:-1]]), *rows[1:]]
    if width > 2 and _labelled_twice(rows):
        return _by_name(builder, rows)
    layouts = {
        width: ([str(i) for i in range(width)], rows),
        width + 1: (head, rows[1:]),
        width - 1: (sides, [(line, cells[1:]) for line, cells in rows]),
    }
    if height not in layouts or len(layouts[height][0]) < 2:
        return None
    states, cells = layouts[height]
    if width == 3 and not all(_is_diagonal(row[i]) for i, (_, row) in enumerate(cells)):
        return None  # it can be read as a list
    if not all(states) or len(set(states)) < len(states):
        raise InputError("a state name is empty or repeated", builder.name, rows[0][0])
    return states, [(line, ["" if c in _NOTHING else c for c in row]) for line, row in cells]


def _is_diagonal(cell: str) -> bool:
    return cell in _NOTHING or bool(
        re.fullmatch(r"0*[.,]?0*(?:[eE].*)?|[-−–(].*", cell) and not cell[0].isalpha()
    )


def _labelled_twice(rows: list[Row]) -> bool:
    """Whether the first row and the first column name the same states, allowing a few mistakes."""
    (corner, *head), sides = rows[0][1], [cells[0] for _, cells in rows[1:]]
    named = [name.casefold() for name in head]
    shared = len(set(named) & {name.casefold() for name in sides} - {""})
    if not all(head) or len(set(named)) < len(named) or 2 * shared < len(head):
        return False
    if not any(map(_is_label, head)):  # numbers, which may also be the rates of a bare matrix
        counted = head == [str(i + (head[0] == "1")) for i in range(len(head))]
        return head == sides and (_is_label(corner) or (not corner and (counted or "0" in head)))
    if len(head) == 2 and corner:  # this may also be a list of three arrows
        return shared == 2 and len(sides) == 2 and not set(head) & {rows[1][1][1], rows[2][1][1]}
    return not _is_diagonal(corner) or not corner


def _by_name(builder: ModelBuilder, rows: list[Row]) -> tuple[list[str], Cells]:
    """Match the rows to the columns by name, so that the rows can be in any order."""
    (first, (_, *states)), found = rows[0], {}
    places = {name.casefold(): i for i, name in enumerate(states)}
    for line, (name, *cells) in rows[1:]:
        with builder.at(line):
            if name.casefold() not in places:
                raise InputError(f"no column is named {name}; {choices(name, states)}")
            if places[name.casefold()] in found:
                raise InputError(f"there are two rows for {name}")
            found[places[name.casefold()]] = line, ["" if c in _NOTHING else c for c in cells]
    for name in (name for i, name in enumerate(states) if i not in found):
        raise InputError(
            f"the column {name} has no row; add one, even if it is empty", builder.name, first
        )
    return states, [found[i] for i in range(len(states))]
