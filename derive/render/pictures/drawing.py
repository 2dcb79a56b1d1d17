"""Drawing a picture in LaTeX or SVG. The LaTeX uses raw PDF operators, and needs no package."""

from collections.abc import Callable
from html import escape as escape_html

from derive.render.formulas.escape import escape
from derive.render.pictures.elements import FONT, Box, Colour, Label, Path, Picture

_PIXELS_PER_POINT = 1.5


def _number(x: float) -> str:
    return f"{round(x, 2) + 0.0:g}"


def _outline(path: Path, point: Callable[[complex], str]) -> list[str]:
    """The first point of a path, followed by the points of each segment."""
    first, *rest = map(point, path.points)
    size = 3 if path.curved else 1
    return [first, *(" ".join(rest[i : i + size]) for i in range(0, len(rest), size))]


def in_latex(picture: Picture) -> str:
    frame = picture.frame

    def point(z: complex, gap: str = " ") -> str:
        z -= frame.corners[3]
        return f"{_number(z.real)}{gap}{_number(-z.imag)}"

    def path(shape: Path) -> str:
        first, *rest = _outline(shape, point)
        colours = zip((shape.stroke, shape.fill), ("RG", "rg"), strict=True)
        inks = "".join(f"{' '.join(_number(x / 255) for x in c)} {op} " for c, op in colours if c)
        pieces = "".join(f" {piece} {'c' if shape.curved else 'l'}" for piece in rest)
        paint = "b" if shape.fill and shape.stroke else "f" if shape.fill else "S"
        pen = f"{_number(shape.width)} w [{' '.join(map(_number, shape.dashes))}] 0 d"
        return rf"\pdfliteral{{q {inks}{pen} {first} m{pieces} {paint} Q}}"

    def label(shape: Label) -> str:
        box, text = shape.box, f"${shape.text}$" if shape.math else escape(shape.text)
        anchor = box.middle + box.width / 2 * {"l": -1, "c": 0, "r": 1}[shape.align]
        side = "" if shape.align == "c" else f"[{shape.align}]"
        backing = rf"\put(0,0){{{path(_white_background(box))}}}" * shape.backed
        return rf"{backing}\put({point(anchor, ',')}){{\makebox(0,0){side}{{{text}}}}}"

    shapes = (shape for group in picture.groups for shape in group.shapes)
    lines = (label(s) if isinstance(s, Label) else rf"\put(0,0){{{path(s)}}}" for s in shapes)
    opening = r"{\footnotesize\setlength{\unitlength}{1bp}\begin{picture}"
    return "\n".join(
        [f"{opening}({_number(frame.width)},{_number(frame.height)})", *lines, r"\end{picture}}"]
    )


def _white_background(box: Box) -> Path:
    return Path(box.corners, stroke=None, fill=(255, 255, 255))


def _colour(colour: Colour | None) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour) if colour else "none"


def in_svg(picture: Picture, mathml: Callable[[str], str]) -> str:
    def path(shape: Path) -> str:
        first, *rest = _outline(shape, lambda z: f"{_number(z.real)},{_number(z.imag)}")
        data = f"M{first}{'C' if shape.curved else 'L'}{' '.join(rest)}" + "Z" * bool(shape.fill)
        dashes = f' stroke-dasharray="{" ".join(map(_number, shape.dashes))}"' * bool(shape.dashes)
        paint = f'stroke="{_colour(shape.stroke)}" fill="{_colour(shape.fill)}"'
        return f'<path d="{data}" {paint} stroke-width="{_number(shape.width)}"{dashes}/>'

    def label(shape: Label) -> str:
        box, corner = shape.box, shape.box.corners[0]
        if shape.math:
            place = f'x="{_number(corner.real)}" y="{_number(corner.imag)}"'
            place += f' width="{_number(box.width)}" height="{_number(box.height)}"'
            inside = f"<foreignObject {place}><div>{mathml(shape.text)}</div></foreignObject>"
            return path(_white_background(box)) * shape.backed + inside
        shift, anchor = {"l": (-1, "start"), "c": (0, "middle"), "r": (1, "end")}[shape.align]
        x, y = box.middle.real + shift * box.width / 2, box.middle.imag + FONT / 3
        place = f'x="{_number(x)}" y="{_number(y)}" text-anchor="{anchor}"'
        return f"<text {place}>{escape_html(shape.text)}</text>"

    groups = []
    for group in picture.groups:
        tags = "".join(f' data-{key}="{escape_html(value)}"' for key, value in group.tags.items())
        tags += ' tabindex="0"' * ("node" in group.tags)
        inside = "".join(label(s) if isinstance(s, Label) else path(s) for s in group.shapes)
        groups.append(f"<g{tags}>{inside}</g>")
    frame = picture.frame
    view = " ".join(
        map(_number, (frame.corners[0].real, frame.corners[0].imag, frame.width, frame.height))
    )
    size = f'width="{_number(frame.width * _PIXELS_PER_POINT)}" font-size="{_number(FONT)}"'
    return f'<svg viewBox="{view}" {size} role="group">{"".join(groups)}</svg>'
