"""The totals and the remarks that may stand beside a matrix or a list."""

import re
from fractions import Fraction

from derive.language.tokens import value_of
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import NOTHING, Row, is_diagonal, is_label
from derive.models.formats.headings import is_remark
from derive.models.units import rate_unit

_TOTAL = re.compile(
    r"(?i)(?:(?:row|col|column)[ _]?)?(?:totals?|sums?|check)\W*|[Σ∑]|итого\W*|сумма|всего"
)
_NUMBER = re.compile(r"[-+−]?\d{0,30}[.,]?\d{1,30}(?:[eE][-+]?\d{1,3})?")
_TOLERANCE = Fraction(1, 1000)  # totals are often rounded


def without_margins(builder: ModelBuilder, rows: list[Row]) -> list[Row]:
    """Leave out a last row of totals, and last columns of totals or remarks."""
    if square := _without_unnamed_totals(builder, rows):
        return square
    if len(rows) < 2 or len(rows[0][1]) < 3 or _is_whole(rows):
        return rows
    if _ends_in_totals(rows):
        columns = list(map(list, zip(*(cells[1:] for _, cells in rows[1:]), strict=True)))
        _leave_out(builder, "the row {} is left out", rows[-1][1][0], columns, rows[-1][0])
        rows = rows[:-1]
    sides = {cells[0].casefold() for _, cells in rows[1:]}
    while len(head := rows[0][1]) > 2 and head[-1].casefold() not in sides - {""}:
        rest, column = [(n, cells[:-1]) for n, cells in rows], [cells[-1] for _, cells in rows]
        if _TOTAL.fullmatch(head[-1]) and len(head) > 3:
            start = all(is_label(side) or side in head for side in sides)
            lines = [cells[start:] for _, cells in rows[1:]]
            _leave_out(builder, "the column {} is left out", head[-1], lines, rows[0][0])
        elif _are_remarks(column, rest):
            named = head[-1] and (is_remark(head[-1]) or not head[0])
            builder.note("the column {} is left out", f'"{head[-1]}"' if named else len(head))
        else:
            break
        rows = rest
    return rows


def without_list_margins(builder: ModelBuilder, rows: list[Row]) -> list[Row]:
    """Join a row of units to the heading of a list, and leave out a last row of totals."""
    (line, heading), *body = rows
    units = [cell for cell in body[0][1] if cell not in NOTHING] if body else [""]
    if all(map(rate_unit, units)):
        pairs = zip(heading, body.pop(0)[1], strict=True)
        heading = [name if unit in NOTHING else f"{name}, {unit}" for name, unit in pairs]
    words = [cell for cell in body[-1][1] if is_label(cell)] if body else []
    if len(words) == 1 and _TOTAL.fullmatch(words[0]) and "" in body[-1][1][:3]:
        builder.note("the row {} is left out", f'"{words[0]}"')
        body.pop()
    return [(line, heading), *body]


def _without_unnamed_totals(builder: ModelBuilder, rows: list[Row]) -> list[Row] | None:
    """A generator matrix of numbers, if its one extra row or column has the sums of the others."""
    lines, size = [cells for _, cells in rows], min(len(rows), len(rows[0][1]))
    if size < 2 or abs(len(rows) - len(lines[0])) != 1 or not lines[0][0].startswith("-"):
        return None
    square, below = [(n, cells[:size]) for n, cells in rows[:size]], len(rows) > size
    lines = list(map(list, zip(*lines, strict=True))) if below else lines
    numbers = all(_NUMBER.fullmatch(cell) for line in lines for cell in line)
    if not (numbers and _are_totals(lines) and _are_totals([[*x, "0"] for _, x in square])):
        return None
    builder.note("the row {} is left out" if below else "the column {} is left out", size + 1)
    return square


def _is_whole(rows: list[Row]) -> bool:
    """Whether it is a matrix as it stands, with the names on one side."""
    extra = len(rows) - len(rows[0][1])
    body = [cells[extra < 0 :] for _, cells in rows[extra > 0 :]]
    named = all(rows[0][1]) if extra > 0 else all(cells[0] for _, cells in rows)
    return abs(extra) == 1 and named and all(is_diagonal(row[i]) for i, row in enumerate(body))


def _ends_in_totals(rows: list[Row]) -> bool:
    """A name that is also above a column may be a state, as in "total failure"."""
    head, name = rows[0][1], rows[-1][1][0]
    if len(rows) < 4 or not _TOTAL.fullmatch(name) or any(name in x[1:] for _, x in rows[1:]):
        return False
    if name not in head:
        return True
    lines = [cells[1 : head.index(name) + 1] for _, cells in rows[1:-1]]
    zero = all(line[-1] == "0" for line in lines)
    return (zero or not any(is_label(cell) for line in lines for cell in line)) and _are_totals(
        lines
    )


def _are_remarks(column: list[str], rest: list[Row]) -> bool:
    """Whether a column has only words, and what is before it is plainly a matrix."""
    head, size = rest[0][1], len(rest)
    if not any(column) or not all(is_label(cell) for cell in column if cell):
        return False
    top_names, side_names = (
        {name.casefold() for name in names if not _TOTAL.fullmatch(name)}
        for names in (head[1:], (cells[0] for _, cells in rest[1:]))
    )
    if top_names == side_names and size > 2:
        return is_remark(column[0]) or any(re.search(r"\w\w \w\w", cell) for cell in column[1:])
    top = is_remark(column[0]) and bool(column[0])
    width = size - top
    diagonal = [
        cells[i - width]
        for i, (_, cells) in enumerate(rest[top:])
        if width <= len(cells) <= width + 1
    ]
    signed = any(cell[:1] in ("-", "−") and cell not in NOTHING for cell in diagonal)
    wordy = top or any(re.search(r"[^\W\d]{3}", cell) for cell in column)
    return signed and wordy and width > 1 and all(map(is_diagonal, diagonal))


def _are_totals(lines: list[list[str]]) -> bool:
    """Whether the last number of each line is the sum of the others, or of the positive ones."""
    for line in lines:
        if line[-1] in NOTHING or not all(x in NOTHING or _NUMBER.fullmatch(x) for x in line):
            continue
        *values, total = (value_of(cell) for cell in line if cell not in NOTHING)
        allowed = _TOLERANCE * max(map(abs, [*values, total]))
        sums = sum(values), sum(value for value in values if value > 0)
        if all(abs(each - total) > allowed for each in sums):
            return False
    return any(line[-1] not in NOTHING for line in lines)


def _leave_out(
    builder: ModelBuilder, note: str, name: str, lines: list[list[str]], line: int
) -> None:
    builder.note(note, f'"{name}"')
    if not _are_totals(lines):
        builder.warn(line, f"the numbers of {name} are not the sums of the rates")
