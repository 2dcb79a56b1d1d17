"""Bounds on the quantities of a chain whose rates are numbers, in interval arithmetic."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx, fmpq

from derive.kernel.chains import graph
from derive.kernel.chains.chain import LIMITS, Chain, Kind, T, opened
from derive.kernel.chains.uniformisation import Uniformisation, Vector
from derive.kernel.errors import Refusal, require
from derive.kernel.numeric import Evaluator
from derive.kernel.terms import Term, between, number, replace
from derive.kernel.theorem import Theorem, _theorem

_GUARD = 64  # bits


class Approximation(NamedTuple):
    """A solver's solution of the balance equations. See `_bounded_balance`."""

    fixed: int  # the state whose weight is exact
    weights: Mapping[int, arb]
    errors: Mapping[int, arb]


Approximate = Callable[[graph.Rows], Approximation]


def enclosed(
    terms: Sequence[Term],
    bits: int,
    times: Sequence[Term] = (),
    approximate: Approximate | None = None,
) -> Iterator[Theorem]:
    """`low <= quantity <= high` for each of some quantities of one chain and kind.

    Those in t are bounded at each of the ascending times. The others need a solver to `approximate`
    them. The bounds are certain, and aim at an accuracy of `bits`.
    """
    terms, times = tuple(terms), tuple(times)  # the caller runs between one theorem and the next
    first, _ = opened(terms[0], "at", "until", "limit", "total")
    chain, pairs = first.chain, [opened(term, first.kind) for term in terms]
    fits = all(own.chain is chain and set(own.parameters) <= {T} for own, _ in pairs)
    require(fits, "not quantities of one chain with numbers for rates")
    judge = Evaluator(steps=10**9)
    moments = [judge.value(time, {}) for time in times]
    exact = [moment for moment in moments if isinstance(moment, fmpq)]
    ascending = exact == moments and all(a <= b for a, b in pairwise([fmpq(0), *exact]))
    require(ascending and bool(times) == (T in first.parameters), "times are rational and ascend")
    with ctx.workprec(bits + 2 * _GUARD):
        rows: dict[int, dict[int, arb]] = {state: {} for state in chain.rows}
        for i, j, rate in chain.arrows:
            graph.gather(rows[i], j, arb(judge.value(rate, {})))
        weights = [{i: judge.value(w, {}) for i, w in own.weights.items()} for own, _ in pairs]

        def sums(x: dict[int, arb], skip: bool = False) -> Vector:
            kept = filter(None, weights) if skip else weights  # a sum of nothing needs no accuracy
            return [sum((x[i] * w for i, w in each.items() if i in x), arb(0)) for each in kept]

        if not times:
            balance = partial(_bounded_balance, approximate)
            found = [sums(without_time(chain, first.kind, rows, balance))]
        else:
            wanted = graph.reach(graph.reverse(rows), (i for each in weights for i in each))
            motion = Uniformisation(chain, rows, sorted(wanted), partial(sums, skip=True), bits)
            moved = motion.through(exact) if first.kind == "at" else motion.summed(exact)
            found = [sums(vector) for vector in moved]
        bounds = [
            [(interval.lower(), interval.upper()) for interval in intervals] for intervals in found
        ]
    for time, row in zip(times or [T], bounds, strict=True):
        for term, (_, needs), (low, high) in zip(terms, pairs, row, strict=True):
            statement = between(dyadic(low), replace(term, {T: time}), dyadic(high))
            yield _theorem(statement, needs, cites=None if times else LIMITS)


def without_time(
    chain: Chain, kind: Kind, rows: graph.Rows, balance: graph.Balance
) -> dict[int, arb]:
    """The limits or the totals of the states, for these values of the rates."""
    if kind == "limit":
        return graph.long_run(rows, chain.start, arb(1), balance)
    transient = graph.transient_rows(rows, chain.classes)
    return graph.times_spent(transient, chain.start, arb(1), balance)


def _bounded_balance(
    approximate: Approximate | None, rows: graph.Rows, kept: int, one: arb
) -> dict[int, arb]:
    """Intervals that contain the true weights, from approximate weights x and an error vector y.

    Arrows that leave the rows are led back to `kept`, so that every state leads to every other.
    Write (vA)[j] for the outflow minus the inflow of state j under the weights v. Without the fixed
    state, A has an inverse with no negative entry. So if |xA| <= e*yA in each other state, the true
    weights are within e*y of x.
    """
    if not approximate:
        raise Refusal("a limit or a total needs an approximate solution")
    closed: dict[int, dict[int, arb]] = {state: {} for state in rows}
    for state, row in rows.items():
        for other, rate in row.items():
            graph.gather(closed[state], other if other in rows else kept, rate)
    fixed, x, y = approximate({state: dict(row) for state, row in closed.items()})
    require(fixed in rows and x.keys() == y.keys() == rows.keys(), "these are not the states")
    x, y = {i: x[i].mid() for i in rows}, {i: y[i].mid() for i in rows} | {fixed: arb(0)}
    residual, slack = _net_outflow(closed, x), _net_outflow(closed, y)
    others = rows.keys() - {fixed}
    require(all(slack[i] > 0 for i in others), "the error vector gives no bound")
    ratios = [abs(residual[i] / slack[i]).upper() for i in others]
    require(all(ratio.is_finite() for ratio in ratios), "a bound is not finite")
    worst = max(ratios, default=arb(0))
    found = {i: x[i] + arb(0, 1) * worst * y[i] for i in rows}
    return {state: weight / found[kept] * one for state, weight in found.items()}


def _net_outflow(rows: graph.Rows, weights: Mapping[int, arb]) -> dict[int, arb]:
    net = dict.fromkeys(rows, arb(0))
    for state, row in rows.items():
        for other, rate in row.items():
            flow = weights[state] * rate
            net[state], net[other] = net[state] + flow, net[other] - flow
    return net


def dyadic(value: arb) -> Term:
    require(value.is_finite(), "a bound is not finite")
    mantissa, exponent = value.man_exp()
    return number(int(mantissa)) * number(2) ** int(exponent)
