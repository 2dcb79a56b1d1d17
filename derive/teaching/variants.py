"""Variants of an exercise: graphs with small rates, whose answers are short and differ."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations
from math import lcm

from flint import fmpq

from derive.kernel.chains.graph import closed_classes
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import exact_point, meets
from derive.kernel.numeric import Evaluator, fraction
from derive.kernel.terms import by_name, number
from derive.language.shapes import numeral
from derive.models.graph import Graph
from derive.models.model import Model
from derive.solver.curves import sample
from derive.teaching.numeric_chain import NumericChain, gathered

MAX_STATES, MAX_VARIANTS = 12, 200
_PROBABILITIES = [Fraction(x) for x in ("1/2", "1/4", "3/4", "4/5", "9/10", "2/5", "3/5")]
_LARGEST_NUMBERS = (4, 6, 9, 12, 20, 40)  # tried in turn, until there are enough variants
_OF_WHOLE, _OF_ABSORBING = {"transient", "availability"}, {"reliability"}


@dataclass(frozen=True)
class _Candidate:
    graph: Graph
    answers: tuple[str, ...]
    # The degree of the roots that the tasks need, and the size of the denominators.
    hardness: tuple[int, int]


def _random_graphs(rng: random.Random, top: int) -> Iterator[Graph]:
    """Random irreducible chains of three states, in which the last state is the failed one."""
    while True:
        pairs = sorted(rng.sample(list(permutations(range(3), 2)), rng.choice((4, 4, 5))))
        rows = {s: {j: 1 for i, j in pairs if i == s} for s in range(3)}
        if closed_classes(rows) == [[0, 1, 2]] and (0, 1) in pairs:
            arrows = tuple((i, j, number(rng.randint(1, top))) for i, j in pairs)
            yield Graph(("0", "1", "2"), arrows, 0, frozenset([2]))


def _with_random_values(
    model: Model, graph: Graph, rng: random.Random, top: int
) -> Iterator[Graph | None]:
    """Copies of the graph with random values for its symbols, or for its rates if it has none.

    None is yielded for values that do not meet the model's conditions.
    """
    facts, usual = [*model.assumptions, *model.plain_signs], sample(model, {}) or {}
    probabilities = {
        v
        for v, x in usual.items()
        if x < 1 and (v.name == "rho" or not meets(facts, {**usual, v: Fraction(11, 10)}))
    }
    while True:
        point = {
            v: rng.choice(_PROBABILITIES) if v in probabilities else Fraction(rng.randint(1, top))
            for v in by_name(model.symbols)
        }
        try:
            rates = [
                Evaluator().value(x, exact_point(point)) if point else fmpq(rng.randint(1, top))
                for _, _, x in graph.arrows
            ]
        except Refusal:
            rates = []
        exact = [numeral(fraction(x)) for x in rates if isinstance(x, fmpq) and x > 0]
        fits = len(exact) == len(graph.arrows) and meets(facts, point)
        arrows = tuple((i, j, x) for (i, j, _), x in zip(graph.arrows, exact, strict=False))
        yield replace(graph, arrows=arrows) if fits else None


def _candidate(graph: Graph, tasks: Sequence[str]) -> _Candidate:
    values = ((i, j, Evaluator().value(rate, {})) for i, j, rate in graph.arrows)
    rates = gathered((i, j, x) for i, j, x in values if isinstance(x, fmpq))
    chain = NumericChain(len(graph.states), rates, graph.start)
    answers = [*chain.limits, (graph.failed and chain.mttf(graph.failed)) or fmpq(0)]
    timed = [chain] * (not _OF_WHOLE.isdisjoint(tasks))
    timed += [chain.absorbing(graph.failed)] * (not _OF_ABSORBING.isdisjoint(tasks))
    size = (
        lcm(*(int(x.q) for x in answers[:-1]))
        + int(answers[-1].q)
        + sum(int(x.q) for x in rates.values())
    )
    degree = max((each.hardest_root for each in timed), default=1)
    key = (
        answers[:-1] if len(set(answers[:-1]) - {0, 1}) else answers
    )  # scaling all the rates does not make a new variant
    return _Candidate(graph, tuple(map(str, key)), (degree, size))


def variants(
    model: Model | None, count: int, seed: int, tasks: Sequence[str]
) -> tuple[list[Graph], int]:
    """Up to `count` variants, and the highest algebraic degree of their roots (1 is rational)."""
    rng, found = random.Random(seed), dict[tuple[str, ...], _Candidate]()
    for top in _LARGEST_NUMBERS:
        graphs: Iterator[Graph | None] = _random_graphs(rng, top)
        if model and isinstance(model.structure, Graph):
            graphs = _with_random_values(model, model.structure, rng, top)
        for graph in filter(None, (next(graphs) for _ in range(200 + 12 * count))):
            new = _candidate(graph, tasks)
            old = found.setdefault(new.answers, new)
            found[new.answers] = min(old, new, key=lambda each: each.hardness)
        if sum(each.hardness[0] == 1 for each in found.values()) >= 2 * count:
            break
    best = sorted(found.values(), key=lambda each: each.hardness)
    degree = max((each.hardness[0] for each in best[:count]), default=1)
    pool = [each for each in best[: 2 * count] if each.hardness[0] <= degree]
    return [each.graph for each in rng.sample(pool, min(count, len(pool)))], degree


def usual_tasks(model: Model | None) -> list[str]:
    graph = model.structure if model else None
    if not isinstance(graph, Graph):
        return ["equations", "steady", "steady_availability", "mttf"]
    repaired = any(i in graph.failed for i, _, _ in graph.arrows)
    lasting = ["steady"] * (repaired or not graph.failed) + ["steady_availability"] * repaired
    return ["equations", *lasting, *["mttf"] * bool(graph.failed)]
