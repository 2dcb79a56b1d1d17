"""The steps that lead to a quantity, as a reader would want them. Each formula is a theorem."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import Chain, Kind, T, chain, kolmogorov, quantity
from derive.kernel.chains.renewal import Cycle, Renewal, of_cycle
from derive.kernel.errors import TooLarge
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, Function, Term, eq, join, subterms, times
from derive.kernel.terms import replace as put
from derive.kernel.theorem import Theorem
from derive.models.model import Graph, Model
from derive.names import subscripts
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.chains.inverse_laplace import written
from derive.solver.solver import Route, Subject
from derive.solver.timers.cycles import is_printable, measures, tidied
from derive.verdicts.findings import Finding, Group, WorkingStep

STEMS: dict[Kind, str] = {"at": "P", "transform": "F", "limit": "pi", "total": "tau"}
_MOST = 12  # equations or formulas in one step
_MOST_MERGED = 1_100  # states of a graph whose merged one is drawn
_MOST_CYCLES = 4  # that are worked through
_LONGEST = 1_200  # symbols of a formula in a step


def unknowns(of: Chain, kind: Kind, names: Mapping[int, str]) -> dict[int, Term]:
    return {i: quantity(f"{STEMS[kind]}_{names[i]}", of, kind, {i: ONE}) for i in of.rows}


def equation(of: Chain, state: int, named: Mapping[int, Term]) -> Theorem:
    """A state's equation, with its inflows and then its whole outflow."""
    raw, own = kolmogorov(state, named), of.rows[state]
    flows = [
        times(written(of.form, row[state]), named[i]) for i, row in of.rows.items() if state in row
    ]
    if own:
        flows.append(times(-ONE, written(of.form, sum(own.values(), of.form.zero)), named[state]))
    return logic.chain(raw, algebra(eq(raw.statement.args[1], join("add", flows)), lambda _: False))


def blocks(study: ChainSolver, states: Sequence[str]) -> dict[int, Group]:
    """Each state of the solved chain, with the subscript that it has in formulas."""
    labels, found, merged = subscripts(states), {}, 0
    stem = next(
        letter
        for letter in ("B", "G", "Z", "BB")
        if not any(s.startswith(letter) for s in labels) or letter == "BB"
    )
    for block, members in sorted(study.blocks.items()):
        merged += len(members) > 1
        name = f"{stem}{merged}" if members[1:] else labels[members[0]]
        found[block] = Group(name, tuple(states[i] for i in members))
    return found


class Explainer:
    """Tells each thing once, so that later questions build on earlier ones."""

    def __init__(self) -> None:
        self._told: set[object] = set()

    def _new(self, *key: object) -> bool:
        new = key not in self._told
        self._told.add(key)
        return new

    def steps(self, routes: Sequence[Route], findings: Sequence[Finding]) -> Iterator[WorkingStep]:
        for step in self._steps(routes, findings):
            yield replace(step, again=not self._new("kind", step.kind))

    def _steps(self, routes: Sequence[Route], findings: Sequence[Finding]) -> Iterator[WorkingStep]:
        route = routes[0]
        if not (study := route.study):
            groups = tuple(Group(name, ()) for name, _ in route.factors)
            formulas = tuple(theorem.statement.args[1] for _, theorem in route.factors)
            few = len(groups) <= _MOST and all(
                formula.size <= _LONGEST // 10 for formula in formulas
            )
            yield WorkingStep("product", formulas, groups) if few else WorkingStep("product")
            return
        if route.renewal:
            yield from self.cycles(route.renewal, route.states)
            kind = "never" if findings[0].infinite else f"renewal {route.term.label.kind}"
            yield from [WorkingStep(kind)] * self._new(kind)
            return
        kind, named = route.term.label.kind, blocks(study, route.states)
        names, size = {i: group.name for i, group in named.items()}, len(study.chain.rows)
        if study.entries:
            legend = tuple(map(Group, subscripts(route.states), zip(route.states)))
            yield WorkingStep(
                "joint", groups=legend if self._new(legend) else (), count=len(legend)
            )
        if study.lumpings and self._new(study.chain, "merged"):
            for by in study.lumpings:
                yield WorkingStep(
                    "by inflow" if by.by_inflow else "by outflow", count=len(by.merged.rows)
                )
            yield WorkingStep("blocks", groups=tuple(g for g in named.values() if g.members[1:]))
        if findings[0].infinite:
            yield WorkingStep("never")
        elif not findings[0].formula:
            yield WorkingStep(f"bounds {'at' if kind == 'until' else kind}", count=size)
        elif kind != "until":
            with suppress(TooLarge):
                yield from self._solved(study, routes, "transform" if kind == "at" else kind, names)
            if kind == "at":
                yield from _inversion([found.formula for found in findings if found.formula])
                yield from [WorkingStep("unique")] * self._new("unique")

    def cycles(
        self, of: Renewal, states: Sequence[str], measured: bool = True
    ) -> Iterator[WorkingStep]:
        """The regeneration states, each timer's run and, if `measured`, the embedded chain."""
        names = tuple(states[i] for i in of.cycles)
        if not self._new(names, *(cycle.length for cycle in of.cycles.values())):
            return
        yield WorkingStep("regeneration", groups=(Group("", names),), count=len(names))
        for i in [i for i in of.cycles if i in of.process.timers][:_MOST_CYCLES]:
            yield from self._during(of.cycles[i], states, i)
        if not measured:
            yield WorkingStep("measures")
        elif len(of.cycles) <= _MOST // 2:
            theorems = measures(of, Graph(tuple(states), (), 0), subscripts(states))
            yield from short("embedded", [theorem for _, theorem in theorems])

    def _during(self, cycle: Cycle, states: Sequence[str], start: int) -> Iterator[WorkingStep]:
        names = subscripts(states)
        spent = [tidied(of_cycle(f"c_{names[j]}", cycle, "spent", [j])) for j in cycle.spent]
        sides = [theorem.statement.args[1] for theorem in (*cycle.premises, *spent)]
        if not self._new(start, *sides[: len(spent)]) or len(spent) > _MOST // 2:
            return
        until = (
            eq(Function(f"C_{names[j]}", (T,), False, 1)(T), side)
            for j, side in zip(cycle.spent, sides, strict=False)
        )
        if all(side.size <= _LONGEST and is_printable(side) for side in sides):
            yield WorkingStep("during", tuple(until), (Group(states[start], ()),))
            yield from short("spent", spent)

    def _solved(
        self, study: ChainSolver, routes: Sequence[Route], kind: Kind, names: Mapping[int, str]
    ) -> Iterator[WorkingStep]:
        of, solution = study.chain, study.solution(kind)
        states = list(solution.tops)
        if len(of.rows) > 10 * _MOST:
            yield WorkingStep(f"many {kind}", count=len(states))
            return
        named = unknowns(of, kind, names)
        if self._new(of, kind):
            if kind == "limit" and len(states) < len(of.rows):
                lasting = (Group("", tuple(names[i] for i in each)) for each in of.classes)
                yield WorkingStep("classes", groups=tuple(lasting))
            equations = [equation(of, state, named) for state in sorted(states)[:_MOST]]
            yield replace(_shown(f"system {kind}", equations), count=len(states))
            if kind != "transform" and not routes[1:] and len(states) <= _MOST:
                yield from short(f"each {kind}", [study.formula(named[i]) for i in sorted(states)])
        smalls = [study.carried(route.term)[0].label for route in routes]
        if not routes[1:]:
            weights = {i: w for i, w in sorted(smalls[0].weights.items()) if i in states}
            if len(weights) <= _MOST:
                yield WorkingStep(
                    f"sum {kind}", (join("add", (times(w, named[i]) for i, w in weights.items())),)
                )
        if kind == "transform":
            wanted = (
                [named[i] for i in sorted(states)][: _MOST // 2]
                if routes[1:]
                else [quantity("F", of, kind, smalls[0].weights)]
            )
            yield from short("transform", [study.formula(term) for term in wanted])
            yield _poles(study, wanted)
            yield from short("fractions", list(filter(None, (_in_parts(study, f) for f in wanted))))
            yield from _constants(study, wanted[0])


def _inversion(formulas: Sequence[Term]) -> Iterator[WorkingStep]:
    parts = [part for formula in formulas for part in subterms(formula) if T in part.free]
    used = {part.op for part in parts}
    yield WorkingStep("inverse")
    for kind, ops in (
        ("real pair", "cosh sinh"),
        ("complex pair", "cos sin"),
        ("rootsum", "rootsum"),
    ):
        yield from [WorkingStep(kind)] * (not used.isdisjoint(ops.split()))
    if any(part.op == "pow" and part.args[0].op == "add" for part in parts):
        yield WorkingStep("factored")


def _factors(study: ChainSolver, terms: Sequence[Term]) -> list[tuple[Ratio, int]]:
    """Of the denominators of some transforms, the slowest first."""
    fractions = study.writer.fractions
    found = {
        str(f): (f, m) for term in terms for f, m in fractions.factors(study.value(term).bottom)
    }
    return sorted(found.values(), key=lambda pair: study.writer.order(pair[0]))


def _root(study: ChainSolver, factor: Ratio) -> Term | None:
    """Of a linear factor. The kernel sees that it is one."""
    writer, s = study.writer, study.chain.s
    if writer.fractions.degree(factor.top) > 1:
        return None
    root = written(study.chain.form, writer.fractions.s - factor)
    algebra(eq(put(writer.in_powers(factor, s), {s: root}), 0), lambda _: False)
    return root


def _poles(study: ChainSolver, terms: Sequence[Term]) -> WorkingStep:
    roots = [_root(study, factor) for factor, _ in _factors(study, terms)]
    listed = tuple(eq(study.chain.s, root) for root in roots[:_MOST] if root)
    return WorkingStep("poles", listed, count=roots.count(None))


def _constants(study: ChainSolver, term: Term) -> Iterator[WorkingStep]:
    """For each simple root: the transform without that factor, at the root."""
    value, s, theorems = study.value(term), study.chain.s, []
    for factor, m, top in sorted(
        study.writer.fractions.parts(value), key=lambda p: study.writer.order(p[0])
    ):
        if m == 1 and (root := _root(study, factor)):
            rest = put(study.writer.transform(value * factor, s), {s: root})
            theorems.append(algebra(eq(rest, written(study.chain.form, top)), lambda _: False))
    for step in short("constants", theorems if 1 < len(theorems) <= _MOST // 2 else []):
        yield replace(step, groups=(Group(term.label.name, ()),))


def _in_parts(study: ChainSolver, term: Term) -> Theorem | None:
    whole = study.formula(term)
    split = study.writer.partial_fractions(study.value(term), study.chain.s)
    if split.op != "add" or split.size > _LONGEST:
        return None
    return logic.chain(whole, algebra(eq(whole.statement.args[1], split), lambda _: False))


def short(kind: str, theorems: Sequence[Theorem]) -> Iterator[WorkingStep]:
    if theorems and all(
        th.statement.size <= _LONGEST and is_printable(th.statement) for th in theorems
    ):
        yield _shown(kind, theorems)


def _shown(kind: str, theorems: Sequence[Theorem]) -> WorkingStep:
    cited = sorted({name for theorem in theorems for name in theorem.rests_on})
    return WorkingStep(
        kind, tuple(theorem.statement for theorem in theorems), rests_on=tuple(cited)
    )


def merged_graph(model: Model) -> tuple[Graph | None, list[Group]]:
    """The graph of the blocks that keep the availability, or else every probability."""
    graph = model.structure
    if not isinstance(graph, Graph) or graph.endings or len(graph.states) > _MOST_MERGED:
        return None, []
    study = Subject(model).study(graph, False, not graph.failed)
    if not study.lumpings:
        return None, []
    named = blocks(study, graph.states)
    names = tuple(group.name if group.members[1:] else group.members[0] for group in named.values())
    failed = frozenset(block for block, own in study.blocks.items() if own[0] in graph.failed)
    merged = Graph(names, study.chain.arrows, study.chain.start, failed)
    return merged, [group for group in named.values() if group.members[1:]]


def kolmogorov_step(graph: Graph) -> WorkingStep:
    """The first equations of a graph, in the probabilities of its own states."""
    of = chain(graph.arrows, graph.start)
    first = list(of.rows)[:_MOST]
    near = {*first, *(i for i, j, _ in of.arrows if j in first)}
    names = subscripts(graph.states)
    named = {i: quantity(f"{STEMS['at']}_{names[i]}", of, "at", {i: ONE}) for i in near}
    return WorkingStep(
        "system at", tuple(equation(of, i, named).statement for i in first), count=len(of.rows)
    )
