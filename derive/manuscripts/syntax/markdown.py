"""Turn Markdown into the same tokens that a LaTeX document gives.

Formulas, such as `$x$`, `$$x$$` or a fenced `math` block, become TeX tokens. The text between them
becomes PROSE tokens. Code and ordinary comments are dropped.
"""

import re
from collections.abc import Iterator

from derive.language.source import Source
from derive.manuscripts.syntax.tokens import DIRECTIVE, HEADING, PARAGRAPH, PROSE, Token, tokenise

_NO_BLANK_LINE = r"(?!\n[ \t]*\n)"
_PIECE = re.compile(
    r"<!--\s*(?i:derive)\s*:(?P<directive>[^>]*?(?:>[^>]*?){0,20}?)-->"
    r"|^[ \t]*%+[ \t]*(?i:derive)[ \t]*:(?P<remark>[^\n]*)"
    r"|^[ \t>]*```[ \t]*\{?math\}?[ \t]*\n(?P<fenced>.*?)^[ \t>]*```"
    r"|\$`(?P<ticked>[^`\n]+)`\$"
    r"|(?P<idle><!--.*?(?:-->|\Z)|^[ \t>]*(?P<fence>```|~~~).*?(?:^[ \t>]*(?P=fence)|\Z)"
    r"|`[^`\n]+`|\\\$)"
    r"|\$\$(?P<display>(?:[^$]|\$(?!\$)){0,50000}+)\$\$"
    rf"|\\\\?\[(?P<bracketed>(?:{_NO_BLANK_LINE}.){{0,20000}}?)\\\\?\]"
    rf"|\\\\?\((?P<round>(?:{_NO_BLANK_LINE}.){{0,2000}}?)\\\\?\)"
    rf"|\$(?P<inline>(?:{_NO_BLANK_LINE}(?:\\.|[^$\\])){{1,2000}}+)\$(?!\d)"
    r"|(?P<tex>\\begin\{(?P<name>[a-z]+\*?)\}.{0,50000}?\\end\{(?P=name)\}"
    r"|^\\(?:newcommand|renewcommand|def|DeclareMathOperator)\b[^\n]*)"
    r"|(?P<heading>^\#{1,6}(?=[ \t]))|(?P<paragraph>\n[ \t]*(?=\n))",
    re.DOTALL | re.MULTILINE,
)
_DELIMITERS = dict.fromkeys(("fenced", "display", "bracketed"), ("\\[", "\\]"))
_DELIMITERS |= dict.fromkeys(("ticked", "round", "inline"), ("\\(", "\\)"))
# What Markdown adds inside a formula: the backslash of \_ and \*, and the > of a block quote. The %
# of "50%" is matched too, because TeX would take it for a comment.
_ESCAPED = re.compile(r"(?<!\\)\\(?=[_*])|(?<=\d)%|(?<=\n)[ \t]*(?:> ?)+")


def markdown_tokens(source: Source) -> Iterator[Token]:
    position = 0
    for piece in _PIECE.finditer(source.text):
        kind, here = piece.lastgroup or "", Token(PROSE, piece.start(), piece.end(), source)
        yield Token(
            PROSE, position, piece.start(), source, label=source.text[position : here.start]
        )
        position = piece.end()
        if kind in _DELIMITERS:
            opening, closing = _DELIMITERS[kind]
            inside = _formula_tokens(source, *piece.span(kind))
            yield from (here.replaced_by(opening), *inside, here.replaced_by(closing))
        elif kind == "tex":
            yield from _formula_tokens(source, *piece.span())
        elif kind in ("directive", "remark"):
            yield here.replaced_by(DIRECTIVE, piece[kind].strip())
        elif kind != "idle":
            yield here.replaced_by(HEADING if kind == "heading" else PARAGRAPH)
    yield Token(PROSE, position, len(source.text), source, label=source.text[position:])


def _formula_tokens(source: Source, start: int, end: int) -> Iterator[Token]:
    """Yield the tokens of a formula, without Markdown's escapes and block-quote marks."""
    quoted = source.text[source.text.rfind("\n", 0, start) + 1 : start].lstrip().startswith(">")
    for escape in _ESCAPED.finditer(source.text, start, end):
        if quoted or ">" not in escape[0]:
            yield from _without_paragraphs(source, start, escape.start())
            yield from [Token("\\%", *escape.span(), source)] * (escape[0] == "%")
            start = escape.end()
    yield from _without_paragraphs(source, start, end)


def _without_paragraphs(source: Source, start: int, end: int) -> Iterator[Token]:
    return (token for token in tokenise(source, start, end) if token.text != PARAGRAPH)
