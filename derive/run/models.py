"""What runs inside a worker for `solve`: reading one model, and answering questions about it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.markov.asking import Asking
from derive.markov.findings import Finding, Outline, Request, Section
from derive.markov.model import Model, Network
from derive.markov.networks.questions import NetworkQuestions
from derive.markov.outline import offered, outline
from derive.markov.questions import Questions
from derive.markov.sizing import smallest
from derive.read.given import Given
from derive.read.problem import read_problem, read_requirement
from derive.read.tuning import tunable
from derive.report.style import Style


def questions(model: Model, request: Request) -> Asking:
    return (NetworkQuestions if isinstance(model.structure, Network) else Questions)(model, request)


class ModelJob:
    """Every call brings the model, so that a new process can take over from one that was ended."""

    def __init__(self) -> None:
        self._run: object = None

    def _load(self, run: int, given: Given, extra: Mapping[str, int]) -> None:
        if self._run != (run, extra):
            self._run = None
            self._model, self._request = read_problem(given, extra)
            self._questions, self._run = questions(self._model, self._request), (run, extra)

    def outline(self, run: int, given: Given, extra: Mapping[str, int]) -> Outline:
        self._load(run, given, extra)
        return outline(self._model, self._request)

    def answer(
        self, run: int, given: Given, extra: Mapping[str, int], question: str, asked: bool
    ) -> Section:
        self._load(run, given, extra)
        return self._questions.answer(question, asked)

    def smallest(self, given: Given) -> tuple[Section, dict[str, int]]:
        """With the size that was found or, failing that, the last that has a model."""
        wanted, faults, sizes = read_requirement(given), list[InputError](), list[int]()

        def measure(size: int) -> Finding | None:
            try:
                model, request = read_problem(given, {wanted.name: size})
            except InputError as error:
                if sizes:
                    raise
                faults.append(error)
                return None
            sizes.append(size)
            if not model.can_fail:
                raise InputError("--require needs failed states; name them with --failed")
            if names := ", ".join(sorted(symbol.name for symbol in model.symbols)):
                raise InputError(f"--smallest needs numbers for {names}; give them with --set")
            if wanted.key not in offered(model)[1]:
                raise InputError(f"--require: {wanted.key} is not found for {offered(model)[0]}")
            request = replace(request, explain=False)
            return Questions(model, request).answer(wanted.key).findings[0]

        section = smallest(wanted, measure)
        if not sizes:
            raise faults[0]
        return section, {wanted.name: sizes[-1]}

    def export(
        self,
        run: int,
        given: Given,
        extra: Mapping[str, int],
        sections: Sequence[Section],
        kind: str,
    ) -> str:
        from derive.report.exports import exported

        self._load(run, given, extra)
        return exported(kind, self._model, sections)

    def document(
        self,
        run: int,
        given: Given,
        extra: Mapping[str, int],
        sections: Sequence[Section],
        omitted: Mapping[str, str],
        style: Style,
    ) -> str:
        from derive.markov.curves import curves
        from derive.report.documents import render
        from derive.report.worked import Worked

        self._load(run, given, extra)
        model, chosen = (
            tunable(given, extra, self._model) if style.format == "html" else (self._model, {})
        )
        drawn = curves(model, chosen)
        return render(
            "solution.tex.j2", style, w=Worked(self._model, self._request, sections, omitted, drawn)
        )
