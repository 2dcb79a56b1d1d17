"""LaTeX mathematics in pieces of known width, and the choice of where to break a line."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

LINE = 40.0  # ems that a display may fill, of the 41.5 in a text block of 16 cm at 11 pt
_SIZES = (("", 0.39), ("big", 0.46), ("Big", 0.6), ("bigg", 0.74))
_NEEDLESS = re.compile(r"(\\[a-zA-Z]+) (?=[ _^,)}\\])")  # a space after a command
TALL = 3  # the height of a stacked fraction or a sum


@dataclass(frozen=True)
class Piece:
    """Text that stays on one line. Widths are estimates for Computer Modern, a little high."""

    tex: str
    width: float
    height: int = 0  # 1 or 2 for brackets within it, or TALL
    depth: int | None = None  # a line may start here; the lower, the better the place
    resume: str = ""  # what such a line starts with


Pieces = list[Piece]


def width(pieces: Iterable[Piece]) -> float:
    return sum(piece.width for piece in pieces)


def height(pieces: Iterable[Piece]) -> int:
    return max((piece.height for piece in pieces), default=0)


def tex(pieces: Iterable[Piece]) -> str:
    return _NEEDLESS.sub(r"\1", "".join(piece.tex for piece in pieces).strip())


def breakable(pieces: Pieces, depth: int, resume: str = "") -> Pieces:
    return [replace(pieces[0], depth=depth, resume=resume), *pieces[1:]]


def bracketed(pieces: Pieces, small: bool = False) -> Pieces:
    """Brackets of a fixed size, since a line cannot break between \\left and \\right."""
    tall = 0 if small else height(pieces)
    command, size = _SIZES[tall]
    left, right = (rf"\{command}{side}" if command else "" for side in "lr")
    inner = [p if p.depth is None else replace(p, depth=p.depth + 3) for p in pieces]
    outer = tall if tall == TALL else min(tall + 1, TALL - 1)
    return [Piece(f"{left}(", size), *inner, Piece(f"{right})", size, outer)]


def lines(pieces: Sequence[Piece], room: float) -> list[str]:
    """Break at the outermost places that leave each line reasonably full."""
    found, start, lead = list[str](), 0, ""
    while True:
        used, options = 1.3 * bool(lead), []
        for i in range(start, len(pieces)):
            if i > start and (depth := pieces[i].depth) is not None:
                options.append((used < 0.3 * room, depth, -i))
            used += pieces[i].width
            if used > room and options:
                break
        else:
            return [*found, lead + tex(pieces[start:])]
        end = -min(options)[2]
        found.append(lead + tex(pieces[start:end]))
        start, lead = end, pieces[end].resume
