"""A matrix that is pasted from Python, MATLAB, Mathematica or LaTeX, and Markdown's code blocks."""

import re
from collections.abc import Iterator
from itertools import islice

from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.formats.grid import Grid, Row, keyword_line, trimmed, value_line
from derive.models.latex import from_latex
from derive.models.model_file.lines import Line
from derive.models.model_file.splitting import masked, split, unquoted

_FENCE = re.compile(r"\s*(?:```+|~~~+)[\w{}. +-]*")
_ENVIRONMENT = re.compile(
    r"(?s)\\begin\{((?:[pbBvV]|small)?matrix\*?|array|tabular)\}(?:\[\w\])?(.*?)\\end\{\1\}"
)
_OPENING = re.compile(r"(?m)(?:^|(?<=[=(*]))[ \t]*(?P<bracket>\[|\{(?=\s*\{))")
_BEFORE = re.compile(
    r"\s*(?:>+\s*|Out\[\d+\][=:]\s*)?(?:(?P<name>[^\W\d]\w*)\s*(?::?=|<-)\s*)?"
    r"(?:(?P<factor>(?:[\w.^/*]|(?<=[\^e])[-+])+?|[\d^]*\(.*\))\s*\*\s*)?"
    r"(?:(?:\w+\.)*(?:array|asarray|matrix|Matrix|mat|sym|DataFrame)\s*\(\s*)?"
)
_AFTER = re.compile(r"\s*(?:,\s*dtype\s*=\s*[\w.'\"]+\s*)?\)?[\s;.,]*")
_AROUND_LATEX = r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)\s*(?:\\?[][(){}|.])"
_AROUND_LATEX += r"|\\[][]|\\label\{[^{}]*\}|\\centering|\$"
_MAX_BEFORE = 100  # characters before a matrix on its line
_MAX_ENVIRONMENTS = 20
_RULES = r"\\(?:hline|toprule|midrule|bottomrule)\b"
_PREPARATION = re.compile(
    r"(?:import|from|syms|clear|clc|close|format)\b.*|.*=\s*(?:\w+\.)?[sS]ymbols?\(.*"
)
_NAMES = re.compile(r"(?i)(?:states?|state_?names|names|labels)\s*=\s*[\[({](.*)[\])}]")


def without_fences(source: Source, builder: ModelBuilder) -> Source:
    """If the text has code blocks, only what is inside them, on the same lines."""
    lines = source.text.split("\n") if re.search("```|~~~", source.text) else []
    fences, kept, outside, filled = 0, list[str](), dict[int, str](), set[int]()
    for number, line in enumerate(lines, 1):
        fence = bool(_FENCE.fullmatch(line))
        fences += fence
        stated = value_line(number, line.strip()) or keyword_line(number, line)
        kept.append(line if (fences % 2 or stated) and not fence else "")
        if line.strip() and not (kept[-1] or fence):
            outside[number] = line
        filled |= {fences} if kept[-1].strip() and not stated else set()
        if len(filled) > 1:
            raise InputError(
                "this is a second code block; keep only one model", source.name, number
            )
    if not fences:
        return source
    if outside:
        builder.left_out_lines(outside)
    return Source(source.name, "\n".join(kept))


def _without_comments(text: str) -> str:
    """Comments become spaces, so that every offset stays."""
    comment = r"(?m)(?:(?<![\d\\])%|(?<!\S)#|^[ \t]*//).*|\.\.\..*\n"
    return re.sub(comment, lambda match: " " * len(match[0]), text)


def pasted_matrix(source: Source, builder: ModelBuilder) -> Grid | None:
    text = _without_comments(source.text)
    if in_r := re.search(r"\b(?:matrix\(\s*c|[rc]bind)\(", text):
        raise source.error(
            in_r.start(), "R code is not read; print the matrix, and give the output"
        )
    text = re.sub(
        r"\\\[([A-Z]\w+)\]", lambda m: m[1].lower().center(len(m[0])), text
    )  # Mathematica
    found = list(_environments(source, text)) or list(_literals(source, text))
    if not found:
        if opened := re.search(r"\\begin\{(\w*matrix|tabular)\}", text):
            raise source.error(
                opened.start(), f"this {opened[1]} is not closed, or has only one row or column"
            )
        return None
    if found[1:]:
        raise source.error(found[1][0], "this is a second matrix; keep only the matrix of rates")
    [(start, end, rows, bare)] = found
    if latex := text[start] == "\\":
        text = re.sub(_AROUND_LATEX, lambda match: " " * len(match[0]), text)
    first, last = text.rfind("\n", 0, start) + 1, (text + "\n").index("\n", end)
    before = (
        re.sub(r"(?<=[\d)])$", "*", from_latex(text[first:start])) if latex else text[first:start]
    )
    head = _BEFORE.fullmatch(before) if len(before.strip()) < _MAX_BEFORE else None
    if not head or not _AFTER.fullmatch(text[end:last]):
        where, extra = (end, text[end:last]) if head else (start, text[first:start])
        cause = (
            f"{extra.strip(' ;')} beside the matrix is not understood; give the matrix by itself"
        )
        cause += ", with the rates out of each state in its row"
        raise source.error(where, cause)
    if head["factor"]:
        rows = [(n, [f"({head['factor']})*({x})" if x else x for x in row]) for n, row in rows]
    outside = text[:first] + "\n" * source.text.count("\n", first, last) + text[last:]
    statements, states = _other_lines(builder, outside, head["name"], latex)
    if not bare:
        rows, short = trimmed(builder, rows, False)
        return Grid(rows, statements, None, short)
    for line, cells in (row for row in rows if len(row[1]) != len(rows)):
        cause = f"the matrix has {len(rows)} rows, but this row has {len(cells)} cells"
        raise InputError(cause, source.name, line)
    if states and len(states) != len(rows):
        cause = f"the matrix has {len(rows)} rows, but {len(states)} states are named"
        raise source.error(start, cause)
    return Grid(rows, statements, states or list(map(str, range(len(rows)))))


Found = tuple[int, int, list[Row], bool]  # its start and end, its rows, and whether it has no names


def _rows(source: Source, text: str, start: int, separator: str) -> Iterator[tuple[int, str]]:
    position = 0
    for row in filter(None, split(text, separator)):
        position = text.index(row, position)
        yield source.line(start + position), row
        position += len(row)


def _environments(source: Source, text: str) -> Iterator[Found]:
    openings = re.finditer(r"\\begin\{(?:\w*matrix|array|tabular)", text)
    matches = (_ENVIRONMENT.match(text, x.start()) for x in islice(openings, _MAX_ENVIRONMENTS))
    for match in filter(None, matches):
        bare = "matrix" in match[1]
        layout = _RULES if bare else rf"{_RULES}|^\s*\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}"
        body = re.sub(layout, lambda each: " " * len(each[0]), match[2])
        rows = _rows(
            source,
            re.sub(r"(?<=\\\\)\[[^][]*\]", lambda m: " " * len(m[0]), body),
            match.start(2),
            r"\\\\",
        )
        cells = [(n, [from_latex(x, bare) for x in row.split("&")]) for n, row in rows]
        if cells[1:] and cells[0][1][1:]:
            yield match.start(), match.end(), cells, bare


def _closing(text: str, start: int) -> int | None:
    depth = 0
    for bracket in re.compile(r"[][{}]").finditer(text, start):
        if not (depth := depth + (1 if bracket[0] in "[{" else -1)):
            return bracket.end()
    return None


def _literals(source: Source, text: str) -> Iterator[Found]:
    position = 0
    while opening := _OPENING.search(text, position):
        start = opening.start("bracket")
        if not (end := _closing(text, start)):
            if re.match(r".\s*[\[{]|.*;|.*\d\s+-?\d", text[start:]):
                raise source.error(start, "the bracket of this matrix is not closed")
            return
        position, inner = end, text[start + 1 : end - 1]
        if nested := inner.lstrip()[:1] in "[{(" and not masked(inner).strip("\0,; \t\n"):
            listed = list(_rows(source, inner, start + 1, r"[,;\s]+"))
            nested = all(len(split(row[1:-1], r"[,\s]+")) > 1 for _, row in listed)
        rows = (
            [(n, row[1:-1]) for n, row in listed]
            if nested
            else list(_rows(source, inner, start + 1, r"[;\n]"))
        )
        if rows[1:] and not _NAMES.match(
            text[text.rfind("\n", 0, start) + 1 : end].replace("\n", " ")
        ):
            cells = _split_rows(rows)
            named = any(unquoted(cell) for _, row in cells for cell in row)
            if len(cells[0][1]) > 1:
                plain = [(n, [_plain(unquoted(x) or x) for x in row]) for n, row in cells]
                yield start, end, plain, not named


def _split_rows(rows: list[tuple[int, str]]) -> list[Row]:
    """At commas, or else as in MATLAB, where `[a -b]` has two cells and `[a - b]` has one."""
    options = []
    for separator in (",", r"\s+"):
        tight = [
            (n, re.sub(r"\s*([*/^])\s*|\s+([-+])\s+", r"\1\2", row.strip(", \n")))
            for n, row in rows
        ]
        options.append(
            [(n, [" ".join(x.split()) for x in split(row, separator)]) for n, row in tight]
        )
    square = (each for each in options if all(len(cells) == len(rows) for _, cells in each))
    return next(square, options[0] if any(cells[1:] for _, cells in options[0]) else options[1])


def _plain(cell: str) -> str:
    """Without Python's module names, as in `np.exp(x)` and `sp.Rational(1, 3)`."""
    cell = re.sub(r"\b(?:np|numpy|sp|sym|sympy|math)\.(?=[a-zA-Z])", "", cell)
    return re.sub(r"\b(?:Rational|Fraction)\((\d+),\s*(\d+)\)", r"(\1/\2)", cell)


def _other_lines(
    builder: ModelBuilder, text: str, matrix: str | None, latex: bool
) -> tuple[list[Line], list[str]]:
    """The values and the names of the states, from the lines around the matrix."""
    statements, states, left_out = list[Line](), list[str](), dict[int, str]()
    for number, line in enumerate(text.split("\n"), 1):
        for piece in filter(None, split(from_latex(line) if latex else _plain(line), ";")):
            if matrix and re.match(rf"{matrix}\s*(?:[\[(].*[\])])?\s*[-+*/]?=\s*\S", piece):
                cause = f"this line changes {matrix}; give the matrix as it is in the end"
                raise InputError(cause, builder.name, number)
            if (names := _NAMES.fullmatch(piece)) and not states:
                states = [unquoted(x) or x for x in split(names[1], r"[,\s]+") if x]
            elif piece[0] in "*^" or (latex and re.fullmatch(r"[A-Z]\s*=\s*\S.*", piece)):
                cause = "this may be a factor of the matrix; put it on the line of the matrix"
                raise InputError(cause, builder.name, number)
            elif _PREPARATION.fullmatch(piece):
                left_out[number] = ""
            elif found := keyword_line(number, piece) or value_line(
                number, _in_pairs(piece).rstrip(",.")
            ):
                statements.append(found)
            else:
                left_out[number] = piece
                if re.search(r"=\s*\S", piece):
                    builder.warn(number, "this line is not understood, and is left out")
    if left_out:
        builder.left_out_lines(left_out)
    return statements, states


def _in_pairs(text: str) -> str:
    """Python's `a, b = 1, 2` as `a = 1, b = 2`."""
    sides = [split(side, ",") for side in text.split("=")]
    if len(sides) != 2 or len(sides[0]) != len(sides[1]):
        return text
    return ", ".join(f"{name} = {value}" for name, value in zip(*sides, strict=True))
