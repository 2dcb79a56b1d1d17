"""The template filters that print terms, in the width and notation of the current document."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from derive.kernel.terms import Term
from derive.render.documents.style import Style
from derive.render.formulas import displays, letters
from derive.render.formulas.displays import Statement, Statements
from derive.render.formulas.latex import Printer, quantified, separator
from derive.render.numbered import setting
from derive.render.numbered.ambiguity import entry_symbols
from derive.render.numbered.formula import Arranged, Notation
from derive.render.pictures import graphs

_EMS_PER_CM = 2.5  # a little fewer than fit at 11 pt
_OWN_NUMBER = 3.3  # ems, for the number that an author's own display gives a formula
_BLOCK = 32.0  # ems, for a formula that goes into an author's document of unknown width
_RUSSIAN_MEASURES = {"A": "K_г", "U": "K_п", "MTTF": "T_ср", "MUT": "T_о", "MDT": "T_в"}
_CURRENT: ContextVar[tuple[Printer, float]] = ContextVar("printer", default=(Printer(), _BLOCK))


@contextmanager
def typeset_as(style: Style, model_symbols: Iterable[str] | None = None) -> Iterator[None]:
    """A model's measures get their Russian symbols, unless the model uses these for its rates."""
    measures = _RUSSIAN_MEASURES if style.russian_notation and model_symbols is not None else {}
    taken = set(model_symbols or ())
    renamed = {old: new for old, new in measures.items() if taken.isdisjoint((old, new))}
    line = _EMS_PER_CM * style.centimetres
    printer = Printer(line, style.russian_notation, renamed=renamed)
    token = _CURRENT.set((printer, line - _OWN_NUMBER if style.width else _BLOCK))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def _printer(shown: Statements = (), notation: Notation | None = None) -> Printer:
    """`notation` is what the `show` statements of a proof file have said."""
    printer = _CURRENT.get()[0]
    if not notation:
        return printer
    given = shown if isinstance(shown, Iterable) else [shown]
    terms = [term for each in given if each for term in displays.relations(each)]
    return replace(printer, symbols=entry_symbols(terms, notation), derivative=notation.derivative)


def display(
    shown: Statements | Arranged, tag: str = "", end: str = "", notation: Notation | None = None
) -> str:
    if not isinstance(shown, Arranged):
        given = list(shown) if isinstance(shown, Iterable) else [shown]
        return displays.display(_printer(given, notation), given, tag, end)
    lines = setting.lines_of(_printer(), shown, displays.room_beside(_printer(), tag), end)
    return displays.environment(lines, tag, centred=len(shown.rows) > 1)


def _block(shown: Statements | Arranged) -> str:
    """For use inside an author's own display."""
    printer, room = _CURRENT.get()
    if isinstance(shown, Arranged):
        return displays.boxed(setting.lines_of(printer, shown, room))
    return displays.boxed(displays.lines_of(printer, shown, room))


def _math(shown: Statement | Iterable[Statement], notation: Notation | None = None) -> str:
    given = list(shown) if isinstance(shown, Iterable) else [shown]
    return displays.inline(_printer(given, notation), given)


def _listed(shown: Term | Iterable[Term], notation: Notation | None = None) -> str:
    given = list(shown) if isinstance(shown, Iterable) else [shown]
    return displays.listed(_printer(given, notation), given)


def _grouped(
    formulas: Iterable[Term], notation: Notation | None = None
) -> list[tuple[str, list[Term]]]:
    """Conclusions, under the variables and premises that they share."""
    groups: dict[str, list[Term]] = {}
    for conclusion, where in map(quantified, formulas):
        groups.setdefault(_math(where, notation), []).append(conclusion)
    return list(groups.items())


def _value(shown: str, dollars: bool = True) -> str:
    """A number that the prover or mpmath has put into digits."""
    scaled = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", shown)
    scaled = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", scaled)
    scaled = re.sub(r"(\d{30})(?=\d)", r"\1\\allowbreak ", scaled).replace("inf", r"\infty")
    scaled = re.sub(r"(?<=\d)\.(?=\d)", "{,}", scaled) if _printer().russian else scaled
    return f"${scaled}$" if dollars else scaled


def _joined(items: Iterable[str]) -> str:
    given = list(items)
    return f"{separator(given)} ".join(given)


def symbol(name: str) -> str:
    """The name of a quantity or of a function, such as MTTF or cosh."""
    return _printer().named(name).tex


FILTERS: dict[str, Callable[..., Any]] = {
    "math": _math,
    "block": _block,
    "listed": _listed,
    "grouped": _grouped,
    "value": _value,
    "joined": _joined,
    "symbol": lambda name: letters.name(name).tex,
    "graph": lambda *args, **named: graphs.of_graph(_printer(), *args, **named),
    "network": lambda network: graphs.of_network(_printer(), network),
}
