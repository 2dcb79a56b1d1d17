"""`derive solve`."""

import json
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from derive.cli import terminal
from derive.errors import InputError
from derive.models.inputs import ModelInput
from derive.names import is_for_storm
from derive.render.solve_listing import listing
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
        failed=options.failed
        and (" | " if is_for_storm(options.model) else ", ").join(options.failed),
    )


def run(options: Namespace) -> int:
    if options.list:
        return _list(options.model)
    if options.model is None:
        raise InputError("solve needs a model: a file, or a name from `derive solve --list`")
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
    for warning in solved.outline.warnings:
        print(_plain(warning), file=sys.stderr)
    if options.json:
        print(json.dumps(as_json(solved), indent=2))
    elif table:
        print(as_table(solved), end="")
        for found in (found for found in solved.findings if found.reason):
            print(f"{found.key}: {found.verdict}: {found.reason}", file=sys.stderr)
    elif solved.sections or solved.omitted or not solved.files:
        print(*map(_plain, listing(solved)), sep="\n")
    if solved.files and not options.json:
        print("Wrote", ", ".join(solved.files), file=sys.stderr if table else sys.stdout)
    return 0 if solved.ok or (solved.files and not solved.sections and not solved.omitted) else 1


def _plain(line: str) -> str:
    """Replace control characters, so that a state's name cannot send commands to the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else "?" for c in line)


def _list(name: str | None) -> int:
    if name is not None:
        print(source_of(name).text, end="")
        return 0
    for key in gallery():
        print(f"{key:14}{source_of(key).text.splitlines()[1].strip('# .')}")
    return 0
