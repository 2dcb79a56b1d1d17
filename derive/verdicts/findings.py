"""What `solve` finds: plain data that any process can print.

Other packages may make a finding that is `undecided`. Only this package makes one that is `proved`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from derive.kernel.errors import require
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem


class Declined(Exception):
    """A question does not suit the model. The message says why."""


class NoAnswer(Exception):
    """A question suits the model, but no answer was found. The message says why."""


@dataclass(frozen=True)
class Group:
    """Some states, under one name."""

    name: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class WorkingStep:
    """One step of a worked solution. The templates have the words for each kind."""

    kind: str
    formulas: tuple[Term, ...] = ()
    groups: tuple[Group, ...] = ()
    count: int = 0  # of the states that it is about
    again: bool = False  # a step of its kind has been explained before
    rests_on: tuple[str, ...] = ()
    verdict: Literal["proved"] | None = None  # if each formula is the statement of a theorem


def proved_step(kind: str, theorems: Sequence[Theorem]) -> WorkingStep:
    require(all(type(theorem) is Theorem for theorem in theorems), "a step is not a theorem")
    cited = tuple(sorted({name for theorem in theorems for name in theorem.rests_on}))
    formulas = tuple(theorem.statement for theorem in theorems)
    return WorkingStep(kind, formulas, rests_on=cited, verdict="proved")


@dataclass(frozen=True)
class Root:
    """`real ± imaginary*i`, or else all the roots of `polynomial`."""

    real: Term | None
    imaginary: Term | None
    polynomial: Term | None
    multiplicity: int


@dataclass(frozen=True, kw_only=True)
class Finding:
    key: str
    verdict: Literal["proved", "numeric", "undecided"]
    symbol: Term | None = None  # what it is called in a formula
    formula: Term | None = None
    where: tuple[Term, ...] = ()  # equations that name some of its parts
    at_time: Term | None = None  # the formula at the one time that was asked for
    infinite: bool = False
    equation: bool = False  # its symbol is part of what it says
    conditions: tuple[Term, ...] = ()
    rests_on: tuple[str, ...] = ()
    values: tuple[str, ...] = ()  # in decimals: one for each time, or just one
    bounds: tuple[Term, Term] | None = None  # of the first value
    reason: str | None = None  # why it is not proved
    rare: tuple[Term, ...] = ()  # for a leading term, the symbols that tend to 0
    blocks: tuple[Group, ...] = ()
    roots: tuple[Root, ...] = ()
    tried: tuple[Group, ...] = ()  # for the smallest size, each size with its value
    matrix: tuple[tuple[int, ...], ...] = ()
    rank: int | None = None

    @property
    def answered(self) -> bool:
        return self.verdict != "undecided"


@dataclass(frozen=True)
class Section:
    """The answer to one question."""

    question: str
    findings: tuple[Finding, ...]
    steps: tuple[WorkingStep, ...] = ()
    declined: bool = False  # it is undecided because the question does not suit the model


def unanswered(key: str, reason: str) -> Finding:
    return Finding(key=key, verdict="undecided", reason=reason)
