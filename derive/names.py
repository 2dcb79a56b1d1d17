"""Names that all layers share: Greek letters, spelt either way, options, and questions."""

import unicodedata
from collections.abc import Sequence

_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # those that differ from a Latin letter
_SMALL = "αβγδεζηθικλμνξπρστυφχψω"


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


GREEK = {letter: _spelt(letter) for letter in _SMALL + _CAPITALS}

FORMATS = ("tex", "pdf", "html")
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
NEED_FAILED = (*MEASURES, "mttf_from", "first_failure", "leading")
OF_CHAINS = (
    *("equations", "lumping", "charpoly", "roots", "transient", "steady"),
    *("entry_rate", "return_time", "regeneration"),
    *NEED_FAILED,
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


def subscripts(states: Sequence[str]) -> list[str]:
    """The states' names if they can stand in a formula, and otherwise their numbers."""
    plain = all(name.isalnum() and name.isascii() and len(name) <= 10 for name in states)
    return list(states) if plain else [str(i) for i in range(len(states))]
