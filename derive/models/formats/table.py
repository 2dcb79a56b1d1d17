"""Telling a matrix of rates from a list of arrows, and reading either.

A table that could be both, or that is neither, is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from derive.errors import InputError
from derive.models.builder import ModelBuilder
from derive.models.formats.arrow_list import cell_number, draw_list, is_list, unheaded_columns
from derive.models.formats.grid import NOTHING, Grid, Row, is_diagonal, is_label
from derive.models.formats.headings import columns_of, common_unit, is_heading, require_rates, role
from derive.models.formats.margins import without_list_margins, without_margins
from derive.models.formats.matrix import Cells, draw_matrix
from derive.models.graph_builder import GraphBuilder
from derive.suggestions import LISTED, choices, listing

_HEADING = "; if the rows are arrows, add the heading from,to,rate"
_TRANSPOSED = "the matrix is transposed; each row must contain the rates out of one state"


def draw_table(grid: Grid, builder: ModelBuilder) -> GraphBuilder:
    rows, drawing = grid.rows, GraphBuilder(builder)
    if not rows:
        raise InputError("the file contains no table", builder.name)
    if grid.states is None and _has_two_headings(rows):
        builder.left_out_lines({rows[0][0]: " ".join(rows[0][1])})
        rows = rows[1:]
    with builder.at(rows[0][0]):
        if grid.states is None and is_heading(rows):
            rows = without_list_margins(builder, rows)
            draw_list(builder, drawing, rows[1:], columns_of(builder, rows))
        else:
            _draw_unheaded(builder, drawing, replace(grid, rows=rows))
    if not drawing.numbers:
        raise InputError("the table has no arrows", builder.name)
    return drawing


def _has_two_headings(rows: list[Row]) -> bool:
    """Whether the first row only has words that span the columns of the real heading."""
    words = [cell for cell in rows[0][1] if cell]
    spanning = 1 < len(words) < len(rows[0][1]) and all(map(is_label, words)) and len(rows) > 2
    return spanning and (is_heading(rows[1:]) or (all(rows[1][1]) and _labelled_twice(rows[1:])))


def _draw_unheaded(builder: ModelBuilder, drawing: GraphBuilder, grid: Grid) -> None:
    rows, named = grid.rows, grid.states
    rows = without_margins(builder, _without_banners(rows)) if named is None else rows
    matrix, certain = _matrix(builder, rows) if named is None else ((named, rows), True)
    headed, width = bool(rows[1:]) and _is_other_heading(rows), len(rows[0][1])
    if not certain and is_list(rows[headed:], bool(matrix)):
        columns = columns_of(builder, rows) if headed else unheaded_columns(builder, rows)
        draw_list(builder, drawing, rows[headed:], columns)
        return
    if not matrix or not len(matrix[0]) == len(matrix[1]) == len(matrix[1][0][1]):
        raise InputError(
            f"{len(rows)} rows of {width} columns are neither a square matrix of rates "
            f"nor a list of from, to and rate{_HEADING * (width > 2 and named is None)}"
        )
    (states, cells), unit = matrix, ""
    if not all(states) or len(set(states)) < len(states):
        raise InputError("a state name is empty or repeated" + _HEADING * (not certain))
    if len(rows) != width:
        _check_numbered(builder, states, rows[0][0])
    elif len(states) < width:
        unit = _corner_unit(builder, rows[0][1][0] * bool(rows[0][1][-1]), rows[0][0])
    elif named is None:
        _check_unnamed(builder, rows)
    builder.read_as("a {0}×{0} rate matrix, rows are from, columns are to", len(states))
    cells = [(n, ["" if cell in NOTHING else cell for cell in row]) for n, row in cells]
    draw_matrix(builder, drawing, states, cells, _HEADING * (not certain and width == 3), unit)
    for line in [line for line, _ in cells if line in grid.short][:LISTED]:
        builder.warn(line, "this row is short; the cells at its end are taken to be empty")


def _without_banners(rows: list[Row]) -> list[Row]:
    """Without the word To above the names of the columns, and From beside those of the rows."""
    above = [cell for cell in rows[0][1] if cell]
    if len(above) != 1 or rows[0][1][0] or len(rows) < 4 or role(above[0]) not in ("from", "to"):
        return rows
    if role(above[0]) == "from":
        raise InputError(_TRANSPOSED)
    beside = [role(cells[0]) for _, cells in rows[1:] if cells[0]] == ["from"]
    return [(n, cells[beside and not rows[1][1][0] :]) for n, cells in rows[1:]]


def _corner_unit(builder: ModelBuilder, corner: str, line: int) -> str:
    """The corner cell is the heading of the whole matrix."""
    ends = [
        own for word in re.findall(r"[^\W\d_]+", corner) if (own := role(word)) in ("from", "to")
    ]
    pointed = re.search(r"(?i)to\s*↓|from\s*→\s*$", corner)
    if pointed or (ends == ["to", "from"] and not re.search("[↓→]", corner)):
        raise InputError(f"the corner cell {corner} says that {_TRANSPOSED}")
    if len(corner) > 2 and len(ends) < 2 and role(corner) != "rate":
        require_rates(corner)
    return common_unit(builder, corner, line)


def _check_unnamed(builder: ModelBuilder, rows: list[Row]) -> None:
    """Whether the first row and column are names after all, which do not match each other."""
    (line, (corner, *head)), sides = rows[0], [cells[0] for _, cells in rows[1:]]
    inner = [cell for _, cells in rows[1:] for cell in cells[1:] if cell not in ("0", *NOTHING)]

    def are_names(cells: list[str]) -> bool:
        return _are_counted(cells) or all(re.fullmatch(r"[^\W\d][\w ]*", cell) for cell in cells)

    if (
        corner
        or len(head) < 2
        or not inner
        or not (head == sides or are_names(head) or are_names(sides))
    ):
        return
    if (
        are_names(head)
        and are_names(sides)
        and any(map(is_label, head + sides))
        and not any(map(is_label, inner))
    ):
        raise InputError(
            f"the columns are named {listing(head)}, but the rows {listing(sides)}; "
            "use the same names, or fill the corner cell with 0 if these are rates"
        )
    builder.warn(
        line,
        "the first row and column are read as rates; if they name the states, "
        "use the same names in both, and put a word in the corner cell",
    )


def _check_numbered(builder: ModelBuilder, states: list[str], line: int) -> None:
    """Names that look like rates show that a matrix has lost or gained a row or a column."""
    numbers = [x for x in map(cell_number, states) if x is not None]
    if _are_counted(states):
        return
    if any(0 < x < 1 for x in numbers) or any(re.match("[-−].", state) for state in states):
        raise InputError("this is not a square matrix of rates" + _HEADING * (len(states) < 4))
    if len(numbers) == len(states):
        builder.warn(line, f"the numbers {listing(states)} are read as the names of the states")


def _are_counted(cells: Sequence[str]) -> bool:
    """Whether they are whole numbers that count up or down."""
    whole = all(re.fullmatch(r"-?\d{1,9}", cell) for cell in cells)
    return whole and {int(b) - int(a) for a, b in pairwise(cells)} in ({1}, {-1})


def _is_other_heading(rows: list[Row]) -> bool:
    """Whether the first row of a list consists of words that are not the names of states."""
    first, states = rows[0][1], {cell for _, cells in rows[1:] for cell in cells[:2]}
    return all(map(is_label, first)) and states.isdisjoint(first)


def _matrix(builder: ModelBuilder, rows: list[Row]) -> tuple[tuple[list[str], Cells] | None, bool]:
    """The states and the cells, if the table has a matrix's shape, and whether it surely is one."""
    head, sides = rows[0][1], [cells[0] for _, cells in rows]
    height, width = len(rows), len(head)
    if width > 2 and not head[-1] and _names(head[:-1]) == _names(sides[1:]):  # no corner cell
        rows = [
            (rows[0][0], ["", *_names(head[:-1])]),
            *((n, [*_names(x[:1]), *x[1:]]) for n, x in rows[1:]),
        ]
    if width > 2 and _labelled_twice(rows):
        return _by_name(builder, rows), True
    layouts = {
        width: ([str(i) for i in range(width)], rows),
        width + 1: (head, rows[1:]),
        width - 1: (sides, [(line, cells[1:]) for line, cells in rows]),
    }
    if height not in layouts or len(layouts[height][0]) < 2:
        return None, False
    states, cells = layouts[height]
    return (states, cells), width < 3 or all(
        is_diagonal(row[i]) for i, (_, row) in enumerate(cells)
    )


def _names(cells: Sequence[str]) -> list[str]:
    """Without the marks of R, which prints the row 1 as `[1,]` and the column 1 as `[,1]`."""
    return [re.sub(r"^\[,?(\d+),?\]$", r"\1", cell) if "," in cell else cell for cell in cells]


def _labelled_twice(rows: list[Row]) -> bool:
    """Whether the first row and the first column name the same states, allowing a few mistakes."""
    (corner, *head), sides = rows[0][1], [cells[0] for _, cells in rows[1:]]
    named = [name.casefold() for name in head]
    shared = len(set(named) & {name.casefold() for name in sides} - {""})
    if not all(head) or len(set(named)) < len(named) or 2 * shared < len(head):
        return False
    if not any(map(is_label, head)):  # numbers, which may also be the rates of a bare matrix
        counted = _are_counted(head) and "1" in head
        alike = head == sides or (
            counted and set(sides) <= set(head) and (len(head) > 2 or not corner)
        )
        return alike and (
            is_label(corner)
            or (not corner and (counted or any(re.fullmatch(r"0\d*", name) for name in head)))
        )
    if len(head) == 2 and corner:  # this may also be a list of three arrows
        return shared == 2 and len(sides) == 2 and not set(head) & {rows[1][1][1], rows[2][1][1]}
    return not is_diagonal(corner) or not corner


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
            found[places[name.casefold()]] = line, cells
    for name in (name for i, name in enumerate(states) if i not in found):
        raise InputError(
            f"the column {name} has no row; add one, even if it is empty", builder.name, first
        )
    return states, [found[i] for i in range(len(states))]
