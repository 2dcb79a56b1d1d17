"""`derive check`."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from derive.cli import terminal
from derive.errors import InputError
from derive.files import is_manuscript, require_writable, write_all
from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.render import ci
from derive.render.claim_results import Result, tallied
from derive.render.documents.style import Style, foreign, is_ours
from derive.workers.checking import CheckedFile
from derive.workers.clock import Clock

_NOTHING = (
    "found nothing to check: there is no equation or inequality in $...$ or in display math",
    "found nothing to check: every step is skipped",
)
_LINES = 12  # the most line numbers that are listed after one note


def run(options: Namespace) -> int:
    clock, names = Clock(options.timeout), list(dict.fromkeys(options.files))
    styles = {name: _style(options, name) for name in names}
    folder, about = _folder(options, styles), _model(options)
    extra = Source.load(context) if (context := getattr(options, "with")) else None
    results: list[Result] = []
    errors: list[InputError] = []
    empty: list[InputError] = []
    files: dict[Path, bytes] = {}
    warnings: dict[str, None] = {}
    with terminal.progress() as progress:
        for name, style in styles.items():
            try:
                with CheckedFile(
                    Source.load(name), extra=extra, about=about, lang=style.lang
                ) as file:
                    results += (own := file.results(clock, progress))
                    warnings |= dict.fromkeys(file.warnings)
                    if all(result.verdict == "skipped" for result in own):
                        empty.append(InputError(_NOTHING[bool(own)], name))
                    if folder:
                        files |= _documents(file, Path(name), folder, style)
            except InputError as error:
                errors.append(error)
    if options.junit:
        files[Path(options.junit)] = ci.junit(results, errors + empty, options.strict)
    write_all(files)
    terminal.remark(warnings)
    terminal.diagnose(results, quiet=options.json)
    if options.json:
        faults = [{"file": e.file, "line": e.line, "cause": e.cause} for e in errors + empty]
        terminal.print_json(
            results, errors=faults, files=list(map(str, files)), warnings=list(warnings)
        )
    elif results or empty:
        _summarise(results, list(files), any(map(is_manuscript, names)))
    for fault in errors + empty:
        terminal.annotate(fault.file, fault.line, "not checked", str(fault), options.json)
        print(fault, file=sys.stderr)
    lapses = options.strict and any(result.verdict == "skipped" for result in results)
    return 2 if errors else int(bool(empty or lapses) or not all(r.ok for r in results))


def _documents(file: CheckedFile, path: Path, folder: Path, style: Style) -> dict[Path, bytes]:
    files = style.files(folder, path.stem, file.document(path.name, style))
    if file.labels and not style.is_html:
        formulas = folder / f"{path.stem}-formulas.tex"
        if formulas.exists() and not is_ours(formulas, "check"):
            raise foreign(formulas)
        files[formulas] = file.document(path.name, style, "formulas").encode()
    return files


def _style(options: Namespace, name: str) -> Style:
    style = terminal.style(options)
    if is_manuscript(name) and options.format in ("tex", "pdf", "docx"):
        raise InputError("the report on a manuscript can only be written with --format html", name)
    return replace(style, format="html") if is_manuscript(name) else style


def _model(options: Namespace) -> ModelInput | None:
    if options.model is None:
        if options.set or options.assume or options.start or options.failed:
            raise InputError("--set, --assume, --start and --failed need a --model")
        return None
    from derive.cli.solve import given_by

    return given_by(options)


def _folder(options: Namespace, styles: dict[str, Style]) -> Path | None:
    """The folder for documents, or None. Refuses to replace files that derive did not write."""
    if options.junit:
        junit = Path(options.junit)
        require_writable(junit.parent)
        if (
            junit.suffix == ".proof"
            or is_manuscript(junit.name)
            or junit.resolve() in [Path(name).resolve() for name in styles]
        ):
            raise InputError(
                "--junit needs the name of the XML file to write, but this is a file to check",
                str(junit),
            )
    if not options.format and not options.out:
        return None
    folder, stems = Path(options.out or "."), [Path(name).stem for name in styles]
    for stem, style in zip(stems, styles.values(), strict=True):
        style.require_ready(folder)
        if stems.count(stem) > 1:
            cause = "two input files would have this same output file; check them separately"
            raise InputError(cause, str(style.paths(folder, stem)[0]))
        style.require_ours(folder, stem, "check")
    return folder


def _summarise(results: list[Result], written: list[Path], manuscript: bool) -> None:
    notes: dict[tuple[str | None, str], list[int]] = {}
    for result in sorted(results, key=lambda result: result.verdict):
        needs = result.conditions and f"proved if {', '.join(result.conditions)}"
        if note := f"skipped: {result.reason}" if result.verdict == "skipped" else needs:
            notes.setdefault((result.file, str(note)), []).append(result.line or 0)
    for (file, said), lines in notes.items():
        first, *others = dict.fromkeys(lines)
        more = ", ".join([*map(str, others[:_LINES]), *["..."] * (len(others) > _LINES)])
        print(f"{file}:{first}: {said}" + f" (also {more})" * bool(others))
    for cited in sorted({theorem for result in results for theorem in result.rests_on}):
        users = ", ".join(result.name for result in results if cited in result.rests_on)
        print(f"cited, for {users}: {cited}")
    claims = [result for result in results if result.expected == "proved"]
    errata = [result for result in results if result.expected == "refuted"]
    counts = [tallied(claims, manuscript)] * bool(claims or manuscript)
    if errata:
        counts.append(f"{sum(erratum.ok for erratum in errata)} of {len(errata)} errata refuted")
    print(", ".join(counts))
    if written:
        print("Wrote", ", ".join(map(str, written)))
