"""Splitting formulas into tokens. Different spellings, such as ≤ and <=, give the same token."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from fractions import Fraction

from lark import Token

from derive.kernel.terms import ELEMENTARY
from derive.language.source import Source
from derive.names import GREEK

MAX_NESTING = 100
MAX_DIGITS = 4_000  # of a number as typed, and of its power of ten

BUILT_IN = dict.fromkeys((*ELEMENTARY, "factorial"), 1) | {"binomial": 2}
KEYWORDS = ("for", "by", "using", "if", "else", "otherwise", "and", "or", "undefined")
BINDERS = ("sum", "product", "diff", "limit", "charpoly")
_CLAUSES = ("FOR", "BY", "USING", "IF", "OTHERWISE")
_ALIASES = {"ln": "log", "prod": "product", "lim": "limit", "binom": "binomial"}

_SYMBOLS = {
    "RELATION": {"=": "= == :=", "!=": "!= ≠ <>", "<": "<", ">": ">"}
    | {"<=": "<= ≤ ⩽ ≦", ">=": ">= ≥ ⩾ ≧"},
    "PLUS": {"+": "+"},
    "MINUS": {"-": "- − – — ‐ ‑"},
    "TIMES": {"*": "* · ⋅ × ∙ ∗"},
    "OVER": {"/": "/ ÷ ∕ ⁄"},
    "POWER": {"^": "^ **"},
    "OPEN": {"(": "("},
    "CLOSE": {")": ")"},
    "COMMA": {",": ", ;"},
    "DOTS": {"..": ".. ... …"},
    "ARROW": {"->": "-> → −> –>"},
    "BANG": {"!": "!"},
    "PRIME": {"'": "' ′ ’"},
    "ROOT": {"sqrt": "√"},
    "NAME": {"inf": "∞"},
}
_MEANINGS = {
    typed: (kind, meant)
    for kind, table in _SYMBOLS.items()
    for meant, ways in table.items()
    for typed in ways.split()
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ"
_TOKEN = re.compile(
    r"(?P<skip>\s+|#.*)"
    r"|(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*|,[0-9]+)?|\.[0-9]+)(?:[eEеЕ][-+−–—‐‑]?[0-9]+)?)"
    rf"|(?P<raised>⁻?[{_RAISED}]+)"
    rf"|(?P<word>[^\W\d{_RAISED}][^\W{_RAISED}]*)"
    rf"|(?P<symbol>{'|'.join(map(re.escape, sorted(_MEANINGS, key=len, reverse=True)))})"
    r"|(?P<stop>\.(?=\s|$))"
)
_POWER_SIGNS = str.maketrans("еЕ−–—‐‑", "ee-----")  # a Cyrillic е is a common way to type 1e-4
_PLAIN = _POWER_SIGNS | str.maketrans(",", ".")
_LABELS = re.compile(r"(?P<skip>[\s,;]+|#.*|and\b)|(?!(?:for|by|using)\b)[^\s,;#]+", re.IGNORECASE)
DOUBTFUL = {  # what is read in one way, but is often meant in another
    re.compile(r"\blog\(\d+,\d+\)"): "{} has a decimal comma; for a base b, write log(x)/log(b)",
    re.compile(r"\b\d+\.\d*\(\d+\)"): "{} is a product; write a repeating decimal as a fraction",
}
LETTER = re.compile(r"[^\W\d_](?:_\w+|[0-9₀-₉]+)?")

# How many arguments a name takes: 0 for a variable or a constant, None if it is not declared.
Arity = Callable[[str], int | None]


def canonical(word: str) -> str:
    """A name in ASCII where it can be: λ₁ is lambda_1."""
    word = unicodedata.normalize("NFKC", re.sub("_?([₀-₉]+)", r"_\1", word))
    return "".join(GREEK.get(letter, letter) for letter in word)


def value_of(token: str) -> Fraction:
    return Fraction(token.translate(_PLAIN))


def reserved(name: str) -> bool:
    return name in BUILT_IN or name in BINDERS or name.lower() in KEYWORDS


class Lexer:
    def __init__(self, source: Source, arity: Arity) -> None:
        self._source, self._arity = source, arity

    def tokens(self, start: int, end: int) -> list[Token]:
        for pattern, warning in DOUBTFUL.items():
            for match in pattern.finditer(self._source.text, start, end):
                self._source.warn(match.start(), warning.format(match[0]))
        found: list[Token] = []
        for token in self._scan(start, end):
            needless = found and found[-1].type == "COMMA" and token.type in _CLAUSES
            if needless or (found and self._repeated(found[-1], token)):
                found.pop()
            found.append(token)
        while found and found[-1].type == "COMMA":
            found.pop()
        return found

    def _repeated(self, before: Token, token: Token) -> bool:
        """Whether a sign that ends one line is written again to start the next."""
        again = (before.type, before.value) == (token.type, token.value)
        if again and before.line != token.line and token.type == "MINUS":
            cause = "a minus ends one line and starts the next; write it once, or use brackets"
            raise self._source.error(token.start_pos or 0, cause)
        return again and before.line != token.line and token.type in ("RELATION", "PLUS", "TIMES")

    def _token(self, kind: str, value: str, start: int, end: int) -> Token:
        line = self._source.line(start)
        return Token(kind, value, start, line, 1, line, 1, end)

    def _scan(self, position: int, end: int) -> Iterator[Token]:
        text, last = self._source.text, None
        lists: list[bool] = []  # for each open bracket, whether commas separate arguments in it
        while position < end:
            if not (match := _TOKEN.match(text, position, end)):
                raise self._source.error(position, _unexpected_character(text[position]))
            typed, kind = match[0], match.lastgroup
            if kind == "number":
                typed = self._number(typed, position, bool(lists) and lists[-1])
                new = [self._token("NUMBER", typed, position, position + len(typed))]
            elif kind == "raised":
                exponent = unicodedata.normalize("NFKC", typed)
                new = [self._token("RAISED", exponent, position, match.end())]
            elif kind == "word":
                new = list(self._word(typed, position, last))
            elif kind == "symbol":
                new = [self._token(*_MEANINGS[typed], position, match.end())]
            else:
                new = [self._token("COMMA", ".", position, match.end())] * (kind == "stop")
            position += len(typed)
            if typed == "(":
                name = last.value if last and last.type == "FUNCTION" else ""
                lists.append((BUILT_IN.get(name) or self._arity(name) or 0) > 1)
                if len(lists) > MAX_NESTING:
                    raise self._source.error(
                        position, f"brackets are nested more than {MAX_NESTING} deep"
                    )
            elif typed == ")" and lists:
                lists.pop()
            yield from new
            last = next((t for t in reversed(new) if t.type != "PRIME"), last)
            while (
                last
                and last.type in ("USING", "LABEL")
                and (label := _LABELS.match(text, position, end))
            ):
                position = label.end()
                if not label["skip"]:
                    yield (last := self._token("LABEL", label[0], label.start(), position))

    def _number(self, typed: str, position: int, in_list: bool) -> str:
        if in_list:
            typed = typed.partition(",")[0]
        digits, _, power = typed.lower().translate(_POWER_SIGNS).partition("e")
        if len(typed) > MAX_DIGITS or abs(int(power or 0)) > MAX_DIGITS:
            raise self._source.error(position, f"a number has over {MAX_DIGITS:,} digits")
        if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", digits) and not power:
            point, plain = typed.replace(",", "."), typed.replace(",", "")
            raise self._source.error(
                position, f"{typed} may mean {point} or {plain}; write one of these"
            )
        return typed

    def _word(self, typed: str, start: int, last: Token | None) -> Iterator[Token]:
        name, end = canonical(typed), start + len(typed)
        scripts = (unicodedata.decomposition(c)[:4] for c in typed if not c.isdigit())
        if not typed.isascii() and {"<sup", "<sub"} & set(scripts):
            raise self._source.error(
                start, f"write the superscript or subscript of {typed} with ^ or _"
            )
        lower = _ALIASES.get(name.lower(), name.lower())
        arity = self._arity(name)
        letters = LETTER.findall(typed) if not typed.isascii() else []
        if last and last.type == "FOR" and lower in ("all", "every", "each") and arity is None:
            yield self._token("ALL", "all", start, end)
        elif last and last.type in ("BY", "WORD") and lower in _METHOD_WORDS.get(last.value, ()):
            yield self._token("WORD", lower, start, end)
        elif arity is not None:
            yield self._token("FUNCTION" if arity else "NAME", name, start, end)
        elif lower in KEYWORDS or (
            lower in BINDERS and self._source.text[end:].lstrip()[:1] == "("
        ):
            yield self._token(lower.upper(), lower, start, end)
        elif lower in BUILT_IN:
            yield self._token("FUNCTION", lower, start, end)
        elif "".join(letters) == typed and all(
            self._arity(canonical(x)) is not None for x in letters
        ):
            for letter in letters:  # λt is a product, if λ and t are declared
                yield from self._word(letter, start, None)
                start += len(letter)
        else:
            yield self._token("NAME", name, start, end)


_METHOD_WORDS = {
    "by": ("induction", "cases", "uniqueness", "similarity"),
    "induction": ("on", "over", "in"),
    "cases": ("on",),
    "similarity": ("through",),
}


def _unexpected_character(character: str) -> str:
    advice = {
        "[": "use round brackets",
        "{": "use round brackets",
        "\\": "write names without a backslash",
        "%": "a comment starts with #",
        "|": "write |x| as sqrt(x^2)",
        ":": "a colon can only follow the name of a claim or an assumption",
    }.get(character)
    shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
    return f"unexpected {shown}" + (f"; {advice}" if advice else "")
