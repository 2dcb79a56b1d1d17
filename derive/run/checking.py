"""Checking a proof file claim by claim, within the time allowed."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from derive.errors import InputError
from derive.prover.claims import Verdict
from derive.read.text import Source
from derive.report.results import Result
from derive.run.worker import Stopped, Worker

PER_CLAIM = 20.0  # seconds, where no limit is given for the run
READING = 60.0
_LEAST_READING = 5.0

Progress = Callable[[str], None]


class Clock:
    """The time that a run has left."""

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError("the timeout is a number of seconds above 0")
        self._end = None if timeout is None else time.monotonic() + timeout

    def left(self, otherwise: float) -> float:
        return otherwise if self._end is None else self._end - time.monotonic()

    def share(self, last: bool) -> float:
        """The time for one claim: half of what is left, so that later ones are checked too."""
        return PER_CLAIM if self._end is None else self.left(0) / (1 if last else 2)

    def extend(self, seconds: float) -> None:
        self._end = self._end and self._end + seconds


class ProofFile(Worker):
    """A proof file, read and checked in a worker."""

    def __init__(self, source: Source) -> None:
        super().__init__("derive.run.jobs.ProofJob", source)
        self.source = source
        self.verdicts: dict[str, Verdict] = {}
        self._abandoned: dict[str, str] = {}

    def outline(self, clock: Clock) -> list[Result]:
        """The claims, unchecked. Reading has a limit of its own, and is not charged to the clock."""
        start = time.monotonic()
        try:
            claims: list[Result] = self.call(max(clock.left(READING), _LEAST_READING), "outline")
        except Stopped as stopped:
            raise InputError(f"cannot be read: {stopped}", self.source.name) from None
        clock.extend(time.monotonic() - start)
        return claims

    def check(self, claim: Result, seconds: float) -> Result:
        try:
            result: Result
            result, verdict = self.call(seconds, "check", claim.name, self._abandoned)
        except Stopped as stopped:
            self._abandoned[claim.name] = str(stopped)
            verdict = Verdict("undecided", reason=str(stopped))
            result = replace(claim, message=f"{claim.file}:{claim.line}: undecided: {stopped}")
        self.verdicts[claim.name] = verdict
        return result

    def results(self, clock: Clock, progress: Progress = lambda _: None) -> Iterator[Result]:
        claims = self.outline(clock)
        for i, claim in enumerate(claims, 1):
            progress(f"{self.source.name}: claim {i} of {len(claims)}")
            yield self.check(claim, clock.share(last=i == len(claims)))

    def document(self, title: str) -> str:
        try:
            return str(self.call(READING, "document", self.verdicts, title))
        except Stopped as stopped:
            raise InputError(f"cannot be set in LaTeX: {stopped}", self.source.name) from None
