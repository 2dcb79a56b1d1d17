"""Displayed mathematics: calculations, definitions and systems, broken to fit the line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from derive.kernel.terms import Term, eq
from derive.language.theory import Claim, Defined
from derive.render.formulas.escape import escape
from derive.render.formulas.latex import RELATIONS, Printer, separator
from derive.render.formulas.letters import sign
from derive.render.formulas.line_breaking import Piece, Pieces, lines, tex, width

Statement = Claim | Defined | Term
Statements = Statement | Iterable[Statement | None]
Calculation = tuple[Pieces, list[Pieces]]  # `a`, and then the steps `= b` and `<= c`
_MAX_UNSPLIT_ROWS = 8  # a display with at most this many rows is not split across pages
_LIMIT = Piece("", 0.3)  # room for a punctuation mark


@dataclass(frozen=True)
class Line:
    """A line of a display. The right sides of all lines start one below the other."""

    right: str
    size: float  # of the right side
    left: str = ""


VERTICAL_DOTS = Line(r"\;\;\vdots", 1)


def relations(statement: Statement) -> list[Term]:
    if isinstance(statement, Claim):
        return [step.formula for step in statement.steps]
    if isinstance(statement, Defined):
        return [eq(statement.function(*statement.function.parameters), statement.body)]
    return [statement]


def calculation(printer: Printer, steps: Sequence[Term]) -> Calculation:
    if steps[0].op not in RELATIONS or printer.is_condition(steps[0].args[0]):
        return [], [printer.pieces(steps[0])]
    later = [[sign(RELATIONS[step.op], 0), *printer.pieces(step.args[1])] for step in steps]
    return printer.pieces(steps[0].args[0]), later


def joined(left: Pieces, steps: Sequence[Pieces]) -> Pieces:
    return [*left, *(piece for step in steps for piece in step)]


def broken(pieces: Pieces, room: float, indent: int = 0) -> list[Line]:
    """One formula on as many lines as it needs. All but the first are indented further."""
    deeper = indent + (2 if room > 24 else 1)
    found = lines([*pieces, _LIMIT], room - indent, room - deeper - 0.3)
    indents = [indent, *[deeper] * (len(found) - 1)]
    return [
        Line(
            r"\qquad " * (ems // 2) + r"\quad " * (ems % 2) + "{}" * bool(ems) + tex(x),
            width(x) + ems,
        )
        for ems, x in zip(indents, found, strict=True)
    ]


def aligned(calculations: Sequence[Calculation | None], room: float, mark: str = ",") -> list[Line]:
    """The lines of several statements, with `mark` between them. None is printed as dots.

    The statements are aligned at their first relation signs. If that would make the display too
    wide, only the short left sides are aligned, and each long one gets lines of its own.
    """
    sizes = [(width(c[0]), sum(map(width, c[1]))) for c in calculations if c]
    if len(calculations) == 1 and calculations[0] and sum(sizes[0]) < room:
        return [Line(tex(joined(*calculations[0])), sum(sizes[0]))]
    margin = max(left for left, _ in sizes)
    if margin + max(right for _, right in sizes) > room:
        margin = max((left for left, _ in sizes if left < 0.3 * room), default=0.0)
    for left_column in (margin, 0.0):  # without a left column, wider fractions fit
        found: list[Line] = []
        for each in calculations:
            if found and found[-1] != VERTICAL_DOTS:
                found[-1] = punctuated(found[-1], mark)
            found += _statement(*each, left_column, room) if each else [VERTICAL_DOTS]
        if left_column + max(line.size for line in found) <= room + 0.5:
            break
    return found


def _statement(left: Pieces, steps: list[Pieces], margin: float, room: float) -> list[Line]:
    """The lines of one statement. `margin` is the width of the column of left sides."""
    room -= margin
    if width(left) <= margin:
        steps = [joined([], steps)] if sum(map(width, steps)) < room else steps
        first, *rest = (line for step in steps for line in broken(step, room))
        found = [replace(first, left=tex(left)), *rest]
    else:
        together = width(left) + width(steps[0]) < room or width(left) < 0.2 * room
        found = broken(left + steps[0] if together else left, room)
        found += [line for step in steps[together:] for line in broken(step, room, 1)]
    if found[1:] and (size := width(steps[-1])) < min(3, room - found[-2].size):  # such as "= 0"
        before = found[-2]
        found[-2:] = [
            replace(before, right=f"{before.right} {tex(steps[-1])}", size=before.size + size)
        ]
    return found


def punctuated(line: Line, mark: str) -> Line:
    ending, text = r" \end{cases}", line.right
    marked = text.removesuffix(ending) + mark + ending if text.endswith(ending) else text + mark
    return replace(line, right=marked)


def lines_of(printer: Printer, statements: Statements, room: float) -> list[Line]:
    given = statements if isinstance(statements, Iterable) else [statements]
    printer = replace(printer, line=room)
    calculations = [calculation(printer, relations(each)) if each else None for each in given]
    return aligned(calculations, room, separator(tex(joined(*c)) for c in calculations if c))


def _rows(body: Sequence[Line]) -> list[str]:
    if not body[1:]:
        return [f"{body[0].left} {body[0].right}".strip()]
    return [f"{line.left} &{line.right}".lstrip() for line in body]


def room_beside(printer: Printer, tag: str) -> float:
    """The width that is left for a formula. In a narrow column, a name goes below it."""
    return printer.line - min(1.5 + 0.5 * len(tag), 0.13 * printer.line + 0.7) * bool(tag)


def environment(body: Sequence[Line], tag: str = "", centred: bool = False) -> str:
    """A display. `tag` is its number or [name], which stands by the last line unless `centred`."""
    rows = _rows(body)
    if tag:
        label = rf"\tag*{{\textsf{{{escape(tag)}}}}}" if tag[0] == "[" else rf"\tag{{{tag}}}"
        rows[len(rows) // 2 if centred else -1] += f" {label}"
    kind = "align*" if rows[1:] else "equation*"
    ending = " \\\\\n" if len(rows) > _MAX_UNSPLIT_ROWS else " \\\\*\n"
    return "\n".join([rf"\begin{{{kind}}}", ending.join(rows), rf"\end{{{kind}}}"])


def boxed(body: Sequence[Line], always: bool = False) -> str:
    """Lines without a surrounding display, for use inside an author's own."""
    if not body[1:] and not always:
        return _rows(body)[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(_rows(body)) + "\n\\end{aligned}"


def display(printer: Printer, statements: Statements, tag: str = "", end: str = "") -> str:
    """A display of statements, with `end` as its punctuation."""
    given = list(statements) if isinstance(statements, Iterable) else [statements]
    *body, last = lines_of(printer, given, room_beside(printer, tag))
    return environment([*body, punctuated(last, end)], tag, centred=len(given) > 1)


def inline(printer: Printer, items: Statement | Iterable[Statement]) -> str:
    """Mathematics in running text; several items are separated by commas."""

    def one(item: Statement) -> str:
        found = joined(*calculation(printer, relations(item)))
        parts = lines(found, printer.line / 3, printer.line / 3, resumed=False)
        return "$" + r"\allowbreak ".join(map(tex, parts)) + "$"

    written = list(map(one, items if isinstance(items, Iterable) else [items]))
    return f"{separator(written)} ".join(written)


def listed(printer: Printer, items: Term | Iterable[Term]) -> str:
    """Terms for a place that is already in math mode, such as a cell of a table."""
    terms = items if isinstance(items, Iterable) else [items]
    return tex(printer.listed(map(printer.pieces, terms), r"\ "))
