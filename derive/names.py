"""Names that all layers share: Greek letters, the values of options, and questions."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count

_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # those that differ from a Latin letter
_SMALL = "αβγδεζηθικλμνξπρστυφχψω"


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


GREEK = {letter: _spelt(letter) for letter in _SMALL + _CAPITALS}

FORMATS = ("tex", "pdf", "html", "docx")
EXPORTS = {"prism": ".prism", "dot": ".dot", "python": ".py", "c": ".c"}
LANGUAGES = ("en", "ru")
DETAILS = ("results", "steps", "full")

# The questions about failure that have one number for an answer.
MEASURES = (
    "availability",
    "steady_availability",
    "unavailability",
    "steady_unavailability",
    "reliability",
    "unreliability",
    "mttf",
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
)
REWARDS = ("steady_reward", "reward", "accumulated_reward", "failure_reward")
NEED_FAILED = (*MEASURES, "mttf_from", "first_failure", "leading", "failure_reward")
OF_CHAINS = (
    *("equations", "lumping", "charpoly", "roots", "transient", "steady"),
    *("entry_rate", "return_time", "regeneration"),
    *NEED_FAILED,
    *REWARDS[:-1],
)
OF_NETWORKS = (
    *("matrices", "intensity", "equations", "isolated", "one_link", "cascade"),
    *("influence", "joint", "density"),
)
TASKS = (
    "equations",
    "transient",
    "steady",
    "availability",
    "steady_availability",
    "reliability",
    "mttf",
)  # of an exercise
QUESTIONS = tuple(dict.fromkeys((*OF_CHAINS, *OF_NETWORKS)))
# What to ask for in place of a usual abbreviation.
OTHER_QUANTITIES = {
    "mtbf": "MTBF has two meanings: ask for mean_up_time (the working time between failures), "
    "or for failure_frequency (its reciprocal includes the repair)",
    "mttr": "for MTTR, ask for mean_down_time",
    "mdt": "for MDT, ask for mean_down_time",
    "mut": "for MUT, ask for mean_up_time",
}
_TIMES = ("mttf", "mttf_from", "mean_up_time", "mean_down_time", "return_time")
_TIMES_OF_CYCLES = ("cycle_time", "cycle_up_time")


def power_of_time(key: str) -> int:
    """1 if the result with this key is a time, -1 if it is a rate, and otherwise 0."""
    stem = key.removeprefix("leading[").partition("[")[0].rstrip("]")
    rate = stem in ("failure_frequency", "entry_rate") or stem.endswith(("intensity", "influence"))
    return -1 if rate else int(stem in (*_TIMES, *_TIMES_OF_CYCLES))


def state_numbers(states: Sequence[str]) -> dict[int, str]:
    """Map each state's position to the number in its name (2, S2, S_2). Empty if any repeat."""
    matches = (re.fullmatch(r"[^\W\d]{0,3}\[?([0-9]+)\]?", name) for name in states)
    found = {i: str(int(match[1])) for i, match in enumerate(matches) if match}
    return found if len(set(found.values())) == len(found) else {}


def subscripts(states: Sequence[str]) -> list[str]:
    """A subscript for each state: its name if all names are simple, and otherwise a number."""
    if all(name.isalnum() and name.isascii() and len(name) <= 10 for name in states):
        return list(states)
    own = state_numbers(states) or {i: x for i, x in enumerate(states) if re.fullmatch("[0-9]+", x)}
    others = count(max(map(int, own.values()), default=-1) + 1)
    return [own.get(i) or str(next(others)) for i in range(len(states))]


READINGS = ("isolated", "one_link", "cascade")  # of a network


IN_TIME = (
    *("transient", "availability", "unavailability", "reliability", "unreliability"),
    *("reward", "accumulated_reward", *READINGS),
)
