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
_POWER = re.compile(
    r"10\s*(?:\^|\*\*|⁻|[⁰¹²³⁴⁵⁶⁷⁸⁹]|-\d)|\d[eE][-+]?\d|(?<!\d)%|1000|[mb]illion|thousand"
)
_UNITS = re.compile(r"(?i)(?:rate[ _])?units?|uom|per|ед\b.*|единиц.*|размерность")
_PLAINEST = ("from", "to", "откуда", "куда", "из", "в")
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


def _ends(heading: Sequence[str]) -> dict[str, int]:
    """The columns from and to, as far as they are named. The plainest name is preferred."""
    roles, found = list(map(role, heading)), {}
    for end in ("from", "to"):
        if columns := [j for j, own in enumerate(roles) if own == end]:
            plain = (j for j in columns if _words(heading[j])[0] in _PLAINEST)
            found[end] = next(plain, columns[0])
    states = [j for j, cell in enumerate(heading) if cell.lower() in ("state", "состояние")]
    return {"from": states[0]} | found if states and "to" in found else found


def is_heading(rows: Sequence[Row]) -> bool:
    """Whether the first row names the columns from and to, and is not an arrow between them."""
    first = rows[0][1]
    if len(ends := _ends(first).values()) < 2 or len(first) < 3:
        return False
    states = {cells[j] for _, cells in rows[1:] for j in ends if cells != first}
    used = [first[j] in states for j in ends]
    numbered = any(cell and not is_label(cell) and not is_remark(cell) for cell in first)
    return not (all(used) or numbered or (any(used) and set(_RATES).isdisjoint(map(role, first))))


def columns_of(builder: ModelBuilder, rows: Sequence[Row]) -> Columns:
    """Read the first row. Every column is either used, or named in a note or a warning."""
    (line, heading), *body = rows
    for number in (number for number, cells in body if cells == heading):
        raise InputError("a second table starts here; keep only one", builder.name, number)
    roles, stated = list(map(role, heading)), _ends(heading)
    free = [j for j, own in enumerate(roles) if own not in _RATES and j not in stated.values()]
    units = _unit_column(heading, body, free)
    rest = iter(
        sorted(set(free) - {units}, key=lambda j: (heading[3:] and is_remark(heading[j]), j))
    )
    source, target = (stated[end] if end in stated else next(rest, None) for end in ("from", "to"))
    if source is None or target is None:
        raise InputError("the heading must name the columns from, to and rate")
    if len(stated) < 2:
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
        remark = is_remark(heading[j]) and (heading[j] or j < rate)
        united = _UNITS.fullmatch(heading[j]) or any(rate_unit(x[j]) for _, x in body[:100])
        if (numbers and not remark) or roles[j] or united:
            builder.warn(line, f"the column {names[j]} is not used")
    unit = common_unit(builder, heading[rate], line) if units is None else ""
    return Columns(
        source, target, rate, units, unit, not is_remark("".join(heading[rate + 1 :][:1]))
    )


def _unit_column(heading: list[str], body: Sequence[Row], free: list[int]) -> int | None:
    """The column of the rates' units. A unit of time right after the rates is refused later."""
    for j in free if len(heading) > 3 else ():
        cells = {row[j] for _, row in body[:1000]} - {""}
        if not _UNITS.fullmatch(heading[j]):
            if not heading[j] and cells and all(map(rate_unit, cells)):
                return j
        elif any(rate_unit(x) or re.search(r"[/^]|ly$|(?i:^per )", x) for x in cells) or (
            any(map(time_unit, cells)) and not _TIME.search(heading[j - 1])
        ):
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
            require_rates(cell)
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
        require_rates(cell)
    if not roles[found[0]] and not rate_unit(cell):
        builder.warn(line, f"the heading {cell} is not known; its column is read as rates")
    return found[0]


def _stated_unit(cell: str) -> str | None:
    """The unit of a rate at the end of a heading, as in `rate (1/h)` or `rate_per_year`."""
    text = cell.replace("_", " ")
    starts = (m.end() for m in re.finditer(r"^|[\s,]+|(?=[(\[/])", text))
    return next(filter(None, (rate_unit(text[start:]) for start in starts)), None)


def _has_unit_of_time(cell: str) -> bool:
    """As in `hours`, `mean_days` and `T (h)`, but not in `lambda_d`."""
    last = re.search(r"([^\W\d_]{2,}|(?<![\w])h|(?<=[(\[])[^\W\d_]|(?<=, )[^\W\d_])\W*$", cell)
    return bool(last and time_unit(last[1]) and last[1] != "a" and not _stated_unit(cell))


def require_rates(cell: str) -> None:
    named = (_TIME.search(cell) and not _stated_unit(cell)) or cell in ("t", "T", "tau", "τ")
    if named or _has_unit_of_time(cell):
        raise InputError(f"{cell} is a time, but rates are needed; use rate = 1/(mean time)")
    if _PROBABILITY.search(cell):
        raise InputError(
            f"the heading {cell} stands for probabilities, but rates are needed; "
            "if these are rates, change it to rate"
        )


def common_unit(builder: ModelBuilder, cell: str, line: int | None) -> str:
    """The unit that a heading gives to the rates. If all are per year, say, they stay so."""
    unit = _stated_unit(cell) or ("FIT" if re.search(r"\bFITs?\b", cell) else "")
    if re.match(r"1\s*/", cell) and not unit:
        raise InputError(f"{cell} is a time, but rates are needed")
    if len(_POWER.findall(cell)) > len(_POWER.findall(unit)):
        raise InputError(
            f"the heading {cell} scales the rates, and may be read either way; "
            "put the whole rate in each cell, or write a unit such as FIT or per 10^6 hours"
        )
    if _has_unit_of_time(cell) or (not unit and re.search(r"(?i)[(\[,].*/|\bper\b(?! unit)", cell)):
        builder.warn(line, f"the unit in {cell} is not a known unit of a rate, and is not used")
    if (name := time_unit(unit.removeprefix("per "))) and not builder.formulas.units.certain:
        builder.time_unit, builder.formulas.units.depends_on_certainty = name, True
        return ""
    return unit
