"""The results of `solve` as text for the terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from derive.kernel.terms import ONE, Term
from derive.names import READINGS
from derive.render import network_tables
from derive.render.formulas.abbreviations import named
from derive.render.formulas.text import text
from derive.render.solve_results import Solved, decimal_time, legend
from derive.verdicts.findings import Finding, Root

LONG = 900  # a formula with more characters is not printed if it has a numeric value
_LONG_FRACTION = 60
_LISTED = 12  # the most states that are listed for one block


def how_it_was_read(solved: Solved) -> Iterator[str]:
    if reading := solved.outline.reading:
        yield f"{solved.name}: read as {'; '.join(reading)}"
    if unit := solved.outline.time_unit:
        yield f"{solved.name}: the unit of time is the {unit}, and rates are per {unit}"


def listing(solved: Solved) -> Iterator[str]:
    yield from how_it_was_read(solved)
    yield f"{solved.name}: {solved.outline.summary}"
    of_network = "cascade" in solved.outline.offered
    for _, group in groupby(solved.sections, lambda s: s.question in READINGS or s.question):
        findings = [found for section in group for found in section.findings]
        yield ""
        yield from _of_network(findings, solved) if of_network else _section(findings, solved)
    yield ""
    yield from legend(solved)
    for question, reason in solved.omitted.items():
        yield f"{question} is left out: {reason}"
    findings = solved.findings
    for cited in sorted({theorem for found in findings for theorem in found.rests_on}):
        yield f"cited: {cited}"
    verdicts = [found.verdict for found in findings]
    counts = [
        f"{verdicts.count(v):,} {v}" for v in ("proved", "numeric", "undecided") if v in verdicts
    ]
    yield ", ".join(counts) or "no result"


def is_shown(found: Finding) -> bool:
    """Whether to print the formula. A long one is left out if there is a numeric value."""
    if not found.formula or not found.values:
        return bool(found.formula)
    plain = not found.formula.free and found.verdict == "proved"
    return len(text(found.formula)) <= (_LONG_FRACTION if plain else LONG)


def _of_network(findings: Sequence[Finding], solved: Solved) -> Iterator[str]:
    names, times = solved.outline.states, solved.outline.times
    timed = any(found.symbol and found.symbol.args for found in findings)
    if not (timed and times[1:]) and (rows := network_tables.table(findings, names)):
        yield from [_at(time, solved) for time in times if timed] + rows
        return
    for own in network_tables.columns(findings, names).values():
        yield from _section(list(own.values())[: network_tables.MOST_ROWS], solved)
        yield from network_tables.more(len(own))


def _section(findings: Sequence[Finding], solved: Solved) -> Iterator[str]:
    shown = [found for found in findings if is_shown(found) and not found.roots]
    formulas = [f.formula if f.values else f.at_time or f.formula for f in shown]
    needs = list(dict.fromkeys(need for found in findings for need in found.conditions))
    terms, definitions = named(
        [*filter(None, formulas), *needs],
        solved.outline.symbols,
        (each for found in shown for each in found.where),
    )
    short = dict(zip((found.key for found in shown), terms, strict=False))
    conditions = dict(zip(needs, map(text, terms[len(shown) :]), strict=True))
    shared = len({frozenset(found.conditions) for found in findings}) == 1
    for found in findings:
        yield from _finding(found, short.get(found.key), solved)
        if found.conditions and not shared:
            yield "    if " + ", ".join(conditions[need] for need in found.conditions)
    for i, definition in enumerate(definitions):
        yield f"    {'  and' if i else 'where'} {text(definition)}"
    if conditions and shared:
        yield "    if " + ", ".join(conditions.values())


def _finding(found: Finding, formula: Term | None, solved: Solved) -> Iterator[str]:
    key, value = found.key, found.values[0] if found.values else None
    value = value and value + " (numeric, not proved)" * (found.verdict == "numeric")
    if not found.answered:
        yield f"{key}: undecided: {found.reason}"
    elif found.infinite:
        yield f"{key} = inf, since failure is not certain"
    elif found.roots:
        yield f"{key}:"
        yield from (f"    {_root(root, found.symbol)}" for root in found.roots)
    elif found.matrix:
        yield from network_tables.matrix(found)
    elif found.blocks:
        yield from _blocks(found)
    elif found.tried and found.symbol:
        yield f"{key} {text(found.symbol)} = {value}"
        yield from (
            f"    {text(found.symbol)} = {g.name}: {g.members[0]}" for g in found.tried[-2:]
        )
    elif found.rare and formula:
        yield f"{key} ~ {text(formula)}, for small {', '.join(map(text, found.rare))}"
    elif found.equation and found.symbol and formula:
        yield f"{key}: {text(found.symbol)} = {text(formula)}"
    elif (
        found.symbol and any(var.name == "t" for var in found.symbol.free) and solved.outline.times
    ):
        at = _at(solved.outline.times[0], solved)
        if found.values[1:]:
            yield f"{key} = {text(formula)}" if formula else f"{key}:"
            pairs = zip(solved.outline.times, found.values, strict=True)
            yield from (f"    {_at(time, solved)}: {each}" for time, each in pairs)
            return
        if formula and value:
            yield f"{key} = {text(formula)}"
        yield (
            f"    {at}: {value}"
            if formula and value
            else f"{key} {at}: {value or text(formula or found.symbol)}"
        )
    else:
        sides = [text(formula) if formula else "", value or ""]
        unit = solved.outline.unit_of(key) or ""
        shown = " = ".join([key, *dict.fromkeys(filter(None, sides))])
        yield f"{shown} {unit}" if unit and found.verdict == "proved" and value else shown


def _at(time: Term, solved: Solved) -> str:
    unit = "" if time.free else solved.outline.time_unit
    return f"at t = {decimal_time(time)}" + f" {unit}{'s' * (time != ONE)}" * bool(unit)


def _blocks(found: Finding) -> Iterator[str]:
    merged = [group for group in found.blocks if group.members[1:]]
    if not merged:
        yield f"{found.key}: no states were lumped"
        return
    count = sum(len(group.members) for group in found.blocks)
    note = "; only blocks with several states are listed" * (len(merged) < len(found.blocks))
    yield f"{found.key}: {count:,} states are lumped into {len(found.blocks):,}{note}"
    for group in merged:
        more = f" and {len(group.members) - _LISTED:,} more" if group.members[_LISTED:] else ""
        yield f"    {group.name} = {', '.join(group.members[:_LISTED])}{more}"


def _root(root: Root, x: Term | None) -> str:
    times = f", {root.multiplicity} times" if root.multiplicity > 1 else ""
    if root.polynomial:
        return f"the roots of {text(root.polynomial)}{times}"
    pair = f" +- i*{text(root.imaginary)}" if root.imaginary else ""
    return f"{x and text(x)} = {root.real and text(root.real)}{pair}{times}"
