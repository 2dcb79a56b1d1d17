"""Claims, the theories that hold them, and verdicts: plain data that any process can print."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from derive.kernel.terms import Function, Term, make

Point = Mapping[Term, Fraction]


@dataclass(frozen=True)
class Place:
    """Where a term stands in its file's text, with the places of its arguments."""

    start: int
    end: int
    children: tuple[Place, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of a chain."""

    formula: Term
    line: int | None = None
    place: Place | None = None  # of the relation sign; its children are the two sides


@dataclass(frozen=True)
class Method:
    name: Literal["induction", "cases", "uniqueness", "similarity"]
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Claim:
    name: str
    steps: tuple[Step, ...]
    assumptions: tuple[Term, ...] = ()  # those in force where the claim stands
    conditions: tuple[Term, ...] = ()  # its own
    method: Method | None = None
    using: tuple[str, ...] = ()
    erratum: bool = False
    line: int | None = None
    example: Mapping[Term, Term] = field(default_factory=dict)  # values that meet the assumptions

    @property
    def sides(self) -> tuple[Term, ...]:
        return (self.steps[0].formula.args[0], *(step.formula.args[1] for step in self.steps))

    @property
    def statement(self) -> Term:
        """What the chain says of its two ends."""
        relations = {step.formula.op for step in self.steps} - {"="}
        return make(min(relations, key=len, default="="), self.sides[0], self.sides[-1])


@dataclass(frozen=True)
class Declared:
    """Variables, and unknown functions as calls on their parameters."""

    names: tuple[Term, ...]
    integer: bool


@dataclass(frozen=True)
class Assumed:
    formulas: tuple[Term, ...]


@dataclass(frozen=True)
class Defined:
    function: Function
    body: Term


@dataclass(frozen=True)
class Remark:
    """A paragraph of comment lines."""

    text: str


Entry = Declared | Assumed | Defined | Remark | Claim


@dataclass(frozen=True)
class Theory:
    """What a file says, in order."""

    text: str
    entries: tuple[Entry, ...]
    title: str | None = None

    @cached_property
    def claims(self) -> dict[str, Claim]:
        return {entry.name: entry for entry in self.entries if isinstance(entry, Claim)}

    @cached_property
    def definitions(self) -> dict[str, Defined]:
        return {entry.function.name: entry for entry in self.entries if isinstance(entry, Defined)}
