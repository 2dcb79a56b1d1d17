"""Claims, the theories that hold them, and verdicts: plain data that any process can print."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from derive.kernel.terms import Function, Term, make

Status = Literal["proved", "refuted", "undecided", "skipped"]
Point = Mapping[Term, Fraction]


@dataclass(frozen=True)
class Place:
    """Where a term stands in its file's text, with the places of its arguments."""

    start: int
    end: int
    children: tuple[Place, ...] = ()


@dataclass(frozen=True)
class Link:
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
    links: tuple[Link, ...]
    assumptions: tuple[Term, ...] = ()  # those in force where the claim stands
    conditions: tuple[Term, ...] = ()  # its own
    method: Method | None = None
    using: tuple[str, ...] = ()
    erratum: bool = False
    line: int | None = None
    example: Mapping[Term, Term] = field(default_factory=dict)  # values that meet the assumptions

    @property
    def sides(self) -> tuple[Term, ...]:
        return (self.links[0].formula.args[0], *(link.formula.args[1] for link in self.links))

    @property
    def statement(self) -> Term:
        """What the chain says of its two ends."""
        relations = {link.formula.op for link in self.links} - {"="}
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


@dataclass(frozen=True)
class Counterexample:
    point: Point
    functions: Mapping[Term, Term]  # the unknown functions chosen, as calls on their parameters
    undefined: Term | None = None  # the part that has no value
    indices: Point = field(default_factory=dict)  # the values of that part's own variables
    call: Term | None = None  # the call in whose definition that part stands
    values: tuple[str, str] | None = None  # of the two sides, if they have any


@dataclass(frozen=True)
class Fix:
    """One small edit after which the link is proved."""

    kind: Literal["sign", "replace", "remove", "relation", "condition"]
    place: Place | None = None
    term: Term | None = None  # the replacement, the corrected link, or the missing condition
    bracketed: bool = False  # whether the replacement needs brackets where it goes


@dataclass(frozen=True)
class Verdict:
    status: Status
    rests_on: tuple[str, ...] = ()
    conditions: tuple[Term, ...] = ()  # not stated by its author, under which it is proved
    link: int | None = None  # the first wrong link, or else the first that is not proved
    reason: str | None = None  # why it is undecided or skipped
    unshown: Term | None = None  # the side condition or step at which the proof stopped
    cases: tuple[Term, ...] = ()  # and in which case
    difference: Term | None = None  # the link's right side minus its left
    counterexample: Counterexample | None = None
    fix: Fix | None = None
    slip: str | None = None  # the usual mistake that a wrong answer about a model looks like
    instances: tuple[Point, ...] = ()  # where an undecided link was seen to hold
