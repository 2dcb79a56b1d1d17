"""Layout of a state graph or a network, so that no two labels overlap.

1. States are put on levels by their distance from the initial state. Within a level, they are
   sorted by the mean position of their predecessors (the barycentre rule), to reduce crossings.
2. Arrows are routed as cubic Bezier curves, shortest first. Each takes the straightest route that
   avoids the other states and does not run along an earlier arrow.
3. Each label takes the cheapest of several positions along its arrow. Covering a state or another
   label costs much more than covering a line.

This is tried left to right and top to bottom, with wider and wider spacing. If no attempt fits the
page there is no picture, and a document lists the transitions in a table instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import inf
from statistics import fmean

from derive.kernel.chains.graph import reach
from derive.kernel.terms import ONE, ZERO, Term, join
from derive.models.graph import Graph
from derive.models.network import Network
from derive.names import subscripts
from derive.render.formulas.latex import Printer
from derive.render.formulas.letters import quoted, words
from derive.render.formulas.line_breaking import Pieces, tex, width
from derive.render.pictures.elements import (
    FONT,
    INK,
    PAGE,
    WHITE,
    Box,
    Group,
    Label,
    Path,
    Picture,
    framed,
    text_width,
)

MAX_NODES, MAX_EDGES = 16, 48
_MAX_HEIGHT = 560.0
_FAILED_COLOUR = (250, 218, 212)
_SAMPLES = [i / 48 for i in range(49)]
_LABEL_POSITIONS = (
    0.5,
    0.42,
    0.58,
    0.34,
    0.66,
    0.26,
    0.74,
    0.18,
    0.82,
)  # along an arrow, best first
Curve = tuple[complex, complex, complex, complex]


@dataclass(frozen=True)
class Edge:
    source: int
    target: int
    label: Pieces
    dashed: bool = False


def of_graph(
    printer: Printer, graph: Graph, stems: str = "P F π τ", upright: bool = False
) -> Picture | None:
    """The picture of a state graph, or None if it is too large to be readable.

    On a web page, pointing at state i highlights P_i, F_i and so on: `stems` lists these letters.
    With `upright`, the top-to-bottom layout is tried first.
    """
    if len(graph.states) > MAX_NODES or len(graph.moves) > 2 * MAX_EDGES:
        return None
    rates: dict[tuple[int, int], list[Term]] = {}
    for i, j, rate in graph.arrows:
        rates.setdefault((i, j), []).append(rate)
    edges = [Edge(*pair, printer.pieces(join("add", own), True)) for pair, own in rates.items()]
    for i, j, timer, probability in graph.endings:
        more = [words("; " if printer.russian else ", "), *printer.pieces(probability, True)] * (
            probability != ONE
        )
        edges.append(Edge(i, j, [quoted(timer.name), *more], True))
    terms = [
        " ".join(f"{stem}_{short}" for stem in stems.split()) for short in subscripts(graph.states)
    ]
    return _first_clear_layout(
        _Layout(graph.states, edges, graph.start, graph.failed, terms), upright
    )


def of_network(printer: Printer, network: Network) -> Picture | None:
    if len(network.names) > MAX_NODES or len(network.links) > MAX_EDGES:
        return None
    edges = []
    for k, pair in enumerate(network.links):
        own = [target.carried[k] for target in network.targets if target.carried[k] != ZERO]
        edges.append(Edge(*pair, printer.pieces(join("add", own), True) if own else []))
    terms = [" ".join(f"{stem}_{short}" for stem in "PQCfc") for short in subscripts(network.names)]
    return _first_clear_layout(_Layout(network.names, edges, None, frozenset(), terms), False)


def _first_clear_layout(layout: "_Layout", upright: bool) -> Picture | None:
    if len(layout.edges) > MAX_EDGES:
        return None
    for spacing in (1.0, 1.25, 1.6):
        for downwards in (True, False) if upright else (False, True):
            if (picture := layout.drawn(downwards, spacing)) and is_clear(picture):
                return picture
    return None


def is_clear(picture: Picture) -> bool:
    """Whether it fits the page, and no two of its labels overlap."""
    labels = [s.box for group in picture.groups for s in group.shapes if isinstance(s, Label)]
    fits = picture.frame.width <= PAGE and picture.frame.height <= _MAX_HEIGHT
    return fits and not any(a.overlaps(b) for a, b in combinations(labels, 2))


def _point_at(curve: Curve, t: float) -> complex:
    a, b, c, d = curve
    return (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def _tangent_at(curve: Curve, t: float) -> complex:
    a, b, c, d = curve
    return 3 * ((1 - t) ** 2 * (b - a) + 2 * t * (1 - t) * (c - b) + t * t * (d - c))


def _clipped(curve: Curve, first: Box, last: Box) -> Curve:
    """The part of a curve that is outside the boxes at its ends."""
    fine = [i / 400 for i in range(401)]
    low = next((t for t in fine if not first.holds(_point_at(curve, t), 1)), 0.4)
    high = next((t for t in reversed(fine) if not last.holds(_point_at(curve, t), 1)), 0.6)
    a, d, third = _point_at(curve, low), _point_at(curve, high), (high - low) / 3
    return a, a + third * _tangent_at(curve, low), d - third * _tangent_at(curve, high), d


class _Layout:
    def __init__(
        self,
        names: Sequence[str],
        edges: list[Edge],
        start: int | None,
        failed: frozenset[int],
        terms: Sequence[str],
    ) -> None:
        self.names, self.edges, self.start, self.failed, self.terms = (
            names,
            edges,
            start,
            failed,
            terms,
        )
        self.widths = [max(text_width(name) + 10, 22) for name in names]
        self.levels = self._levels()

    def _levels(self) -> list[list[int]]:
        """The states at each distance from the initial state, ordered by their predecessors."""
        nodes = range(len(self.names))
        successors = {i: [e.target for e in self.edges if e.source == i] for i in nodes}
        depth: dict[int, int] = {}
        for seed in (self.start or 0, *nodes):
            depth.setdefault(seed, 0)
            for state in reach(successors, [seed]):
                depth.update({j: depth[state] + 1 for j in successors[state] if j not in depth})
        levels = [[i for i in nodes if depth[i] == d] for d in range(max(depth.values()) + 1)]
        for before, level in pairwise(levels):
            places = {
                j: fmean(k for k, i in enumerate(before) if j in successors[i]) for j in level
            }
            level.sort(key=places.__getitem__)
        return levels

    def _boxes(self, downwards: bool, spacing: float) -> list[Box]:
        label = FONT * max((width(edge.label) for edge in self.edges), default=0)
        widest, largest_level = max(self.widths), max(map(len, self.levels))
        if downwards:
            along, across = (
                1j * (62 + 14 * min(largest_level - 1, 2)),
                complex(widest + 30 + 1.6 * max(label, 22)),
            )
        else:
            along, across = (
                complex(widest + max(label + 22, 36) + 14 * min(largest_level - 1, 2)),
                66j,
            )
        middles = {
            state: spacing * (d * along + (k - (len(level) - 1) / 2) * across)
            for d, level in enumerate(self.levels)
            for k, state in enumerate(level)
        }
        return [Box(middles[i], size, 20) for i, size in enumerate(self.widths)]

    def _routes(self, edge: Edge, boxes: list[Box]) -> Iterator[Curve]:
        """Candidate curves, straightest first. Opposite arrows bend left, away from each other."""
        first, last = boxes[edge.source], boxes[edge.target]
        a, d = first.middle, last.middle
        if edge.source == edge.target:
            for way in (-1j, 1j, -1, 1):
                far = way * (44 + (first.width / 2 - 10) * abs(way.real) * 1.4)
                yield _clipped((a, a + far + 20j * way, a + far - 20j * way, a), first, last)
            return
        alone = sum({e.source, e.target} == {edge.source, edge.target} for e in self.edges) == 1
        left = -1j * (d - a) / abs(d - a)
        for bend in [0] * alone + [11, 32, -32, 54, -54, 80, -80, 110, -110]:
            curve = a, (2 * a + d) / 3 + bend * left, (a + 2 * d) / 3 + bend * left, d
            yield _clipped(curve, first, last)

    def drawn(self, downwards: bool, spacing: float) -> Picture | None:
        """One attempt at the layout, or None if an arrow or a label cannot be placed."""
        boxes = self._boxes(downwards, spacing)
        if max(abs((a.middle - b.middle).real) for a in boxes for b in boxes) > PAGE:
            return None
        curves: dict[int, Curve] = {}
        traces: dict[int, list[complex]] = {}
        spans = [abs(boxes[e.source].middle - boxes[e.target].middle) or PAGE for e in self.edges]
        for k in sorted(range(len(spans)), key=spans.__getitem__):
            for curve in self._routes(edge := self.edges[k], boxes):
                trace = [_point_at(curve, t) for t in _SAMPLES]
                others = [box for i, box in enumerate(boxes) if i not in (edge.source, edge.target)]
                near = sum(
                    abs(p - q) < 4 for old in traces.values() for p in trace[8:-8:4] for q in old
                )
                if near < 9 + len(traces) // 2 and not any(
                    b.holds(p, 6) for b in others for p in trace
                ):
                    curves[k], traces[k] = curve, trace
                    break
            else:
                return None
        labels = self._labels(boxes, curves, traces)
        if any(label.box.overlaps(box) for label in labels.values() for box in boxes):
            return None
        groups = [self._arrow(self.edges[k], curves[k]) for k in sorted(curves)]
        groups += [Group([labels[k]], groups[k].tags) for k in sorted(labels)]
        groups += [self._node(i, box) for i, box in enumerate(boxes)]
        corners = (p for box in (*boxes, *(x.box for x in labels.values())) for p in box.corners)
        return framed(groups, [*corners, *(p for trace in traces.values() for p in trace)])

    def _labels(
        self, boxes: list[Box], curves: dict[int, Curve], traces: dict[int, list[complex]]
    ) -> dict[int, Label]:
        """Place each label beside its arrow, or else on it. A second pass resolves overlaps."""
        found: dict[int, Label] = {}

        def cost(k: int, label: Label) -> float:
            box = label.box
            taken = [*boxes, *(other.box for j, other in found.items() if j != k)]
            reach = abs(complex(box.width, box.height)) / 2 + 5
            lines = (trace for j, trace in traces.items() if j != k)
            near = [p for trace in lines for p in trace if abs(p - box.middle) < reach]
            crossed = sum(box.holds(p, 1 if label.backed else 3) for p in near)
            return (
                1000 * sum(box.overlaps(other, 1) for other in taken)
                + 6 * crossed
                + 5 * label.backed
            )

        for k in [k for k in curves if self.edges[k].label] * 2:
            least = inf
            for rank, label in enumerate(self._label_candidates(self.edges[k], curves[k])):
                if rank / 4 < least and (own := cost(k, label) + rank / 4) < least:
                    least, found[k] = own, label
        return found

    @staticmethod
    def _label_candidates(edge: Edge, curve: Curve) -> Iterator[Label]:
        size, text = FONT * width(edge.label) + 3, tex(edge.label)
        bulge = _point_at(curve, 0.5) - (curve[0] + curve[3]) / 2
        for t in _LABEL_POSITIONS:
            side = -1j * _tangent_at(curve, t) / abs(_tangent_at(curve, t))
            side *= -1 if (side * bulge.conjugate()).real < -0.5 else 1
            clear = (size * abs(side.real) + 11 * abs(side.imag)) / 2 + 1.5
            for shift in (clear, -clear, 0):
                yield Label(
                    Box(_point_at(curve, t) + shift * side, size, 11), text, True, backed=not shift
                )

    @staticmethod
    def _arrow(edge: Edge, curve: Curve) -> Group:
        way = _tangent_at(curve, 0.96) / abs(_tangent_at(curve, 0.96))
        head = [curve[3] + way * z for z in (0, -6 + 2.2j, -4.6, -6 - 2.2j)]
        line = Path(curve, True, dashes=(3, 2) * edge.dashed)
        tags = {"from": str(edge.source), "to": str(edge.target)}
        return Group([line, Path(head, stroke=None, fill=INK)], tags)

    def _node(self, i: int, box: Box) -> Group:
        """A failed state is shaded and has square corners. The initial state has a thick border."""
        line = 1.5 if i == self.start else 0.6
        if i in self.failed:
            outline = Path(box.corners, fill=_FAILED_COLOUR, width=line)
        else:
            points: list[complex] = []
            for k, corner in enumerate(box.corners):
                into = -1j * 1j**k * 9
                points += [corner - into] * (3 if k else 1)
                points += [corner - 0.45 * into, corner + 0.45j * into, corner + 1j * into]
            outline = Path(points, True, fill=WHITE, width=line)
        tags = {"node": str(i), "terms": self.terms[i], "name": self.names[i]}
        return Group([outline, Label(box, self.names[i])], tags)
