"""Models given as Python objects: a dict of arrows, a matrix or a NetworkX graph."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import sympy
from mpmath import mpf

from derive.errors import InputError
from derive.kernel.errors import Refusal
from derive.kernel.terms import Term, number
from derive.language.from_sympy import from_sympy
from derive.language.tokens import canonical
from derive.models.inputs import Arrows, Matrix

_FORMS = "a model must be a path, a gallery name, a dict of arrows, a matrix or a NetworkX digraph"


class Objects:
    """Turns objects into plain data, and remembers the caller's own symbols by name."""

    def __init__(self) -> None:
        self.symbols: dict[str, sympy.Symbol] = {}

    def name(self, symbol: Any) -> str:
        if not isinstance(symbol, sympy.Symbol):
            return str(symbol)
        name = canonical(symbol.name)
        if self.symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"two different symbols are named {name}")
        if symbol.is_positive is False:
            raise InputError(
                f"the symbol {name} is declared as not positive, but all symbols must be positive"
            )
        return name

    def formula(self, value: Any) -> str | Term:
        """Convert a value to a term; the float 0.1 becomes 1/10. Strings are parsed later."""
        if isinstance(value, str):
            return value
        value = (
            sympy.Float(value, precision=value.context.prec) if isinstance(value, mpf) else value
        )
        if isinstance(value, sympy.Expr):
            plain = {symbol: sympy.Symbol(self.name(symbol)) for symbol in value.free_symbols}
            try:
                return from_sympy(value.xreplace(plain))
            except (ValueError, Refusal) as error:
                raise InputError(str(error)) from None
        if isinstance(value, Integral | Fraction) and not isinstance(value, bool):
            return number(Fraction(int(value.numerator), int(value.denominator)))
        if (
            isinstance(value, Real | Decimal)
            and not isinstance(value, bool)
            and math.isfinite(value)
        ):
            return number(Fraction(str(value)))
        raise InputError(f"{value!r} is not a finite number or a formula")

    def model(self, given: Any, states: Iterable[Any] | None) -> Arrows | Matrix:
        cells = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(cells, list) and all(isinstance(row, list) for row in cells):
            names = _names(range(len(cells)) if states is None else states)
            if not cells or {len(cells), *map(len, cells)} != {len(names)}:
                raise InputError("the matrix has to be square, with one state for each row")
            narrow = getattr(getattr(given, "dtype", None), "itemsize", 8) < 8  # as in float32
            cells = map(list, given) if narrow else cells
            rows = (tuple("" if x == 0 else self.formula(x) for x in row) for row in cells)
            return Matrix(names, tuple(rows))
        nodes, arrows = list(states or ()), list(_arrows(given))
        nodes += (
            given
            if not isinstance(given, Mapping)
            else [k for k, v in given.items() if isinstance(v, Mapping)]
        )
        nodes += [state for source, target, _ in arrows for state in (source, target)]
        edges = ((str(source), str(target), self.formula(rate)) for source, target, rate in arrows)
        return Arrows(_names(dict.fromkeys(nodes)), tuple(edges))


def _names(states: Iterable[Any]) -> tuple[str, ...]:
    names = tuple(map(str, states))
    if len(set(names)) < len(names):
        raise InputError("two different states print as the same name")
    return names


def _arrows(given: Any) -> Iterator[tuple[Any, Any, Any]]:
    if isinstance(given, Mapping):
        for key, value in given.items():
            if isinstance(value, Mapping):
                yield from ((key, to, rate) for to, rate in value.items() if to != key)
            elif isinstance(key, tuple) and len(key) == 2:
                yield key[0], key[1], value
            else:
                raise InputError(
                    "a dict of arrows must have the form {(from, to): rate} or {from: {to: rate}}"
                )
    elif callable(getattr(given, "is_directed", None)) and given.is_directed():
        for source, target, data in given.edges(data=True):
            if "rate" not in data and "weight" not in data:
                raise InputError(f"the edge {source} -> {target} has no attribute rate or weight")
            yield source, target, data.get("rate", data.get("weight"))
    else:
        raise InputError(_FORMS)
