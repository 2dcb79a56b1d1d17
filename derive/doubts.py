"""Warnings about input that is read in one way, but may have been meant in another.

Nothing here changes how anything is read.
"""

import re
from collections.abc import Container, Iterable, Iterator

from derive.language.tokens import DOUBTFUL, canonical, reserved
from derive.names import GREEK
from derive.suggestions import LOOK_ALIKE, in_two_alphabets

_WORD = re.compile(r"(?<![\w.])[^\W\d_]{3,}\b")
_FUNCTIONS = ("min", "max", "ln", "prod", "binom")
_LIKELY_NUMBERS = {
    r"(?<=[\w)])\s+\((\d+)\)$": "({1}) is read as a factor; put the number of a formula after #",
    r"(?<![\w.,])10[eE]([-+]?\d+)": "{0} is ten times 1e{1}; if you mean 10^{1}, write 1e{1}",
    r"^[\d.,]+\s*[·×⋅]\s*10([1-9])$": "{0} is read as a plain product; for a power, write 10^{1}",
    r"(?<![\w.,])[\d.,]+\s*[*·×⋅]\s*10\s*[-−–]\s+(\d+)$": (
        "{0} is read as a subtraction; for a power, write 10^-{1}"
    ),
    r"(?<![\w.,])[\d.,]*\d([OoОо])(?![^\W\d])": "{0} has the letter {1}, which is read as a symbol",
}
_TELLING = re.compile(
    r"(?i)\bFITs?\b|10\s*(?:\^|⁻)|\de-\d|million|thousand|\bmt[bt][fr]\b|mean times?"
    r"|transition probabilit|матрица (?:переходных )?вероятност"
)
_CONSTANTS = {
    "e": (r"(?<![^\W\d])e\s*(?:\^|\*\*)", "e is read as a symbol; write exp(x) for e^x"),
    "E": (r"^[eE][-+−]\d+$", "this is read as a formula in a symbol; write a number as in 1e-4"),
    "pi": (r"(?<![^\W\d])(?:pi|π)\b", "pi is read as a symbol, and not as the number 3.14..."),
}


def about_formula(text: str, typed: str, own: Container[str]) -> Iterator[str]:
    """`text` is `typed` without its units. The names in `own` are surely meant as symbols."""
    for pattern, warning in _LIKELY_NUMBERS.items():
        if match := re.search(pattern, text):
            yield warning.format(match[0], match[1])
    yield from (say.format(m[0]) for form, say in DOUBTFUL.items() if (m := form.search(text)))
    for name, (pattern, warning) in _CONSTANTS.items():
        if name not in own and re.search(pattern, text):
            yield warning
    for word in prose_in(text, own)[:1]:
        yield (
            f"'{typed}' is read as a product with the symbol {word}; if it is one, write *, "
            f"and if {word} is a remark or a unit, put it after #"
        )


def prose_in(text: str, own: Container[str] = ()) -> list[str]:
    """The words that stand beside another factor without an operator, as in `0.1 fails`."""
    return [
        match[0]
        for match in _WORD.finditer(text)
        if (name := canonical(match[0])) not in (*GREEK.values(), *_FUNCTIONS)
        and match[0].isascii() == name.isascii()
        and not (name in own or reserved(name.lower()))
        and (_after_factor(text, match.start()) or _before_factor(text, match.end()))
    ]


def _after_factor(text: str, start: int) -> bool:
    match = re.search(r"(\w+|\))(\s+\(?|\()\s*$", text[max(start - 40, 0) : start])
    return bool(match and not reserved(match[1].lower()) and match[1] not in _FUNCTIONS)


def _before_factor(text: str, end: int) -> bool:
    match = re.match(r"\s+(\w+)|\s*\(", text[end : end + 40])
    return bool(match and not reserved((match[1] or "").lower()))


def about_caption(text: str) -> str | None:
    told = _TELLING.search(text)
    return told and f"this text mentions {told[0]}, but the numbers are read as plain rates"


def about_title(text: str, states: set[str]) -> str | None:
    """A warning, if a first line that is taken for the title may be a part of the model."""
    words, tail = re.findall(r"\w+", text), re.findall(r"[\w.,]+", text.partition(":")[2])
    named = [word for word in words if word in states and len(word) > 1]
    given = tail and all(x in states or x[0].isdigit() or x == "per" for x in tail[:1] + tail[2:])
    if "=" in text or given or (named[1:] and re.search(r"\d\.\d|\brate\b", text)):
        return "this line is taken for the title, and is not a part of the model"
    return None


def about_names(names: Iterable[str], kind: str) -> Iterator[tuple[str, str]]:
    """Each name that looks like an earlier one, with a warning. `kind` is "symbols" or "states"."""
    seen: dict[str, str] = {}
    for name in names:
        printed = name if name.isascii() else name.translate(LOOK_ALIKE)
        if kind == "symbols":  # λ1 and λ_1
            printed = re.sub(r"_(?=\d)", "", printed.replace("lamda", "lambda"))
        if (first := seen.setdefault(printed, name)) != name:
            same = first.translate(LOOK_ALIKE) == name.translate(LOOK_ALIKE)
            why = f": {in_two_alphabets(first, name)}" if same else ", though they look alike"
            yield name, f"{first} and {name} are two different {kind}{why}"
