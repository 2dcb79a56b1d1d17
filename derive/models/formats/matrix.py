"""Reading a matrix of rates. Row i has the rates out of state i, and any diagonal is checked."""

from collections.abc import Sequence
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, join
from derive.models.builder import GraphBuilder, ModelBuilder
from derive.models.rates import Value, as_term, formula

Cells = Sequence[tuple[int | None, Sequence[str | Term]]]  # each row's line, and its cells
_ROUNDING = Fraction(1, 10**12)  # the relative error allowed in a floating-point diagonal


def value_of(builder: ModelBuilder, cell: str | Term) -> Value:
    term = formula(cell) if isinstance(cell, str) else cell
    return builder.settings.value(builder.settings.notice(term), {})


def draw_matrix(
    builder: ModelBuilder, drawing: GraphBuilder, states: Sequence[str], cells: Cells
) -> None:
    known: dict[str | Term, Value] = {"": Fraction(0)}
    rows: list[dict[int, Value]] = []
    for name, (line, row) in zip(states, cells, strict=True):
        drawing.state(name, line)
        for j in (j for j, cell in enumerate(row) if cell not in known):
            with builder.at(line, f"in the row {name}, column {states[j]}: "):
                known[row[j]] = value_of(builder, row[j])
        rows.append({j: known[cell] for j, cell in enumerate(row) if cell and known[cell] != 0})
    with builder.at(cells[0][0]):
        wrong = [
            i for i, row in enumerate(rows) if i in row and not _sums_to_zero(list(row.values()))
        ]
        if wrong and all(_sums_to_zero([r[j] for r in rows if j in r]) for j in range(len(rows))):
            raise InputError(
                "the matrix is transposed: its columns add up to zero, and its rows do not; "
                "each row must contain the rates out of one state"
            )
        if wrong and all(_sums_to_zero([*row.values(), Fraction(-1)]) for row in rows):
            raise InputError("the rows add up to 1: these are probabilities, but rates are needed")
    for i, (name, (line, _)) in enumerate(zip(states, cells, strict=True)):
        with builder.at(line):
            for j in sorted(rows[i].keys() - {i}):
                drawing.arrow(name, states[j], rows[i][j], line)
            if i in wrong:
                raise InputError(
                    f"the diagonal entry of the row {name} is not minus the sum of its other rates"
                    f"{_expected(rows[i], i)}; correct it, or leave it empty"
                )


def _sums_to_zero(values: Sequence[Value]) -> bool:
    numbers = [value for value in values if isinstance(value, Fraction)]
    if len(numbers) == len(values):
        return not numbers or abs(sum(numbers, Fraction(0))) <= _ROUNDING * max(
            abs(x) for x in numbers
        )
    return not NormalForm(lambda _: False).of([join("add", map(as_term, values))])[0]


def _expected(row: dict[int, Value], diagonal: int) -> str:
    others = [value for j, value in row.items() if j != diagonal]
    total = sum(value for value in others if isinstance(value, Fraction))
    plain = all(isinstance(value, Fraction) for value in others) and total < 10**300
    return f", which is {float(total):.12g}" if plain else ""
