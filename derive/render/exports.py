"""Exporting a model to PRISM or DOT, and its results as Python or C functions."""

from collections.abc import Sequence
from dataclasses import dataclass

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.errors import TooLarge
from derive.kernel.terms import ZERO, Term, by_name, join, make, subterms
from derive.models.graph import Graph
from derive.models.model import Model
from derive.models.network import Network
from derive.render.documents.templates import plain
from derive.render.formulas.code import Code, Language, NotCode, identifiers, tamed
from derive.render.formulas.text import text
from derive.verdicts.findings import Finding, Section


@dataclass(frozen=True)
class Function:
    name: str
    key: str
    parameters: list[str]
    assignments: list[tuple[str, str]]
    conditions: str
    body: str


def exported(kind: str, model: Model, sections: Sequence[Section]) -> str:
    try:
        if kind in ("python", "c"):
            findings = [found for section in sections for found in section.findings]
            return _functions("python" if kind == "python" else "c", model, findings)
        return _prism(model) if kind == "prism" else _dot(model)
    except TooLarge as limit:
        raise InputError(f"--export {kind}: {limit}", model.name) from None
    except NotCode as lack:
        raise InputError(
            f"--export {kind}: a rate contains {lack}, which this format does not support",
            model.name,
        ) from None


def _prism(model: Model) -> str:
    whole = model.expanded().structure
    if not (graph := whole.memoryless if isinstance(whole, Graph) else None):
        raise InputError("--export prism needs a Markov chain", model.name)
    names = identifiers((var.name for var in by_name(model.symbols)), "prism")
    code, rows = Code("prism", names), [list[tuple[int, str]]() for _ in graph.states]
    rates = {rate: code.expression(rate) for rate in {arrow[2] for arrow in graph.arrows}}
    for i, j, rate in graph.arrows:
        rows[i].append((j, rates[rate]))
    needs = list(map(text, (*model.assumptions, *model.plain_signs)))
    return plain(
        "export/model.prism.j2", model=model, graph=graph, names=names, rows=rows, needs=needs
    )


def _dot(model: Model) -> str:
    graph, edges = model.expanded().structure, list[tuple[int, int, str, bool]]()
    if isinstance(graph, Network):
        for k, (i, j) in enumerate(graph.links):
            own = [each.carried[k] for each in graph.targets if each.carried[k] != ZERO]
            edges.append((i, j, text(join("add", own)) * bool(own), False))
        return plain("export/graph.dot.j2", names=graph.names, edges=edges, start=None, failed=())
    assert isinstance(graph, Graph)
    edges += [(i, j, text(rate), False) for i, j, rate in graph.arrows]
    edges += [
        (i, j, f"{timer.name}, {text(p)}".removesuffix(", 1"), True)
        for i, j, timer, p in graph.endings
    ]
    values = {"names": graph.states, "start": graph.start, "failed": graph.failed}
    return plain("export/graph.dot.j2", edges=edges, **values)


def _functions(language: Language, model: Model, findings: Sequence[Finding]) -> str:
    """Code with one function for each result. Its arguments are t, if needed, and all symbols."""
    symbols = by_name(model.symbols)
    names = identifiers(
        [*(var.name for var in (T, *symbols)), *(f.key for f in findings)], language
    )
    standing = [*(make(">", var, 0) for var in symbols), *model.assumptions, *model.plain_signs]
    functions, omitted, terms = [], [], list[Term]()
    for found in findings:
        other = found.equation or found.roots or found.blocks or found.key == "charpoly"
        if found.verdict != "proved" or other or not (found.formula or found.infinite):
            omitted.append(
                (found.key, found.reason or "it is not a formula in the model's symbols")
            )
            continue
        code = Code(language, names)
        # No check for distinct roots: a repeated root causes a division by zero in the code.
        own = [x for x in found.conditions if all(p.op != "discriminant" for p in subterms(x))]
        timed = [T] * bool(found.symbol and T in found.symbol.free)
        try:
            needs = " and " if language == "python" else " && "
            conditions = needs.join(code.expression(x, x.op == "or") for x in (*standing, *own))
            formula = found.formula and tamed(found.formula)
            assignments = code.assignments([formula] if formula else [])
            infinity = "math.inf" if language == "python" else "INFINITY"
            body = code.expression(formula) if formula else infinity
        except NotCode as lack:
            omitted.append(
                (found.key, f"its formula contains {lack}, which the code cannot compute")
            )
            continue
        parameters = [names[var.name] for var in (*timed, *symbols)]
        functions.append(
            Function(names[found.key], found.key, parameters, assignments, conditions, body)
        )
        terms += filter(None, [found.formula])
    if not functions:
        key, reason = omitted[0] if omitted else ("", "there is no result")
        raise InputError(
            f"--export {language}: no function can be written: {key}: {reason}", model.name
        )
    roots = any(part.op == "rootsum" for term in terms for part in subterms(term))
    template = f"export/results.{'py' if language == 'python' else 'c'}.j2"
    renamed = {var.name: names[var.name] for var in symbols if names[var.name] != var.name}
    return plain(
        template, renamed=renamed, model=model, functions=functions, omitted=omitted, roots=roots
    )
