"""Displayed mathematics: chains, definitions and systems, broken to fit the page."""

from collections.abc import Iterable, Sequence

from derive.kernel.terms import Term, eq
from derive.prover.claims import Claim, Defined
from derive.report import latex
from derive.report.pieces import LINE, Pieces, lines, tex, width

Statement = Claim | Defined | Term


def _chain(statement: Statement) -> list[Term]:
    if isinstance(statement, Claim):
        return [link.formula for link in statement.links]
    if isinstance(statement, Defined):
        return [eq(statement.function(*statement.function.parameters), statement.body)]
    return [statement]


def _steps(links: Sequence[Term]) -> tuple[Pieces, list[Pieces]]:
    """The first side, and each later one led by its relation."""
    if links[0].op not in latex.RELATIONS:
        return [], [latex.pieces(links[0])]
    steps = [[latex.sign(latex.RELATIONS[k.op], 0), *latex.pieces(k.args[1])] for k in links]
    return latex.pieces(links[0].args[0]), steps


def _broken(step: Pieces, room: float, indent: str = "") -> list[str]:
    first, *rest = lines(step, room - 2 if width(step) > room else room)
    return [f"&{indent}{first}", *(rf"&{indent}\qquad {{}}{line}" for line in rest)]


def rows(statements: Iterable[Statement | None]) -> list[str]:
    """The rows of an alignment. None stands for statements that are left out."""
    chains = [_steps(_chain(statement)) if statement else None for statement in statements]
    margin = max((width(c[0]) for c in chains if c and width(c[0]) < 0.3 * LINE), default=0.0)
    found = []
    for chain in chains:
        if not chain:
            found.append(r"&\;\;\vdots")
            continue
        left, steps = chain
        together = [piece for step in steps for piece in step]
        if len(chains) == 1 and width(left) + width(together) < LINE:
            return [f"{tex(left)} {tex(together)}"]
        if width(together) < LINE - margin and len(chains) > 1:
            steps = [together]
        if width(left) <= margin:
            own = [row for step in steps for row in _broken(step, LINE - margin)]
            found += [f"{tex(left)} {own[0]}", *own[1:]]
        else:
            found += _broken(left, LINE - margin)
            found += [
                row for step in steps for row in _broken(step, LINE - margin - 1, r"\quad {}")
            ]
    return found


def display(
    statements: Statement | Iterable[Statement | None], tag: str = "", end: str = ""
) -> str:
    """A display of one statement or several. `tag` is its number, and `end` its punctuation."""
    several = isinstance(statements, Iterable)
    body = rows(statements if isinstance(statements, Iterable) else [statements])
    body[-1] += rf"\,{end}" if end and not several else end
    if tag:
        body[(len(body) - 1) // 2] += rf" \tag{{{tag}}}"
    kind = "align*" if "&" in body[0].replace(r" & \text", "") else "equation*"
    return "\n".join([rf"\begin{{{kind}}}", " \\\\\n".join(body), rf"\end{{{kind}}}"])


def block(statements: Statement | Iterable[Statement | None]) -> str:
    """The same, for use inside an author's own display."""
    body = rows(statements if isinstance(statements, Iterable) else [statements])
    if len(body) == 1 and "&" not in body[0].replace(r" & \text", ""):
        return body[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(body) + "\n\\end{aligned}"


def inline(items: Statement | Iterable[Statement]) -> str:
    """Mathematics in running text; several items are parted by commas."""

    def one(item: Statement) -> str:
        left, steps = _steps(_chain(item))
        found = [*left, *(piece for step in steps for piece in step)]
        return "$" + r"\allowbreak ".join(lines(found, LINE / 3)) + "$"

    return ", ".join(map(one, items if isinstance(items, Iterable) else [items]))


def listed(items: Term | Iterable[Term]) -> str:
    """Terms for a place that is already in math mode, such as a cell of a table."""
    terms = items if isinstance(items, Iterable) else [items]
    return tex(latex.listed((latex.pieces(term) for term in terms), r",\ "))
