"""Where a term is defined: the side conditions that every rule attaches to what it proves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from derive.kernel.terms import (
    FALSE,
    Function,
    Term,
    between,
    forall,
    is_integer,
    literal,
    make,
    opposite,
    remembered,
    replace,
    subterms,
    unbind,
)
from derive.kernel.theorem import Sealed


class Definition(Sealed, Function):
    """A function whose value is that of its body. See `definitions.define`."""

    body: Term
    measure: Term | None  # what the recursion decreases; None if there is no recursion
    domain: tuple[Term, ...] | None  # conditions under which the body is known to be defined

    if TYPE_CHECKING:

        def __init__(self) -> None: ...

    @remembered
    def at(self, term: Term, call: Term) -> Term:
        """A term in this function's parameters, with the arguments of a call put in."""
        pairs = zip(self.parameters, call.args, strict=True)
        return replace(term, {name: value for name, value in pairs if name != value})

    def __reduce__(self) -> tuple[object, ...]:
        # Another process gets enough to print a call, and nothing to prove anything with.
        return Function, (self.name, self.parameters, self.integer, self.shown)


def definition_of(term: Term) -> Definition | None:
    return term.label if term.op == "call" and isinstance(term.label, Definition) else None


@remembered
def called(term: Term) -> tuple[Function, ...]:
    """The functions that a term calls directly, outer ones first."""
    return tuple(dict.fromkeys(part.label for part in subterms(term) if part.op == "call"))


def functions_in(*terms: Term) -> list[Function]:
    """The functions that these terms call, directly or not, each after those that it calls."""
    seen: set[Function] = set()
    ordered: list[Function] = []

    def walk(term: Term) -> None:
        for function in called(term):
            if function not in seen:
                seen.add(function)
                if isinstance(function, Definition):
                    walk(function.body)
                ordered.append(function)

    for term in terms:
        walk(term)
    return ordered


def integral(*terms: Term) -> list[Term]:
    return [make("integer", term) for term in terms if not is_integer(term)]


def own_conditions(term: Term) -> list[Term]:
    """What the outermost operator demands of its arguments. These are necessary."""
    args = term.args
    match term.op:
        case "undefined":
            return [FALSE]
        case "div":
            return [] if literal(args[1]) else [make("!=", args[1], 0)]
        case "log":
            return [make(">", args[0], 0)]
        case "sqrt":
            return [make(">=", args[0], 0)]
        case "pow":
            return _power_conditions(*args)
        case "factorial":
            return [*integral(args[0]), make(">=", args[0], 0)]
        case "binomial" | "1/factorial":
            return integral(args[-1])
        case "sum" | "product" | "charpoly":
            return integral(args[1], args[2])
        case "rootsum":
            return [make("!=", make("discriminant", *args[1 + len(args) // 2 :]), 0)]
        case "call":
            pairs = zip(term.label.parameters, args, strict=True)
            return integral(*(value for name, value in pairs if is_integer(name)))
    return []


def _power_conditions(base: Term, exponent: Term) -> list[Term]:
    value = literal(exponent)
    if is_integer(exponent):
        if value is not None:
            return [] if value >= 0 else [make("!=", base, 0)]
        return [make("or", make(">=", exponent, 0), make("!=", base, 0))]
    at_zero = make("and", make("=", base, 0), make(">=", exponent, 0))
    below_zero = make("and", make("<", base, 0), make("integer", exponent))
    return [make("or", make(">", base, 0), at_zero, below_zero)]


@remembered
def strict_parts(*terms: Term) -> tuple[Term, ...]:
    """The parts that have to be defined whenever these terms are, inner ones first."""
    found: dict[Term, None] = {}

    def walk(term: Term) -> None:
        if term.op not in ("number", "variable", "bind") and term not in found:
            for arg in term.args[:1] if term.op == "if" else term.args:
                walk(arg)
            found[term] = None

    for term in terms:
        walk(term)
    return tuple(found)


def conditions(*terms: Term) -> list[Term]:
    """Formulas that together make these terms, or all the terms in these conditions, defined."""
    return list(_conditions(*terms))


@remembered
def _conditions(*terms: Term) -> tuple[Term, ...]:
    return tuple(dict.fromkeys(need for part in strict_parts(*terms) for need in _demands(part)))


@remembered
def _demands(term: Term) -> tuple[Term, ...]:
    return *own_conditions(term), *_inner_conditions(term)


def _inner_conditions(term: Term) -> Iterator[Term]:
    match term.op:
        case "if":
            guard, then, otherwise = term.args
            for premise, branch in ((guard, then), (opposite(guard), otherwise)):
                yield from (make("implies", premise, need) for need in conditions(branch))
        case "sum" | "product":
            index, body = unbind(term.args[0], term.free)
            inside = between(term.args[1], index, term.args[2])
            yield from (forall(index, inside, need) for need in conditions(body))
        case "charpoly":
            row, rest = unbind(term.args[0], term.free)
            column, entry = unbind(rest, term.free | {row})
            rows, columns = (between(term.args[1], i, term.args[2]) for i in (row, column))
            for need in conditions(entry):
                yield forall(row, rows, forall(column, columns, need))
        case "diff" | "limit":
            yield make("defined", term)
        case "call" if definition := definition_of(term):
            if definition.domain is not None:
                yield from (definition.at(need, term) for need in definition.domain)
            elif definition.measure is None:
                yield from conditions(definition.at(definition.body, term))
            else:
                yield make("defined", term)
