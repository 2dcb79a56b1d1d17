"""The components of a `.model` file."""

import re

from derive.errors import InputError
from derive.models.builder import ModelBuilder
from derive.models.components import MAX_COMPONENTS, Component, Components
from derive.models.graph import Graph
from derive.models.model_file.arrows import Block, read_graph
from derive.models.model_file.failure_condition import Counters
from derive.models.model_file.lines import Line
from derive.models.model_file.ranges import Ranges, split_for


def read_components(builder: ModelBuilder, blocks: list[Block], failing: list[Line]) -> Components:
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
                members[name] = family, read_graph(builder, block, indices, [], family)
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
