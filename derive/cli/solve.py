"""`derive solve`."""

import json
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from derive.cli import terminal
from derive.errors import InputError
from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.render.solve_listing import how_it_was_read, listing
from derive.render.solve_results import as_json, as_table
from derive.workers.clock import Clock
from derive.workers.solving import gallery, solve_model, source_of


def given_by(options: Namespace) -> ModelInput:
    """Collect the model and its options from the command line."""
    return ModelInput(
        model=source_of(options.model),
        values=tuple(options.set or ()),
        assume=tuple(options.assume or ()),
        start=options.start,
        failed=options.failed and tuple(options.failed),
    )


def run(options: Namespace) -> int:
    if options.list:
        return _list(options.model)
    if options.model is None:
        raise InputError(
            "solve needs a model: a file, a name from `derive solve --list`, "
            "or - for standard input"
        )
    clock, table = Clock(options.timeout), options.table is not None
    document = (
        terminal.style(options)
        if options.format or (options.out and not (table or options.export))
        else None
    )
    given = replace(
        given_by(options),
        reward=options.reward,
        expand=options.expand,
        times=() if options.at is None else (options.at,),
        table=options.table,
        digits=options.digits,
        rare=tuple(options.rare or ()),
        explain=bool(document),
        smallest=options.smallest,
        require=options.require,
    )
    out = Path(options.out or ".") if options.out or document or options.export else None
    with terminal.progress() as progress:
        solved = solve_model(
            given, options.find or (), clock, progress, out, document, options.export or ()
        )
    listed = not (options.json or table) and (solved.sections or solved.omitted or not solved.files)
    terminal.remark(() if listed or options.json else how_it_was_read(solved))
    terminal.remark(solved.outline.warnings)
    if options.json:
        print(json.dumps(as_json(solved), indent=2))
    elif table:
        print(as_table(solved), end="")
        for found in (found for found in solved.findings if found.reason):
            print(f"{found.key}: {found.verdict}: {found.reason}", file=sys.stderr)
    elif listed:
        print(*map(terminal.plain, listing(solved)), sep="\n")
    if solved.files and not options.json:
        print("Wrote", ", ".join(solved.files), file=sys.stderr if table else sys.stdout)
    return 0 if solved.ok or (solved.files and not solved.sections and not solved.omitted) else 1


def _list(name: str | None) -> int:
    if name is not None:
        if not isinstance(source := source_of(name), Source):
            raise InputError("a workbook has no text to print", name)
        print(source.text, end="")
        return 0
    for key, path in gallery().items():
        print(f"{key:14}{path.read_text('utf-8').splitlines()[1].strip('# .')}")
    return 0
