"""LaTeX documents from the templates. A template holds prose and layout, and no formula."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from derive.files import packaged
from derive.kernel.terms import Term, eq, number
from derive.names import subscripts
from derive.prover.claims import Counterexample, Verdict
from derive.report import displays, latex
from derive.report.escape import breakable, escape, has_cyrillic
from derive.report.naming import named
from derive.report.pieces import tex
from derive.report.text import text

if TYPE_CHECKING:
    from derive.markov.model import Graph

_T = TypeVar("_T")


def _abridged(items: Sequence[_T], most: int) -> list[_T | None]:
    """All the items or, if they are too many, the first three, a gap, and the last."""
    return list(items) if len(items) <= most else [*items[:3], None, items[-1]]


def _assignments(found: Counterexample) -> list[Term]:
    values = [eq(var, number(value)) for var, value in found.point.items()]
    return values + [eq(call, body) for call, body in found.functions.items()]


def _grouped(formulas: Iterable[Term]) -> list[tuple[str, list[Term]]]:
    """Conclusions, under the variables and premises that they share."""
    groups: dict[str, list[Term]] = {}
    for conclusion, where in map(latex.quantified, formulas):
        groups.setdefault(f"${tex(where)}$" if where else "", []).append(conclusion)
    return list(groups.items())


def _value(shown: str, dollars: bool = True) -> str:
    """A number that the prover or mpmath has put into digits."""
    scaled = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", shown)
    scaled = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", scaled)
    scaled = re.sub(r"(\d{30})(?=\d)", r"\1\\allowbreak ", scaled).replace("inf", r"\infty")
    return f"${scaled}$" if dollars else scaled


def _columns(graph: "Graph", most: int) -> str:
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


@cache
def _environment() -> Environment:
    # Braces and percent signs belong to LaTeX, so the tags are <% %>, << >> and <# #>.
    environment = Environment(
        "<%",
        "%>",
        "<<",
        ">>",
        "<#",
        "#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        loader=FileSystemLoader(packaged("templates")),
    )
    environment.filters |= {
        "text": escape,
        "name": breakable,
        "columns": _columns,
        "subscripts": subscripts,
        "symbol": lambda name: latex.name(name).tex,
        "equation": lambda found: eq(found.symbol, found.formula),
        "math": displays.inline,
        "display": displays.display,
        "block": displays.block,
        "abridged": _abridged,
        "assignments": _assignments,
        "conclusion": lambda formula: latex.quantified(formula)[0],
        "grouped": _grouped,
        "value": _value,
        "cited": _cited,
        "named": named,
        "characters": lambda term: len(text(term)),
        "listed": displays.listed,
        "first_link": lambda claim: claim.links[0].formula,
        "numbered": lambda items: list(enumerate(items)),
        "kind": lambda entry: type(entry).__name__,
    }
    return environment


def prepare(*templates: str) -> None:
    """Compile templates ahead of their use."""
    for template in templates:
        _environment().get_template(template)


def render(template: str, **values: Any) -> str:
    """A document. The Cyrillic fonts are asked for only if it needs them."""
    compiled = _environment().get_template(template)
    document = compiled.render(cyrillic=False, **values)
    return compiled.render(cyrillic=True, **values) if has_cyrillic(document) else document
