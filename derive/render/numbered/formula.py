"""A numbered formula as its author asked for it, and as it is to be printed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from derive.kernel.terms import Term
from derive.render.formulas.symbols import Symbol
from derive.verdicts.verdict import Verdict

Kind = Literal["claim", "erratum", "definition", "assumption"]


@dataclass(frozen=True)
class Array:
    """A function whose last one or two `int` parameters are the indices of a vector or a matrix."""

    places: tuple[int, ...]  # of the indices among the parameters
    ranges: tuple[tuple[Term, Term], ...] = ()  # of the indices, if they are given


@dataclass(frozen=True)
class Notation:
    """What the `show` statements have said so far, by name."""

    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    arrays: Mapping[str, Array] = field(default_factory=dict)
    in_full: frozenset[str] = frozenset()
    values: Mapping[Term, Term] = field(default_factory=dict)  # of variables, by an assumption
    integrands: Mapping[str, Term] = field(default_factory=dict)  # equations F' = f, by F's name
    derivative: str = ""


@dataclass(frozen=True)
class Family:
    """A variable over whose range a statement holds."""

    index: Term
    first: Term
    last: Term
    listed: bool  # whether there is a statement for each value, in place of the range


@dataclass(frozen=True)
class Item:
    """A claim, a definition or an assumption, as part of a formula."""

    name: str
    kind: Kind
    steps: tuple[Term, ...]
    families: tuple[Family, ...] = ()
    provisos: tuple[Term, ...] = ()  # other conditions on the indices of the families
    conditions: tuple[Term, ...] = ()  # the rest, which are not printed in the formula
    beside: tuple[Term, ...] = ()  # variables without a range, whose conditions are provisos
    dots: Literal["", "instead", "also"] = ""  # for its sums
    brace: Term | None = None  # what is written under it


@dataclass(frozen=True)
class Formula:
    label: str
    line: int
    rows: tuple[tuple[Item, ...], ...]
    notation: Notation
    system: bool = False
    by: tuple[str, ...] = ()  # further claims on which it rests
    definition: bool = False  # whether its author says that it only defines notation

    @property
    def items(self) -> list[Item]:
        return [item for row in self.rows for item in row]

    @property
    def claims(self) -> list[str]:
        """The claims that have to be proved."""
        own = (item.name for item in self.items if item.kind == "claim")
        return list(dict.fromkeys((*own, *self.by)))

    @property
    def errata(self) -> list[str]:
        return [item.name for item in self.items if item.kind == "erratum"]

    def unconfirmed(self, verdicts: Mapping[str, Verdict]) -> list[str]:
        """Its claims that are not proved as they stand, and its errata that are not refuted."""
        wanted = dict.fromkeys(self.claims, "proved") | dict.fromkeys(self.errata, "refuted")
        return [
            name
            for name, status in wanted.items()
            if verdicts[name].status != status or verdicts[name].conditions
        ]

    @property
    def kind(self) -> Kind:
        if self.errata or self.definition:
            return "erratum" if self.errata else "definition"
        assumed = any(item.kind == "assumption" for item in self.items)
        return "claim" if self.claims else "assumption" if assumed else "definition"


@dataclass(frozen=True)
class Clause:
    """One equation or calculation as it is printed, with the ranges that follow it."""

    steps: tuple[Term, ...]
    families: tuple[Family, ...] = ()
    provisos: tuple[Term, ...] = ()
    brace: Term | None = None


@dataclass(frozen=True)
class Arranged:
    """A formula as it is printed. None stands for dots."""

    rows: tuple[tuple[Clause | None, ...], ...]
    notation: Notation
    system: bool = False
    conditions: tuple[Term, ...] = ()
