"""The reader of `.model` files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import GraphBuilder, ModelBuilder
from derive.models.model import MAX_COMPONENTS, Component, Components, Graph, Model
from derive.models.model_file.failure_condition import Counters
from derive.models.model_file.lines import ARROW, FORM, Line, lines_of
from derive.models.model_file.network import NETWORK_KEYWORDS, read_network
from derive.models.model_file.ranges import Ranges, listed_states, split_for
from derive.models.model_file.timers import AFTER, Timers, is_law
from derive.models.rates import Indices, formula, name_of


@dataclass
class Block:
    """The arrows and the `start` line of the whole model, or of one `component`."""

    head: Line | None
    timers: Timers | None  # a component has none
    lines: list[Line] = field(default_factory=list)


def read_model(
    source: Source,
    builder: ModelBuilder,
    start: str | None,
    failed: str | None,
    assume: Sequence[str],
) -> Model:
    """Read a model file. `start` and `failed`, if given, replace those lines of the file."""
    lines = [*lines_of(source, builder), *(Line(None, "assume", text) for text in assume)]
    for keyword, text in (("start", start), ("failed", failed)):
        if text is not None:
            lines = [line for line in lines if line.keyword != keyword] + [
                Line(None, keyword, text)
            ]
    for line in (line for line in lines if line.keyword == "set"):
        with builder.at(line.number):
            for name, value in assignments(line.text):
                if is_law(value):
                    raise InputError(f"to give a distribution, write `timer {name.strip()} : ...`")
                builder.default(name_of(name), formula(value), line.number)
    for line in (line for line in lines if line.keyword == "assume"):
        with builder.at(line.number):
            builder.assume(line.text, line.number)
    if any(line.keyword in NETWORK_KEYWORDS for line in lines):
        return builder.finished(read_network(builder, lines))
    timers = Timers(builder, lines)
    blocks, failing = [Block(None, timers)], [line for line in lines if line.keyword == "failed"]
    for line in lines:
        if line.keyword == "component":
            blocks.append(Block(line, None))
        elif line.keyword in ("arrow", "start"):
            blocks[-1].lines.append(line)
    if not blocks[1:]:
        graph = _graph(builder, blocks[0], {}, failing)
        timers.warn_of_unused()
        return builder.finished(graph)
    for line in [*blocks[0].lines, *(line for line in blocks[-1].lines if not line.number)]:
        cause = "in a model with components, arrows and `start` must follow a `component` line"
        raise InputError(cause, source.name, line.number)
    return builder.finished(_components(builder, blocks[1:], failing))


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """Split `a = 1, b = 0,5` into (name, value) pairs."""
    for item in re.split(r"[,;]\s*(?=[^\W\d][\w\[\]]*\s*=)(?![^()]*\))", text):
        name, sign, value = item.partition("=")
        if not sign or not value.strip():
            raise InputError(f"write NAME=VALUE, not '{item.strip()}'")
        yield name, value


def _graph(
    builder: ModelBuilder, block: Block, outer: Indices, failing: list[Line], owner: str = ""
) -> Graph:
    drawing, head = GraphBuilder(builder, owner), block.head
    for line in (line for line in block.lines if line.keyword == "arrow"):
        with builder.at(line.number):
            _draw(builder, drawing, line, outer, block.timers)
    if not drawing.numbers:
        raise InputError(
            f"there are no arrows; {FORM}", builder.name, head.number if head else None
        )
    for count, line in enumerate(line for line in block.lines if line.keyword == "start"):
        with builder.at(line.number, "--start: " * (not line.number)):
            if count:
                raise InputError("the initial state is given twice")
            drawing.start = drawing.known(Ranges(builder, None).name(line.text)(outer))
    for line in failing:
        with builder.at(line.number, "--failed: " * (not line.number)):
            if re.search(r"count\s*\(|\s[<>≥≤]=?\s", split_for(line.text)[0]):
                raise InputError(
                    "a condition can be used only in a model with components; "
                    "list the failed states by name"
                )
            drawing.failed |= {
                _failed(builder, drawing, s) for s in listed_states(builder, line.text)
            }
    return drawing.graph()


def _failed(builder: ModelBuilder, drawing: GraphBuilder, name: str) -> int:
    if name not in drawing.numbers and name in builder.settings.noticed:
        raise InputError(f"the state {name} needs a number; give it with --set {name}=...")
    return drawing.known(name)


def _draw(
    builder: ModelBuilder, drawing: GraphBuilder, line: Line, outer: Indices, timers: Timers | None
) -> None:
    ends, colon, rest = line.text.partition(":")
    states = ARROW.split(ends)
    if not colon or len(states) != 2 or states[0].endswith("<"):
        raise InputError(FORM + ", one per line" * bool(colon))
    text, clause = split_for(rest)
    if not text:
        raise InputError(f"the rate is missing; {FORM}")
    timer = None
    if after := AFTER.fullmatch(text):
        if not timers:
            raise InputError("components cannot have timers, since several would run at once")
        timer, text = timers.named(after[1]), after[2] or "1"
    elif timers and text in timers:
        raise InputError(f"{text} is a timer and not a rate; write `after {text}`")
    ranges, rate = Ranges(builder, clause), builder.settings.notice(formula(text))
    source, target = map(ranges.name, states)
    for own in ranges:
        indices = {**outer, **own}
        value, pair = builder.settings.value(rate, indices), (source(indices), target(indices))
        if timer:
            drawing.ending(*pair, timer, value, line.number)
        else:
            drawing.arrow(*pair, value, line.number)
        for typed, name in zip(states, pair, strict=True) if not own else ():
            drawing.spelt(typed.strip(), name, line.number)


def _components(builder: ModelBuilder, blocks: list[Block], failing: list[Line]) -> Components:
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
        raise InputError(
            "there are no components, because their ranges are empty", builder.name, None
        )
    counters = Counters(builder, members)
    for line in failing:
        with builder.at(line.number, "--failed: " * (not line.number)):
            counters.read(line.text)
    built = (
        Component(name, family, g, counters.tallies(name)) for name, (family, g) in members.items()
    )
    return Components(tuple(built), tuple(counters.variables), counters.condition)
