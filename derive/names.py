"""The names of Greek letters, which formulas may spell either way."""

import unicodedata

_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"  # those that differ from a Latin letter
_SMALL = "αβγδεζηθικλμνξπρστυφχψω"


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


GREEK = {letter: _spelt(letter) for letter in _SMALL + _CAPITALS}
