"""The worked solution of a model, as a LaTeX document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from derive.kernel.terms import Function, Term, eq, replace, variable
from derive.markov.findings import READINGS, Finding, Request, Section
from derive.markov.model import CLOSED_LAWS, Components, Graph, Model, Network
from derive.markov.steps import kolmogorov_step
from derive.report import networks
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
    table: Mapping[str, Mapping[str, Finding]] | None  # of a network's values, by column and row


def results(section: Section, symbols: Sequence[str], subsystems: Sequence[str]) -> Results:
    proved = [found for found in section.findings if found.answered]
    by_column = networks.columns(proved, subsystems) if subsystems else {"": {}}
    valued_only = all(found.values and found.formula for found in proved)
    table = by_column if subsystems and proved and valued_only else None
    share = max(_MOST // max(len(by_column), 1), 1)
    kept = [f for own in by_column.values() for f in list(own.values())[:share]] or proved[:_MOST]
    if table and not any(found.formula and found.formula.free for found in proved):
        return Results([], [], [], [], [], 0, table)
    pairs = [(f, f.formula) for f in kept if f.symbol and f.formula and is_shown(f)]
    too_long = [found for found, formula in pairs if len(text(formula)) > _LONGEST]
    equations = [eq(_left(f), formula) for f, formula in pairs if f not in too_long]
    needs = list(dict.fromkeys(need for found in kept for need in found.conditions))
    terms, definitions = named(
        [*equations, *needs],
        [*symbols, *"P" * bool(subsystems)],
        (each for found, _ in pairs if found not in too_long for each in found.where),
    )
    valued = [
        f
        for f in kept
        if f.values and f.symbol and not (f.formula and text(f.formula) == f.values[0])
    ]
    count = len(equations)
    return Results(
        terms[:count], definitions, terms[count:], valued, too_long, len(proved) - len(kept), table
    )


def _left(found: Finding) -> Term:
    assert found.symbol
    if found.key in ("charpoly", "roots"):
        return Function("chi", (found.symbol,), False, 1)(found.symbol)
    return found.symbol


def _joined(sections: Sequence[Section]) -> list[Section]:
    """The readings of a network stand side by side, in one section."""
    readings = [found for each in sections if each.question in READINGS for found in each.findings]
    others = [each for each in sections if each.question not in READINGS]
    place = next((i for i, each in enumerate(sections) if each.question in READINGS), 0)
    return (
        others[:place] + [Section(READINGS[0], tuple(readings))] * bool(readings) + others[place:]
    )


def worked_solution(
    model: Model, request: Request, sections: Sequence[Section], omitted: Mapping[str, str]
) -> str:
    symbols = sorted(symbol.name for symbol in model.symbols)
    structure, findings = model.structure, [f for section in sections for f in section.findings]
    graphs: list[tuple[list[str], Graph]]
    if isinstance(structure, Components):
        graphs = [([member.name for member in group], group[0].graph) for group in structure.alike]
    else:
        graphs = [([], graph) for _, graph in model.graphs]
    subsystems = structure.names if isinstance(structure, Network) else ()
    return render(
        "solution.tex.j2",
        model=model,
        title=model.title or PurePath(model.name).name,
        components=structure if isinstance(structure, Components) else None,
        graphs=graphs,
        symbols=symbols,
        values=model.settings,
        digits=request.digits,
        sections=[
            (section, results(section, symbols, subsystems)) for section in _joined(sections)
        ],
        omitted=omitted,
        proved=any(found.answered for found in findings),
        cited=sorted({theorem for found in findings for theorem in found.rests_on}),
        most=_MOST,
        closed=CLOSED_LAWS,
        network=structure if isinstance(structure, Network) else None,
        times=request.times,
        failed=lambda graph: [graph.states[i] for i in sorted(graph.failed)],
        kolmogorov=kolmogorov_step,
        at=lambda term, i: (
            replace(term, {variable("t"): request.times[i]}) if request.times else term
        ),
    )
