"""A chain with timers, by its cycles from one regeneration to the next.

A state has at most one timer. That starts when the state is entered, unless an arrow with a rate
leads there from a state with the same timer. When it ends, one of the state's *endings* is taken.
A cycle lasts as long as one run of a timer, or one stay in a state that has none.

Long-run averages and means up to absorption depend only on where the cycles lead and on their mean
lengths. So they are those of the chain that has a state for each kind of cycle, and for rates the
probability of each jump over the mean length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Literal

from derive.kernel.chains import graph
from derive.kernel.chains.chain import (
    Arrow,
    Chain,
    Kind,
    Symbol,
    T,
    chain,
    is_plain,
    quantity,
    signature,
    solved_by,
    symbols_of,
)
from derive.kernel.chains.timers import Timer, mean
from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import ONE, ZERO, Term, eq, join, make
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

RENEWAL = "limits and hitting times of a Markov renewal process"
EMBEDDED = "the embedded chain of a Markov renewal process"

Ending = tuple[int, int, Timer, Term]  # with its probability
Weights = Mapping[int, Term]


class Process(Sealed):
    arrows: tuple[Arrow, ...]
    endings: tuple[Ending, ...]
    timers: Mapping[int, Timer]  # of the states that have one
    proper: tuple[Term, ...]  # its rates and probabilities are positive, and its timers valid
    symbols: tuple[Term, ...]
    _cycles: dict[int, Cycle]


class Cycle(Sealed):
    """From a regeneration in one state. Where `needs` hold, every term in it is positive."""

    process: Process
    start: int
    length: Term
    spent: Weights  # the mean time in each state
    ended: Weights  # the probability that the timer ends there
    jumps: Weights  # the probability that the next cycle starts there
    needs: tuple[Term, ...]
    premises: tuple[Theorem, ...]


class Renewal(Sealed):
    process: Process
    cycles: Mapping[int, Cycle]  # from the start on; a state with no exit has none
    chain: Chain


class CycleMeasure(Symbol):
    """Of the cycle that begins in `start`: the mean time `spent` in some states, or the probability
    that it `jumps` to one of them, so that the next cycle begins there."""

    process: Process
    start: int
    what: Literal["spent", "jumps"]
    states: frozenset[int]


class ProcessReward(Symbol):
    """It grows at the rate `weights[i]` in a state, and by `counts[i]` when a timer ends there.

    Its `limit` is the mean of its long-run average per unit of time, and its `total` the mean of
    its last value. If it may have no last value, the total is the chain's, which no rule computes.
    """

    process: Process
    start: int
    weights: Weights
    counts: Weights


def process(arrows: Iterable[Arrow], endings: Iterable[Ending]) -> Process:
    arrows = tuple((int(i), int(j), rate) for i, j, rate in arrows)
    endings = tuple((int(i), int(j), of, probability) for i, j, of, probability in endings)
    timers, probabilities = {i: of for i, _, of, _ in endings}, dict[int, Term]()
    for i, _, of, probability in endings:
        require(type(of) is Timer and of is timers[i], "a state has one timer at most")
        graph.gather(probabilities, i, probability)
    gaps = NormalForm(lambda _: False).of([whole - 1 for whole in set(probabilities.values())])
    require(not any(gaps), "the probabilities after a timer do not add up to one")
    require(all(i != j for i, j, _ in arrows), "an arrow with a rate leads to another state")
    sizes = list(dict.fromkeys([*(a[2] for a in arrows), *(e[3] for e in endings)]))
    used = dict.fromkeys(timers.values())
    return _seal(
        Process,
        arrows=arrows,
        endings=endings,
        timers=MappingProxyType(timers),
        proper=(*(make(">", x, 0) for x in sizes), *(need for of in used for need in of.proper)),
        symbols=symbols_of([*sizes, *(symbol for of in used for symbol in of.symbols)]),
        _cycles={},
    )


def _cycle(of: Process, start: int, solve: Callable[[Term], Theorem]) -> Cycle:
    timer, needs, premises = of.timers.get(start), list(of.proper), []
    inside = {i for i, own in of.timers.items() if own is timer} or {start}
    during = chain((arrow for arrow in of.arrows if arrow[0] in inside), start)
    states, spent = [i for i in during.rows if i in inside], []
    if timer is None:
        spent.append(ONE / join("add", (rate for _, _, rate in during.arrows)))
    else:
        for state in states:
            known = solved_by(solve, quantity("c", during, "until", {state: ONE}))
            require(all(T not in h.free for h in known.hypotheses), "it holds at some times only")
            value, more = mean(timer, known.statement.args[1])
            spent.append(value)
            premises.append(known)
            needs += [*known.hypotheses, *more]
    endings = [ending for ending in of.endings if ending[0] in states]
    form = NormalForm(lambda _: False)
    terms = [*spent, *(a[2] for a in during.arrows), *(e[3] for e in endings)]
    value_of = dict(zip(terms, form.of(terms), strict=True))
    times = {state: value_of[time] for state, time in zip(states, spent, strict=True)}
    # A state's probability at the end is that at the start, plus inflow, minus outflow.
    last = {state: form.constant(int(state == start)) for state in during.rows}
    for i, j, rate in during.arrows:
        flow = times[i] * value_of[rate]
        last[i], last[j] = last[i] - flow, last[j] + flow
    jumps = {state: probability for state, probability in last.items() if state not in inside}
    for i, j, _, probability in endings:
        graph.gather(jumps, j, last[i] * value_of[probability])
    ended = {state: last[state] for state in states if timer}
    tables = {
        name: MappingProxyType({i: form.term(form.reduced(table[i])) for i in sorted(table)})
        for name, table in (("spent", times), ("ended", ended), ("jumps", jumps))
    }
    length = form.term(form.reduced(graph.total(times.values())))
    fields = {"needs": tuple(dict.fromkeys(needs)), "premises": tuple(premises)}
    return _seal(Cycle, process=of, start=start, length=length, **tables, **fields)


def renewal(of: Process, start: int, solve: Callable[[Term], Theorem]) -> Renewal:
    """`solve` gives `quantity = formula` for the time spent in a state while a timer runs."""
    require(type(of) is Process, "not a process")
    leaving, cycles, queue = {each[0] for each in (*of.arrows, *of.endings)}, {}, [start]
    for state in queue:  # the list grows
        if state in leaving and state not in cycles:
            if state not in of._cycles:
                of._cycles[state] = _cycle(of, state, solve)
            cycles[state] = of._cycles[state]
            queue += cycles[state].jumps
    arrows = [arrow for arrow in of.arrows if arrow[0] in cycles and arrow[0] not in of.timers]
    for i in sorted(cycles.keys() & of.timers.keys()):
        arrows += [(i, j, p / cycles[i].length) for j, p in cycles[i].jumps.items() if j != i]
    ordered = MappingProxyType(dict(sorted(cycles.items())))
    return _seal(Renewal, process=of, cycles=ordered, chain=chain(arrows, start))


def cycle_measure(
    name: str, of: Process, start: int, what: Literal["spent", "jumps"], states: Iterable[int]
) -> Term:
    require(type(of) is Process and what in ("spent", "jumps"), "not a measure of a cycle")
    fields = {"process": of, "start": start, "what": what, "states": frozenset(states)}
    return _seal(CycleMeasure, **signature(name, "total", T, of.symbols), **fields)()


def of_cycle(term: Term, cycle: Cycle) -> Theorem:
    """A measure of a cycle equals the value that the cycle's own Kolmogorov equations give."""
    own = term.label
    fits = is_plain(term, CycleMeasure) and type(cycle) is Cycle
    fits = fits and own.process is cycle.process and own.start == cycle.start
    require(fits, "not a measure of this cycle")
    table: Weights = getattr(cycle, own.what)
    value = join("add", (table[state] for state in sorted(table.keys() & own.states)))
    return _theorem(eq(term, value), cycle.needs, *cycle.premises, cites=EMBEDDED)


def process_reward(
    name: str, of: Process, start: int, kind: Kind, weights: Weights, counts: Weights
) -> Term:
    require(type(of) is Process and kind in ("limit", "total"), "not a reward of a process")
    weights, counts = MappingProxyType(dict(weights)), MappingProxyType(dict(counts))
    symbols = symbols_of([*of.symbols, *weights.values(), *counts.values()])
    fields = {"process": of, "start": start, "weights": weights, "counts": counts}
    return _seal(ProcessReward, **signature(name, kind, T, symbols), **fields)()


def on_chain_of_cycles(term: Term, of: Renewal) -> tuple[Theorem, list[Theorem]]:
    """`reward = quantity of the chain`, and the theorems that give that quantity its meaning."""
    own = term.label
    fits = is_plain(term, ProcessReward) and type(of) is Renewal
    fits = fits and own.process is of.process and own.start == of.chain.start
    require(fits, "not a reward of this process")
    weights, counts, rates = own.weights, own.counts, {}
    for state in of.chain.rows:
        cycle = of.cycles[state] if state in of.process.timers else None
        each = {weights.get(i, ZERO) for i in (cycle.spent if cycle else [state])}
        if cycle and (len(each) > 1 or not counts.keys().isdisjoint(cycle.ended)):
            pairs = (weights, cycle.spent), (counts, cycle.ended)
            gains = (w[i] * x for w, table in pairs for i, x in table.items() if i in w)
            rates[state] = join("add", gains) / cycle.length
        elif each != {ZERO}:
            [rates[state]] = each
    given = [*weights.values(), *counts.values()]
    equal = quantity(own.name, of.chain, own.kind, rates)
    needs = [*conditions(*given), *(need for cycle in of.cycles.values() for need in cycle.needs)]
    premises = [theorem for cycle in of.cycles.values() for theorem in cycle.premises]
    facts = [
        _theorem(x, needs, *premises) for x in (of.chain.positive, *conditions(*rates.values()))
    ]
    signs = [*needs, *(make(">", x, 0) for x in given if x != ONE)]
    facts += [_theorem(make(">", x, 0), signs, *premises) for x in rates.values() if x not in given]
    return _theorem(eq(term, equal), needs, *premises, cites=RENEWAL), facts
