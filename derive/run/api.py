"""The public functions."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.read.text import Source
from derive.report.results import Report
from derive.run.checking import Clock, ProofFile
from derive.run.papers import derive_papers, merged

if TYPE_CHECKING:
    from derive.report.answers import Solution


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
    """Derive and check a paper, or `all`; Zhurbin's for n units. With `out`, write LaTeX there."""
    folder = None if out is None else Path(out)
    return merged(derive_papers(name, n, folder, False, Clock(timeout), lambda _: None))


def solve(
    model: Any,
    find: str | Iterable[str] | None = None,
    *,
    values: Mapping[Any, Any] | None = None,
    assume: str | Iterable[str] = (),
    at: Any = None,
    digits: int = 15,
    start: Any = None,
    failed: Any = None,
    states: Iterable[Any] | None = None,
    smallest: str | None = None,
    require: str | None = None,
    rare: Iterable[Any] = (),
    expand: bool = False,
    timeout: float | None = None,
) -> "Solution":
    """Solve a model: a path, a gallery name, a dict of arrows, a SymPy matrix or a NetworkX graph.

    The arguments are the options of `derive solve`, with `values` for `--set`. `at` may be a list
    of times, and `states` names the rows of a matrix.
    """
    from derive.read.given import Given
    from derive.read.objects import Objects
    from derive.report.answers import solution_of
    from derive.run.solving import solve_model, source_of

    objects, clock = Objects(), Clock(timeout)
    is_path = isinstance(model, str | os.PathLike)
    given = Given(
        model=source_of(os.fspath(model)) if is_path else objects.model(model, states),
        values=tuple((objects.name(k), objects.formula(v)) for k, v in (values or {}).items()),
        assume=tuple(map(str, _listed(assume))),
        start=None if start is None else str(start),
        failed=failed
        if failed is None or isinstance(failed, str)
        else tuple(map(str, _listed(failed))),
        expand=expand,
        times=tuple(map(objects.formula, _listed(at))),
        digits=digits,
        rare=tuple(map(objects.name, _listed(rare))),
        smallest=smallest,
        require=require,
    )
    return solution_of(solve_model(given, list(map(str, _listed(find))), clock), objects.symbols)


def _listed(items: Any) -> list[Any]:
    several = isinstance(items, Iterable) and not isinstance(items, str)
    return list(items) if several else [] if items is None else [items]
