import pickle
import random
from fractions import Fraction

import pytest
from independent import value
from kernel.chains.support import (
    FORK,
    POINT,
    UNIT,
    a,
    b,
    c,
    near,
    of_state,
    random_arrows,
    reference,
    s,
)
from kernel.support import both, function, gt, ne, never, refuses, states, t, unknown, x

from derive.kernel import logic
from derive.kernel.chains.chain import (
    LIMITS,
    Chain,
    Quantity,
    chain,
    kolmogorov,
    limit_is_positive,
    opened,
    quantity,
    renamed,
    solved_by,
    symbols_of,
)
from derive.kernel.definitions import interpret, unfold
from derive.kernel.numeric import Unsure
from derive.kernel.refutation import refute
from derive.kernel.terms import ONE, Function, Term, diff, eq, number, variable

POSITIVE = both(gt(a, 0), gt(b, 0))


def test_only_what_can_be_reached_is_kept():
    model = chain([*UNIT, (2, 0, c)], 0)
    assert (model.arrows, model.symbols, model.positive) == (tuple(UNIT), (a, b), POSITIVE)
    assert quantity("p", model, "at", {0: ONE, 2: c}).label.weights == {0: ONE}
    assert chain(UNIT, 5).classes == ((5,),)


def test_parallel_arrows_add_up_and_each_has_to_be_positive():
    model = chain([(0, 1, a), (0, 1, b)], 0)
    assert [model.rows[0][1]] == model.form.of([a + b])
    assert model.positive == POSITIVE


@pytest.mark.parametrize(
    ("arrows", "start"), [([(0, 0, a)], 0), ([(-1, 0, a)], 0), ([(0, -1, a)], 0), (UNIT, -1)]
)
def test_a_graph_has_no_loops_and_no_negative_states(arrows, start):
    with refuses("not a state graph"):
        chain(arrows, start)


@pytest.mark.parametrize("term", [a * t, gt(a, 0), unknown("f", x)(a), Term("bound", (), 0)])
def test_rates_and_weights_are_constant_and_plain(term):
    with refuses("in the model's symbols alone"):
        chain([(0, 1, term)], 0)
    with refuses("in the model's symbols alone"):
        quantity("p", chain(UNIT, 0), "at", {0: term})


def test_the_variable_of_the_transform_is_never_a_symbol():
    assert chain([(0, 1, s)], 0).s == variable("z")
    assert chain([(0, 1, s + variable("z") + variable("u"))], 0).s == variable("s_0")
    with refuses("a weight holds the variable of the transform"):
        quantity("p", chain(UNIT, 0), "transform", {0: s})


def test_using_the_form_does_not_move_t_and_s():
    model = chain(UNIT, 0)
    model.form.of([variable(f"x_{i}") for i in range(20)])
    assert [model.generator(t), model.generator(s)] == model.form.of([t, s])


def test_a_quantity_depends_on_every_symbol():
    model = chain(UNIT, 0)
    assert quantity("p", model, "at", {0: c}).args == (t, a, b, c)
    assert of_state(model, "transform", 0).args == (s, a, b)
    assert of_state(model, "limit", 0).args == (a, b)


def test_a_quantity_needs_a_chain_and_a_kind():
    with refuses("not a chain"):
        quantity("p", UNIT, "at", {})
    with refuses("not a kind of quantity"):
        quantity("p", chain(UNIT, 0), "mean", {})


def test_chains_and_quantities_are_sealed():
    model, weights = chain(UNIT, 0), {0: ONE}
    term = quantity("p", model, "at", weights)
    weights[1] = ONE
    assert term.label.weights == {0: ONE}
    for cls in (Chain, Quantity):
        with refuses("only the kernel makes"):
            cls()
    with refuses("cannot be changed"):
        model.start = 1
    assert type(pickle.loads(pickle.dumps(term)).label) is Function


def test_the_older_rules_give_a_quantity_no_other_meaning():
    term = of_state(chain([(0, 1, ONE)], 0), "at", 0)
    with refuses("only an unknown function can be chosen"):
        interpret([term], {term.label: function([x], x, total=True)})
    with refuses("not a call of a defined function"):
        unfold(term)
    with refuses("has no value", Unsure):
        refute([], eq(term, 1), {t: Fraction(0)}, {}, never, never, 1000)


def test_the_meaning_of_a_quantity_has_hypotheses():
    term = quantity("p", chain(UNIT, 0), "transform", {0: ONE / c})
    assert opened(term, "transform") == (term.label, [POSITIVE, ne(c, 0), gt(s, 0)])


def test_only_a_quantity_at_its_own_parameters_is_opened():
    term = of_state(chain(UNIT, 0), "at", 0)
    lookalike = unknown("p0", t, a, b)(t, a, b)
    for other in (a, lookalike, term.label(t, b, a), of_state(term.label.chain, "limit", 0)):
        with refuses("not a quantity of the kind"):
            opened(other, "at")


@pytest.mark.parametrize(("arrows", "state"), [(UNIT, 0), (FORK, 2), ([], 0)])
def test_the_time_in_a_closed_class_is_refused(arrows, state):
    with refuses("the integral may diverge"):
        opened(of_state(chain(arrows, 0), "total", state), "total")


def test_the_equation_of_a_state_in_time():
    model = chain(UNIT, 0)
    p = {i: of_state(model, "at", i) for i in range(2)}
    theorem = kolmogorov(0, p)
    assert states(theorem, eq(diff(p[0], t), b * p[1] - a * p[0]), POSITIVE)
    assert not theorem.rests_on


@pytest.mark.parametrize("kind", ["limit", "total", "transform"])
@pytest.mark.parametrize("seed", range(8))
def test_the_equations_hold_of_the_true_values(kind, seed):
    arrows = random_arrows(random.Random(seed), 4, [a, b, a + c])
    arrows += [(0, 4, c)] * (kind == "total")
    model, truth = chain(arrows, 0), reference(arrows, kind)
    p = {i: of_state(model, kind, i) for i in model.rows}
    point = POINT | {p[i].label: lambda *_, i=i: truth[i] for i in p}
    for state in p.keys() - (sum(model.classes, ()) if kind == "total" else ()):
        theorem = kolmogorov(state, p)
        assert near(*(value(side, point) for side in theorem.statement.args))
        assert theorem.rests_on == {LIMITS}


def test_an_equation_takes_each_state_s_own_quantity():
    model = chain(UNIT, 0)
    first = of_state(model, "at", 0)
    doubled = quantity("p", model, "at", {1: number(2)})
    for wrong in (first, doubled, of_state(chain(UNIT, 1), "at", 1)):
        with refuses("not that state's quantity"):
            kolmogorov(0, {0: first, 1: wrong})
    with refuses("not a quantity of the kind"):
        kolmogorov(0, {0: first, 1: of_state(model, "limit", 1)})


def test_only_a_closed_class_persists():
    model = chain(FORK, 0)
    term = quantity("p", model, "limit", {0: ONE, 2: ONE})
    assert states(limit_is_positive(term), gt(term, 0), POSITIVE)
    for weight in (-ONE, c):
        signed = quantity("p", model, "limit", {1: ONE, 2: weight})
        assert states(limit_is_positive(signed), gt(signed, 0), POSITIVE, gt(weight, 0))
    for weights in ({0: ONE}, {}):
        with refuses("all transient"):
            limit_is_positive(quantity("p", model, "limit", weights))


def test_only_the_name_of_a_quantity_does_not_matter():
    model = chain(UNIT, 0)
    term, twin = of_state(model, "at", 0), quantity("q", model, "at", {0: ONE})
    assert states(renamed(term, twin), eq(term, twin), POSITIVE)
    for other in (of_state(model, "at", 1), of_state(chain(UNIT, 1), "at", 0)):
        with refuses("not the same quantity"):
            renamed(term, other)
    with refuses("not a quantity of the kind"):
        renamed(term, of_state(model, "limit", 0))


def test_the_time_until_t_is_not_taken_for_a_probability():
    model = chain([(0, 1, ONE)], 0)
    term = of_state(model, "until", 0)
    assert term.args == (t,)
    for misuse in (
        lambda: kolmogorov(0, {0: term}),
        lambda: limit_is_positive(term),
        lambda: renamed(term, of_state(model, "at", 0)),
    ):
        with refuses("not a quantity of the kind"):
            misuse()


def test_a_rate_may_call_only_what_has_a_fixed_meaning():
    term = of_state(chain(UNIT, 0), "at", 0)
    assert symbols_of([c, term.label(x), c]) == (a, b, c, x)
    copied = pickle.loads(pickle.dumps(term.label(x)))
    for other in (term, copied, function([x], x)(a), term.label(unknown("f", x)(a))):
        with refuses("in the model's symbols alone"):
            symbols_of([other])


def test_a_solver_has_to_answer_what_was_asked():
    term, other = (of_state(chain(UNIT, 0), "limit", 0) for _ in range(2))
    assert solved_by(lambda q: logic.assume(eq(q, a)), term).statement == eq(term, a)
    wrong = (eq(other, a), eq(a, term), gt(term, a))
    for answer in (None, eq(term, a), *map(logic.assume, wrong)):
        with refuses("not the quantity that was asked for"):
            solved_by(lambda _, answer=answer: answer, term)
