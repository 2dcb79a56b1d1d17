"""Choosing the reader of a model, by the name of its file and by what is in it."""

import re
from pathlib import PurePath

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.formats.graphviz import draw_graphviz, is_graphviz
from derive.models.formats.grid import read_grid
from derive.models.formats.matrix import draw_matrix, value_of
from derive.models.formats.pasted import pasted_matrix, without_fences
from derive.models.formats.prism import StormModel
from derive.models.formats.table import draw_table
from derive.models.formats.workbook import sheet_of
from derive.models.graph_builder import GraphBuilder
from derive.models.inputs import Arrows, Matrix, ModelInput, Workbook
from derive.models.model import Model
from derive.models.model_file.chosen_states import finished_graph
from derive.models.model_file.lines import is_model_text
from derive.models.model_file.reader import read_model, with_options

_TABLES = (".csv", ".tsv", ".tab")
_FOREIGN = re.compile(r"(?m)^[ \t]*(?:```|~~~|endmodule\b|(?:strict )?digraph\b.*\{)")
_FOR_STORM = (".prism", ".sm", ".pm", ".nm", ".jani")


def read_any(given: ModelInput, builder: ModelBuilder) -> Model:
    source, suffix, separator = given.model, PurePath(given.name).suffix.lower(), None
    if suffix == ".proof":
        raise InputError("this is a proof file; check it with `derive check`", given.name)
    if isinstance(source, Source):
        plain = suffix == ".model" and given.reward is None and not _FOREIGN.search(source.text)
        if plain and is_model_text(source, False):
            return read_model(source, builder, given)
        source = without_fences(source, builder)
        if suffix in _FOR_STORM or re.search(r'(?m)^[ \t]*endmodule\b|"jani-version"', source.text):
            return _read_with_storm(given, source, builder)
    if given.reward is not None:
        raise InputError("--reward needs a PRISM or JANI model", given.name)
    if isinstance(source, Workbook):
        with builder.at(None):
            source, separator = sheet_of(source, builder), "\t"
        builder.formulas.note_names(source.text)
    if isinstance(source, Source) and not is_graphviz(source):
        grid = None if separator else pasted_matrix(source, builder)
        text = not (grid or separator or suffix in _TABLES)
        if text and is_model_text(source, suffix == ".model"):
            return read_model(source, builder, given)
        grid = grid or read_grid(source, builder, separator)
        lines = with_options(builder, grid.statements, given)
        drawing = draw_table(grid, builder)
    else:
        lines = with_options(builder, [], given)
        drawing = (
            draw_graphviz(source, builder)
            if isinstance(source, Source)
            else _drawn(source, builder)
        )
    return builder.finished(finished_graph(builder, drawing, lines))


def _read_with_storm(given: ModelInput, source: Source, builder: ModelBuilder) -> Model:
    for text in given.assume:
        with builder.at(None, "--assume: "):
            builder.assume(text, None)
    failed = (
        " | ".join(f"({x})" for x in given.failed)
        if isinstance(given.failed, tuple)
        else given.failed
    )
    options = {"--start": given.start, "--failed": failed, "--reward": given.reward}
    with builder.at(None):
        built = StormModel(source, builder, {k: x for k, x in options.items() if x is not None})
        reward = None if given.reward is None else built.reward(given.reward)
        return builder.finished(built.drawing().graph(typed=False), reward)


def _drawn(given: Arrows | Matrix, builder: ModelBuilder) -> GraphBuilder:
    drawing = GraphBuilder(builder)
    if isinstance(given, Matrix):
        draw_matrix(builder, drawing, given.states, [(None, row) for row in given.rows])
        return drawing
    with builder.at(None):
        if not given.arrows:
            raise InputError("the model has no arrows")
        builder.spend(len(given.arrows))
        for state in given.states:
            drawing.state(state, None)
        for source, target, rate in given.arrows:
            drawing.arrow(source, target, value_of(builder, rate, None), None)
    return drawing
