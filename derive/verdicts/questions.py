"""The questions that can be put to a model, each answered by findings and the steps to them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from derive.kernel.chains.chain import Kind, T, limit_is_positive, quantity, unused
from derive.kernel.chains.components import Event
from derive.kernel.errors import TooLarge
from derive.kernel.rational import MAX_ORDER
from derive.kernel.terms import Term, diff, make, number, variable
from derive.models.inputs import Request
from derive.models.model import Graph, Model
from derive.names import subscripts
from derive.prover.scope import tried
from derive.solver import leading_term, working
from derive.solver.advice import usual
from derive.solver.asking import Asking
from derive.solver.eigenvalues import Spectrum
from derive.solver.solver import Route, Subject
from derive.solver.timers import cycles
from derive.verdicts.findings import Declined, Finding, Group, Section, WorkingStep, undecided
from derive.verdicts.gate import Values

MEASURES: dict[str, tuple[str, Kind, Event]] = {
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
_OTHER_NAMES = {"nu": ("f", "phi")}
_USUAL_IN_TIME = 24  # states, after merging
_MAX_EQUATIONS = 2_000
_MAX_EACH = 300  # states, where each needs a solution of its own
_MAX_EXPANDED = 5_000  # states of a joint chain whose lumping is asked for
_MAX_LEADING = 15_000  # symbols of a formula whose leading term is sought


class Questions(Asking):
    def __init__(self, model: Model, request: Request, by_cycles: bool = False) -> None:
        """Exponential timers make a Markov chain, which is solved as one unless `by_cycles`."""
        super().__init__(model, request)
        self._by_cycles = by_cycles
        self._subject, self._explainer = Subject(model), working.Explainer()
        quadrature = self._subject.cycles.quadrature if model.timers else None
        self._values = Values(self._subject.conditions, request, quadrature)

    def answer(self, question: str, asked: bool = True) -> Section:
        if self._memoryless and question != "regeneration":
            return self._memoryless.answer(question, asked)
        return super().answer(question, asked)

    @cached_property
    def _memoryless(self) -> "Questions | None":
        graph = self._graph.memoryless if self._model.timers and not self._by_cycles else None
        return Questions(replace(self._model, structure=graph), self._request) if graph else None

    @property
    def _graph(self) -> Graph:
        graph = self._joint._model.structure
        assert isinstance(graph, Graph)
        return graph

    def _found(self, routes: Mapping[str, Route]) -> list[Finding]:
        route, valued = next(iter(routes.values())), self._request.times and not self._model.symbols
        in_time = route.study and T in route.term.free and not (self._asked or valued)
        if in_time and route.study and len(route.study.chain.rows) > _USUAL_IN_TIME:
            raise Declined(
                "its formula may be long; ask for it with --find, or for values with --at"
            )
        return self._explained(list(routes.values()), self._values.of(routes))

    def _explained(self, routes: list[Route], found: list[Finding]) -> list[Finding]:
        if self._explain and found[0].answered:
            self._steps += self._explainer.steps(routes, found)
        return found

    def _route(self, key: str, start: int | None = None) -> Route:
        name, kind, event = MEASURES[key]
        name += "" if start is None else f"_{subscripts(self._graph.states)[start]}"
        return self._subject.route(self._unused(name), kind, event, start)

    def _unused(self, name: str) -> str:
        timers = (variable(own) for timer in self._model.timers for own in timer.names)
        return unused([*self._model.symbols, *timers], name, *_OTHER_NAMES.get(name, ())).name

    def _measure(self, key: str) -> list[Finding]:
        if key in _MEAN_TIMES:
            name, share = _MEAN_TIMES[key]
            top, bottom = self._route(share), self._route("failure_frequency")
            found, parts = self._values.quotient(key, variable(name), top, bottom)
            self._steps += [
                WorkingStep(key, (top.term / bottom.term,)),
                *working.short("known", parts),
            ]
            return [found]
        return self._found({key: self._of_reward(key) if key in _REWARDS else self._route(key)})

    def _of_reward(self, key: str) -> Route:
        reward, (name, kind) = self._model.reward, _REWARDS[key]
        assert reward
        weights = reward.whole if key in ("steady_reward", "accumulated_reward") else reward.held
        if ending := key == "failure_reward":
            weights = {i: weight for i, weight in weights.items() if i in self._graph.failed}
        return self._subject.rewarded(self._unused(name), kind, weights, ending)

    def _mttf(self, key: str, start: int | None = None) -> list[Finding]:
        route = self._route("mttf", start)
        assert route.study
        entry = route.study.entries.get(route.term)
        own = (entry.statement.args[1] if entry else route.term).label
        lasting = quantity("R", own.chain, "limit", own.weights)
        if not (theorem := tried(limit_is_positive, lasting)):
            return self._found({key: route})
        found = self._values.accepted(key, theorem, make(">", lasting, 0))
        cited = sorted({*found.rests_on, *(entry.rests_on if entry else ())})
        return self._explained(
            [route], [replace(found, symbol=route.term, infinite=True, rests_on=tuple(cited))]
        )

    def _mttf_from(self, key: str) -> list[Finding]:
        graph, joint = self._graph, self._joint
        if len(up := sorted(set(range(len(graph.states))) - graph.failed)) > _MAX_EACH:
            raise TooLarge(f"it has over {_MAX_EACH} states to start from")
        if not up:
            raise Declined("every state is a failed one")
        joint._explain, found = False, []
        for state in up:
            found += joint._mttf(f"{key}[{graph.states[state]}]", state)
        return found

    def _first_failure(self, key: str) -> list[Finding]:
        graph, joint = self._graph, self._joint
        if not (failed := sorted(graph.failed)):
            raise Declined("no failed state can be reached")
        routes = joint._subject.each_state(graph, "q", "limit", failed)
        keys = (f"{key}[{graph.states[state]}]" for state in failed)
        return self._explained(routes, joint._values.of(dict(zip(keys, routes, strict=True))))

    def _entries(self, key: str) -> dict[str, Route]:
        routes = self._joint._subject.entries(self._graph, "delta")
        return {f"{key}[{name}]": r for name, r in zip(self._graph.states, routes, strict=True)}

    def _entry_rate(self, key: str) -> list[Finding]:
        routes = self._entries(key)
        return self._explained(list(routes.values()), self._joint._values.of(routes))

    def _return_time(self, key: str) -> list[Finding]:
        if len(self._graph.states) > _MAX_EACH:
            raise TooLarge(f"it has over {_MAX_EACH} states to return to")
        found, one = [], self._joint._subject.certainty(self._graph)
        routes = self._entries(key)
        for short, (own, route) in zip(subscripts(self._graph.states), routes.items(), strict=True):
            assert route.study
            if len(route.study.whole.classes) > 1:
                raise Declined(
                    "the model can end in several sets of states; choose one with --start"
                )
            with suppress(Declined):  # the state is left for good, or never
                found.append(
                    self._joint._values.quotient(own, variable(f"r_{short}"), one, route)[0]
                )
        if not found:
            raise Declined("no state is entered again and again")
        return found

    def _regeneration(self, _: str) -> list[Finding]:
        graph, joint = self._graph, self._joint
        if len(graph.states) > _MAX_EACH:
            raise TooLarge(f"it has over {_MAX_EACH} states")
        of = joint._subject.cycles.renewal(graph.start, False)
        if not of.cycles:
            raise Declined("nothing leaves the start state")
        if self._explain:
            self._steps += self._explainer.cycles(of, graph.states, measured=False)
        theorems = cycles.measures(of, graph, subscripts(graph.states))
        return [joint._values.evaluated(key, th.statement.args[0], th) for key, th in theorems]

    def _each_state(self, key: str, kind: Kind) -> Iterator[Finding]:
        done: dict[Graph, list[Finding]] = {}
        for prefix, graph in self._model.graphs:
            keys = [f"{key}[{prefix}{state}]" for state in graph.states]
            if graph not in done:
                self._steps += [WorkingStep("component", groups=(Group(prefix[:-1], ()),))] * bool(
                    prefix
                )
                routes = self._subject.each_state(graph, working.STEMS[kind], kind)
                done[graph] = self._found(dict(zip(keys, routes, strict=True)))
            yield from (replace(found, key=k) for k, found in zip(keys, done[graph], strict=True))

    def _transient(self, key: str) -> list[Finding]:
        return list(self._each_state(key, "at"))

    def _steady(self, key: str) -> list[Finding]:
        return list(self._each_state(key, "limit"))

    def _equations(self, _: str) -> list[Finding]:
        if len(self._model.states) > _MAX_EQUATIONS:
            raise TooLarge(f"it has over {_MAX_EQUATIONS:,} equations")
        found = []
        for prefix, graph in self._model.graphs:
            of = self._subject.study(graph).whole
            named = working.unknowns(of, "at", dict(enumerate(subscripts(graph.states))))
            for state in of.rows:
                key, theorem = (
                    f"equation[{prefix}{graph.states[state]}]",
                    working.equation(of, state, named),
                )
                found.append(self._values.equation(key, diff(named[state], T), theorem))
        return found

    @cached_property
    def _joint(self) -> "Questions":
        """For the questions that are about the whole chain."""
        if isinstance(self._model.structure, Graph):
            return self
        return Questions(self._model.expanded(_MAX_EXPANDED), self._request)

    def _lumping(self, key: str) -> list[Finding]:
        """The merging that keeps the availability or, without failed states, every probability."""
        graph, joint = self._graph, self._joint
        routes = (
            [joint._route("availability")]
            if graph.failed
            else joint._subject.each_state(graph, "P", "at")
        )
        study = routes[0].study
        assert study
        theorems = study.carried(routes[0].term)[1]  # the kernel has checked each lumping itself
        found = (
            self._values.accepted(key, theorems[0], theorems[0].statement)
            if theorems
            else Finding(key=key)
        )
        blocks = tuple(working.blocks(study, graph.states).values())
        return [replace(found, formula=number(len(blocks)), blocks=blocks)]

    @cached_property
    def _spectrum(self) -> Spectrum:
        graph = self._model.expanded(MAX_ORDER).structure
        assert isinstance(graph, Graph)
        return Spectrum(graph, self._subject.conditions)

    def _charpoly(self, key: str) -> list[Finding]:
        found = self._values.stated(key, self._spectrum.determinant, self._spectrum.polynomial())
        return [replace(found, symbol=self._spectrum.x)]

    def _roots(self, key: str) -> list[Finding]:
        theorem, roots = self._spectrum.roots()
        found = self._values.stated(key, self._spectrum.determinant, theorem)
        return [replace(found, symbol=self._spectrum.x, roots=tuple(roots))]

    def _leading(self, key: str) -> list[Finding]:
        if not (small := self._request.rare or leading_term.failure_symbols(self._model)):
            raise Declined(
                "no symbol stands only in failure rates; name the small ones with --rare"
            )
        found = []
        for measure in ("mttf", "steady_unavailability"):
            if measure == "mttf" or "steady_availability" in usual(self._model):
                found += self._leading_of(measure, tuple(small))
        if not found:
            raise Declined("no finite result depends on the rare failures")
        return found

    def _leading_of(self, measure: str, small: tuple[Term, ...]) -> list[Finding]:
        key = f"leading[{measure}]"
        self._explain = False
        [whole] = self._mttf(measure) if measure == "mttf" else self._measure(measure)
        if whole.verdict != "proved":
            return [replace(whole, key=key)]
        if not whole.formula or whole.formula.free.isdisjoint(small):
            return []
        if whole.formula.size > _MAX_LEADING:
            raise TooLarge(f"the formula for {measure} has {whole.formula.size:,} symbols")
        term, claim, theorem = leading_term.leading(whole.formula, small, self._subject.conditions)
        if not theorem:
            return [undecided(key, "the limit behind the leading term was not proved")]
        found = self._values.accepted(key, theorem, claim)
        needs = tuple(dict.fromkeys((*whole.conditions, *found.conditions)))
        return [
            replace(
                whole,
                key=key,
                verdict=found.verdict,
                reason=found.reason,
                formula=term,
                conditions=needs,
                rare=small,
            )
        ]
