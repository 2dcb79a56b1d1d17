"""Making an exercise: a sheet of variants, their key, and a model file for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from derive.errors import InputError
from derive.files import write_all
from derive.language.source import Source
from derive.models.graph import Graph
from derive.models.inputs import ModelInput, Request
from derive.names import NEED_FAILED, TASKS
from derive.render.documents.style import Style, foreign, is_ours
from derive.render.formulas.text import text
from derive.solver.entry_points import load_problem, questions
from derive.teaching.marking_job import remarks, small_chain
from derive.teaching.variants import MAX_STATES, MAX_VARIANTS, usual_tasks, variants
from derive.verdicts.findings import Section
from derive.workers.clock import Clock
from derive.workers.process import Worker
from derive.workers.wanted import questions_in

_SECONDS = 300.0  # if the run has no time limit
_STEMS = ("exercise", "exercise-key")


@dataclass(frozen=True)
class Exercise:
    tasks: tuple[str, ...]
    models: dict[str, str]  # the text of each variant's file, by its name
    answers: list[list[Section]]
    documents: tuple[str, ...] = ()  # the sheet and the key, if every answer is proved
    files: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # about the given model


def _model_file(graph: Graph, number: int) -> str:
    names = [re.sub(r"[\s,:;#]+|-(?=>)", "_", name) for name in graph.states]
    lines = [f"# Variant {number}", "# Written by derive exercise."]
    lines += [f"{names[i]} -> {names[j]} : {text(rate)}" for i, j, rate in graph.arrows]
    lines.append(f"start {names[graph.start]}")
    lines += [f"failed {', '.join(names[i] for i in sorted(graph.failed))}"] * bool(graph.failed)
    return "\n".join([*lines, ""])


class ExerciseJob:
    def make(
        self, given: ModelInput | None, count: int, seed: int, tasks: list[str], style: Style
    ) -> Exercise:
        from derive.render.documents.templates import render
        from derive.render.documents.worked_solution import WorkedSolution

        base = small_chain(given, MAX_STATES, "an exercise") if given else None
        for task in (task for task in tasks if task in NEED_FAILED and base and not base.can_fail):
            raise InputError(f"{task} needs failed states; name them with `failed` or --failed")
        if not tasks:  # include the time-dependent solution only if its roots can be rational
            first, *rest = usual_tasks(base)
            graphs, degree = variants(base, count, seed, tasks := [first, "transient", *rest])
            tasks = (
                tasks
                if degree == 1 and len(graphs[:1] and graphs[0].states) <= 4
                else [first, *rest]
            )
        graphs = variants(base, count, seed, tasks)[0]
        if len(graphs) < count:
            raise InputError(
                f"only {len(graphs)} variants with different answers were found; "
                "ask for fewer, or give the model more symbols"
            )
        width = max(len(str(count)), 2)
        models = {
            f"exercise-{k:0{width}}.model": _model_file(g, k) for k, g in enumerate(graphs, 1)
        }
        worked, answers = [], []
        for name, source in models.items():  # solve the same file that the student is given
            model = load_problem(ModelInput(model=Source(name, source)))[0]
            solver = questions(model, request := Request(digits=4, explain=True))
            answers.append([solver.answer(task) for task in tasks])
            worked.append(WorkedSolution(model, request, answers[-1], {}))
        exercise = Exercise(tuple(tasks), models, answers, warnings=remarks(base) if base else ())
        if not all(
            found.answered for own in answers for section in own for found in section.findings
        ):
            return exercise
        values = {"variants": worked, "tasks": tasks, "seed": seed, "subject": base and base.title}
        symbols = [symbol for each in worked for symbol in each.symbols]
        pair = (
            render("teaching/exercise.tex.j2", style, symbols, key=key, **values)
            for key in (False, True)
        )
        return replace(exercise, documents=tuple(pair))


def make_exercise(
    given: ModelInput | None,
    count: int,
    seed: int,
    find: Sequence[str],
    out: Path,
    style: Style,
    clock: Clock,
) -> Exercise:
    """Raises `Stopped` if time runs out."""
    if not 1 <= count <= MAX_VARIANTS:
        raise InputError(f"--variants must be a whole number from 1 to {MAX_VARIANTS}")
    tasks = questions_in(find)
    for task in (task for task in tasks if task not in TASKS):
        raise InputError(
            f"--find: {task} is not available in an exercise; choose from {', '.join(TASKS)}"
        )
    style.require_ready(out)
    for stem in _STEMS:
        style.require_ours(out, stem, "exercise")
    with Worker("derive.teaching.exercise.ExerciseJob") as worker:
        exercise: Exercise = worker.call(
            clock.left(_SECONDS), "make", given, count, seed, tasks, style
        )
    if not exercise.documents:
        return exercise
    files: dict[Path, bytes] = {}
    for stem, document in zip(_STEMS, exercise.documents, strict=True):
        files |= style.files(out, stem, document)
    for name, source in exercise.models.items():
        if (path := out / name).exists() and not is_ours(path, "exercise"):
            raise foreign(path)
        files[path] = source.encode()
    write_all(files)
    return replace(exercise, files=tuple(map(str, files)))
