"""Building a model, with the checks that all input formats share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

from derive.doubts import about_caption, about_names
from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import computed
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, make, subterms, variable
from derive.models.components import Components
from derive.models.graph import MAX_ARROWS, Graph
from derive.models.model import Model, Phrase, Reward
from derive.models.network import Network
from derive.models.rates import FormulaReader
from derive.models.settings import Settings, Value, as_term
from derive.suggestions import LISTED, listing

MAX_SYMBOLS = 4_000
_MAX_WARNINGS = 50


class RateReviewer(Protocol):
    """What the reader asks of the solver, which it does not trust."""

    def simplified(self, rate: Term) -> Term: ...

    def review(self, builder: "ModelBuilder", symbols: frozenset[Term]) -> tuple[Term, ...]:
        """Warns of doubtful rates and refuses negative ones. Returns `Model.plain_signs`."""


class ModelBuilder:
    """What the graphs of one model share: its name, settings, assumptions and warnings."""

    def __init__(
        self, name: str, settings: Settings, formulas: FormulaReader, reviewer: RateReviewer
    ) -> None:
        self.name, self.settings, self._reviewer = name, settings, reviewer
        self.formulas = formulas
        self.title: str | None = None
        self.time_unit: str | None = None  # of a table whose heading names one
        self._layout: Phrase = ()
        self._notes: list[Phrase] = []
        self._without_unit: dict[int | None, str] = {}  # the numbers, by their lines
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
        self.take_warnings(line, what)

    def take_warnings(self, line: int | None, what: str) -> None:
        """Record the warnings about the formulas that were read last."""
        while self.formulas.warnings:
            self.warn(line, what + self.formulas.warnings.pop(0))

    def read_as(self, *phrase: object) -> None:
        """Record the layout that was inferred: some words with {} in them, and what goes there."""
        self._layout = tuple(map(str, phrase))

    def note(self, *phrase: object) -> None:
        """Record a part of the input that was left out, or that has a special use."""
        self._notes.append(tuple(map(str, phrase)))

    def left_out_lines(self, lines: Mapping[int, str]) -> None:
        shown = listing(list(map(str, lines)))
        self.note("lines {} are left out" if len(lines) > 1 else "line {} is left out", shown)
        for number, text in lines.items():
            self.check_caption(number, text)

    def check_caption(self, line: int | None, text: str) -> None:
        """Warn if a text that is not used seems to say what the numbers mean."""
        if warning := about_caption(text):
            self.warn(line, warning)

    def formula(self, text: str, typed: str = "") -> Term:
        return self.settings.notice(self.formulas.formula(text, typed))

    def check_unit(self, term: Term, power: int, line: int | None, what: str) -> None:
        """Refuse a term whose units are not this power of time."""
        self.settings.mixes_units = False
        found = self.settings.power_of_time(term)
        if found == 1 and power == -1:
            raise InputError(
                f"{what} has a unit of time; for a mean time, write 1/(8 hours) or 1/(0.5 hours)"
            )
        if found and found != power:
            wanted = {-1: "that of a rate", 1: "that of a time", 0: "none"}[power]
            raise InputError(f"{what} has the wrong unit; it must have {wanted}")
        if power and self.settings.mixes_units:
            self._without_unit.setdefault(line, f"a part of {what}")
        elif power and not found and self.settings.is_number(term):
            self._without_unit.setdefault(line, what)

    def warn(self, line: int | None, text: str) -> None:
        if len(self._warnings) < _MAX_WARNINGS:
            self._warnings[str(InputError(f"warning: {text}", self.name, line))] = None

    def default(self, name: str, value: Term, line: int | None) -> None:
        self.settings.default(name, value)
        self._defaults[name] = line

    def assume(self, text: str, line: int | None) -> None:
        for condition in self.formulas.comparisons(text):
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
                self.warn(line, f"nothing uses {name}{self.settings.hint(name)}")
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
        signs = tuple(make(">", rate, 0) for rate in self.rates if not is_plainly_positive(rate))
        model = Model(self.name, structure, self.title, assumptions, signs, values, reward)
        plain = self._reviewer.review(self, symbols)
        self._warn_of_look_alikes()
        return replace(model, plain_signs=plain)

    def _warn_of_look_alikes(self) -> None:
        for name, warning in about_names(sorted(self.settings.noticed), "symbols"):
            lines = (line for rate, (line, _) in self.rates.items() if variable(name) in rate.free)
            self.warn(next(lines, None), warning)

    def with_remarks(self, model: Model) -> Model:
        """Add the unit of time, the warnings, and how the input was read."""
        in_hours, described = self.formulas.units.found, self._layout or self._notes
        for line, what in list(self._without_unit.items())[: LISTED * in_hours]:
            self.warn(line, f"{what} has no unit, so hours are assumed")
        return replace(
            model,
            time_unit="hour" if in_hours else self.time_unit,
            reading=(self._layout or ("a model file",), *self._notes) if described else (),
            warnings=tuple(self._warnings),
        )


def is_plainly_positive(rate: Term) -> bool:
    """Whether it is a checked number, or is built from positive symbols without a minus sign."""
    keeping = ("variable", "add", "mul", "div", "pow", "sqrt", "exp")
    parts = subterms(rate) if rate.free else ()
    return all(part.op in keeping or (part.op == "number" and part.label > 0) for part in parts)
