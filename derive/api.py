"""The public functions."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from textwrap import dedent
from typing import TYPE_CHECKING, Any

from derive.language.one_line import one_line_proof
from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.papers.run import derive_papers, merged
from derive.render.claim_results import Report
from derive.render.documents.style import Style
from derive.workers.checking import CheckedFile
from derive.workers.clock import Clock

if TYPE_CHECKING:
    from derive.models.formats.python_objects import Objects
    from derive.render.solve_results import Solution


class Model:
    """A model with its options. In a notebook it shows its graph and its equations.

    `source` is a path, a gallery name, the text of a model file, a dict of arrows, a matrix
    or a NetworkX graph.
    """

    def __init__(
        self,
        source: Any,
        *,
        values: Mapping[Any, Any] | None = None,
        assume: str | Iterable[str] = (),
        start: Any = None,
        failed: Any = None,
        states: Iterable[Any] | None = None,
        lang: str = "en",
    ) -> None:
        from derive.workers.solving import outline_of

        self._given, self._objects = _given(source, states, values, assume, start, failed)
        self._style = Style("fragment", lang)
        self.states = outline_of(self._given).states

    def __repr__(self) -> str:
        return f"<Model {self._given.name}: {len(self.states):,} states>"

    def _repr_html_(self) -> str:
        from derive.workers.solving import displayed

        return displayed(self._given, None, None, self._style)


def _given(
    model: Any,
    states: Iterable[Any] | None = None,
    values: Mapping[Any, Any] | None = None,
    assume: str | Iterable[str] = (),
    start: Any = None,
    failed: Any = None,
) -> tuple["ModelInput", "Objects"]:
    from derive.models.formats.python_objects import Objects
    from derive.models.inputs import ModelInput
    from derive.workers.solving import source_of

    objects = Objects()
    if isinstance(model, Model):
        base, objects.symbols = model._given, dict(model._objects.symbols)
    elif isinstance(model, str | os.PathLike):
        base = ModelInput(model=_typed(model, "model") or source_of(os.fspath(model)))
    else:
        base = ModelInput(model=objects.model(model, states))
    named = {objects.name(k): objects.formula(v) for k, v in (values or {}).items()}
    one_state = isinstance(failed, tuple) and str(failed) in getattr(base.model, "states", ())
    if failed is not None and not isinstance(failed, str):
        failed = tuple(map(str, [failed] if one_state else _listed(failed)))
    return replace(
        base,
        values=(*(pair for pair in base.values if pair[0] not in named), *named.items()),
        assume=(*base.assume, *map(str, _listed(assume))),
        start=base.start if start is None else str(start),
        failed=base.failed if failed is None else failed,
    ), objects


def _typed(given: str | os.PathLike[str], name: str) -> Source | None:
    """Text of several lines, or with a relation or an arrow, is a file's content."""
    if not isinstance(given, str):
        return None
    like_a_path = os.path.lexists(given) or re.search(r"\.[a-zA-Z]{2,}$", given)
    typed = "\n" in given or (re.search(r"[=<>≤≥≠→↔⇄]|^\s*\[", given) and not like_a_path)
    return Source(name, dedent(given)) if typed else None


def check(
    path: str | os.PathLike[str],
    *,
    model: Any = None,
    context: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
) -> Report:
    """Check a proof file or its text, one claim, or a manuscript, optionally against a model.

    Raises `InputError` if the file cannot be used.
    """
    clock, about = Clock(timeout), None if model is None else _given(model)[0]
    extra = None if context is None else _file(context, "context")
    source = _file(path, "text")
    if _typed(path, "text") and "\n" not in source.text:
        source, declarations = one_line_proof(source)
        extra = extra if extra or about else declarations
    with CheckedFile(source, extra=extra, about=about) as file:
        return Report(claims=tuple(file.results(clock)), warnings=tuple(file.warnings))


def _file(given: str | os.PathLike[str], name: str) -> Source:
    return _typed(given, name) or Source.load(os.fspath(given))


def paper(
    name: str = "zhurbin",
    *,
    n: int = 3,
    out: str | os.PathLike[str] | None = None,
    format: str = "tex",
    lang: str = "en",
    detail: str = "steps",
    notation: str | None = None,
    width: str | None = None,
    timeout: float | None = None,
) -> Report:
    """Derive and check one paper, or `all`.

    `n` is the number of units in Zhurbin's paper. With `out`, the documents are written there.
    """
    folder = None if out is None else Path(out)
    style = Style(format, lang, detail, notation, width)
    return merged(derive_papers(name, n, folder, style, Clock(timeout), lambda _: None))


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
    reward: str | None = None,
    expand: bool = False,
    lang: str = "en",
    detail: str = "steps",
    timeout: float | None = None,
) -> "Solution":
    """Solve a `Model`, or any source that `Model` accepts.

    The arguments are the options of `derive solve`, with `values` for `--set`. `at` may be a list
    of times, and `states` names the rows of a matrix. `lang` and `detail` are for a notebook.
    """
    from derive.render.solve_results import solution_of
    from derive.workers.solving import displayed, solve_model

    clock, style = Clock(timeout), Style("fragment", lang, detail)
    given, objects = _given(model, states, values, assume, start, failed)
    given = replace(
        given,
        reward=reward,
        expand=expand,
        times=tuple(map(objects.formula, _listed(at))),
        digits=digits,
        rare=tuple(map(objects.name, _listed(rare))),
        smallest=smallest,
        require=require,
    )
    asked = list(map(str, _listed(find)))
    worked = partial(displayed, given, asked, timeout, style)
    return solution_of(solve_model(given, asked, clock), objects.symbols, worked)


def _listed(items: Any) -> list[Any]:
    several = isinstance(items, Iterable) and not isinstance(items, str)
    return list(items) if several else [] if items is None else [items]
