"""The `derive` command. Nothing heavy is imported until a subcommand runs."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from derive.errors import InputError
from derive.names import DETAILS, FORMATS, LANGUAGES, QUESTIONS, TASKS

_STATUSES = (
    "Exit status: 0 if everything is as expected; 1 if something is refuted or undecided, or time "
    "ran out; 2 for bad input or usage."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


class _Once(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, found: object, value: object, flag: str | None = None
    ) -> None:
        if getattr(found, self.dest) is not None:
            parser.error(f"{flag} can be given only once")
        setattr(found, self.dest, value)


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
        sub.add_argument(
            "--format",
            choices=FORMATS,
            help="write LaTeX, LaTeX and PDF, a web page, or a Word file",
        )
        sub.add_argument(
            "--lang", choices=LANGUAGES, default="en", help="the language of the documents"
        )
        sub.add_argument(
            "--notation",
            choices=LANGUAGES,
            help="English or Russian notation in formulas (default: that of --lang)",
        )
        sub.add_argument(
            "--width", metavar="LENGTH", help="break formulas to fit this line width, such as 8cm"
        )
        sub.add_argument(
            "--detail",
            choices=DETAILS,
            default="steps",
            help="how much of the calculation the documents show",
        )
        sub.add_argument(
            "--timeout", type=_seconds, metavar="SECONDS", help="the time limit for the whole run"
        )
        sub.add_argument("--json", action="store_true", help="print JSON and nothing else")
        return sub

    paper = command("paper", "derive a paper, check every step, and write it as LaTeX", "output")
    paper.add_argument(
        "name",
        nargs="?",
        default="zhurbin",
        metavar="PAPER",
        help="zhurbin (default), emelyanov, lobaty or all",
    )
    paper.add_argument("-n", type=_whole, help="the number of units in zhurbin (default: 3)")
    check = command("check", "check a proof file or a manuscript, and show any wrong line", ".")
    check.add_argument("files", nargs="+", metavar="FILE", help="a .proof, .tex or .md file")
    check.add_argument("--junit", metavar="FILE", help="also write the results as JUnit XML")
    check.add_argument("--strict", action="store_true", help="fail if any step is skipped")
    _option(
        check,
        "--with",
        "CONTEXT.proof",
        "read extra declarations, assumptions and definitions from this file",
    )
    _option(check, "--model", "MODEL", "check equations and answers against this model")
    _model_options(check)
    _exercise_options(
        command("exercise", "make variants of an exercise, with a checked answer key", ".")
    )
    _solve_options(command("solve", "solve a Markov model, with every result checked", "."))
    return parser


def _option(
    command: argparse.ArgumentParser, flag: str, value: str, purpose: str, several: bool = False
) -> None:
    command.add_argument(flag, metavar=value, help=purpose, action="append" if several else _Once)


def _model_options(command: argparse.ArgumentParser) -> None:
    option = partial(_option, command)
    option("--set", "NAME=VALUE", "replace a symbol by a number or a formula", several=True)
    option("--assume", "CONDITION", "a condition on the symbols, such as 'p < 1'", several=True)
    option("--start", "STATE", "the initial state (default: the first state)")
    option(
        "--failed", "STATE,...", "the failed states, or a condition that they meet", several=True
    )


def _exercise_options(exercise: argparse.ArgumentParser) -> None:
    purpose = (
        "the model whose symbols get different values in each variant "
        "(default: random graphs of three states)"
    )
    exercise.add_argument("model", nargs="?", metavar="MODEL", help=purpose)
    exercise.add_argument(
        "--variants",
        type=_whole,
        default=10,
        metavar="N",
        help="the number of variants (default: 10)",
    )
    exercise.add_argument(
        "--seed", type=_whole, default=1, help="the same seed gives the same variants"
    )
    _option(
        exercise, "--find", "WHAT,...", f"the tasks, chosen from: {', '.join(TASKS)}", several=True
    )
    _model_options(exercise)
    exercise.set_defaults(detail="results")


def _solve_options(solve: argparse.ArgumentParser) -> None:
    option = partial(_option, solve)
    solve.add_argument(
        "model",
        nargs="?",
        metavar="MODEL",
        help="a file (.model, .csv, .xlsx, .ods, .dot, .prism, .jani, or a pasted matrix), "
        "a name from --list, or - for standard input",
    )
    solve.add_argument(
        "--list",
        action="store_true",
        help="list the gallery of built-in models, or print the text of MODEL",
    )
    option(
        "--find",
        "WHAT,...",
        f"the results to find, chosen from: {', '.join(QUESTIONS)}",
        several=True,
    )
    option("--at", "TIME,...", "the times at which to give values")
    option("--table", "FIRST..LAST[:STEP]", "print values over time as CSV")
    solve.add_argument(
        "--digits", type=_whole, default=15, metavar="D", help="significant digits (default: 15)"
    )
    _model_options(solve)
    option(
        "--smallest", "NAME[=FIRST..LAST]", "find the smallest integer NAME that meets --require"
    )
    option(
        "--require",
        "BOUND",
        "the goal for --smallest, such as 'availability >= 0.9999' or 'mttf >= 1e6'",
    )
    option("--rare", "NAME,...", "the symbols that --find leading treats as small", several=True)
    option("--reward", "NAME", "a reward of a PRISM or JANI model, or a condition on its states")
    option("--export", "KIND,...", "write the model as prism or dot, results as python or c", True)
    solve.add_argument(
        "--expand",
        action="store_true",
        help="combine the components into one chain of their joint states",
    )


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if options.version:
        print("derive", import_module("importlib.metadata").version("kolmogorov-derive"))
        return 0
    if not options.command:
        parser.error("a command is needed: paper, solve, check or exercise (see derive --help)")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(200_000)  # collect rarely: results are many, with no reference cycles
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
