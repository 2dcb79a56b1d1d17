"""The regeneration cycles of a model with timers (a Markov renewal process).

A cycle starts in a state where the past no longer matters, for example when a timer starts. While
the timer runs, the model is an ordinary Markov chain. Solving that chain gives the time spent in
each state up to t. The kernel averages this over the timer's distribution, and builds the embedded
chain, which has one transition for each cycle.
"""

from functools import cache

from derive.kernel import logic
from derive.kernel.chains import timers
from derive.kernel.chains.chain import T
from derive.kernel.chains.renewal import renewal
from derive.kernel.chains.timers import means_in
from derive.kernel.terms import Term, by_name, subterms
from derive.kernel.theorem import Theorem
from derive.models.graph import Graph
from derive.prover.scope import tried
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.side_conditions import SideConditions
from derive.solver.timers.quadrature import Quadrature
from derive.verdicts.findings import Declined
from derive.verdicts.quantities import Quantities


class Cycles:
    def __init__(self, quantities: Quantities, conditions: SideConditions) -> None:
        assert isinstance(quantities.model.structure, Graph)
        self._graph = quantities.model.structure
        self.quadrature = Quadrature({known: own for own, known in quantities.timers.items()})
        self.renewal = cache(lambda process, start: renewal(process, start, self._time_spent))
        self._during = cache(lambda chain: ChainSolver(chain, conditions))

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
                "there is no closed form for the mean times spent in each state while "
                f"{timer.name} runs from the state {name}; give "
                + " and ".join(filter(None, ["its distribution" * (timer.law == "any"), advice]))
                + " with --set"
            )
        return theorem


def is_printable(formula: Term) -> bool:
    """Whether the only expected values in a formula are timers' means and Laplace transforms."""
    means = (part.label for part in subterms(formula) if isinstance(part.label, timers.Mean))
    return all(mean.shown or mean.body == T for mean in means)


def with_closed_forms(theorem: Theorem) -> tuple[Theorem, list[Theorem]]:
    """Substitute the closed forms of the transforms that have one. Also returns those forms."""
    means = means_in(theorem.statement.args[1])
    forms = list(filter(None, (tried(timers.closed_form, mean) for mean in means)))
    if not forms:
        return theorem, []
    return logic.cut(logic.rewrite(theorem.statement, forms)[0], theorem), forms
