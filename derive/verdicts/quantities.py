"""The kernel's term for each quantity of a model.

Every quantity is a weighted sum of the probabilities of states. For example, the availability has
the weight 1 on each state that is up. The failure frequency weighs each such state by its total
rate into the failed ones. See `kernel.chains.chain` for the kinds of sum.
"""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property

from derive.kernel.chains import timers
from derive.kernel.chains.chain import Arrow, Kind, chain, quantity
from derive.kernel.chains.components import Event, System, measure
from derive.kernel.chains.renewal import Process, process, process_reward
from derive.kernel.terms import ONE, Term, join
from derive.models.components import Components
from derive.models.distributions import CLOSED_LAWS
from derive.models.graph import Ending, Graph, Timer
from derive.models.model import Model
from derive.verdicts.solver_interface import Target

_FEW_STATES = 8  # up to which numeric formulas are shorter in a timer's transform
_KERNEL_LAWS = {"exponential": "gamma", "erlang": "gamma"}


class Quantities:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.chain = cache(lambda graph, start: chain(graph.arrows, start))
        self.process = cache(self._process)

    @cached_property
    def timers(self) -> dict[Timer, timers.Timer]:
        """What is proved for any distribution holds for those that the kernel does not know."""
        named = bool(self.model.symbols) or len(self.model.states) <= _FEW_STATES
        return {
            own: timers.timer(_KERNEL_LAWS.get(own.law, own.law), own.arguments, own.names, named)
            if own.law in (*CLOSED_LAWS, "any")
            else timers.timer("any", (), own.names)
            for own in self.model.timers
        }

    @cached_property
    def system(self) -> System:
        assert isinstance(self.model.structure, Components)
        return self.model.structure.system(self.model.structure.alike)

    def _process(self, graph: Graph) -> Process:
        return process(graph.arrows, ((i, j, self.timers[t], p) for i, j, t, p in graph.endings))

    def weighted(
        self,
        name: str,
        kind: Kind,
        graph: Graph,
        weights: Mapping[int, Term],
        counted: Iterable[Arrow | Ending] = (),
        start: int | None = None,
    ) -> Term:
        """A reward that grows at a state's weight, and by 1 whenever a `counted` arrow is taken."""
        start = graph.start if start is None else start
        rates, endings = {i: [weight] for i, weight in weights.items()}, dict[int, list[Term]]()
        for arrow in counted:
            (rates if len(arrow) == 3 else endings).setdefault(arrow[0], []).append(arrow[-1])
        rate, count = ({i: join("add", x) for i, x in each.items()} for each in (rates, endings))
        if self.model.timers:
            return process_reward(name, self.process(graph), start, kind, rate, count)
        return quantity(name, self.chain(graph, start), kind, rate)

    def measure(self, name: str, kind: Kind, event: Event, start: int | None = None) -> Target:
        """See `kernel.chains.components` for the events."""
        graph = self.model.structure
        if not isinstance(graph, Graph):
            return Target(measure(name, self.system, kind, event))
        failed, down = graph.failed, event in ("down", "failed")
        if event == "failing":
            moves = [move for move in graph.moves if move[0] not in failed and move[1] in failed]
            term = self.weighted(name, kind, graph, {}, moves, start)
        else:
            weights = {i: ONE for i in range(len(graph.states)) if (i in failed) == down}
            graph = graph.absorbing if event in ("unfailed", "failed") else graph
            term = self.weighted(name, kind, graph, weights, (), start)
        return Target(term, graph, dict.fromkeys(failed, True))

    def probability(self, name: str, kind: Kind, graph: Graph, state: int) -> Target:
        return Target(self.weighted(name, kind, graph, {state: ONE}), graph)
