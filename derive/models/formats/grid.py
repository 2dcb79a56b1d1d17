"""Splitting the text of a table into rows of cells, and the lines around it into their kinds."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from derive.doubts import prose_in
from derive.errors import InputError
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.latex import from_latex
from derive.models.model_file.lines import ARROW, VALUE, Line
from derive.models.model_file.reader import assignments
from derive.models.model_file.splitting import split
from derive.models.rates import MAX_FORMULA, FormulaReader
from derive.models.units import rate_unit

Row = tuple[int, list[str]]  # a line's number, and its cells
NOTHING = ("", "-", "--", "---", "–", "—", "−", ".", "*", "×")
MAX_CELLS = 4_000_000

_KEYWORD = re.compile(r"(?i)(start|failed|assume)(?:\s*[:=]\s*|\s+)(\S.*)")
_RULE = re.compile(r"(?=.*\|)(?=.*---|\s*\|:?-)[-|:+\s]*")  # under the heading in Markdown
_BETWEEN_CELLS = r'[\s,;|"]+'
_MAX_TITLES = 100  # lines
_SCALE = re.compile(r"\s*(\d[\d.]*[eE][-+]\d+)\s*\*\s*")  # as MATLAB prints it above a matrix


@dataclass
class Grid:
    rows: list[Row]
    statements: list[Line] = field(default_factory=list)  # values, `start`, `failed` and `assume`
    states: list[str] | None = None  # their names, if it is certainly a matrix
    short: frozenset[int] = frozenset()  # the lines that end before the last column


def is_label(cell: str) -> bool:
    return bool(
        re.search(r"[^\W\deE]|^[eE]|^[(\[]\d+(?:[,;] ?\d+)+[)\]]$", cell)
    ) and not re.fullmatch(r"[-−]?[\d.,]+\s*[еЕ][-+−]?\d+", cell)


def is_diagonal(cell: str) -> bool:
    return cell in NOTHING or bool(
        re.fullmatch(r"0*[.,]?0*(?:[eE].*)?|[-−–(].*", cell) and not cell[0].isalpha()
    )


def value_line(number: int, text: str) -> Line | None:
    """The line `lambda = 0.01`, if the text is of that form."""
    text = re.sub(r"(?i)^set\s+", "", text) if len(text) < MAX_FORMULA else ""
    if not (match := VALUE.fullmatch(text)) or prose_in(
        re.sub(r"\s(?:per|FIT|hours?)\b.*", "", match[2])
    ):
        return None
    try:
        pairs = list(assignments(text := f"{match[1]} = {match[2]}"))
        for _, value in pairs:
            FormulaReader().formula(value)
    except InputError:
        return None
    return (
        Line(number, "set", text)
        if len({name.strip() for name, _ in pairs}) == len(pairs)
        else None
    )


def keyword_line(number: int, text: str) -> Line | None:
    match = _KEYWORD.fullmatch(text.strip('\t ;,"'))
    return match and Line(number, match[1].lower(), match[2].replace("\t", " "))


def read_grid(source: Source, builder: ModelBuilder, separator: str | None = None) -> Grid:
    lines, values = source.text.split("\n"), list[Line]()
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    cells = Counter(re.split(_BETWEEN_CELLS, source.text) if "=" in source.text else ())
    for i, line in enumerate(lines):
        text = line.replace("\t", " ").strip(' ;,"') if "=" in line else ""
        first = re.split(_BETWEEN_CELLS, text, maxsplit=1)[0]
        state = "=" in first[:-1] and cells[first] > 1  # such as x=1
        value = value_line(i + 1, text.partition(" #")[0]) if text and not state else None
        if value:
            values.append(value)
        if value or re.match(r'\s*"?(?:#+\s|#$|%\s|//\s|>+ \w+\s*$)', line):
            lines[i] = ""
    if any(_RULE.fullmatch(line) for line in lines[:1000]):
        separator, lines = "|", _markdown(lines, builder)
    elif not separator:
        separator, lines = _pasted_rows(lines)
    scale = next((i for i, line in enumerate(lines[:10]) if _SCALE.fullmatch(line)), None)
    factor = "" if scale is None else lines[scale].strip()
    lines = [line * (i != scale) for i, line in enumerate(lines)]
    separator = separator or _separator([x for x in lines if not _KEYWORD.match(x)] or lines)
    rows = _cells(source.name, lines, separator)
    keywords = _keyword_lines(rows, lines) + _parameter_rows(rows)
    taken = {line.number for line in keywords}
    rows, short = trimmed(builder, [row for row in rows if row[0] not in taken], separator == " ")
    if factor:
        rows = [
            (n, [f"{factor}({cell})" if cell.strip("0.") else cell for cell in row])
            for n, row in rows
        ]
        return Grid(rows, values + keywords, list(map(str, range(len(rows)))), short)
    return Grid(_with_arrows_apart(rows), values + keywords, None, short)


def _markdown(lines: list[str], builder: ModelBuilder) -> list[str]:
    """Keep the rows of a Markdown table, without their outer bars and their markup."""
    around = [i for i, line in enumerate(lines, 1) if line.strip() and "|" not in line]
    if around := [
        i for i in around if not _KEYWORD.match(lines[i - 1]) and not _RULE.fullmatch(lines[i - 1])
    ]:
        builder.left_out_lines({i: lines[i - 1] for i in around})

    def row(line: str) -> str:
        cells = re.sub(r"^\s*\||\|\s*$", "", line).split("|")
        plain = (re.sub(r"^(\*\*|`|__)(.+)\1$", r"\2", cell.strip()) for cell in cells)
        return "|".join(from_latex(cell) if "$" in cell else cell for cell in plain)

    return ["" if i in around or _RULE.fullmatch(x) else row(x) for i, x in enumerate(lines, 1)]


def _pasted_rows(lines: list[str]) -> tuple[str | None, list[str]]:
    """Rows that are each in brackets, as SymPy prints them, or that are the inside of LaTeX's."""
    rows = {i: x.strip() for i, x in enumerate(lines) if x.strip() and not _KEYWORD.match(x)}
    if len(rows) < 2:
        return None, lines
    if all("&" in x and x.endswith("\\\\") for x in [*rows.values()][:-1]):
        cells = {i: list(map(from_latex, x.rstrip("\\").split("&"))) for i, x in rows.items()}
    elif all(re.fullmatch(r"\[[^][]*\][,;]?|[⎡⎢⎣].*[⎤⎥⎦]", x) for x in rows.values()):
        inner = {i: x.rstrip(",;")[1:-1].strip() for i, x in rows.items()}
        gap = "," if all("," in x for x in inner.values()) else r"(?<![-+*/\s])\s+(?![-+*/]\s)"
        cells = {i: split(x, gap) * bool(x) for i, x in inner.items()}
    else:
        return None, lines
    return "\t", ["\t".join(cells[i]) if i in cells else x for i, x in enumerate(lines)]


def _separator(lines: Sequence[str]) -> str:
    """The separator that most lines have. A comma is tried last, since it may be a decimal one."""
    bare = [re.sub(r'"[^"]*"', '"', line) for line in lines if line.strip(" ")][:200]
    bare = [re.sub(r"\([^()]*\)|\[[^][]*\]", "()", line) for line in bare]
    counts = {s: sum(s in line for line in bare) for s in "\t;|,"}
    found = next((s for s, count in counts.items() if count and 2 * count >= len(bare)), " ")
    decimal = not any(re.search(r"(?<!\d),|,(?!\d)|\d,\d+,", line) for line in bare)
    return " " if found == "," and decimal and all(" " in line.strip() for line in bare) else found


def _cells(name: str, lines: list[str], separator: str) -> list[Row]:
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", name, reader.line_num) from None
    for i, (n, cells) in enumerate(rows):  # a separator inside brackets, as in the state (2,0)
        line = lines[n - 1]
        if '"' not in line and any(
            c.count("(") + c.count("[") > c.count(")") + c.count("]") for c in cells
        ):
            rows[i] = n, split(line, re.escape(separator))
    for i, (n, cells) in enumerate(rows if separator == " " else ()):  # as in `a b 2 per year`
        if cells[3:] and rate_unit(" ".join(cells[3:8])) and not cells[8:]:
            rows[i] = n, [*cells[:2], " ".join(cells[2:])]
    if separator == ";":  # commas are then decimal, so 1,250 means 1.25
        rows = [(n, [re.sub(r"^([-−]?\d+),(?=\d+$)", r"\1.", c) for c in row]) for n, row in rows]
    return rows


def _keyword_lines(rows: list[Row], lines: list[str]) -> list[Line]:
    """The lines such as `failed down`, which are told from the rows of a state named `failed`."""
    matches = {n: line for n, _ in rows if (line := keyword_line(n, lines[n - 1]))}
    others = [cells for n, cells in rows if matches and n not in matches and any(cells)]
    names = {cell for cells in others for cell in cells[:2]}.union(*others[:2])
    numbered = all(cell.isdigit() for cells in others[1:] for cell in cells[:2])
    found = []
    for n, cells in (row for row in rows if row[0] in matches):
        filled = [cell for cell in cells if cell]
        like_a_row = len(filled) > 2 and not all(x in names for x in filled[1:])
        like_a_row |= len(filled) > 2 and not is_label(filled[-1]) and not numbered
        if matches[n].keyword == "assume" or not (cells[0] in names or like_a_row):
            found.append(matches[n])
    return found


def _parameter_rows(rows: list[Row]) -> list[Line]:
    """The rows with only a symbol and its value, above or below a list of arrows."""
    filled = [(n, own) for n, cells in rows if (own := [cell for cell in cells if cell])]
    pairs = [
        (n, x) for n, x in filled if len(x) == 2 and x[0].isidentifier() and not is_label(x[1])
    ]
    others = [cells for _, cells in filled if len(cells) > 2] if pairs else []
    if not any(len(cells) == len(others[0]) and cells[0] not in others[0] for cells in others):
        return []  # in a matrix with names, such a row has one rate
    names = {cell for cells in others for cell in cells[:2]}.union(*others[:1])
    used = set(re.findall(r"[^\W\d]\w*", " ".join(x for cells in others for x in cells[2:])))
    return [Line(n, "set", " = ".join(x)) for n, x in pairs if x[0] in used - names]


def trimmed(
    builder: ModelBuilder, rows: list[Row], by_spaces: bool
) -> tuple[list[Row], frozenset[int]]:
    """The rows padded to one length, without titles and empty margins, and the short lines."""
    blank = [row for row in rows if len(row[1]) > 1 and not any(row[1])]
    rows = [row for row in rows if any(row[1])]
    usual = Counter(len(cells) for _, cells in rows[::-1]).most_common(1)[0][0] if rows else 0
    for _ in range(min(_MAX_TITLES, len(rows) - 1)):
        if not _is_title(rows[0][1], rows[1][1], usual * by_spaces):
            break
        _take_title(builder, rows.pop(0), rows)
    # In a matrix without names, an empty row or column still belongs to a state.
    bare = sorted([*rows, *(row for row in blank if rows and row[0] > rows[0][0])])
    square = {len(cells) for _, cells in bare} == {len(bare)} and not _is_indented(rows)
    if square and all(is_diagonal(row[i]) for i, (_, row) in enumerate(bare)):
        return bare, frozenset()
    width = max((len(cells) for _, cells in rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise InputError(f"the table has over {MAX_CELLS:,} cells", builder.name)
    padded = [(n, cells + [""] * (width - len(cells))) for n, cells in rows]
    used = [j for j in range(width) if any(cells[j] for _, cells in padded)] or [0]
    short = frozenset(n for n, cells in rows if len(cells) <= used[-1])
    return [(n, cells[used[0] : used[-1] + 1]) for n, cells in padded], short


def _is_title(cells: list[str], following: list[str], usual_words: int) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) == 1:
        return is_label(filled[0]) and (cells[0] != "" or " " in filled[0])
    if usual_words:
        words = sum(map(is_label, cells))
        odd = len(cells) not in (usual_words - 1, usual_words) or cells[-1] == "="
        arrow = len(cells) == 3 and not is_label(cells[2]) and cells[1] == following[0]
        return odd and not arrow and 2 * words >= len(cells) and cells[0] not in following[:2]
    return len(cells) < len(following) and any(" " in cell and is_label(cell) for cell in filled)


def _take_title(builder: ModelBuilder, row: Row, rest: list[Row]) -> None:
    line, title = row[0], " ".join(filter(None, row[1]))
    words, states = (
        re.split(r"[\s,;|]+|->", title),
        {cell for _, cells in rest for cell in cells[:2]},
    )
    if 1 < len(words) < 5 and states.issuperset(words[:2]):
        cause = "this line looks like a row, but is not separated like the others"
        raise InputError(cause, builder.name, line)
    builder.check_caption(line, title)
    builder.title = builder.title or title
    builder.note("line {} is a title", line)


def _is_indented(rows: list[Row]) -> bool:
    """Whether the first column is empty, and a row of names is above rows of numbers."""
    head, *body = (cells for _, cells in rows)
    numbers = bool(body) and not any(is_label(cell) for cells in body for cell in cells)
    return numbers and not any(cells[0] for _, cells in rows) and all(map(is_label, head[1:]))


def _with_arrows_apart(rows: list[Row]) -> list[Row]:
    """Make two columns of a first column with cells such as `up -> down`."""
    ends = [ARROW.split(cells[0]) for _, cells in rows]
    if not rows or any(len(pair) != 2 or pair[0].endswith("<") for pair in ends[len(rows) > 1 :]):
        return rows
    if len(ends[0]) != 2:
        ends[0] = ["from", "to"]
    return [
        (n, [*map(str.strip, pair), *cells[1:]])
        for pair, (n, cells) in zip(ends, rows, strict=True)
    ]
