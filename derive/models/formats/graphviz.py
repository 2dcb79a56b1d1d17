"""A Graphviz digraph whose edges have their rates as labels. pydot parses the file."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.formats.matrix import value_of
from derive.models.graph_builder import GraphBuilder
from derive.models.latex import from_latex
from derive.models.model_file.lines import AFTER, VALUE
from derive.models.rates import name_of

MAX_CHARACTERS = 200_000  # pydot parses slowly
_RATES = ("rate", "label", "xlabel", "texlbl", "taillabel", "headlabel")  # in order of preference
_MARKERS = ("point", "none", "plaintext", "plain")  # shapes of a node that only points at the start
Attributes = dict[str, str]


def is_graphviz(source: Source) -> bool:
    opening = r'(?i)(?m:^)\s*(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w+)?\s*\{'
    return source.name.lower().endswith((".dot", ".gv")) or bool(
        re.search(opening, source.text[:2000])
    )


@dataclass
class _Contents:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)

    def add(self, graph: Mapping[str, Any], outer: Mapping[str, Attributes]) -> list[str]:
        """Add the statements of a graph or a subgraph in their order, and return its nodes."""
        defaults, own = {kind: dict(outer.get(kind, {})) for kind in ("node", "edge", "graph")}, []
        groups = (
            group for kind in ("nodes", "edges", "subgraphs") for group in graph[kind].values()
        )
        for item in sorted(
            (item for group in groups for item in group), key=lambda x: x["sequence"]
        ):
            for word in (key for key, x in item["attributes"].items() if x is None):
                raise InputError(
                    f"{word} stands alone among some attributes; put each label in quotes"
                )
            given = {key.lower(): _text(x or "") for key, x in item["attributes"].items()}
            if item["type"] == "edge":
                sources, targets = (self._end(end, defaults) for end in item["points"])
                self.edges += [(a, b, defaults["edge"] | given) for a in sources for b in targets]
                own += sources + targets
            elif item["type"] != "node":
                own += self.add(item, defaults)
            elif item["name"].lower() in defaults:
                defaults[item["name"].lower()] |= given
            else:
                own += self._end(item["name"], defaults)
                self.nodes[own[-1]] |= given
        return list(dict.fromkeys(own))

    def _end(self, end: Any, defaults: Mapping[str, Attributes]) -> list[str]:
        if not isinstance(end, str):
            return self.add(end, defaults)
        name = _text(re.sub(r'^("[^"]*"|[^":<]+):.*', r"\1", end))  # without its port
        self.nodes.setdefault(name, dict(defaults["node"]))
        return [name]


def _text(typed: str) -> str:
    if typed.startswith("<") and typed.endswith(">"):
        typed = re.sub(r"(?i)<sub>(.*?)</sub>", r"_\1 ", typed[1:-1])
        typed = re.sub(
            r"(?i)</?(?:i|b|font)\b[^>]*>", "", re.sub(r"(?i)<sup>(.*?)</sup>", r"^(\1)", typed)
        )
    elif typed.startswith('"'):
        typed = typed[1:-1].replace('\\"', '"').replace("\\\\", "\\")
    latex = "$" in typed or re.search(r"\\(?:frac|lambda|nu|rho|[^nlr\W])", typed)
    return " ".join(
        html.unescape(from_latex(typed) if latex else re.sub(r"\\[nlr]", " ", typed)).split()
    )


def _parsed(source: Source) -> Any:
    from pydot.dot_parser import GraphParser
    from pyparsing import ParseBaseException

    if len(source.text) > MAX_CHARACTERS:
        raise InputError(f"a Graphviz file can have at most {MAX_CHARACTERS:,} characters")
    try:
        graph, *others = GraphParser.parser.parse_string(source.text, parse_all=True)
    except ParseBaseException as error:
        cause = f"this is not a Graphviz graph, from column {error.col} on; labels may need quotes"
        raise InputError(cause, source.name, error.lineno) from None
    if others or graph.get_type() != "digraph":
        raise InputError("the file must contain one digraph, with edges written a -> b")
    return graph


def _lines(source: Source) -> dict[tuple[str, str], int]:
    """The first line of each edge that is written plainly. pydot keeps no positions."""
    end = r'("[^"\n]*"|[\w.]+)'
    matches = list(re.finditer(rf"(?<![\w.]){end}\s*->\s*(?={end})", source.text))
    return {(_text(m[1]), _text(m[2])): source.line(m.start()) for m in reversed(matches)}


def _rate(builder: ModelBuilder, edge: str, given: Attributes, line: int | None) -> str:
    texts = [given[key] for key in _RATES if given.get(key)]
    if not texts or AFTER.fullmatch(texts[0]):
        raise InputError(f'the edge {edge} has no rate; add [label="..."]')
    if len(set(texts)) > 1 and "rate" not in given:
        raise InputError(f"the edge {edge} has several labels; give its rate as [rate=...]")
    if given.get("weight", texts[0]) != texts[0] and "rate" not in given:
        builder.warn(line, f"the rate of {edge} is its label, and its weight is not used")
    return texts[0]


def _with_named_rates(builder: ModelBuilder, rates: list[str]) -> list[str]:
    """A label such as `mu = 0.5` gives the symbol a value."""
    named = {rate: match for rate in rates if (match := VALUE.fullmatch(rate))}
    for name, value in dict.fromkeys((name_of(match[1]), match[2]) for match in named.values()):
        builder.default(name, builder.formulas.formula(value), None)
    return [named[rate][1] if rate in named else rate for rate in rates]


def _directed(source: str, target: str, given: Attributes) -> tuple[str, str]:
    if (direction := given.get("dir", "forward")) not in ("forward", "back"):
        raise InputError(
            f"the edge {source} -> {target} has dir={direction}; draw each way by itself"
        )
    return (source, target) if direction == "forward" else (target, source)


def draw_graphviz(source: Source, builder: ModelBuilder) -> GraphBuilder:
    contents, drawing, lines = _Contents(), GraphBuilder(builder), _lines(source)
    with builder.at(None):
        graph = _parsed(source)
        contents.add(graph.obj_dict, {})
        builder.spend(len(contents.edges))
    edges = [edge for edge in contents.edges if "invis" not in edge[2].get("style", "")]
    if graph.obj_dict["strict"] and len({edge[:2] for edge in edges}) < len(edges):
        raise InputError("a strict digraph repeats an edge; give each edge once", source.name)
    pointers = [edge for edge in edges if _is_pointer(edge, contents.nodes[edge[0]])]
    edges = [edge for edge in edges if edge not in pointers]
    ends = {name for edge in edges for name in edge[:2]}
    if not edges or pointers[1:]:
        cause = "several edges point at an initial state" if edges else "the graph has no edges"
        raise InputError(cause, source.name)
    builder.read_as("a Graphviz graph, with the rates on its edges")
    names = _names([name for name in contents.nodes if name in ends], contents.nodes)
    for name in (name for name in contents.nodes if name not in ends):
        if all(name != pointer[0] for pointer in pointers):
            builder.note("the node {} is left out", name)
    builder.check_caption(None, _text(graph.get_attributes().get("label", "")))
    _warn_of_labels(builder, names, contents.nodes)
    rates = []
    for a, b, given in edges:
        with builder.at(line := lines.get((a, b))):
            rates.append(_rate(builder, f"{a} -> {b}", given, line))
    with builder.at(None):
        rates = _with_named_rates(builder, rates)
    for (a, b, given), rate in zip(edges, rates, strict=True):
        with builder.at(line := lines.get((a, b))):
            drawing.arrow(
                *_directed(names[a], names[b], given), value_of(builder, rate, line), line
            )
    with builder.at(None):
        drawing.start = drawing.known(names.get(pointers[0][1], "")) if pointers else 0
    return drawing


def _is_pointer(edge: tuple[str, str, Attributes], node: Attributes) -> bool:
    labels = {edge[2].get(key, "").lower() for key in _RATES}
    if node.get("shape") == "point" or "invis" in node.get("style", ""):
        return labels <= {"", "1", "1.0", "start", "init", "initial"}
    return node.get("shape") in _MARKERS and labels == {""}


def _warn_of_labels(
    builder: ModelBuilder, names: dict[str, str], attributes: Mapping[str, Attributes]
) -> None:
    states = {name.casefold(): node for node, name in names.items()}
    for node, name in names.items():
        label = attributes[node].get("label", name)
        if states.get(label.casefold(), node) != node:
            builder.warn(None, f"the node that is drawn as {label} is the state {name}")


def _names(nodes: list[str], attributes: Mapping[str, Attributes]) -> dict[str, str]:
    """A state has the name of its node, or its label if the nodes are only numbered."""
    labels = [attributes[node].get("label", "") for node in nodes]
    useful = all(map(str.isdigit, nodes)) and all(labels) and len(set(labels)) == len(labels)
    return dict(zip(nodes, labels if useful else nodes, strict=True))
