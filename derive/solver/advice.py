"""What can be said of a model before any question is put: its size, and what suits it."""

from collections.abc import Iterator
from math import comb

from derive.kernel.terms import by_name
from derive.models.inputs import Request
from derive.models.model import CLOSED_LAWS, Components, Graph, Model
from derive.names import OF_CHAINS, OF_NETWORKS, subscripts
from derive.verdicts.findings import IN_TIME, READINGS, Outline

_FEW_STATES = 8  # of a model with failed states, whose usual results include every state's
_FEW_SUBSYSTEMS = 1_000  # past which the usual results are the two readings alone
_FEW_NAMED = 12  # states, whose numbers in formulas are worth a legend
_MARKOV_ONLY = (*IN_TIME, "equations", "lumping", "charpoly", "roots", "leading")


def offered(model: Model) -> tuple[str, tuple[str, ...]]:
    """The kind of a model, and the questions that can be put to one of that kind."""
    graph = model.structure
    if not isinstance(graph, Graph | Components):
        return "a network", OF_NETWORKS
    if isinstance(graph, Graph) and not graph.memoryless:
        return "a model with timers", tuple(q for q in OF_CHAINS if q not in _MARKOV_ONLY)
    return "a Markov chain", OF_CHAINS


def usual(model: Model) -> list[str]:
    """The questions that suit a model, for a user who has asked none."""
    return [question for question in _wanted(model) if question in offered(model)[1]]


def _wanted(model: Model) -> list[str]:
    graph = model.structure
    if not isinstance(graph, Graph | Components):
        if len(graph.names) > _FEW_SUBSYSTEMS:
            return ["one_link", "cascade"]
        return ["intensity", *READINGS, "influence", *["density"] * bool(graph.phases)]
    if model.reward:
        return [
            "steady_reward",
            "reward",
            "accumulated_reward",
            *["failure_reward"] * model.can_fail,
        ]
    first = ["regeneration"] * (bool(model.timers) and len(model.states) <= 2 * _FEW_STATES)
    if not model.can_fail:
        return [*first, "transient", "steady"]
    if isinstance(graph, Graph):
        leaving = (move for move in reversed(graph.moves) if move[0] in graph.failed)
        repaired = any(move[1] not in graph.failed for move in leaving)
    else:
        repaired = any(j == g.start for _, g in model.graphs for _, j, _ in g.arrows)
    found = first + ["transient", "steady"] * (
        isinstance(graph, Graph) and len(graph.states) <= _FEW_STATES
    )
    found += [
        "availability",
        "steady_availability",
        "failure_frequency",
        "mean_up_time",
        "mean_down_time",
    ] * repaired
    return [*found, "reliability", "mttf", *["leading"] * bool(model.symbols)]


def advice(model: Model, timed: bool) -> str:
    """Numbers for enough symbols to leave a few thousand terms. A name's indices go together."""
    symbols = sorted(by_name(model.symbols), key=lambda v: not v.name.startswith("l"))
    if unknown := [timer.name for timer in model.timers if timer.law == "any"]:
        names = ", ".join([*unknown, *(symbol.name for symbol in symbols[:12])])
        return f"; give distributions and numbers to some of {names} with --set"
    if not symbols:
        return "; ask for values with --at" if timed else ""
    graph = model.structure
    size = 2 ** min(len(graph.members), 20) if isinstance(graph, Components) else len(model.states)
    stems = [v.name.partition("_")[0] for v in symbols[:9]]
    counts = [k for k in range(len(stems)) if comb(size + k, k) <= 5_000 or not k]
    kept = max([k for k in counts[1:] if stems[k - 1] != stems[k]] or counts[:-1] or counts)
    given = [v.name for v in symbols[0 if timed else kept :]]
    listed = ", ".join(given[:12]) + (f" and {len(given) - 12} more" if given[12:] else "")
    return f"; give numbers to {listed} with --set" + ", and a time with --at" * timed


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def _summary(model: Model) -> str:
    graph = model.structure
    if isinstance(graph, Components):
        return _counted(len(graph.members), "independent component")
    if not isinstance(graph, Graph):
        return f"{_counted(len(graph.names), 'subsystem')}; {_counted(len(graph.links), 'link')}"
    summary = f"{len(graph.states):,} states; start {graph.states[graph.start]}"
    failed = [graph.states[i] for i in sorted(graph.failed)]
    named = (
        ", ".join(failed)
        if len(failed) < 6 and len("".join(failed)) < 80
        else f"{len(failed):,} of them"
    )
    return summary + f"; failed {named}" * bool(failed)


def _legend(model: Model) -> Iterator[tuple[str, str]]:
    for timer in model.timers:
        transform, mean = timer.names
        if timer.law not in CLOSED_LAWS:
            yield f"{transform}(", f"{transform}(s) is the mean of exp(-s*{timer.name})"
            yield from [(mean, f"{mean} is the mean of {timer.name}")] * timer.names_its_mean
    if len(states := model.states) <= _FEW_NAMED and subscripts(states) != states:
        pairs = zip(subscripts(states), states, strict=True)
        numbered = ", ".join(f"{number} is {state}" for number, state in pairs)
        yield from [("diff(P_", f"in subscripts, {numbered}")] * (len(model.graphs) < 2)


def outline(model: Model, request: Request) -> Outline:
    kind, questions = offered(model)
    return Outline(
        tuple(model.states),
        _summary(model),
        tuple(var.name for var in by_name(model.symbols)),
        model.warnings,
        model.can_fail,
        tuple(usual(model)),
        questions,
        kind,
        {timed: advice(model, timed) for timed in (False, True)},
        request.times,
        model.reward is not None,
        tuple(_legend(model)),
    )
