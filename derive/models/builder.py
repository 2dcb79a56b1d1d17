"""Putting a model together, with the checks that every source of arrows needs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains import graph
from derive.kernel.chains.chain import Arrow, T
from derive.kernel.errors import Refusal
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, join, make, subterms
from derive.language.formulas import near_miss
from derive.models.model import (
    MAX_ARROWS,
    MAX_STATES,
    Components,
    Ending,
    Graph,
    Model,
    Network,
    Reward,
    Timer,
)
from derive.models.rates import Settings, Value, as_term, comparisons
from derive.prover.counterexamples.points import meets
from derive.solver.side_conditions import SideConditions

MAX_SYMBOLS = 4_000
_LISTED = 5  # states in a warning
_TIMES = [Fraction(0), *(m * Fraction(10) ** k for k in range(-6, 16) for m in (1, 2, 3, 5, 7))]
_MAX_PRUNED = 12  # conditions that are compared with each other


class ModelBuilder:
    """What the graphs of one model share: its name, settings, assumptions and warnings."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.name, self.settings = name, settings
        self.title: str | None = None
        self.laws: dict[str, str] = {}  # the distributions that timers are given from outside
        self._defaults: dict[str, int | None] = {}
        self._assumptions: dict[Term, int | None] = {}
        self._rates: dict[Term, tuple[int | None, str]] = {}  # with where each was first met
        self._varying: dict[Term, tuple[int | None, str]] = {}
        self._zero: dict[Term, bool] = {}
        self._warnings: dict[str, None] = {}
        self._arrows = 0

    @contextmanager
    def at(self, line: int | None, what: str = "") -> Iterator[None]:
        """Gives a place to the errors of what runs inside."""
        try:
            yield
        except InputError as error:
            if error.file:
                raise
            raise InputError(f"{what}{error.cause}", self.name, line) from None
        except (Refusal, RecursionError) as error:
            cause = error if isinstance(error, Refusal) else "a formula is nested too deeply"
            raise InputError(f"{what}{cause}", self.name, line) from None

    def warn(self, line: int | None, text: str) -> None:
        self._warnings[str(InputError(f"warning: {text}", self.name, line))] = None

    def default(self, name: str, value: Term, line: int | None) -> None:
        self.settings.default(name, value)
        self._defaults[name] = line

    def assume(self, text: str, line: int | None) -> None:
        for condition in comparisons(text):
            known = as_term(self.settings.value(condition, {}))
            if not known.free and not self.settings.holds(known, {}):
                raise InputError(f"the values that are set break the assumption {text.strip()}")
            if known.free and any(part.op == "=" for part in subterms(known)):
                raise InputError("an equation cannot be assumed; give the symbol a value with set")
            if known.free:
                self._assumptions[known] = line

    def spend(self, arrows: int) -> None:
        self._arrows += arrows
        if self._arrows > MAX_ARROWS:
            raise InputError(f"the model has over {MAX_ARROWS:,} arrows")

    def rate(self, value: Value, line: int | None, what: str) -> Term | None:
        """The rate as a term, or None if it is zero. Symbolic signs are checked at the end."""
        if isinstance(value, Fraction):
            if value < 0:
                raise InputError(f"{what} is negative")
            return as_term(value) if value else None
        if T in value.free:
            raise InputError(f"{what} holds t, which is time; rates are constant")
        if value not in self._zero:
            signed = any(part.op in ("neg", "log", "sin", "cos") for part in subterms(value))
            self._zero[value] = signed and not NormalForm(lambda _: False).of([value])[0]
        if self._zero[value]:
            return None
        self._rates.setdefault(value, (line, what))
        return value

    def varying(self, value: Term, line: int | None, what: str) -> None:
        """An intensity in t, whose sign is checked at the end."""
        self._varying[value] = line, what

    def finished(
        self, structure: Graph | Components | Network, reward: Reward | None = None
    ) -> Model:
        with self.at(None):
            values = self.settings.used()
        for name, line in self._defaults.items():
            if not self.settings.is_used(name):
                close = near_miss(name, sorted(self.settings.noticed))
                self.warn(line, f"nothing uses {name}" + f"; did you mean {close}?" * bool(close))
        symbols = Model(self.name, structure, reward=reward).symbols.union(
            *(rate.free for rate in self._rates)
        )
        if len(symbols) > MAX_SYMBOLS:
            raise InputError(f"the model has over {MAX_SYMBOLS:,} symbols", self.name)
        assumptions = tuple(self._assumptions)
        for assumption, line in self._assumptions.items():
            for name in sorted(var.name for var in assumption.free - symbols):
                if name not in self.settings.noticed:
                    raise InputError(f"no rate holds the symbol {name}", self.name, line)
        known = SideConditions(symbols, assumptions)
        if known.contradictory:
            cause = "the assumptions contradict each other, or that symbols are positive"
            raise InputError(cause, self.name, list(self._assumptions.values())[-1])
        unsigned = self._unsigned(symbols, known)
        self._check_varying(SideConditions(symbols | {T}, assumptions, unsigned))
        warnings = tuple(self._warnings)
        return Model(
            self.name, structure, self.title, assumptions, unsigned, values, warnings, reward
        )

    def _check_varying(self, known: SideConditions) -> None:
        """Refuses an intensity that goes below zero at some time, whatever its symbols are."""
        for value, (line, what) in self._varying.items():
            with self.at(line):
                if known.proof(make(">", value, 0)) or known.proof(make(">=", value, 0)):
                    continue
                below = [make("<", value, 0)]
                times = [
                    next((t for t in _TIMES if meets(below, {**point, T: t})), None)
                    for point in (known.samples if value.free != {T} else [{}])
                ]
                if times and None not in times:
                    at = (
                        f"at t = {float(times[0] or 0):g}" if value.free == {T} else "at some times"
                    )
                    raise InputError(f"{what} is negative {at}")
                self.warn(line, f"{what} is not shown to stay at or above zero")

    def _unsigned(self, symbols: frozenset[Term], known: SideConditions) -> tuple[Term, ...]:
        """The conditions that make the rates positive, without those that the others imply."""
        taken: list[Term] = []
        wider = known
        for rate, (line, what) in reversed(self._rates.items()):
            with self.at(line):
                if wider.proof(positive := make(">", rate, 0)):
                    continue
                if not rate.free or known.proof(make("<=", rate, 0)):
                    raise InputError(f"{what} is negative")
                taken += known.remaining(known.reduced(positive))
                if len(taken) <= _MAX_PRUNED:
                    wider = SideConditions(symbols, tuple(self._assumptions), taken)
                    if wider.contradictory:
                        raise InputError(f"{what} is negative if the others are positive")
        taken = list(dict.fromkeys(reversed(taken)))
        for need in list(taken) if len(taken) <= _MAX_PRUNED else ():
            others = [other for other in taken if other != need]
            if SideConditions(symbols, tuple(self._assumptions), others).proof(need):
                taken = others
        return tuple(taken)


class GraphBuilder:
    """One graph, as its arrows come in."""

    def __init__(self, builder: ModelBuilder, owner: str = "") -> None:
        self._builder, self._owner = builder, owner and f" of {owner}"
        self.numbers: dict[str, int] = {}
        self._lines: list[int | None] = []
        self._merged: set[tuple[str, str]] = set()
        self._spellings: dict[str, str] = {}
        self._arrows: list[Arrow] = []
        self._endings: dict[int, list[tuple[Ending, int | None]]] = {}  # with their lines
        self.start = 0
        self.failed: set[int] = set()

    def state(self, name: str, line: int | None) -> int:
        if name not in self.numbers:
            if len(self.numbers) == MAX_STATES:
                raise InputError(f"the model has over {MAX_STATES:,} states")
            self.numbers[name] = len(self.numbers)
            self._lines.append(line)
        return self.numbers[name]

    def arrow(self, source: str, target: str, value: Value, line: int | None) -> None:
        i, j = self.state(source, line), self.state(target, line)
        rate = self._builder.rate(value, line, f"the rate of {source} -> {target}")
        if rate and i == j:
            self._builder.warn(line, "an arrow from a state to itself has no effect")
        elif rate:
            self._arrows.append((i, j, rate))

    def spelt(self, typed: str, name: str, line: int | None) -> None:
        """Note how a state was typed, since a symbol's value may make one state of two."""
        first = self._spellings.setdefault(name, typed)
        symbol = next((text for text in (typed, first) if text != name and text.isidentifier()), "")
        if symbol and first != typed and (first, typed) not in self._merged:
            self._merged.add((first, typed))
            cause = f"{first} and {typed} are one state, since {symbol} is set to {name}"
            self._builder.warn(line, f"{cause}; if they are two, rename the state {symbol}")

    def ending(
        self, source: str, target: str, timer: Timer, value: Value, line: int | None
    ) -> None:
        i, j = self.state(source, line), self.state(target, line)
        if not (chance := self._builder.rate(value, line, f"the chance of {source} -> {target}")):
            return
        for (_, _, other, _), first in self._endings.setdefault(i, [])[:1]:
            if other != timer:
                raise InputError(
                    f"two timers would run in the state {source}: {timer.name}, and {other.name} "
                    f"of line {first}; a state has one at most"
                )
        self._endings[i].append(((i, j, timer, chance), line))

    def _complete(self, names: list[str]) -> Iterator[Ending]:
        for i, own in self._endings.items():
            whole = join("add", (ending[3] for ending, _ in own))
            with self._builder.at(own[-1][1]):
                if NormalForm(lambda _: False).of([whole - 1])[0]:
                    raise InputError(
                        f"the chances of the arrows from {names[i]} after {own[0][0][2].name} do "
                        "not add up to 1; give each as `after TIMER with CHANCE`"
                    )
            yield from (ending for ending, _ in own)

    def known(self, name: str) -> int:
        """A state that an arrow has named. Letter case matters only if it tells states apart."""
        if name in self.numbers:
            return self.numbers[name]
        alike = [other for other in self.numbers if other.casefold() == name.casefold()]
        if len(alike) == 1:
            return self.numbers[alike[0]]
        raise InputError(f"there is no state {name}{self._owner}; {choices(name, self.numbers)}")

    def graph(self, typed: bool = True) -> Graph:
        """Names that were `typed` are searched for misspellings."""
        names, edges = list(self.numbers), {i: set[int]() for i in self.numbers.values()}
        endings = tuple(self._complete(names))
        for i, j in [a[:2] for a in self._arrows] + [e[:2] for e in endings]:
            edges[i].add(j)
        reached = graph.reach(edges, [self.start])
        if lost := [i for i in edges if i not in reached]:
            hint = _misspelt(names[lost[0]], [names[i] for i in reached]) if typed else ""
            text = f"{listing([names[i] for i in lost])}{self._owner} cannot be reached"
            self._builder.warn(self._lines[lost[0]], f"{text} from {names[self.start]}{hint}")
        for i in [i for i in reached if not edges[i] and i not in self.failed][: _LISTED * typed]:
            if hint := _misspelt(
                names[i], [names[j] for j in edges if edges[j] or j in self.failed]
            ):
                self._builder.warn(self._lines[i], f"no arrow leaves {names[i]}{hint}")
        if self.start in self.failed:
            self._builder.warn(None, f"the start state, {names[self.start]}, is a failed one")
        return Graph(tuple(names), tuple(self._arrows), self.start, frozenset(self.failed), endings)


def listing(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if names[_LISTED:] else ""
    return ", ".join(names[:_LISTED]) + more


def choices(name: str, known: Iterable[str]) -> str:
    names = list(known)
    close = get_close_matches(name, names[:2000], 1, 0.6) if not name.isdigit() else []
    return f"did you mean {close[0]}?" if close else f"there are {listing(names)}"


def _misspelt(name: str, others: list[str]) -> str:
    """Names that differ in their digits are not taken for each other."""
    stem = re.sub(r"\d+", "", name)
    words = {
        other.casefold(): other for other in others[:2000] if re.sub(r"\d+", "", other) != stem
    }
    with suppress(IndexError):
        return f"; did you mean {words[get_close_matches(name.casefold(), words, 1, 0.75)[0]]}?"
    return ""
