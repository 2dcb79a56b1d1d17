"""The default questions for a model, and advice on how to make an answer smaller."""

from math import comb

from derive.kernel.terms import by_name
from derive.models.components import Components
from derive.models.graph import Graph
from derive.models.model import Model
from derive.names import READINGS
from derive.verdicts.answering import offered

_FEW_STATES = 8  # up to this many states, the default results include each state's probability
_FEW_SUBSYSTEMS = 1_000  # above this, the default results are only one_link and cascade


def usual(model: Model) -> list[str]:
    """The questions to answer if the user has asked none."""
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
    found = first + ["transient", "steady"] * (
        isinstance(graph, Graph) and len(graph.states) <= _FEW_STATES
    )
    found += [
        "availability",
        "steady_availability",
        "failure_frequency",
        "mean_up_time",
        "mean_down_time",
    ] * model.is_repaired
    return [*found, "reliability", "mttf", *["leading"] * bool(model.symbols)]


def advice(model: Model, timed: bool) -> str:
    """Suggest which symbols to set, so that the answer has at most a few thousand terms.

    Symbols that differ only in their index, such as mu_1 and mu_2, are kept together if possible.
    """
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
