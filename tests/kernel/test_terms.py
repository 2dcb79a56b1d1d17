import pickle
from fractions import Fraction

import pytest
from kernel.support import (
    HALF,
    TWO,
    binomial,
    both,
    defined,
    either,
    exp,
    factorial,
    ge,
    gt,
    integer,
    inverse_factorial,
    j,
    k,
    le,
    limit,
    lt,
    n,
    ne,
    refuses,
    unknown,
    when,
    x,
    y,
)

from derive.kernel.errors import TooLarge
from derive.kernel.terms import (
    FALSE,
    MAX_DEPTH,
    ONE,
    TRUE,
    ZERO,
    Function,
    Term,
    bind,
    body_at,
    eq,
    is_integer,
    join,
    literal,
    number,
    opposite,
    over,
    replace,
    subterms,
    unbind,
    variable,
)

LOOSE = Term("bound", (), 0)


def test_terms_stay_as_written():
    assert (x / x).args == (x, x)
    assert (x - x).args == (x, -x)
    assert x + y != y + x


def test_a_number_is_a_sign_and_a_quotient():
    assert number(Fraction(-3, 2)) == -(number(3) / 2)
    assert [literal(term) for term in (number(-3), TWO, HALF, x)] == [-3, 2, None, None]


def test_sorts_tell_variables_apart():
    assert variable("x", True) != x
    assert limit(ONE, x) != limit(ONE, n)


def test_functions_are_not_the_same_by_name():
    assert unknown("f", x)(x) != unknown("f", x)(x)


def test_outer_variables_stand_for_themselves():
    f = Function("f", (x, y), False, 1)
    assert f(2).args == (TWO, y)
    assert f(2, 1).args == (TWO, ONE)
    assert repr(f(x + 2)) == "f(add(x, 2), y)"


def test_names_of_bound_variables_do_not_matter():
    assert len({over("sum", k * x, k, 1, n), over("sum", j * x, j, 1, n)}) == 1


def test_replacing_does_not_capture():
    assert replace(over("sum", k * x, k, 1, n), {x: k}) == over("sum", j * k, j, 1, n)


def test_replacing_is_simultaneous():
    assert replace(x / y, {x: y, y: x}) == y / x


def test_replacing_leaves_bound_variables():
    assert replace(over("sum", k, k, 1, k), {k: n}) == over("sum", k, k, 1, n)


def test_unbinding_avoids_names_in_use():
    var, body = unbind(replace(bind(k, k * x), {x: k}), frozenset({variable("k'")}))
    assert (var, body) == (variable("k''", True), var * k)


def test_nested_binders_open_from_outside():
    assert body_at(body_at(bind(k, bind(j, k / j)), ONE), TWO) == ONE / 2


def test_joining_nothing_gives_the_unit():
    assert [join(op, []) for op in ("add", "mul", "and", "or")] == [ZERO, ONE, TRUE, FALSE]


def test_subterms_come_once_and_outer_first():
    assert list(subterms(exp(x) / x)) == [exp(x) / x, exp(x), x]


def test_opposite():
    assert opposite(both(lt(x, 0), either(eq(x, 1), le(y, 0)))) == either(
        ge(x, 0), both(ne(x, 1), gt(y, 0))
    )
    with refuses("only comparisons have an opposite"):
        opposite(integer(x))


@pytest.mark.parametrize(
    "term",
    [-n * k + 1, n**2, factorial(x), binomial(n, k), when(gt(x, 0), n, 1), over("sum", k, k, 1, n)],
    ids=repr,
)
def test_integer_by_form(term):
    assert is_integer(term)


@pytest.mark.parametrize(
    "term",
    [
        x,
        n / 2,
        n**k,
        n**-1,
        binomial(x, k),
        inverse_factorial(n),
        when(gt(x, 0), n, x),
        over("sum", x, k, 1, n),
        unknown("f", n)(n),
    ],
    ids=repr,
)
def test_not_integer_by_form(term):
    assert not is_integer(term)


def test_a_term_survives_pickling():
    term = over("sum", x**k, k, 0, n)
    assert pickle.loads(pickle.dumps(term)) == term


def test_a_term_cannot_be_changed():
    with refuses("a term cannot be changed"):
        x.op = "number"


@pytest.mark.parametrize(
    ("op", "args", "label"),
    [
        ("add", (x, TRUE), None),
        ("div", (x,), None),
        ("number", (), -1),
        ("number", (), 0.5),
        ("call", (x, y), unknown("f", x)),
        ("det", (x,), (1, ((0, 1),))),
        ("det", (x, y), (2, ((0, 0), (0, 0)))),
        ("sum", (bind(x, x), ONE, n), None),
        ("diff", (bind(n, n), x), None),
        ("and", (defined(x),), None),
        ("log", (x,), "whole"),
        ("exp", (x,), "other"),
    ],
)
def test_ill_formed_terms(op, args, label):
    with refuses("cannot take these arguments"):
        Term(op, args, label)


def test_only_variables_are_bound():
    with refuses("only a variable can be bound"):
        bind(x + 1, x)


def test_stray_bound_variables():
    with refuses("stray bound variable"):
        bind(x, LOOSE)
    with refuses("not a binder and a value"):
        body_at(bind(x, x), LOOSE)
    with refuses("not a replacement"):
        replace(x, {x: LOOSE})


def test_only_numbers_are_replaced():
    with refuses("not a replacement"):
        replace(TRUE, {TRUE: FALSE})


@pytest.mark.parametrize("grow", [exp, lambda term: term / term], ids=["deep", "wide"])
def test_size_is_limited(grow):
    term = x
    with refuses("a formula has over", TooLarge):
        for _ in range(MAX_DEPTH):
            term = grow(term)
