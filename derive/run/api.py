"""The public functions."""

import os
from pathlib import Path

from derive.read.text import Source
from derive.report.results import Report
from derive.run.checking import Clock, ProofFile
from derive.run.papers import derive_paper


def check(path: str | os.PathLike[str], *, timeout: float | None = None) -> Report:
    """Check each claim of a proof file. Raises `InputError` if the file cannot be used."""
    clock = Clock(timeout)
    with ProofFile(Source.load(os.fspath(path))) as file:
        return Report(claims=tuple(file.results(clock)))


def paper(
    name: str = "zhurbin",
    *,
    n: int = 3,
    out: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
) -> Report:
    """Derive and check a paper for n units. With `out`, write its LaTeX into that folder."""
    folder = None if out is None else Path(out)
    return derive_paper(name, n, folder, False, Clock(timeout), lambda _: None).report
