"""`derive paper`."""

from argparse import Namespace
from pathlib import Path

from derive.cli import terminal
from derive.errors import InputError
from derive.papers.run import Outcome, derive_papers, merged
from derive.workers.clock import Clock


def run(options: Namespace) -> int:
    out, clock, name = Path(options.out or "output"), Clock(options.timeout), options.name.lower()
    if options.n is not None and name in ("emelyanov", "lobaty"):
        raise InputError(f"-n is the number of units in zhurbin; {name} has no size to choose")
    n = 3 if options.n is None else options.n
    with terminal.progress() as progress:
        outcomes = derive_papers(name, n, out, terminal.style(options), clock, progress)
    report, numeric = merged(outcomes), outcomes[0].cross_check
    terminal.diagnose(report.claims, quiet=options.json)
    if options.json:
        cross_check = numeric and {"agrees": numeric.agrees, "digits": numeric.digits}
        terminal.print_json(report.claims, cross_check=cross_check, files=list(report.files))
    else:
        print("\n\n".join(_summary(outcome, n, name == "all") for outcome in outcomes))
    return 0 if report.ok else 1


def _summary(outcome: Outcome, n: int, headed: bool) -> str:
    sized, numeric, report = outcome.paper == "zhurbin", outcome.cross_check, outcome.report
    rows = [("equations", "step", "proof file", f"for n = {n}" if sized else "from the model")]
    rows += [(r.equations, r.title, r.general or "-", r.instance or "-") for r in outcome.table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{outcome.paper}:"] * headed
    lines += [*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), ""]
    if sized:
        found = (
            numeric and f"{'agrees' if numeric.agrees else 'DISAGREES'} at {numeric.digits} digits"
        )
        lines.append(
            f"Numeric cross-check with mpmath, which is not a proof: {found or 'not finished'}."
        )
    if report.ok:
        return "\n".join([*lines, f"Everything is as expected. Wrote {', '.join(report.files)}"])
    return "\n".join(
        [*lines, "Some checks did not give the expected result, so nothing was written."]
    )
