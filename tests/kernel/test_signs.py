import random

import pytest
from independent import random_term
from kernel.support import (
    VARIABLES,
    confirmations,
    exp,
    ge,
    gt,
    log,
    lt,
    ne,
    refuses,
    sqrt,
    states,
    x,
    y,
)

from derive.kernel.signs import by_signs
from derive.kernel.terms import ZERO, Term, eq


@pytest.mark.parametrize(
    ("goal", "needs"),
    [
        (gt(x * y + 2, 0), [gt(x, 0), gt(y, 0)]),
        (ge(sqrt(x) / y, 0), [gt(x, 0), gt(y, 0), ge(x, 0), ne(y, 0)]),
        (gt(exp(log(x)), 0), [gt(x, 0)]),
        (gt((x - y) ** 2, 0), [gt(x - y, 0)]),
        (gt(x * 0, 0), [gt(x, 0), gt(0, 0)]),
        (gt(-x, 0), [gt(-x, 0)]),
        (gt(Term("add"), 0), [gt(Term("add"), 0)]),
        (ne(x + y, 0), [gt(x, 0), gt(y, 0)]),
        (ne(x * (x - y), 0), [ne(x, 0), ne(x - y, 0)]),
        (ne(log(x) ** 3, 0), [ne(log(x), 0), gt(x, 0)]),
    ],
)
def test_a_sign_comes_from_those_of_the_parts(goal, needs):
    assert states(by_signs(goal), goal, *needs)


def test_a_part_can_be_left_whole():
    goal = gt((x + y) * x, 0)
    assert states(by_signs(goal, x + y), goal, gt(x + y, 0), gt(x, 0))


@pytest.mark.parametrize("goal", [gt(x, 1), gt(ZERO, x), lt(x, 0), eq(x, 0), x])
def test_only_comparisons_with_zero_are_taken(goal):
    with refuses("not a comparison with zero"):
        by_signs(goal)


@pytest.mark.parametrize("compare", [gt, ge, ne])
def test_random_signs_hold_where_their_hypotheses_do(compare):
    rng = random.Random(0)
    goals = [compare(random_term(rng, VARIABLES, 3), 0) for _ in range(60)]
    assert sum(confirmations(by_signs(goal), rng, points=8) for goal in goals) > 50
