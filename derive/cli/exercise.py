"""`derive exercise`."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from derive.cli import terminal
from derive.cli.solve import given_by
from derive.errors import InputError
from derive.render.solve_results import fields
from derive.teaching.exercise import make_exercise
from derive.workers.clock import Clock
from derive.workers.process import Stopped


def run(options: Namespace) -> int:
    if options.model is None and (options.set or options.assume or options.start or options.failed):
        raise InputError("--set, --assume, --start and --failed need a model")
    given, out = None if options.model is None else given_by(options), Path(options.out or ".")
    asked = options.variants, options.seed, options.find or ()
    try:
        with terminal.progress() as progress:
            progress("choosing and solving the variants")
            made = make_exercise(
                given, *asked, out, terminal.style(options), Clock(options.timeout)
            )
    except Stopped as stopped:
        print(f"derive: nothing was written: {stopped}", file=sys.stderr)
        return 1
    terminal.remark(made.warnings)
    findings = [[found for section in own for found in section.findings] for own in made.answers]
    pairs = list(zip(made.models, findings, strict=True))
    if options.json:
        variants = [
            {"model": name, "results": {f.key: dict(fields(f)) for f in own}} for name, own in pairs
        ]
        found = {"tasks": made.tasks, "variants": variants, "files": made.files}
        print(json.dumps(found | {"warnings": made.warnings}, indent=2))
    elif made.files:
        first, *others = (file for file in made.files if file.endswith(".model"))
        documents = [file for file in made.files if not file.endswith(".model")]
        print(f"{len(pairs)} variant{'s' * bool(others)} of: {', '.join(made.tasks)}")
        print(f"{sum(map(len, findings)):,} answers proved")
        print("Wrote", ", ".join([*documents, " to ".join([first, *others[-1:]])]))
    terminal.remark(
        f"{name}: {each.key}: undecided: {each.reason}; nothing was written"
        for name, own in pairs
        for each in own
        if not each.answered
    )
    return 0 if made.files else 1
