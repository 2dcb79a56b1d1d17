"""The lines of a `.model` file, each with its keyword, and without comments or a title."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from derive.doubts import about_title, prose_in
from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.latex import from_latex
from derive.models.model_file.splitting import masked, split
from derive.models.units import is_unit
from derive.suggestions import near_miss

_KEYWORDS = ["start", "failed", "assume", "set", "component", "timer", "subsystem", "link", "phase"]
ARROW = re.compile(r"\s[-−–—]*(?:[-−–—]>|=>|[→⟶⇒])\s|(?<![-−–—])[-−–—]+>|[→⟶]")
BOTH_WAYS = re.compile(r"<[-−–—=]+>|[↔⇄⇆⇌⟷⇔⟺]")
BACKWARDS = re.compile(r"\s<[-−–—]+\s|[←⟵]")
ANY_ARROW = re.compile("|".join(x.pattern for x in (BOTH_WAYS, BACKWARDS, ARROW)))
AFTER = re.compile(r"(?i)after\s+([^\s,]+)(?:,?\s+with\s+(?:(?:probability|chance)\s+)?(.+))?")
FORM = "an arrow is written `from -> to : rate`"

_NAME = r"[^\W\d]\w*(?:\[[^][]*\])*"
_OF_TIME = r"(?:\s*\(\s*t\s*\))?"
DERIVATIVE = re.compile(
    rf"(?:({_NAME}){_OF_TIME}\s*['′’]{_OF_TIME}|d\s*({_NAME}){_OF_TIME}\s*/\s*dt"
    rf"|\(?d\s*/\s*dt\)?\s*\*?\s*({_NAME}){_OF_TIME})\s*="
)
VALUE = re.compile(rf"(?:(?i:let|const)\s+)?({_NAME})\s*:?=(?![=>])\s*(.+)")
_KEYWORD = re.compile(rf"({'|'.join(_KEYWORDS)})(?:\s*[:=]\s*|\s+|$)(.*)", re.IGNORECASE)
_LONG_KEYWORD = re.compile(
    r"(?i)^(?:(failed)[ _]states?(?=\s*[:=])|(?:start|initial)(?:[ _]state)?(?=\s*[:=])"
    r"|(?:initial state|начальное состояние)(?=\s*[:=]|\s+\S+$))"
)
_INTRODUCTION = re.compile(
    r"(?i)^(?:(?:initial (?:conditions?|values?)|начальные условия|given|дано)\s*:"
    r"|where\s|где\s)\s*(?=.*=)"
)
_BEFORE_INITIAL = r"[,;]\s+(?=[^\W\d])(?![^=]*\.\.|\w+\s*[=<>]|for\b)"
_ABOUT_PROBABILITIES = re.compile(
    r"(?:[Pp]_?\d+(?:\(t\))?['′’]|d[Pp]_?\d+(?:\(t\))?/dt).*|0\s*=.*[Pp]_?\d.*"
)
_NAMED_RATE = re.compile(rf"(.*:\s*)(?!rate\b)({_NAME})\s*=\s*([^=:]+)")
_LINK = re.compile(r"(?i)link\s+(?!<?[-−–—=]*>|[→⟶⇒↔⇄])")  # and not a state named link
_MISNAMED = re.compile(r"(?i)init\w*|begin\w*|fail\w*|absorbing|начал\w*|старт\w*|отказ\w*")
_LIST_MARK = re.compile(r"^(?:[-*•]|\d{1,3}[.)]|[a-z]\))\s+(?=[\w\"'(])(?!=>)")


@dataclass(frozen=True)
class Line:
    number: int | None
    keyword: str  # or "arrow", "equation", or "relation" for the other lines about equations
    text: str


def _statements(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each statement with its line and comment. A semicolon may separate two on one line."""
    for number, raw in enumerate(source.text.split("\n"), 1):
        if not raw.strip():
            continue
        mark = re.search(r"(?:^|\s)#+|^\s*(?://|%(?!\w*\s*[-−–—]>))+", masked(raw, False))
        text, remark = (raw[: mark.start()], raw[mark.end() :]) if mark else (raw, "")
        text = " ".join(text.split()).rstrip(",; ")
        if not (arrow := ANY_ARROW.search(text)):
            text = _as_plain_equation(text)
        if _LIST_MARK.match(text) and (arrow or DERIVATIVE.match(_LIST_MARK.sub("", text))):
            text = _LIST_MARK.sub("", text)
        pieces = split(text, ";") if ";" in text else [text]
        apart = all(
            ANY_ARROW.search(x) or _KEYWORD.match(x) or DERIVATIVE.match(x) for x in pieces[1:]
        )
        for piece in pieces if apart else [text]:
            for each in split(piece, _BEFORE_INITIAL) if DERIVATIVE.match(piece) else [piece]:
                yield number, each, remark.strip()


def _as_plain_equation(text: str) -> str:
    """Without LaTeX, an introduction or an equation's number, and with `P'_0` as `P_0'`."""
    if (
        "=" in text and re.search(r"[\\$]|_\{", text) and not _KEYWORD.match(text)
    ) or text.startswith(("\\", "$")):
        text = from_latex(re.sub(r"\\(?:begin|end|tag|label)\{[^{}]*\}|\\[][\\]|&", " ", text))
    if (words := _INTRODUCTION.match(text)) and not prose_in(text[words.end() :]):
        text = text[words.end() :]
    text = re.sub(r"(?<![^\W\d])([PpР])['′’](_?\w+)", r"\1\2'", text)
    if DERIVATIVE.match(text):
        text = re.sub(r"(?<=[\w),.;])\s+\(\d+(?:\.\d+)?[a-z]?\)$", "", text)
    return text.rstrip(",; ")


def is_model_text(source: Source, likely: bool) -> bool:
    """Whether a text has the lines of a model file. If that is `likely`, only a table is not."""
    texts = (text for _, text, _ in _statements(source) if text)
    if any(
        ANY_ARROW.search(x)
        or DERIVATIVE.match(x)
        or _ABOUT_PROBABILITIES.match(x)
        or re.match(r"(?i)subsystem\s.*:", x)
        for x in texts
    ):
        return True
    texts = (text for _, text, _ in _statements(source) if text)
    rows = [x for x in texts if not (_KEYWORD.fullmatch(x) or VALUE.fullmatch(x))]
    tabular = rows and all(
        len(re.split(r"[\s,;|]+", x)) > 1 and not re.search("[:>]", x) for x in rows[-2:]
    )
    return likely and not (tabular and len(rows) > 1)


def lines_of(source: Source, builder: ModelBuilder) -> list[Line]:
    statements, found = list(_statements(source)), list[Line]()
    on_arrows: set[str] = set()  # the values that are given as rates, as in `a -> b : x = 2`
    equations = any(DERIVATIVE.match(text) for _, text, _ in statements)
    for number, text, remark in statements:
        keyword = _KEYWORD.fullmatch(_LONG_KEYWORD.sub(lambda m: m[1] or "start", text))
        if not text:
            if remark and not found:
                builder.title = builder.title or remark
        elif ANY_ARROW.search(masked(text, False)) and not _LINK.match(text):
            if (named := "=" in text and _NAMED_RATE.fullmatch(text)) and not re.search(
                r"\bfor\b|,\s", text
            ):
                found.append(Line(number, "arrow", named[1] + named[2]))
                if (text := f"{named[2]} = {named[3]}") not in on_arrows:
                    on_arrows.add(text)
                    found.append(Line(number, "set", text))
            elif found or _is_arrow(text, source):
                found.append(Line(number, "arrow", text))
            else:
                builder.warn(number, f"this line is taken for the title; {FORM}")
                builder.title = builder.title or text
        elif keyword and (found or not _is_heading(keyword)):
            if not keyword[2]:
                raise InputError(f"something is missing after {keyword[1]}", source.name, number)
            found.append(Line(number, keyword[1].lower(), keyword[2]))
        elif DERIVATIVE.match(text):
            found.append(Line(number, "equation", text))
        elif found and found[-1].keyword == "equation" and _continues(found[-1].text, text):
            found[-1] = Line(found[-1].number, "equation", f"{found[-1].text} {text}")
        elif _ABOUT_PROBABILITIES.match(text) or (equations and re.match(r"[Pp]_?\d+\s*=", text)):
            cause = "write each equation as P0' = ..., with its derivative alone on the left"
            raise InputError(cause, source.name, number)
        elif (value := VALUE.fullmatch(text)) and not _names_states(value, source):
            found += _values(number, f"{value[1]} = {value[2]}")
        elif equations and "=" in text:
            found.append(Line(number, "relation", text))
        else:
            close = near_miss(text.split()[0], _KEYWORDS)
            if found or (close and len(text.split()) < 3) or _may_be_mistyped(text, source):
                advice = (
                    f"did you mean {close}?" if close else f"{FORM}, and a comment starts with #"
                )
                raise InputError(f"this line is not understood; {advice}", source.name, number)
            if warning := about_title(text, _states(source)):
                builder.warn(number, warning)
            builder.title = builder.title or text
    return found


def _values(number: int, text: str) -> list[Line]:
    """The `set` lines for a value, or for several equal ones as in `a = b = 0.1`."""
    *names, value = split(text, "=")
    chained = all(re.fullmatch(_NAME, name) for name in names)
    texts = [f"{name} = {value}" for name in names] if chained else [text]
    return [Line(number, "set", each) for each in texts]


def _continues(before: str, text: str) -> bool:
    """Whether a line continues an equation: exactly one sign stands at the break."""
    return "=" not in text and (before[-1] in "+-−") != (text[0] in "+-−")


@lru_cache(maxsize=1)
def _states(source: Source) -> set[str]:
    ends = (line.partition(":")[0] for line in source.text.split("\n") if ANY_ARROW.search(line))
    return {word for each in ends for word in re.findall(r"\w+", each)}


def _names_states(value: re.Match[str], source: Source) -> bool:
    """Whether a line such as `init = up` is meant as `start` or `failed`."""
    misnamed = _MISNAMED.fullmatch(value[1])
    return bool(misnamed and _states(source).issuperset(re.findall(r"[\w.]+", value[2])))


def _is_arrow(text: str, source: Source) -> bool:
    """Whether a first line with an arrow in it is one, and not a title."""
    if ":" in text or len(text.split()) < 5:
        return True
    before, after, *_ = split(text, ANY_ARROW, False)
    words = [word for word in prose_in(after.partition(" ")[2]) if not is_unit(word)]
    named = len(split(before, r"\s")) == 1 or source.text.count(before) > 1
    return named and len(set(words) - {"per", "rate", "with", "after", "failures"}) < 2


def _is_heading(keyword: re.Match[str]) -> bool:
    """Whether a line is a title that starts with a keyword, like `Timer models, exercise 2`."""
    named = keyword[1].lower() in ("timer", "subsystem", "link", "phase")
    return named and keyword[2].count(" ") > 1 and not re.search(r"[:=~(>→]", keyword[2])


def _may_be_mistyped(text: str, source: Source) -> bool:
    """Whether a first line may be a mistyped arrow or value, and so must not become the title."""
    if re.fullmatch(r"\w+\s*(?:=|[<>≤≥]=?\s*[\w.,]+$).*|[^\s=]+\s*=\s*\S+", text):
        return True
    states = _states(source)
    before, colon, _ = text.partition(":")
    words = re.findall(r"\w+", before)
    if words[1:] and states.issuperset(words[1:] if _MISNAMED.fullmatch(words[0]) else words[:2]):
        return len(words) < 4 or bool(re.search(r"\d\s*$", text) and len(text.split()) < 6)
    return bool(colon) and len(words) in (1, 2, 3) and words[0] in states
