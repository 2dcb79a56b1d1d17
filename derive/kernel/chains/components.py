"""Independent components. The system is down where a condition on some counts holds.

Its measures are the quantities of its joint chain, with these weights:

    up, down     1 on the states that are so
    failing      on a state that is up, its rate into those that are down
    unfailed     as `up`, once the states that are down have been made absorbing
    failed       as `down`, likewise
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import add
from typing import Literal

from flint import fmpq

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
    symbols_of,
)
from derive.kernel.errors import TooLarge, require
from derive.kernel.numeric import Evaluator
from derive.kernel.terms import ONE, Term, eq, make, number, times
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

INDEPENDENCE = "the joint chain of independent components"

Counts = tuple[int, ...]
Event = Literal["up", "down", "failing", "unfailed", "failed"]
Joint = tuple[tuple[int, ...], ...]  # for each part, how many of its copies are in each state


@dataclass(frozen=True, eq=False)
class Part:
    """Identical components. Each adds `tallies[state]` to the counts."""

    chain: Chain
    tallies: tuple[Counts, ...]
    copies: int


class System(Sealed):
    families: tuple[tuple[Part, ...], ...]  # the grouping only shapes the formulas
    counters: tuple[Term, ...]
    condition: Term
    positive: Term
    _verdicts: dict[Counts, bool]

    @property
    def parts(self) -> list[Part]:
        return [part for family in self.families for part in family]

    def is_down(self, counts: Counts) -> bool:
        if counts not in self._verdicts:
            point = dict(zip(self.counters, map(fmpq, counts), strict=True))
            self._verdicts[counts] = Evaluator().holds(self.condition, point)
        return self._verdicts[counts]


class Measure(Symbol):
    system: System
    event: Event


def plus(a: Counts, b: Counts) -> Counts:
    return tuple(map(add, a, b))


def system(families: Iterable[Iterable[Part]], counters: Sequence[Term], down: Term) -> System:
    grouped = tuple(tuple(family) for family in families)
    for part in (part for family in grouped for part in family):
        fits = type(part) is Part and type(part.chain) is Chain and type(part.copies) is int
        fits = fits and part.copies > 0 and max(part.chain.rows) < len(part.tallies)
        fits = fits and {*map(type, (part.tallies, *part.tallies))} == {tuple}  # none can change
        require(fits and {*map(len, part.tallies)} == {len(counters)}, "not a component")
    require(grouped and all(grouped) and down.free <= set(counters), "not a system")
    positive = make("and", *(part.chain.positive for family in grouped for part in family))
    fields = {"counters": tuple(counters), "condition": down, "positive": positive}
    return _seal(System, families=grouped, _verdicts={}, **fields)


def measure(name: str, of: System, kind: Kind, event: Event) -> Term:
    pairs = ("at up", "at down", "at unfailed", "at failed", "total unfailed")
    known = f"{kind} {event}" in (
        *pairs,
        "limit up",
        "limit down",
        "limit failing",
        "limit unfailed",
    )
    require(type(of) is System and known, "not a measure of a system")
    symbols = symbols_of(symbol for part in of.parts for symbol in part.chain.symbols)
    function = _seal(Measure, system=of, event=event, **signature(name, kind, T, symbols))
    return function(*function.parameters)


def measured(term: Term) -> Measure:
    require(is_plain(term, Measure), "not a measure of a system")
    function: Measure = term.label
    return function


def joint_states(
    of: System, absorbing: bool, most: int
) -> tuple[list[Joint], list[Arrow], set[int]]:
    """The joint chain from its start, and its states that are down.

    Copies of one part are counted and not told apart. With `absorbing`, the first state that is
    found to be down stands for all that are.
    """
    parts, place, walks = of.parts, 1, list[_Walk]()
    for part in parts:
        walks.append(_Walk(part, place))
        place *= (part.copies + 1) ** len(part.tallies)
    counts = tuple(
        sum(part.copies * part.tallies[part.chain.start][c] for part in parts)
        for c in range(len(of.counters))
    )
    start = tuple(
        tuple(part.copies * (i == part.chain.start) for i in range(len(part.tallies)))
        for part in parts
    )
    numbers: dict[int, int] = {0: 0}  # by a state's code, which is 0 for the start
    states, codes, tallied, arrows = [start], [0], [counts], list[Arrow]()
    down = {0} if of.is_down(counts) else set[int]()
    for source, state in enumerate(states):  # the list grows
        code = codes[source]
        for p, held in enumerate(state if not (absorbing and source in down) else ()):
            for shift, rate, moved, gain in walks[p][held]:
                if (target := numbers.get(code + shift)) is None:
                    fails = of.is_down(counts := plus(tallied[source], gain))
                    target = min(down) if absorbing and fails and down else len(states)
                    numbers[code + shift] = target
                    if target == len(states):
                        states.append((*state[:p], moved, *state[p + 1 :]))
                        codes.append(code + shift)
                        tallied.append(counts)
                        down.update([target] * fails)
                arrows.append((source, target, rate))
        if len(states) > most:
            raise TooLarge(f"the components together have over {most:,} states")
    return states, arrows, down


class _Walk(dict[tuple[int, ...], list[tuple[int, Term, tuple[int, ...], Counts]]]):
    """The moves of a part, by how many copies are in each state.

    A joint state's code has one digit for each of those numbers, from `place` on. A move is what it
    adds to the code, its rate, the new numbers, and what it adds to the counts.
    """

    def __init__(self, part: Part, place: int) -> None:
        self._part, self._place = part, place
        self._rates: dict[tuple[int, Term], Term] = {}

    def __missing__(self, held: tuple[int, ...]) -> list[tuple[int, Term, tuple[int, ...], Counts]]:
        part, base = self._part, self._part.copies + 1
        moves = self[held] = []
        for i, j, rate in (arrow for arrow in part.chain.arrows if held[arrow[0]]):
            if (held[i], rate) not in self._rates:
                self._rates[held[i], rate] = times(number(held[i]), rate) if held[i] > 1 else rate
            moved = tuple(n - (k == i) + (k == j) for k, n in enumerate(held))
            shift = self._place * (base**j - base**i)
            moves.append((shift, self._rates[held[i], rate], moved, change(part, i, j)))
        return moves


def change(part: Part, source: int, target: int) -> Counts:
    return tuple([b - a for a, b in zip(part.tallies[source], part.tallies[target], strict=True)])


def on_joint_chain(term: Term, most: int) -> tuple[Theorem, list[Joint]]:
    """A measure of the time before the first failure, as a quantity of the joint chain.

    The chain's states come with the theorem.
    """
    own = measured(term)
    require(own.event in ("unfailed", "failed"), "not a measure of the first failure")
    states, arrows, down = joint_states(own.system, True, most)
    weights = {i: ONE for i in range(len(states)) if (i in down) == (own.event == "failed")}
    other = quantity(own.name, chain(arrows, 0), own.kind, weights)
    return _theorem(eq(term, other), [own.system.positive], cites=INDEPENDENCE), states
