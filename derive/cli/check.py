"""`derive check`."""

import sys
from argparse import Namespace
from pathlib import Path

from derive.cli import terminal
from derive.errors import InputError
from derive.files import require_ours, require_writable, write_all
from derive.read.text import Source
from derive.report import ci, pdf
from derive.report.results import Result
from derive.run.checking import Clock, ProofFile

_MARK = b"% Written by derive check."  # how its own documents start


def run(options: Namespace) -> int:
    clock, names = Clock(options.timeout), list(dict.fromkeys(options.files))
    targets = _targets(options, names)
    results: list[Result] = []
    errors: list[InputError] = []
    files: dict[Path, bytes] = {}
    with terminal.progress() as progress:
        for name in names:
            try:
                with ProofFile(Source.load(name)) as file:
                    results += file.results(clock, progress)
                    if target := targets.get(name):
                        files[target] = (document := file.document(Path(name).name)).encode()
                        if options.format == "pdf":
                            files[target.with_suffix(".pdf")] = pdf.compiled(document)[0]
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


def _targets(options: Namespace, names: list[str]) -> dict[str, Path]:
    """Where each file's document goes. Nothing that derive did not write is replaced."""
    if options.junit:
        junit = Path(options.junit)
        require_writable(junit.parent)
        if junit.suffix == ".proof" or junit.resolve() in [Path(name).resolve() for name in names]:
            raise InputError("--junit names the XML file to write, and this is a proof", str(junit))
    if not options.format and not options.out:
        return {}
    require_writable(folder := Path(options.out or "."))
    if options.format == "pdf":
        pdf.require_tex()
    targets = {name: folder / f"{Path(name).stem}.tex" for name in names}
    for target in targets.values():
        if list(targets.values()).count(target) > 1:
            raise InputError(
                "two of the files would be written here; check them apart", str(target)
            )
        require_ours(target, _MARK, options.format == "pdf")
    return targets


def _summarise(results: list[Result], written: list[Path]) -> None:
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
