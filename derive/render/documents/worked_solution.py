"""The worked solution of a model, ready to be set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from derive.kernel.chains.chain import T
from derive.kernel.terms import Function, Term, eq, replace
from derive.models.components import Components
from derive.models.graph import Graph
from derive.models.inputs import Request
from derive.models.model import Model
from derive.models.network import Network
from derive.names import READINGS
from derive.render import network_tables
from derive.render.formulas.abbreviations import named
from derive.render.formulas.text import text
from derive.render.solve_listing import is_shown
from derive.solver.curves import Curves
from derive.solver.working import kolmogorov_step, merged_graph
from derive.verdicts.findings import Finding, Section

_MOST = 30  # rows of a table, and results of one question
_MOST_SPOKEN = 8  # arrows of a state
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
    verdict: str  # the weakest
    rests_on: list[str]
    table: Mapping[str, Mapping[str, Finding]] | None  # of a network's values, by column and row


def _cited(findings: Sequence[Finding]) -> list[str]:
    return sorted({theorem for found in findings for theorem in found.rests_on})


def results(section: Section, symbols: Sequence[str], subsystems: Sequence[str]) -> Results:
    proved, verdicts = (
        [f for f in section.findings if f.answered],
        {f.verdict for f in section.findings},
    )
    standing = next(v for v in ("undecided", "numeric", "proved") if v in verdicts), _cited(proved)
    by_column = network_tables.columns(proved, subsystems) if subsystems else {"": {}}
    valued_only = all(found.values and found.formula for found in proved)
    table = by_column if subsystems and proved and valued_only else None
    share = max(_MOST // max(len(by_column), 1), 1)
    kept = [f for own in by_column.values() for f in list(own.values())[:share]] or proved[:_MOST]
    if table and not any(found.formula and found.formula.free for found in proved):
        return Results([], [], [], [], [], 0, *standing, table)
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
        terms[:count],
        definitions,
        terms[count:],
        valued,
        too_long,
        len(proved) - len(kept),
        *standing,
        table,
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


class WorkedSolution:
    """A model and what was found of it, as the templates ask for them."""

    most, kolmogorov = _MOST, staticmethod(kolmogorov_step)

    def __init__(
        self,
        model: Model,
        request: Request,
        sections: Sequence[Section],
        omitted: Mapping[str, str],
        curves: Curves | None = None,
    ) -> None:
        self.model, self.request, self.omitted, self.curves = model, request, omitted, curves
        self.title = model.title or PurePath(model.name).name
        self.symbols = sorted(symbol.name for symbol in model.symbols)
        self.components = model.structure if isinstance(model.structure, Components) else None
        self.network = model.structure if isinstance(model.structure, Network) else None
        subsystems = self.network.names if self.network else ()
        self.sections = [(s, results(s, self.symbols, subsystems)) for s in _joined(sections)]
        findings = [found for section in sections for found in section.findings]
        self.answered = any(found.answered for found in findings)
        self.cited = _cited(findings)
        self.merged, self.blocks = merged_graph(model)

    @property
    def graphs(self) -> list[tuple[list[str], Graph]]:
        """Each graph once, after the components that have it."""
        if self.components:
            return [([m.name for m in group], group[0].graph) for group in self.components.alike]
        return [([], graph) for _, graph in self.model.graphs]

    def asks(self, question: str) -> bool:
        return any(section.question == question for section, _ in self.sections)

    def at(self, term: Term, i: int) -> Term:
        return replace(term, {T: self.request.times[i]}) if self.request.times else term

    @staticmethod
    def failed(graph: Graph) -> list[str]:
        return [graph.states[i] for i in sorted(graph.failed)]

    @staticmethod
    def read_aloud(graph: Graph, every: bool) -> list[int]:
        """The states whose arrows are put into words: all, or one with the most."""
        counts = Counter(state for i, j, _ in graph.arrows for state in (i, j))
        few = [state for state in sorted(counts) if counts[state] <= _MOST_SPOKEN]
        return few[:_MOST] if every else sorted(few, key=lambda state: -counts[state])[:1]
