import operator
import random

import pytest
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx
from kernel.support import exp, never, refuses, x, y

from derive.kernel import rational
from derive.kernel.atoms import collect
from derive.kernel.errors import TooLarge
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio, determinant
from derive.kernel.terms import variable

RING = fmpq_mpoly_ctx.get(["u", "v"], "lex")
u, v = map(Ratio.of, RING.gens())
ZERO, ONE = u.scalar(0), u.scalar(1)
FACTORS = [u, v, u + v, u - v, u * v + ONE, u.scalar(-3), u.scalar(fmpq(2, 5))]
DETERMINANTS = [determinant, rational._bareiss]


def at_point(ratio):
    point = fmpq(3, 7), fmpq(-11, 2)
    return ratio.top(*point) / ratio.bottom(*point)


def random_ratio(rng):
    one, two, three, four = (rng.choice(FACTORS).top for _ in range(4))
    return Ratio.of(one * two, three * four)


@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic_keeps_the_value_and_lowest_terms(op):
    rng = random.Random(0)
    for _ in range(300):
        left, right = random_ratio(rng), random_ratio(rng)
        result = op(left, right)
        assert at_point(result) == op(at_point(left), at_point(right))
        assert result.top.gcd(result.bottom).is_one()
        assert result.bottom.leading_coefficient() == 1


def test_zero_has_one_form():
    part = u / (u + v)
    assert part - part == part * ZERO == ZERO / part == ZERO


def test_arithmetic_keeps_the_value_where_the_degree_is_too_high_to_cancel():
    high = u**2500 * (u - v) / (u + v)
    for op in (operator.add, operator.mul, operator.truediv):
        other = v / (u * u - v * v)
        assert at_point(op(high, other)) == op(at_point(high), at_point(other))


def test_powers_and_derivatives():
    assert (u / -v) ** -3 == -(v**3) / u**3
    assert ZERO**0 == ONE
    assert (u / (u + v)).derivative(u) == v / (u + v) ** 2


@pytest.mark.parametrize(
    "attempt", [lambda: u / ZERO, lambda: ZERO**-1, lambda: Ratio.of(u.top, ZERO.top)]
)
def test_nothing_is_divided_by_zero(attempt):
    with refuses("a denominator is zero"):
        attempt()


def wide(base):
    return Ratio.of(sum((base.top**i for i in range(800)), ZERO.top))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: u.scalar(3) ** 10**7, "a number would have over"),
        (lambda: wide(u) * wide(v), "a polynomial would have over"),
        (lambda: (u + v + ONE) ** 2000, "a power would be too large to expand"),
        (lambda: (u**3000 / (u + ONE)).offset(), "too large to divide out"),
        (lambda: determinant(ONE, [dict.fromkeys(range(151), ONE)] * 151), "a determinant is too"),
    ],
)
def test_the_limits_on_size(attempt, message):
    with refuses(message, TooLarge):
        attempt()


@pytest.mark.parametrize("method", DETERMINANTS)
@pytest.mark.parametrize("seed", range(20))
def test_determinants_agree_with_those_of_numbers(method, seed):
    rng = random.Random(seed)
    order = rng.randrange(1, 5)
    rows = [
        {j: random_ratio(rng) for j in range(order) if rng.random() < 0.6} for _ in range(order)
    ]
    numbers = fmpq_mat([[at_point(row.get(j, ZERO)) for j in range(order)] for row in rows])
    assert at_point(method(ONE, rows)) == numbers.det()


def test_a_large_dense_determinant():
    rng = random.Random(0)
    cells = [[rng.randrange(-3, 4) * (i != j) for j in range(14)] for i in range(14)]
    rows = [dict(enumerate(map(u.scalar, row))) for row in cells]
    assert determinant(ONE, rows).constant() == fmpq_mat(cells).det() != 0


@pytest.mark.parametrize("method", DETERMINANTS)
def test_a_pivot_never_becomes_a_denominator(method):
    assert method(ONE, [{0: u - v, 1: ONE}, {0: ONE, 1: ONE / v}]) == (u - v - v) / v
    assert method(ONE, [{0: u, 1: v}, {0: u * u, 1: u * v}]) == ZERO
    assert method(ONE, []) == ONE


def test_a_fork_grows_alone_and_adopts_older_values():
    form = NormalForm(never)
    [old] = form.of([exp(x) / (x + y)])
    fork, atoms = form.fork(), list(form.atoms)
    new, *_ = fork.of([exp(x) / (x + y), *(variable(f"z_{i}") for i in range(20))])
    assert fork.ring is not form.ring
    assert fork.adopted(old) == new
    fork.of([exp(x / 2)])
    assert (form.of([exp(x) / (x + y)]), form.atoms) == ([old], atoms)


def test_collecting_by_some_atoms():
    form = NormalForm(never)
    _, whole, square, constant = form.of([x, x**2 * y + x**2 + y * 3, y + 1, y * 3])
    assert collect(whole.top, [0]) == {(2,): square, (0,): constant}
