"""Checking a proof file claim by claim, within the time allowed."""

import os
import re
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from derive.errors import InputError
from derive.files import is_manuscript
from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.render.claim_results import Result
from derive.render.documents.style import Style
from derive.verdicts.verdict import Verdict, skipped, undecided
from derive.workers.clock import PER_CLAIM, READING, Clock, Progress
from derive.workers.process import Stopped, Worker

_PER_STEP = 4.0  # seconds for one step of a manuscript, if the run has no time limit
_LEAST_READING = 5.0
_CLAIMS_PER_WORKER = 12
_MAX_WORKERS = 4

Task = Callable[[Worker], None]


class CheckedFile:
    """A proof file or a manuscript, checked in a worker, or in several if it is long."""

    def __init__(
        self,
        source: Source,
        parallel: bool = True,
        *,
        extra: Source | None = None,
        about: ModelInput | None = None,
        lang: str = "en",
        job: tuple[Any, ...] = (),
    ) -> None:
        """Prepare the workers.

        `extra` is a proof file with more declarations, assumptions and definitions. `about` is a
        model to check against, and `lang` is the language in which common mistakes are reported.
        `job` is a subclass of `ProofJob` with its arguments, for workers that have other tasks too.
        """
        self.source, self._manuscript = source, is_manuscript(source.name)
        self._checked: dict[str, tuple[Result, Verdict]] = {}
        self._abandoned: dict[str, str] = {}
        self._uses: dict[str, tuple[str, ...]] = {}
        self.warnings: list[str] = []  # about how the input was read; `outline` finds them
        claims = len(re.findall(r"(?im)^[ \t]*claim\b", source.text))
        if job:
            claims += _CLAIMS_PER_WORKER  # the other tasks are worth one more worker
        elif self._manuscript:
            job = ("derive.manuscripts.job.ManuscriptJob", source, extra, about, lang)
            claims = source.text.count("=") // 4
        elif about:
            job = ("derive.teaching.marking_job.MarkingJob", source, extra, about, lang)
        else:
            job = ("derive.workers.proof_job.ProofJob", source, extra)
        most = min(_processors(), _MAX_WORKERS) if parallel and not about else 1
        self._workers = [
            Worker(*job) for _ in range(max(1, min(claims // _CLAIMS_PER_WORKER, most)))
        ]
        self._threads = ThreadPoolExecutor(len(self._workers))
        self._usual = _PER_STEP if self._manuscript and not about else PER_CLAIM

    @property
    def verdicts(self) -> dict[str, Verdict]:
        return {name: verdict for name, (_, verdict) in self._checked.items()}

    @property
    def first_worker(self) -> Worker:
        return self._workers[0]

    def __enter__(self) -> "CheckedFile":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()

    def outline(self, clock: Clock) -> list[Result]:
        """Read the claims without checking them. The time for this is added back to the clock."""
        start, seconds = time.monotonic(), max(clock.left(READING), _LEAST_READING)
        try:
            read, *_ = self._threads.map(lambda w: w.call(seconds, "outline"), self._workers)
            self.warnings = self.first_worker.call(seconds, "warnings")
        except Stopped as stopped:
            raise InputError(f"cannot be read: {stopped}", self.source.name) from None
        clock.extend(time.monotonic() - start)
        self._uses = {claim.name: using for claim, using in read}
        return [claim for claim, _ in read]

    def check(self, claim: Result, seconds: float, worker: Worker | None = None) -> Result:
        worker = worker or self.first_worker
        if claim.verdict == "skipped":
            self._checked[claim.name] = claim, skipped()
            return claim
        try:
            abandoned = dict(self._abandoned)
            result: Result
            result, verdict = worker.call(seconds, "check", claim.name, abandoned)
        except Stopped as stopped:
            self._abandoned[claim.name] = str(stopped)
            verdict = undecided(str(stopped))
            message = f"{claim.file}:{claim.line}: undecided: {stopped}"
            result = replace(claim, message=message, reason=str(stopped))
            with suppress(Stopped):  # read the file again now, not in the next claim's time
                worker.call(min(READING, 5 * seconds), "outline")
        self._checked[claim.name] = result, verdict
        return result

    def results(
        self,
        clock: Clock,
        progress: Progress = lambda _: None,
        reserved: Iterable[Task] = (),
        shared: Iterable[Task] = (),
    ) -> list[Result]:
        """Check every claim, and do some other tasks in the same workers.

        The first worker does the `reserved` tasks, then `shared` ones, and then checks claims. The
        others start with the claims and go on to the shared tasks, so that all finish together.
        """
        claims = {claim.name: claim for claim in self.outline(clock)}
        found: dict[str, Result] = {}

        def check_family(family: list[str], worker: Worker) -> None:
            for name in family:
                progress(f"{self.source.name}: {len(found)} of {len(claims)} claims")
                seconds = clock.share(not checks and name == family[-1], self._usual)
                found[name] = self.check(claims[name], seconds, worker)

        families = _families(self._uses) if self._workers[1:] else [list(claims)]
        checks: deque[Task] = deque(partial(check_family, family) for family in families)
        own, others = deque(reserved), deque(shared)

        def work(worker: Worker) -> None:
            for queue in (own, others, checks) if worker is self.first_worker else (checks, others):
                while task := _taken(queue):
                    task(worker)

        list(self._threads.map(work, self._workers))
        self._checked = {name: self._checked[name] for name in claims}
        return [found[name] for name in claims]

    def document(self, name: str, style: Style) -> str:
        try:
            return str(self.first_worker.call(READING, "document", self._checked, name, style))
        except Stopped as stopped:
            raise InputError(
                f"the document could not be written: {stopped}", self.source.name
            ) from None


def _taken(queue: deque[Task]) -> Task | None:
    """The next task. Another thread may take the last one at any moment."""
    try:
        return queue.popleft()
    except IndexError:
        return None


def _processors() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _families(uses: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """Group the claims that use each other, largest group first (union-find).

    A theorem cannot be sent to another process, so one worker must check a whole group.
    """
    head = {name: name for name in uses}

    def root(name: str) -> str:
        while head[name] != name:
            head[name] = head[head[name]]
            name = head[name]
        return name

    for name, used in uses.items():
        for other in used:
            head[root(name)] = root(other)
    families: dict[str, list[str]] = {}
    for name in uses:
        families.setdefault(root(name), []).append(name)
    return sorted(families.values(), key=len, reverse=True)
