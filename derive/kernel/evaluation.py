"""The rule that proves a condition without variables by computing it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from flint import ctx, fmpq

from derive.kernel.errors import Refusal, require
from derive.kernel.numeric import Evaluator, Unsure
from derive.kernel.terms import Point, Term, remembered
from derive.kernel.theorem import Theorem, _theorem

PRECISIONS = (128, 2048)  # bits


_T = TypeVar("_T")


def with_enough_precision(attempt: Callable[[], _T]) -> _T:
    try:
        with ctx.workprec(PRECISIONS[0]):
            return attempt()
    except Unsure:
        with ctx.workprec(PRECISIONS[1]):
            return attempt()


def evaluate(condition: Term) -> Theorem:
    """Prove a condition without variables by computing it."""
    require(
        with_enough_precision(lambda: Evaluator().holds(condition, {})), "the condition is false"
    )
    return _theorem(condition, [])


@remembered
def computed(condition: Term) -> Theorem | None:
    """A proof by evaluation. What is too large to compute may still have another proof."""
    with suppress(Refusal):
        return evaluate(condition)
    return None


def exact_point(point: Point) -> dict[Term, fmpq]:
    return {var: fmpq(x.numerator, x.denominator) for var, x in point.items()}


def meets(conditions: Sequence[Term], point: Point) -> bool:
    """Whether the conditions certainly hold at a point."""
    return next(meeting(conditions, [point]), None) is not None


def meeting(conditions: Sequence[Term], points: Iterable[Point]) -> Iterator[Point]:
    """The points at which the conditions certainly hold."""
    judge = Evaluator()
    for point in points:
        judge.allow(20_000)
        try:
            with ctx.workprec(PRECISIONS[0]):
                values = exact_point(point)
                met = all(judge.holds(condition, values) for condition in conditions)
        except Refusal:
            continue
        if met:
            yield point
