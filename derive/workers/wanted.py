"""What `--find` asks for: whole questions, or single results such as `transient[3]`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from derive.errors import InputError
from derive.models.model_file.splitting import split, unquoted
from derive.names import OTHER_QUANTITIES, QUESTIONS
from derive.suggestions import choices
from derive.verdicts.findings import Section

# The question that has the results with these keys, where the two names differ.
_QUESTION_OF = {
    "equation": "equations",
    "matrix": "matrices",
    **dict.fromkeys(("embedded", "cycle_time", "cycle_up_time"), "regeneration"),
    **dict.fromkeys(("one_link_intensity", "cascade_intensity"), "intensity"),
    **dict.fromkeys(("one_link_influence", "cascade_influence"), "influence"),
    **dict.fromkeys(("flux", "density_equation", "balance"), "density"),
}


def _items(find: Sequence[str]) -> list[tuple[str, str | None]]:
    """Each question, with the key of the one result that is wanted from it, if any."""
    found: list[tuple[str, str | None]] = []
    for item in (item for text in find for item in split(text, r"[,;\s]+") if item):
        word, bracket, rest = item.partition("[")
        stem = word.lower().replace("-", "_")
        if (name := _QUESTION_OF.get(stem, stem) if bracket else stem) not in QUESTIONS:
            close = get_close_matches(name, QUESTIONS, 1)
            advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(QUESTIONS)}"
            advice = OTHER_QUANTITIES.get(name, advice)
            raise InputError(f"--find: there is no result named {word}; {advice}")
        stem = "equation" if stem == "equations" else stem
        found.append(
            (name, f"{stem}[{unquoted(rest[:-1]) or rest[:-1]}{rest[-1:]}" if bracket else None)
        )
        found += [(f"steady_{name}", None)] * (name in ("availability", "unavailability"))
    return found


def questions_in(find: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(question for question, _ in _items(find)))


def narrowed(section: Section, find: Sequence[str]) -> Section:
    """The section with only the results that are asked for by their keys, if any are."""
    keys = [key for question, key in _items(find) if question == section.question]
    own = {found.key: found for found in section.findings}
    if not keys or None in keys or (section.question in own and not own[section.question].answered):
        return section

    def known(key: str) -> str:
        alike = [other for other in own if _loose(other) == _loose(key)]
        if key not in own and len(alike) != 1:
            raise InputError(f"--find: there is no result {key}; {choices(key, own, 0.95)}")
        return key if key in own else alike[0]

    return replace(
        section, findings=tuple(own[key] for key in dict.fromkeys(map(known, filter(None, keys))))
    )


def _loose(key: str) -> str:
    return re.sub(r"\s", "", key).casefold()
