"""The reader of `.model` files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.errors import InputError
from derive.markov.model import MAX_COMPONENTS, Component, Components, Graph, Model
from derive.read.counts import Counters
from derive.read.formulas import near_miss
from derive.read.graphs import Builder, Drawing
from derive.read.rates import Indices, formula, name_of
from derive.read.states import Ranges, listed_states, split_for
from derive.read.text import Source

_KEYWORDS = ["start", "failed", "assume", "set", "component"]
_ARROW = re.compile(r"\s[-−–—]*(?:[-−–—]>|=>|[→⟶⇒])\s|[-−–—]>|[→⟶]")
_KEYWORD = re.compile(rf"({'|'.join(_KEYWORDS)})(?:\s*[:=]\s*|\s+|$)(.*)", re.IGNORECASE)
_FORM = "an arrow is written `from -> to : rate`"


@dataclass(frozen=True)
class Line:
    number: int | None
    keyword: str  # or "arrow"
    text: str


@dataclass
class Block:
    """The arrows and the start of the whole model, or of one `component`."""

    head: Line | None
    lines: list[Line] = field(default_factory=list)


def read_model(
    source: Source, builder: Builder, start: str | None, failed: str | None, assume: Sequence[str]
) -> Model:
    """`start` and `failed` stand in for the file's own."""
    lines = [*_lines(source, builder), *(Line(None, "assume", text) for text in assume)]
    for keyword, text in (("start", start), ("failed", failed)):
        if text is not None:
            lines = [line for line in lines if line.keyword != keyword] + [
                Line(None, keyword, text)
            ]
    for line in (line for line in lines if line.keyword == "set"):
        with builder.at(line.number):
            for name, value in assignments(line.text):
                builder.settings.default(name_of(name), formula(value))
    blocks, failing = [Block(None)], [line for line in lines if line.keyword == "failed"]
    for line in lines:
        if line.keyword == "assume":
            with builder.at(line.number):
                builder.assume(line.text, line.number)
        elif line.keyword == "component":
            blocks.append(Block(line))
        elif line.keyword in ("arrow", "start"):
            blocks[-1].lines.append(line)
    if not blocks[1:]:
        return builder.finished(_graph(builder, blocks[0], {}, failing))
    for line in [*blocks[0].lines, *(line for line in blocks[-1].lines if not line.number)]:
        cause = "a model with components has its arrows and `start` under a `component` line"
        raise InputError(cause, source.name, line.number)
    return builder.finished(_components(builder, blocks[1:], failing))


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """`a = 1, b = 0,5` as pairs."""
    for item in re.split(r"[,;]\s*(?=[^\W\d][\w\[\]]*\s*=)", text):
        name, sign, value = item.partition("=")
        if not sign or not value.strip():
            raise InputError(f"a value is set as NAME=VALUE, not '{item.strip()}'")
        yield name, value


def _lines(source: Source, builder: Builder) -> Iterator[Line]:
    begun = False
    for number, raw in enumerate(source.text.split("\n"), 1):
        text, *remark = re.split(r"(?:^|\s)#+", raw, maxsplit=1)
        text = " ".join(text.split()).rstrip(",; ")
        keyword = _KEYWORD.fullmatch(text)
        if not text:
            if remark and not begun:
                builder.title = builder.title or remark[0].strip()
        elif _ARROW.search(text) and (begun or ":" in text or len(text.split()) < 5):
            begun = True
            yield Line(number, "arrow", text)
        elif keyword:
            begun = True
            if not keyword[2]:
                raise InputError(f"something is missing after {keyword[1]}", source.name, number)
            yield Line(number, keyword[1].lower(), keyword[2])
        else:
            close = near_miss(text.split()[0], _KEYWORDS)
            if begun or (close and len(text.split()) < 3) or _is_no_title(text, source):
                advice = (
                    f"did you mean {close}?" if close else f"{_FORM}, and a comment starts with #"
                )
                raise InputError(f"this line is not understood; {advice}", source.name, number)
            builder.title = builder.title or text


def _is_no_title(text: str, source: Source) -> bool:
    """Whether a first line may be a mistyped arrow or value, which must not be dropped."""
    if re.fullmatch(r"\w+\s*(?:=|[<>≤≥]=?\s*[\w.,]+$).*", text):
        return True
    ends = (line.partition(":")[0] for line in source.text.split("\n") if _ARROW.search(line))
    states = {word for each in ends for word in re.findall(r"\w+", each)}
    before, colon, _ = text.partition(":")
    words = re.findall(r"\w+", before)
    return bool(colon) and len(words) in (1, 2, 3) and words[0] in states


def _graph(
    builder: Builder, block: Block, outer: Indices, failing: list[Line], owner: str = ""
) -> Graph:
    drawing, head = Drawing(builder, owner), block.head
    for line in (line for line in block.lines if line.keyword == "arrow"):
        with builder.at(line.number):
            _draw(builder, drawing, line, outer)
    if not drawing.numbers:
        raise InputError(f"there is no arrow; {_FORM}", builder.name, head.number if head else None)
    for count, line in enumerate(line for line in block.lines if line.keyword == "start"):
        with builder.at(line.number, "--start: " * (not line.number)):
            if count:
                raise InputError("the start is given twice")
            drawing.start = drawing.known(Ranges(builder, None).name(line.text)(outer))
    for line in failing:
        with builder.at(line.number, "--failed: " * (not line.number)):
            if re.search(r"count\s*\(|\s[<>≥≤]=?\s", line.text):
                raise InputError("a condition needs components; list the failed states by name")
            drawing.failed |= {
                _failed(builder, drawing, s) for s in listed_states(builder, line.text)
            }
    return drawing.graph()


def _failed(builder: Builder, drawing: Drawing, name: str) -> int:
    if name not in drawing.numbers and name in builder.settings.noticed:
        raise InputError(f"the state {name} needs a number; give it with --set {name}=...")
    return drawing.known(name)


def _draw(builder: Builder, drawing: Drawing, line: Line, outer: Indices) -> None:
    ends, colon, rest = line.text.partition(":")
    states = _ARROW.split(ends)
    if not colon or len(states) != 2 or states[0].endswith("<"):
        raise InputError(_FORM + ", one to a line" * bool(colon))
    text, clause = split_for(rest)
    if not text:
        raise InputError(f"the rate is missing; {_FORM}")
    ranges, rate = Ranges(builder, clause), builder.settings.notice(formula(text))
    source, target = map(ranges.name, states)
    for own in ranges:
        indices = {**outer, **own}
        value = builder.settings.value(rate, indices)
        drawing.arrow(source(indices), target(indices), value, line.number)


def _components(builder: Builder, blocks: list[Block], failing: list[Line]) -> Components:
    members: dict[str, tuple[str, Graph]] = {}
    for block in blocks:
        assert block.head
        with builder.at(block.head.number):
            family, clause = split_for(block.head.text.rstrip(":"))
            if not re.fullmatch(r"[\w-]+", family):
                raise InputError(
                    "a component is written `component NAME` or `component NAME for i = 1..n`"
                )
            if any(family == other for other, _ in members.values()):
                raise InputError(f"there are two components named {family}")
            for indices in Ranges(builder, clause):
                if len(members) == MAX_COMPONENTS:
                    raise InputError(f"the model has over {MAX_COMPONENTS:,} components")
                name = family + "".join(f"[{index}]" for index in indices.values())
                members[name] = family, _graph(builder, block, indices, [], family)
    if not members:
        raise InputError("the ranges leave no component", builder.name, None)
    counters = Counters(builder, members)
    for line in failing:
        with builder.at(line.number, "--failed: " * (not line.number)):
            counters.read(line.text)
    built = (
        Component(name, family, g, counters.tallies(name)) for name, (family, g) in members.items()
    )
    return Components(tuple(built), tuple(counters.variables), counters.condition)
