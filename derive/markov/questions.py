"""The questions that can be put to a model, each answered by findings and the steps to them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from math import comb

from derive.kernel.chains.chain import Kind, T, persists, quantity, unused
from derive.kernel.chains.system import Event
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.rational import MAX_ORDER
from derive.kernel.terms import Term, by_name, diff, make, number, variable
from derive.markov import rare, steps
from derive.markov.findings import (
    IN_TIME,
    Declined,
    Finding,
    Group,
    Outline,
    Request,
    Section,
    Step,
    undecided,
)
from derive.markov.model import Graph, Model
from derive.markov.spectra import Spectrum
from derive.markov.subjects import Route, Subject, subscripts
from derive.markov.values import Values
from derive.prover.scope import tried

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
_FEW_STATES = 8  # of a model with failed states, whose usual results include every state's
_USUAL_IN_TIME = 24  # states, after merging
_MAX_EQUATIONS = 2_000
_MAX_EXPANDED = 5_000  # states of a joint chain whose lumping is asked for
_MAX_LEADING = 15_000  # symbols of a formula whose leading term is sought


def usual(model: Model) -> list[str]:
    """The questions that suit a model, for a user who has asked none."""
    if not model.can_fail:
        return ["transient", "steady"]
    graph = model.structure
    if isinstance(graph, Graph):
        repaired = any(i in graph.failed and j not in graph.failed for i, j, _ in graph.arrows)
    else:
        repaired = any(j == g.start for _, g in model.graphs for _, j, _ in g.arrows)
    found = ["transient", "steady"] * (
        isinstance(graph, Graph) and len(graph.states) <= _FEW_STATES
    )
    found += ["availability", "steady_availability", "failure_frequency", *_MEAN_TIMES] * repaired
    return [*found, "reliability", "mttf", *["leading"] * bool(model.symbols)]


def advice(model: Model, timed: bool) -> str:
    """Numbers for enough symbols to leave a few thousand terms. A name's indices go together."""
    symbols = sorted(by_name(model.symbols), key=lambda v: not v.name.startswith("l"))
    if not symbols:
        return "; ask for values with --at" if timed else ""
    graph = model.structure
    size = len(graph.states) if isinstance(graph, Graph) else 2 ** min(len(graph.members), 20)
    stems = [v.name.partition("_")[0] for v in symbols[:9]]
    counts = [k for k in range(len(stems)) if comb(size + k, k) <= 5_000 or not k]
    kept = max([k for k in counts[1:] if stems[k - 1] != stems[k]] or counts[:-1] or counts)
    given = [v.name for v in symbols[0 if timed else kept :]]
    listed = ", ".join(given[:12]) + (f" and {len(given) - 12} more" if given[12:] else "")
    return f"; give numbers to {listed} with --set" + ", and a time with --at" * timed


def outline(model: Model, request: Request) -> Outline:
    graph = model.structure
    if isinstance(graph, Graph):
        summary = f"{len(graph.states):,} states; start {graph.states[graph.start]}"
        failed = [graph.states[i] for i in sorted(graph.failed)]
        named = ", ".join(failed) if len(failed) < 6 else f"{len(failed):,} of them"
        summary += f"; failed {named}" * bool(failed)
    else:
        summary = f"{len(graph.members):,} independent component" + "s" * (len(graph.members) > 1)
    return Outline(
        tuple(model.states),
        summary,
        tuple(var.name for var in by_name(model.symbols)),
        model.warnings,
        model.can_fail,
        tuple(usual(model)),
        {timed: advice(model, timed) for timed in (False, True)},
        request.times,
    )


class Questions:
    def __init__(self, model: Model, request: Request) -> None:
        self._model, self._request, self._subject = model, request, Subject(model)
        self._values = Values(self._subject.conditions, request)
        self._explainer, self._steps = steps.Explainer(), list[Step]()
        self._explain, self._asked = False, True

    def answer(self, question: str, asked: bool = True) -> Section:
        """A question that the user has not `asked` gets less effort."""
        self._steps, self._asked = [], asked
        self._explain = self._request.explain
        method: Callable[[str], list[Finding]] = getattr(self, f"_{question}", self._measure)
        try:
            return Section(question, tuple(method(question)), tuple(self._steps))
        except Declined as declined:
            reason = str(declined)
        except TooLarge as limit:
            reason = f"the answer is too large to be of use: {limit}"
            reason += advice(self._model, question in IN_TIME)
        except Refusal as refusal:
            reason = f"the kernel did not accept the solver's answer: {refusal}"
            return Section(question, (undecided(question, reason),))
        return Section(question, (undecided(question, reason),), declined=True)

    def _found(self, routes: Mapping[str, Route]) -> list[Finding]:
        route, valued = next(iter(routes.values())), self._request.times and not self._model.symbols
        in_time = route.study and route.term.label.kind == "at" and not (self._asked or valued)
        if in_time and route.study and len(route.study.chain.rows) > _USUAL_IN_TIME:
            raise Declined(
                "its formula may be long; ask for it with --find, or for values with --at"
            )
        return self._explained(list(routes.values()), self._values.of(routes))

    def _explained(self, routes: list[Route], found: list[Finding]) -> list[Finding]:
        if self._explain and found[0].verdict == "proved":
            self._steps += self._explainer.steps(routes, found)
        return found

    def _route(self, key: str) -> Route:
        name, kind, event = MEASURES[key]
        return self._subject.route(unused(self._model.symbols, name).name, kind, event)

    def _measure(self, key: str) -> list[Finding]:
        if key in _MEAN_TIMES:
            name, share = _MEAN_TIMES[key]
            top, bottom = self._route(share), self._route("failure_frequency")
            found, parts = self._values.quotient(key, variable(name), top, bottom)
            self._steps += [Step(key, (top.term / bottom.term,)), *steps.short("known", parts)]
            return [found]
        return self._found({key: self._route(key)})

    def _mttf(self, key: str) -> list[Finding]:
        route = self._route(key)
        assert route.study
        entry = route.study.entry
        own = (entry.statement.args[1] if entry else route.term).label
        lasting = quantity("R", own.chain, "limit", own.weights)
        if not (theorem := tried(persists, lasting)):
            return self._found({key: route})
        found = self._values.accepted(key, theorem, make(">", lasting, 0))
        cited = sorted({*found.rests_on, *(entry.rests_on if entry else ())})
        return self._explained(
            [route], [replace(found, symbol=route.term, infinite=True, rests_on=tuple(cited))]
        )

    def _each_state(self, key: str, kind: Kind) -> Iterator[Finding]:
        done: dict[Graph, list[Finding]] = {}
        for prefix, graph in self._model.graphs:
            keys = [f"{key}[{prefix}{state}]" for state in graph.states]
            if graph not in done:
                self._steps += [Step("component", groups=(Group(prefix[:-1], ()),))] * bool(prefix)
                routes = self._subject.each_state(graph, steps.STEMS[kind], kind)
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
            named = steps.unknowns(of, "at", dict(enumerate(subscripts(graph.states))))
            for state in of.rows:
                key, theorem = (
                    f"equation[{prefix}{graph.states[state]}]",
                    steps.equation(of, state, named),
                )
                found.append(self._values.stated(key, diff(named[state], T), theorem))
        return found

    @cached_property
    def _joint(self) -> "Questions":
        """For the questions that are about the whole chain."""
        if isinstance(self._model.structure, Graph):
            return self
        return Questions(self._model.expanded(_MAX_EXPANDED), self._request)

    def _lumping(self, key: str) -> list[Finding]:
        """The merging that keeps the availability or, without failed states, every probability."""
        joint = self._joint
        graph = joint._model.structure
        assert isinstance(graph, Graph)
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
        blocks = tuple(steps.blocks(study, graph.states).values())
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
        if not (small := self._request.rare or rare.failure_symbols(self._model)):
            raise Declined("name the symbols of the failure rates with --rare")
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
        term, claim, theorem = rare.leading(whole.formula, small, self._subject.conditions)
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
