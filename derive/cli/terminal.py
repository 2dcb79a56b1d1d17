"""What the commands print: progress, diagnostics, annotations and JSON."""

import json
import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from derive.render.ci import annotation
from derive.render.claim_results import Result, as_json
from derive.render.documents.style import Style
from derive.workers.clock import Progress

_QUIET = 3.0  # seconds between lines of progress, when standard error is not a terminal


@contextmanager
def progress() -> Iterator[Progress]:
    """Show a spinner on a terminal. Otherwise print a line of progress every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda text: status.update(Text(text))
        return
    last = time.monotonic()

    def report(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET:
            print(f"... {text}", file=sys.stderr, flush=True)
            last = time.monotonic()

    yield report


def plain(line: str) -> str:
    """Replace control characters, so that a state's name cannot send commands to the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else "?" for c in line)


def remark(lines: Iterable[str]) -> None:
    for line in lines:
        print(plain(line), file=sys.stderr)


def style(options: Namespace) -> Style:
    given = options.format or "tex", options.lang, options.detail, options.notation, options.width
    return Style(*given)


def annotate(file: str | None, line: int | None, title: str, message: str, quiet: bool) -> None:
    """Print a GitHub Actions annotation: to stderr if `quiet`, since stdout then has the JSON."""
    if os.environ.get("GITHUB_ACTIONS") == "true":
        print(annotation(file, line, title, message), file=sys.stderr if quiet else sys.stdout)


def diagnose(results: Iterable[Result], quiet: bool) -> None:
    for result in results:
        if not result.ok and result.message:
            title = f"{result.name}: {result.verdict}"
            annotate(result.file, result.line, title, result.message, quiet)
            if not quiet:
                print(result.message, end="\n\n")


def print_json(results: Iterable[Result], **more: object) -> None:
    print(json.dumps({"claims": [as_json(result) for result in results], **more}, indent=2))
