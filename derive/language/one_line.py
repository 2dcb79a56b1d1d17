"""A claim on one line, such as `(a + b)^2 = a^2 + 2*a*b + b^2`, as the text of a proof file."""

import re

from derive.language.source import Source
from derive.language.tokens import DOUBTFUL, LETTER, canonical, reserved
from derive.names import GREEK

_STATEMENT = r"(?i:real|int|integer|assume|define|example|claim|erratum)\b"
_CONSTANTS = ("e", "pi", "inf", "infinity", "infty", "oo")  # as symbols, these would be misread
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ"
_WORD = re.compile(rf"(?<![\d.](?=[eE][-+]?\d))([^\W\d{_RAISED}][^\W{_RAISED}]*)(\s*[('′])?")
_COUNTING = re.compile(
    r"\w+\s*=[^,=]*\.\.(?:[^(),]|\([^()]*\))*"  # a range
    r"|\w+!(?!=)|\([^()]*\)!(?!=)|binomial\([^()]*\)|induction on \w+"
)


def one_line_proof(source: Source) -> tuple[Source, Source]:
    """The statements, which semicolons separate, and declarations for them if they have none."""
    for pattern, cause in DOUBTFUL.items():
        if match := pattern.search(source.text):
            raise source.error(0, cause.format(match[0]))
    for index in re.findall(r"([^\W\d]\w*)\s*=[^,=]*\.\.", source.text):
        if match := re.search(rf"\w+_\d*{index}\b", source.text):
            cause = f"{match[0]} would be one symbol; declare a function, as in `real x(k)`"
            raise source.error(0, cause)
    parts = re.split(r";\s*(?![^()]*\))", source.text.strip(" ;"))
    lines = [part if re.match(_STATEMENT, part) else f"claim {part}" for part in parts]
    declared = any(re.match(r"(?i)real|int", line) for line in lines)
    names = [] if declared else _declarations(lines)
    return Source(source.name, "\n".join(lines)), Source(source.name, "\n".join(names))


def _declarations(lines: list[str]) -> list[str]:
    """Names are real, except those in a range, a factorial, a binomial or an induction.

    A name that may be a function, a constant or a product, such as `ab`, is left undeclared.
    """
    defined = {m[1] for line in lines if (m := re.match(r"(?i)define\s+(\w+)", line))}
    bodies = (re.sub(r"^\w+(?:[^:=]*:(?!=))?|\b(?:by|using)\b.*|#.*", " ", x) for x in lines)
    words = dict.fromkeys(
        m[1] for m in _WORD.finditer(" ".join(bodies)) if not m[2] and m[1] not in defined
    )
    counted = {m[1] for m in _WORD.finditer(" ".join(_COUNTING.findall(" ".join(lines))))}
    kinds: dict[str, list[str]] = {}
    for word in words:
        letters = LETTER.findall(word)
        joined = letters[1:] and "".join(letters) == word and canonical(word) not in GREEK.values()
        product = joined and (not word.isascii() or len(word) == 2 or set(letters) <= words.keys())
        if not (product or reserved(canonical(word)) or canonical(word) in (*_CONSTANTS, "all")):
            kinds.setdefault("int" if word in counted else "real", []).append(word)
    return [f"{kind} {', '.join(names)}" for kind, names in kinds.items()]
