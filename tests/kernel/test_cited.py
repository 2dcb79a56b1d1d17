import pytest
from independent import holds
from kernel.support import (
    TWO,
    charpoly,
    confirmations,
    exp,
    ge,
    gt,
    implies,
    j,
    k,
    le,
    log,
    n,
    ne,
    refuses,
    sqrt,
    states,
    t,
    unknown,
    unmet,
    when,
    x,
    y,
)

from derive.kernel import cited
from derive.kernel.terms import ONE, TRUE, ZERO, between, diff, eq, forall, make, over

X = unknown("X", k, t)


def test_triangular():
    theorem = cited.triangular(charpoly(when(ge(j, k), k + j * y, 0), 1, n))
    assert theorem.rests_on == {cited.TRIANGULAR}
    assert confirmations(theorem, points=10) == 10


def test_triangular_states_its_conditions():
    a = unknown("a", k, j)
    term = charpoly(a(k, j), 1, n, log(x))
    zeros = forall(k, between(1, k, n), forall(j, between(1, j, k - 1), eq(a(k, j), 0)))
    diagonal = over("product", log(x) - a(k, k), k, 1, n)
    assert states(cited.triangular(term), eq(term, diagonal), zeros, gt(x, 0))


def test_only_a_characteristic_polynomial_has_a_matrix():
    with refuses("not a characteristic polynomial"):
        cited.triangular(x)


def matrix(a, b, c, d):
    return charpoly(when(eq(k, 0), when(eq(j, 0), a, b), when(eq(j, 0), c, d)), 0, 1)


def test_similar():
    theorem = cited.similar(matrix(-y, y, t, -t), matrix(0, y, 0, -y - t), matrix(1, 0, 1, 1))
    assert theorem.rests_on == {cited.SIMILAR}
    assert confirmations(theorem, points=5) == 5


@pytest.mark.parametrize(
    ("other", "through"),
    [
        (matrix(1, 0, 0, 2), matrix(1, 0, 0, 0)),
        (matrix(2, 0, -1, 1), matrix(1, 1, 1, 1)),
        (matrix(1, 0, 0, 2), matrix(1, 0, 0, 1)),
    ],
    ids=["zero on the diagonal", "not triangular", "does not intertwine"],
)
def test_each_condition_of_similarity_is_needed(other, through):
    theorem = cited.similar(matrix(1, 0, 0, 1), other, through)
    assert not holds(theorem.statement, {x: 5})
    assert len(unmet(theorem, {x: 5})) == 1


def test_similar_polynomials_have_to_be_defined():
    term = charpoly(ONE, 0, 0, log(x))
    assert unmet(cited.similar(term, term, term), {x: 0}) == [gt(x, 0)]


def test_similar_matrices_have_one_size():
    with refuses("differ in size"):
        cited.similar(charpoly(k, 1, n), charpoly(k, 1, n), charpoly(k, 1, 2))


def test_uniqueness_states_its_conditions():
    goal, inside = eq(X(k, t), exp(k * t)), between(1, k, n)
    needs = [
        forall(t, TRUE, eq(diff(X(k, t), t), k * X(k, t))),
        forall(t, TRUE, eq(diff(exp(k * t), t), k * exp(k * t))),
        eq(X(k, 0), exp(k * 0)),
        implies(ne(make("mul", k), 0), inside),
    ]
    theorem = cited.uniqueness(goal, ONE, n, k * X(k, t))
    assert states(theorem, goal, inside, *(forall(k, inside, need) for need in needs))
    assert theorem.rests_on == {cited.UNIQUENESS}


@pytest.mark.parametrize(
    "right_side",
    [
        k * X(k - 1, t),
        over("sum", when(eq(j, k - 1), k, 0) * X(j, t), j, 0, 2),
        -(X(k, t) / 2) + t**k / 2 + k * X(k - 1, t),
    ],
    ids=repr,
)
def test_a_system_that_powers_solve(right_side):
    theorem = cited.uniqueness(eq(X(k, t), t ** when(ge(k, 0), k, 0)), ZERO, TWO, right_side)
    assert confirmations(theorem, points=6, functions={X: lambda i, v: v ** max(int(i), 0)})


@pytest.mark.parametrize("right_side", [X(k + 1, t), over("sum", X(j, t), j, 1, 1)], ids=repr)
def test_a_system_has_to_be_closed(right_side):
    theorem = cited.uniqueness(eq(X(k, t), 0), ZERO, ZERO, right_side)
    point = {k: 0, t: 1, X: lambda i, v: 1 if i else v}
    assert not holds(theorem.statement, point)
    assert len(unmet(theorem, point)) == 1


@pytest.mark.parametrize(
    "right_side",
    [
        sqrt(X(k, t)),
        X(k, t) * X(k, t),
        X(k, t) / t,
        ONE / X(k, t),
        X(k, t * 2),
        X(X(k, t), t),
        over("sum", X(j, t), j, 0, t),
        over("product", X(j, t), j, 0, 1),
    ],
    ids=repr,
)
def test_a_system_has_to_be_linear(right_side):
    with refuses("not linear with constant coefficients"):
        cited.uniqueness(eq(X(k, t), 0), ZERO, n, right_side)


@pytest.mark.parametrize(
    ("goal", "last", "message"),
    [
        (le(X(k, t), 0), n, "the left side is not"),
        (eq(t, 0), n, "the left side is not"),
        (eq(X(k, t + 1), 0), n, "the left side is not"),
        (eq(X(x, t), 0), n, "the index is an integer and time is real"),
        (eq(X(k, j), 0), n, "the index is an integer and time is real"),
        (eq(X(k, t), 0), k, "size varies"),
        (eq(X(k, t), 0), t, "size varies"),
    ],
    ids=repr,
)
def test_the_form_of_a_system(goal, last, message):
    with refuses(message):
        cited.uniqueness(goal, ZERO, last, ZERO)
