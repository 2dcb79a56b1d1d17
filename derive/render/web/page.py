"""Converting our own LaTeX documents to web pages, so that both come from one template.

Formulas, tables, headings and paragraphs are replaced in turn by embedded HTML (see
embedded_html.py), which later replacements leave alone. Only the few commands that the templates
use are known. Users' text never reaches it as LaTeX.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape

from derive.render.web import mathml
from derive.render.web.embedded_html import block, decoded, inline, is_block

_DISPLAY = re.compile(r"(?s)\\begin\{(align\*|equation\*)\}(.*?)\\end\{\1\}|(?<!\\)\\\[(.*?)\\\]")
_MATH = re.compile(r"(?s)\$((?:[^$\\]|\\.)*)\$")
_TABLE = re.compile(r"(?s)\\begin\{tabular\}[^\n]*\n(.*?)\\end\{tabular\}")
_HEADING = re.compile(r"\\(section|subsection|subsubsection)(\*?)\{([^{}]*)\}(?:\\label\{(\w+)\})?")
_IGNORED = re.compile(
    r"(?m)^%.*\n|\{\\everymath\{\\displaystyle\}|\\(?:begin|end)\{(?:center|minipage)\}(?:\{\\textwidth\})?"
    r"|\\(?:maketitle|raggedright|noindent|bigskip|medskip|clearpage|nopagebreak|allowbreak)\b"
    r"|\\(?:top|mid|bottom)rule"
)
_STYLES = {"emph": "em", "textbf": "strong", "texttt": "code", "textsf": "span", "textup": "span"}
_REPLACEMENTS = {
    "---": "—",
    "--": "–",
    "~": "\xa0",
    r"\quad": "\u2003",
    "\\\\": " ",
    r"\,": "\u202f",
    r"\#": "#",
}
_ENVIRONMENTS = {
    "abstract": ('<div class="abstract">', "</div>"),
    "itemize": ("<ul>", "</ul>"),
    "enumerate": ("<ol>", "</ol>"),
    "result": ('<div class="result">', "</div>"),
}


@dataclass
class Page:
    title: str = ""
    body: str = ""
    contents: list[tuple[str, str]] = field(default_factory=list)  # each section's anchor and title


def converted(document: str, say: Callable[[str], str]) -> Page:
    head, _, source = document.partition(r"\begin{document}")
    title = re.search(r"(?s)\\title\{(.*?)\}\n\\author", head)
    page = Page(_running_text(_inline_math(title[1])) if title else "")
    source = _DISPLAY.sub(lambda m: _display(m, say), source.partition(r"\end{document}")[0])
    source = _TABLE.sub(_table, _IGNORED.sub("", _inline_math(source)))
    source = _headings(source, page)
    source = re.sub(
        r"\\begin\{result\}\{(.*?)\}\{(.*)\}\n", r"\\begin{result}\\textbf{\1} \2. ", source
    )
    source = re.sub(r"\\paragraph\{", r"\\par\\textbf{", source)
    proof = f'<details class="step"><summary>{say("Proof")}</summary>', "</details>"
    for name, (opening, closing) in (_ENVIRONMENTS | {"proof": proof}).items():
        source = source.replace(rf"\begin{{{name}}}", block(opening))
        source = source.replace(rf"\end{{{name}}}", block(closing))
    source = re.sub(r"\\par\b", "\n\n", re.sub(r"\\item\b", block("<li>"), source))
    parts = (part.strip() for part in re.split(r"\n\s*\n", source))
    page.body = "\n".join(
        decoded(p) if is_block(p) else f"<p>{_running_text(p)}</p>" for p in parts if p
    )
    return page


def _inline_math(source: str) -> str:
    return _MATH.sub(lambda match: inline(mathml.inline(match[1])), source)


def _running_text(source: str) -> str:
    """Running text as HTML. Its formulas must already have been converted."""

    def styled(match: re.Match[str]) -> str:
        tag = _STYLES[match[1]]
        return inline(f'<{tag} class="{match[1]}">') + match[2] + inline(f"</{tag}>")

    source, count = re.sub(r"\{([][*])\}", r"\1", source), 1
    while count:
        source, count = re.subn(rf"\\({'|'.join(_STYLES)})\{{([^{{}}]*)\}}", styled, source)
    for sign, meaning in _REPLACEMENTS.items():
        source = source.replace(sign, meaning)
    source = re.sub(r"(?<!\\)[{}]|\\(?=[{}_&%])", "", source)
    return decoded(escape(re.sub(r"[ \n]+", " ", source).strip(), quote=False))


def _display(match: re.Match[str], say: Callable[[str], str]) -> str:
    table, tags = mathml.display(match[2] or match[3])
    shown = "".join(f'<span class="tag">{_running_text(_inline_math(tag))}</span>' for tag in tags)
    source = escape(re.sub(r" ?\\tag\*?\{.*\}", "", match[0]).replace("\\\\*", "\\\\"))
    label = say("Copy as LaTeX")
    button = f'<button type="button" data-latex="{source}" aria-label="{label}">LaTeX</button>'
    return block(f'<div class="display"><div class="scroll">{table}</div>{shown}{button}</div>')


def _table(match: re.Match[str]) -> str:
    rows = [row.split("&") for row in match[1].split("\\\\") if row.strip()]
    html = (
        "".join(f"<{tag}>{_running_text(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    )
    return block(
        f'<div class="scroll"><table class="rules"><tr>{"</tr><tr>".join(html)}</tr></table></div>'
    )


def _headings(source: str, page: Page) -> str:
    counts, labels = [0, 0, 0], dict[str, str]()

    def heading(match: re.Match[str]) -> str:
        level = match[1].count("sub")
        counts[level:] = [counts[level] + 1, *[0] * (2 - level)]
        number = ".".join(map(str, counts[: level + 1]))
        title = _running_text(match[3]) if match[2] else f"{number}\u2002{_running_text(match[3])}"
        labels[match[4] or ""] = inline(f'<a href="#s{number}">{number}</a>')
        page.contents += [(f"s{number}", title)] * (not level)
        return block(f'<h{level + 2} id="s{number}">{title}</h{level + 2}>')

    source = _HEADING.sub(heading, source)
    return re.sub(r"\\ref\{(\w+)\}", lambda match: labels[match[1]], source)
