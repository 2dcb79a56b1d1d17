import pytest
from kernel.support import (
    TWO,
    charpoly,
    confirmations,
    ge,
    gt,
    integer,
    j,
    k,
    le,
    log,
    lt,
    n,
    ne,
    refuses,
    states,
    unknown,
    unmet,
    x,
    y,
)

from derive.kernel import sums
from derive.kernel.errors import TooLarge
from derive.kernel.terms import ONE, ZERO, between, eq, forall, make, over

f = unknown("f", k)


def total(body, first=1, last=n):
    return over("sum", body, k, first, last)


def product(body, first=1, last=n):
    return over("product", body, k, first, last)


def test_empty():
    assert states(sums.empty(total(ONE / 0)), eq(total(ONE / 0), 0), lt(n, 1))
    assert states(sums.empty(product(k, 1, x)), eq(product(k, 1, x), 1), lt(x, 1), integer(x))


def test_write_out():
    term = total(f(k))
    assert states(sums.write_out(term, 3), eq(term, f(1) + f(2) + f(3)), eq(n, 3))


def test_write_out_from_a_symbolic_start():
    term = product(f(k), j)
    assert states(sums.write_out(term, 2), eq(term, f(j) * f(j + 1)), eq(n, j + 1))


def test_write_out_a_characteristic_polynomial():
    theorem = sums.write_out(charpoly(k * y + j**2, 0, 2), 3)
    assert theorem.statement.args[1].op == "det"
    assert confirmations(theorem, points=10) == 10


@pytest.mark.parametrize(("term", "count"), [(x, 1), (total(k), 0)], ids=repr)
def test_nothing_to_write_out(term, count):
    with refuses("nothing to write out"):
        sums.write_out(term, count)


@pytest.mark.parametrize(
    ("term", "count"), [(total(k), 10_001), (charpoly(k, 1, n), 101)], ids=repr
)
def test_writing_out_is_limited(term, count):
    with refuses("would be written out", TooLarge):
        sums.write_out(term, count)


def test_split():
    halves = total(k, 1, x) + total(k, x + 1)
    assert states(sums.split(total(k), x), eq(total(k), halves), between(ONE - 1, x, n), integer(x))


def test_shift():
    moved = total(f(k + x), ONE - x, n - x)
    assert states(sums.shift(total(f(k)), x), eq(total(f(k)), moved), integer(x))


def test_reversal_does_not_capture():
    moved = over("sum", f(k - j), j, k - n, k - 1)
    assert states(sums.shift(total(f(k)), k, reverse=True), eq(total(f(k)), moved))


def test_constant():
    count = n - 1 + 1
    assert states(sums.constant(total(x)), eq(total(x), count * x), ge(count, 0))
    assert states(sums.constant(product(x)), eq(product(x), x**count), ge(count, 0))
    with refuses("depend on the index"):
        sums.constant(total(k))


def test_a_constant_has_to_be_defined_even_in_an_empty_sum():
    assert unmet(sums.constant(total(ONE / x)), {x: 0, n: 0}) == [ne(x, 0)]


def test_linearity():
    theorem = sums.linearity([(log(x), total(k)), (k, total(f(k)))])
    together = over("sum", log(x) * j + k * f(j), j, 1, n)
    assert states(theorem, eq(log(x) * total(k) + k * total(f(k)), together), gt(x, 0))


def test_products_multiply():
    assert confirmations(sums.linearity([(ONE, product(k)), (ONE, product(x + k))])) == 40


@pytest.mark.parametrize(
    "weighted",
    [
        [(TWO, product(k))],
        [(ONE, total(k)), (ONE, product(k))],
        [(ONE, total(k)), (ONE, total(k, 0))],
    ],
    ids=repr,
)
def test_what_does_not_combine(weighted):
    with refuses("do not combine"):
        sums.linearity(weighted)


def test_nothing_to_combine():
    with refuses("nothing to combine"):
        sums.linearity([])


@pytest.mark.parametrize(
    ("op", "whole"), [("=", total), ("<=", total), (">=", total), ("=", product)]
)
def test_termwise(op, whole):
    goal = make(op, whole(k, 1, x), whole(f(k), 1, x))
    each = forall(k, between(1, k, x), make(op, k, f(k)))
    assert states(sums.termwise(goal), goal, each, integer(x))


@pytest.mark.parametrize("op", ["<", ">", "!="])
def test_strict_comparisons_fail_on_empty_sums(op):
    with refuses("not a comparison that holds term by term"):
        sums.termwise(make(op, total(k), total(k + 1)))


@pytest.mark.parametrize(
    "goal",
    [le(product(-k), product(ZERO)), eq(total(k), total(k, 2)), eq(total(k), product(k))],
    ids=repr,
)
def test_what_does_not_compare(goal):
    with refuses("do not compare term by term"):
        sums.termwise(goal)


def test_termwise_needs_defined_limits():
    whole = total(k, 1, make("factorial", n))
    assert unmet(sums.termwise(eq(whole, whole)), {n: -1}) == [ge(n, 0)]


def test_rules_for_sums_take_sums():
    with refuses("not a sum or a product"):
        sums.empty(x)
