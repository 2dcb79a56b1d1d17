"""A formula must not print two different things alike, or it would say what was not checked."""

from collections.abc import Iterator, Sequence

from derive.kernel.terms import Term, subterms
from derive.render.formulas.latex import Form, Printer
from derive.render.formulas.line_breaking import tex
from derive.render.formulas.symbols import Symbol, is_condition, parameters_in
from derive.render.formulas.text import opened, text
from derive.render.numbered.forms import kind_of, sets_of
from derive.render.numbered.formula import Arranged, Notation


def require_unambiguous(formula: Arranged, sets: dict[object, tuple[Term, ...]]) -> None:
    """Raises ValueError, with the cause. `sets` collects the limits that sums have left out."""
    notation = formula.notation
    for clause in (clause for row in formula.rows for clause in row if clause):
        limits = [
            x for family in clause.families for x in (family.index, family.first, family.last)
        ]
        terms = [*clause.steps, *limits, *clause.provisos]
        if pair := look_alikes(terms, notation):
            raise ValueError(f"{pair[0]} and {pair[1]} would be printed alike; `show` them apart")
        if call := _with_hidden_value(terms, notation):
            raise ValueError(f"the symbol of {call.label.name} hides an argument of {text(call)}")
        printer = Printer(symbols=notation.symbols)
        for total in (part for term in terms for part in subterms(term) if kind_of(part) == "sum"):
            for name in sets_of(printer, total.args[4:]):
                if sets.setdefault(name, total.args[2:4]) != total.args[2:4]:
                    raise ValueError(
                        f"sums over the set {name} are printed without limits, so they must all "
                        "have the same limits"
                    )


def _with_hidden_value(terms: Sequence[Term], notation: Notation) -> Term | None:
    """A call such as R(0) or R(2*t) whose symbol is just R. Only a variable may go unsaid."""
    for call in (part for term in terms for part in _named(term, notation) if part.op == "call"):
        if (symbol := notation.symbols.get(call.label.name)) and not is_condition(symbol.parts):
            args = enumerate(call.args[: call.label.shown])
            values = {place for place, arg in args if arg.op != "variable"}
            if any(values - parameters_in(x) for x in (symbol.parts, symbol.russian) if x):
                return call
    return None


def entry_symbols(terms: Sequence[Term], notation: Notation) -> dict[str, Symbol]:
    """The symbols for a statement that is printed as it was typed, outside any numbered formula.

    A vector or a matrix keeps its name and indices. If the symbols would make two things look
    alike, or would hide a value, none is used.
    """
    symbols = {name: own for name, own in notation.symbols.items() if name not in notation.arrays}
    own = Notation(symbols)
    return (
        {} if symbols and (look_alikes(terms, own) or _with_hidden_value(terms, own)) else symbols
    )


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
        shown = enumerate(args[: term.label.shown])
        args = tuple(arg for place, arg in shown if not array or place not in array.places)
    for arg in args:
        yield from _named(opened(arg, term)[1] if arg.op == "bind" else arg, notation)
