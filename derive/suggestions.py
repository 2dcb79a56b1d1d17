"""Parts of messages: short lists of names, and guesses at a misspelt one."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches

LISTED = 5  # the most states that a message lists
# Cyrillic and Greek letters that are printed like Latin ones.
LOOK_ALIKE = str.maketrans(
    "аеорсхукіАВЕКМНОРСТХІΑΒΕΖΗΙΚΜΝΟΡΤΧ", "aeopcxykiABEKMHOPCTXIABEZHIKMNOPTX"
)


def listing(names: list[str]) -> str:
    more = f" and {len(names) - LISTED:,} more" if names[LISTED:] else ""
    return ", ".join(names[:LISTED]) + more


def look_alike(name: str, known: Iterable[str]) -> str | None:
    printed = name.translate(LOOK_ALIKE)
    return next((x for x in known if x != name and x.translate(LOOK_ALIKE) == printed), None)


def in_two_alphabets(one: str, other: str) -> str:
    a, b = next(pair for pair in zip(one, other, strict=True) if pair[0] != pair[1])
    first, second = (unicodedata.name(letter).split()[0].title() for letter in (a, b))
    return f"one has a {first} {a} and the other a {second} {b}"


def choices(name: str, known: Iterable[str], likeness: float = 0.6) -> str:
    names = list(known)
    if twin := look_alike(name, names):
        return f"did you mean {twin}? It looks the same, but {in_two_alphabets(name, twin)}"
    close = get_close_matches(name, names[:2000], 1, likeness) if not name.isdigit() else []
    return f"did you mean {close[0]}?" if close else f"choose from {listing(names)}"


def misspelling_hint(name: str, others: list[str]) -> str:
    """A "did you mean" hint, or "". Names that differ only in digits are not suggested."""
    stem = re.sub(r"\d+", "", name)
    words = {
        other.casefold(): other for other in others[:2000] if re.sub(r"\d+", "", other) != stem
    }
    with suppress(IndexError):
        return f"; did you mean {words[get_close_matches(name.casefold(), words, 1, 0.75)[0]]}?"
    return ""


def near_miss(name: str, known: list[str]) -> str | None:
    same = [other for other in known if other.lower() == name.lower()]
    return next(iter(same or get_close_matches(name, known, 1, 0.6)), None)
