"""The arrows, the initial state and the failed states of one state graph in a `.model` file."""

import re
from dataclasses import dataclass, field

from derive.errors import InputError
from derive.models.builder import GraphBuilder, ModelBuilder
from derive.models.graph import Graph
from derive.models.model_file.lines import AFTER, ARROW, FORM, Line
from derive.models.model_file.ranges import Ranges, listed_states, split_for
from derive.models.model_file.timers import Timers
from derive.models.rates import Indices, formula


@dataclass
class Block:
    """The arrows and the `start` line of the whole model, or of one `component`."""

    head: Line | None
    timers: Timers | None  # a component has none
    lines: list[Line] = field(default_factory=list)


def read_graph(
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
