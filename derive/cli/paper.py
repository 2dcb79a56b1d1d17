"""`derive paper`."""

from argparse import Namespace
from pathlib import Path

from derive.cli import terminal
from derive.run.checking import Clock
from derive.run.papers import derive_paper


def run(options: Namespace) -> int:
    out, clock = Path(options.out or "output"), Clock(options.timeout)
    name = "zhurbin" if options.name == "all" else options.name.lower()
    with terminal.progress() as progress:
        outcome = derive_paper(name, options.n, out, options.format == "pdf", clock, progress)
    report, numeric = outcome.report, outcome.cross_check
    terminal.diagnose(report.claims, quiet=options.json)
    if options.json:
        cross_check = numeric and {"agrees": numeric.agrees, "digits": numeric.digits}
        terminal.print_json(report.claims, cross_check=cross_check, files=list(report.files))
        return 0 if report.ok else 1
    rows = [("equations", "step", "proof file", f"for n = {options.n}")]
    rows += [(r.equations, r.title, r.general or "-", r.instance or "-") for r in outcome.table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    agreement = (
        numeric and f"{'agrees' if numeric.agrees else 'DISAGREES'} at {numeric.digits} digits"
    )
    print(
        f"\nNumeric cross-check with mpmath, which is not a proof: {agreement or 'not finished'}."
    )
    if report.ok:
        print(f"Everything is as expected. Wrote {', '.join(report.files)}")
    else:
        print("Not everything is as expected, so nothing was written.")
    return 0 if report.ok else 1
