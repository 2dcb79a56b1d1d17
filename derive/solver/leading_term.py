"""The leading term of a formula when failures are rare.

Multiply each small symbol by e, and let e tend to 0. A ratio of polynomials is then asymptotically
equal to the ratio of their parts of lowest degree in e. For example, (3*lambda + mu)/(2*lambda^2)
has the leading term mu/(2*lambda^2). The prover then proves that the ratio of the two tends to 1.
"""

from collections.abc import Sequence
from contextlib import suppress

from derive.kernel.atoms import collect
from derive.kernel.chains import graph as graphs
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import WHOLE, Term, by_name, subterms
from derive.kernel.theorem import Theorem
from derive.models.graph import Graph
from derive.models.model import Model
from derive.prover.moves.limits import find_limit
from derive.prover.prover import Prover
from derive.prover.scope import Exhausted, Stuck
from derive.solver.chains.inverse_laplace import written
from derive.solver.side_conditions import SideConditions

_STEPS = 30_000
_MAX_SYMBOLS = 15_000  # of a formula


def failure_symbols(model: Model) -> list[Term]:
    """Guess the symbols of the failure rates.

    They occur in no arrow that leads back towards the initial state, and each rate that contains
    them is proportional to them.
    """
    onward, back = set[Term](), set[Term]()
    for _, graph in model.graphs:
        depth = _depths(graph)
        for i, j, rate in graph.arrows:
            if i in depth and (depth[j] < depth[i] and j not in graph.failed):
                back.add(rate)
            elif i in depth:
                onward.add(rate)
    powers = (x for rate in onward for x in subterms(rate) if x.op == "exp" or x.label == WHOLE)
    excluded = frozenset().union(*(term.free for term in (*back, *powers)))
    candidates = by_name(frozenset().union(*(rate.free for rate in onward)) - excluded)
    candidates.sort(key=lambda v: (not v.name.startswith("l"), -sum(v in r.free for r in onward)))
    named = [v for v in candidates if v.name.startswith("lambda")]
    chosen: list[Term] = []
    for symbol in named or candidates:
        if all(max(_degrees(r, [*chosen, symbol])) <= 1 for r in onward if symbol in r.free):
            chosen.append(symbol)
    scaled = all(len(_degrees(rate, chosen)) == 1 for rate in onward)
    return by_name(chosen) if scaled and (back or named) else []


def _depths(graph: Graph) -> dict[int, int]:
    edges: dict[int, list[int]] = {state: [] for state in range(len(graph.states))}
    for i, j, _ in graph.arrows:
        edges[i].append(j)
    depth = {graph.start: 0}
    for state in graphs.reach(edges, [graph.start]):
        for other in edges[state]:
            depth.setdefault(other, depth[state] + 1)
    return depth


def _by_degree(term: Term, small: Sequence[Term]) -> tuple[NormalForm, list[dict[int, Ratio]]]:
    """Split the numerator and the denominator by their degree in the small symbols."""
    form, symbols = NormalForm(lambda _: False), by_name(term.free)
    *_, value = form.of([*symbols, term])
    places = [symbols.index(symbol) for symbol in small if symbol in symbols]
    sides: list[dict[int, Ratio]] = [{}, {}]
    for side, polynomial in zip(sides, (value.top, value.bottom), strict=True):
        for powers, coefficient in collect(polynomial, places).items():
            for place, exponent in zip(places, powers, strict=True):
                coefficient *= form.generator(place) ** exponent
            graphs.gather(side, sum(powers), coefficient)
    return form, sides


def _degrees(rate: Term, small: Sequence[Term]) -> set[int]:
    top, bottom = _by_degree(rate, small)[1]
    return {a - b for a in top for b in bottom}


def leading_term(formula: Term, small: Sequence[Term]) -> Term:
    """The quotient of the parts of lowest degree in the small symbols."""
    if formula.size > _MAX_SYMBOLS:
        raise TooLarge(f"the exact formula has {formula.size:,} symbols")
    form, (top, bottom) = _by_degree(formula, small)
    return written(form, top[min(top)] / bottom[min(bottom)])


def proved_limit(equation: Term, conditions: SideConditions) -> Theorem | None:
    with suppress(Stuck, Exhausted, Refusal):
        scope = Prover().scope(conditions.facts, steps=_STEPS)
        return conditions.closed(
            scope.knowing([find_limit(scope, equation.args[0])]).prove(equation)
        )
    return None
