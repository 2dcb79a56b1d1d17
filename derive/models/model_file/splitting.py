"""Splitting text at separators that are outside quotes and brackets."""

import re
from itertools import pairwise

_QUOTED = re.compile(r"""(?<![\w)'"])(?:"[^"]+"|'[^']+'|“[^”]+”|«[^»]+»|‘[^’]+’)(?![\w'"])""")
_BRACKETED = re.compile(r"\([^][(){}]*\)|\[[^][(){}]*\]|\{[^][(){}]*\}")
_OPENING = re.compile("""["'“«‘(\\[{]""")
_HIDDEN = "\0"
_MAX_DEPTH = 100


def masked(text: str, brackets: bool = True) -> str:
    """The text at its own length, with what is in quotes, and perhaps in brackets, hidden."""
    if not _OPENING.search(text):
        return text
    text, count = _QUOTED.sub(_hidden, text), int(brackets)
    for _ in range(_MAX_DEPTH):
        if not count:
            break
        text, count = _BRACKETED.subn(_hidden, text)
    return text


def _hidden(match: re.Match[str]) -> str:
    return _HIDDEN * len(match[0])


def split(text: str, separator: str | re.Pattern[str], brackets: bool = True) -> list[str]:
    """The stripped pieces between the matches of a regular expression."""
    spans = [(0, 0), *(m.span() for m in re.finditer(separator, masked(text, brackets)))]
    ends = pairwise([*spans, (len(text), 0)])
    return [text[start:end].strip() for (_, start), (end, _) in ends]


def unquoted(text: str) -> str | None:
    """What is inside the quotes, if the whole text is in quotes."""
    return text[1:-1].strip() if _QUOTED.fullmatch(text) else None
