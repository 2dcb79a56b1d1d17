import copy
import pickle

import pytest
from kernel.support import (
    both,
    charpoly,
    defined,
    either,
    ge,
    gt,
    implies,
    integer,
    j,
    k,
    le,
    log,
    n,
    ne,
    refuses,
    sin,
    sqrt,
    states,
    t,
    unmet,
    when,
    x,
    y,
)

from derive.kernel import cited, logic
from derive.kernel.domain import Definition
from derive.kernel.logic import assume
from derive.kernel.refutation import Refutation
from derive.kernel.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Term,
    between,
    bind,
    diff,
    eq,
    forall,
    make,
    over,
    variable,
)
from derive.kernel.theorem import Theorem

P, Q, R = gt(x, 0), gt(y, 0), gt(n, 0)


@pytest.mark.parametrize("kind", [Theorem, Refutation, Definition])
def test_only_the_kernel_vouches(kind):
    with refuses(f"only the kernel makes a {kind.__name__}"):
        kind()


def test_a_theorem_cannot_be_changed():
    with refuses("cannot be changed"):
        assume(FALSE).hypotheses = ()


@pytest.mark.parametrize("duplicate", [copy.copy, pickle.dumps])
def test_a_theorem_cannot_be_copied(duplicate):
    with refuses("cannot be copied"):
        duplicate(assume(P))


@pytest.mark.parametrize("term", [x, gt(Term("bound", (), 0), 0)], ids=repr)
def test_a_theorem_is_made_of_closed_formulas(term):
    with refuses("made of formulas"):
        assume(term)


def test_assume():
    assert repr(assume(P)) == ">(x, 0) |- >(x, 0)"


def test_cut_takes_on_the_hypotheses_of_lemmas():
    assert states(logic.cut(logic.connect(both(P, Q)), logic.absurd(P)), both(P, Q), Q, FALSE)


def test_circular_lemmas_discharge_nothing():
    there = logic.symmetry(assume(eq(0, 1)))
    back = logic.symmetry(assume(eq(1, 0)))
    assert states(logic.cut(there, there, back), eq(1, 0), eq(0, 1), eq(1, 0))


def test_suppose_and_detach():
    supposed = logic.suppose(P, logic.connect(both(P, Q)))
    assert states(supposed, implies(P, both(P, Q)), Q)
    assert states(logic.detach(supposed), both(P, Q), P, Q)
    with refuses("not an implication"):
        logic.detach(assume(P))


def test_generalise():
    assert states(logic.generalise(x, logic.suppose(P, assume(P))), forall(x, P, P))
    with refuses("a hypothesis constrains it"):
        logic.generalise(x, assume(P))


def test_specialise_needs_a_defined_value_of_the_right_sort():
    general = forall(n, TRUE, ge(n * n, n))
    value = ONE / x
    theorem = logic.specialise(assume(general), value)
    assert states(theorem, ge(make("mul", value, value), value), general, ne(x, 0), integer(value))
    with refuses("nothing to specialise"):
        logic.specialise(assume(P), x)


def test_connect():
    assert states(logic.connect(both(P, Q)), both(P, Q), P, Q)
    assert states(logic.connect(either(P, Q), 1), either(P, Q), Q)
    with refuses("not a conjunction or a disjunction"):
        logic.connect(FALSE)


def test_conjunct():
    assert states(logic.conjunct(assume(both(P, Q)), 1), Q, both(P, Q))
    with refuses("not a conjunction"):
        logic.conjunct(assume(either(P, Q)), 0)


def test_absurd():
    assert states(logic.absurd(P), P, FALSE)


def test_cases_need_a_defined_condition():
    theorem = logic.cases(gt(log(x), 0), Q)
    assert states(theorem, Q, P, implies(gt(log(x), 0), Q), implies(le(log(x), 0), Q))


def test_induction_builds_its_base_and_step():
    so_far = forall(j, between(k, j, n), gt(j, 0))
    step = forall(n, ge(n, k), implies(so_far, gt(n + 1, 0)))
    assert states(logic.induction(R, n, k), R, gt(k, 0), step, ge(n, k))


def test_induction_does_not_capture_a_variable_called_m():
    m = variable("m", True)
    theorem = logic.induction(le(n, m), n, ZERO)
    assert len(unmet(theorem, {n: 5, m: 3})) == 1


def test_induction_needs_a_defined_start():
    assert ge(k, 0) in logic.induction(R, n, make("factorial", k)).hypotheses


def test_induction_is_over_integers():
    with refuses("an integer variable"):
        logic.induction(P, x, ZERO)
    for start in (x, n - 1):
        with refuses("a fixed integer start"):
            logic.induction(R, n, start)


def test_symmetry():
    assert states(logic.symmetry(assume(eq(x, y))), eq(y, x), eq(x, y))
    with refuses("not an equation"):
        logic.symmetry(assume(P))


@pytest.mark.parametrize("ops", ["= = =", "= < <", "<= = <=", "<= < <", "> >= >", ">= >= >="])
def test_chain(ops):
    one, two, joined = ops.split()
    steps = make(one, x, y), make(two, y, t)
    assert states(logic.chain(*map(assume, steps)), make(joined, x, t), *steps)


@pytest.mark.parametrize("ops", ["< >", ">= <=", "!= !=", "= !="])
def test_comparisons_that_do_not_chain(ops):
    one, two = ops.split()
    with refuses("do not chain"):
        logic.chain(assume(make(one, x, y)), assume(make(two, y, t)))


def test_a_chain_shares_its_middle():
    with refuses("the middle terms differ"):
        logic.chain(assume(P), assume(Q))


def test_rewrite_goes_both_ways():
    forth, back = logic.rewrite(P, [assume(eq(x, y))])
    assert states(forth, Q, P, eq(x, y))
    assert states(back, P, Q, eq(x, y))
    with refuses("only equations can rewrite"):
        logic.rewrite(P, [assume(Q)])


def test_an_equation_at_a_point_is_not_used_under_a_derivative():
    formula = eq(diff(sin(x), x), 1)
    forth, _ = logic.rewrite(formula, [assume(eq(sin(x), 0))])
    assert forth.statement == formula


def test_branch():
    term = when(gt(sqrt(x), 1), log(y), ONE / n)
    assert states(logic.branch(term, True), eq(term, log(y)), gt(sqrt(x), 1), ge(x, 0), Q)
    assert states(logic.branch(term, False), eq(term, ONE / n), le(sqrt(x), 1), ge(x, 0), ne(n, 0))
    with refuses("not a term with cases"):
        logic.branch(x, True)


def test_presupposed():
    comparison = gt(ONE / x + 1, 0)
    has_value, nonzero = logic.presupposed(comparison, ONE / x)
    assert states(has_value, defined(ONE / x), comparison)
    assert states(nonzero, ne(x, 0), comparison)


@pytest.mark.parametrize(
    "formula",
    [gt(when(Q, ONE / x, 1), 0), ge(over("sum", ONE / x, k, 1, n), 0), either(Q, gt(ONE / x, 0))],
    ids=repr,
)
def test_a_part_that_may_be_skipped_is_not_presupposed(formula):
    with refuses("does not depend on this part"):
        logic.presupposed(formula, ONE / x)


def test_well_defined():
    assert states(logic.well_defined(log(x) / y), defined(log(x) / y), P, ne(y, 0))


def test_a_citation_stays_with_all_that_follows():
    source = cited.triangular(charpoly(ZERO, 1, n))
    left, right = source.statement.args
    following = [
        logic.cut(assume(source.statement), source),
        logic.detach(logic.suppose(P, source)),
        logic.specialise(logic.generalise(y, source), ONE),
        logic.conjunct(logic.cut(logic.connect(both(source.statement, P)), source), 0),
        logic.symmetry(source),
        logic.chain(source, assume(eq(right, y))),
        logic.chain(assume(eq(y, left)), source),
        *logic.rewrite(gt(left, 0), [source]),
    ]
    assert {theorem.rests_on for theorem in following} == {frozenset({cited.TRIANGULAR})}


def test_congruence_rewrites_under_a_binder():
    term = over("sum", x / k, k, 1, n)
    theorem = logic.congruence(term, [assume(eq(x, y))])
    assert states(theorem, eq(term, over("sum", y / k, k, 1, n)), defined(term), eq(x, y))


def test_congruence_leaves_a_bound_variable_alone():
    theorem = logic.congruence(diff(x * y, x), [assume(eq(x, 1))])
    assert theorem.statement == eq(diff(x * y, x), make("diff", bind(t, t * y), 1))


def test_congruence_needs_a_defined_term():
    theorem = logic.congruence(x / y, [assume(eq(y, 0))])
    assert unmet(theorem, {x: 1, y: 0}) == [defined(x / y)]


def test_congruence_keeps_citations():
    diagonal = cited.triangular(charpoly(when(eq(k, j), 1, 0), 1, n))
    assert logic.congruence(diagonal.statement.args[0] + 1, [diagonal]).rests_on == {
        cited.TRIANGULAR
    }


def test_congruence_takes_a_number_and_equations():
    with refuses("only equations can rewrite"):
        logic.congruence(x, [assume(le(x, y))])
    with refuses("cannot take these arguments"):
        logic.congruence(gt(x, 0), [assume(eq(x, y))])
