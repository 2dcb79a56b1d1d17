"""Ways of writing that the kernel has no operator for: dots, sums over sets, matrices, integrals.

Each is a call of a `Form`, so that it can stand anywhere in a term. Such terms are only printed.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import ceil

from derive.kernel.terms import ONE, Term, variable
from derive.render.formulas.latex import Form, Printer, large_operator
from derive.render.formulas.line_breaking import (
    SCRIPT_SIZE,
    TALL,
    Piece,
    Pieces,
    bracketed,
    stacked,
    tex,
    width,
)
from derive.render.formulas.symbols import mentions

Write = Callable[[Printer, Sequence[Term], bool], Pieces]
_COLUMN_GAP = 1.0  # ems


@cache
def _form(write: Write, arity: int) -> Form:
    parameters = tuple(variable(f"x_{i}") for i in range(arity))
    open_ended = write in (_sum, _integral)
    return Form(write.__name__, parameters, False, arity, write, open_ended)


def _made(write: Write, *args: Term) -> Term:
    return _form(write, len(args))(*args)


def kind_of(term: Term) -> str:
    """The name of the function here that made a term, or "" if none did."""
    return term.label.name.lstrip("_") if isinstance(term.label, Form) else ""


def _dots(*_: object) -> Pieces:
    return [Piece(r"\dots", 1.35)]


def _infinity(*_: object) -> Pieces:
    return [Piece(r"\infty", 1)]


def indexed(letter: Term, place: Term) -> Term:
    """One of a varying number of indices, such as i_{k-1}."""
    return _made(_indexed, letter, place)


def _indexed(printer: Printer, args: Sequence[Term], _: bool) -> Pieces:
    letter, place = (printer.pieces(arg, True) for arg in args)
    return [Piece(f"{tex(letter)}_{{{tex(place)}}}", width(letter) + SCRIPT_SIZE * width(place))]


def sum_over(body: Term, index: Term, first: Term, last: Term, *conditions: Term) -> Term:
    """A sum over those values of the index at which the conditions, which are 0 or 1, are 1."""
    return _made(_sum, body, index, first, last, *conditions)


def sets_of(printer: Printer, conditions: Sequence[Term]) -> list[str]:
    """The names of those conditions that are shown as membership of a set."""
    names = (condition.label.name for condition in conditions)
    return [name for name in names if mentions(printer.symbol(name), r"\in")]


def _sum(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    """If a condition names a set, the limits are left out."""
    body, index, first, last, *conditions = args
    below = [printer.condition(condition, True) for condition in conditions]
    if sets_of(printer, conditions):
        return printer.applied(large_operator(r"\sum", below, [], small), body, small)
    start = [*printer.pieces(index, True), Piece("=", 0.78), *printer.pieces(first, True)]
    operator = large_operator(r"\sum", [start, *below], printer.pieces(last, True), small)
    return printer.applied(operator, body, small)


def group(term: Term) -> Term:
    """A term in brackets."""
    return _made(_group, term)


def _group(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    return bracketed(printer.pieces(args[0], small), small)


def integral(body: Term, var: Term, low: Term, high: Term) -> Term:
    return _made(_integral, body, var, low, high)


def _integral(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    var, low, high = (printer.pieces(arg, True) for arg in args[1:])
    size = 1.2 + SCRIPT_SIZE * max(width(low), width(high))
    sign = Piece(rf"\int_{{{tex(low)}}}^{{{tex(high)}}}", size, TALL * (not small))
    return [*printer.applied(sign, args[0], small), Piece(r"\,d", 0.7), *var]


def transposed(term: Term) -> Term:
    return _made(_transposed, term)


def _transposed(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    return [*printer.base(args[0], small), Piece("^{T}", 0.65)]


def row(*cells: Term) -> Term:
    return _made(_row, *cells)


def _row(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    """A row that is not aligned with the others, because it has runs of equal entries."""
    found: Pieces = []
    for cell in args:
        found += [Piece(r"\;", 0.28)] * bool(found) + printer.pieces(cell, small)
    return found


def run(value: Term, length: Term) -> Term:
    """Equal entries side by side in a row."""
    return value if length == ONE else _made(_run, value, length)


def _run(printer: Printer, args: Sequence[Term], small: bool) -> Pieces:
    value, length = printer.pieces(args[0], small), printer.pieces(args[1], True)
    size = max(2 * width(value) + 1.6, SCRIPT_SIZE * width(length)) + 0.35
    return [Piece(rf"\overbrace{{{tex(value)} \dots {tex(value)}}}^{{{tex(length)}}}", size, TALL)]


def matrix(rows: Sequence[Term]) -> Term:
    """Each of the rows is a `row`, or dots."""
    return _made(_matrix, *rows)


def _matrix(printer: Printer, rows: Sequence[Term], _: bool) -> Pieces:
    """A matrix that is too wide is cut between its columns, and continues on the next line."""
    ragged = any(kind_of(cell) == "run" for each in rows for cell in each.args) or DOTS in rows
    cells = [[printer.pieces(x) for x in ([each] if ragged else each.args)] for each in rows]
    sizes = [max(map(width, column)) + _COLUMN_GAP for column in zip(*cells, strict=True)]
    room = printer.line - 4
    even = sum(sizes) / ceil(sum(sizes) / room)  # so that no block has just a column or two
    blocks = [list[int]()]
    for column, size in enumerate(sizes):
        used = sum(sizes[j] for j in blocks[-1])
        if used and (used + size > room or used >= even):
            blocks.append([])
        blocks[-1].append(column)
    found: Pieces = []
    for columns in blocks:
        left = "(" if columns is blocks[0] else "."
        right = ")" if columns is blocks[-1] else "."
        body = stacked([" & ".join(tex(each[j]) for j in columns) for each in cells])
        array = rf"\begin{{array}}{{{'c' * len(columns)}}} {body} \end{{array}}"
        size = sum(sizes[j] for j in columns) + 0.2 + 0.75 * len((left + right).strip("."))
        found.append(Piece(rf"\left{left}{array}\right{right}", size, TALL, 0 if found else None))
    return found


DOTS, INFINITY = _made(_dots), _made(_infinity)
