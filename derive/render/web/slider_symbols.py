"""A model with symbols again for the numbers in its rates, so that a page can vary them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.terms import Term, variable
from derive.language.linear_forms import constant
from derive.models.graph import Graph
from derive.models.inputs import ModelInput
from derive.models.model import Model
from derive.names import subscripts
from derive.solver.curves import MAX_STATES, MAX_SYMBOLS
from derive.solver.entry_points import load_problem

_MAX_RATES = 8  # of a model of plain numbers, which each get a symbol


def tunable(
    given: ModelInput, extra: Mapping[str, int], model: Model
) -> tuple[Model, dict[Term, Fraction]]:
    """With the values that those symbols had. A name that shapes the graph keeps its number."""
    chosen: dict[Term, Fraction] = {}
    if len(model.states) > MAX_STATES or len(model.values) > MAX_SYMBOLS:
        return model, chosen
    bare = replace(given, times=(), table=None, rare=())
    for name, term in model.values.items():
        if (value := constant(term) or 0) > 0:
            with suppress(InputError):
                freed = [*(var.name for var in chosen), name]
                wider = load_problem(bare, extra, freed)[0]
                if wider.states == model.states and variable(name) in wider.symbols:
                    model, chosen[variable(name)] = wider, Fraction(value)
    graph = model.structure
    if isinstance(graph, Graph) and not model.symbols and len(graph.arrows) <= _MAX_RATES:
        short = subscripts(graph.states)
        names = [variable(f"q_{short[i]}_{short[j]}") for i, j, _ in graph.arrows]
        values = [constant(rate) for _, _, rate in graph.arrows]
        if all(values) and len(set(names)) == len(names):
            arrows = tuple((i, j, q) for (i, j, _), q in zip(graph.arrows, names, strict=True))
            chosen = {q: Fraction(x or 0) for q, x in zip(names, values, strict=True)}
            model = replace(model, structure=replace(graph, arrows=arrows))
    return model, chosen
