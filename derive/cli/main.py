"""The `derive` command. Nothing heavy is imported until a subcommand runs."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from derive.errors import InputError

_STATUSES = (
    "Exit status: 0 if everything is as expected; 1 if something is refuted or undecided, or time "
    "ran out; 2 for bad input or usage."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def _whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"a whole number is needed, not {text!r}") from None


def _seconds(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise argparse.ArgumentTypeError(f"a number of seconds is needed, not {text!r}") from None


def _parser() -> _Parser:
    parser = _Parser(
        prog="derive",
        description="Checked derivations and proofs for Kolmogorov equations.",
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, out: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=purpose, description=purpose, epilog=_STATUSES, allow_abbrev=False
        )
        sub.add_argument("--out", metavar="DIR", help=f"the folder to write into (default: {out})")
        sub.add_argument("--format", choices=("tex", "pdf"), help="write LaTeX, or LaTeX and PDF")
        sub.add_argument("--lang", choices=("en",), default="en", help="the documents' language")
        sub.add_argument("--timeout", type=_seconds, metavar="SECONDS", help="for the whole run")
        sub.add_argument("--json", action="store_true", help="print JSON and nothing else")
        return sub

    paper = command("paper", "derive a paper, check every step, and write it as LaTeX", "output")
    paper.add_argument("name", nargs="?", default="zhurbin", metavar="PAPER", help="zhurbin")
    paper.add_argument("-n", type=_whole, default=3, help="the number of units (default: 3)")
    check = command("check", "prove each claim of a proof file, or find its wrong line", "here")
    check.add_argument("files", nargs="+", metavar="FILE", help="a .proof file")
    check.add_argument("--junit", metavar="FILE", help="also write the results as JUnit XML")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if options.version:
        print("derive", import_module("importlib.metadata").version("kolmogorov-derive"))
        return 0
    if not options.command:
        parser.error("a command is needed: paper or check (see derive --help)")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers end too
    try:
        status: int = import_module(f"derive.cli.{options.command}").run(options)
        sys.stdout.flush()
    except InputError as error:
        print(error if error.file else f"derive: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("derive: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
