"""A picture as a group of Word's own shapes (DrawingML), which stay sharp and can be edited."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, tostring

from derive.render.pictures.elements import PAGE, WHITE, Box, Colour, Label, Path, Picture
from derive.render.word import labels
from derive.render.word.marks import Mark
from derive.render.word.ooxml import NAMESPACES, new, paragraph

_EMU_PER_POINT = 12_700
_GAP = 24.0  # points between pictures
_SPARE = 12.0  # points added to a label's width, so that a wider font does not make it wrap


def in_word(pictures: Sequence[Picture]) -> str:
    """LaTeX that becomes the pictures, side by side where they fit, in the converted document."""
    rows: list[list[Picture]] = []
    for picture in pictures:
        if not rows or _width([*rows[-1], picture]) > PAGE:
            rows.append([])
        rows[-1].append(picture)
    return "\n\n".join(Mark("picture", tostring(_drawing(row), "unicode")).in_text for row in rows)


def _width(row: Sequence[Picture]) -> float:
    return sum(picture.frame.width + _GAP for picture in row) - _GAP


def _drawing(row: Sequence[Picture]) -> Element:
    """One group, since LibreOffice misplaces the labels of two groups on one line."""
    height, left = max(picture.frame.height for picture in row), 0.0
    # LibreOffice takes a group's size from its shapes, so an invisible one fills the frame.
    whole = Box(complex(_width(row), height) / 2, _width(row), height)
    shapes = [_path(Path(whole.corners, stroke=None), 0j)]
    for picture in row:
        frame = picture.frame
        origin = frame.corners[0] - complex(left, (height - frame.height) / 2)
        left += frame.width + _GAP
        for shape in (shape for group in picture.groups for shape in group.shapes):
            if isinstance(shape, Path):
                shapes.append(_path(shape, origin))
            else:
                backing = Path(shape.box.corners, stroke=None, fill=WHITE)
                shapes += [_path(backing, origin)] * shape.backed + [_label(shape, frame, origin)]
    size = {"cx": _emu(whole.width), "cy": _emu(height)}
    inner = new("a:chOff", x=0, y=0), new("a:chExt", **size)
    place = new("a:xfrm", new("a:off", x=0, y=0), new("a:ext", **size), *inner)
    group = new("wpg:wgp", new("wpg:cNvGrpSpPr"), new("wpg:grpSpPr", place), *shapes)
    inline = new(
        "wp:inline",
        new("wp:extent", **size),
        new("wp:docPr", name="Picture"),  # `lay_out` gives it an id, and each shape too
        new("a:graphic", new("a:graphicData", group, uri=NAMESPACES["wpg"])),
        **dict.fromkeys(("distT", "distB", "distL", "distR"), 0),
    )
    choice = new("mc:Choice", new("w:drawing", inline), Requires="wpg")
    return new("w:r", new("mc:AlternateContent", choice))


def _emu(points: float) -> int:
    return round(points * _EMU_PER_POINT)


def _size(z: complex) -> tuple[int, int]:
    return max(_emu(z.real), 1), max(_emu(z.imag), 1)


def _place(corner: complex, size: complex) -> Element:
    width, height = _size(size)
    offset = new("a:off", x=_emu(corner.real), y=_emu(corner.imag))
    return new("a:xfrm", offset, new("a:ext", cx=width, cy=height))


def _paint(colour: Colour | None) -> Element:
    if not colour:
        return new("a:noFill")
    return new("a:solidFill", new("a:srgbClr", val="{:02X}{:02X}{:02X}".format(*colour)))


def _pen(path: Path) -> Element:
    lengths = [round(100_000 * length / path.width) for length in path.dashes]
    stops = [new("a:ds", d=d, sp=sp) for d, sp in zip(lengths[::2], lengths[1::2], strict=True)]
    dashes = [new("a:custDash", *stops)] * bool(stops)
    return new("a:ln", _paint(path.stroke), *dashes, w=_emu(path.width), cap="flat")


def _path(path: Path, origin: complex) -> Element:
    xs, ys = [z.real for z in path.points], [z.imag for z in path.points]
    low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
    first, *rest = (
        new("a:pt", x=_emu((z - low).real), y=_emu((z - low).imag)) for z in path.points
    )
    segment, step = ("a:cubicBezTo", 3) if path.curved else ("a:lnTo", 1)
    width, height = _size(high - low)
    outline = new(
        "a:path",
        new("a:moveTo", first),
        *(new(segment, *rest[i : i + step]) for i in range(0, len(rest), step)),
        *[new("a:close")] * bool(path.fill),
        w=width,
        h=height,
    )
    geometry = new("a:custGeom", new("a:avLst"), new("a:pathLst", outline))
    look = _place(low - origin, high - low), geometry, _paint(path.fill), _pen(path)
    names = new("wps:cNvPr", name="Line"), new("wps:cNvSpPr")
    return new("wps:wsp", *names, new("wps:spPr", *look), new("wps:bodyPr"))


def _label(label: Label, frame: Box, origin: complex) -> Element:
    box = label.box
    # A box that stood out of the frame would make LibreOffice shrink the whole picture.
    left, right = (box.corners[0] - frame.corners[0]).real, (frame.corners[2] - box.corners[2]).real
    room = {"l": right, "c": 2 * min(left, right), "r": left}[label.align]
    spare = max(min(_SPARE, room), 0)
    corner = box.corners[0] - origin - spare * {"l": 0, "c": 0.5, "r": 1}[label.align] - 1j
    text = paragraph("PictureLabel", *labels.of_label(label))
    text[0].append(new("w:jc", val={"l": "left", "c": "center", "r": "right"}[label.align]))
    look = (
        _place(corner, complex(box.width + spare, box.height + 2)),
        new("a:prstGeom", new("a:avLst"), prst="rect"),
        _paint(None),
        new("a:ln", _paint(None)),
    )
    insets = dict.fromkeys(("lIns", "tIns", "rIns", "bIns"), 0)
    return new(
        "wps:wsp",
        new("wps:cNvPr", name="Label"),
        new("wps:cNvSpPr", txBox=1),
        new("wps:spPr", *look),
        new("wps:txbx", new("w:txbxContent", text)),
        new("wps:bodyPr", new("a:noAutofit"), wrap="square", anchor="ctr", **insets),
    )
