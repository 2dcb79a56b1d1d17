"""Parts of messages: short lists of names, and guesses at a misspelt one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches

LISTED = 5  # the most states that a message lists


def listing(names: list[str]) -> str:
    more = f" and {len(names) - LISTED:,} more" if names[LISTED:] else ""
    return ", ".join(names[:LISTED]) + more


def choices(name: str, known: Iterable[str]) -> str:
    names = list(known)
    close = get_close_matches(name, names[:2000], 1, 0.6) if not name.isdigit() else []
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
