"""Finding where Storm's arithmetic may have built another chain than the one that was written.

Storm computes rates in exact fractions. But it does comparisons, roundings and logarithms in
floating point, and its constant integers have 64 bits. Each such place is evaluated exactly here,
in every state that Storm has reached. A comparison is safe if its sides are far apart, or if both
are as near as a double can be. If all are safe, then by induction those are the model's states.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from derive.errors import InputError

_RELATIONS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}
_RELATIONS |= {"=": operator.eq, "≠": operator.ne}
_LOGIC: dict[str, Callable[..., Any]] = {
    "∧": operator.and_,
    "∨": operator.or_,
    "¬": operator.not_,
    "⇒": operator.le,
}
_ROUNDINGS: dict[str, Callable[..., int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "trc": math.trunc,
}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}
_ARITHMETIC |= {"min": min, "max": max, "abs": abs, "%": operator.mod}
_OPERANDS = ("if", "then", "else", "left", "right", "exp")
_CLOSE = Fraction(1, 10**12)  # of the largest number on the way; far more than any rounding error
_MAX_EXPONENT = 10_000
_MAX_FOLDINGS = 30
_OVERFLOW = "would overflow Storm's integers; make one of its numbers real, as in 1.0*N*N*N or 1e20"
_REWRITE = "write it with whole numbers, such as x > 3 in place of x*0.1 > 0.3"


class _Number(NamedTuple):
    value: Any  # exact: an int, a bool or a Fraction
    error: int  # of its double: 0 for none, 1 if it is the nearest double, 2 if it may be further
    scale: Any = 0  # the largest magnitude on the way to it
    rough: bool = False  # it is a constant, but not an exact one, because of a logarithm
    literal: bool = False  # a real constant, whose error has to be asked of Storm


class _Unknown(Exception):
    """A part has no value here, so Storm has not used it to decide anything."""


def _exact(value: Any, *operands: _Number) -> _Number:
    scale = max([abs(value), *(x.scale for x in operands)])
    if any(x.error for x in operands):
        return _Number(value, 2, scale)
    return _Number(value, int(scale > 1e300 or Fraction(float(value)) != value), scale)


def _literal(value: Any) -> _Number:
    """Storm's double for a real literal is not always the nearest, not even for 115.0."""
    return _exact(value)._replace(literal=isinstance(value, Fraction))


def _parts(tree: Any) -> Iterator[Any]:
    yield tree
    if isinstance(tree, dict):
        tree = [x for key, x in tree.items() if key not in ("op", "comment", "function")]
    for part in tree if isinstance(tree, list) else ():
        yield from _parts(part)


def shown(tree: Any) -> str:
    if not isinstance(tree, dict):
        return f"{float(tree):g}" if isinstance(tree, Fraction) else str(tree)
    operands = [shown(tree[key]) for key in _OPERANDS if key in tree]
    if len(operands) == 2 and not tree["op"].isalpha():
        return f"({operands[0]} {tree['op']} {operands[1]})"
    return operands[0] if tree["op"] == "trc" else f"{tree['op']}({', '.join(operands)})"


def check_literals(text: str) -> None:
    """Storm's parser computes 10^20 and its like at once, so they are looked for in the text."""

    def computed(match: re.Match[str]) -> str:
        a, b = map(int, re.findall(r"\d+", match[0]))
        power = "*" not in match[0]
        value = a ** min(b, 64) if power else a * b
        if value >= 2**63 or (power and float(value) != value):
            raise InputError(f"{match[0]} {_OVERFLOW}")
        return str(value)

    whole = r"(?<![\w.])(?<![eE][-+])\d{1,30}(?![\w.])"
    forms = (
        rf"{whole}\s*\^\s*{whole}|\bpow\s*\(\s*{whole}\s*,\s*{whole}\s*\)",
        rf"(?<![*/])(?<![*/] ){whole}\s*\*\s*{whole}",
    )
    for _ in range(_MAX_FOLDINGS):
        before, text = text, re.sub(rf"(?<![\w])\(\s*({whole})\s*\)", r"\1", text)
        for form in forms:
            text = re.sub(form, computed, text)
        if text == before:
            break


class Arithmetic:
    """The expressions of a model in JANI's form."""

    def __init__(self, model: Mapping[str, Any], from_prism: bool) -> None:
        """The labels and rewards of a PRISM model lose their form in JANI, and are added later."""
        self._constants = {x["name"]: x for x in model.get("constants", ()) if "value" in x}
        owners = (model, *model.get("automata", ()))
        self._functions = {x["name"]: x for owner in owners for x in owner.get("functions", ())}
        self._seen: set[str] = set()
        self._values: dict[tuple[str, bool], Any] = {}  # of the constants, in either way
        self._exact_constants = from_prism
        self._risky: dict[str, Any] = {}  # the comparisons and roundings in floating point
        for owner in owners:
            self._add([x for key, x in owner.items() if key not in ("automata", "functions")])

    def real_constants(self) -> list[Fraction]:
        values = (
            self._constant(name) for name, x in self._constants.items() if x["type"] == "real"
        )
        return [x.value for x in values if isinstance(x, _Number) and x.literal]

    def add_conditions(self, tree: Any) -> None:
        """Outside a PRISM model's commands, even constant parts are computed in floating point."""
        self._exact_constants = False
        self._add(tree)

    def _add(self, tree: Any) -> None:
        """Check the constant parts of all the expressions in a tree, and note the risky parts."""
        if isinstance(tree, list) or (isinstance(tree, dict) and "op" not in tree):
            pairs = tree.items() if isinstance(tree, dict) else enumerate(tree)
            passed = ("comment", "transient-values" if self._exact_constants else "")
            for part in (x for key, x in pairs if key not in passed):
                self._add(part)
        elif (
            isinstance(tree, dict) and (text := f"{self._exact_constants}{tree}") not in self._seen
        ):
            self._seen.add(text)
            self._folded(tree, {})

    def _constant(self, name: str) -> Any:
        if (key := (name, self._exact_constants)) not in self._values:
            found = self._folded(self._constants[name]["value"], {})
            real = self._constants[name]["type"] == "real" and isinstance(found, _Number)
            exact = real and not found.rough
            self._values[key] = _literal(Fraction(found.value)) if exact else found
        return self._values[key]

    def _folded(self, tree: Any, arguments: Mapping[str, Any]) -> Any:
        """The tree with its functions and constants put in, and its constant parts computed."""
        if isinstance(tree, str):
            if tree in arguments or tree not in self._constants:
                return arguments.get(tree, tree)
            return self._constant(tree)
        if not isinstance(tree, dict) or "op" not in tree:
            return _literal(tree) if isinstance(tree, int | Fraction) else repr(tree)
        if tree["op"] == "call" and (function := self._functions.get(tree["function"])):
            names = (parameter["name"] for parameter in function["parameters"])
            given = (self._folded(arg, arguments) for arg in tree["args"])
            return self._folded(function["body"], dict(zip(names, given, strict=True)))
        folded = {key: self._folded(tree[key], arguments) for key in _OPERANDS if key in tree}
        node = {"op": tree["op"], "comment": tree, **folded}
        if folded and all(isinstance(x, _Number) for x in folded.values()):
            with suppress(_Unknown):
                found = _computed_constant(node)
                if self._exact_constants:
                    return found
        for key, x in folded.items() if tree["op"] in ("+", "*") else ():
            gathered = isinstance(tree[key], dict) and tree[key].get("op") == tree["op"]
            if gathered and isinstance(x, _Number) and isinstance(x.value, Fraction):
                node[key] = x._replace(error=2)  # only the conversion to JANI put these together
        rounds = tree["op"] in (*_RELATIONS, *_ROUNDINGS, "%") and not _is_integer_power(node)
        if rounds and any(map(_may_round, _parts([node[key] for key in folded]))):
            self._risky[repr(node)] = node
        return node

    def check(
        self, states: Mapping[str, Sequence[Any]], is_nearest: Callable[[Fraction], bool]
    ) -> list[str]:
        """`states` has each variable's values. Returns the parts that could not be checked."""

        def with_errors(part: Any) -> Any:
            if isinstance(part, dict):
                return part | {key: with_errors(part[key]) for key in _OPERANDS if key in part}
            rough = isinstance(part, _Number) and part.literal and not is_nearest(part.value)
            return part._replace(error=2) if rough else part

        unchecked = []
        for node in map(with_errors, self._risky.values()):
            names = sorted({part for part in _parts(node) if isinstance(part, str)})
            if not states.keys() >= set(names):
                unchecked.append(shown(node["comment"]))
                continue
            for values in set(zip(*(states[name] for name in names), strict=True)) or {()}:
                with suppress(_Unknown):
                    _evaluated(node, dict(zip(names, values, strict=True)))
        return unchecked


def _is_integer_power(node: Any) -> bool:
    """Storm writes a power of integers as trc(pow(a, b))."""
    return bool(
        node["op"] == "trc" and isinstance(node["exp"], dict) and node["exp"]["op"] == "pow"
    )


def _may_round(part: Any) -> bool:
    if isinstance(part, _Number):
        return bool(part.error or part.literal) or part.scale > 2**40
    return isinstance(part, dict) and part["op"] in ("*", "/", "pow", "log")


def _computed_constant(node: Any) -> _Number:
    """Storm computes a constant exactly, but leaves a quotient of integers for later."""
    operands = {key: node[key] for key in _OPERANDS if key in node}
    inexact = node["op"] == "log" or any(x.rough for x in operands.values())
    exact = {key: x if inexact else x._replace(error=0) for key, x in operands.items()}
    found = _evaluated(node | exact, {})
    whole = all(type(x.value) is int for x in operands.values())
    rounded = node["op"] == "pow" and found.error  # a power of integers goes through a double
    if whole and type(found.value) is int and (rounded or abs(found.value) >= 2**63):
        raise InputError(f"{shown(node['comment'])} {_OVERFLOW}")
    if inexact:
        return found._replace(rough=bool(found.error))
    return _exact(found.value) if whole else _literal(found.value)


def _evaluated(node: Any, state: Mapping[str, Any]) -> _Number:
    if not isinstance(node, dict):
        return node if isinstance(node, _Number) else _exact(state[node])
    op = node["op"]
    if op == "ite":
        return _evaluated(node["then" if _evaluated(node["if"], state).value else "else"], state)
    operands = [_evaluated(node[key], state) for key in _OPERANDS if key in node]
    values = [x.value for x in operands]
    if op in _RELATIONS:
        _require_apart(node, operands[0], operands[1], state)
        return _Number(_RELATIONS[op](*values), 0)
    if op in _ROUNDINGS:
        _require_apart(node, operands[0], _exact(round(values[0])), state=state)
        return _exact(_ROUNDINGS[op](*values))
    if op in _LOGIC:
        return _Number(_LOGIC[op](*values), 0)
    try:
        found = _computed(op, operands)
    except (ArithmeticError, ValueError):
        raise _Unknown from None
    if op in ("*", "/") and _may_be_regrouped(node):
        return found._replace(error=2)
    if op == "%" and found.error:
        _require_apart(node, found, found, state=state)
    return found


def _may_be_regrouped(node: Any) -> bool:
    """Storm's evaluator may compute 2*x/3 as (2/3)*x. Only a power of two divides exactly."""

    def chain(part: Any) -> list[Any]:
        inside = isinstance(part, dict) and part["op"] in ("*", "/")
        return [part, *chain(part["left"]), *chain(part["right"])] if inside else []

    def divides_exactly(part: Any) -> bool:
        return (
            isinstance(part, _Number)
            and not part.error
            and abs(part.value.numerator).bit_count() == 1
        )

    parts = chain(node)
    awkward = [x for x in parts if x["op"] == "/" and not divides_exactly(x["right"])]
    if awkward == [node] and isinstance(node["right"], _Number):  # as in 100*x/10
        factors = [
            x[k].value for x in parts[1:] for k in _OPERANDS if isinstance(x.get(k), _Number)
        ]
        if len(factors) == 1 and not _exact(Fraction(factors[0]) / node["right"].value).error:
            return False
    return len(parts) > 1 and bool(awkward)


def _computed(op: str, operands: list[_Number]) -> _Number:
    values = [x.value for x in operands]
    if op in _ARITHMETIC or op == "/":
        return _exact(Fraction(*values) if op == "/" else _ARITHMETIC[op](*values), *operands)
    if op == "log":
        x, base = values
        rough = Fraction(math.log2(x) if base == 2 else math.log(x) / math.log(base))
        right = rough.denominator == 1 and Fraction(base) ** int(rough) == x
        return _exact(rough, *operands) if right else _Number(rough, 2, abs(rough))
    if op != "pow" or abs(values[1]) > _MAX_EXPONENT:
        raise _Unknown
    base, exponent = values
    power = base**exponent if exponent >= 0 else Fraction(base) ** exponent
    if isinstance(power, int | Fraction):
        return _exact(power, *operands)
    if isinstance(power, complex):
        raise _Unknown
    near = Fraction(power)
    right = exponent == Fraction(1, 2) and near**2 == base
    return _exact(near, *operands) if right else _Number(near, 2, near)


def _require_apart(node: Any, one: _Number, other: _Number, state: Mapping[str, Any]) -> None:
    """Two numbers compare in floating point as they do exactly, or else the model is refused."""
    error, gap = max(one.error, other.error), abs(one.value - other.value)
    if error and gap <= _CLOSE * max(one.scale, other.scale) and (gap or error > 1):
        where = ", ".join(f"{name}={value}" for name, value in state.items())
        raise InputError(
            f"Storm computes {shown(node['comment'])} in floating point, and may get it wrong"
            f"{' at ' * bool(where)}{where}; {_REWRITE}"
        )
