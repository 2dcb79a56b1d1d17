"""Finding the undefined constants that cannot stay symbolic.

In a comparison, Storm treats an undefined constant as 0, and gives no warning.
"""

import re
from collections.abc import Collection, Iterator
from typing import Any

_ARITHMETIC = ("+", "-", "*", "/", "pow", "ite", "call")


def _parts(tree: Any) -> Iterator[Any]:
    yield tree
    inner = (
        (x for key, x in tree.items() if key not in ("op", "comment"))
        if isinstance(tree, dict)
        else ()
    )
    for part in tree if isinstance(tree, list) else inner:
        yield from _parts(part)


def _names(tree: Any) -> set[str]:
    return {part for part in _parts(tree) if isinstance(part, str)}


def deciding(jani: dict[str, Any], symbols: Collection[str], conditions: str) -> list[str]:
    """The symbols on which a comparison or a rounding depends, in a model or in some conditions."""
    carriers = {name: {name} for name in symbols}
    definitions = [
        (
            str(part.get("name", part.get("ref"))),
            _names([part.get(key) for key in ("value", "body")]),
        )
        for part in _parts(jani)
        if isinstance(part, dict) and isinstance(part.get("name", part.get("ref")), str)
    ]
    for _ in range(len(definitions)):
        before = sum(map(len, carriers.values()))
        for name, used in definitions:
            carriers.setdefault(name, set()).update(*(carriers.get(other, ()) for other in used))
        if sum(map(len, carriers.values())) == before:
            break
    used = set(re.findall(r"\w+", conditions))
    for part in (part for part in _parts(jani) if isinstance(part, dict) and "op" in part):
        used |= _names([part.get("args"), part.get("if")] if part["op"] in _ARITHMETIC else part)
    return sorted(set().union(*(carriers.get(name, ()) for name in used)))


def without_extrema(text: str) -> str:
    """Rewrite min(a, b) as (a<b?a:b), and max likewise, which Storm can build with symbols."""
    for match in reversed(list(re.finditer(r"\b(min|max)\s*\(", text))):
        depth, start, items = 0, match.end(), []
        for mark in re.finditer("[(),]", text[match.end() : match.end() + 2000]):
            depth += (mark[0] == "(") - (mark[0] == ")")
            if depth < 0 or (mark[0], depth) == (",", 0):
                items.append(f"({text[start : match.end() + mark.start()]})")
                start = match.end() + mark.end()
            if depth < 0:
                break
        if depth < 0 and len(items) == 2 and "\n" not in "".join(items):
            (a, b), sign = items, "<" if match[1] == "min" else ">"
            text = f"{text[: match.start()]}({a}{sign}{b}?{a}:{b}){text[start:]}"
    return text
