"""Displayed mathematics: calculations, definitions and systems, broken to fit the page."""

from collections.abc import Iterable, Sequence

from derive.kernel.terms import Term, eq
from derive.language.theory import Claim, Defined
from derive.render.formulas import latex
from derive.render.formulas.escape import escape
from derive.render.formulas.line_breaking import LINE, Pieces, lines, tex, width

Statement = Claim | Defined | Term
_MAX_UNSPLIT_ROWS = 8  # a display with at most this many rows is not split across pages


def _relations(statement: Statement) -> list[Term]:
    if isinstance(statement, Claim):
        return [step.formula for step in statement.steps]
    if isinstance(statement, Defined):
        return [eq(statement.function(*statement.function.parameters), statement.body)]
    return [statement]


def _left_and_steps(steps: Sequence[Term]) -> tuple[Pieces, list[Pieces]]:
    """Split a = b <= c into its left side `a` and the steps `= b` and `<= c`."""
    if steps[0].op not in latex.RELATIONS:
        return [], [latex.pieces(steps[0])]
    later = [[latex.sign(latex.RELATIONS[k.op], 0), *latex.pieces(k.args[1])] for k in steps]
    return latex.pieces(steps[0].args[0]), later


def _step_rows(step: Pieces, room: float, indent: str = "") -> list[str]:
    first, *rest = lines(step, room - 2 if width(step) > room else room)
    return [f"&{indent}{first}", *(rf"&{indent}\qquad {{}}{line}" for line in rest)]


def rows(statements: Iterable[Statement | None], room: float = LINE) -> list[str]:
    """The rows of an alignment, with commas between statements. None is printed as dots.

    The statements are aligned at their first relation signs. If that would make the display too
    wide, only the short left sides are aligned, and each long one gets rows of its own.
    """
    calculations = [
        _left_and_steps(_relations(statement)) if statement else None for statement in statements
    ]
    sizes = [(width(c[0]), sum(map(width, c[1]))) for c in calculations if c]
    if len(calculations) == 1 and calculations[0] and sum(sizes[0]) < room:
        return [" ".join(map(tex, (calculations[0][0], *calculations[0][1])))]
    margin = max(left for left, _ in sizes)
    if margin + max(right for _, right in sizes) > room:
        margin = max((left for left, _ in sizes if left < 0.3 * room), default=0.0)
    found: list[str] = []
    for calculation in calculations:
        if found and "vdots" not in found[-1]:
            found[-1] = _punctuated(found[-1], ",")
        found += _statement_rows(*calculation, margin, room) if calculation else [r"&\;\;\vdots"]
    return found


def _statement_rows(left: Pieces, steps: list[Pieces], margin: float, room: float) -> list[str]:
    """The rows of one statement. `margin` is the width of the column of left sides."""
    room -= margin
    if sum(map(width, steps)) < room and width(left) <= margin:
        steps = [[piece for step in steps for piece in step]]
    if width(left) <= margin:
        first, *rest = (row for step in steps for row in _step_rows(step, room))
        found = [f"{tex(left)} {first}", *rest]
    else:
        found = _step_rows(left, room)
        found += [row for step in steps for row in _step_rows(step, room - 1, r"\quad {}")]
    if found[1:] and width(steps[-1]) < 2.5:  # such as "= 0", which needs no line of its own
        found[-2:] = [f"{found[-2]} {tex(steps[-1])}"]
    return found


def _punctuated(row: str, mark: str) -> str:
    ending = r" \end{cases}"
    return row.removesuffix(ending) + mark + ending if row.endswith(ending) else row + mark


def display(
    statements: Statement | Iterable[Statement | None], tag: str = "", end: str = ""
) -> str:
    """A display of statements. `tag` is its number or [name], and `end` its punctuation."""
    given = list(statements) if isinstance(statements, Iterable) else [statements]
    body = rows(given, LINE - (1.5 + 0.5 * len(tag) if tag else 0))
    body[-1] = _punctuated(body[-1], end)
    if tag:
        label = rf"\tag*{{\textsf{{{escape(tag)}}}}}" if tag[0] == "[" else rf"\tag{{{tag}}}"
        body[(len(body) - 1) // 2 if given[1:] else -1] += f" {label}"
    kind = "align*" if "&" in body[0].replace(r" & \text", "") else "equation*"
    ending = " \\\\\n" if len(body) > _MAX_UNSPLIT_ROWS else " \\\\*\n"
    return "\n".join([rf"\begin{{{kind}}}", ending.join(body), rf"\end{{{kind}}}"])


def block(statements: Statement | Iterable[Statement | None]) -> str:
    """Statements without a surrounding environment, for use inside an author's own display."""
    body = rows(statements if isinstance(statements, Iterable) else [statements], LINE - 8)
    if len(body) == 1 and "&" not in body[0].replace(r" & \text", ""):
        return body[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(body) + "\n\\end{aligned}"


def inline(items: Statement | Iterable[Statement]) -> str:
    """Mathematics in running text; several items are separated by commas."""

    def one(item: Statement) -> str:
        left, steps = _left_and_steps(_relations(item))
        found = [*left, *(piece for step in steps for piece in step)]
        return "$" + r"\allowbreak ".join(lines(found, LINE / 3)) + "$"

    return ", ".join(map(one, items if isinstance(items, Iterable) else [items]))


def listed(items: Term | Iterable[Term]) -> str:
    """Terms for a place that is already in math mode, such as a cell of a table."""
    terms = items if isinstance(items, Iterable) else [items]
    return tex(latex.listed((latex.pieces(term) for term in terms), r",\ "))
