"""What the headings of a list of arrows say about its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from derive.errors import InputError
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import Row, is_label
from derive.models.units import rate_unit, time_unit

_WORDS = {
    "from": "from source src origin start i tail current before prev previous old initial von de "
    "из от откуда исходное начало начальное источник текущее",
    "to": "to target dst dest destination end j head next after new final nach vers "
    "в к куда конечное конец следующее новое",
    "rate": "rate rates intensity intensities интенсивность интенсивности",
    "value": "weight value q значение вес",
    "symbol": "lambda λ mu μ qij лямбда frequency частота",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_RATES = ("rate", "value", "symbol")  # in order of preference
_TIME = re.compile(
    r"(?i)(?<![^\W_])(?:mt[bt][fr]|mdt|mut|durations?|(?<!per )(?<!unit )(?<!of )times?|mean|delay"
    r"|period|interval|sojourn|lifetime|врем\w*|наработка|длительность|период)(?![^\W_])"
)
_PROBABILITY = re.compile(r"(?i)(?<![^\W_])(?:prob\w*|chance|p_?ij|вероятн\w*)|^[pр]$")
_REMARK = re.compile(
    r"(?i)(?:remarks?|notes?|comments?|descriptions?|meaning|labels?|names?|events?|id|no\.?|#|№"
    r"|примечани[ея]|комментари[йи]|описание|пояснение|событие|unnamed.*|)"
)
_POWER = re.compile(r"10\s*(?:\^|\*\*|⁻|[⁰¹²³⁴⁵⁶⁷⁸⁹]|-\d)|\d[eE][-+]?\d|%")
LIST = "a list of arrows (from: column {}, to: column {}, rate: column {})"


@dataclass(frozen=True)
class Columns:
    source: int
    target: int
    rate: int
    units: int | None = None  # the column that has each rate's unit
    unit: str = ""  # that of all the rates
    named_after_rate: bool = False  # the next column has a heading, and may hold numbers


def is_remark(heading: str) -> bool:
    return bool(_REMARK.fullmatch(heading))


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower())


def role(cell: str) -> str | None:
    roles = [_ROLES[word] for word in _words(cell) if word in _ROLES]
    if "rate" not in roles and (_TIME.search(cell) or _PROBABILITY.search(cell)):
        return None
    return "rate" if "rate" in roles else None if rate_unit(cell) else next(iter(roles), None)


def is_heading(rows: Sequence[Row]) -> bool:
    """Whether the first row names the columns from and to, and is not an arrow between them."""
    first = rows[0][1]
    roles = list(map(role, first))
    if "from" not in roles or "to" not in roles or len(first) < 3:
        return False
    ends = roles.index("from"), roles.index("to")
    states = {cells[j] for _, cells in rows[1:] for j in ends}
    used = [first[j] in states for j in ends]
    numbered = any(cell and not is_label(cell) and not is_remark(cell) for cell in first)
    return not (all(used) or numbered or (any(used) and set(_RATES).isdisjoint(roles)))


def columns_of(builder: ModelBuilder, rows: Sequence[Row]) -> Columns:
    """Read the first row. Every column is either used, or named in a note or a warning."""
    (line, heading), *body = rows
    roles = list(map(role, heading))
    units = unit_column(
        body, [j for j, own in enumerate(roles) if not own and len(roles) > 3 and j > 1]
    )
    free = [j for j, own in enumerate(roles) if own not in _RATES and j != units]
    stated = {end: roles.index(end) for end in ("from", "to") if end in roles}
    rest = (j for j in free if j not in stated.values())
    source, target = (stated[end] if end in stated else next(rest, None) for end in ("from", "to"))
    if source is None or target is None:
        raise InputError("the heading must name the columns from, to and rate")
    if not stated:
        builder.warn(
            line,
            f"the heading does not say which way the arrows lead; {heading[source]} is read as "
            f"from, and {heading[target]} as to",
        )
    others = [j for j in range(len(heading)) if j not in (source, target, units)]
    rate = _rate_column(builder, heading, roles, others, line)
    names = [f'"{cell}"' if cell else str(j + 1) for j, cell in enumerate(heading)]
    builder.read_as(LIST, names[source], names[target], names[rate])
    if units is not None:
        builder.note("the units are in the column {}", names[units])
    for j in (j for j in others if j != rate and any(cells[j] for _, cells in body)):
        builder.note("the column {} is left out", names[j])
        numbers = any(cells[j] and not is_label(cells[j]) for _, cells in body)
        if numbers and (not is_remark(heading[j]) or (j > rate and not heading[j])):
            builder.warn(line, f"the numbers in the column {names[j]} are not used")
    unit, named = (
        _unit(builder, heading[rate], line, units is None),
        "".join(heading[rate + 1 :][:1]),
    )
    return Columns(source, target, rate, units, unit, not is_remark(named))


def unit_column(body: Sequence[Row], candidates: Sequence[int]) -> int | None:
    """The column whose cells are units. Those of time count too, so that they are refused."""
    for j in candidates:
        cells = {row[j] for _, row in body[:1000]} - {""}
        if any(rate_unit(cell) for cell in sorted(cells)[:50] if len(cell) < 40):
            return j
        if cells and all(time_unit(cell) and cell != "a" for cell in cells):
            return j
    return None


def _rate_column(
    builder: ModelBuilder,
    heading: list[str],
    roles: list[str | None],
    others: list[int],
    line: int | None,
) -> int:
    for wanted in _RATES:
        if found := [j for j in others if roles[j] == wanted]:
            break
    else:
        found = [j for j in others if not is_remark(heading[j])] or others
        for cell in (heading[j] for j in found):
            _require_rates(cell)
    if not found:
        raise InputError("there is no column of rates")
    if found[1:]:
        both = "are both rates" if roles[found[0]] else "could both be the rates"
        raise InputError(
            f"{heading[found[0]]} and {heading[found[1]]} {both}; "
            "name one column rate, and write one row for each arrow"
        )
    cell = heading[found[0]]
    if roles[found[0]] != "rate":
        _require_rates(cell)
    if not roles[found[0]] and not rate_unit(cell):
        builder.warn(line, f"the heading {cell} is not known; its column is read as rates")
    return found[0]


def _stated_unit(cell: str) -> str | None:
    """The unit of a rate at the end of a heading, as in `rate (1/h)` or `rate_per_year`."""
    text = cell.replace("_", " ")
    starts = (m.end() for m in re.finditer(r"^|[\s,]+|(?=[(\[/])", text))
    return next(filter(None, (rate_unit(text[start:]) for start in starts)), None)


def _has_unit_of_time(cell: str) -> bool:
    last = re.findall(r"[^\W\d_]+", cell)[-1:]
    lettered = len(cell) == 1 and cell != "h"
    return bool(
        last and time_unit(last[0]) and last != ["a"] and not (lettered or _stated_unit(cell))
    )


def _require_rates(cell: str) -> None:
    if (
        (_TIME.search(cell) and not _stated_unit(cell))
        or _has_unit_of_time(cell)
        or cell in ("t", "T", "tau", "τ")
    ):
        raise InputError(f"{cell} is a time, but rates are needed; use rate = 1/(mean time)")
    if _PROBABILITY.search(cell):
        raise InputError(
            f"the column {cell} has probabilities, but rates are needed; "
            "if these are rates, name it rate"
        )


def _unit(builder: ModelBuilder, cell: str, line: int | None, applies: bool) -> str:
    """The unit to add to each rate. If all are per year, say, they stay so, and times are years."""
    unit = _stated_unit(cell)
    if len(_POWER.findall(cell)) > len(_POWER.findall(unit or "")):
        raise InputError(
            f"the heading {cell} scales the rates, and may be read either way; "
            "put the whole rate in each cell, or write a unit such as FIT or per 10^6 hours"
        )
    if _has_unit_of_time(cell):
        builder.warn(line, f"{cell} has a unit of time, but its column is read as rates")
    if not unit or not applies:
        return ""
    if (name := time_unit(unit.removeprefix("per "))) and not builder.formulas.units.certain:
        builder.time_unit, builder.formulas.units.depends_on_certainty = name, True
        return ""
    return unit
