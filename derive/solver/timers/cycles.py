"""A model with timers as the kernel knows it, and the steps from its cycles to a result."""

from collections.abc import Iterator
from functools import cache

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains import timers
from derive.kernel.chains.chain import Chain, T
from derive.kernel.chains.renewal import Process, Renewal, of_cycle, process, renewal
from derive.kernel.domain import own_conditions, strict_parts
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, by_name, eq, subterms
from derive.kernel.theorem import Theorem
from derive.models.model import CLOSED_LAWS, Graph, Timer
from derive.prover.scope import tried
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.chains.inverse_laplace import shortest
from derive.solver.side_conditions import SideConditions
from derive.solver.timers.quadrature import Quadrature, means_in
from derive.verdicts.findings import Declined

_FEW_STATES = 8
_KERNEL_LAWS = {"exponential": "gamma", "erlang": "gamma"}


def _known(timer: Timer, named: bool) -> timers.Timer:
    """What is proved for any distribution holds for those that the kernel does not know."""
    if timer.law not in (*CLOSED_LAWS, "any"):
        return timers.timer("any", (), timer.names)
    return timers.timer(_KERNEL_LAWS.get(timer.law, timer.law), timer.arguments, timer.names, named)


class Cycles:
    def __init__(self, graph: Graph, conditions: SideConditions, symbolic: bool) -> None:
        self._graph, self._conditions = graph, conditions
        named = symbolic or len(graph.states) <= _FEW_STATES  # formulas are shorter in transforms
        self._timers = {timer: _known(timer, named) for timer in graph.timers}
        self.quadrature = Quadrature({known: timer for timer, known in self._timers.items()})
        self._process, self.renewal = cache(self._process_of), cache(self._renewal)
        self._during = cache(self._study)

    def _process_of(self, absorbing: bool) -> Process:
        graph = self._graph.absorbing if absorbing else self._graph
        return process(graph.arrows, ((i, j, self._timers[t], p) for i, j, t, p in graph.endings))

    def _renewal(self, start: int, absorbing: bool) -> Renewal:
        return renewal(self._process(absorbing), start, self._time_spent)

    def _study(self, chain: Chain) -> ChainSolver:
        return ChainSolver(chain, self._conditions)

    def _time_spent(self, wanted: Term) -> Theorem:
        chain = wanted.label.chain
        theorem = self._during(chain).formula(wanted)
        formula, name = theorem.statement.args[1], self._graph.states[chain.start]
        timer = self._graph.timer_of[chain.start]
        waves = any(p.op in ("sin", "cos", "rootsum") and T in p.free for p in subterms(formula))
        needed = formula.free.union(*(x.free for x in timer.arguments if timer.law != "any")) - {T}
        if waves and timer.law != "fixed" and (needed or timer.law == "any"):
            advice = f"numbers for {', '.join(v.name for v in by_name(needed))}" * bool(needed)
            raise Declined(
                f"the mean times from {name} while {timer.name} runs have no closed form; give "
                + " and ".join(filter(None, ["its distribution" * (timer.law == "any"), advice]))
                + " with --set"
            )
        return theorem


def is_printable(formula: Term) -> bool:
    """Whether each mean in it is a timer's own mean or transform, which a reader can know."""
    return all(mean.label.shown or mean.label.body == T for mean in means_in(formula))


def rewritten(theorem: Theorem, new: Term) -> Theorem:
    """An equation with an equal right side. That the old one is defined, the equation shows."""
    statement = theorem.statement
    step = algebra(eq(statement.args[1], new), lambda _: False)
    parts = (part for part in strict_parts(statement.args[1]) if own_conditions(part))
    facts = (
        logic.cut(fact, theorem) for part in parts for fact in logic.presupposed(statement, part)
    )
    return logic.chain(theorem, logic.cut(step, *facts))


def tidied(theorem: Theorem) -> Theorem:
    """The same equation, with its right side in lowest terms and fit to be read."""
    raw, form = theorem.statement.args[1], NormalForm(lambda _: False)
    *_, value = form.of([*by_name(raw.free), raw])
    return rewritten(theorem, shortest(form, value))


def spelt_out(theorem: Theorem) -> tuple[Theorem, list[Term]]:
    """The same equation with the closed form of each transform that has one, and those forms."""
    means = means_in(theorem.statement.args[1])
    forms = list(filter(None, (tried(timers.closed_form, mean) for mean in means)))
    if not forms:
        return theorem, []
    return logic.cut(logic.rewrite(theorem.statement, forms)[0], theorem), [
        f.statement for f in forms
    ]


def measures(of: Renewal, graph: Graph, short: list[str]) -> Iterator[tuple[str, Theorem]]:
    """The embedded chain and the mean times of each cycle, by their keys."""
    up = [i for i in range(len(graph.states)) if i not in graph.failed]
    for i, cycle in of.cycles.items():
        for j in cycle.jumps:
            name = f"P_{short[i]}_{short[j]}"
            key = f"embedded[{graph.states[i]},{graph.states[j]}]"
            yield key, tidied(of_cycle(name, cycle, "jumps", [j]))
    for key, stem, states in (("cycle_time", "m", range(len(short))), ("cycle_up_time", "u", up)):
        for i, cycle in of.cycles.items() if graph.failed or key == "cycle_time" else ():
            theorem = of_cycle(f"{stem}_{short[i]}", cycle, "spent", states)
            yield f"{key}[{graph.states[i]}]", tidied(theorem)
