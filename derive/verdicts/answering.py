"""What the questions about every kind of model share: from a question's name to its section."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from derive.kernel.errors import Refusal, TooLarge
from derive.models.components import Components
from derive.models.graph import Graph
from derive.models.model import Model
from derive.names import IN_TIME, OF_CHAINS, OF_NETWORKS
from derive.verdicts.findings import Declined, Finding, NoAnswer, Section, WorkingStep, unanswered
from derive.verdicts.solver_interface import Solver

_MARKOV_ONLY = (*IN_TIME, "equations", "lumping", "charpoly", "roots", "leading")


def offered(model: Model) -> tuple[str, tuple[str, ...]]:
    """The kind of a model, and the questions that can be asked about one of that kind."""
    graph = model.structure
    if not isinstance(graph, Graph | Components):
        return "a network", OF_NETWORKS
    if isinstance(graph, Graph) and not graph.memoryless:
        return "a model with timers", tuple(q for q in OF_CHAINS if q not in _MARKOV_ONLY)
    return "a Markov chain", OF_CHAINS


class Answering(ABC):
    def __init__(self, model: Model, solver: Solver) -> None:
        self.model, self._advice = model, solver.advice

    @abstractmethod
    def _found(self, question: str, asked: bool) -> tuple[list[Finding], Sequence[WorkingStep]]: ...

    def answer(self, question: str, asked: bool = True) -> Section:
        """The solver makes less effort for a question that the user has not `asked`."""
        kind, questions = offered(self.model)
        try:
            if question not in questions:
                raise Declined(f"it is not available for {kind}")
            findings, steps = self._found(question, asked)
        except Declined as declined:
            return Section(question, (unanswered(question, str(declined)),), declined=True)
        except NoAnswer as failure:
            return Section(question, (unanswered(question, str(failure)),))
        except TooLarge as limit:
            reason = f"the answer is too large to be of use: {limit}{self._advice(question)}"
            return Section(question, (unanswered(question, reason),), declined=True)
        except Refusal as refusal:
            reason = f"the kernel did not accept the solver's answer: {refusal}"
            return Section(question, (unanswered(question, reason),))
        return Section(question, tuple(findings), tuple(steps) if findings[0].answered else ())
