"""Exact values of quantities. A solver hands in a solution of a chain's linear equations.

The equations are checked with the atoms as free variables. With positive rates they have one
solution, so by Cramer's rule its denominator, in lowest terms, divides a determinant that is not
zero. Whatever the solver divided by on its way is of no concern.
"""

from collections.abc import Mapping
from types import MappingProxyType

from flint import fmpq_mpoly

from derive.kernel.chains import graph
from derive.kernel.chains.chain import LIMITS, Chain, Kind, Quantity, opened
from derive.kernel.chains.laplace import LAPLACE, transform
from derive.kernel.domain import conditions, own_conditions, strict_parts
from derive.kernel.errors import Refusal, TooLarge, require
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import MAX_DEGREE, Ratio
from derive.kernel.terms import Term, make
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem


class ExactSolution(Sealed):
    """The quantity of each state is `tops[state]/bottom`. A limit that is left out is 0."""

    chain: Chain
    kind: Kind
    tops: Mapping[int, Ratio]
    bottom: Ratio
    net: Mapping[int, Ratio]  # inflow minus outflow, times `bottom`


def verified(
    chain: Chain,
    kind: Kind,
    tops: Mapping[int, Ratio],
    bottom: Ratio,
    times: ExactSolution | None = None,
) -> ExactSolution:
    """With several closed classes, limits need the `times` spent on the way to them."""
    require(type(chain) is Chain and kind in ("limit", "total", "transform"), "nothing to verify")
    tops, form = dict(tops), chain.form
    given, zero = (bottom, *tops.values()), form.zero
    at_home = all(p.context() is form.ring for x in given for p in (x.top, x.bottom))
    require(at_home, "the solution is not in the chain's ring")
    require(bottom and not any(x.bottom.is_zero() for x in given), "a denominator is zero")
    transient = graph.transient_rows(chain.rows, chain.classes).keys()
    wanted = {"total": transient, "limit": chain.rows.keys() - transient}.get(
        kind, chain.rows.keys()
    )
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
        mass = form.one
        if chain.classes[1:]:
            if (
                type(times) is not ExactSolution
                or times.chain is not chain
                or times.kind != "total"
            ):
                raise Refusal("the times spent before a closed class are needed")
            mass = graph.total(times.net[state] for state in states) / times.bottom
        held = graph.total(tops[state] for state in states)
        require(not held - mass * bottom, "a closed class holds the wrong probability")
    tables = {"tops": MappingProxyType(tops), "net": MappingProxyType(net)}
    return _seal(ExactSolution, chain=chain, kind=kind, bottom=bottom, **tables)


def weighted(solved: ExactSolution, weights: Mapping[int, Term], form: NormalForm) -> Ratio:
    """The weighted sum of a solution in lowest terms, in a fork of the chain's form."""
    states = [state for state in weights if state in solved.tops]
    values = form.of([weights[state] for state in states])
    terms = (w * form.adopted(solved.tops[i]) for i, w in zip(states, values, strict=True))
    value = sum(terms, form.zero) / form.adopted(solved.bottom)
    if max(value.top.total_degree(), value.bottom.total_degree()) > 50 * MAX_DEGREE:
        raise TooLarge("a quotient would be too large to cancel")
    # A common factor may be zero in value, and a Ratio of high degree or a solver's may keep one.
    common = value.top.gcd(value.bottom)
    return Ratio(value.top / common, value.bottom / common)


def _opened(term: Term, solved: ExactSolution, *others: Kind) -> tuple[Quantity, list[Term]]:
    own, needs = opened(term, solved.kind, *others)
    require(own.chain is solved.chain, "the solution is of another chain")
    return own, needs


def conclude(goal: Term, solved: ExactSolution) -> Theorem:
    """Prove `quantity = answer`. An answer in t is confirmed by its Laplace transform."""
    require(goal.op == "=" and type(solved) is ExactSolution, "not an equation and a solution")
    in_time: tuple[Kind, ...] = ("at", "until") if solved.kind == "transform" else ()
    own, needs = _opened(goal.args[0], solved, *in_time)
    answer, form = goal.args[1], own.chain.form
    value = weighted(solved, own.weights, form)
    if own.kind not in in_time:
        needs += _matched(answer, value, value.bottom, form)
        return _theorem(goal, needs, cites=LAPLACE if in_time else LIMITS)
    top, bottom = Ratio.of(value.top), Ratio.of(value.bottom)
    if own.kind == "until":  # integrating divides a transform by s
        bottom *= form.adopted(own.chain.generator(own.chain.s))
    rest = transform(answer, own.chain, form, bottom) - form.adopted(top)
    require(not form.reduced(rest), "the answer is not that of the solution")
    return _theorem(goal, needs + conditions(answer), cites=LAPLACE)


def conclude_quotient(goal: Term, solved: ExactSolution) -> Theorem:
    """Prove `one limit / another = answer`, where the second is positive."""
    fits = goal.op == "=" and goal.args[0].op == "div" and type(solved) is ExactSolution
    require(fits, "not an equation for a quotient, and a solution")
    (top, needs), (bottom, more) = (_opened(term, solved) for term in goal.args[0].args)
    form = top.chain.form
    above, below = (weighted(solved, own.weights, form) for own in (top, bottom))
    above = form.adopted(above)
    needs += _matched(goal.args[1], above / below, above.bottom * below.top, form)
    return _theorem(goal, [*needs, *more, make(">", goal.args[0].args[1], 0)], cites=LIMITS)


def _matched(answer: Term, value: Ratio, nonzero: fmpq_mpoly, form: NormalForm) -> list[Term]:
    """Requires an answer to have this value, and gives what is left of its conditions."""
    # Not a function's domain: nothing else would then make the terms in it defined.
    plain = {need for part in strict_parts(answer) for need in own_conditions(part)}
    met = {need for need in plain if _divides(need, nonzero, form.fork())}
    [given] = form.of([answer])
    require(not form.reduced(given - form.adopted(value)), "the answer is not that of the solution")
    return [need for need in conditions(answer) if need not in met]


def _divides(need: Term, nonzero: fmpq_mpoly, form: NormalForm) -> bool:
    """Whether a side condition says `b != 0` of a b whose factors all divide a nonzero number."""
    if need.op != "!=":
        return False
    [value] = form.of([need.args[0] - need.args[1]], related=False)
    rest, nonzero = value.top, nonzero.project_to_context(form.ring)
    while value and not (common := rest.gcd(nonzero)).is_constant():
        rest /= common
    return bool(value) and rest.is_constant()
