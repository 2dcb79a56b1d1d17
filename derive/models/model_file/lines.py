"""The lines of a `.model` file, each with its keyword, and without comments or a title."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.suggestions import near_miss

_KEYWORDS = ["start", "failed", "assume", "set", "component", "timer", "subsystem", "link", "phase"]
ARROW = re.compile(r"\s[-−–—]*(?:[-−–—]>|=>|[→⟶⇒])\s|[-−–—]>|[→⟶]")
_KEYWORD = re.compile(rf"({'|'.join(_KEYWORDS)})(?:\s*[:=]\s*|\s+|$)(.*)", re.IGNORECASE)
_LINK = re.compile(r"(?i)link\s+(?![-−–—=]*>|[→⟶⇒])")  # and not a state named link
_MISNAMED = re.compile(r"(?i)init\w*|begin\w*|fail\w*|absorbing|начал\w*|старт\w*|отказ\w*")
FORM = "an arrow is written `from -> to : rate`"


@dataclass(frozen=True)
class Line:
    number: int | None
    keyword: str  # or "arrow"
    text: str


def lines_of(source: Source, builder: ModelBuilder) -> Iterator[Line]:
    begun = False
    for number, raw in enumerate(source.text.split("\n"), 1):
        text, *remark = re.split(r"(?:^|\s)#+", raw, maxsplit=1)
        text = " ".join(text.split()).rstrip(",; ")
        keyword = _KEYWORD.fullmatch(text)
        if not text:
            if remark and not begun:
                builder.title = builder.title or remark[0].strip()
        elif (
            ARROW.search(text)
            and not _LINK.match(text)
            and (begun or ":" in text or len(text.split()) < 5)
        ):
            begun = True
            yield Line(number, "arrow", text)
        elif keyword and (begun or not _is_heading(keyword)):
            begun = True
            if not keyword[2]:
                raise InputError(f"something is missing after {keyword[1]}", source.name, number)
            yield Line(number, keyword[1].lower(), keyword[2])
        else:
            close = near_miss(text.split()[0], _KEYWORDS)
            if begun or (close and len(text.split()) < 3) or _may_be_mistyped(text, source):
                advice = (
                    f"did you mean {close}?" if close else f"{FORM}, and a comment starts with #"
                )
                raise InputError(f"this line is not understood; {advice}", source.name, number)
            builder.title = builder.title or text


def _is_heading(keyword: re.Match[str]) -> bool:
    """Whether a line is a title that starts with a keyword, like `Timer models, exercise 2`."""
    named = keyword[1].lower() in ("timer", "subsystem", "link", "phase")
    return named and keyword[2].count(" ") > 1 and not re.search(r"[:=~(>→]", keyword[2])


def _may_be_mistyped(text: str, source: Source) -> bool:
    """Whether a first line may be a mistyped arrow or value, and so must not become the title."""
    if re.fullmatch(r"\w+\s*(?:=|[<>≤≥]=?\s*[\w.,]+$).*", text):
        return True
    ends = (line.partition(":")[0] for line in source.text.split("\n") if ARROW.search(line))
    states = {word for each in ends for word in re.findall(r"\w+", each)}
    before, colon, _ = text.partition(":")
    words = re.findall(r"\w+", before)
    if words[1:] and states.issuperset(words[1:] if _MISNAMED.fullmatch(words[0]) else words[:2]):
        return len(words) < 4
    return bool(colon) and len(words) in (1, 2, 3) and words[0] in states


AFTER = re.compile(r"(?i)after\s+([^\s,]+)(?:,?\s+with\s+(?:(?:probability|chance)\s+)?(.+))?")
