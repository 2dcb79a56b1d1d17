"""The reader of `.model` files."""

import re
from collections.abc import Iterator, Sequence

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.distributions import is_law
from derive.models.model import Model
from derive.models.model_file.arrows import Block, read_graph
from derive.models.model_file.components import read_components
from derive.models.model_file.lines import AFTER, Line, lines_of
from derive.models.model_file.network import NETWORK_KEYWORDS, read_network
from derive.models.model_file.timers import Timers
from derive.models.rates import formula, name_of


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
    timed = any(line.keyword == "timer" or AFTER.search(line.text) for line in lines)
    timers = Timers(builder, lines) if timed else None
    blocks, failing = [Block(None, timers)], [line for line in lines if line.keyword == "failed"]
    for line in lines:
        if line.keyword == "component":
            blocks.append(Block(line, None))
        elif line.keyword in ("arrow", "start"):
            blocks[-1].lines.append(line)
    if not blocks[1:]:
        graph = read_graph(builder, blocks[0], {}, failing)
        if timers:
            timers.warn_of_unused()
        return builder.finished(graph)
    for line in [*blocks[0].lines, *(line for line in blocks[-1].lines if not line.number)]:
        cause = "in a model with components, arrows and `start` must follow a `component` line"
        raise InputError(cause, source.name, line.number)
    return builder.finished(read_components(builder, blocks[1:], failing))


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """Split `a = 1, b = 0,5` into (name, value) pairs."""
    for item in re.split(r"[,;]\s*(?=[^\W\d][\w\[\]]*\s*=)(?![^()]*\))", text):
        name, sign, value = item.partition("=")
        if not sign or not value.strip():
            raise InputError(f"write NAME=VALUE, not '{item.strip()}'")
        yield name, value
