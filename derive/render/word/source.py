"""Rewriting one of our LaTeX documents into the LaTeX that pandoc converts without loss."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from string import ascii_uppercase

from derive.names import GREEK
from derive.render.formulas.escape import escape, unescape
from derive.render.word.marks import Mark
from derive.render.word.pandoc import unconverted

_GROUP = r"\{((?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{[^{}]*\})*\})*\})*)\}"
_FORMULA = re.compile(
    r"(?s)\\begin\{(?P<name>align|equation|gather)(?P<star>\*?)\}(?P<body>.*?)\\end\{(?P=name)\*?\}"
    r"|\\\[(?P<bare>.*?)\\\]|\$(?P<inline>(?:[^$\\]|\\.)*)\$|\\(?P<gap>q?quad)\b *"
    r"|(?P<primes>''+)|%[^\n]*|\\."
)
# Pandoc would drop their numbers and labels without a warning, and footnotes get no repairs.
_UNSUPPORTED = re.compile(
    r"\\(?:tag|footnote)\b|\\item\s*\[|\\begin\{(?:multline|eqnarray|flalign|alignat)\*?\}"
)
_TAG = re.compile(rf"\\tag(\*?){_GROUP}")
_TEXT = re.compile(rf"\\(?:text|rus){_GROUP}")
_ROW_END = re.compile(r"\\\\\*?(?:\[[-\d.]+[a-z]{2}\])?")
_SPACING = re.compile(
    r"\\(?:allowbreak|displaybreak|displaystyle|notag|nonumber)\b|\\setlength\{[^{}]*\}\{[^{}]*\}"
)
# Commands that print nothing. Pandoc would skip them, together with a number or group that follows.
_LAYOUT = re.compile(
    r"(\\\\)|\\(?:(?:small|med|big)skip|[hv]fill|noindent|centering|ragged[a-z]+|arraybackslash"
    r"|(?:new|clear)page|(?:no)?pagebreak|(?:no|allow)break|maketitle|sloppy|unskip"
    r"|(?:begin|end)group|small|footnotesize|normalsize|[lL]arge|normalfont)(?![a-zA-Z])"
    rf"|\\(?:vspace\*?|everymath|setlength{_GROUP}){_GROUP}"
)
_BRACKET_SIZE = re.compile(r"\\[bB]igg?[lrm]?(?![a-zA-Z])\.?")
_TOKEN = re.compile(r"(?s)\\[a-zA-Z]+|\\.|[{}&]")
_RULE = re.compile(r"\\(?:top|mid|bottom)rule")
_RULED_ARRAY = re.compile(r"(?s)\\begin\{array\}\{(\w+)\}\s*\\toprule(.*)\\end\{array\}")
_HEADING = re.compile(
    rf"\\appendix\b|\\((?:sub)*)section(\*?){_GROUP}(?:\s*\\label\{{([^{{}}]*)\}})?"
)
# Characters for which `escape` may write a command. It has none for the cedilla, 0xB8.
_ESCAPED = [*GREEK, *"|–—‘’“”„…−≤≥≠≈→∞∑√∈", *(chr(c) for c in range(0xA1, 0x180) if c != 0xB8)]
_MAX_ROWS = 10  # of one equation, which Word cannot break across pages
_MAX_INLINE = 120  # characters of LaTeX in one inline equation, which LibreOffice cannot break


def prepared(document: str, say: Callable[[str], str]) -> str:
    source = _FORMULA.sub(_rewritten, document)
    if other := _UNSUPPORTED.search(source):
        raise unconverted(other[0])
    source = _italic_throughout(_numbered(_plain_characters(source)))
    source = re.sub(r"\\begin\{proof\}(?!\[)", lambda start: f"{start[0]}[{say('Proof')}]", source)
    source = re.sub(rf"\\paragraph{_GROUP}", r"\n\n\\textbf{\1} ", source)
    source = re.sub(rf"\\begin\{{minipage\}}(?:\[.\])?{_GROUP}|\\end\{{minipage\}}", "\n\n", source)
    source = source.replace(r"\textasciigrave{}", r"\verb|`|")
    source = _LAYOUT.sub(lambda command: command[1] or "{}", source)
    return source.replace(r"\figurecaption", Mark("caption").in_text)


@cache
def _escaped_characters() -> tuple[dict[str, str], str]:
    """The character for each command, and a pattern that matches these commands."""
    escaped = {escape(c): c for c in _ESCAPED if escape(c).startswith(("\\", "{\\"))}
    return escaped, "|".join(map(re.escape, sorted(escaped, key=len, reverse=True)))


def _plain_characters(source: str) -> str:
    """Undo what `escape` does for the sake of pdflatex's fonts. Word has every character."""

    def character(match: re.Match[str]) -> str:
        found = chr(int(match[1], 16))
        return found if found.isprintable() else match[0]

    escaped, known = _escaped_characters()
    source = re.sub(rf"{known}|\\\\", lambda match: escaped.get(match[0], match[0]), source)
    source = re.sub(r"\\texttt\{U\+([0-9A-F]+)\}\\allowbreak\{\}", character, source)
    return re.sub(r"\\rus(?=\{)", "", source)


def _italic_throughout(source: str) -> str:
    r"""For pandoc, the \itshape that opens a lemma holds only in its first paragraph."""
    for name in re.findall(r"\\newenvironment\{(\w+)\}.*\\itshape\}", source):
        source = re.sub(
            rf"(?s)\\begin\{{{name}\}}.*?\\end\{{{name}\}}",
            lambda lemma: re.sub(r"\n\s*\n(?!\s*\\(?:end|item)\b)", r"\n\n\\itshape ", lemma[0]),
            source,
        )
    return source


def _numbered(source: str) -> str:
    """Put numbers into the headings and the references to them."""
    counts, labels, in_appendix = [0, 0, 0], dict[str, str](), False

    def heading(match: re.Match[str]) -> str:
        nonlocal in_appendix
        subs, star, title, label = match.groups()
        if title is None:
            counts[0], in_appendix = 0, True
            return ""
        if star:
            return match[0]
        level = subs.count("sub")
        counts[level:] = [counts[level] + 1, *[0] * (2 - level)]
        first = ascii_uppercase[counts[0] - 1] if in_appendix else counts[0]
        number = labels[label] = ".".join(map(str, [first, *counts[1 : level + 1]]))
        return f"\\{subs}section*{{{number}\u2002{title}}}"

    def reference(match: re.Match[str]) -> str:
        if match[1] not in labels:
            raise unconverted(f"{match[0]}, which does not refer to a section,")
        return labels[match[1]]

    return re.sub(r"\\(?:eq)?ref\{([^{}]*)\}", reference, _HEADING.sub(heading, source))


def _rewritten(match: re.Match[str]) -> str:
    if match["inline"] is not None:
        long = len(match["inline"]) > _MAX_INLINE
        parts = _split(match["inline"], r"\allowbreak") if long else [match["inline"]]
        return "\u200b".join(f"${_formula(part)}$" for part in parts if part.strip())
    if match["primes"]:  # in a name such as S'', and not a closing quotation mark
        return "′" * len(match["primes"])
    if match["gap"]:
        return "\u2003" * match["gap"].count("q")
    if match["body"] is None and match["bare"] is None:
        return match[0]  # a comment, or an escaped character such as \$
    body = _ROW_END.sub(r"\\\\ ", match["body"] or match["bare"] or "")
    if match["star"] == "" and not _TAG.search(body):
        raise unconverted(f"the automatic number of {match[0]}")
    if table := _RULED_ARRAY.search(body):
        return f"\n\n{_table(table[1], table[2])}\n\n{_number(body)}\n\n"
    if match["name"] not in ("align", "gather"):
        return rf"\[{_formula(body)}\]{_number(body)}"
    parts = list(_parts([row for row in _split(body, "\\\\") if row.strip()]))
    inner = "aligned" if match["name"] == "align" else "gathered"
    part_mark = Mark("part").in_text if parts[1:] else ""
    return "".join(
        rf"\[\begin{{{inner}}}{{}}{_formula(part)}\end{{{inner}}}\]{part_mark}{_number(part)}"
        for part in parts
    )


def _split(formula: str, separator: str) -> list[str]:
    """Split at a command or at &, but not inside a group or an environment."""
    parts, depth, start = [], 0, 0
    for token in _TOKEN.finditer(formula):
        depth += token[0] in ("{", r"\begin", r"\left")
        depth -= token[0] in ("}", r"\end", r"\right")
        if not depth and token[0] == separator:
            parts.append(formula[start : token.start()])
            start = token.end()
    return [*parts, formula[start:]]


def _parts(rows: list[str]) -> Iterator[str]:
    """The rows of a display, as equations that fit on a page and have at most one number each."""
    while rows:
        numbered = [i for i, row in enumerate(rows) if _TAG.search(row)]
        end = min(numbered[0] + 1 if numbered[1:] else len(rows), _MAX_ROWS)
        if end == _MAX_ROWS < len(rows):  # if possible, stop before a row that has a left side
            starts = (i for i in range(end, 1, -1) if not rows[i].lstrip().startswith("&"))
            end = next(starts, end)
        yield r" \\ ".join(rows[:end])
        rows = rows[end:]


def _number(display: str) -> str:
    if not (found := _TAG.search(display)):
        return ""
    text = re.sub(r"\\text(?:sf|up|normal)?\b", "", found[2]).replace("--", "–")
    return Mark("number", text if found[1] else f"({text})").in_text


def _formula(latex: str) -> str:
    latex = _TEXT.sub(lambda words: _words(words[1]), _TAG.sub("", latex))
    latex = re.sub(r"(?<=\d)\\allowbreak (?=\d)", "", latex)
    latex = _BRACKET_SIZE.sub(" ", _SPACING.sub(" ", _ROW_END.sub(r"\\\\ ", latex)))
    latex = re.sub(
        r"\d+\{,\}\d+", lambda n: Mark("decimal", n[0].replace("{,}", ",")).in_formula, latex
    )
    return re.sub(r"\s+", " ", latex.replace(r"\bmod", rf"\;{_words('mod')}\;"))


def _words(latex: str) -> str:
    r"""The argument of \text, which may be a user's name, and may hold formulas in turn."""
    parts = re.split(r"(?<!\\)\$", latex)
    for i in range(0, len(parts), 2):
        text = unescape(_plain_characters(parts[i]))
        mark = Mark("italic" if r"\itshape" in latex else "upright", text)
        parts[i] = mark.in_formula if text else ""
    return f"{{{''.join(parts)}}}"


def _table(columns: str, body: str) -> str:
    """An array with rules is a table of formulas. An equation in Word cannot have rules."""

    def cell(latex: str) -> str:
        words = _TEXT.fullmatch(latex)
        return words[1] if words else f"${_formula(latex)}$" if latex else ""

    rows = (row for row in _split(_RULE.sub("", body), "\\\\") if row.strip())
    head, *rest = (" & ".join(cell(x.strip()) for x in _split(row, "&")) + r" \\" for row in rows)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule", *rest]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])
