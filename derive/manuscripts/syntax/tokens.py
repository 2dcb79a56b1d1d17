"""TeX's tokens, each with its place in the user's file."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from derive.language.source import Source

# Tokens that nobody can type.
PARAGRAPH, HEADING, DIRECTIVE, PROSE, BROKEN = "<par>", "<head>", "<derive>", "<prose>", "<broken>"
GROUP, ENVIRONMENT, TEXT, NAME = "<group>", "<env>", "<text>", "<name>"

_VERBATIM = "verbatim|Verbatim|lstlisting|minted|comment|alltt|filecontents|picture"
_TOKEN = re.compile(
    r"%+[ \t]*(?i:derive)[ \t]*:(?P<directive>[^\n]*)"
    r"|(?P<comment>%[^\n]*(?:\n[ \t]*(?=\S))?)"
    r"|(?P<paragraph>\n[ \t]*\n\s*)|(?P<space>[^\S\n]+|\n)"
    rf"|(?P<verbatim>\\begin\s*\{{(?P<env>(?:{_VERBATIM})\*?)\}}(?s:.*?)(?:\\end\{{(?P=env)\}}|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<mark>[^\sa-zA-Z{\[]).*?(?P=mark)|\\(?:url|href)\{[^{}\n]*\})"
    r"|\\(?:[a-zA-Z@]+|[\s\S])|."
)


class Token(NamedTuple):
    text: str
    start: int
    end: int
    source: Source
    spaced: bool = False  # whether white space stands before it
    label: str = ""  # the words of a text, a name or a directive, or an environment's name
    inner: tuple["Token", ...] = ()  # what a group or an environment holds

    def replaced_by(self, text: str, label: str = "", inner: Iterable["Token"] = ()) -> "Token":
        """Another token in the same place."""
        return Token(text, self.start, self.end, self.source, self.spaced, label, tuple(inner))

    @property
    def line(self) -> int:
        return self.source.line(self.start)


def tokenise(source: Source, start: int = 0, end: int | None = None) -> Iterator[Token]:
    spaced = False
    for match in _TOKEN.finditer(source.text, start, len(source.text) if end is None else end):
        kind = match.lastgroup
        if kind == "directive":
            yield Token(DIRECTIVE, *match.span(), source, label=match[kind].strip())
        elif kind == "paragraph":
            yield Token(PARAGRAPH, *match.span(), source)
        elif kind is None:
            text = "\\ " if match[0][1:].isspace() else match[0]
            yield Token(text, match.start(), match.end(), source, spaced)
        spaced = kind is not None and (spaced or kind != "comment")


class TokenStream:
    """Tokens to be taken from the front, to which more can be added there."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.rest = list(tokens)[::-1]

    def __bool__(self) -> bool:
        return bool(self.rest)

    def peek(self, ahead: int = 0) -> str:
        return self.rest[-1 - ahead].text if ahead < len(self.rest) else ""

    def take(self) -> Token:
        return self.rest.pop()

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.peek() in texts else None

    def push(self, tokens: Iterable[Token]) -> None:
        self.rest += list(tokens)[::-1]

    def until(self, *closing: str) -> list[Token]:
        """Up to some tokens outside braces, which are taken and left out; or else to the end."""
        found, depth = list[Token](), 0
        while self:
            if not depth and all(self.peek(i) == text for i, text in enumerate(closing)):
                del self.rest[-len(closing) :]
                break
            found.append(self.take())
            depth = max(depth + (found[-1].text == "{") - (found[-1].text == "}"), 0)
        return found

    def argument(self) -> list[Token]:
        """A group's content, or one token."""
        return self.until("}") if self.accept("{") else [self.take()] if self else []

    def optional(self) -> list[Token] | None:
        return self.until("]") if self.accept("[") else None


def as_text(tokens: Iterable[Token]) -> str:
    """As text, with one space wherever there was any."""
    return "".join(" " * t.spaced + (t.label or as_text(t.inner) or t.text) for t in tokens)
