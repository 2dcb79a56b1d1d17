"""A summary of a model before it is solved: its size, and the questions that apply to it."""

from collections.abc import Iterator

from derive.kernel.terms import by_name
from derive.models.components import Components
from derive.models.distributions import CLOSED_LAWS
from derive.models.graph import Graph
from derive.models.inputs import Request
from derive.models.model import Model
from derive.names import subscripts
from derive.render.solve_results import Outline
from derive.solver.advice import advice, usual
from derive.verdicts.answering import offered

_FEW_NAMED = 12  # up to this many states, a legend explains their subscripts


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def _summary(model: Model) -> str:
    graph = model.structure
    if isinstance(graph, Components):
        return _counted(len(graph.members), "independent component")
    if not isinstance(graph, Graph):
        return f"{_counted(len(graph.names), 'subsystem')}; {_counted(len(graph.links), 'link')}"
    summary = f"{len(graph.states):,} states; initial state: {graph.states[graph.start]}"
    failed = [graph.states[i] for i in sorted(graph.failed)]
    named = (
        ", ".join(failed)
        if len(failed) < 6 and len("".join(failed)) < 80
        else f"{len(failed):,} of them"
    )
    return summary + f"; failed state{'s' * (len(failed) > 1)}: {named}" * bool(failed)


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
        tuple(sentence.format(*parts) for sentence, *parts in model.reading),
        model.time_unit,
    )
