"""A formula must not print two different things alike, or it would say what was not checked."""

from collections.abc import Iterator, Sequence

from derive.kernel.terms import Term
from derive.render.formulas.latex import Form, Printer
from derive.render.formulas.line_breaking import tex
from derive.render.formulas.symbols import Symbol
from derive.render.formulas.text import opened, text
from derive.render.numbered.formula import Arranged, Notation


def require_unambiguous(formula: Arranged) -> None:
    """Raises ValueError, with the cause."""
    for clause in (clause for row in formula.rows for clause in row if clause):
        limits = [
            x for family in clause.families for x in (family.index, family.first, family.last)
        ]
        if pair := look_alikes([*clause.steps, *limits, *clause.provisos], formula.notation):
            raise ValueError(f"{pair[0]} and {pair[1]} would be printed alike; `show` them apart")


def entry_symbols(terms: Sequence[Term], notation: Notation) -> dict[str, Symbol]:
    """The symbols for a statement that is printed as it was typed, outside any numbered formula.

    A vector or a matrix keeps its name and indices. If the symbols would make two things look
    alike, none is used.
    """
    symbols = {name: own for name, own in notation.symbols.items() if name not in notation.arrays}
    return {} if symbols and look_alikes(terms, Notation(symbols)) else symbols


def look_alikes(terms: Sequence[Term], notation: Notation) -> tuple[str, str] | None:
    """Two names or calls that differ, but have the same LaTeX in one of the two notations."""
    for russian in (False, True):
        printer, seen = Printer(russian=russian, symbols=notation.symbols), dict[str, str]()
        for part in (part for term in terms for part in _named(term, notation)):
            printed = "".join(tex(printer.pieces(part)).split())
            whole = part.op == "call" and part.label.name in notation.arrays
            meaning = part.label.name if whole else text(part)
            # By convention, each o(h) is a different function.
            if seen.setdefault(printed, meaning) != meaning and not printed.startswith("o("):
                return seen[printed], meaning
    return None


def _named(term: Term, notation: Notation) -> Iterator[Term]:
    """The variables and calls in a term."""
    args = term.args
    if term.op == "variable" or (term.op == "call" and not isinstance(term.label, Form)):
        yield term
    if term.op == "call":
        array = notation.arrays.get(term.label.name)
        args = args[: term.label.shown - (array.dimensions if array else 0)]
    for arg in args:
        yield from _named(opened(arg, term)[1] if arg.op == "bind" else arg, notation)
