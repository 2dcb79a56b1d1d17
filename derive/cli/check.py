"""`derive check`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from derive.cli import terminal
from derive.errors import InputError
from derive.files import require_writable, write_all
from derive.read.text import Source
from derive.report import ci
from derive.report.results import Result
from derive.report.style import Style
from derive.run.checking import Clock, ProofFile

if TYPE_CHECKING:
    from derive.read.given import Given


def run(options: Namespace) -> int:
    clock, names = Clock(options.timeout), list(dict.fromkeys(options.files))
    style = terminal.style(options)
    folder = _folder(options, names, style)
    about = _model(options)
    results: list[Result] = []
    errors: list[InputError] = []
    files: dict[Path, bytes] = {}
    with terminal.progress() as progress:
        for name in names:
            try:
                with ProofFile(Source.load(name), about=about, lang=options.lang) as file:
                    results += file.results(clock, progress)
                    if folder:
                        document = file.document(Path(name).name, style)
                        files |= style.files(folder, Path(name).stem, document)
            except InputError as error:
                errors.append(error)
    if options.junit:
        files[Path(options.junit)] = ci.junit(results, errors)
    write_all(files)
    terminal.diagnose(results, quiet=options.json)
    for fault in errors:
        terminal.annotate(fault.file, fault.line, "bad input", str(fault), options.json)
        print(fault, file=sys.stderr)
    if options.json:
        faults = [{"file": e.file, "line": e.line, "cause": e.cause} for e in errors]
        terminal.print_json(results, errors=faults, files=list(map(str, files)))
    elif results:
        _summarise(results, list(files))
    return 2 if errors else 0 if all(result.ok for result in results) else 1


def _model(options: Namespace) -> "Given | None":
    if options.model is None:
        if options.set or options.assume or options.start or options.failed:
            raise InputError("--set, --assume, --start and --failed need a --model")
        return None
    from derive.cli.solve import given_by

    return given_by(options)


def _folder(options: Namespace, names: list[str], style: Style) -> Path | None:
    """Where documents go, if any are wanted. Nothing that derive did not write is replaced."""
    if options.junit:
        junit = Path(options.junit)
        require_writable(junit.parent)
        if junit.suffix == ".proof" or junit.resolve() in [Path(name).resolve() for name in names]:
            raise InputError("--junit names the XML file to write, and this is a proof", str(junit))
    if not options.format and not options.out:
        return None
    style.require_ready(folder := Path(options.out or "."))
    stems = [Path(name).stem for name in names]
    for stem in stems:
        if stems.count(stem) > 1:
            cause = "two of the files would be written here; check them apart"
            raise InputError(cause, str(style.paths(folder, stem)[0]))
        style.require_ours(folder, stem, "check")
    return folder


def _summarise(results: list[Result], written: list[Path]) -> None:
    for result in (result for result in results if result.conditions):
        print(f"{result.file}:{result.line}: proved if {', '.join(result.conditions)}")
    for cited in sorted({theorem for result in results for theorem in result.rests_on}):
        users = ", ".join(result.name for result in results if cited in result.rests_on)
        print(f"cited, for {users}: {cited}")
    claims = [result.verdict for result in results if result.expected == "proved"]
    errata = [result for result in results if result.expected == "refuted"]
    counts = [f"{claims.count(v)} {v}" for v in ("proved", "refuted", "undecided") if v in claims]
    if errata:
        counts.append(f"{sum(erratum.ok for erratum in errata)} of {len(errata)} errata refuted")
    print(", ".join(counts))
    if written:
        print("Wrote", ", ".join(map(str, written)))
