"""Deriving a paper: the same workers check its proof file and derive it from its model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from derive.errors import InputError
from derive.files import packaged, write_all
from derive.language.source import Source
from derive.papers.contents import MAX_N, PAPERS, Stage
from derive.render.claim_results import Report, Result, tallied
from derive.render.documents.style import Style
from derive.workers.checking import CheckedFile, Task
from derive.workers.clock import Clock, Progress
from derive.workers.process import Stopped, Worker

if TYPE_CHECKING:
    from derive.papers.zhurbin.cross_check import CrossCheck

_LARGE = 30  # from this n on, it pays for a second worker to import SymPy and take some stages
_PER_STAGE = 600.0  # seconds, if the run has no time limit


@dataclass(frozen=True)
class Row:
    """A line of the table of verdicts."""

    equations: str
    title: str
    general: str
    instance: str


@dataclass(frozen=True)
class Outcome:
    paper: str
    report: Report
    table: list[Row]
    cross_check: "CrossCheck | None"


def derive_papers(
    name: str, n: int, out: Path | None, style: Style, clock: Clock, progress: Progress
) -> list[Outcome]:
    """One paper, or `all`. Only Zhurbin's has a size n."""
    if name not in (*PAPERS, "all"):
        raise InputError(f"there is no paper named {name}; choose from {', '.join(PAPERS)} and all")
    if type(n) is not int or not 1 <= n <= MAX_N:
        raise InputError(f"n must be a whole number from 1 to {MAX_N}, not {n}")
    if out:
        style.require_ready(out)
    chosen = [paper for paper in PAPERS if name in (paper, "all")]
    return [_derived(paper, n, out, style, clock, progress) for paper in chosen]


def merged(outcomes: Sequence[Outcome]) -> Report:
    reports = [outcome.report for outcome in outcomes]
    return Report(
        claims=tuple(claim for report in reports for claim in report.claims),
        files=tuple(file for report in reports for file in report.files),
        _faults=tuple(outcome.paper for outcome in outcomes if not outcome.report.ok),
    )


def _derived(
    name: str, n: int, out: Path | None, style: Style, clock: Clock, progress: Progress
) -> Outcome:
    """Derive one paper. Its documents are written only if every verdict is as expected."""
    outline, sized = PAPERS[name], name == "zhurbin"
    text = Source.load(str(packaged("proofs") / f"{name}.proof")).text
    source = Source(f"proofs/{name}.proof", text)
    work = _Derivation(style if out else None, clock, progress)
    with CheckedFile(source, job=("derive.papers.job.PaperJob", name, source, n)) as proofs:
        general = proofs.results(clock, progress, *work.tasks(name, n))
        proved = {result.name: result for result in general}
        stages, cross_check = work.stages, work.cross_check
        table = [
            Row(
                s.equations,
                s.title,
                *(tallied(x, False) for x in ([proved[c] for c in s.general], stages[s.key])),
            )
            for s in outline
        ]
        claims = (*proved.values(), *(result for stage in outline for result in stages[stage.key]))
        agrees = not sized or (cross_check and cross_check.agrees)
        report = Report(claims=claims, _faults=() if agrees else ("the cross-check",))
        if out and report.ok:
            progress("writing")
            try:
                article, formulas = proofs.first_worker.call(
                    _PER_STAGE, "documents", proofs.verdicts, table, style
                )
            except Stopped as stopped:
                raise InputError(f"the article could not be written: {stopped}") from None
            files = style.files(out, name, article)
            files |= {} if style.is_html else {out / f"{name}-formulas.tex": formulas.encode()}
            write_all(files)
            report = replace(report, files=tuple(map(str, files)))
    return Outcome(name, report, table, cross_check)


class _Derivation:
    """The tasks that derive a paper from its model, and what they have found."""

    def __init__(self, style: Style | None, clock: Clock, progress: Progress) -> None:
        """`style` is that of the documents, if any are to be written."""
        self._style, self._clock, self._progress = style, clock, progress
        self.stages: dict[str, list[Result]] = {}
        self.cross_check: CrossCheck | None = None

    def tasks(self, paper: str, n: int) -> tuple[list[Task], list[Task]]:
        """Those for the worker that will write the documents, and those for any worker."""
        keys = [stage.key for stage in PAPERS[paper]]
        if paper != "zhurbin":  # the stages and the documents all use the same solved models
            shared = []
        elif n < _LARGE:
            shared = ["solved"]
        else:  # the writer has to derive the polynomials and the solution anyway
            shared = ["reduction", "totals", "initial", "levels", "system", "jumps"]
        tasks = {stage.key: partial(self._stage, stage) for stage in PAPERS[paper]}
        own = [tasks[key] for key in keys if key not in shared]
        return [*own, self._finish], [tasks[key] for key in shared]

    def _stage(self, stage: Stage, worker: Worker) -> None:
        self._progress(stage.title)
        try:
            self.stages[stage.key] = worker.call(self._clock.left(_PER_STAGE), "stage", stage.key)
        except Stopped as stopped:
            lost = Result(
                name=stage.key, file=None, line=None, verdict="undecided", expected="proved"
            )
            self.stages[stage.key] = [replace(lost, message=f"{stage.key}: undecided: {stopped}")]

    def _finish(self, worker: Worker) -> None:
        """The cross-check, and all that the documents need before the verdicts are known."""
        self._progress("the numeric cross-check")
        with suppress(Stopped):
            self.cross_check = worker.call(self._clock.left(_PER_STAGE), "cross_check")
            if self._style:
                worker.call(self._clock.left(_PER_STAGE), "prepare", self._style)
