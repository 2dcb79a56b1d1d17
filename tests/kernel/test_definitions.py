import pickle

import pytest
from independent import value
from kernel.support import (
    charpoly,
    defined,
    factorial_function,
    function,
    ge,
    gt,
    implies,
    integer,
    k,
    le,
    limit,
    log,
    n,
    ne,
    never,
    prove,
    refuses,
    states,
    unknown,
    when,
    x,
    y,
)

from derive.kernel import cited, logic
from derive.kernel.definitions import define, interpret, unfold
from derive.kernel.domain import conditions, functions_in
from derive.kernel.terms import ONE, ZERO, Term, diff, eq, over, replace
from derive.kernel.theorem import shown_by

head = unknown("f", n)
g = unknown("g", x)


def test_unfold_swaps_arguments_at_once():
    call = function([x, y], x / y)(y, x)
    assert states(unfold(call), eq(call, y / x), ne(x, 0))


def test_a_call_needs_its_arguments_even_if_the_body_ignores_them():
    call = function([n], ONE)(log(x))
    assert states(unfold(call), eq(call, 1), gt(x, 0), integer(log(x)))


def test_only_a_definition_unfolds():
    with refuses("not a call of a defined function"):
        unfold(g(x))


def test_a_recursion_unfolds_where_the_inner_call_is_defined():
    f = factorial_function()
    body = when(le(k, 0), 1, k * f(k - 1))
    assert states(unfold(f(k)), eq(f(k), body), implies(gt(k, 0), defined(f(k - 1))))
    assert value(f(5), {}) == 120


def test_the_first_domain_that_is_proved_is_kept():
    f = define(unknown("f", x), log(x), prove, domains=[(), (gt(x, 1),), (gt(x, 0),)])
    assert conditions(f(y)) == [gt(y, 1)]
    assert states(unfold(f(y)), eq(f(y), log(y)), gt(y, 1))


def test_a_recursion_has_to_stay_in_its_domain():
    body = when(le(n, 0), ONE / n, head(n - 1))
    assert define(head, body, prove, n, [(ge(n, 1),)]).domain is None
    assert factorial_function([(ge(n, 0),)]).domain == (ge(n, 0),)


def test_recursion_inside_a_sum():
    f = define(head, over("sum", head(k), k, 0, n - 1) + 1, prove, n, [()])
    assert conditions(f(k)) == []
    assert value(f(4), {}) == 16


def test_the_body_decides_whether_a_function_is_integer():
    claimed = unknown("f", n, integer=True)
    assert not define(claimed, when(le(n, 0), 1, claimed(n - 1) / 2), prove, n).integer
    assert factorial_function().integer


@pytest.mark.parametrize(
    "body",
    [
        head(n) + 1,
        head(n - 1),
        when(eq(n, 0), 1, head(n - 1)),
        when(le(n, 0), 1, head(n + 1)),
        when(gt(head(n), 0), 0, 1),
        when(le(n, 0), 1, head(head(n - 1))),
        over("sum", head(k), k, 0, n),
        function([x], ONE, total=True)(head(n)),
    ],
    ids=repr,
)
def test_a_recursion_has_to_stop(body):
    with refuses("not shown to stop"):
        define(head, body, prove, n)


@pytest.mark.parametrize("measure", [None, n / 2, k], ids=repr)
def test_a_recursion_needs_a_measure(measure):
    with refuses("needs an integer measure"):
        define(head, head(n - 1), prove, measure)


@pytest.mark.parametrize("body", [limit(head(k), k), diff(head(n) * x, x)], ids=repr)
def test_no_recursion_under_a_limit(body):
    with refuses("recurses under a limit"):
        define(head, replace(body, {x: ONE}), prove, n)


def test_no_recursion_through_another_function():
    with refuses("through another"):
        define(head, function([n], head(n))(n) + 1, prove, n)


@pytest.mark.parametrize("parameters", [(x, x), (x, ONE)], ids=repr)
def test_parameters_are_distinct_variables(parameters):
    with refuses("distinct variables"):
        function(parameters, x)


@pytest.mark.parametrize("body", [y, gt(x, 0), Term("bound", (), 0)], ids=repr)
def test_the_body_is_closed(body):
    with refuses("the body is not closed"):
        function([x], body)


@pytest.mark.parametrize("condition", [gt(y, 0), defined(x)], ids=repr)
def test_the_domain_is_closed(condition):
    with refuses("the domain is not closed"):
        define(g, x, prove, domains=[(condition,)])


def test_a_prover_is_believed_only_for_the_very_formula():
    formula = gt(1, 0)
    assert shown_by(prove, formula)
    for liar in (never, logic.assume, logic.absurd, lambda _: prove(gt(2, 0))):
        assert not shown_by(liar, formula)


def test_a_prover_is_not_believed_if_it_cites():
    theorem = cited.triangular(charpoly(ZERO, 1, 2))
    plain = logic.cut(theorem, *map(prove, theorem.hypotheses))
    assert not plain.hypotheses
    assert not shown_by(lambda _: plain, plain.statement)


def test_functions_come_after_those_that_they_call():
    inner = function([x], g(x))
    outer = function([x], inner(x))
    assert functions_in(outer(x), inner(y)) == [g, inner, outer]


def test_a_choice_reaches_inside_definitions():
    f = define(head, when(le(n, 0), g(3), head(n - 1) * 2), prove, n)
    [term] = interpret([f(2) + g(1)], {g: function([x], x**2, total=True)})
    assert value(term, {}) == 37


@pytest.mark.parametrize(
    ("chosen", "choice"),
    [
        (g, function([x], ONE / x, total=True)),
        (g, function([n], n, total=True)),
        (unknown("g", x, integer=True), function([x], x, total=True)),
        (function([x], x), function([x], ONE, total=True)),
    ],
    ids=["partial", "other sorts", "not integer", "already defined"],
)
def test_a_choice_has_to_fit(chosen, choice):
    with refuses("only an unknown function can be chosen"):
        interpret([chosen(1)], {chosen: choice})


def test_a_pickled_definition_is_only_a_name():
    call = pickle.loads(pickle.dumps(function([x], x)(y)))
    assert repr(call) == "f(y)"
    with refuses("not a call of a defined function"):
        unfold(call)
