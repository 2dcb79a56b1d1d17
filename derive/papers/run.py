"""Deriving a paper: its proof file is checked in parallel with the derivation from its model."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from derive.errors import InputError
from derive.files import packaged, write_all
from derive.language.source import Source
from derive.papers.contents import MAX_N, PAPERS, Stage
from derive.render.claim_results import Report, Result, tallied
from derive.render.documents.style import Style
from derive.workers.checking import CheckedFile
from derive.workers.clock import READING, Clock, Progress
from derive.workers.process import Stopped, Worker

if TYPE_CHECKING:
    from derive.papers.zhurbin.cross_check import CrossCheck

_LARGE = 30  # from this n on, the polynomials are half the work and get a worker of their own
_POLYNOMIAL_STAGES = ("charpoly", "coefficients", "roots")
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
    large = sized and n >= _LARGE
    text = Source.load(str(packaged("proofs") / f"{name}.proof")).text
    source = Source(f"proofs/{name}.proof", text)
    with (
        ThreadPoolExecutor(2) as threads,  # outermost, so that the workers are stopped first
        CheckedFile(source, parallel=not large) as proofs,
        Worker("derive.papers.job.PaperJob", name, source, n) as job,
        Worker("derive.papers.job.PaperJob", name, source, n) as second,
    ):
        general = threads.submit(proofs.results, clock)
        apart = [stage for stage in outline if stage.key in _POLYNOMIAL_STAGES and large]
        polynomials = threads.submit(_stages, second, apart, clock, lambda _: None)
        stages = _stages(job, [stage for stage in outline if stage not in apart], clock, progress)
        progress("the numeric cross-check")
        cross_check = _cross_check(job, clock, style)
        progress("the characteristic polynomials" if apart else "the proof file")
        stages |= polynomials.result()
        proved = {result.name: result for result in general.result()}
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
                article, formulas = job.call(READING, "documents", proofs.verdicts, table, style)
            except Stopped as stopped:
                raise InputError(f"the article could not be written: {stopped}") from None
            files = style.files(out, name, article)
            files |= {} if style.is_html else {out / f"{name}-formulas.tex": formulas.encode()}
            write_all(files)
            report = replace(report, files=tuple(map(str, files)))
    return Outcome(name, report, table, cross_check)


def _stages(
    job: Worker, stages: Sequence[Stage], clock: Clock, progress: Progress
) -> dict[str, list[Result]]:
    found: dict[str, list[Result]] = {}
    for stage in stages:
        progress(stage.title)
        try:
            found[stage.key] = job.call(clock.left(_PER_STAGE), "stage", stage.key)
        except Stopped as stopped:
            lost = Result(
                name=stage.key, file=None, line=None, verdict="undecided", expected="proved"
            )
            found[stage.key] = [replace(lost, message=f"{stage.key}: undecided: {stopped}")]
    return found


def _cross_check(job: Worker, clock: Clock, style: Style) -> "CrossCheck | None":
    try:
        found: CrossCheck | None = job.call(clock.left(_PER_STAGE), "cross_check")
        job.call(READING, "prepare", style)
    except Stopped:
        return None
    return found
