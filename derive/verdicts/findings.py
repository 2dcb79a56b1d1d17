"""What `solve` is asked and what it finds: plain data that any process can print."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from derive.kernel.terms import Term

READINGS = ("isolated", "one_link", "cascade")  # of a network
IN_TIME = (
    *("transient", "availability", "unavailability", "reliability", "unreliability"),
    *("reward", "accumulated_reward", *READINGS),
)


class Declined(Exception):
    """A question does not suit the model. The message says why."""


@dataclass(frozen=True)
class Group:
    """Some states, under one name."""

    name: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class WorkingStep:
    """One move of a derivation. The templates have the words for each kind."""

    kind: str
    formulas: tuple[Term, ...] = ()  # statements of theorems
    groups: tuple[Group, ...] = ()
    count: int = 0  # of the states that it is about
    again: bool = False  # a step of its kind has been explained before
    rests_on: tuple[str, ...] = ()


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
    verdict: Literal["proved", "numeric", "undecided"] = "proved"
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


@dataclass(frozen=True)
class Outline:
    """What there is to say of a model before any question is put."""

    states: tuple[str, ...]
    summary: str
    symbols: tuple[str, ...]
    warnings: tuple[str, ...]
    can_fail: bool
    usual: tuple[str, ...]  # questions
    offered: tuple[str, ...]  # all those that can be put to a model of its kind
    kind: str
    advice: Mapping[bool, str]  # for an answer that is too large, by whether it is in time
    times: tuple[Term, ...]
    rewarded: bool = False
    legend: tuple[tuple[str, str], ...] = ()  # text that a formula may hold, and what it means


def undecided(key: str, reason: str) -> Finding:
    return Finding(key=key, verdict="undecided", reason=reason)
