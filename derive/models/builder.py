"""Building a model, with the checks that all input formats share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

from derive.errors import InputError
from derive.kernel.chains import graph
from derive.kernel.chains.chain import Arrow, T
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import computed
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, join, make, subterms
from derive.models.components import Components
from derive.models.graph import MAX_ARROWS, MAX_STATES, Ending, Graph, Timer
from derive.models.model import Model, Reward
from derive.models.network import Network
from derive.models.rates import Settings, Value, as_term, comparisons
from derive.suggestions import LISTED, choices, listing, misspelling_hint, near_miss

MAX_SYMBOLS = 4_000


class RateReviewer(Protocol):
    """What the reader asks of the solver, which it does not trust."""

    def simplified(self, rate: Term) -> Term: ...

    def review(self, builder: "ModelBuilder", symbols: frozenset[Term]) -> tuple[Term, ...]:
        """Warns of doubtful rates and refuses negative ones. Returns `Model.plain_signs`."""


class ModelBuilder:
    """What the graphs of one model share: its name, settings, assumptions and warnings."""

    def __init__(self, name: str, settings: Settings, reviewer: RateReviewer) -> None:
        self.name, self.settings, self._reviewer = name, settings, reviewer
        self.title: str | None = None
        self.laws: dict[str, str] = {}  # the distributions that --set gives to timers
        self._defaults: dict[str, int | None] = {}
        self.assumptions: dict[Term, int | None] = {}
        # Each rate, with the line and the description of its first use.
        self.rates: dict[Term, tuple[int | None, str]] = {}
        self.varying: dict[Term, tuple[int | None, str]] = {}  # the intensities that contain t
        self._zero: dict[Term, bool] = {}
        self._warnings: dict[str, None] = {}
        self._arrows = 0

    @contextmanager
    def at(self, line: int | None, what: str = "") -> Iterator[None]:
        """Add the file, the line and the prefix `what` to errors raised inside the block."""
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
                raise InputError(
                    f"the values that are set contradict the assumption {text.strip()}"
                )
            if known.free and any(part.op == "=" for part in subterms(known)):
                raise InputError(
                    "an equation cannot be assumed; give the symbol a value with `set` or --set"
                )
            if known.free:
                self.assumptions[known] = line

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
            raise InputError(f"{what} contains t, which is time; rates must be constant")
        if value not in self._zero:
            signed = any(part.op in ("neg", "log", "sin", "cos") for part in subterms(value))
            self._zero[value] = signed and not NormalForm(lambda _: False).of([value])[0]
        if self._zero[value]:
            return None
        if not value.free and not computed(make(">", value, 0)):
            raise InputError(f"{what} is negative")
        self.rates.setdefault(value, (line, what))
        return value

    def simplified(self, rate: Term) -> Term:
        """An equal term that is easier to read."""
        short = self._reviewer.simplified(rate)
        return rate if NormalForm(lambda _: False).of([rate - short])[0] else short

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
            *(rate.free for rate in self.rates)
        )
        if len(symbols) > MAX_SYMBOLS:
            raise InputError(f"the model has over {MAX_SYMBOLS:,} symbols", self.name)
        assumptions = tuple(self.assumptions)
        for assumption, line in self.assumptions.items():
            for name in sorted(var.name for var in assumption.free - symbols):
                if name not in self.settings.noticed:
                    raise InputError(f"no rate contains the symbol {name}", self.name, line)
        signs = tuple(make(">", rate, 0) for rate in self.rates if not _is_plainly_positive(rate))
        model = Model(self.name, structure, self.title, assumptions, signs, values, reward)
        plain = self._reviewer.review(self, symbols)
        return replace(model, plain_signs=plain, warnings=tuple(self._warnings))


def _is_plainly_positive(rate: Term) -> bool:
    """Whether it is a checked number, or is built from positive symbols without a minus sign."""
    keeping = ("variable", "add", "mul", "div", "pow", "sqrt", "exp")
    parts = subterms(rate) if rate.free else ()
    return all(part.op in keeping or (part.op == "number" and part.label > 0) for part in parts)


class GraphBuilder:
    """Builds one graph, arrow by arrow."""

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
        return Graph(tuple(names), tuple(self._arrows), self.start, frozenset(self.failed), endings)
