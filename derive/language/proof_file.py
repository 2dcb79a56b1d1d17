"""The reader of `.proof` files.

It reads the statements in order, collecting names and assumptions.
"""

import dataclasses
import re
from collections.abc import Mapping

from derive.errors import InputError
from derive.kernel.errors import TooLarge
from derive.kernel.terms import Function, Term, is_integer, replace
from derive.language.assistant import Assistant, contradictory
from derive.language.claims import claimed
from derive.language.conditions import conditions
from derive.language.declarations import declared, defined
from derive.language.formulas import Formulas
from derive.language.grammar import nodes
from derive.language.quantifiers import quantified
from derive.language.relevance import bearing_on
from derive.language.source import Source
from derive.language.statements import LAYOUT, Statement, split
from derive.language.theory import Assumed, Claim, Declared, Entry, Layout, Remark, Theory

MAX_STATEMENT = 100_000  # characters
_NAME = re.compile(r"[^\S\n]*(\w+)[^\S\n]*:(?!=)")  # of an assumption


@dataclasses.dataclass(frozen=True)
class Context:
    """The names and assumptions that are known before a file starts."""

    assistant: Assistant
    names: Mapping[str, Term | Function] = dataclasses.field(default_factory=dict)
    assumptions: tuple[Term, ...] = ()

    def with_names(self, names: Mapping[str, Term | Function]) -> "Context":
        return dataclasses.replace(self, names={**self.names, **names})


def read_context(source: Source, context: Context) -> Context:
    """Add a file's declarations, assumptions and definitions to a context.

    Its claims are not used.
    """
    reader = _Reader(source, context)
    for piece in split(source, names=context.names)[1]:
        if isinstance(piece, Statement):
            reader.read(piece)
    return Context(context.assistant, reader.names, reader.assumptions)


def read_proof(source: Source, context: Context, bare: bool = False) -> Theory:
    """With `bare`, a line that is an equation by itself is a claim."""
    title, pieces = split(source, bare, context.names)
    reader = _Reader(source, context)
    entries = [piece if isinstance(piece, Remark) else reader.read(piece) for piece in pieces]
    if not reader.claims:
        raise InputError("there is no claim to check; write `claim name: a = b`", source.name)
    return Theory(source.text, tuple(filter(None, entries)), title)


class _Reader:
    def __init__(self, source: Source, context: Context) -> None:
        self.source, self.assistant = source, context.assistant
        self.names = dict(context.names)
        self.formulas = Formulas(source, self.names)
        self.claims: dict[str, Claim] = {}
        self.assumptions = context.assumptions
        self.example: dict[Term, Term] = {}

    def read(self, statement: Statement) -> Entry | None:
        try:
            if statement.end - statement.start > MAX_STATEMENT:
                raise TooLarge(f"a statement has over {MAX_STATEMENT:,} characters")
            return self._entry(statement)
        except (TooLarge, RecursionError) as error:
            cause = str(error) if isinstance(error, TooLarge) else "this is too large to be read"
            raise self.source.error(statement.start, cause) from None

    def _entry(self, statement: Statement) -> Entry | None:
        if statement.keyword in LAYOUT:
            text = self.source.text[statement.start : statement.end]
            return Layout(statement.keyword, text, self.source.line(statement.start))
        match statement.keyword:
            case "assume":
                return self._assume(statement)
            case "example":
                self._example(statement)
                return None
            case "define":
                entry = defined(self.formulas, statement, self.assistant, self.assumptions)
                self.names[entry.function.name] = entry.function
                return entry
            case "claim" | "erratum":
                bare = claimed(self.formulas, statement, self.claims)
                claim = dataclasses.replace(
                    bare, assumptions=self.assumptions, example=self.example
                )
                self.claims[claim.name] = claim
                return claim
        terms = []
        for name, new in declared(self.formulas, statement):
            self.names[name] = new
            terms.append(new if isinstance(new, Term) else new(*new.parameters))
        return Declared(tuple(terms), statement.keyword != "real")

    def _assume(self, statement: Statement) -> Assumed:
        formulas, named = self.formulas, _NAME.match(self.source.text, statement.start)
        start = named.end() if named else statement.start
        items, *where = nodes(formulas.parse("assume", start, statement.end))
        new = quantified(formulas, items, *where) if where else conditions(formulas, items)
        self.assumptions += tuple(new)
        group = bearing_on(new, self.assumptions)
        if contradictory(self.assistant, [*group, *new]):
            raise self.source.error(statement.start, "the assumptions contradict each other")
        return Assumed(tuple(new), named[1] if named else None)

    def _example(self, statement: Statement) -> None:
        items = nodes(self.formulas.parse("assume", statement.start, statement.end))[0]
        self.example = dict(self.example)  # earlier claims keep theirs
        for equation in conditions(self.formulas, items):
            left = equation.args[0]
            unknown = left.op == "call" and type(left.label) is Function
            plain = unknown and all(a.op == "variable" for a in left.args)
            if equation.op != "=" or not (plain or left.op == "variable"):
                raise self.source.error(
                    statement.start, "an example is written like this: n = 1, X(k, t) = ..."
                )
            if is_integer(left) and not is_integer(equation.args[1]):
                raise self.source.error(
                    statement.start, "the example value of an `int` must be an integer"
                )
            renamed = dict(zip(left.args, left.label.parameters, strict=True)) if unknown else {}
            self.example[replace(left, renamed)] = replace(equation.args[1], renamed)
