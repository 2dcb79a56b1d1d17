"""The statements that introduce names: `real`, `int` and `define`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from derive.errors import InputError
from derive.kernel.definitions import define
from derive.kernel.domain import Definition
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import (
    UNDEFINED,
    Function,
    Term,
    is_integer,
    join,
    make,
    parts,
    subterms,
    variable,
)
from derive.language.assistant import Assistant, contradictory
from derive.language.conditions import conditions
from derive.language.formulas import Formulas, first_token
from derive.language.grammar import Node, nodes
from derive.language.statements import Statement
from derive.language.theory import Defined
from derive.language.tokens import canonical, reserved

MAX_CASES = 50
_HEAD = re.compile(r"\s*(?P<name>[^\W\d]\w*)(?:\s*\((?P<parameters>[^()]*)\))?")
_BETWEEN_NAMES = re.compile(r"(?:[\s,;:.]|#.*)*")


def _head(formulas: Formulas, start: int, end: int) -> tuple[str, list[Term], int]:
    """Read a name and its parameters, and find their end.

    A parameter is real unless declared `int`.
    """
    source = formulas.source
    if not (head := _HEAD.match(source.text, start, end)):
        found = "".join(f", not {word}" for word in source.text[start:end].split()[:1])
        raise source.error(start, f"a name is expected{found}")
    name, typed = canonical(head["name"]), head["parameters"]
    names = [canonical(p.strip()) for p in re.split("[,;]", typed)] if typed is not None else []
    if not all(p.isidentifier() for p in names) or len({name, *names}) <= len(names):
        raise source.error(
            start, "parameters must be distinct names; write cases as `= 1 if n = 0`"
        )
    for each in filter(reserved, (name, *names)):
        raise source.error(start, f"{each} is a reserved word, and cannot be used as a name")
    sorts = (isinstance(v := formulas.names.get(p), Term) and is_integer(v) for p in names)
    return name, list(map(variable, names, sorts)), head.end()


def declared(formulas: Formulas, statement: Statement) -> Iterator[tuple[str, Term | Function]]:
    """Yield each declared name. The caller must record it before asking for the next."""
    source, position, integer = formulas.source, statement.start, statement.keyword != "real"
    while True:
        gap = _BETWEEN_NAMES.match(source.text, position, statement.end)
        if not gap or gap.end() == statement.end:
            return
        if source.text[gap.end()] in "<>=≤≥":
            raise source.error(gap.end(), "put conditions on a line that starts with `assume`")
        if gap[0].endswith("\n") and "," not in gap[0]:
            raise source.error(
                gap.end(), "this line does not start with a keyword; a comment starts with #"
            )
        name, shown, position = _head(formulas, gap.end(), statement.end)
        new = (
            Function(name, tuple(shown), integer, len(shown)) if shown else variable(name, integer)
        )
        if formulas.names.get(name, new) != new:
            raise source.error(gap.end(), f"{name} is already in use")
        yield name, new


@dataclass(frozen=True)
class _Body:
    term: Term
    guards: list[tuple[Term, int | None]]  # with their lines
    domain: list[Term]


def defined(
    formulas: Formulas, statement: Statement, assistant: Assistant, assumptions: Sequence[Term]
) -> Defined:
    source = formulas.source
    name, shown, start = _head(formulas, statement.start, statement.end)
    if name in formulas.names:
        raise source.error(statement.start, f"{name} is already in use")

    def within(parameters: Sequence[Term]) -> tuple[Function, Formulas]:
        head = Function(name, tuple(parameters), False, len(shown))
        local = {typed.name: own for typed, own in zip(shown, parameters, strict=False)}
        return head, Formulas(source, formulas.names, {name: head, **local})

    # A first reading finds the outer variables that the body depends on.
    apart = [variable(p.name + "'", is_integer(p)) for p in shown]
    _, inner = within(apart)
    tree = inner.parse("define", start, statement.end)
    free = _body(inner, tree).term.free
    outer = [v for v in formulas.names.values() if isinstance(v, Term) and v in free]
    renamed = [a if p in outer else p for p, a in zip(shown, apart, strict=True)]
    head, inner = within(renamed + outer)
    body = _body(inner, tree)
    standing = [a for a in assumptions if a.free <= set(outer)]
    for (one, here), (two, there) in combinations(body.guards, 2):
        if not contradictory(assistant, [*standing, *body.domain, one, two]):
            cause = (
                f"this case may overlap the one on line {here}; "
                "their conditions must exclude each other"
            )
            raise InputError(cause, source.name, there)
    try:
        made = _definition(assistant, head, body.term, assumptions, body.domain)
    except TooLarge:
        raise
    except Refusal as refusal:
        advice = "an `int` argument must move towards a base case, such as `1 if n <= 0`"
        cause = f"{name} cannot be defined: {refusal}" + f"; {advice}" * (
            "limit" not in str(refusal)
        )
        raise source.error(statement.start, cause) from None
    return Defined(made, made.body)


def _definition(
    assistant: Assistant,
    head: Function,
    body: Term,
    assumptions: Sequence[Term],
    own: Sequence[Term],
) -> Definition:
    """Have the kernel define a function. `own` are the author's conditions on the arguments."""
    outer = set(head.parameters[head.shown :])
    standing = tuple(a for a in assumptions if a.kind == "c" and a.free and a.free <= outer)
    domains = [tuple(own), (*standing, *own)]
    if not any(part.label is head for part in subterms(body)):
        return define(head, body, assistant.outright, None, dict.fromkeys(domains))
    integers = [p for p in head.parameters[: head.shown] if is_integer(p)]
    for least in (0, 1):
        domains.append((*standing, *own, *(make(">=", p, least) for p in integers)))
    refusal = Refusal("a recursion needs an integer argument that decreases")
    for measure in assistant.measures(head, body):
        try:
            return define(head, body, assistant.outright, measure, dict.fromkeys(domains))
        except TooLarge:
            raise
        except Refusal as error:
            refusal = error
    raise refusal


def _body(formulas: Formulas, tree: Node) -> _Body:
    cases: list[tuple[Term, Term | None]] = []
    guards, domain = [], []
    for node in nodes(tree):
        if node.data == "where":
            domain = conditions(formulas, nodes(node)[0])
            continue
        if cases and not cases[-1][1]:
            raise formulas.error(node, "only the last case can omit `if condition`")
        if len(cases) == MAX_CASES:
            raise formulas.error(node, f"a definition has over {MAX_CASES} cases")
        value, *guard = nodes(node)
        cases.append((formulas.term(value), formulas.condition(*guard) if guard else None))
        if condition := cases[-1][1]:
            guards.append((condition, first_token(node).line))
    term = UNDEFINED
    for result, condition in reversed(cases):
        term = make("if", condition, result, term) if condition else result
    whole = join("and", (part for condition in domain for part in parts(condition, "and")))
    return _Body(make("if", whole, term, UNDEFINED) if domain else term, guards, domain)
