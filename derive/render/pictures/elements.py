"""What a picture is made of. A point is a complex number, in printer's points, with y downwards."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

Colour = tuple[int, int, int]
INK: Colour = (34, 34, 34)
WHITE: Colour = (255, 255, 255)
FONT = 9.0  # points
PAGE = 450.0  # the width of the text


@dataclass(frozen=True)
class Path:
    points: Sequence[complex]
    curved: bool = False  # if so, each three points after the first give a Bezier segment
    stroke: Colour | None = INK
    fill: Colour | None = None
    width: float = 0.6
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Box:
    middle: complex
    width: float
    height: float

    def overlaps(self, other: "Box", gap: float = 0) -> bool:
        apart = self.middle - other.middle
        across = 2 * (abs(apart.real) - gap) < self.width + other.width
        return across and 2 * (abs(apart.imag) - gap) < self.height + other.height

    def holds(self, point: complex, gap: float = 0) -> bool:
        apart = point - self.middle
        return (
            2 * (abs(apart.real) - gap) < self.width and 2 * (abs(apart.imag) - gap) < self.height
        )

    @property
    def corners(self) -> list[complex]:
        half = complex(self.width, self.height) / 2
        return [self.middle + z for z in (-half, half.conjugate(), half, -half.conjugate())]


@dataclass(frozen=True)
class Label:
    box: Box
    text: str
    math: bool = False  # whether the text is LaTeX mathematics
    align: str = "c"  # or l, r
    backed: bool = False  # whether it has a white background, to hide a line under it


@dataclass(frozen=True)
class Group:
    """Shapes that belong together. The tags are for a web page's script."""

    shapes: Sequence[Path | Label]
    tags: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Picture:
    frame: Box
    groups: Sequence[Group]


def framed(groups: Sequence[Group], extent: Iterable[complex]) -> Picture:
    """A picture whose frame encloses all the points of `extent`."""
    points = list(extent)
    low, high = (complex(f(p.real for p in points), f(p.imag for p in points)) for f in (min, max))
    return Picture(Box((low + high) / 2, (high - low).real + 4, (high - low).imag + 4), groups)


def text_width(text: str) -> float:
    """The width of a text in points, slightly overestimated."""
    ems = (
        0.55
        if c.isascii() and c not in "mwMW%&" and not c.isupper()
        else 0.72
        if c < "\u0500" and c not in "MWЖШЩЮМжшщю"
        else 1.05
        for c in text
    )
    return FONT * sum(ems)
