"""Rewriting simple LaTeX, such as the cell of a matrix, as a plain formula.

A command that is not known here stays as it is, so the formula is then refused.
"""

import re

from derive.names import GREEK

_GROUP = r"\{([^{}]*)\}"
_ARGUMENT = r"\s*(?:\{([^{}]*)\}|(\\[a-zA-Z]+|[^\s{}\\]))"
_STYLES = r"\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf)|mbox|operatorname)\s*"
_INVISIBLE = r"\\(?:left|right|[bB]igg?[lr]?|displaystyle|q?quad|nonumber|notag)\b|\\[,;:! ()]|[$~]"
_LETTERS = {name: letter for letter, name in GREEK.items()} | {"varepsilon": "ε", "varphi": "φ"}
_COMMANDS = {"cdot": "*", "times": "*", "%": "%"} | {x: f" {x}" for x in ("exp", "ln", "log")}
_MAX_DEPTH = 30


def from_latex(text: str, letters_are_factors: bool = False) -> str:
    """With `letters_are_factors`, `pq` is a product, as it is in TeX."""
    text = re.sub(_INVISIBLE, " ", text.replace("{,}", "."))
    text = re.sub(r"\^\{?\\prime\}?", "'", text)
    text = re.sub(r"(?<!\\)_(\\[a-zA-Z]+(?:\{[^{}]*\})?|\d+|\w)", r"_{\1}", text)
    if letters_are_factors:
        kept = rf"{_STYLES}{_GROUP}|_\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|\\[a-zA-Z]+|[A-Z]{{3,}}"
        text = re.sub(rf"{kept}|([a-zA-Z])(?=[a-zA-Z])", lambda m: m[0] + " " * bool(m[2]), text)
    text = re.sub(_STYLES + _GROUP, r"\1", text)
    text = re.sub(r"\\([a-zA-Z]+|%)", _command, text)
    text = re.sub(r"\s*_" + _GROUP, lambda m: "_" + re.sub(r"[\s,]", "", m[1]) + " ", text)
    text = re.sub(r"\\dot\s*\{?\s*([^\W\d_])\}?(_\w+)?\s*\}?", r"\1\2'", text)
    text = re.sub(r"\\[dt]?frac\s*\{\s*d([^{}]*)\}\s*\{\s*d\s*t\s*\}", r"d\1/dt ", text)
    for _ in range(_MAX_DEPTH):
        before = text
        text = re.sub(r"\\[dt]?frac" + _ARGUMENT * 2, r"((\1\2)/(\3\4))", text)
        text = re.sub(r"\\sqrt" + _ARGUMENT, r" sqrt(\1\2)", text)
        text = re.sub(r"\^\s*" + _GROUP, r"^(\1)", text)
        if text == before:
            break
    return " ".join(re.sub(r"(\w) +(?=[('/)])", r"\1", text).split())


def _command(match: re.Match[str]) -> str:
    return f" {_LETTERS[match[1]]} " if match[1] in _LETTERS else _COMMANDS.get(match[1], match[0])
