r"""Split LaTeX into tokens, each with its position in the user's file.

As in TeX, a token is one command or one character: `\frac{12}x` gives `\frac`, `{`, `1`, `2`, `}`
and `x`. Spaces, ordinary comments and verbatim text give no tokens.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from derive.language.source import Source

# Tokens made by the reader itself. They cannot be confused with anything that a user types. BROKEN
# replaces what could not be read, and its label says why.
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
    spaced: bool = False  # whether white space comes before it
    label: str = ""  # the words of a text, name or directive, or the name of an environment
    inner: tuple["Token", ...] = ()  # the contents of a group or an environment

    def replaced_by(self, text: str, label: str = "", inner: Iterable["Token"] = ()) -> "Token":
        """Return a different token with the same position in the file."""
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
    """A sequence of tokens that is read from the front. `rest` stores them in reverse order."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.rest = list(tokens)[::-1]

    def __bool__(self) -> bool:
        return bool(self.rest)

    def peek(self, ahead: int = 0) -> str:
        return self.rest[-1 - ahead].text if ahead < len(self.rest) else ""

    def take(self) -> Token:
        return self.rest.pop()

    def accept(self, *texts: str) -> Token | None:
        """Take the next token if it is one of these."""
        return self.take() if self.peek() in texts else None

    def push(self, tokens: Iterable[Token]) -> None:
        """Put tokens at the front, to be read next."""
        self.rest += list(tokens)[::-1]

    def until(self, *closing: str) -> list[Token]:
        """Take tokens until the sequence `closing` appears outside braces, or the stream ends.

        The closing tokens are taken too, but are not returned.
        """
        found, depth = list[Token](), 0
        while self:
            if not depth and all(self.peek(i) == text for i, text in enumerate(closing)):
                del self.rest[-len(closing) :]
                break
            found.append(self.take())
            depth = max(depth + (found[-1].text == "{") - (found[-1].text == "}"), 0)
        return found

    def argument(self) -> list[Token]:
        """Take a command's argument: the contents of a pair of braces, or one token."""
        return self.until("}") if self.accept("{") else [self.take()] if self else []

    def optional(self) -> list[Token] | None:
        """Take an optional argument in square brackets, if there is one."""
        return self.until("]") if self.accept("[") else None


def as_text(tokens: Iterable[Token]) -> str:
    """Write tokens as text, with one space wherever the source had white space."""
    return "".join(" " * t.spaced + (t.label or as_text(t.inner) or t.text) for t in tokens)
