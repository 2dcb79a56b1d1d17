"""The `Theorem`, which only the kernel's rules can make, and how to check one that is handed in."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NoReturn, TypeVar

from derive.kernel.errors import Refusal, require
from derive.kernel.terms import Term


class Sealed:
    """An object that the kernel vouches for: it cannot be built, changed or unpickled."""

    def __init__(self, *_: object, **__: object) -> None:
        raise Refusal(f"only the kernel makes a {type(self).__name__}")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise Refusal(f"a {type(self).__name__} cannot be changed")

    def __reduce__(self) -> tuple[object, ...]:
        raise Refusal(f"a {type(self).__name__} cannot be copied")


_S = TypeVar("_S", bound=Sealed)


def _seal(cls: type[_S], **fields: Any) -> _S:
    made = object.__new__(cls)
    made.__dict__.update(fields)
    return made


class Theorem(Sealed):
    """For all values of its variables and unknown functions where every hypothesis holds, the
    statement holds, and so is defined. `rests_on` names the cited theorems behind it."""

    hypotheses: tuple[Term, ...]
    statement: Term
    rests_on: frozenset[str]

    def __repr__(self) -> str:
        return f"{', '.join(map(repr, self.hypotheses))} |- {self.statement!r}"


def _theorem(
    statement: Term, hypotheses: Iterable[Term], *premises: Theorem, cites: str | None = None
) -> Theorem:
    rests_on = frozenset([cites] if cites else ())
    for premise in premises:
        require(type(premise) is Theorem, "a premise is not a theorem")
        rests_on |= premise.rests_on
    unique = tuple(dict.fromkeys(hypotheses))  # ordered, so that every run does the same work
    for formula in (statement, *unique):
        require(formula.kind in ("c", "f") and not formula.loose, "a theorem is made of formulas")
    return _seal(Theorem, hypotheses=unique, statement=statement, rests_on=rests_on)


Prove = Callable[[Term], Theorem | None]


def asked(prove: Prove, term: Term) -> Theorem | None:
    """An untrusted prover's answer. Its refusals must not pass for the caller's own."""
    try:
        theorem = prove(term)
    except Refusal:
        return None
    return theorem if type(theorem) is Theorem else None


def states(theorem: Theorem | None, formula: Term, hypotheses: Iterable[Term]) -> bool:
    """Whether this is a theorem of exactly this formula, from no hypotheses but these."""
    exactly = type(theorem) is Theorem and theorem.statement == formula
    return exactly and theorem is not None and set(theorem.hypotheses) <= set(hypotheses)


def shown_by(prove: Prove, formula: Term) -> bool:
    """Whether an untrusted prover comes back with exactly this formula, as a plain theorem."""
    theorem = asked(prove, formula)
    return theorem is not None and states(theorem, formula, ()) and not theorem.rests_on
