"""The two rules that compute: one proves a closed condition, one refutes a claim at a point."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import ctx, fmpq

from derive.kernel.definitions import Prove, interpret, shown_by
from derive.kernel.domain import Definition
from derive.kernel.errors import require
from derive.kernel.numeric import Evaluator, Undefined, Unsure
from derive.kernel.terms import COMPARISONS, Function, Term, is_integer, number, replace
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

PRECISIONS = (128, 2048)  # bits
_T = TypeVar("_T")


class Refutation(Sealed):
    """At `point`, with `choices` for the unknown functions, every hypothesis holds and the
    statement does not. `undefined` is set if that is because a part of it has no value."""

    hypotheses: tuple[Term, ...]
    statement: Term
    point: Mapping[Term, Fraction]
    choices: Mapping[Function, Definition]
    undefined: Undefined | None


def _refining(attempt: Callable[[], _T]) -> _T:
    try:
        with ctx.workprec(PRECISIONS[0]):
            return attempt()
    except Unsure:
        with ctx.workprec(PRECISIONS[1]):
            return attempt()


def evaluate(condition: Term) -> Theorem:
    """Prove a condition without variables by computing it."""
    require(_refining(lambda: Evaluator().holds(condition, {})), "the condition is false")
    return _theorem(condition, [])


def refute(
    hypotheses: Sequence[Term],
    statement: Term,
    point: Mapping[Term, Fraction],
    choices: Mapping[Function, Definition],
    prove: Prove,
    find_limit: Prove,
    steps: int,
) -> Refutation:
    """Confirm a counterexample. Hypotheses with quantifiers are left to `prove`."""
    hypotheses, point, choices = tuple(hypotheses), dict(point), dict(choices)
    require(statement.op in COMPARISONS, "only a comparison can be refuted")
    sorted_well = all(
        v.op == "variable" and (x.denominator == 1 or not is_integer(v)) for v, x in point.items()
    )
    require(sorted_well, "the point does not fit its variables")
    goal, *given = interpret([statement, *hypotheses], choices)
    values = {v: fmpq(x.numerator, x.denominator) for v, x in point.items()}

    def attempt() -> Undefined | None:
        judge = Evaluator(prove, find_limit, steps)
        met = all(judge.holds(h, values) for h in given if h.kind == "c")
        require(met, "the point does not satisfy the hypotheses")
        try:
            require(not judge.holds(goal, values), "the statement holds at this point")
        except Undefined as undefined:
            return undefined
        return None

    undefined = _refining(attempt)
    terms = {v: number(x) for v, x in point.items()}
    general = (replace(h, terms) for h in given if h.kind != "c")
    require(all(shown_by(prove, h) for h in general), "a hypothesis is not shown at this point")
    return _seal(
        Refutation,
        hypotheses=hypotheses,
        statement=statement,
        point=point,
        choices=choices,
        undefined=undefined,
    )
