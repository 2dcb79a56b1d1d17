"""Splitting a proof file into its title, remarks and statements."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass

from derive.language.source import Source
from derive.language.theory import Remark
from derive.suggestions import near_miss

_KEYWORDS = ["real", "int", "integer", "assume", "define", "example", "claim", "erratum"]
LAYOUT = ("show", "formula")  # keywords, unless the file uses them as names
_LINE = re.compile(r"^[^\S\n]*(?:#+(?P<remark>.*)|(?P<word>\w+)?.*)", re.MULTILINE)
_EQUATION = re.compile(r"(?:\s*[^\s=+*/#−-]|[-−])[^=#]*[=<>≤≥]")
_NEXT = re.compile(r"(?:;|,\s)\s*(?=[^\W\d][\w'′]*(?:\([^()]*\))?\s*=)")


@dataclass
class Statement:
    keyword: str
    start: int  # just past the keyword
    end: int


def split(
    source: Source, bare: bool = False, names: Container[str] = ()
) -> tuple[str | None, list[Statement | Remark]]:
    """A statement runs from its keyword to the next line that starts with one.

    With `bare`, equations on a line without a keyword are claims too. `names` are declared already.
    """
    pieces: list[Statement | Remark] = []
    title, current, remark = None, None, list[str]()
    for line in _LINE.finditer(source.text + "\n"):
        word, text = (line["word"] or "").lower(), line[0].strip()
        if line["remark"] is not None:
            remark.append(line["remark"].strip())
            continue
        starts = word in _KEYWORDS or (
            word in LAYOUT
            and not (bare or current is None or line["word"] in names)
            and not _is_used(line["word"], source, pieces)
        )
        if remark and (starts or not text):
            pieces.append(Remark(" ".join(remark).strip()))
        remark = []
        if starts:
            pieces.append(current := Statement(word, line.end("word"), line.end()))
        elif bare and _EQUATION.match(line[0]) and word not in ("for", "by"):
            current = Statement("claim", line.start(), line.end())
            hinted = re.search(r"\b(for|sum|prod|product|diff)\b|#", line[0])
            for gap in _NEXT.finditer(
                source.text,
                line.start(),
                line.start() + (hinted.start() if hinted else len(line[0])),
            ):
                pieces.append(Statement("claim", current.start, gap.start()))
                current.start = gap.end()
            pieces.append(current)
        elif not text.strip(",;\t "):
            continue
        elif not current and (bare or not title) and _is_title("" if bare else word, text):
            title = f"{title}. {text}" if title else text
        elif current and not _starts_statement(word, line[0]):
            current.end = line.end()
        else:
            close = _keyword_meant(word)
            advice = f"did you mean {close}?" if close else "a comment starts with #"
            cause = (
                f"a statement must start with real, int, assume, define, claim or erratum; {advice}"
            )
            raise source.error(line.start(), cause)
    return title, pieces


def _is_used(word: str, source: Source, pieces: Sequence[Statement | Remark]) -> bool:
    """Whether a word is declared, defined, or the name of a claim."""
    pattern = re.compile(rf"#.*|\b({word})\b")
    return any(
        match[1]
        for piece in pieces
        if isinstance(piece, Statement) and piece.keyword not in LAYOUT
        for match in pattern.finditer(source.text, piece.start, piece.end)
    )


def _keyword_meant(word: str) -> str | None:
    if word in ("lemma", "theorem", "proposition", "prove", "let"):
        return "define" if word == "let" else "claim"
    return near_miss(word, _KEYWORDS) if len(word) > 2 else None


def _is_title(word: str, text: str) -> bool:
    """Whether a first line is a title. A misspelt statement must not be taken for one."""
    declares = _keyword_meant(word) and re.fullmatch(r"\w+\s+\w+(\s*,\s*\w+)*\s*", text)
    return not declares and not re.search("[=<>≤≥≠≈]", text)


def _starts_statement(word: str, line: str) -> bool:
    text = line.partition("#")[0]
    flush = re.match(r"\w+\s+[^\W\d]", text) and word not in ("for", "by", "using")
    return bool(flush and (_keyword_meant(word) or ":" in text))
