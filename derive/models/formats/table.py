"""Telling a matrix of rates from a list of arrows, and reading either.

A table that could be both, or that is neither, is refused.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.graph import reach
from derive.language.tokens import value_of as number_in
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import NOTHING, Grid, Row, is_diagonal, is_label
from derive.models.formats.headings import LIST, Columns, columns_of, is_heading, unit_column
from derive.models.formats.margins import without_margins
from derive.models.formats.matrix import Cells, draw_matrix, value_of
from derive.models.graph_builder import GraphBuilder
from derive.models.rate_sums import sums_to_zero
from derive.models.settings import Value
from derive.models.units import rate_unit, time_unit
from derive.suggestions import LISTED, choices

_HEADING = "; if the rows are arrows, add the heading from,to,rate"


def draw_table(grid: Grid, builder: ModelBuilder) -> GraphBuilder:
    rows, drawing = grid.rows, GraphBuilder(builder)
    if not rows:
        raise InputError("the file contains no table", builder.name)
    with builder.at(rows[0][0]):
        if grid.states is None and is_heading(rows):
            _draw_list(builder, drawing, rows[1:], columns_of(builder, rows))
        else:
            _draw_unheaded(builder, drawing, grid)
    if not drawing.numbers:
        raise InputError("the table has no arrows", builder.name)
    return drawing


def _draw_unheaded(builder: ModelBuilder, drawing: GraphBuilder, grid: Grid) -> None:
    rows, named = grid.rows, grid.states
    if re.fullmatch(r"(?i)(?:to|в|куда)\s*[/\\]\s*(?:from|из|откуда)", corner := rows[0][1][0]):
        raise InputError(
            f"the corner cell {corner} says that the matrix is transposed; "
            "each row must contain the rates out of one state"
        )
    rows = without_margins(builder, rows) if named is None else rows
    matrix, certain = _matrix(builder, rows) if named is None else ((named, rows), True)
    headed = bool(rows[1:]) and _is_other_heading(rows)
    if not certain and _is_list(rows[headed:], bool(matrix)):
        columns = columns_of(builder, rows) if headed else _unheaded_columns(builder, rows)
        _draw_list(builder, drawing, rows[headed:], columns)
    elif matrix and len(matrix[0]) == len(matrix[1]) == len(matrix[1][0][1]):
        states, cells = matrix
        if not all(states) or len(set(states)) < len(states):
            raise InputError("a state name is empty or repeated" + _HEADING * (not certain))
        cells = [(n, ["" if cell in NOTHING else cell for cell in row]) for n, row in cells]
        builder.read_as("a {0}×{0} rate matrix, rows are from, columns are to", len(states))
        draw_matrix(
            builder, drawing, states, cells, _HEADING * (not certain and len(rows[0][1]) == 3)
        )
        for line in [line for line, _ in cells if line in grid.short][:LISTED]:
            builder.warn(line, "this row is short; the cells at its end are taken to be empty")
    else:
        raise InputError(
            f"{len(rows)} rows of {len(rows[0][1])} columns are neither a square matrix of rates "
            f"nor a list of from, to and rate{_HEADING * (len(rows[0][1]) > 2 and named is None)}"
        )


def _is_other_heading(rows: list[Row]) -> bool:
    """Whether the first row of a list consists of words that are not the names of states."""
    first, states = rows[0][1], {cell for _, cells in rows[1:] for cell in cells[:2]}
    return all(map(is_label, first)) and states.isdisjoint(first)


def _number(cell: str) -> Fraction | None:
    with suppress(ValueError, ZeroDivisionError):
        return number_in(cell) if len(cell) < 50 and not re.search(r"[eEеЕ].?\d{4}", cell) else None
    return None


def _is_list(rows: list[Row], like_a_matrix: bool) -> bool:
    """Whether rows without a heading are surely arrows. One that is square needs more evidence."""
    if len(rows[0][1]) < 3:
        return False
    pairs, rates = [cells[:2] for _, cells in rows], [cells[2] for _, cells in rows]
    ends = {cell for pair in pairs for cell in pair}
    extra = {cell for _, cells in rows for cell in cells[3:] if cell}
    swapped = all(is_label(rate) and rate in ends for rate in rates)  # as in rate, from, to
    if (
        swapped
        or not all(map(is_label, extra))
        or (extra and like_a_matrix and not all(map(is_label, ends)))
    ):
        return False
    numbers = [x for x in map(_number, ends) if x is not None]
    odd = any(x < 0 or x.denominator > 1 for x in numbers) or any(x[:1] in ("-", "−") for x in ends)
    if not like_a_matrix:
        return not odd or _is_connected(pairs)
    if odd or not all(ends) or not all(rates):
        return False
    if all(map(is_label, ends)):
        plain = not any(re.search(r"[*+(]|\d-|-\d", end) for end in ends)
        return all(map(_number, rates)) or (_is_connected(pairs) and (plain or "0" not in rates))
    loops = any(a == b and rate[0] not in "-−" for (a, b), rate in zip(pairs, rates, strict=True))
    zero = any(_number(rate) == 0 for rate in rates)
    return not (loops or zero or _has_sums_of_a_matrix(rows)) and _is_connected(pairs)


def _is_connected(pairs: list[list[str]]) -> bool:
    numbers = {name: i for i, name in enumerate({name for pair in pairs for name in pair})}
    edges: dict[int, set[int]] = {i: set() for i in numbers.values()}
    for one, other in pairs:
        edges[numbers[one]].add(numbers[other])
        edges[numbers[other]].add(numbers[one])
    return len(reach(edges, [0])) == len(edges)


def _has_sums_of_a_matrix(rows: list[Row]) -> bool:
    """Whether three rows are percentages, or a generator matrix without its minus signs."""
    values = [[_number(cell) or Fraction(0) for cell in cells] for _, cells in rows]
    if len(values) != 3 or len(values[0]) != 3:
        return False
    return all(sum(row) == 100 for row in values) or all(
        sum(row) == 2 * row[i] for i, row in enumerate(values)
    )


def _unheaded_columns(builder: ModelBuilder, rows: list[Row]) -> Columns:
    others = range(3, len(rows[0][1]))
    units = unit_column(rows, others)
    builder.read_as(LIST, 1, 2, 3)
    for j in others:
        if j != units and any(re.search(r"^(?:per|[-+*/])$", cells[j]) for _, cells in rows):
            raise InputError("a rate with spaces in it must be in quotes")
        builder.note(
            "the units are in the column {}" if j == units else "the column {} is left out", j + 1
        )
    return Columns(0, 1, 2, units)


def _draw_list(
    builder: ModelBuilder, drawing: GraphBuilder, rows: list[Row], columns: Columns
) -> None:
    known: dict[str, Value] = {}
    outflows: dict[str, list[Value]] = {}
    diagonal: dict[str, int] = {}
    for line, cells in rows:
        source, target, rate = (cells[j] for j in (columns.source, columns.target, columns.rate))
        with builder.at(line):
            if not (source and target and rate):
                raise InputError("each row needs three values: from, to and rate")
            for name in (name for name in (source, target) if name.strip(":") in ("=", "->", "→")):
                raise InputError(f"{name} cannot name a state; this line is not understood")
            _require_one_number(rate, cells[columns.rate + 1 :][:1], columns)
            text = _with_unit(rate, columns.unit if columns.units is None else cells[columns.units])
            if text not in known:
                known[text] = value_of(builder, text, line)
            outflows.setdefault(source, []).append(known[text])
            if source == target and rate.startswith(("-", "−")):
                diagonal[source] = line
            else:
                drawing.arrow(source, target, known[text], line)
    for state, line in diagonal.items():
        if not sums_to_zero(outflows[state]):
            cause = f"this diagonal entry is not minus the sum of the rates out of {state}"
            builder.warn(line, f"{cause}; it is left out")


def _require_one_number(rate: str, following: Sequence[str], columns: Columns) -> None:
    """Refuse a decimal comma that has split a number into two cells."""
    last = columns.rate > max(columns.source, columns.target)
    for cell in following if last and rate.isdigit() and not columns.named_after_rate else ():
        if re.fullmatch(r"\d+(?:[eE]-?\d+)?", cell):
            raise InputError(
                f"is {rate},{cell} one number? Put it in quotes, or use a decimal point"
            )


def _with_unit(rate: str, unit: str) -> str:
    if not unit:
        return rate
    if name := time_unit(unit):
        return f"({rate}) {name}"
    if not (spelt := rate_unit(unit)):
        raise InputError(f"the unit {unit} is not known; write one such as per hour, 1/year or FIT")
    return f"({rate}) {spelt}"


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
        counted = head == [str(i + (head[0] == "1")) for i in range(len(head))]
        return head == sides and (is_label(corner) or (not corner and (counted or "0" in head)))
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
