"""Reading a matrix of rates. Row i has the rates out of state i, and any diagonal is checked."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from derive.errors import InputError
from derive.kernel.terms import Term
from derive.models.builder import ModelBuilder
from derive.models.graph_builder import GraphBuilder
from derive.models.rate_sums import sums_to_zero
from derive.models.settings import Value

Cells = Sequence[tuple[int | None, Sequence[str | Term]]]  # each row's line, and its cells


def value_of(builder: ModelBuilder, cell: str | Term, line: int | None, unit: str = "") -> Value:
    """`unit` is that of the cell's row or column. It applies unless the cell has its own."""
    term = builder.formula(cell) if isinstance(cell, str) else builder.settings.notice(cell)
    if unit and not builder.settings.power_of_time(term):
        term *= builder.formula(f"1 {unit}")
        cell = f"{cell} {unit}"
    builder.check_unit(term, -1, line, f"the rate {cell}" if isinstance(cell, str) else "a rate")
    return builder.settings.value(term, {})


def draw_matrix(
    builder: ModelBuilder,
    drawing: GraphBuilder,
    states: Sequence[str],
    cells: Cells,
    hint: str = "",
    unit: str = "",
) -> None:
    """`hint` is added to a message that says that this is not a matrix of rates."""
    known: dict[str | Term, Value] = {"": Fraction(0)}
    rows: list[dict[int, Value]] = []
    for name, (line, row) in zip(states, cells, strict=True):
        drawing.state(name, line)
        for j in (j for j, cell in enumerate(row) if cell not in known):
            with builder.at(line, f"in the row {name}, column {states[j]}: "):
                known[row[j]] = value_of(builder, row[j], line, unit)
        rows.append({j: known[cell] for j, cell in enumerate(row) if cell and known[cell] != 0})
    with builder.at(cells[0][0]):
        wrong = [
            i for i, row in enumerate(rows) if i in row and not sums_to_zero(list(row.values()))
        ]
        columns = [[r[j] for r in rows if j in r] for j in range(len(rows) if wrong else 0)]
        if wrong and all(map(sums_to_zero, columns)):
            raise InputError(
                "the matrix is transposed: its columns add up to zero, and its rows do not; "
                "each row must contain the rates out of one state"
            )
        lines = {"rows": [list(row.values()) for row in rows], "columns": columns} if wrong else {}
        for (kind, each), total in product(lines.items(), (1, 100)):
            if all(sums_to_zero([*line, Fraction(-total)]) for line in each):
                raise InputError(
                    f"the {kind} add up to {total}: these are probabilities, "
                    f"but rates are needed{hint}"
                )
    for i, (name, (line, _)) in enumerate(zip(states, cells, strict=True)):
        with builder.at(line):
            for j in sorted(rows[i].keys() - {i}):
                drawing.arrow(name, states[j], rows[i][j], line)
            if (
                rows[i]
                and cells[i][1][i] == "0"
                and any(j in row for j, row in enumerate(rows[:50]))
            ):
                builder.warn(line, f"the row {name} has 0 on the diagonal, unlike the other rows")
            if i in wrong:
                raise InputError(
                    f"the diagonal entry of the row {name} is not minus the sum of its other rates"
                    f"{_expected(rows[i], i)}; correct it, or leave it empty{hint}"
                )


def _expected(row: dict[int, Value], diagonal: int) -> str:
    others = [value for j, value in row.items() if j != diagonal]
    total = sum(value for value in others if isinstance(value, Fraction))
    plain = all(isinstance(value, Fraction) for value in others) and total < 10**300
    return f", which is {float(total):.12g}" if plain else ""
