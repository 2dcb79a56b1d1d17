"""Reading the formulas of a model. Names need no declaration."""

import re
from collections.abc import Callable
from fractions import Fraction

from lark import Token

from derive.doubts import about_formula
from derive.errors import InputError
from derive.kernel.terms import Function, Term, variable
from derive.language.conditions import conditions, is_bare
from derive.language.formulas import Formulas
from derive.language.grammar import Node, nodes
from derive.language.shapes import numeral
from derive.language.source import Source
from derive.language.tokens import canonical
from derive.models.numerals import with_plain_numbers
from derive.models.units import HOUR, Units
from derive.names import GREEK

MAX_FORMULA = 10_000  # characters

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?")
_INDEXED = re.compile(r"([^\W\d]\w*)((?:\[[^][]*\])+)")
_LETTER = re.compile(rf"(?:[A-Za-z]|{'|'.join(GREEK.values())})(?:_\w+|[0-9]+)?")
_GREEK_THEN_LATIN = re.compile(rf"(?<![\w.])\d*([{''.join(GREEK)}])([A-Za-z]\w*)")
_NO_FUNCTION = re.compile(r"\b(abs|tanh?|floor|ceil|round|pow)\s*\(")
_NO_NUMBER = re.compile(r"^\W*(?:n/a|NA|N/A|(?i:null|none))$|(?i:\b(?:nan|inf|infinity)\b)")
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


def _require_short(text: str) -> None:
    if len(text) > MAX_FORMULA:
        raise InputError(f"a formula has over {MAX_FORMULA:,} characters")


def _parsed(text: str) -> tuple[Formulas, Node]:
    _require_short(text)
    if match := _GREEK_THEN_LATIN.search(text):
        greek, rest = match.groups()
        raise InputError(f"{greek}{rest} is ambiguous; write {greek}*{rest} or {greek}_{rest}")
    if match := _NO_FUNCTION.search(text):
        raise InputError(f"there is no function {match[1]}")
    if match := _NO_NUMBER.search(text):
        raise InputError(
            f"{match[0]} stands for a missing or infinite number, and cannot be a symbol"
        )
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


def formula(text: str, typed: str = "") -> Term:
    """Parse one formula, which may be `typed` rewritten. The caller adds the file and the line."""
    if _PLAIN_NUMBER.fullmatch(text := text.strip()):
        return numeral(Fraction(text))
    if text.endswith("%") and _PLAIN_NUMBER.fullmatch(text[:-1].strip()):
        return numeral(Fraction(text[:-1]) / 100)
    formulas, items = _parsed(text)
    if len(nodes(items)) > 1 or not is_bare(nodes(items)[0]):
        raise InputError(f"a single formula is needed here, not '{typed or text}'")
    return formulas.term(nodes(nodes(items)[0])[0])


def comparisons(text: str, warn: Callable[[str], None] = lambda _: None) -> list[Term]:
    formulas, items = _parsed(text)
    found = conditions(formulas, items)
    for warning in formulas.source.warnings:
        warn(warning.partition("warning: ")[2])
    return found


def name_of(text: str) -> str:
    """The symbol that a user means by λ₁ or lambda[1]."""
    name = canonical(re.sub(r"\[(\d+)\]", r"_\1", text.strip()))
    if not name.isidentifier():
        raise InputError(f"'{text}' is not the name of a symbol")
    return name


class FormulaReader:
    """Reads the rates and values of one model, with their units and powers of ten."""

    def __init__(self, units_are_certain: bool = False) -> None:
        self.own: set[str] = set()  # the names that have values or ranges, which are never units
        self.warnings: list[str] = []  # the caller takes them, and adds the file and line
        self.units = Units(self.own, self.warnings.append, units_are_certain)

    def note_names(self, text: str) -> None:
        """Note the names that some text gives values or ranges to."""
        self.own.update(
            map(canonical, re.findall(r"\b([^\W\d]\w*)\s*(?::?=|\sin\s[^\n]{0,40}\.\.)", text))
        )

    def _plain(self, text: str, typed: str) -> str:
        _require_short(text)
        text = self.units.rewritten(with_plain_numbers(text, self.own, self.warnings.append))
        self.warnings += about_formula(text, typed, self.own) if not self.warnings else ()
        return text

    def formula(self, text: str, typed: str = "") -> Term:
        """`typed` is for messages, if the caller has rewritten the text."""
        text, typed = text.strip(), (typed or text).strip()
        simple = _PLAIN_NUMBER.fullmatch(text) and text[:3].lower() != "10e"
        term = formula(text if simple else self._plain(text, typed), typed)
        with_unit = [HOUR in part.free for part in term.args] if term.op == "add" else [True]
        if with_unit[-1] and not all(with_unit):
            raise InputError(
                f"in '{typed}', the unit may belong to the last term or to the sum; "
                "give each term a unit, or put the sum in brackets"
            )
        return term

    def comparisons(self, text: str) -> list[Term]:
        return comparisons(self._plain(text, text), self.warnings.append)
