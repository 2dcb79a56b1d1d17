"""The results for a network as terminal tables, with one row for each subsystem."""

from collections.abc import Iterator, Sequence

from derive.render.formulas.text import text
from derive.verdicts.findings import Finding

MOST_ROWS = 40
_WIDEST = 110  # characters of a table


def columns(findings: Sequence[Finding], names: Sequence[str]) -> dict[str, dict[str, Finding]]:
    """Group the findings into columns, by their keys without the subsystem's name."""
    found: dict[str, dict[str, Finding]] = {}
    known = set(names)
    for each in findings:
        stem, _, rest = each.key.partition("[")
        name, _, structure = (
            (rest[:-1], "", "") if rest[:-1] in known else rest[:-1].rpartition("][")
        )
        found.setdefault(f"{stem}[{structure}]" if structure else stem, {})[name] = each
    return found


def cell(found: Finding) -> str:
    shown = found.at_time or found.formula
    return found.values[0] if found.values else text(shown) if shown else ""


def table(findings: Sequence[Finding], names: Sequence[str]) -> list[str] | None:
    """The lines of the table, or None if it would be too wide or would leave something out."""
    if not all(found.formula and not found.conditions and not found.equation for found in findings):
        return None
    by_column = columns(findings, names)
    last = [*by_column.values()][-1]
    rows = [["subsystem", *by_column]]
    for name in list(last)[:MOST_ROWS]:
        cells = (
            cell(own[name]) + (f" (rank {own[name].rank})" if own[name].rank else "")
            for own in by_column.values()
        )
        rows.append([name, *cells])
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    if sum(widths) > _WIDEST:
        return None
    return [*("".join(map(str.ljust, row, widths)).rstrip() for row in rows), *more(len(last))]


def more(count: int) -> list[str]:
    return [f"and {count - MOST_ROWS:,} more, which --json lists"] * (count > MOST_ROWS)


def matrix(found: Finding) -> Iterator[str]:
    yield f"{found.key}:"
    yield from ("    " + " ".join(f"{x:2}" for x in row) for row in found.matrix)
