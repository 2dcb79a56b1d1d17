"""The times that `--at` and `--table` ask for."""

import re
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.evaluation import computed
from derive.kernel.terms import Term, make, number, times
from derive.models.builder import ModelBuilder, is_plainly_positive
from derive.models.inputs import ModelInput
from derive.models.model import Model
from derive.models.model_file.splitting import split
from derive.models.settings import Value, as_term
from derive.models.units import is_unit, time_unit

MAX_TIMES = 10_001


def read_times(given: ModelInput, builder: ModelBuilder, model: Model) -> tuple[Term, ...]:
    if given.table:
        return tuple(map(number, _table(given.table, builder)))
    typed = [
        x
        for time in given.times
        for x in (_listed(time, builder) if isinstance(time, str) else [time])
    ]
    if len(typed) > MAX_TIMES:
        raise InputError(f"there can be at most {MAX_TIMES:,} times")
    values = [_time(time, builder) for time in typed]
    for time in map(as_term, values):
        if T in time.free or not time.free <= model.symbols:
            raise InputError("a time must be a number, or a formula in the model's symbols")
        if _is_negative(time):
            raise InputError("a time cannot be negative")
    if values[1:] and values != sorted({x for x in values if isinstance(x, Fraction)}):
        raise InputError("a list of times must contain rational numbers in increasing order")
    return tuple(map(as_term, values))


def _is_negative(time: Term) -> bool:
    """If this is not plain, each result gets the condition that the time is at least 0."""
    if not time.free:
        return not computed(make(">=", time, 0))
    signed = times(*time.args) if time.op == "div" else time
    return signed.op == "neg" and is_plainly_positive(signed.args[0])


def _time(time: str | Term, builder: ModelBuilder) -> Value:
    term = builder.formulas.formula(time) if isinstance(time, str) else time
    if builder.settings.power_of_time(term) not in (0, 1):
        raise InputError(f"{time} does not have the unit of a time")
    return builder.settings.value(term, {})


def _listed(text: str, builder: ModelBuilder) -> list[str]:
    """`1,2,5` and `1, 5` are lists. `1,5` is one number with a decimal comma."""
    if len(items := split(text, r";|,\s")) > 1:
        return _sharing_a_unit([item for item in items if item])
    items, advice = split(text, ","), f"for two times, write '{text.replace(',', ', ')}'"
    if len(items) == 2 and "." not in text and re.search(r"\d,\d", text):
        if re.match(r"[1-9]\d{0,2},\d{3}\b", text):
            raise InputError(f"{text} is ambiguous; for one time, write no comma, and {advice}")
        if re.match(r"[1-9]\d*,[1-9]\d*\b|0,[1-9]\d*0\b", text):
            number = text.replace(",", ".")
            builder.formulas.warnings.append(f"{text} is read as the one time {number}; {advice}")
        return [text]
    if any(re.match(r"0\d", item) for item in items[1:]):
        raise InputError(
            f"is {text} one time or several? Write a number without commas, "
            "and separate times with semicolons"
        )
    return _sharing_a_unit(items)


def _sharing_a_unit(items: list[str]) -> list[str]:
    """In `1, 2, 5 years` the unit belongs to every time. `1/2 year` is half a year."""
    items = [re.sub(r"^\s*(\d+/\d+)\s+(?=[^\W\d]{2})", r"(\1) ", item) for item in items]
    ends = (re.search(r"[^\W\d]+$", item.strip()) for item in items)
    units = [
        end[0] if end and time_unit(end[0]) and (end[0] == "h" or is_unit(end[0])) else ""
        for end in ends
    ]
    bare = [not unit and item.strip() != "0" for item, unit in zip(items, units, strict=True)]
    if not (any(units) and any(bare)):
        return items
    if any(units[:-1]):
        raise InputError("give a unit to every time, or only to the last one")
    return [f"{item} {units[-1]}" if own else item for item, own in zip(items, bare, strict=True)]


def _table(text: str, builder: ModelBuilder) -> list[Fraction]:
    """`first..last`, `first..last:step`, or times separated by semicolons or spaces."""

    def time(text: str) -> Fraction:
        if not isinstance(value := _time(text, builder), Fraction) or value < 0:
            raise InputError(f"a time must be a number >= 0, not {text}")
        return value

    if not (match := re.fullmatch(r"(.+?)(?:\.\.\.?|…)([^:]+)(?::(.+))?", text)):
        separator = r"\s*[;,]\s+|;|\s+(?=[\d.(])" if re.search(r"[;\s]", text.strip()) else ","
        if separator == "," and text.count(",") == 1 and "." not in text:
            raise InputError(f"is {text} one time or two? Separate the times with semicolons")
        items = [each.rstrip(",") for each in re.split(separator, text.strip())]
        return sorted(set(map(time, _sharing_a_unit(items))))
    first, last, *given = map(time, _sharing_a_unit([x for x in match.groups() if x]))
    step = given[0] if given else (last - first) / 10
    if not first < last or not step:
        raise InputError("write FIRST..LAST or FIRST..LAST:STEP, with FIRST < LAST and STEP > 0")
    if (count := (last - first) // step + 1) > MAX_TIMES:
        raise InputError(f"a table can have at most {MAX_TIMES:,} rows")
    return [first + i * step for i in range(count)]
