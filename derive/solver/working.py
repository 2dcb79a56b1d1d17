"""The steps of a worked solution. Each formula in them is a theorem."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import Chain, Kind, T, chain, kolmogorov, quantity
from derive.kernel.chains.renewal import Cycle, Renewal, cycle_measure, of_cycle
from derive.kernel.errors import TooLarge
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, Function, Term, eq, join, subterms, times
from derive.kernel.terms import replace as put
from derive.kernel.theorem import Theorem
from derive.models.graph import Graph
from derive.models.model import Model
from derive.names import subscripts
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.chains.inverse_laplace import written
from derive.solver.routes import Route
from derive.solver.side_conditions import conditions_of
from derive.solver.simplification import tidied
from derive.solver.timers.cycles import is_printable
from derive.verdicts.findings import Group, WorkingStep, proved_step
from derive.verdicts.lumpings import blocks, named_blocks
from derive.verdicts.questions import cycle_measures

STEMS: dict[Kind, str] = {"at": "P", "transform": "F", "limit": "pi", "total": "tau"}
_MOST = 12  # equations or formulas in one step
_MOST_LUMPED = 1_100  # the lumped graph is drawn only for a model with at most this many states
_MOST_CYCLES = 4  # that are shown in detail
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


class Explainer:
    """Explains each thing only once, so that later answers can build on earlier ones."""

    def __init__(self) -> None:
        self._told: set[object] = set()

    def _new(self, *key: object) -> bool:
        new = key not in self._told
        self._told.add(key)
        return new

    def steps(
        self, routes: Sequence[Route], formulas: Sequence[Term], infinite: bool = False
    ) -> Iterator[WorkingStep]:
        """`formulas` are those that were found. There are none if the values are only bounded."""
        for step in self._steps(routes, formulas, infinite):
            yield replace(step, again=not self._new("kind", step.kind))

    def _steps(
        self, routes: Sequence[Route], found: Sequence[Term], infinite: bool
    ) -> Iterator[WorkingStep]:
        route = routes[0]
        if not (solver := route.solver):
            groups = tuple(Group(name, ()) for name, _ in route.factors)
            formulas = tuple(theorem.statement.args[1] for _, theorem in route.factors)
            few = len(groups) <= _MOST and all(
                formula.size <= _LONGEST // 10 for formula in formulas
            )
            yield WorkingStep("product", formulas, groups) if few else WorkingStep("product")
            return
        if route.renewal:
            yield from self.cycles(route.renewal, route.states)
            kind = "never" if infinite else f"renewal {route.term.label.kind}"
            yield from [WorkingStep(kind)] * self._new(kind)
            return
        kind, named = (
            route.term.label.kind,
            named_blocks(blocks(solver.whole, solver.lumpings), route.states),
        )
        names, size = {i: group.name for i, group in named.items()}, len(solver.chain.rows)
        if solver.entries:
            legend = tuple(map(Group, subscripts(route.states), zip(route.states)))
            yield WorkingStep(
                "joint", groups=legend if self._new(legend) else (), count=len(legend)
            )
        if solver.lumpings and self._new(solver.chain, "merged"):
            for by in solver.lumpings:
                yield WorkingStep(
                    "by inflow" if by.by_inflow else "by outflow", count=len(by.merged.rows)
                )
            yield WorkingStep("blocks", groups=tuple(g for g in named.values() if g.members[1:]))
        if infinite:
            yield WorkingStep("never")
        elif not found:
            yield WorkingStep(f"bounds {'at' if kind == 'until' else kind}", count=size)
        elif kind != "until":
            with suppress(TooLarge):
                yield from self._solved(
                    solver, routes, "transform" if kind == "at" else kind, names
                )
            if kind == "at":
                yield from _inversion(found)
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
            terms = cycle_measures(of, Graph(tuple(states), (), 0)).values()
            theorems = [tidied(of_cycle(term, of.cycles[term.label.start])) for term in terms]
            yield from short("embedded", theorems)

    def _during(self, cycle: Cycle, states: Sequence[str], start: int) -> Iterator[WorkingStep]:
        names = subscripts(states)
        terms = (
            cycle_measure(f"c_{names[j]}", cycle.process, start, "spent", [j]) for j in cycle.spent
        )
        spent = [tidied(of_cycle(term, cycle)) for term in terms]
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
        self, solver: ChainSolver, routes: Sequence[Route], kind: Kind, names: Mapping[int, str]
    ) -> Iterator[WorkingStep]:
        of, solution = solver.chain, solver.solution(kind)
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
            yield replace(proved_step(f"system {kind}", equations), count=len(states))
            if kind != "transform" and not routes[1:] and len(states) <= _MOST:
                yield from short(f"each {kind}", [solver.formula(named[i]) for i in sorted(states)])
        smalls = [solver.carried(route.term)[0].label for route in routes]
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
            yield from short("transform", [solver.formula(term) for term in wanted])
            yield _poles(solver, wanted)
            yield from short(
                "fractions", list(filter(None, (_in_parts(solver, f) for f in wanted)))
            )
            yield from _constants(solver, wanted[0])


def of_quotient(top: Route, bottom: Route, exact: bool) -> Iterator[WorkingStep]:
    yield WorkingStep("quotient", (top.term / bottom.term,))
    with suppress(TooLarge):
        yield from short("known", [top.formula(), bottom.formula()] if exact else [])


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


def _factors(solver: ChainSolver, terms: Sequence[Term]) -> list[tuple[Ratio, int]]:
    """The factors of the transforms' denominators, the slowest decay first."""
    fractions = solver.writer.fractions
    found = {
        str(f): (f, m) for term in terms for f, m in fractions.factors(solver.value(term).bottom)
    }
    return sorted(found.values(), key=lambda pair: solver.writer.order(pair[0]))


def _root(solver: ChainSolver, factor: Ratio) -> Term | None:
    """The root of a linear factor, checked by the kernel. None for a factor of higher degree."""
    writer, s = solver.writer, solver.chain.s
    if writer.fractions.degree(factor.top) > 1:
        return None
    root = written(solver.chain.form, writer.fractions.s - factor)
    algebra(eq(put(writer.in_powers(factor, s), {s: root}), 0), lambda _: False)
    return root


def _poles(solver: ChainSolver, terms: Sequence[Term]) -> WorkingStep:
    roots = [_root(solver, factor) for factor, _ in _factors(solver, terms)]
    listed = tuple(eq(solver.chain.s, root) for root in roots[:_MOST] if root)
    return WorkingStep("poles", listed, count=roots.count(None))


def _constants(solver: ChainSolver, term: Term) -> Iterator[WorkingStep]:
    """Heaviside's cover-up method: remove a simple factor, and evaluate the rest at its root."""
    value, s, theorems = solver.value(term), solver.chain.s, []
    for factor, m, top in sorted(
        solver.writer.fractions.parts(value), key=lambda p: solver.writer.order(p[0])
    ):
        if m == 1 and (root := _root(solver, factor)):
            rest = put(solver.writer.transform(value * factor, s), {s: root})
            theorems.append(algebra(eq(rest, written(solver.chain.form, top)), lambda _: False))
    for step in short("constants", theorems if 1 < len(theorems) <= _MOST // 2 else []):
        yield replace(step, groups=(Group(term.label.name, ()),))


def _in_parts(solver: ChainSolver, term: Term) -> Theorem | None:
    whole = solver.formula(term)
    split = solver.writer.partial_fractions(solver.value(term), solver.chain.s)
    if split.op != "add" or split.size > _LONGEST:
        return None
    return logic.chain(whole, algebra(eq(whole.statement.args[1], split), lambda _: False))


def short(kind: str, theorems: Sequence[Theorem]) -> Iterator[WorkingStep]:
    if theorems and all(
        th.statement.size <= _LONGEST and is_printable(th.statement) for th in theorems
    ):
        yield proved_step(kind, theorems)


def merged_graph(model: Model) -> tuple[Graph | None, list[Group]]:
    """The graph of a lumping that preserves the availability, or else every probability."""
    graph = model.structure
    if not isinstance(graph, Graph) or graph.endings or len(graph.states) > _MOST_LUMPED:
        return None, []
    apart = dict.fromkeys(graph.failed, True) or None
    solver = ChainSolver(chain(graph.arrows, graph.start), conditions_of(model), apart)
    if not solver.lumpings:
        return None, []
    named = named_blocks(members := blocks(solver.whole, solver.lumpings), graph.states)
    names = tuple(group.name if group.members[1:] else group.members[0] for group in named.values())
    failed = frozenset(block for block, own in members.items() if own[0] in graph.failed)
    merged = Graph(names, solver.chain.arrows, solver.chain.start, failed)
    return merged, [group for group in named.values() if group.members[1:]]


def kolmogorov_step(graph: Graph) -> WorkingStep:
    """The first equations of a graph, in the probabilities of its own states."""
    of = chain(graph.arrows, graph.start)
    first = list(of.rows)[:_MOST]
    near = {*first, *(i for i, j, _ in of.arrows if j in first)}
    names = subscripts(graph.states)
    named = {i: quantity(f"{STEMS['at']}_{names[i]}", of, "at", {i: ONE}) for i in near}
    step = proved_step("system at", [equation(of, i, named) for i in first])
    return replace(step, count=len(of.rows))
