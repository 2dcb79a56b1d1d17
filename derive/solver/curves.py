"""Curves over time, for one choice of values. They are for pictures, and are not proved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, cycle
from itertools import chain as concatenated
from operator import mul
from typing import Any

from flint import arb, arb_mat, ctx

from derive.kernel.chains.chain import Arrow, T, chain, quantity
from derive.kernel.chains.survival import by_integral, survival
from derive.kernel.errors import TooLarge
from derive.kernel.evaluation import exact_point, meets
from derive.kernel.numeric import Evaluator
from derive.kernel.terms import ONE, Point, Term, by_name, number
from derive.kernel.terms import replace as put
from derive.models.graph import Graph
from derive.models.model import Model
from derive.models.network import Network
from derive.names import READINGS
from derive.prover.counterexamples import points
from derive.solver.chains import enclosures
from derive.solver.networks.integrals import gathered
from derive.solver.side_conditions import conditions_of
from derive.verdicts.networks.intensities import intensities

STEPS = 80  # of a curve
MAX_STATES, MAX_CURVES, MAX_SYMBOLS = 40, 10, 24
_SETTLED = 0.01  # a plot ends when this fraction of a curve's total change is left
_BITS = 192  # of which a stiff chain may lose 60 on its way to the horizon
_LADDER = [Fraction(m) * Fraction(10) ** k for k in range(15) for m in (1, 2, 5)]
_USUAL = {
    "l": "0.2 0.3 0.1 0.4",
    "m": "1 1.5 2",
    "c": "0.9",
    "p": "0.75",
    "q": "0.25",
    "r": "0.5",
    "n": "4 5",
}


@dataclass(frozen=True)
class Plot:
    kind: str
    names: tuple[str, ...]  # of the curves
    horizon: Fraction
    values: tuple[tuple[float, ...], ...]  # of each curve, in even steps from 0 to the horizon
    graph: Graph | None = None
    sets: tuple[tuple[int, ...], ...] = ()  # of its states, whose probabilities the curves are
    intensities: tuple[Term, ...] = ()  # or else those of subsystems


@dataclass(frozen=True)
class Curves:
    point: Point
    conditions: tuple[Term, ...]  # on the symbols, in addition to their being positive
    plots: tuple[Plot, ...]


def rounded_up(x: float) -> Fraction:
    """Round up to 1, 2 or 5 times a power of ten."""
    unit = Fraction(10) ** math.floor(math.log10(x))
    return next(m * unit for m in (1, 2, 5, 10) if m * unit >= x * (1 - 1e-9))


def sample(model: Model, chosen: Point) -> Point | None:
    """Values such as a teacher would choose, or else any that meet the model's conditions."""
    pools = {letter: cycle(usual.split()) for letter, usual in _USUAL.items()}
    others, facts = cycle(["1", "2", "0.5", "3", "1.5"]), [*model.assumptions, *model.plain_signs]
    symbols = by_name(model.symbols)
    wish = {v: chosen.get(v) or Fraction(next(pools.get(v.name[0], others))) for v in symbols}
    if meets(facts, wish):
        return wish
    return points.solved(conditions_of(model).facts, wish)


def curves(model: Model, chosen: Point | None = None) -> Curves | None:
    """None for a model that is too large to draw, or that has no time-dependent solution."""
    if len(model.symbols) > MAX_SYMBOLS or (point := sample(model, chosen or {})) is None:
        return None
    values, plots = {var: number(x) for var, x in point.items()}, list[Plot]()
    with suppress(TooLarge, OverflowError):
        structure = model.expanded(MAX_STATES).structure
        if isinstance(structure, Network):
            plots = list(_of_network(structure, values))
        elif isinstance(structure, Graph) and (graph := structure.memoryless):
            plots = list(_of_graph(graph, values)) if len(graph.states) <= MAX_STATES else []
    return Curves(point, (*model.assumptions, *model.plain_signs), tuple(plots)) if plots else None


def _of_graph(graph: Graph, values: Mapping[Term, Term]) -> Iterator[Plot]:
    states = range(len(graph.states))
    up = tuple(i for i in states if i not in graph.failed)
    if len(states) <= MAX_CURVES:
        yield _plot("transient", graph.states, graph, [(i,) for i in states], values)
    if any(i in graph.failed and j in up for i, j, _ in graph.arrows):
        yield _plot("availability", ("",), graph, [up], values)
    if graph.failed:
        yield _plot("reliability", ("",), graph.absorbing, [up], values)


def _plot(
    kind: str,
    names: tuple[str, ...],
    graph: Graph,
    sets: Sequence[tuple[int, ...]],
    values: Mapping[Term, Term],
) -> Plot:
    arrows: list[Arrow] = [(i, j, put(rate, values)) for i, j, rate in graph.arrows]
    whole, judge, size = chain(arrows, graph.start), Evaluator(steps=10**8), len(graph.states)
    limits = [quantity("p", whole, "limit", dict.fromkeys(s, ONE)) for s in sets]
    bounds = enclosures.bounds(limits, 40)
    last = [float(judge.value(theorem.statement.args[0].args[0], {})) for theorem in bounds]
    start: Any = arb_mat([[int(i == graph.start) for i in range(size)]])

    def sums(row: Any) -> list[float]:
        return [float(sum((row[0, i] for i in s), arb(0))) for s in sets]

    def distance(row: Any) -> float:
        return max(abs(a - b) for a, b in zip(sums(row), last, strict=True))

    with ctx.workprec(_BITS):
        rates = [arb(judge.value(rate, {})) for _, _, rate in arrows]
        generator: Any = arb_mat(size, size)
        for (i, j, _), rate in zip(arrows, rates, strict=True):
            generator[i, j] += rate
            generator[i, i] -= rate
        unit = rounded_up(1 / max(map(float, rates), default=1))
        unit = Fraction(10) ** math.floor(math.log10(unit))
        near = _SETTLED * distance(start) + 1e-13
        rungs = _ladder(_moved(generator, unit))
        settled = (step for step, matrix in rungs if distance(start * matrix) <= near)
        horizon = unit * next(settled, _LADDER[-1])
        rows = accumulate([_moved(generator, horizon / STEPS)] * STEPS, mul, initial=start)
        each = tuple(zip(*map(sums, rows), strict=True))
    return Plot(kind, names, horizon, each, graph, tuple(sets))


def _moved(generator: Any, time: Fraction) -> Any:
    """The matrix of transition probabilities over this time."""
    return (generator * time.numerator / time.denominator).exp()


def _ladder(matrix: Any) -> Iterator[tuple[Fraction, Any]]:
    """The powers 1, 2, 5, 10, 20, ... of a matrix, each with its exponent."""
    for decade in _LADDER[::3]:
        square = matrix * matrix
        fifth = square * square * matrix
        yield from ((decade, matrix), (2 * decade, square), (5 * decade, fifth))
        matrix = fifth * fifth


def _of_network(network: Network, values: Mapping[Term, Term]) -> Iterator[Plot]:
    if len(network.names) > MAX_CURVES:
        return
    by_reading = {way: intensities(network, way, network.targets) for way in READINGS}
    formulas = {}
    for term in concatenated(*by_reading.values()):
        plain = put(term, values)
        formulas[term] = by_integral(survival("P", plain), gathered(plain)[1])[0].statement.args[1]

    def probability(term: Term, time: Fraction) -> float:
        return float(Evaluator().value(formulas[term], exact_point({T: time})))

    times = (step / 10**6 for step in [*_LADDER, *(10**15 * step for step in _LADDER[:9])])
    worst = (t for t in times if min(probability(f, t) for f in by_reading["one_link"]) < 0.05)
    horizon = next(worst, Fraction(10))
    for way, terms in by_reading.items():
        each = (tuple(probability(f, horizon * k / STEPS) for k in range(STEPS + 1)) for f in terms)
        yield Plot(way, network.names, horizon, tuple(each), intensities=tuple(terms))
