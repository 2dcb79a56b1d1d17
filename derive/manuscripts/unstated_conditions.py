"""Finding the conditions that a step needs but its author does not state, such as x != 0."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from derive.kernel.domain import conditions, definition_of, own_conditions, strict_parts
from derive.kernel.terms import (
    Term,
    body_at,
    by_name,
    diff,
    is_integer,
    literal,
    make,
    subterms,
    unbind,
)
from derive.language.theory import Claim
from derive.verdicts.claims import Checker
from derive.verdicts.verdict import Verdict

_MAX_PRUNED = 8  # try to drop conditions only if there are at most this many; each try is a proof
_SMALL = 120  # and only if the step has at most this many symbols


def definedness(term: Term, moving: Term | None = None) -> list[Term]:
    """Simple conditions under which a term is defined. `moving` is the variable of a derivative."""
    found = (need for part in strict_parts(term) for need in _of_part(part, moving))
    simple = (each for need in found for each in _simple(need))
    return [need for need in dict.fromkeys(simple) if need.free]


def _of_part(part: Term, moving: Term | None) -> Iterator[Term]:
    if part.op == "pow" and literal(part.args[1]) is None:
        yield make("!=" if is_integer(part.args[1]) else ">", part.args[0], 0)
    elif (part.op == "sqrt" and moving in part.free) or (
        part.op == "pow" and not is_integer(part.args[1])
    ):
        yield make(">", part.args[0], 0)
    elif part.op == "diff":
        point = part.args[1]
        yield from definedness(body_at(*part.args), point if point.op == "variable" else None)
        inner = strict_parts(body_at(*part.args)) if point.op == "variable" else ()
        for call in inner:
            unknown = call.op == "diff" or (call.op == "call" and not definition_of(call))
            if unknown and point in call.free and _has_unknown(call):
                yield make("defined", diff(call, point))
    elif part.op in ("sum", "product", "limit"):
        index, body = unbind(part.args[0], part.free)
        inside = (need for need in definedness(body, moving) if index not in need.free)
        yield from (
            need for need in inside if part.op == "limit" or not _is_for_a_power(need, body)
        )
        yield from own_conditions(part)
    else:
        own = conditions(part) if definition_of(part) else own_conditions(part)
        yield from (need for need in own if need.kind == "c")


def _is_for_a_power(need: Term, body: Term) -> bool:
    """Whether a condition only says that a base is not 0, which a sum's range may not need."""
    divisors = (
        x
        for p in strict_parts(body)
        if p.op == "div"
        for x in _simple(*own_conditions(p) or [need])
    )
    return need.op == "!=" and need not in set(divisors)


def _has_unknown(term: Term) -> bool:
    return any(part.op == "call" and not definition_of(part) for part in subterms(term))


def _simple(need: Term) -> Iterator[Term]:
    """Split a condition into simpler ones: 2*x^2 != 0 becomes 2 != 0 and x != 0."""
    term = need.args[0] if need.op == "!=" and literal(need.args[1]) == 0 else None
    if term and term.op in ("mul", "neg", "div", "pow"):
        for factor in term.args[: 1 if term.op == "pow" else None]:
            yield from _simple(make("!=", factor, 0))
    elif term and term.op == "sqrt":
        yield make(">", term.args[0], 0)
    elif not (term and term.op in ("exp", "factorial", "cosh")):
        yield need


def signs(formula: Term) -> list[Term]:
    """The conditions that each symbol is positive, as rates and counts are."""
    return [make(">=", v, 1) if is_integer(v) else make(">", v, 0) for v in by_name(formula.free)]


def _ranges(formula: Term) -> Iterator[list[Term]]:
    """Sets of conditions that authors often assume, from the weakest to the strongest."""
    yield []
    if formula.op != "=" or not formula.free:
        return
    yield (usual := signs(formula))
    integers = sorted(filter(is_integer, formula.free), key=lambda v: (v.name in "nN", v.name))
    if order := [make("<", low, high) for low, high in pairwise(integers)]:
        yield (usual := [*usual, *order])
    uneven = any(part.op in ("sqrt", "log", "limit", "if") for part in subterms(formula))
    if uneven and (below := [make("<", v, 1) for v in by_name(formula.free) if not is_integer(v)]):
        yield [*usual, *below]


def proved_with_conditions(
    checker: Checker, claim: Claim, likely: bool = True, all_reals: bool = False
) -> Verdict | None:
    """Prove a claim, adding conditions if needed. The verdict lists the conditions that it uses.

    A claim that is not `likely` to be true gets only one attempt. With `all_reals`, no conditions
    on the signs of the symbols are tried.
    """
    formula = claim.steps[0].formula
    needs = [need for step in claim.steps for need in definedness(step.formula)]
    needs = [
        need
        for need in dict.fromkeys(needs)
        if not checker.implies(replace(claim, conditions=()), need)
    ]

    def attempt(given: Sequence[Term]) -> Verdict | None:
        return checker.attempt(replace(claim, conditions=(*needs, *given)))

    stated = [x for x in claim.conditions if x not in needs]
    ranges = _ranges(formula) if likely else [signs(formula) * (formula.op == "=")]
    for extra in [[]] if all_reals else ranges:
        given = list(dict.fromkeys([*stated, *extra]))
        if verdict := attempt(given):
            break
    else:
        return None
    cheap = len(given) <= _MAX_PRUNED and formula.size <= _SMALL
    for condition in reversed(given.copy()) if cheap else ():
        rest = [other for other in given if other != condition]
        for fewer in (rest, *([*rest, weaker] for weaker in _weaker(condition))):
            if better := attempt(fewer):
                verdict, given = better, fewer
                break
    whole = [make("integer", var) for var in by_name(formula.free) if is_integer(var)]
    positive = (x.args for x in (*needs, *given) if x.op == ">")
    implied = {make(op, *sides) for sides in positive for op in ("!=", ">=")}
    shown = dict.fromkeys(x for x in (*needs, *given, *whole) if x not in implied)
    return replace(verdict, conditions=tuple(shown))


def _weaker(condition: Term) -> Iterator[Term]:
    if condition.op == ">=" and literal(condition.args[1]) == 1:
        yield make(">=", condition.args[0], 0)
    if condition.op in "<>":
        yield make(f"{condition.op}=", *condition.args)
