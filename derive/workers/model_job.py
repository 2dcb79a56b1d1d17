"""What runs inside a worker for `solve`: reading one model, and answering questions about it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.models.inputs import ModelInput
from derive.models.requirement import read_requirement
from derive.render.documents.style import Style
from derive.render.overview import outline
from derive.render.solve_results import Outline
from derive.render.web.slider_symbols import tunable
from derive.solver.entry_points import load_problem, questions
from derive.verdicts.answering import offered
from derive.verdicts.findings import Finding, Section
from derive.verdicts.smallest_size import smallest


class ModelJob:
    """Every call passes the model, so that a new process can replace one that was killed."""

    def __init__(self) -> None:
        self._run: object = None

    def _load(self, run: int, given: ModelInput, extra: Mapping[str, int]) -> None:
        if self._run != (run, extra):
            self._run = None
            self._model, self._request = load_problem(given, extra)
            self._questions, self._run = questions(self._model, self._request), (run, extra)

    def outline(self, run: int, given: ModelInput, extra: Mapping[str, int]) -> Outline:
        self._load(run, given, extra)
        return outline(self._model, self._request)

    def answer(
        self, run: int, given: ModelInput, extra: Mapping[str, int], question: str, asked: bool
    ) -> Section:
        self._load(run, given, extra)
        return self._questions.answer(question, asked)

    def smallest(self, given: ModelInput) -> tuple[Section, dict[str, int]]:
        """The result of `--smallest`, and the size found or else the last valid size tried."""
        wanted, faults, sizes = read_requirement(given), list[InputError](), list[int]()

        def measure(size: int) -> Finding | None:
            try:
                model, request = load_problem(given, {wanted.name: size})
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
            if wanted.in_hours and model.time_unit != "hour":
                raise InputError("--require has a unit, so the rates need units too")
            if wanted.key not in offered(model)[1]:
                raise InputError(
                    f"--require: {wanted.key} is not available for {offered(model)[0]}"
                )
            request = replace(request, explain=False)
            return questions(model, request).answer(wanted.key).findings[0]

        section = smallest(wanted, measure)
        if not sizes:
            raise faults[0]
        return section, {wanted.name: sizes[-1]}

    def export(
        self,
        run: int,
        given: ModelInput,
        extra: Mapping[str, int],
        sections: Sequence[Section],
        kind: str,
    ) -> str:
        from derive.render.exports import exported

        self._load(run, given, extra)
        return exported(kind, self._model, sections)

    def document(
        self,
        run: int,
        given: ModelInput,
        extra: Mapping[str, int],
        sections: Sequence[Section],
        omitted: Mapping[str, str],
        style: Style,
    ) -> str:
        from derive.render.documents.templates import render
        from derive.render.documents.worked_solution import WorkedSolution
        from derive.solver.curves import curves

        self._load(run, given, extra)
        model, chosen = (
            tunable(given, extra, self._model) if style.format == "html" else (self._model, {})
        )
        drawn = curves(model, chosen)
        worked = WorkedSolution(self._model, self._request, sections, omitted, drawn)
        return render("solution/solution.tex.j2", style, worked.symbols, w=worked)
