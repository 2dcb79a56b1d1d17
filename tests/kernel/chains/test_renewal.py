import random
from collections import UserDict
from fractions import Fraction

import mpmath
import pytest
from independent import holds, value
from kernel.chains.support import POINT, a, b, c, confirm, near, real, reference, s
from kernel.support import HALF, TWO, exp, ge, gt, log, refuses, t, unknown, unmet, x

from derive.kernel import logic
from derive.kernel.chains.chain import opened, quantity
from derive.kernel.chains.laplace import LAPLACE
from derive.kernel.chains.renewal import (
    EMBEDDED,
    RENEWAL,
    Cycle,
    Process,
    Renewal,
    cycle_measure,
    of_cycle,
    on_chain_of_cycles,
    process,
    process_reward,
    renewal,
)
from derive.kernel.chains.timers import timer
from derive.kernel.terms import ONE, TRUE, ZERO, eq, forall, number
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.side_conditions import SideConditions

FIXED = timer("fixed", [b])


def honest(wanted):
    model = wanted.label.chain
    return ChainSolver(model, SideConditions(model.symbols, (), ())).formula(wanted)


def race(of=FIXED, rate=a):
    """From 0, an arrow to 1 races a timer that leads to 2."""
    return process([(0, 1, rate)], [(0, 2, of, ONE)])


def renewed(name, of, kind, weights, counts):
    term = process_reward(name, of.process, of.chain.start, kind, weights, counts)
    return on_chain_of_cycles(term, of)


def measured(cycle, what, among):
    return of_cycle(cycle_measure("m", cycle.process, cycle.start, what, among), cycle)


def reward(of, kind, weights, counts, point=POINT):
    """Its value by way of the chain of cycles, once all that the rule says is seen to hold."""
    theorem, facts = renewed("r", of, kind, weights, counts)
    assert all(holds(need, point) for need in theorem.hypotheses)
    assert all(holds(fact.statement, point) for fact in facts if not unmet(fact, point))
    shares = reference(of.chain.arrows, kind, start=of.chain.start)
    own = theorem.statement.args[1].label
    return sum(real(value(w, point)) * shares[i] for i, w in own.weights.items())


def random_process(rng, absorbing):
    """Four states and two Erlang timers, with a fifth state that may be absorbing."""
    rates = [number(Fraction(n, 2)) for n in range(1, 6)]
    one, other = (timer("gamma", [number(rng.randint(1, 3)), rate]) for rate in (c, s))
    timers = dict(zip(rng.sample(range(4), 3), (one, one, other), strict=True))
    pairs = [rng.sample(range(4), 2) for _ in range(rng.randrange(2, 7))]
    pairs += [(i, 4) for i in range(4) if absorbing and i not in timers]
    endings = [(i, rng.randrange(4), of, a) for i, of in timers.items()]
    endings += [(i, 4 if absorbing else rng.randrange(4), of, ONE - a) for i, of in timers.items()]
    return process([(i, j, rng.choice(rates)) for i, j in pairs], endings)


def by_phases(of, kind, weights, counts):
    """The same reward of the Markov chain in which state 3*i + k is phase k of state i."""
    arrows, gains = [], {}
    for i in range(5):
        own = of.timers.get(i)
        phases, rate = (value(own.parameters[0], {}), own.parameters[1]) if own else (1, ZERO)
        for k in range(int(phases)):
            here, last = 3 * i + k, k + 1 == phases
            kept = {j: k * (of.timers.get(j) is own) for j in range(5)}
            arrows += [(here, 3 * j + kept[j], r) for source, j, r in of.arrows if source == i]
            ends = [(here, 3 * j, rate * p) for source, j, _, p in of.endings if source == i]
            arrows += ends if last else [(here, here + 1, rate)]
            gains[here] = weights.get(i, ZERO) + counts.get(i, ZERO) * rate * int(last)
    shares = dict(enumerate(reference(arrows, kind)))
    return sum(real(value(gain, POINT)) * shares.get(i, 0) for i, gain in gains.items())


@pytest.mark.parametrize("kind", ["limit", "total"])
@pytest.mark.parametrize("seed", range(12))
def test_erlang_timers_agree_with_their_phases(kind, seed):
    rng = random.Random(seed)
    model = random_process(rng, kind == "total")
    of = renewal(model, 0, honest)
    for sizes in ([ONE], [ONE, b], [ONE, -b, ZERO]):
        weights, counts = (
            {i: rng.choice(sizes) for i in rng.sample(range(4), rng.randrange(5))} for _ in "wc"
        )
        assert near(reward(of, kind, weights, counts), by_phases(model, kind, weights, counts))


def test_a_cycle_with_waves_agrees_with_its_phases():
    erlang = timer("gamma", [TWO, ONE])
    ring = [(i, (i + 1) % 3, ONE) for i in range(3)]
    model = process(ring, [(i, 3, erlang, ONE) for i in range(3)])
    theorem = measured(renewal(model, 0, honest).cycles[0], "spent", [1])
    named = theorem.statement.args[1].label

    def weighted(z):
        return float(value(named.body, {t: Fraction(z)})) * z * mpmath.fp.exp(-z)

    found = mpmath.fp.quad(weighted, [0, 5, 40])
    assert found == pytest.approx(float(by_phases(model, "total", {1: ONE}, {})))


def test_the_measures_of_a_cycle():
    cycle, late = renewal(race(), 0, honest).cycles[0], exp(-(a * b))
    for what, among, answer in [
        ("spent", [0, 0, 1], (ONE - late) / a),
        ("jumps", [2], late),
        ("jumps", [1, 2], ONE),
        ("jumps", [0], ZERO),
    ]:
        theorem = measured(cycle, what, among)
        assert near(value(theorem.statement.args[1], POINT), value(answer, POINT))
        assert theorem.statement.args[0].args == (a, b)
        assert {gt(a, 0), gt(b, 0)} <= set(theorem.hypotheses)
        assert theorem.rests_on == {EMBEDDED, LAPLACE}


def test_a_timer_that_only_starts_itself_again():
    of = renewal(process([], [(0, 0, FIXED, ONE)]), 0, honest)
    assert near(reward(of, "limit", {0: a}, {0: c}), value(a + c / b, POINT))
    with refuses("the integral may diverge"):
        opened(renewed("r", of, "total", {}, {0: ONE})[0].statement.args[1], "total")


def test_a_start_that_nothing_leaves():
    of = renewal(race(), 1, honest)
    assert not of.cycles
    assert near(reward(of, "limit", {0: a, 1: c}, {1: b}), POINT[c])


@pytest.mark.parametrize(
    ("model", "point"),
    [
        (race(), {a: 0, b: 1}),
        (race(), {a: 1, b: 0}),
        (race(timer("uniform", [a, b]), ONE), {a: -1, b: 1}),
        (race(timer("gamma", [a, b]), ONE), {a: -1, b: 1}),
        (process([], [(0, 1, FIXED, a), (0, 2, FIXED, ONE - a)]), {a: 1, b: 1}),
        (process([], [(0, 1, FIXED, a / a)]), {a: 0, b: 1}),
    ],
)
def test_nothing_is_said_of_a_process_that_is_none(model, point):
    of = renewal(model, 0, honest)
    theorem, facts = renewed("r", of, "total", {0: ONE}, {0: ONE})
    assert all(unmet(each, point) for each in (theorem, *facts))
    assert unmet(measured(of.cycles[0], "spent", [0]), point)


def test_a_reward_depends_on_its_weights_which_have_to_be_defined():
    theorem, _ = renewed("r", renewal(race(), 0, honest), "total", {0: log(c)}, {5: x})
    assert theorem.statement.args[0].args == (a, b, c, x)
    assert unmet(theorem, {a: 1, b: 1, c: 0}) == [gt(c, 0)]
    assert theorem.rests_on == {RENEWAL, LAPLACE}


def test_the_weights_are_read_once():
    class Shifting(UserDict):
        def __getitem__(self, state):
            seen, self.data[state] = self.data[state], ONE
            return seen

    _, facts = renewed("r", renewal(race(), 0, honest), "total", {}, Shifting({0: -ONE}))
    assert all(unmet(fact, POINT) or holds(fact.statement, POINT) for fact in facts)


def test_what_a_solver_assumes_stays_a_hypothesis():
    def assuming(wanted):
        return logic.specialise(logic.assume(forall(t, TRUE, eq(wanted, t / 7))), t)

    of = renewal(race(), 0, assuming)
    [claim] = of.cycles[0].premises[0].hypotheses
    theorem, facts = renewed("r", of, "total", {0: ONE}, {0: ONE})
    for each in (theorem, *facts, measured(of.cycles[0], "jumps", [1])):
        assert claim in each.hypotheses


@pytest.mark.parametrize(
    ("cheat", "reason"),
    [
        (lambda q: eq(q, t), "not the quantity that was asked for"),
        (lambda q: logic.absurd(ge(q, t)), "not the quantity that was asked for"),
        (lambda q: logic.absurd(eq(q.label(b), t)), "not the quantity that was asked for"),
        (lambda q: honest(quantity("c", q.label.chain, "at", {0: ONE})), "not the quantity"),
        (lambda q: logic.assume(eq(q, t)), "it holds at some times only"),
        (lambda q: confirm(q, (ONE - exp(-(a * t))) / a * t / t), "it holds at some times only"),
        (lambda q: confirm(q, exp(-(a * t)) / a), "the answer is not that of the solution"),
        (lambda q: logic.absurd(eq(q, unknown("f", x)(t))), "in the model's symbols alone"),
    ],
    ids=range(8),
)
def test_a_dishonest_solver_is_refused(cheat, reason):
    with refuses(reason):
        renewal(race(), 0, cheat)


@pytest.mark.parametrize(
    ("arrows", "endings", "reason"),
    [
        ([], [(0, 1, FIXED, HALF), (0, 2, timer("fixed", [b]), HALF)], "one timer at most"),
        ([], [(0, 1, b, ONE)], "one timer at most"),
        ([], [(0, 1, FIXED, HALF), (1, 0, FIXED, HALF)], "do not add up to one"),
        ([], [(0, 1, FIXED, ONE)] * 2, "do not add up to one"),
        ([(0, 0, a)], [], "leads to another state"),
        ([(0, 1, t)], [], "in the model's symbols alone"),
        ([], [(0, 1, FIXED, t), (0, 2, FIXED, ONE - t)], "in the model's symbols alone"),
        ([], [(0, -1, FIXED, ONE)], "not a state graph"),
    ],
)
def test_a_malformed_process_is_refused(arrows, endings, reason):
    with refuses(reason):
        renewal(process(arrows, endings), 0, honest)


def test_each_rule_takes_its_own_kind_of_argument():
    of = renewal(race(), 0, honest)
    with refuses("not a process"):
        renewal(of, 0, honest)
    for given, what in ((of, "spent"), (of.process, "ended")):
        with refuses("not a measure of a cycle"):
            cycle_measure("m", given, 0, what, [0])
    for given, kind in [
        (of, "limit"),
        *((of.process, kind) for kind in ("at", "until", "transform")),
    ]:
        with refuses("not a reward of a process"):
            process_reward("r", given, 0, kind, {}, {})
    with refuses("in the model's symbols alone"):
        renewed("r", of, "limit", {}, {0: t})
    for cls in (Process, Cycle, Renewal):
        with refuses("only the kernel makes"):
            cls()


def test_a_measure_is_computed_from_its_own_cycle_only():
    of, other = renewal(race(), 0, honest), race(rate=c)
    own = cycle_measure("m", of.process, 0, "spent", [0])
    foreign = (
        cycle_measure("m", other, 0, "spent", [0]),
        cycle_measure("m", of.process, 1, "spent", [0]),
    )
    for term, cycle in [
        (own, of),
        *((bad, of.cycles[0]) for bad in (*foreign, own.label(b, a), a)),
    ]:
        with refuses("not a measure of this cycle"):
            of_cycle(term, cycle)


def test_a_reward_is_computed_from_its_own_process_and_start_only():
    of, other = renewal(race(), 0, honest), race(rate=c)
    own, *foreign = (
        process_reward("r", model, start, "total", {0: ONE}, {})
        for model, start in ((of.process, 0), (other, 0), (of.process, 1))
    )
    for term, given in [(own, of.chain), *((bad, of) for bad in (*foreign, own.label(b, a), a))]:
        with refuses("not a reward of this process"):
            on_chain_of_cycles(term, given)
