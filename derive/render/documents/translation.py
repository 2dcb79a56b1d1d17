"""Fixed phrases in the reader's language."""

import tomllib
from collections.abc import Callable
from functools import cache

from derive.files import packaged


@cache
def wording(lang: str) -> Callable[[str], str]:
    """From the English. A phrase that it does not know stays as it is."""
    path = packaged("templates") / f"{lang}.toml"
    phrases: dict[str, str] = {} if lang == "en" else tomllib.loads(path.read_text("utf-8"))
    return lambda phrase: phrases.get(phrase, phrase)
