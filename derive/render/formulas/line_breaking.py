"""Breaking long formulas into lines, which LaTeX does not do in a display.

A formula is a list of pieces of LaTeX, each with an estimated width. A piece at which a line may
start has a depth: 0 at a relation, 1 at + or -, 2 between factors, and 3 more for each pair of
brackets around it. `lines` prefers the smallest depth, so it breaks at the outermost operators.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

LINE = 40.0  # the width of a display in ems; a text block of 16 cm at 11 pt has 41.5
_BRACKET_SIZES = (("", 0.39), ("big", 0.46), ("Big", 0.6), ("bigg", 0.74))
_NEEDLESS_SPACE = re.compile(r"(\\[a-zA-Z]+) (?=[ _^,)}\\])")  # a space after a command
SCRIPT_SIZE = 0.74  # the width of a subscript or superscript, relative to normal text
TALL = 3  # the height of a stacked fraction or a sum


@dataclass(frozen=True)
class Piece:
    """Text that stays on one line. Widths are estimates for Computer Modern, a little high."""

    tex: str
    width: float
    height: int = 0  # 0 for plain text, 1 or 2 for nested brackets, or TALL
    depth: int | None = None  # None if no line may start here; lower is better
    resume: str = ""  # printed first if a line starts here, such as a multiplication sign


Pieces = list[Piece]


def width(pieces: Iterable[Piece]) -> float:
    return sum(piece.width for piece in pieces)


def height(pieces: Iterable[Piece]) -> int:
    return max((piece.height for piece in pieces), default=0)


def tex(pieces: Iterable[Piece]) -> str:
    return _NEEDLESS_SPACE.sub(r"\1", "".join(piece.tex for piece in pieces).strip())


def stacked(rows: Sequence[str]) -> str:
    """The rows of cases or of a matrix. LaTeX leaves no room between rows that are tall."""
    tall = any(re.search(r"\\(frac|sum|prod|binom|overbrace)", row) for row in rows)
    gap = "[1.2em]" if any(r"\displaystyle" in row for row in rows) else "[0.5em]"
    return (r" \\" + gap * tall + " ").join(rows)


def breakable(pieces: Pieces, depth: int, resume: str = "") -> Pieces:
    return [replace(pieces[0], depth=depth, resume=resume), *pieces[1:]]


def bracketed(pieces: Pieces, small: bool = False) -> Pieces:
    """Brackets of a fixed size, since a line cannot break between \\left and \\right."""
    tall = 0 if small else height(pieces)
    command, size = _BRACKET_SIZES[tall]
    left, right = (rf"\{command}{side}" if command else "" for side in "lr")
    inner = [p if p.depth is None else replace(p, depth=p.depth + 3) for p in pieces]
    outer = tall if tall == TALL else min(tall + 1, TALL - 1)
    return [Piece(f"{left}(", size), *inner, Piece(f"{right})", size, outer)]


def lines(pieces: Pieces, room: float, later: float, resumed: bool = True) -> list[Pieces]:
    """Break a formula, greedily. Its first line has the width `room`, and the others `later`.

    Each line is filled until it overflows, and is then cut at the best break point seen so far.
    Points that leave the line at least 30% full come first, then the smallest depth, and then the
    latest point. A line with no break point stays too wide until one is reached. If `resumed`, a
    line that starts between two factors starts with a multiplication sign.
    """
    found, start, prefix = list[Pieces](), 0, list[Piece]()
    while True:
        used, break_points = width(prefix), []
        for i in range(start, len(pieces)):
            if i > start and (depth := pieces[i].depth) is not None:
                break_points.append((used < 0.3 * room, depth, -i))
            used += pieces[i].width
            if used > room and break_points:
                break
        else:
            return [*found, prefix + pieces[start:]]
        end = -min(break_points)[2]
        found.append(prefix + pieces[start:end])
        sign = pieces[end].resume * resumed
        start, room, prefix = end, later, [Piece(sign, 1.3)] * bool(sign)
