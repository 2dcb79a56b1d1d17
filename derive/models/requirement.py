"""The reader of `--smallest` and `--require`."""

import re
from dataclasses import dataclass
from fractions import Fraction

from derive.errors import InputError
from derive.models.inputs import ModelInput
from derive.models.rates import FormulaReader, name_of
from derive.models.reading import in_option
from derive.models.settings import Settings
from derive.names import MEASURES, OTHER_QUANTITIES, power_of_time

MAX_SIZES = 1_000  # the most values that --smallest tries


@dataclass(frozen=True)
class Requirement:
    name: str
    sizes: range
    key: str  # of the result that is bounded
    relation: str
    bound: Fraction
    in_hours: bool  # the bound has a unit


def read_requirement(given: ModelInput) -> Requirement:
    with in_option("--smallest"):
        match = re.fullmatch(
            r"([^=]+)(?:=\s*(\d{1,9})\s*\.\.\s*(\d{1,9}))?", (given.smallest or "").strip()
        )
        if not match:
            raise InputError("the form is NAME or NAME=FIRST..LAST")
        sizes = range(int(match[2] or 1), int(match[3] or 100) + 1)
        if not 0 < len(sizes) <= MAX_SIZES:
            raise InputError(f"the range must have from 1 to {MAX_SIZES:,} values")
        name = name_of(match[1])
    with in_option("--require"):
        text = (given.require or "").replace("≥", ">=").replace("≤", "<=")
        match = re.fullmatch(r"\s*(\w+)\s*([<>]=?)\s*(.+?)\s*(%?)\s*", text)
        if match and match[1].lower() in OTHER_QUANTITIES:
            raise InputError(OTHER_QUANTITIES[match[1].lower()])
        if not match or (key := match[1].lower()) not in MEASURES:
            raise InputError(
                f"write a bound such as 'availability >= 0.999' for one of {', '.join(MEASURES)}"
            )
        formulas, settings = FormulaReader(), Settings({})
        term = formulas.formula(match[3])
        if settings.power_of_time(term) not in (0, power_of_time(key)):
            raise InputError(f"{match[3]} has the wrong unit for {key}")
        if not isinstance(bound := settings.value(term, {}), Fraction):
            raise InputError(f"a number is needed, not {match[3]}")
        if key.endswith("bility") and bound > 1 and not match[4]:
            raise InputError(f"a probability is at most 1; did you mean {match[3]}%?")
        if key.endswith("availability") and not key.startswith("steady") and not given.times:
            key = f"steady_{key}"
        if key.endswith("reliability") and len(given.times) != 1:
            raise InputError(f"{key} needs a time; give it with --at")
        bound /= 100 if match[4] else 1
        return Requirement(name, sizes, key, match[2], bound, formulas.units.found)
