"""The verdict on a claim: plain data that any process can print.

Other packages may make an `undecided` or a `skipped` verdict, and may add conditions or advice to
any verdict. Only this package makes one that is `proved` or `refuted`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from derive.kernel.terms import Point, Term
from derive.language.theory import Place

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
    """One small edit after which the step is proved."""

    kind: Literal["sign", "replace", "remove", "relation", "condition"]
    place: Place | None = None
    term: Term | None = None  # the replacement, the corrected step, or the missing condition
    bracketed: bool = False  # whether the replacement needs brackets where it goes


@dataclass(frozen=True)
class Diagnosis:
    """Advice on a claim that is not proved. It comes from the search, and is not trusted."""

    reason: str | None = None  # why the claim is undecided or skipped
    unshown: Term | None = None  # the side condition or step at which the proof stopped
    cases: tuple[Term, ...] = ()  # and in which case
    difference: Term | None = None  # the step's right side minus its left
    fix: Fix | None = None
    mistake: str | None = None  # the common mistake that a wrong answer about a model looks like
    instances: tuple[Point, ...] = ()  # where an undecided step was seen to hold


@dataclass(frozen=True)
class Verdict:
    status: Status
    rests_on: tuple[str, ...] = ()
    conditions: tuple[Term, ...] = ()  # not stated by its author, under which it is proved
    notes: tuple[str, ...] = ()  # more such conditions, in words
    step: int | None = None  # the first wrong step, or else the first that is not proved
    counterexample: Counterexample | None = None
    diagnosis: Diagnosis = Diagnosis()

    def provided(self, conditions: Iterable[Term] = (), notes: Iterable[str] = ()) -> Verdict:
        """With more conditions, which are listed before those that it has."""
        return replace(
            self,
            conditions=tuple(dict.fromkeys((*conditions, *self.conditions))),
            notes=tuple(dict.fromkeys((*notes, *self.notes))),
        )

    def advised(self, **advice: Any) -> Verdict:
        """With some fields of its diagnosis changed."""
        return replace(self, diagnosis=replace(self.diagnosis, **advice))


def undecided(reason: str | None = None, step: int | None = None) -> Verdict:
    return Verdict("undecided", step=step, diagnosis=Diagnosis(reason))


def skipped(reason: str | None = None) -> Verdict:
    return Verdict("skipped", step=0, diagnosis=Diagnosis(reason))


def combined(first: Verdict, *later: Verdict) -> Verdict:
    """The verdict on a calculation, from those on its steps. A wrong step outweighs a doubt."""
    verdicts: Sequence[Verdict] = (first, *later)
    for status in ("refuted", "undecided", "skipped"):
        for step, verdict in enumerate(verdicts):
            if verdict.status == status:
                return replace(verdict, step=step)
    cited = tuple(sorted({name for each in verdicts for name in each.rests_on}))
    conditions = (condition for each in verdicts for condition in each.conditions)
    notes = (note for each in verdicts for note in each.notes)
    return Verdict("proved", cited).provided(conditions, notes)
