"""A chain with terms for rates, the quantities that it has, and the equations that define them.

A quantity is a function symbol with a fixed meaning. With p(t) the solution of the Kolmogorov
equations from the start state, and f(t) the sum of weight[i]*p[i](t), its kinds are

    at          f(t)
    until       the integral of f from 0 to t
    limit       the limit of f
    total       the integral of f from 0 to infinity
    transform   the integral of exp(-s*t)*f(t), for s > 0

Where a rate is not positive, a weight is undefined or an integral diverges, the value is taken to
be 0, and no rule computes it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from operator import itemgetter
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, get_args

from derive.kernel.chains import graph
from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    ONE,
    Function,
    Term,
    by_name,
    diff,
    eq,
    join,
    make,
    number,
    subterms,
    variable,
)
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

T = variable("t")
LIMITS = "limits and hitting times of a finite Markov chain"

Arrow = tuple[int, int, Term]
Kind = Literal["at", "until", "limit", "total", "transform"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Chain(Sealed):
    arrows: tuple[Arrow, ...]  # those that leave a state that can be reached
    start: int
    symbols: tuple[Term, ...]
    s: Term  # the variable of the Laplace transform
    positive: Term  # that every rate is
    rows: Mapping[int, Mapping[int, Ratio]]  # of the states that can be reached
    _form: NormalForm  # its last atoms are t and s

    @cached_property
    def classes(self) -> tuple[tuple[int, ...], ...]:
        """The closed ones."""
        return tuple(map(tuple, graph.closed_classes(self.rows)))

    @property
    def form(self) -> NormalForm:
        """The ring of the rates. It is a fork, so that no user can change what another finds."""
        return self._form.fork()

    def generator(self, var: Term) -> Ratio:
        """t or s in the ring."""
        return self._form.generator(len(self._form.atoms) - 1 - (var == T))


class Symbol(Sealed, Function):
    """A function that the kernel gives a meaning. Its hidden parameters are a model's symbols."""

    kind: Kind
    integer = False

    if TYPE_CHECKING:

        def __init__(self) -> None: ...

    def __reduce__(self) -> tuple[object, ...]:
        return Function, (self.name, self.parameters, self.integer, self.shown)


class Quantity(Symbol):
    chain: Chain
    weights: Mapping[int, Term]


def symbols_of(terms: Iterable[Term]) -> tuple[Term, ...]:
    """The variables of some rates or weights, in alphabetical order."""
    distinct = list(dict.fromkeys(terms))
    plain = all(term.kind == "n" and not term.loose and T not in term.free for term in distinct)
    calls = (part for term in distinct for part in subterms(term) if part.op == "call")
    plain = plain and all(isinstance(call.label, Symbol) for call in calls)
    require(plain, "rates and weights are terms in the model's symbols alone")
    return tuple(by_name(frozenset().union(*(term.free for term in distinct))))


def rates_of(arrows: Iterable[Arrow]) -> list[Term]:
    """Each object once. A large graph shares a few, and comparing them as terms would be slow."""
    rates = list(map(itemgetter(2), arrows))
    return list(dict(zip(map(id, rates), rates, strict=True)).values())


def unused(taken: Iterable[Term], *names: str) -> Term:
    """A variable with the first of these names that is free, or else a numbered one."""
    used = {var.name for var in taken}
    options = (*names, *(f"{names[0]}_{i}" for i in range(len(used))))
    return variable(next(name for name in options if name not in used))


def chain(given: Iterable[Arrow], start: int) -> Chain:
    """States are numbers from 0. Two arrows between the same states add up."""
    arrows = tuple(given)
    edges: defaultdict[int, list[int]] = defaultdict(list)
    for i, j, _ in arrows:
        edges[i].append(j)
    states = {start, *edges}.union(*edges.values())
    fixed = {*map(type, arrows)} <= {tuple} and {*map(type, states)} == {int}
    require(
        fixed and min(states) >= 0 and all(i not in js for i, js in edges.items()),
        "not a state graph",
    )
    reached = graph.reach({state: edges[state] for state in states}, [start])
    if len(reached) < len(states):
        arrows = tuple(arrow for arrow in arrows if arrow[0] in reached)
    objects = rates_of(arrows)
    rates = list(dict.fromkeys(objects))
    symbols = symbols_of(rates)
    s, form = unused(symbols, "s", "z", "u"), NormalForm(lambda _: False)
    form.of([*symbols, *rates])  # t and s are to come after every other atom
    values = dict(zip(rates, form.of([*rates, T, s]), strict=False))
    of_object = {id(rate): values[rate] for rate in objects}
    rows: dict[int, dict[int, Ratio]] = {state: {} for state in sorted(reached)}
    for i, j, rate in arrows:
        row = rows[i]
        row[j] = row[j] + of_object[id(rate)] if j in row else of_object[id(rate)]
    return _seal(
        Chain,
        arrows=arrows,
        start=start,
        symbols=symbols,
        s=s,
        positive=make("and", *(make(">", rate, 0) for rate in rates)),
        _form=form,
        rows=MappingProxyType({state: MappingProxyType(row) for state, row in rows.items()}),
    )


def signature(name: str, kind: Kind, s: Term, symbols: Iterable[Term]) -> dict[str, object]:
    require(kind in KINDS, "not a kind of quantity")
    own = {"at": (T,), "until": (T,), "transform": (s,)}.get(kind, ())
    parameters = (*own, *symbols)
    return {"name": name, "kind": kind, "parameters": parameters, "shown": len(own)}


def quantity(name: str, of: Chain, kind: Kind, weights: Mapping[int, Term]) -> Term:
    """The quantity as a term. The name is for printing."""
    require(type(of) is Chain, "not a chain")
    kept = {state: weight for state, weight in weights.items() if state in of.rows}
    symbols = dict.fromkeys((*of.symbols, *symbols_of(kept.values())))
    require(of.s not in symbols, "a weight holds the variable of the transform")
    fields = signature(name, kind, of.s, symbols)
    function = _seal(Quantity, chain=of, weights=MappingProxyType(kept), **fields)
    return function(*function.parameters)


def is_plain(term: Term, symbol: type[Symbol]) -> bool:
    """Whether a term is a symbol of this class, applied to its own parameters."""
    return term.op == "call" and type(term.label) is symbol and term.args == term.label.parameters


def opened(term: Term, *kinds: Kind) -> tuple[Quantity, list[Term]]:
    """The quantity that a term is, and the hypotheses under which it has its meaning."""
    function, named = term.label, is_plain(term, Quantity)
    require(named and function.kind in kinds, "not a quantity of the kind that the rule is for")
    needs = [function.chain.positive, *conditions(*function.weights.values())]
    if function.kind == "total":
        lasting = (state for states in function.chain.classes for state in states)
        require(function.weights.keys().isdisjoint(lasting), "the integral may diverge")
    return function, needs + [make(">", function.chain.s, 0)] * (function.kind == "transform")


def solved_by(solve: Callable[[Term], Theorem], wanted: Term) -> Theorem:
    """`wanted = formula`, from a solver that is not trusted."""
    theorem = solve(wanted)
    fits = type(theorem) is Theorem and theorem.statement.op == "="
    require(fits and theorem.statement.args[0] == wanted, "not the quantity that was asked for")
    return theorem


def kolmogorov(state: int, unknowns: Mapping[int, Term]) -> Theorem:
    """A state's equation, inflow minus outflow, in quantities of one kind that weigh one state."""
    own, needs = opened(unknowns[state], "at", "limit", "total", "transform")

    def unknown(i: int) -> Term:
        other, _ = opened(unknowns[i], own.kind)
        require(other.chain is own.chain and other.weights == {i: ONE}, "not that state's quantity")
        return unknowns[i]

    x, first = unknown(state), int(state == own.chain.start)
    flows = [rate * unknown(i) for i, j, rate in own.chain.arrows if j == state]
    flows += [-(rate * x) for i, _, rate in own.chain.arrows if i == state]
    moved = own.chain.s * x - 1 if first else own.chain.s * x
    change = {"at": diff(x, T), "transform": moved, "total": number(-first)}
    cites = None if own.kind == "at" else LIMITS
    return _theorem(eq(change.get(own.kind, 0), join("add", flows)), needs, cites=cites)


def limit_is_positive(term: Term) -> Theorem:
    """A limit is positive if its weights are, and one of them is in a closed class."""
    own, needs = opened(term, "limit")
    lasting = any(state in own.weights for states in own.chain.classes for state in states)
    require(lasting, "these states are all transient")
    needs += [make(">", weight, 0) for weight in own.weights.values() if weight != ONE]
    return _theorem(make(">", term, 0), needs, cites=LIMITS)


def renamed(term: Term, other: Term) -> Theorem:
    """Quantities that differ only in name are equal."""
    own, needs = opened(term, *KINDS)
    twin, _ = opened(other, own.kind)
    require(own.chain is twin.chain and own.weights == twin.weights, "not the same quantity")
    return _theorem(eq(term, other), needs)
