"""A table that lists arrows, one in each row."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.graph import reach
from derive.language.tokens import canonical
from derive.language.tokens import value_of as number_in
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import NOTHING, Row, is_label
from derive.models.formats.headings import LIST, Columns
from derive.models.formats.matrix import value_of
from derive.models.graph_builder import GraphBuilder
from derive.models.rate_sums import sums_to_zero
from derive.models.settings import Value
from derive.models.units import rate_unit, time_unit
from derive.names import GREEK

_CORNER = re.compile(r"(?i)(?:from|из|откуда)\s*[/\\]\s*(?:to|в|куда)|states?|состояни[ея]")


def cell_number(cell: str) -> Fraction | None:
    with suppress(ValueError, ZeroDivisionError):
        return number_in(cell) if len(cell) < 50 and not re.search(r"[eEеЕ].?\d{4}", cell) else None
    return None


def is_list(rows: list[Row], like_a_matrix: bool) -> bool:
    """Whether rows without a heading are surely arrows. One that is square needs more evidence."""
    if len(rows[0][1]) < 3:
        return False
    pairs, rates = [cells[:2] for _, cells in rows], [cells[2] for _, cells in rows]
    ends = {cell for pair in pairs for cell in pair}
    extra = {cell for _, cells in rows for cell in cells[3:] if cell}
    swapped = all(is_label(rate) and rate in ends for rate in rates)  # as in rate, from, to
    remarks = all(is_label(cell) and (not cell[0].isdigit() or rate_unit(cell)) for cell in extra)
    if swapped or not remarks or _CORNER.fullmatch(pairs[0][0]) or ends & set(NOTHING[1:]):
        return False
    if extra and like_a_matrix and not all(map(is_label, ends)):
        return False
    numbers = [x for x in map(cell_number, ends) if x is not None]
    odd = any(x < 0 or x.denominator > 1 for x in numbers) or any(x[:1] in ("-", "−") for x in ends)
    if not like_a_matrix:
        like_rates = any(x < 0 and x.denominator > 1 for x in numbers) or "0" in rates
        return not odd or (len(rows) > 1 and _is_connected(pairs) and not like_rates)
    if odd or not all(ends) or not all(rates):
        return False
    if all(map(is_label, ends)):
        plain = not any(re.search(r"[*+(]|\d-|-\d", end) for end in ends)
        return all(map(cell_number, rates)) or (
            _is_connected(pairs) and (plain or "0" not in rates)
        )
    loops = any(a == b and rate[0] not in "-−" for (a, b), rate in zip(pairs, rates, strict=True))
    zero = any(cell_number(rate) == 0 for rate in rates)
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
    values = [[cell_number(cell) or Fraction(0) for cell in cells] for _, cells in rows]
    if len(values) != 3 or len(values[0]) != 3:
        return False
    return all(sum(row) == 100 for row in values) or all(
        sum(row) == 2 * row[i] for i, row in enumerate(values)
    )


def unheaded_columns(builder: ModelBuilder, rows: list[Row]) -> Columns:
    builder.read_as(LIST, 1, 2, 3)
    units = None
    for j in range(3, len(rows[0][1])):
        cells = {row[j] for _, row in rows} - {""}
        if j == 3 and any(rate_unit(cell) or time_unit(cell) for cell in cells):
            builder.note("the units are in the column {}", (units := j) + 1)
        elif any(len(x) == 1 or x == "per" or canonical(x) in GREEK.values() for x in cells):
            raise InputError(
                f"the column {j + 1} may belong to the rates; write them without spaces"
            )
        else:
            builder.note("the column {} is left out", j + 1)
    return Columns(0, 1, 2, units)


def draw_list(
    builder: ModelBuilder, drawing: GraphBuilder, rows: list[Row], columns: Columns
) -> None:
    known: dict[tuple[str, str], Value] = {}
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
            unit = _spelt(columns.unit if columns.units is None else cells[columns.units])
            if (rate, unit) not in known:
                known[rate, unit] = value_of(builder, rate, line, unit)
            outflows.setdefault(source, []).append(value := known[rate, unit])
            if source == target and rate.startswith(("-", "−")):
                diagonal[source] = line
            else:
                drawing.arrow(source, target, value, line)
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


def _spelt(unit: str) -> str:
    if unit and not (unit := rate_unit(typed := unit) or time_unit(unit) or ""):
        raise InputError(
            f"the unit {typed} is not known; write one such as per hour, 1/year or FIT"
        )
    return unit
