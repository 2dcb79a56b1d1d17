"""The arrows of one state graph in a `.model` file."""

from dataclasses import dataclass, field

from derive.errors import InputError
from derive.models.builder import ModelBuilder
from derive.models.graph import Graph
from derive.models.graph_builder import GraphBuilder
from derive.models.model_file.arrow_syntax import ArrowSyntax, TypedArrow
from derive.models.model_file.chosen_states import finished_graph
from derive.models.model_file.lines import AFTER, FORM, Line
from derive.models.model_file.ranges import Ranges, StatePatterns
from derive.models.model_file.timers import Timers
from derive.models.settings import Indices


@dataclass
class Block:
    """The arrows and the `start` line of the whole model, or of one `component`."""

    head: Line | None
    timers: Timers | None  # a component has none
    lines: list[Line] = field(default_factory=list)


def read_graph(
    builder: ModelBuilder, block: Block, outer: Indices, failing: list[Line], owner: str = ""
) -> Graph:
    drawing, head, patterns = GraphBuilder(builder, owner), block.head, StatePatterns()
    lines = [line for line in block.lines if line.keyword == "arrow"]
    syntax = ArrowSyntax(lines, builder.formulas.own)
    for line in lines:
        with builder.at(line.number):
            for arrow in syntax.arrows(line.text):
                ranges = Ranges(builder, arrow.clause)
                for name in (arrow.source, arrow.target):
                    syntax.require_a_name(name)
                    patterns.add(ranges, name)
                _draw(builder, drawing, arrow, ranges, line.number, outer, block.timers)
    if not drawing.numbers:
        raise InputError(
            f"there are no arrows; {FORM}", builder.name, head.number if head else None
        )
    return finished_graph(builder, drawing, [*block.lines, *failing], patterns, outer)


def _draw(
    builder: ModelBuilder,
    drawing: GraphBuilder,
    arrow: TypedArrow,
    ranges: Ranges,
    line: int | None,
    outer: Indices,
    timers: Timers | None,
) -> None:
    text, timer, states = arrow.rate, None, (arrow.source, arrow.target)
    if after := AFTER.fullmatch(text):
        if not timers:
            raise InputError("components cannot have timers, since several would run at once")
        timer, text = timers.named(after[1]), after[2] or "1"
    elif timers and text in timers:
        raise InputError(f"{text} is a timer and not a rate; write `after {text}`")
    elif text.lower().startswith("after "):
        raise InputError("for a fixed time, add `timer wait : fixed(8)` and write `after wait`")
    rate, kind = builder.formula(text), "probability" if timer else "rate"
    builder.check_unit(rate, 0 if timer else -1, line, f"the {kind} of {' -> '.join(states)}")
    source, target = (ranges.name(state, spaces=True) for state in states)
    for own in ranges:
        indices = {**outer, **own}
        value, pair = builder.settings.value(rate, indices), (source(indices), target(indices))
        if timer:
            drawing.ending(*pair, timer, value, line)
        else:
            drawing.arrow(*pair, value, line)
        for typed, name in zip(states, pair, strict=True) if not own else ():
            drawing.spelt(typed, name, line)
