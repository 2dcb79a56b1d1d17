"""Curves over time, with their axes and a legend."""

from dataclasses import replace

from derive.render.pictures.elements import Box, Group, Label, Path, Picture, framed, text_width
from derive.solver.curves import Plot, rounded_up

WIDTH, HEIGHT = 330.0, 140.0  # of the area within the axes
_TICKS = 5
_GRID_COLOUR = (222, 222, 222)
# Curves differ in both colour and dashes, for greyscale printing and colour-blind readers.
_COLOURS = ((0, 94, 162), (200, 80, 0), (0, 125, 90), (150, 60, 130), (90, 90, 90))
_DASHES = ((), (5, 2), (1.5, 1.8), (6, 2, 1.5, 2))
_MAX_NAME_LENGTH = 24  # a longer name is shortened in the legend


def _number(x: float) -> str:
    return f"{x:.10g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def drawn(plot: Plot) -> Picture:
    """The plot as a picture. For an availability, the vertical axis shows only the range used."""
    least = min(min(values) for values in plot.values)
    span = float(rounded_up(max(1 - least, 1e-6))) if plot.kind == "availability" else 1.0
    groups, extent = list[Group](), [complex(-44, -8), complex(WIDTH + 24, HEIGHT + 20)]
    for k in range(_TICKS + 1):
        x, y = WIDTH * k / _TICKS, HEIGHT * k / _TICKS
        lines = [x + 0j, x + HEIGHT * 1j], [y * 1j, WIDTH + y * 1j]
        groups.append(Group([Path(line, stroke=_GRID_COLOUR, width=0.4) for line in lines]))
        time = Label(
            Box(complex(x, HEIGHT + 10), 46, 11), _number(float(plot.horizon) * k / _TICKS)
        )
        level = Label(Box(complex(-24, y), 40, 11), _number(1 - span * k / _TICKS), align="r")
        groups += [Group([time], {"time": str(k)}), Group([level], {"level": str(k)})]
    name = Label(Box(complex(WIDTH + 10, HEIGHT - 1), 10, 11), "t", math=True)
    groups.append(Group([Path([0j, HEIGHT * 1j]), Path([HEIGHT * 1j, WIDTH + HEIGHT * 1j]), name]))
    place = complex(0, HEIGHT + 29)
    for k, (text, values) in enumerate(zip(plot.names, plot.values, strict=True)):
        step = WIDTH / (len(values) - 1)
        points = [complex(i * step, HEIGHT * (1 - value) / span) for i, value in enumerate(values)]
        colour, dashes = _COLOURS[k % len(_COLOURS)], _DASHES[k % len(_DASHES)]
        groups.append(
            Group([Path(points, stroke=colour, width=1.2, dashes=dashes)], {"curve": str(k)})
        )
        if text:
            text = text if len(text) <= _MAX_NAME_LENGTH else text[: _MAX_NAME_LENGTH - 1] + "…"
            if place.real + (size := text_width(text)) + 26 > WIDTH:
                place = complex(0, place.imag + 13)
            sample = Path([place, place + 22], stroke=colour, width=1.2, dashes=dashes)
            groups.append(
                Group([sample, Label(Box(place + 26 + size / 2, size, 11), text, align="l")])
            )
            extent.append(place + 7j)
            place += size + 38
    return framed(groups, extent)


def with_decimal_commas(picture: Picture) -> Picture:
    """The picture with 0,5 for 0.5 at the ticks of its axes. Names stay as they are."""

    def changed(group: Group) -> Group:
        match group.shapes:
            case [Label() as tick] if group.tags.keys() & {"time", "level"}:
                return replace(group, shapes=[replace(tick, text=tick.text.replace(".", ","))])
        return group

    return replace(picture, groups=[changed(group) for group in picture.groups])
