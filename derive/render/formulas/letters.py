"""The smallest pieces of a formula: names, words and signs."""

import re

from derive.names import GREEK
from derive.render.formulas.escape import escape, has_cyrillic
from derive.render.formulas.line_breaking import SCRIPT_SIZE, Piece, width

_GREEK_NAMES = frozenset(GREEK.values())


def name(text: str) -> Piece:
    """The name of a variable. Both lambda_1 and lambda1 are printed as λ₁."""
    stem, index, primes = _name_parts(text)
    head = letter(stem)
    if not index:
        return Piece(head.tex + primes, head.width + 0.3 * len(primes))
    below = [quoted(x) if has_cyrillic(x) else letter(x) for x in index.split("_")]
    subscript = ",".join(part.tex for part in below)
    return Piece(
        f"{head.tex}{primes}_{{{subscript}}}", head.width + SCRIPT_SIZE * width(below) + 0.2
    )


def _name_parts(text: str) -> tuple[str, str, str]:
    bare = text.rstrip("'")
    match = re.fullmatch(r"([^_]+)_([^_]+(?:_[^_]+)*)|([^_0-9]+)([0-9]+)", bare)
    stem, index = (match[1] or match[3], match[2] or match[4]) if match else (bare, "")
    return stem, index, text[len(bare) :]


def letter(text: str) -> Piece:
    size = sum(0.9 if c in "mMWw" or c.isupper() else 0.5 if c.isdigit() else 0.6 for c in text)
    if text in _GREEK_NAMES:
        return Piece(f"\\{text} ", 0.8 if text[0].isupper() else 0.62)
    if re.fullmatch("[A-Za-z]|[0-9]+", text):
        return Piece(text, size)
    return Piece(rf"\text{{\itshape {escape(text)}}}", size if _is_printable(text) else 3 * size)


def quoted(text: str) -> Piece:
    """A user's name, such as that of a timer, as upright text."""
    return Piece(rf"\text{{{escape(text)}}}", 0.6 * len(text))


def words(text: str, depth: int | None = None) -> Piece:
    return Piece(rf"\text{{{text}}}", 0.5 * len(text), depth=depth)


def sign(symbol: str, depth: int, small: bool = False) -> Piece:
    return Piece(f" {symbol} ", 0.78 if small else 1.34, depth=depth)


def _is_printable(text: str) -> bool:
    """Whether each character is printed as itself, and not as U+XXXX."""
    return "U+" not in escape(text)
