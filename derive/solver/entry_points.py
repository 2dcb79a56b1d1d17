"""The model reader and the gate, each connected to the parts of the solver that it calls."""

from collections.abc import Iterable, Mapping

from derive.models.inputs import ModelInput, Request
from derive.models.model import Model
from derive.models.network import Network
from derive.models.reading import read_problem
from derive.solver.networks.solver import SubsystemSolver
from derive.solver.rate_analysis import RateAnalysis
from derive.solver.solver import ModelSolver
from derive.verdicts.answering import Answering
from derive.verdicts.networks.questions import NetworkQuestions
from derive.verdicts.questions import Questions


def load_problem(
    given: ModelInput, extra: Mapping[str, int] | None = None, freed: Iterable[str] = ()
) -> tuple[Model, Request]:
    """See `read_problem`."""
    return read_problem(given, RateAnalysis(), extra or {}, freed)


def questions(model: Model, request: Request, by_cycles: bool = False) -> Answering:
    if isinstance(model.structure, Network):
        return NetworkQuestions(model, request, SubsystemSolver(model))
    return Questions(model, request, ModelSolver, by_cycles)
