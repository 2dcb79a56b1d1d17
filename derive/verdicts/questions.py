"""What each question about a Markov model means. Each has a method of its name, or is a measure."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from derive.kernel.chains.chain import Arrow, Kind, Quantity, T, is_plain, unused
from derive.kernel.chains.components import Event
from derive.kernel.chains.graph import closed_classes, reach
from derive.kernel.chains.renewal import Renewal, cycle_measure
from derive.kernel.errors import TooLarge, require
from derive.kernel.rational import MAX_ORDER
from derive.kernel.terms import ONE, Term, bind, diff, eq, make, number, variable
from derive.kernel.terms import replace as put
from derive.models.components import Components
from derive.models.graph import Ending, Graph
from derive.models.inputs import Request
from derive.models.model import Model
from derive.names import subscripts
from derive.verdicts.answering import Answering
from derive.verdicts.findings import Declined, Finding, WorkingStep, unanswered
from derive.verdicts.gate import Gate
from derive.verdicts.lumpings import blocks, named_blocks
from derive.verdicts.quantities import Quantities
from derive.verdicts.solver_interface import MarkovSolver, Target
from derive.verdicts.spectrum import characteristic, generator, with_roots

_MEASURES: dict[str, tuple[str, Kind, Event]] = {
    "availability": ("A", "at", "up"),
    "unavailability": ("U", "at", "down"),
    "steady_availability": ("A", "limit", "up"),
    "steady_unavailability": ("U", "limit", "down"),
    "reliability": ("R", "at", "unfailed"),
    "unreliability": ("Q", "at", "failed"),
    "mttf": ("MTTF", "total", "unfailed"),
    "failure_frequency": ("nu", "limit", "failing"),
}
_MEAN_TIMES = {
    "mean_up_time": ("MUT", "steady_availability"),
    "mean_down_time": ("MDT", "steady_unavailability"),
}
_REWARDS: dict[str, tuple[str, Kind]] = {
    "steady_reward": ("W", "limit"),
    "reward": ("W", "at"),
    "accumulated_reward": ("C", "until"),
    "failure_reward": ("V", "limit"),
}
_OF_JOINT_STATES = (
    *("mttf_from", "first_failure", "entry_rate", "return_time", "regeneration"),
    *("lumping", "charpoly", "roots"),
)
_OTHER_NAMES = {"nu": ("f", "phi")}
_MAX_EQUATIONS = 2_000
_MAX_EACH = 300  # states, where each needs a solution of its own
_MAX_JOINT = 5_000  # states of components, where a question lists them

NewSolver = Callable[[Quantities, Request], MarkovSolver]


class Questions(Answering):
    def __init__(
        self, model: Model, request: Request, new_solver: NewSolver, by_cycles: bool = False
    ) -> None:
        """Exponential timers make a Markov chain, which is solved as one unless `by_cycles`."""
        self._request, self._new_solver, self._by_cycles = request, new_solver, by_cycles
        self._terms = Quantities(model)
        self._solver = new_solver(self._terms, request)
        self._gate, self._asked = Gate(model, request, self._solver), True
        super().__init__(model, self._solver)

    @cached_property
    def _as_chain(self) -> "Questions":
        """For components, the chain of their joint states. For timers, the chain that they make."""
        structure = self.model.expanded(_MAX_JOINT).structure
        assert isinstance(structure, Graph) and structure.memoryless
        model = replace(self.model, structure=structure.memoryless)
        return Questions(model, self._request, self._new_solver)

    @property
    def _graph(self) -> Graph:
        assert isinstance(self.model.structure, Graph)
        return self.model.structure

    def _found(self, question: str, asked: bool) -> tuple[list[Finding], Sequence[WorkingStep]]:
        joint = isinstance(self.model.structure, Components) and question in _OF_JOINT_STATES
        timed = self.model.timers and not self._by_cycles and question != "regeneration"
        if joint or (timed and self._graph.memoryless):
            return self._as_chain._found(question, asked)
        self._asked = asked
        try:
            findings = list(getattr(self, f"_{question}", self._measure)(question))
        finally:
            steps = self._solver.working(question)
        return findings, steps

    def _name(self, name: str) -> str:
        timers = (variable(own) for timer in self.model.timers for own in timer.names)
        return unused([*self.model.symbols, *timers], name, *_OTHER_NAMES.get(name, ())).name

    def _target(self, measure: str, start: int | None = None) -> Target:
        name, kind, event = _MEASURES[measure]
        name += "" if start is None else f"_{subscripts(self._graph.states)[start]}"
        return self._terms.measure(self._name(name), kind, event, start)

    def _values(self, targets: Mapping[str, Target]) -> list[Finding]:
        return self._gate.values(targets, self._solver.values(list(targets.values()), self._asked))

    def _value(self, key: str, target: Target) -> Finding:
        return self._values({key: target})[0]

    def _quotient(self, key: str, name: str, top: Target, bottom: Target) -> Finding:
        found = self._value(key, replace(top, term=top.term / bottom.term))
        return replace(found, symbol=variable(name)) if found.answered else found

    def _measure(self, key: str) -> Iterator[Finding]:
        if key in _MEAN_TIMES:
            name, share = _MEAN_TIMES[key]
            yield self._quotient(key, name, self._target(share), self._target("failure_frequency"))
        else:
            yield self._value(key, self._of_reward(key) if key in _REWARDS else self._target(key))

    def _of_reward(self, key: str) -> Target:
        graph, reward, (name, kind) = self._graph, self.model.reward, _REWARDS[key]
        assert reward
        weights = reward.whole if key in ("steady_reward", "accumulated_reward") else reward.held
        if key == "failure_reward":
            graph, weights = graph.absorbing, {i: weights[i] for i in weights if i in graph.failed}
        return Target(self._terms.weighted(self._name(name), kind, graph, weights), graph, weights)

    def _mttf(self, key: str, start: int | None = None) -> Iterator[Finding]:
        """It is infinite if the probability of never failing is positive."""
        target = self._target("mttf", start)
        never = self._terms.measure("R", "limit", "unfailed", start).term
        if theorem := self._solver.never_failing(target, never):
            found = self._gate.accepted(key, (make(">", never, 0), theorem))
            yield replace(found, symbol=target.term, infinite=True) if found.answered else found
        else:
            yield self._value(key, target)

    def _mttf_from(self, key: str) -> Iterator[Finding]:
        graph = self._graph
        if len(up := sorted(set(range(len(graph.states))) - graph.failed)) > _MAX_EACH:
            raise TooLarge(f"the model has over {_MAX_EACH} working states")
        if not up:
            raise Declined("every state is a failed one")
        for state in up:
            yield from self._mttf(f"{key}[{graph.states[state]}]", state)

    def _first_failure(self, key: str) -> list[Finding]:
        graph, short = self._graph.absorbing, subscripts(self._graph.states)
        if not graph.failed:
            raise Declined("no failed state can be reached")
        targets = {
            f"{key}[{graph.states[i]}]": self._terms.probability(f"q_{short[i]}", "limit", graph, i)
            for i in sorted(graph.failed)
        }
        return self._values(targets)

    def _entry_rates(self, key: str) -> dict[str, Target]:
        """For each state, how often it is entered from another in the long run."""
        graph, targets = self._graph, {}
        into: list[list[Arrow | Ending]] = [[] for _ in graph.states]
        for move in graph.moves:
            into[move[1]] += [move] * (move[0] != move[1])
        for state, short, moves in zip(graph.states, subscripts(graph.states), into, strict=True):
            term = self._terms.weighted(f"delta_{short}", "limit", graph, {}, moves)
            targets[f"{key}[{state}]"] = Target(term, graph)
        return targets

    def _entry_rate(self, key: str) -> list[Finding]:
        return self._values(self._entry_rates(key))

    def _return_time(self, key: str) -> list[Finding]:
        """One over the entry rate. The total of all the probabilities stands for that one."""
        graph, found = self._graph, []
        if len(graph.states) > _MAX_EACH:
            raise TooLarge(f"the model has over {_MAX_EACH} states")
        rows = {i: {m[1]: 1 for m in graph.moves if m[0] == i} for i in range(len(graph.states))}
        if closed_classes({i: rows[i] for i in reach(rows, [graph.start])})[1:]:
            raise Declined("the model can end in several sets of states; choose one with --start")
        one = Target(self._terms.weighted("one", "limit", graph, dict.fromkeys(rows, ONE)), graph)
        rates = self._entry_rates(key).items()
        for short, (own, rate) in zip(subscripts(graph.states), rates, strict=True):
            with suppress(Declined):  # the state is transient, or is never left
                found.append(self._quotient(own, f"r_{short}", one, rate))
        if not found:
            raise Declined("the system does not keep returning to any state")
        return found

    def _regeneration(self, _: str) -> list[Finding]:
        graph = self._graph
        if len(graph.states) > _MAX_EACH:
            raise TooLarge(f"the model has over {_MAX_EACH} states")
        of = self._solver.cycles(process := self._terms.process(graph), graph.start)
        fits = type(of) is Renewal and of.process is process and of.chain.start == graph.start
        require(fits, "these are not the model's cycles")
        if not of.cycles:
            raise Declined("no arrow leaves the initial state")
        terms = cycle_measures(of, graph)
        return self._values({key: Target(term, graph) for key, term in terms.items()})

    def _each_state(self, key: str, stem: str, kind: Kind) -> Iterator[Finding]:
        """Components with the same graph share their findings."""
        done: dict[Graph, list[Finding]] = {}
        for prefix, graph in self.model.graphs:
            keys = [f"{key}[{prefix}{state}]" for state in graph.states]
            if graph not in done:
                shorts = enumerate(subscripts(graph.states))
                each = (self._terms.probability(f"{stem}_{x}", kind, graph, i) for i, x in shorts)
                done[graph] = self._values(dict(zip(keys, each, strict=True)))
            yield from (replace(found, key=k) for k, found in zip(keys, done[graph], strict=True))

    def _transient(self, key: str) -> Iterator[Finding]:
        return self._each_state(key, "P", "at")

    def _steady(self, key: str) -> Iterator[Finding]:
        return self._each_state(key, "pi", "limit")

    def _equations(self, _: str) -> Iterator[Finding]:
        if len(self.model.states) > _MAX_EQUATIONS:
            raise TooLarge(f"it has over {_MAX_EQUATIONS:,} equations")
        for prefix, graph in self.model.graphs:
            short, states = subscripts(graph.states), self._terms.chain(graph, graph.start).rows
            each = {i: self._terms.weighted(f"P_{short[i]}", "at", graph, {i: ONE}) for i in states}
            unknowns = set(each.values())
            for i, term in each.items():
                key, theorem = (
                    f"equation[{prefix}{graph.states[i]}]",
                    self._solver.equation(i, each),
                )
                found = self._gate.formula(key, diff(term, T), theorem, unknowns=unknowns)
                yield replace(found, equation=True)

    def _lumping(self, key: str) -> Iterator[Finding]:
        """A lumping that keeps the availability or, without failed states, every probability.

        It is proved to be valid. Nothing proves that it has the fewest blocks.
        """
        graph = self._graph
        if graph.failed:
            target = self._target("availability")
        else:
            target = self._terms.probability("P", "at", graph, graph.start)
        whole, (lumpings, theorem) = target.term.label.chain, self._solver.lumpings(target)
        groups = tuple(named_blocks(blocks(whole, lumpings), graph.states).values())
        if not graph.failed:
            require(all(by.by_inflow for by in lumpings), "not every probability is kept")
        kept = theorem.statement.args[-1]
        lumped = lumpings[-1].merged if lumpings else whole
        require(is_plain(kept, Quantity) and kept.label.chain is lumped, "not the lumped chain")
        found = self._gate.accepted(key, (eq(target.term, kept), theorem))
        yield (
            replace(found, formula=number(len(groups)), blocks=groups) if found.answered else found
        )

    def _determinant(self) -> tuple[Term, Term]:
        """det(xI - Q) and x, for the whole generator, with any states that cannot be reached."""
        if len(self._graph.states) > MAX_ORDER:
            raise TooLarge(f"the polynomial is computed only for up to {MAX_ORDER} states")
        x = unused(self.model.symbols, "x", "z", "y")
        return characteristic(generator(self._graph.arrows, len(self._graph.states)), x), x

    def _charpoly(self, key: str) -> Iterator[Finding]:
        determinant, x = self._determinant()
        found = self._gate.formula(key, determinant, self._solver.factored(determinant, x))
        yield replace(found, symbol=x)

    def _roots(self, key: str) -> Iterator[Finding]:
        determinant, x = self._determinant()
        theorem, roots = self._solver.roots(determinant, x)
        listed = eq(theorem.statement.args[-1], with_roots(roots, x))
        found = self._gate.formula(
            key, determinant, theorem, (listed, self._solver.identity(listed))
        )
        yield replace(found, symbol=x, roots=tuple(roots)) if found.answered else found

    def _leading(self, key: str) -> list[Finding]:
        if not (small := tuple(self._request.rare or self._solver.rare_symbols())):
            raise Declined(
                "no symbol occurs only in failure rates; name the small ones with --rare"
            )
        exact = list(self._mttf("mttf"))
        if self.model.is_repaired:
            exact += self._measure("steady_unavailability")
        found = [
            self._leading_term(f"{key}[{each.key}]", each, small)
            for each in exact
            if not each.answered or (each.formula and not each.formula.free.isdisjoint(small))
        ]
        if not found:
            raise Declined("no finite result depends on the rare failures")
        return found

    def _leading_term(self, key: str, exact: Finding, small: tuple[Term, ...]) -> Finding:
        """The formula over this term tends to 1, as the small symbols shrink in proportion."""
        if not exact.formula:
            return replace(exact, key=key)
        term, k = self._solver.leading_term(exact.formula, small), unused(exact.formula.free, "k")
        require(term.free <= exact.formula.free, "the leading term has a symbol of its own")
        ratio = put(exact.formula / term, {symbol: symbol / k for symbol in small})
        claim = eq(make("limit", bind(k, ratio)), ONE)
        if not (theorem := self._solver.limit(claim)):
            return unanswered(key, "the limit that defines the leading term was not proved")
        if not (found := self._gate.accepted(key, (claim, theorem))).answered:
            return found
        needs = tuple(dict.fromkeys((*exact.conditions, *found.conditions)))
        return replace(exact, key=key, formula=term, conditions=needs, rare=small)


def cycle_measures(of: Renewal, graph: Graph) -> dict[str, Term]:
    """The embedded chain and the mean times of each cycle, by their keys."""
    names, short, terms = graph.states, subscripts(graph.states), {}
    for i, cycle in of.cycles.items():
        for j in cycle.jumps:
            term = cycle_measure(f"P_{short[i]}_{short[j]}", of.process, i, "jumps", [j])
            terms[f"embedded[{names[i]},{names[j]}]"] = term
    times = [("cycle_time", "m", set(range(len(names))))]
    times += [("cycle_up_time", "u", times[0][2] - graph.failed)] * bool(graph.failed)
    for key, stem, states in times:
        for i in of.cycles:
            term = cycle_measure(f"{stem}_{short[i]}", of.process, i, "spent", states)
            terms[f"{key}[{names[i]}]"] = term
    return terms
