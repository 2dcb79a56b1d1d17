"""The worked solution of a model, as a LaTeX document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from derive.kernel.terms import Function, Term, eq, replace, variable
from derive.markov.findings import Finding, Request, Section
from derive.markov.model import Components, Graph, Model
from derive.markov.steps import kolmogorov_step
from derive.markov.subjects import subscripts
from derive.report.documents import render
from derive.report.listing import is_shown
from derive.report.naming import named
from derive.report.text import text

_MOST = 30  # rows of a table, and results of one question
_LONGEST = 12_000  # characters of a formula


@dataclass(frozen=True)
class Results:
    """The findings of one question, ready to be set."""

    equations: list[Term]
    definitions: list[Term]
    conditions: list[Term]
    valued: list[Finding]
    too_long: list[Finding]
    left_out: int


def results(section: Section, symbols: Sequence[str]) -> Results:
    proved = [found for found in section.findings if found.verdict == "proved"]
    kept = proved[:_MOST]
    pairs = [(f, f.formula) for f in kept if f.symbol and f.formula and is_shown(f)]
    too_long = [found for found, formula in pairs if len(text(formula)) > _LONGEST]
    equations = [eq(_left(f), formula) for f, formula in pairs if f not in too_long]
    needs = list(dict.fromkeys(need for found in kept for need in found.conditions))
    terms, definitions = named([*equations, *needs], symbols)
    valued = [
        f
        for f in kept
        if f.values and f.symbol and not (f.formula and text(f.formula) == f.values[0])
    ]
    count = len(equations)
    return Results(
        terms[:count], definitions, terms[count:], valued, too_long, len(proved) - len(kept)
    )


def _left(found: Finding) -> Term:
    assert found.symbol
    if found.key in ("charpoly", "roots"):
        return Function("chi", (found.symbol,), False, 1)(found.symbol)
    return found.symbol


def _columns(graph: Graph) -> str:
    """Of the table of arrows. Long cells get a width, within which they break."""
    wide = max(map(len, graph.states)) > 16
    long = any(len(text(rate)) > 40 for _, _, rate in graph.arrows[:_MOST])
    cells = (rf">{{\raggedright\arraybackslash}}p{{{cm}cm}}" for cm in (4.2, 4.2, 6))
    return "".join(cells) if wide or long else "lll"


def worked_solution(
    model: Model, request: Request, sections: Sequence[Section], omitted: Mapping[str, str]
) -> str:
    symbols = sorted(symbol.name for symbol in model.symbols)
    structure, findings = model.structure, [f for section in sections for f in section.findings]
    graphs: list[tuple[list[str], Graph]]
    if isinstance(structure, Components):
        graphs = [([member.name for member in group], group[0].graph) for group in structure.alike]
    else:
        graphs = [([], structure)]
    return render(
        "solution.tex.j2",
        model=model,
        title=model.title or PurePath(model.name).name,
        components=structure if isinstance(structure, Components) else None,
        graphs=graphs,
        symbols=symbols,
        values=[eq(variable(name), value) for name, value in model.values.items()],
        digits=request.digits,
        sections=[(section, results(section, symbols)) for section in sections],
        omitted=omitted,
        proved=any(found.verdict == "proved" for found in findings),
        cited=sorted({theorem for found in findings for theorem in found.rests_on}),
        most=_MOST,
        columns=_columns,
        failed=lambda graph: [graph.states[i] for i in sorted(graph.failed)],
        equation=lambda found: eq(found.symbol, found.formula),
        subscripts=subscripts,
        kolmogorov=kolmogorov_step,
        at=lambda term, i: (
            replace(term, {variable("t"): request.times[i]}) if request.times else term
        ),
    )
