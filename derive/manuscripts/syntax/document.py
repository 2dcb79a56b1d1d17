"""Find the formulas of a document, and keep the prose around each.

The prose is needed later, because "Solve $2x = 6$" and "Hence $2x = 6$" ask for different
treatment. Each formula also records the number of its section, paragraph and sentence. These show
how far away an earlier definition is.

A *directive* is a comment such as `% derive: assume x > 0`. The directives `claim` and `skip` are
called *marks*, and are attached to the formula that they refer to.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from derive.files import is_markdown
from derive.language.source import Source
from derive.manuscripts.syntax.macros import MISSING_FILE, USER_ENVIRONMENT, MacroExpander
from derive.manuscripts.syntax.markdown import markdown_tokens
from derive.manuscripts.syntax.tokens import (
    BROKEN,
    DIRECTIVE,
    HEADING,
    PARAGRAPH,
    PROSE,
    Token,
    TokenStream,
    tokenise,
)

_CLOSING = {"\\[": ("\\]",), "\\(": ("\\)",), "$": ("$",), "$$": ("$", "$")}
_DISPLAYS = re.compile(
    "(equation|align|alignat|flalign|eqnarray|IEEEeqnarray|gather|multline|displaymath|math"
    r"|dmath|empheq|aligned|split|cases)\*?"
)
_HEADINGS = re.compile(rf"\\(part|chapter|(sub)*section|item|question|problem)|{HEADING}")
_SECTION_ENVIRONMENTS = re.compile("(?i)exa?m|exer|prob|question|task|zad|primer|^ex$|^eg$|frame")
_SECTION_WORDS = re.compile(r"(?im)^\W*(example|exercise|problem|пример|задача|упражнение)\b")
_SENTENCE_END = re.compile(r"(?<!\b\w)[.?!](?=\s|$)")
_MARKS = {"claim": "claim", "check": "claim", "skip": "skip", "ignore": "skip"}
_MARKS |= {"not a claim": "skip", "no claim": "skip"}


@dataclass
class Formula:
    """The tokens of one inline or displayed formula, and its place in the prose."""

    tokens: list[Token]
    environment: str  # the environment's name, or "display" or "inline" for $$...$$ and $...$
    before: str  # the prose since the previous formula
    sentence_start: str  # the part of its sentence that comes before it
    section: int  # a counter that goes up at each heading, example and list item
    paragraph: int
    sentence: int
    after: str = ""  # the prose up to the next formula
    marks: list[tuple[Token, str]] = field(default_factory=list)  # `claim` or `skip`

    @property
    def inline(self) -> bool:
        return self.environment in ("inline", "math")


def formulas_and_directives(source: Source) -> list[Formula | Token]:
    """List the formulas, the directives other than marks, and the missing files, in order."""
    tokens = markdown_tokens(source) if is_markdown(source.name) else tokenise(source)
    return list(_FormulaFinder(TokenStream(MacroExpander(source, tokens))).parts())


class _FormulaFinder:
    """Goes through the tokens of a document once, separating formulas from prose."""

    def __init__(self, stream: TokenStream) -> None:
        self._stream = stream
        self._prose: list[str] = []
        self._last: Formula | None = None
        self._sentence_start = ""
        self._section = self._paragraph = self._sentence = 0
        self._marks: list[tuple[Token, str]] = []

    def parts(self) -> Iterator[Formula | Token]:
        stream = self._stream
        while stream:
            token = stream.take()
            if found := self._take_mathematics(token):
                self._prose.append(" " * token.spaced)
                yield from self._formula(*found)
            elif token.text in (DIRECTIVE, MISSING_FILE):
                yield from self._directive(token)
            else:
                self._add_prose(token)
        self._close_prose()

    def _take_mathematics(self, token: Token) -> tuple[list[Token], str] | None:
        """If the token opens a formula, take it and return its tokens and its environment."""
        stream, text = self._stream, token.text
        if text == "$" and stream.peek() == "$" and not stream.rest[-1].spaced:
            text += stream.take().text
        if text in _CLOSING:
            inside = self._take_until(token, _CLOSING[text], "")
            return inside, "inline" if text in ("$", "\\(") else "display"
        if text == "\\ensuremath":
            return stream.argument(), "inline"
        if text == "\\begin" and _DISPLAYS.fullmatch(token.label):
            return self._take_until(token, ("\\end",), token.label), token.label.rstrip("*")
        return None

    def _take_until(self, opening: Token, closing: tuple[str, ...], label: str) -> list[Token]:
        """Take the tokens up to the closing delimiter.

        A formula that is never closed ends with its paragraph (an environment, with the file). It
        is replaced by one unreadable step, so that the user is told about it.
        """
        stream, found, depth = self._stream, list[Token](), 0
        while stream and (label or stream.peek() != PARAGRAPH):
            ends = all(stream.peek(i) == text for i, text in enumerate(closing))
            if ends and stream.rest[-1].label == label and (depth <= 0 or closing != ("$",)):
                del stream.rest[-len(closing) :]
                return found
            found.append(stream.take())
            depth += (found[-1].text == "{") - (found[-1].text == "}")
        return [
            opening.replaced_by(BROKEN, "the formula has no closing delimiter, such as $ or \\end"),
            opening.replaced_by("="),
            opening.replaced_by("?"),
        ]

    def _add_prose(self, token: Token) -> None:
        """Add a token to the prose, and count the sections and paragraphs that it starts."""
        text = token.text
        fresh = text in ("\\begin", USER_ENVIRONMENT) and _SECTION_ENVIRONMENTS.search(token.label)
        if fresh or (len(text) > 4 and _HEADINGS.fullmatch(text)):
            self._section += 1
            text = PARAGRAPH
        self._paragraph += text == PARAGRAPH
        if text == PARAGRAPH:
            self._prose.append("\n\n")
        elif text == PROSE:
            self._prose.append(token.label)
        else:
            text = "%" if text == "\\%" else text
            plain = len(text) == 1 and text not in "{}~"
            self._prose.append(" " * token.spaced + text if plain else " ")

    def _close_prose(self) -> str:
        """Return the prose since the last formula, and update the current sentence."""
        prose, self._prose = "".join(self._prose), []
        if self._last:
            self._last.after = prose
        self._section += bool(_SECTION_WORDS.search("-x" + prose if self._last else prose))
        *ended, current = _SENTENCE_END.split(prose)
        if ended and not current.strip():  # "Solve the following." introduces the formula
            current = ended.pop()
        self._sentence += bool(ended)
        self._sentence_start = (current if ended else f"{self._sentence_start} {current}")[-400:]
        return prose

    def _formula(self, tokens: list[Token], environment: str) -> Iterator[Formula | Token]:
        for directive in (token for token in tokens if token.text == DIRECTIVE):
            yield from self._directive(directive, within=True)
        tokens = [
            token for token in tokens if token.text not in (DIRECTIVE, PARAGRAPH, USER_ENVIRONMENT)
        ]
        if not tokens:
            return
        before, marks = self._close_prose(), self._marks
        counts = self._section, self._paragraph, self._sentence
        self._last = Formula(tokens, environment, before, self._sentence_start, *counts)
        if any(token.text in ("=", "<", ">", "\\le", "\\ge", "\\leq", "\\geq") for token in tokens):
            self._last.marks, self._marks = marks, []
        if tokens[-1].text == ".":
            self._sentence_start, self._sentence = "", self._sentence + 1
        yield self._last

    def _directive(self, token: Token, within: bool = False) -> Iterator[Token]:
        """Attach a mark to its formula, or yield any other directive.

        A mark refers to the formula on its own line. If there is none, it refers to the next
        formula that contains a relation sign.
        """
        mark, last = _MARKS.get(token.label.lower().rstrip(".")), self._last
        if not mark or token.text == MISSING_FILE:
            yield token
        elif not within and last and _ends_on_line_of(last, token):
            last.marks.append((token, mark))
        else:
            self._marks.append((token, mark))


def _ends_on_line_of(formula: Formula, token: Token) -> bool:
    """Whether a comment is on the line where the formula ends."""
    last, text = formula.tokens[-1], token.source.text
    between = text[last.end : token.start]
    trailing = bool(between.rpartition("\n")[2].strip()) and between.count("\n") <= 1
    return last.source is token.source and (trailing or "\n" not in between)
