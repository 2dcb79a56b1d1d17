"""Exact values of quantities. A solver hands in a solution of a chain's linear equations.

The equations are checked with the atoms as free variables. With positive rates they have one
solution, so by Cramer's rule its denominator, in lowest terms, divides a determinant that is not
zero. Whatever the solver divided by on its way is of no concern.
"""

from collections.abc import Mapping
from types import MappingProxyType

from flint import fmpq_mpoly

from derive.kernel.chains import graph
from derive.kernel.chains.chain import LIMITS, Chain, Kind, opened
from derive.kernel.chains.laplace import LAPLACE, transform
from derive.kernel.domain import conditions
from derive.kernel.errors import Refusal, require
from derive.kernel.normal import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem


class Solved(Sealed):
    """The quantity of each state is `tops[state]/bottom`. A limit that is left out is 0."""

    chain: Chain
    kind: Kind
    tops: Mapping[int, Ratio]
    bottom: Ratio
    net: Mapping[int, Ratio]  # inflow minus outflow, times `bottom`


def verified(
    chain: Chain, kind: Kind, tops: Mapping[int, Ratio], bottom: Ratio, times: Solved | None = None
) -> Solved:
    """With several closed classes, limits need the `times` spent on the way to them."""
    require(type(chain) is Chain and kind in ("limit", "total", "transform"), "nothing to verify")
    tops, zero = dict(tops), chain.form.zero
    proper = all(not x.bottom.is_zero() for x in (bottom, *tops.values()))
    require(bottom and proper, "a denominator is zero")
    passing = graph.passing(chain.rows, chain.classes).keys()
    wanted = {"total": passing, "limit": chain.rows.keys() - passing}.get(kind, chain.rows.keys())
    require(tops.keys() == wanted, "the solution is not of the right states")
    net = dict.fromkeys(chain.rows, zero)
    for state, top in tops.items():
        for other, rate in chain.rows[state].items():
            flow = top * rate
            net[other], net[state] = net[other] + flow, net[state] - flow
    for state, top in tops.items():
        change = chain.generator(chain.s) * top if kind == "transform" else zero
        if state == chain.start and kind != "limit":
            change -= bottom
        require(not net[state] - change, "an equation of the chain does not hold")
    for states in chain.classes if kind == "limit" else ():
        mass = chain.form.one
        if chain.classes[1:]:
            if type(times) is not Solved or times.chain is not chain or times.kind != "total":
                raise Refusal("the times spent before a closed class are needed")
            mass = graph.total(times.net[state] for state in states) / times.bottom
        held = graph.total(tops[state] for state in states)
        require(not held - mass * bottom, "a closed class holds the wrong probability")
    tables = {"tops": MappingProxyType(tops), "net": MappingProxyType(net)}
    return _seal(Solved, chain=chain, kind=kind, bottom=bottom, **tables)


def weighted(solved: Solved, weights: Mapping[int, Term], form: NormalForm) -> Ratio:
    """The weighted sum of a solution in lowest terms, in a fork of the chain's form."""
    states = [state for state in weights if state in solved.tops]
    values = form.of([weights[state] for state in states])
    terms = (w * form.adopted(solved.tops[i]) for i, w in zip(states, values, strict=True))
    value = sum(terms, form.zero) / form.adopted(solved.bottom)
    if value.top.total_degree() > 1000 < value.bottom.total_degree():
        common = value.top.gcd(value.bottom)  # a Ratio leaves this out at high degrees
        return Ratio(value.top / common, value.bottom / common)
    return value


def conclude(goal: Term, solved: Solved) -> Theorem:
    """Prove `quantity = answer`. An answer in t is confirmed by its Laplace transform."""
    require(goal.op == "=" and type(solved) is Solved, "not an equation and a solution")
    own, needs = opened(
        goal.args[0], solved.kind, "at" if solved.kind == "transform" else solved.kind
    )
    require(own.chain is solved.chain, "the solution is of another chain")
    answer, form = goal.args[1], own.chain.form.fork()
    value = weighted(solved, own.weights, form)
    top, bottom = Ratio.of(value.top), Ratio.of(value.bottom)
    if own.kind == "at":
        rest = transform(answer, own.chain, form, bottom) - form.adopted(top)
        needs += conditions(answer)
    else:
        needs += [n for n in conditions(answer) if not _divides(n, value.bottom, form.fork())]
        [given] = form.of([answer])
        rest = given - form.adopted(value)
    require(not form.reduced(rest), "the answer is not that of the solution")
    return _theorem(goal, needs, cites=LAPLACE if own.kind in ("at", "transform") else LIMITS)


def _divides(need: Term, nonzero: fmpq_mpoly, form: NormalForm) -> bool:
    """Whether a side condition says `b != 0` of a b whose factors all divide a nonzero number."""
    if need.op != "!=":
        return False
    [value] = form.of([need.args[0] - need.args[1]])
    rest, nonzero = value.top, nonzero.project_to_context(form.ring)
    while value and not (common := rest.gcd(nonzero)).is_constant():
        rest /= common
    return bool(value) and rest.is_constant()
