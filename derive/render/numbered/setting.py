"""A numbered formula as lines of LaTeX."""

from collections.abc import Sequence
from dataclasses import replace

from derive.render.formulas import displays
from derive.render.formulas.displays import VERTICAL_DOTS, Calculation, Line, joined, punctuated
from derive.render.formulas.latex import Printer, separator
from derive.render.formulas.line_breaking import TALL, Piece, Pieces, tex, width
from derive.render.numbered.formula import Arranged, Clause, Notation

_BRACE = 1.1  # the width of a system's brace
_GAP = 1.5  # between the statements of one line


def with_notation(printer: Printer, notation: Notation) -> Printer:
    return replace(printer, symbols=notation.symbols, derivative=notation.derivative)


def lines_of(printer: Printer, formula: Arranged, room: float, end: str = "") -> list[Line]:
    """The lines of a formula, with `end` as its punctuation. A system counts as one line."""
    room -= _BRACE * formula.system
    printer = replace(with_notation(printer, formula.notation), line=room)
    rows = [[_calculation(printer, x) if x else None for x in row] for row in formula.rows]
    written = [tex(joined(*each)) for row in rows for each in row if each]
    ranged = any(clause.families for row in formula.rows for clause in row if clause)
    mark = ";" if formula.system or (ranged and written[1:]) else separator(written)
    if not formula.system and all(len(row) == 1 for row in rows):
        found = displays.aligned([row[0] for row in rows], room, mark)
    else:
        found, indented = [], len(rows) > 1 and not formula.system  # to tell the rows apart
        for row in rows:
            if found and found[-1] != VERTICAL_DOTS:
                found[-1] = punctuated(found[-1], mark)
            found += [VERTICAL_DOTS] if row == [None] else _flowed(row, room, mark, indented)
    found[-1] = punctuated(found[-1], end)
    if not formula.system:
        return found
    braced = rf"\left\{{{displays.boxed(found, always=True)}\right."
    return [Line(braced, max(line.size for line in found) + _BRACE)]


def _calculation(printer: Printer, clause: Clause) -> Calculation:
    left, steps = displays.calculation(printer, clause.steps)
    if clause.brace and (size := width(whole := joined(left, steps))) < printer.line - 0.3:
        below = tex(printer.pieces(clause.brace, True))
        left, steps = [], [[Piece(rf"\underbrace{{{tex(whole)}}}_{{{below}}}", size, TALL)]]
    elif clause.brace:  # a brace cannot be broken, so its label follows in brackets
        label = printer.pieces(clause.brace)
        steps[-1] += [Piece(r"\quad (", 1.4, depth=1), *label, Piece(")", 0.4)]
    notes = [printer.index_range(f.first, f.index, f.last) for f in clause.families]
    for i, note in enumerate(notes + [printer.pieces(proviso) for proviso in clause.provisos]):
        inner = [p if p.depth is None else replace(p, depth=p.depth + 3) for p in note]
        steps[-1] += [Piece(";" if i else ",", 0.45), Piece(r"\quad ", 1, depth=0), *inner]
    return left, steps


def _flowed(
    row: Sequence[Calculation | None], room: float, mark: str, indented: bool
) -> list[Line]:
    """Statements side by side, as far as they fit. A long one gets lines of its own."""
    found: list[Line] = []
    open_line = False
    for each in row:
        pieces: Pieces = joined(*each) if each else [Piece(r"\dots", 1.35)]
        size = width(pieces)
        if open_line and found[-1].size + _GAP + size + 0.3 < room:
            found[-1] = Line(
                rf"{found[-1].right}{mark} \quad {tex(pieces)}", found[-1].size + _GAP + size
            )
            continue
        if found:
            found[-1] = punctuated(found[-1], mark)
        own = displays.broken(pieces, room, indent=int(indented and bool(found)))
        found, open_line = found + own, len(own) == 1
    return found
