"""The reader of `.model` files."""

import re
from collections.abc import Iterator, Sequence

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.distributions import is_law
from derive.models.inputs import ModelInput
from derive.models.model import Model
from derive.models.model_file.arrows import Block, read_graph
from derive.models.model_file.components import read_components
from derive.models.model_file.equations import read_equations
from derive.models.model_file.lines import AFTER, Line, lines_of
from derive.models.model_file.network import NETWORK_KEYWORDS, read_network
from derive.models.model_file.timers import Timers
from derive.models.rates import name_of


def with_options(builder: ModelBuilder, lines: Sequence[Line], given: ModelInput) -> list[Line]:
    """Read the values and assumptions. --start and --failed replace those lines of the file."""
    lines = [*lines, *(Line(None, "assume", text) for text in given.assume)]
    for keyword, texts in (("start", given.start), ("failed", given.failed)):
        if texts is not None:
            lines = [line for line in lines if line.keyword != keyword]
            each = [texts] if isinstance(texts, str) else texts
            lines += [Line(None, keyword, text) for text in each]
    for line in (line for line in lines if line.keyword == "set"):
        with builder.at(line.number):
            for name, value in assignments(line.text):
                if is_law(value):
                    raise InputError(f"to give a distribution, write `timer {name.strip()} : ...`")
                builder.default(name_of(name), builder.formulas.formula(value), line.number)
    for line in (line for line in lines if line.keyword == "assume"):
        with builder.at(line.number, "--assume: " * (not line.number)):
            builder.assume(line.text, line.number)
    return lines


def read_model(source: Source, builder: ModelBuilder, given: ModelInput) -> Model:
    lines = with_options(builder, lines_of(source, builder), given)
    if any(line.keyword == "equation" for line in lines):
        return builder.finished(read_equations(builder, lines))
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
