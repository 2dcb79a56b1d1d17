"""Solving a model question by question, within the time allowed."""

import atexit
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import count
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.files import packaged, require_writable, write_all
from derive.language.source import Source, file_content
from derive.models.inputs import MAX_DIGITS, ModelInput, Workbook
from derive.names import EXPORTS, IN_TIME, NEED_FAILED, READINGS, REWARDS
from derive.render.documents.style import Style, foreign, is_ours
from derive.render.formulas.text import text
from derive.render.solve_listing import LONG
from derive.render.solve_results import Outline, Solved, as_table
from derive.verdicts.findings import Section, unanswered
from derive.workers.clock import READING, Clock, Progress
from derive.workers.process import OutOfTime, Stopped, Worker
from derive.workers.wanted import narrowed, questions_in

PER_QUESTION = 30.0  # seconds, if the run has no time limit
_runs = count()
_idle: list[tuple[int, Worker]] = []  # each with the id of the process that started it


def gallery() -> dict[str, Path]:
    return {path.stem: path for path in sorted(packaged("models/gallery").glob("*.model"))}


def source_of(name: str) -> Source | Workbook:
    """Load the file of that name or, if there is none, the gallery model."""
    models, key = gallery(), name.lower().replace("_", "-")
    if not os.path.isfile(name) and key in models:
        return Source(key, Source.load(str(models[key])).text)
    if not os.path.lexists(name) and re.fullmatch(r"\w[\w-]*", name):
        close = get_close_matches(key, models, 1)
        advice = f"did you mean {close[0]}?" if close else "`derive solve --list` shows the gallery"
        raise InputError(f"there is no such file, and no such model in the gallery; {advice}", name)
    name, data = file_content(name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls workbook, or has a password; save it as .xlsx, without one"
        raise InputError(cause, name)
    return Workbook(name, data) if data.startswith(b"PK\x03\x04") else Source.decoded(name, data)


@contextmanager
def _worker() -> Iterator[Worker]:
    """Lend a worker. It is kept between calls, so that its slow imports happen only once."""
    owner, worker = None, None
    with suppress(IndexError):
        owner, worker = _idle.pop()
    if owner != os.getpid() or not worker:
        worker = Worker("derive.workers.model_job.ModelJob")
    try:
        yield worker
    except InputError:
        _idle.append((os.getpid(), worker))
        raise
    except BaseException:
        worker.close()
        raise
    _idle.append((os.getpid(), worker))


@atexit.register
def _close_idle_workers() -> None:
    for owner, worker in _idle:
        if owner == os.getpid():
            worker.close()


def _check_options(given: ModelInput) -> None:
    if type(given.digits) is not int or not 1 <= given.digits <= MAX_DIGITS:
        raise InputError(f"--digits must be a whole number from 1 to {MAX_DIGITS:,}")
    if given.table is not None and given.times:
        raise InputError("--at and --table both give times; use only one of them")
    if (given.smallest is None) != (given.require is None):
        raise InputError(
            "--smallest and --require must be used together, "
            "as in --smallest n --require 'mttf >= 1e6'"
        )


def solve_model(
    given: ModelInput,
    find: Sequence[str],
    clock: Clock,
    progress: Progress = lambda _: None,
    out: Path | None = None,
    style: Style | None = None,
    export: Sequence[str] = (),
) -> Solved:
    """Answer the questions in `find`, and write any table, document and exports to `out`."""
    asked = questions_in(find)
    _check_options(given)
    folder, stem = out or Path(), Path(given.name).stem
    if out:
        require_writable(out)
    if style:
        style.require_ready(folder)
        style.require_ours(folder, stem, "solve")
    exports = _exports(export, folder, stem)
    alone = exports and {"prism", "dot"} >= set(exports) and not (asked or style or given.table)
    with _worker() as worker:
        run = _Run(worker, given, clock, progress)
        solved = run.solved(None if alone else find)
        files: dict[Path, bytes] = {}
        for kind, path in exports.items() if solved.outline.states else ():
            files[path] = run.written("export", solved.sections, kind).encode()
        if out and given.table:
            files[folder / f"{stem}-table.csv"] = as_table(solved).encode()
        if style and solved.outline.states:
            progress("writing")
            files |= style.files(
                folder, stem, run.written("document", solved.sections, solved.omitted, style)
            )
    write_all(files)
    return replace(solved, files=tuple(map(str, files)))


def _exports(export: Sequence[str], folder: Path, stem: str) -> dict[str, Path]:
    paths = {}
    for kind in (w.lower() for item in export for w in re.split(r"[,;\s]+", item) if w):
        if kind not in EXPORTS:
            raise InputError(
                f"--export: there is no format {kind}; choose from {', '.join(EXPORTS)}"
            )
        name = re.sub(r"\W", "_", stem) if kind == "python" else stem
        if (path := folder / (name + EXPORTS[kind])).exists() and not is_ours(path, "solve"):
            raise foreign(path)
        paths[kind] = path
    return paths


def displayed(
    given: ModelInput, find: Sequence[str] | None, timeout: float | None, style: Style
) -> str:
    """The HTML for a notebook: the worked solution, or only the model if `find` is None."""
    with _worker() as worker:
        run = _Run(worker, replace(given, explain=True), Clock(timeout), lambda _: None)
        solved = run.solved(find)
        return run.written("document", solved.sections, solved.omitted, style)


def outline_of(given: ModelInput) -> Outline:
    with _worker() as worker:
        return _Run(worker, given, Clock(None), lambda _: None).solved(None).outline


class _Run:
    def __init__(self, worker: Worker, given: ModelInput, clock: Clock, progress: Progress) -> None:
        self._worker, self._given, self._clock, self._progress = worker, given, clock, progress
        self._number, self._extra = next(_runs), dict[str, int]()

    def _call(self, seconds: float, method: str, *args: object) -> Any:
        return self._worker.call(seconds, method, self._number, self._given, self._extra, *args)

    def solved(self, find: Sequence[str] | None) -> Solved:
        """Answer the questions: the default ones for an empty list, and none for None."""
        sections, omitted, given = list[Section](), dict[str, str](), self._given
        asked = None if find is None else questions_in(find)
        try:
            if given.smallest is not None:
                self._progress("the smallest size")
                seconds = self._clock.share(not asked, 2 * PER_QUESTION)
                section, self._extra = self._worker.call(seconds, "smallest", given)
                sections.append(section)
            self._progress("reading the model")
            outline: Outline = self._call(max(self._clock.left(READING), 2.0), "outline")
        except Stopped as stopped:
            lost = ["smallest"] * (given.smallest is not None) + (asked or []) or ["model"]
            sections = [Section(key, (unanswered(key, str(stopped)),)) for key in lost]
            return Solved(
                given.name,
                Outline((), "not solved", (), (), False, (), (), "", {}, ()),
                tuple(sections),
                {},
            )
        wanted = asked is not None and (asked or not sections)
        questions = self._questions_to_ask(asked or [], outline, omitted) if wanted else []
        for question in questions:
            self._progress(question)
            section = self._answer(question, bool(asked), question == questions[-1], outline)
            if not asked and (reason := _reason_to_omit(section)):
                omitted[question] = reason
            else:
                sections.append(narrowed(section, find or ()))
        return Solved(given.name, outline, tuple(sections), omitted)

    def _questions_to_ask(
        self, asked: list[str], outline: Outline, omitted: dict[str, str]
    ) -> list[str]:
        name, table = self._given.name, self._given.table
        if "transient" in asked and READINGS[0] in outline.offered:
            each = (READINGS if question == "transient" else [question] for question in asked)
            asked = list(dict.fromkeys(question for group in each for question in group))
        for question in (q for q in asked if q not in outline.offered):
            if f"steady_{question}" not in outline.offered:
                there = ", ".join(outline.offered)
                raise InputError(
                    f"{question} is not available for {outline.kind}; choose from {there}", name
                )
            omitted[question] = f"time-dependent results are not available for {outline.kind}"
        asked = [question for question in asked if question not in omitted]
        for question in (q for q in asked if q in NEED_FAILED and not outline.can_fail):
            raise InputError(
                f"{question} needs failed states; name them with `failed` or --failed", name
            )
        for question in (q for q in asked if q in REWARDS and not outline.rewarded):
            raise InputError(f"{question} needs a reward; name one with --reward", name)
        if table and outline.symbols:
            raise InputError(
                f"--table needs numbers for {', '.join(outline.symbols[:12])}; give them with --set"
            )
        if table and set(IN_TIME).isdisjoint(outline.offered):
            raise InputError(
                f"--table: time-dependent results are not available for {outline.kind}", name
            )
        return asked or [q for q in outline.usual if q in IN_TIME or not table]

    def _answer(self, question: str, asked: bool, last: bool, outline: Outline) -> Section:
        try:
            section: Section = self._call(
                self._clock.share(last, PER_QUESTION), "answer", question, asked
            )
        except Stopped as stopped:
            reason = f"{stopped}{outline.advice[question in IN_TIME] if outline.symbols else ''}"
            reason += "; you can allow more time with --timeout" * isinstance(stopped, OutOfTime)
            return Section(question, (unanswered(question, reason),))
        return section

    def written(self, method: str, *args: object) -> str:
        try:
            return str(self._call(READING, method, *args))
        except Stopped as stopped:
            raise InputError(
                f"the document could not be written: {stopped}", self._given.name
            ) from None


def _reason_to_omit(section: Section) -> str | None:
    """Why to leave out a default result, which the user did not ask for. None to keep it."""
    if section.declined:
        return section.findings[0].reason
    formulas = [f.formula for f in section.findings if f.formula and not f.values]
    longest = max((len(text(formula)) for formula in formulas), default=0)
    if longest > (LONG if section.question in IN_TIME else 20 * LONG):
        return f"its formula has {longest:,} characters; ask for it with --find"
    return None
