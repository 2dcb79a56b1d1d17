"""A model with timers as the kernel knows it, and the steps from its cycles to a result."""

from collections.abc import Iterator
from functools import cache

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains import timers
from derive.kernel.chains.chain import Chain, T
from derive.kernel.chains.renewal import Process, Renewal, of_cycle, process, renewal
from derive.kernel.normal import NormalForm
from derive.kernel.terms import Term, by_name, eq, subterms
from derive.kernel.theorem import Theorem
from derive.markov.conditions import Conditions
from derive.markov.findings import Declined
from derive.markov.model import CLOSED_LAWS, Graph, Timer
from derive.markov.solving.study import Study
from derive.markov.solving.writing import shortest
from derive.markov.timers.quadrature import Quadrature, means_in

_KERNEL_LAWS = {"exponential": "gamma", "erlang": "gamma"}


def _known(timer: Timer) -> timers.Timer:
    """What is proved for any distribution holds for those that the kernel does not know."""
    if timer.law not in (*CLOSED_LAWS, "any"):
        return timers.timer("any", (), timer.names)
    return timers.timer(_KERNEL_LAWS.get(timer.law, timer.law), timer.arguments, timer.names)


class Cycles:
    def __init__(self, graph: Graph, conditions: Conditions) -> None:
        self._graph, self._conditions = graph, conditions
        self._timers = {timer: _known(timer) for timer in graph.timers}
        self.quadrature = Quadrature({known: timer for timer, known in self._timers.items()})
        self._process, self.renewal = cache(self._process_of), cache(self._renewal)
        self._during = cache(self._study)

    def _process_of(self, absorbing: bool) -> Process:
        graph = self._graph.absorbing if absorbing else self._graph
        return process(graph.arrows, ((i, j, self._timers[t], p) for i, j, t, p in graph.endings))

    def _renewal(self, start: int, absorbing: bool) -> Renewal:
        return renewal(self._process(absorbing), start, self._time_spent)

    def _study(self, chain: Chain) -> Study:
        return Study(chain, self._conditions)

    def _time_spent(self, wanted: Term) -> Theorem:
        chain = wanted.label.chain
        theorem = self._during(chain).formula(wanted)
        formula, name = theorem.statement.args[1], self._graph.states[chain.start]
        timer = self._graph.timer_of[chain.start]
        waves = any(p.op in ("sin", "cos", "rootsum") and T in p.free for p in subterms(formula))
        needed = formula.free.union(*(x.free for x in timer.arguments)) - {T}
        if waves and timer.law != "fixed" and (needed or timer.law == "any"):
            advice = f"numbers for {', '.join(v.name for v in by_name(needed))}" * bool(needed)
            raise Declined(
                f"the mean times from {name} while {timer.name} runs have no closed form; give "
                + " and ".join(filter(None, ["its distribution" * (timer.law == "any"), advice]))
                + " with --set"
            )
        return theorem


def is_printable(formula: Term) -> bool:
    """Whether each mean in it is a timer's own mean or transform, and so has a meaning to a reader."""
    return all(mean.label.shown or mean.label.body == T for mean in means_in(formula))


def tidied(theorem: Theorem) -> Theorem:
    """The same equation, with its right side in lowest terms and fit to be read."""
    raw, form = theorem.statement.args[1], NormalForm(lambda _: False)
    *_, value = form.of([*by_name(raw.free), raw])
    return logic.chain(theorem, algebra(eq(raw, shortest(form, value)), lambda _: False))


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
