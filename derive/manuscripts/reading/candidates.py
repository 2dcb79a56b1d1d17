"""A link as a manuscript has it, which may be a claim, an equation or a rounding."""

from collections.abc import Mapping
from dataclasses import dataclass

from derive.kernel.terms import Term
from derive.language.theory import Step
from derive.verdicts.rounding import Printed


@dataclass(frozen=True)
class Reading:
    step: Step
    assumptions: tuple[Term, ...]  # from a context or a comment
    conditions: tuple[Term, ...]  # stated beside it, or beside a definition that it uses
    names: Mapping[Term, Term]  # for its unfolded definitions, by which to show them
    printed: tuple[Printed | None, Printed | None]  # each side, if that is one number
    notes: tuple[str, ...]  # conditions that are no formulas
    doubt: str | None  # why it may mean something else
    stale: str | None  # why a definition that it uses may no longer hold
    applies: bool  # whether it uses a function that is defined


@dataclass(frozen=True)
class Case:
    """A value that the document has given to a variable."""

    name: str
    value: Term
    last: Term  # as it is printed at the end of its chain
    near: bool  # whether that is so close to the link that it is meant there
    stale: str | None
    has_unit: bool


@dataclass(frozen=True)
class Hints:
    claimed: bool = False  # by a comment
    chained: bool = False  # it is one of several links, or is called an identity
    approximate: bool = False
    differential: bool = False  # it relates a function to its own derivative
    names_it: bool = False  # its right side is a name
    has_unit: bool = False
    all_reals: bool = False  # it is said to hold for every real number
    equation: bool = False  # the prose speaks of solving, or of a condition
    reasoned: bool = False  # the prose gives a reason
    alike: bool = False  # the prose calls some things equal
    roughly: bool = False  # the prose speaks of an approximation
    skip: str | None = None  # why it is not to be refuted


@dataclass(frozen=True)
class Candidate:
    written: Reading  # with its names as they stand
    meant: Reading  # with their definitions unfolded
    others: tuple[Reading, ...]  # the less likely readings
    carried: tuple[Reading, ...]  # from results as they were printed, and from earlier sides
    cases: tuple[Case, ...]
    relations: tuple[tuple[Term, int], ...]  # equations nearby, with their lines
    hints: Hints
