"""Building one state graph, arrow by arrow."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from derive.doubts import about_names
from derive.errors import InputError
from derive.kernel.chains import graph
from derive.kernel.chains.chain import Arrow, rates_of
from derive.kernel.errors import Refusal
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, is_integer, join, subterms
from derive.language.linear_forms import constant
from derive.models.builder import ModelBuilder, is_plainly_positive
from derive.models.graph import MAX_STATES, Ending, Graph, Timer
from derive.models.settings import Value
from derive.suggestions import LISTED, choices, listing, misspelling_hint

_MAX_COMPARED = 200  # rates, and states, for the checks that are not needed to read a model


class GraphBuilder:
    def __init__(self, builder: ModelBuilder, owner: str = "") -> None:
        self._builder, self._owner = builder, owner and f" of {owner}"
        self.numbers: dict[str, int] = {}
        self._lines: list[int | None] = []
        self._merged: set[tuple[str, str]] = set()
        self._spellings: dict[str, str] = {}
        self._arrows: list[Arrow] = []
        self._loops: list[Arrow] = []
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
            self._loops.append((i, j, rate))
            self._builder.warn(line, "an arrow from a state to itself has no effect")
        elif rate:
            self._arrows.append((i, j, rate))

    def spelt(self, typed: str, name: str, line: int | None) -> None:
        """Warn if two states become one, as `n` and `3` do when n is set to 3."""
        first = self._spellings.setdefault(name, typed)
        symbol = next((text for text in (typed, first) if text != name and text.isidentifier()), "")
        if symbol and first != typed and (first, typed) not in self._merged:
            self._merged.add((first, typed))
            cause = f"{first} and {typed} are the same state, since {symbol} is set to {name}"
            self._builder.warn(line, f"{cause}; if they should differ, rename the state {symbol}")

    def ending(
        self, source: str, target: str, timer: Timer, value: Value, line: int | None
    ) -> None:
        i, j = self.state(source, line), self.state(target, line)
        if not (
            probability := self._builder.rate(
                value, line, f"the probability of {source} -> {target}"
            )
        ):
            return
        for (_, _, other, _), first in self._endings.setdefault(i, [])[:1]:
            if other != timer:
                raise InputError(
                    f"two timers would run in the state {source}: {timer.name}, and {other.name} "
                    f"of line {first}; a state can have only one timer"
                )
        self._endings[i].append(((i, j, timer, probability), line))

    def _complete(self, names: list[str]) -> Iterator[Ending]:
        for i, own in self._endings.items():
            whole = join("add", (ending[3] for ending, _ in own))
            with self._builder.at(own[-1][1]):
                if NormalForm(lambda _: False).of([whole - 1])[0]:
                    raise InputError(
                        f"the probabilities of the arrows from {names[i]} "
                        f"after {own[0][0][2].name} do not add up to 1; "
                        "give each as `after TIMER with PROBABILITY`"
                    )
            yield from (ending for ending, _ in own)

    def known(self, name: str) -> int:
        """The number of an existing state. Letter case is ignored if only one state matches."""
        if name in self.numbers:
            return self.numbers[name]
        alike = [other for other in self.numbers if other.casefold() == name.casefold()]
        if len(alike) == 1:
            return self.numbers[alike[0]]
        raise InputError(f"there is no state {name}{self._owner}; {choices(name, self.numbers)}")

    def graph(self, typed: bool = True) -> Graph:
        """Finish the graph. If a person `typed` the names, warn of likely misspellings."""
        names, edges = list(self.numbers), {i: set[int]() for i in self.numbers.values()}
        endings = tuple(self._complete(names))
        for i, j in [a[:2] for a in self._arrows] + [e[:2] for e in endings]:
            edges[i].add(j)
        reached = graph.reach(edges, [self.start])
        if lost := [i for i in edges if i not in reached]:
            hint = misspelling_hint(names[lost[0]], [names[i] for i in reached]) if typed else ""
            text = f"{listing([names[i] for i in lost])}{self._owner} cannot be reached"
            self._builder.warn(self._lines[lost[0]], f"{text} from {names[self.start]}{hint}")
        for i in [i for i in reached if not edges[i] and i not in self.failed][: LISTED * typed]:
            if hint := misspelling_hint(
                names[i], [names[j] for j in edges if edges[j] or j in self.failed]
            ):
                self._builder.warn(self._lines[i], f"no arrow leaves {names[i]}{hint}")
        if self.start in self.failed:
            self._builder.warn(None, f"the initial state, {names[self.start]}, is a failed state")
        for name, warning in about_names(names if typed else (), "states"):
            self._builder.warn(self._lines[self.numbers[name]], warning)
        if typed and not endings:
            self._warn_of_probabilities()
        arrows = tuple(_with_equal_rates_alike(self._arrows))
        return Graph(tuple(names), arrows, self.start, frozenset(self.failed), endings)

    def _warn_of_probabilities(self) -> None:
        totals: dict[int, Fraction] = {}
        arrows = [*self._arrows, *self._loops] if len(self.numbers) <= _MAX_COMPARED else []
        for i, _, rate in arrows:
            totals[i] = totals.get(i, Fraction(0)) + (0 if rate.free else constant(rate) or 0)
        if set(totals.values()) == {1} and len(arrows) > len(totals) > 1:
            cause = "the numbers out of each state add up to 1, like probabilities"
            self._builder.warn(None, f"{cause}; they are read as rates")


def _with_equal_rates_alike(arrows: list[Arrow]) -> list[Arrow]:
    """Write rates such as sqrt(p*q) and sqrt(p)*sqrt(q) in one way, so that states can be lumped.

    They are equal only because all symbols are positive, which a chain does not know.
    """
    rates = list(dict.fromkeys(rates_of(arrows)))
    parts = (part for rate in rates for part in subterms(rate) if part.free)
    roots = (
        x.op in ("sqrt", "log") or (x.op == "pow" and not is_integer(x.args[1])) for x in parts
    )
    if len(rates) > _MAX_COMPARED or not any(roots):
        return arrows

    def granted(need: Term) -> bool:
        return need.op != "<" and bool(need.args[0].free) and is_plainly_positive(need.args[0])

    with suppress(Refusal):
        first: dict[object, Term] = {}
        pairs = zip(rates, NormalForm(granted).of(rates), strict=True)
        alike = {rate: first.setdefault((rate.free, str(form)), rate) for rate, form in pairs}
        return [(i, j, alike[rate]) for i, j, rate in arrows]
    return arrows
