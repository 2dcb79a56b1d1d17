"""A model and its options as the user gives them, before they are parsed."""

from dataclasses import dataclass

from derive.kernel.terms import Term
from derive.language.source import Source


@dataclass(frozen=True)
class Arrows:
    states: tuple[str, ...]
    arrows: tuple[tuple[str, str, str | Term], ...]


@dataclass(frozen=True)
class Matrix:
    states: tuple[str, ...]
    rows: tuple[tuple[str | Term, ...], ...]


@dataclass(frozen=True)
class Workbook:
    name: str
    data: bytes


@dataclass(frozen=True, kw_only=True)
class ModelInput:
    model: Source | Workbook | Arrows | Matrix
    values: tuple[str | tuple[str, str | Term], ...] = ()  # `name=value`, or (name, value)
    assume: tuple[str, ...] = ()
    start: str | None = None
    failed: str | tuple[str, ...] | None = None  # several lists or conditions add up
    reward: str | None = None
    expand: bool = False
    times: tuple[str | Term, ...] = ()
    table: str | None = None
    digits: int = 15
    rare: tuple[str, ...] = ()
    explain: bool = False
    smallest: str | None = None
    require: str | None = None

    @property
    def name(self) -> str:
        return self.model.name if isinstance(self.model, Source | Workbook) else "model"


MAX_DIGITS = 1_000


@dataclass(frozen=True)
class Request:
    times: tuple[Term, ...] = ()  # ascending, if there are several
    digits: int = 15
    rare: tuple[Term, ...] = ()  # the symbols that are small; found from the model if empty
    explain: bool = False
