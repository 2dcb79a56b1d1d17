"""Users' text and names, made safe for LaTeX."""

import re
import unicodedata

from derive.names import GREEK

_SPECIAL = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
}
_MAX_UNBROKEN = 16  # a name with at most this many characters is never broken
_CYRILLIC = re.compile("[А-яЁёІіЇїЄєҐґЎў]+")


def has_cyrillic(text: str) -> bool:
    return bool(_CYRILLIC.search(text))


def escape(text: str) -> str:
    """LaTeX that prints `text` literally. A character that pdflatex lacks is shown as U+XXXX."""
    runs = re.findall(f"{_CYRILLIC.pattern}|.", unicodedata.normalize("NFC", text), re.DOTALL)
    return re.sub("-(?=-)", "-{}", "".join(map(_escape_run, runs)))


def breakable(name: str) -> str:
    """An escaped name. A long one may be broken after punctuation, or after ten letters."""
    if len(name) <= _MAX_UNBROKEN:
        return escape(name)
    parts = re.findall(r"(?s).[^\W_]{0,9}[\W_]?", unicodedata.normalize("NFC", name))
    return r"\allowbreak{}".join(map(escape, parts))


def unescape(latex: str) -> str:
    """The inverse of `escape`, for text inside a formula."""
    for character, command in _SPECIAL.items():
        latex = latex.replace(command, rf"\texttt{{U+{ord(character):04X}}}")
    letters = {f"\\ensuremath{{\\{name}}}": letter for letter, name in GREEK.items()}
    latex = re.sub(r"\\ensuremath\{\\\w+\}", lambda match: letters.get(match[0], match[0]), latex)
    parts = re.split(
        r"\\texttt\{U\+([0-9A-F]+)\}", re.sub(r"\\(?:itshape |rus|allowbreak)", "", latex)
    )
    return "".join(
        chr(int(part, 16)) if i % 2 else _latex_to_text(part) for i, part in enumerate(parts)
    )


def _latex_to_text(latex: str) -> str:
    if "\\" not in latex:
        return re.sub("[{}]", "", latex)
    from pylatexenc.latex2text import LatexNodes2Text

    return str(LatexNodes2Text().latex_to_text(latex))


def _escape_run(run: str) -> str:
    if has_cyrillic(run):
        return rf"\rus{{{run}}}"
    if run.isspace():
        return " "
    if run.isascii() and run.isprintable():
        return _SPECIAL.get(run, run)
    if run in GREEK:
        return rf"\ensuremath{{\{GREEK[run]}}}"
    from pylatexenc.latexencode import unicode_to_latex  # slow to import, and seldom needed

    # For other characters, pylatexenc may use macros from packages that the documents do not load.
    safe = "\xa1" <= run <= "\xff" or run in "–—‘’“”„…−≤≥≠≈→∞∑√∈" or _is_accented(run)
    return str(unicode_to_latex(run)) if safe else rf"\texttt{{U+{ord(run):04X}}}\allowbreak{{}}"


def _is_accented(letter: str) -> bool:
    return "\u0100" <= letter <= "\u017f" and unicodedata.normalize("NFD", letter)[0].isascii()
