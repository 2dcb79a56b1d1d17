"""Reading and evaluating the formulas of a model. Names need no declaration."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import prod

from flint import fmpq
from lark import Token

from derive.errors import InputError
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.numeric import Evaluator, Undefined, fraction
from derive.kernel.rational import MAX_BITS, check_bits
from derive.kernel.terms import (
    COMPARISONS,
    Function,
    Term,
    body_at,
    join,
    make,
    number,
    parts,
    subterms,
    times,
    variable,
)
from derive.language.conditions import conditions, is_bare
from derive.language.formulas import Formulas
from derive.language.grammar import Node, nodes
from derive.language.shapes import numeral
from derive.language.source import Source
from derive.language.tokens import canonical
from derive.names import GREEK
from derive.suggestions import near_miss

MAX_FORMULA = 10_000  # characters
MAX_WRITTEN = 100_000  # terms of all the sums and products in a model
Value = Fraction | Term
Indices = Mapping[Term, Fraction]

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?")
_INDEXED = re.compile(r"([^\W\d]\w*)((?:\[[^][]*\])+)")
_LETTER = re.compile(rf"(?:[A-Za-z]|{'|'.join(GREEK.values())})(?:_\w+|[0-9]+)?")
_GREEK_THEN_LATIN = re.compile(rf"(?<![\w.])\d*([{''.join(GREEK)}])([A-Za-z]\w*)")
_NO_FUNCTION = re.compile(r"\b(abs|tanh?|floor|ceil|round|pow)\s*\(")
_NO_NUMBER = re.compile(r"^\W*(?:n/a|NA|N/A|(?i:null|none))$|(?i:\b(?:nan|inf|infinity)\b)")
_UNIT = re.compile(
    r"(?i)\sper\s+\w+|\d\s*/\s*(?:hr|hours?|days?|years?|ч|час)$|^\d+[.,]\d+\s*/\s*h$"
)
_OTHER_POWER = re.compile(r"\d[.,]\d+[dD][-+]\d+|\d\s*[xх]\s*10\s*\^\S*")
_PAIR = (variable("a"), variable("b"))
_CHOICES = {name: Function(name, _PAIR, False, 2) for name in ("min", "max")}


class _Names(dict[str, Term | Function]):
    """Single letters count as declared, so that nλ is a product."""

    def get(self, name: str) -> Term | Function | None:  # type: ignore[override]
        return super().get(name) or (variable(name) if _LETTER.fullmatch(name) else None)


class _UndeclaredFormulas(Formulas):
    def lookup(self, token: Token) -> Term | Function:
        name = str(token)
        return self.local.get(name) or self.names.get(name) or variable(name)


def _parsed(text: str) -> tuple[Formulas, Node]:
    if len(text) > MAX_FORMULA:
        raise InputError(f"a formula has over {MAX_FORMULA:,} characters")
    if match := _GREEK_THEN_LATIN.search(text):
        greek, rest = match.groups()
        raise InputError(f"{greek}{rest} is ambiguous; write {greek}*{rest} or {greek}_{rest}")
    if match := _NO_FUNCTION.search(text):
        raise InputError(f"there is no function {match[1]}")
    if match := _NO_NUMBER.search(text):
        raise InputError(
            f"{match[0]} stands for a missing or infinite number, and cannot be a symbol"
        )
    if _UNIT.search(text):
        raise InputError(f"'{text}' seems to contain a unit; write the number without it")
    if match := _OTHER_POWER.search(text):
        raise InputError(f"{match[0]} is ambiguous; write a power of ten as in 2e-3")
    names = _Names(_CHOICES)

    def as_call(match: re.Match[str]) -> str:
        indices = re.split(r"\]\[|,", match[2][1:-1])
        parameters = tuple(variable(f"i{i}") for i in range(len(indices)))
        names[call := f"_{len(names)}"] = Function(
            canonical(match[1]), parameters, True, len(indices)
        )
        return f" {call}({', '.join(indices)})"

    source = Source("", _INDEXED.sub(as_call, text))
    formulas = _UndeclaredFormulas(source, names)
    return formulas, nodes(formulas.parse("assume", 0, len(source.text)))[0]


def formula(text: str) -> Term:
    """Parse one formula. The caller adds the file and line to any `InputError`."""
    if _PLAIN_NUMBER.fullmatch(text := text.strip()):
        return numeral(Fraction(text))
    if text.endswith("%") and _PLAIN_NUMBER.fullmatch(text[:-1].strip()):
        return numeral(Fraction(text[:-1]) / 100)
    formulas, items = _parsed(text)
    if len(nodes(items)) > 1 or not is_bare(nodes(items)[0]):
        raise InputError(f"a single formula is needed here, not '{text}'")
    return formulas.term(nodes(nodes(items)[0])[0])


def comparisons(text: str) -> list[Term]:
    return conditions(*_parsed(text))


def as_term(value: Value) -> Term:
    return value if isinstance(value, Term) else numeral(value)


def name_of(text: str) -> str:
    """The symbol that a user means by λ₁ or lambda[1]."""
    name = canonical(re.sub(r"\[(\d+)\]", r"_\1", text.strip()))
    if not name.isidentifier():
        raise InputError(f"'{text}' is not the name of a symbol")
    return name


class Settings:
    """The values given to names. It records which names are used, to detect misspelt ones."""

    def __init__(self, given: Mapping[str, Term]) -> None:
        self._given, self._formulas = given, dict(given)
        self._values: dict[str, Value | None] = {}
        self._written = 0
        self._met: set[str] = set()
        self.noticed: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._formulas

    def __bool__(self) -> bool:
        return bool(self._formulas)

    def default(self, name: str, term: Term) -> None:
        if name in self._formulas and name not in self._given:
            raise InputError(f"{name} is set twice")
        self._formulas.setdefault(name, term)

    def notice(self, term: Term) -> Term:
        """Record a formula's names as used, even if its `for` range turns out to be empty."""
        calls = (part.label.name for part in subterms(term) if part.op == "call")
        self.noticed |= {*calls, *(var.name for var in term.free)}
        return term

    def is_used(self, name: str) -> bool:
        return name in self._met or name in self.noticed

    def used(self) -> dict[str, Term]:
        """The values that were substituted. Raises `InputError` if a given one is never used."""
        known = self._met | self.noticed
        for name in sorted(self._given.keys() - known):
            close = near_miss(name, sorted(known))
            advice = (
                "; give a time with --at"
                if name == "t"
                else f"; did you mean {close}?" * bool(close)
            )
            raise InputError(f"the model has no symbol {name} to set{advice}")
        return {name: as_term(x) for name, x in self._values.items() if x is not None}

    def _named(self, name: str, stem: str | None = None) -> Value:
        self._met.add(name)
        if name not in self._formulas:
            if stem and stem in self._formulas and (shared := self._named(stem)) != variable(stem):
                return shared
            return variable(name)
        if self._formulas[name] == variable(name):  # set to itself, to stay a symbol
            return variable(name)
        if name not in self._values:
            self._values[name] = None
            self._values[name] = self.value(self._formulas[name], {})
        if (value := self._values[name]) is None:
            raise InputError(f"the value of {name} depends on itself")
        return value

    def whole(self, term: Term, indices: Indices, what: str) -> int:
        value = self.value(term, indices)
        if isinstance(value, Term) and value.free:
            name = min(var.name for var in value.free)
            raise InputError(f"{what} needs a number for {name}; give it with --set {name}=...")
        if isinstance(value, Term) or value.denominator != 1:
            raise InputError(f"{what} is not a whole number")
        return int(value)

    def holds(self, condition: Term, indices: Indices) -> bool:
        closed = as_term(self.value(condition, indices))
        for name in sorted(var.name for var in closed.free):
            raise InputError(
                f"a condition needs a number for {name}; give it with --set {name}=..."
            )
        return Evaluator().holds(closed, {})

    def value(self, term: Term, indices: Indices) -> Value:
        """Substitute the values into a term, and compute the parts that become numbers."""
        match term.op:
            case "number":
                return Fraction(term.label)
            case "variable":
                return indices[term] if term in indices else self._named(term.name)
            case "if":
                return self.value(term.args[1 if self.holds(term.args[0], indices) else 2], indices)
            case "sum" | "product":
                return _combined(term.op == "sum", list(self._written_out(term, indices)))
            case "call" if term.label.integer:
                numbers = [self.whole(arg, indices, "an index") for arg in term.args]
                if min(numbers) < 0:
                    raise InputError(f"an index of {term.label.name} is negative")
                stem = term.label.name
                return self._named("_".join([stem, *map(str, numbers)]), stem)
            case "diff" | "limit" | "charpoly" | "undefined":
                raise InputError(f"a model's formulas cannot contain {term.op}")
        args = [self.value(arg, indices) for arg in term.args]
        if term.op in ("add", "mul"):
            return _combined(term.op == "add", args)
        if term.op == "neg":
            return _combined(False, [Fraction(-1), *args])
        if term.op == "call":
            known = sorted(arg for arg in args if isinstance(arg, Fraction))
            if len(known) < 2:
                raise InputError(f"{term.label.name} needs numbers; give them with --set")
            return known[1] if term.label.name == "max" else known[0]
        return _applied(term.op, args)

    def _written_out(self, term: Term, indices: Indices) -> Iterator[Value]:
        first, last = (self.whole(end, indices, f"a {term.op}'s range") for end in term.args[1:])
        self._written += max(last - first + 1, 0)
        if self._written > MAX_WRITTEN:
            raise TooLarge(f"the sums and products have over {MAX_WRITTEN:,} terms")
        return (
            self.value(body_at(term.args[0], number(k)), indices) for k in range(first, last + 1)
        )


def _combined(adding: bool, values: list[Value]) -> Value:
    terms = [value for value in values if isinstance(value, Term)]
    numbers = [value for value in values if isinstance(value, Fraction)]
    plain = Fraction(sum(numbers) if adding else prod(numbers))
    check_bits(max(plain.numerator.bit_length(), plain.denominator.bit_length()))
    if not terms or (plain == 0 and not adding):
        return plain
    if not adding:
        return times(numeral(plain), *terms)
    terms = [part for term in terms for part in parts(term, "add")]
    if plain:
        terms.insert(len(terms) if isinstance(values[0], Term) else 0, numeral(plain))
    return join("add", terms)


def _applied(op: str, args: list[Value]) -> Value:
    term = make(op, *map(as_term, args))
    if op in (*COMPARISONS, "and", "or"):
        return term
    if op == "div" and args[1] == 0:
        raise InputError("this divides by zero")
    if op in ("div", "pow") and (args[1] == 1 or (op == "div" and args[0] == 0)):
        return args[0]
    if term.free:
        return Fraction(1) if op == "pow" and args[1] == 0 else term
    try:
        value = Evaluator().value(term, {})
    except Undefined:
        raise InputError("this formula is undefined") from None
    except TooLarge:
        raise
    except Refusal:
        return term
    if not isinstance(value, fmpq) and value != 0 and abs(abs(value).log()) > MAX_BITS // 2:
        raise TooLarge("a number is too large or too small to work with")
    return fraction(value) if isinstance(value, fmpq) else term
