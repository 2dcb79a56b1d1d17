"""The `Theorem`, which only the rules of this package can make."""

from __future__ import annotations

from collections.abc import Iterable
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
    require(all(type(p) is Theorem for p in premises), "a premise is not a theorem")
    unique = tuple(dict.fromkeys(hypotheses))  # ordered, so that every run does the same work
    closed = all(f.kind in ("c", "f") and not f.loose for f in (statement, *unique))
    require(closed, "a theorem is made of formulas")
    rests_on = frozenset([cites] if cites else []).union(*(p.rests_on for p in premises))
    return _seal(Theorem, hypotheses=unique, statement=statement, rests_on=rests_on)
