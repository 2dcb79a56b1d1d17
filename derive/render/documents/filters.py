"""What the templates can do with terms, verdicts and pictures, whatever the format."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any, TypeVar

from derive.kernel.terms import Term, eq, number
from derive.language.shapes import numeral
from derive.models.graph import Graph
from derive.names import subscripts
from derive.render.formulas import latex
from derive.render.formulas.abbreviations import named
from derive.render.formulas.text import text
from derive.render.numbered.arranging import arranged
from derive.render.pictures import plots
from derive.verdicts.findings import WorkingStep
from derive.verdicts.verdict import Counterexample, Verdict

_T = TypeVar("_T")


def _abridged(items: Sequence[_T], most: int) -> list[_T | None]:
    """All the items or, if they are too many, the first three, a gap, and the last."""
    return list(items) if len(items) <= most else [*items[:3], None, items[-1]]


def _assignments(found: Counterexample) -> list[Term]:
    values = [eq(var, number(value)) for var, value in found.point.items()]
    return values + [eq(call, body) for call, body in found.functions.items()]


def _columns(graph: Graph, most: int) -> str:
    """Of the table of arrows. Long cells get a width, within which they break."""
    wide = max(map(len, graph.states)) > 16
    long = any(
        len(text(rate)) > 40
        for rate in (*(a[2] for a in graph.arrows[:most]), *(e[3] for e in graph.endings[:most]))
    )
    cells = (rf">{{\raggedright\arraybackslash}}p{{{cm}cm}}" for cm in (4.2, 4.2, 6))
    return "".join(cells) if wide or long else "lll"


def _cited(verdicts: Mapping[str, Verdict]) -> list[tuple[str, list[str]]]:
    theorems = sorted({theorem for verdict in verdicts.values() for theorem in verdict.rests_on})
    return [(t, [name for name, v in verdicts.items() if t in v.rests_on]) for t in theorems]


def _runs(
    steps: Iterable[WorkingStep], titles: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, list[WorkingStep]]]:
    title_of = {kind: title for title, kinds in titles.items() for kind in kinds}
    for title, run in groupby(steps, lambda step: title_of.get(step.kind, "")):
        yield title, list(run)


def _point(point: Mapping[Term, Fraction]) -> list[Term]:
    return [eq(var, numeral(value)) for var, value in point.items()]


FILTERS: dict[str, Callable[..., Any]] = {
    "columns": _columns,
    "subscripts": subscripts,
    "equation": lambda found: eq(found.symbol, found.formula),
    "arranged": arranged,
    "abridged": _abridged,
    "assignments": _assignments,
    "conclusion": lambda formula: latex.quantified(formula)[0],
    "cited": _cited,
    "named": named,
    "characters": lambda term: len(text(term)),
    "first_step": lambda claim: claim.steps[0].formula,
    "numbered": lambda items: list(enumerate(items)),
    "kind": lambda entry: type(entry).__name__,
    "runs": _runs,
    "point": _point,
    "dollars": lambda formula: f"${formula}$",
    "plotted": plots.drawn,
}
