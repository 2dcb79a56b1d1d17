"""Names that all layers share: Greek letters, spelt either way, and the questions to a model."""

import unicodedata

_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # those that differ from a Latin letter
_SMALL = "αβγδεζηθικλμνξπρστυφχψω"


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


GREEK = {letter: _spelt(letter) for letter in _SMALL + _CAPITALS}

QUESTIONS = (
    "equations",
    "lumping",
    "charpoly",
    "roots",
    "transient",
    "steady",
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
    "leading",
)
