"""The verdict on a claim: plain data that any process can print."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from derive.kernel.terms import Term
from derive.language.theory import Place, Point

Status = Literal["proved", "refuted", "undecided", "skipped"]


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
    step: int | None = None  # the first wrong link, or else the first that is not proved
    reason: str | None = None  # why it is undecided or skipped
    unshown: Term | None = None  # the side condition or step at which the proof stopped
    cases: tuple[Term, ...] = ()  # and in which case
    difference: Term | None = None  # the link's right side minus its left
    counterexample: Counterexample | None = None
    fix: Fix | None = None
    slip: str | None = None  # the usual mistake that a wrong answer about a model looks like
    instances: tuple[Point, ...] = ()  # where an undecided link was seen to hold
