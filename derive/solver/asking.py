"""What the questions to every kind of model share: from a method's findings to a section."""

from collections.abc import Callable

from derive.kernel.errors import Refusal, TooLarge
from derive.models.inputs import Request
from derive.models.model import Model
from derive.solver.advice import advice
from derive.verdicts.findings import IN_TIME, Declined, Finding, Section, WorkingStep, undecided


class Asking:
    """A question is answered by the method of its name, or else by `_measure`."""

    def __init__(self, model: Model, request: Request) -> None:
        self._model, self._request, self._steps = model, request, list[WorkingStep]()
        self._explain, self._asked = False, True

    def _measure(self, key: str) -> list[Finding]:
        raise NotImplementedError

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
