"""What a proof file says: its declarations, definitions and claims, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from derive.kernel.domain import definition_of
from derive.kernel.terms import Function, Term, make


@dataclass(frozen=True)
class Place:
    """The position of a term in its file's text, with the positions of its arguments."""

    start: int
    end: int
    children: tuple[Place, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of a calculation, such as `b <= c` in `a = b <= c`."""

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
    assumptions: tuple[Term, ...] = ()  # from the `assume` lines before the claim
    conditions: tuple[Term, ...] = ()  # from its own `for` clause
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
        """The relation between the first and last sides: `a <= c` for `a = b <= c`."""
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
    name: str | None = None


@dataclass(frozen=True)
class Defined:
    function: Function
    body: Term


@dataclass(frozen=True)
class Remark:
    """A paragraph of comment lines."""

    text: str


@dataclass(frozen=True)
class Layout:
    """A `show` or `formula` statement. It says how to print, and has no effect on any verdict."""

    keyword: str
    text: str
    line: int


Entry = Declared | Assumed | Defined | Remark | Claim | Layout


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


def fits(method: Method, goal: Term) -> bool:
    """Whether a step has the form that the method can prove."""
    if method.name == "uniqueness":
        return goal.op == "=" and any(map(is_unknown_at_variables, goal.args))
    matrices = goal.op == "=" and {side.op for side in goal.args} == {"charpoly"}
    return matrices or method.name != "similarity"


def is_unknown_at_variables(term: Term) -> bool:
    """Whether this is X(t) or X(k, t), for an unknown function."""
    unknown = term.op == "call" and not definition_of(term)
    return unknown and len(term.args) < 3 and all(arg.op == "variable" for arg in term.args)
