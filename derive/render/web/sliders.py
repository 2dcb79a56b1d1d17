"""What a page needs to redraw its curves: the model as JSON, and a slider for each symbol."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from derive.kernel.evaluation import meets
from derive.kernel.terms import Term, make
from derive.render.pictures.plots import HEIGHT, WIDTH
from derive.solver.curves import STEPS, Curves


def _tree(term: Term) -> Any:
    if term.op == "number":
        return float(term.label)
    return term.name if term.op == "variable" else [term.op, *map(_tree, term.args)]


def as_json(found: Curves) -> dict[str, Any]:
    plots = [
        {
            "zoom": plot.kind == "availability",
            "sets": plot.sets,
            "intensities": list(map(_tree, plot.intensities)),
            "size": plot.graph and len(plot.graph.states),
            "start": plot.graph and plot.graph.start,
            "arrows": [[i, j, _tree(x)] for i, j, x in plot.graph.arrows] if plot.graph else [],
        }
        for plot in found.plots
    ]
    conditions = _tree(make("and", *found.conditions))
    return {"plots": plots, "conditions": conditions, "steps": STEPS, "area": [WIDTH, HEIGHT]}


def sliders(found: Curves) -> Iterator[tuple[Term, float, bool]]:
    """Each symbol, its value, and whether it is a chance, which cannot go past 1."""
    for var, value in found.point.items():
        beyond = {**found.point, var: Fraction(101, 100)}
        yield var, float(value), value <= 1 and not meets(found.conditions, beyond)
