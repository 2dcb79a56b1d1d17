import random
from fractions import Fraction

import pytest
from flint import arb
from independent import value
from kernel.chains.support import MP, UNIT, a, of_state, random_arrows, real, reference
from kernel.support import HALF, TWO, exp, refuses, sqrt

from derive.kernel.chains.chain import LIMITS, chain, quantity
from derive.kernel.chains.enclosure import Approximation, enclosed
from derive.kernel.chains.uniformisation import Uniformisation
from derive.kernel.terms import ONE, ZERO, literal, number
from derive.solver.chains.enclosures import bounds as solved

BITS = 50
DECAY = chain([(0, 1, ONE)], 0)


def bounds(theorem):
    below, above = theorem.statement.args
    ends = (below.args[0], above.args[1])
    return [MP.ldexp(int(literal(x.args[0])), int(literal(x.args[1].args[1]))) for x in ends]


def holds_tightly(theorem, truth):
    """The slack is for the reference's own error."""
    low, high = bounds(theorem)
    slack = abs(truth) * 1e-36
    return low - slack <= truth <= high + slack and high - low <= abs(truth) * 2.0 ** (6 - BITS)


def check_in_time(arrows, times, wanted):
    model = chain(arrows, 0)
    terms = [of_state(model, "at", i) for i in wanted]
    theorems = enclosed(terms, BITS, [number(time) for time in times])
    for time in times:
        truth = reference(arrows, "at", time)
        for state, term in zip(wanted, terms, strict=True):
            theorem = next(theorems)
            assert theorem.statement.args[0].args[1] == term.label(number(time))
            assert holds_tightly(theorem, truth[state]), (time, state)


@pytest.fixture
def outcomes(monkeypatch):
    """The ways of ending a mixture that have given a result."""
    seen = set()

    def spy(method):
        def spied(*args):
            if (result := method(*args)) is not None:
                seen.add(method.__name__)
            return result

        return spied

    own = Uniformisation
    monkeypatch.setattr(own, "_tail_if_settled", staticmethod(spy(own._tail_if_settled)))
    monkeypatch.setattr(own, "_by_matrix_exponential", spy(own._by_matrix_exponential))
    return seen


def integral(arrows, time):
    """From the exponential of a block matrix, whose corner is the integral."""
    size = 1 + max(max(i, j) for i, j, _ in arrows)
    block = MP.zeros(2 * size)
    for i, j, rate in arrows:
        block[i, j] += real(value(rate, {}))
        block[i, i] -= real(value(rate, {}))
    for i in range(size):
        block[i, size + i] = 1
    return MP.expm(block * real(time))[0, size:]


@pytest.mark.parametrize(
    ("arrows", "times", "way"),
    [
        (random_arrows(random.Random(1), 4), [Fraction(1, 1000), Fraction(1, 2), 1], set()),
        (
            [(i, j, ONE) for i in range(12) for j in range(12) if i != j],
            [10**4],
            {"_tail_if_settled"},
        ),
        ([(0, 1, number(1000)), (1, 0, ONE), (1, 2, ONE / 100)], [700], {"_by_matrix_exponential"}),
    ],
)
def test_bounds_on_an_integral_in_time(arrows, times, way, outcomes):
    term = quantity("C", chain(arrows, 0), "until", {0: TWO, 1: ONE})
    for time, theorem in zip(times, enclosed([term], BITS, list(map(number, times))), strict=True):
        truth = integral(arrows, time)
        assert holds_tightly(theorem, 2 * truth[0] + truth[1])
    assert outcomes == way


@pytest.mark.parametrize("seed", range(10))
def test_bounds_in_time_hold_the_matrix_exponential(seed):
    rng = random.Random(seed)
    arrows = random_arrows(rng, 4, [ONE, HALF, sqrt(2), exp(1), number(Fraction(1, 1000))])
    times = [Fraction(0), Fraction(1, 1000), Fraction(rng.randrange(1, 40), 3)]
    check_in_time(arrows, times, rng.sample(range(4), rng.randrange(1, 5)))


@pytest.mark.parametrize("leak", [[], [(2, 3, HALF)]])
@pytest.mark.parametrize("time", [16, 25, 1000])
def test_bounds_hold_once_the_steps_have_settled(outcomes, leak, time):
    mixing = [(i, j, ONE) for i in range(3) for j in range(3) if i != j]
    ladder = [(i, j, ONE) for i in range(5) for j in range(5) if i != j]
    arrows = [*mixing, *leak] if time > 100 else ladder + [(i, 5, HALF) for i in range(5) if leak]
    check_in_time(arrows, [Fraction(time)], [0, 2])
    assert outcomes == {"_tail_if_settled"}


def test_bounds_hold_on_a_stiff_chain(outcomes):
    arrows = [(0, 1, number(10**6)), (1, 0, number(10**6)), (1, 2, ONE), (2, 0, HALF)]
    check_in_time(arrows, [Fraction(1, 3), Fraction(1, 3), Fraction(2)], [0, 2])
    assert outcomes == {"_by_matrix_exponential"}


def test_a_tiny_probability_keeps_its_digits():
    check_in_time([(i, i + 1, ONE) for i in range(6)], [Fraction(1, 10**5)], [6])


@pytest.mark.parametrize("kind", ["limit", "total"])
@pytest.mark.parametrize("seed", range(10))
def test_limits_and_totals_hold_the_solution(kind, seed):
    arrows = [*random_arrows(random.Random(seed), 5), (0, 5, sqrt(2))]
    model, truth = chain(arrows, 0), reference(arrows, kind)
    lasting = set(sum(model.classes, ()))
    weights = {
        i: number(-i - 1) for i in (lasting if kind == "limit" else model.rows.keys() - lasting)
    }
    [theorem] = solved([quantity("p", model, kind, weights)], BITS)
    assert holds_tightly(theorem, sum(real(literal(w)) * truth[i] for i, w in weights.items()))
    assert (theorem.hypotheses, theorem.rests_on) == ((model.positive,), {LIMITS})


def test_chains_and_sums_with_nothing_in_them():
    [still] = enclosed([of_state(chain([], 0), "at", 0)], BITS, [TWO])
    [empty] = enclosed([quantity("p", DECAY, "at", {})], BITS, [TWO])
    [passed] = solved([of_state(DECAY, "limit", 0)], BITS)
    assert holds_tightly(still, 1)
    assert bounds(empty) == bounds(passed) == [0, 0]


def test_the_arguments_are_read_once():
    terms, times = [of_state(DECAY, "at", 0)], [ZERO, ZERO]
    theorems = enclosed(terms, BITS, times)
    first = next(theorems)
    terms[0], times[1] = of_state(DECAY, "at", 1), ONE
    assert next(theorems).statement == first.statement


def test_only_numbers_of_one_chain_are_bounded():
    own, other = of_state(DECAY, "limit", 0), of_state(chain([], 0), "limit", 0)
    symbolic = [of_state(chain(UNIT, 0), "limit", 0)], [quantity("p", DECAY, "limit", {0: a})]
    for terms in ([own, other], *symbolic):
        with refuses("not quantities of one chain with numbers for rates"):
            next(enclosed(terms, BITS))
    for terms in ([of_state(DECAY, "transform", 0)], [own, of_state(DECAY, "total", 0)]):
        with refuses("not a quantity of the kind"):
            next(enclosed(terms, BITS))
    with refuses("the integral may diverge"):
        next(enclosed([of_state(DECAY, "total", 1)], BITS))


@pytest.mark.parametrize(
    ("kind", "times"),
    [("at", []), ("at", [-ONE]), ("at", [TWO, ONE]), ("at", [sqrt(2)]), ("limit", [ONE])],
)
def test_times_are_rational_and_ascend(kind, times):
    with refuses("times are rational and ascend"):
        next(enclosed([of_state(DECAY, kind, 0)], BITS, times))


def test_a_rate_that_is_lost_in_rounding_gives_no_bound():
    model = chain([(0, 1, exp(ONE / 10**200) - 1)], 0)
    with refuses("gives no bound|not finite"):
        solved([of_state(model, "total", 0)], BITS)


RING = chain([(0, 1, ONE), (1, 2, TWO), (2, 0, number(4))], 0)  # its limits are 4/7, 2/7 and 1/7


def with_certificate(weights, errors, fixed=0):
    tables = (dict(enumerate(map(arb, each))) for each in (weights, errors))
    certificate = Approximation(fixed, *tables)
    return next(enclosed([of_state(RING, "limit", 1)], BITS, approximate=lambda _: certificate))


@pytest.mark.parametrize(
    "weights", [(1, 0.5, 0.25), (1, 0.51, 0.25), (1, 0.45, 0.3), (3, 1.5, 0.7)]
)
def test_a_poor_approximation_only_widens_the_bounds(weights):
    low, high = bounds(with_certificate(weights, (0, 1, 1)))
    assert low < MP.mpf(2) / 7 < high
    assert (high - low < 1e-15) == (weights == (1, 0.5, 0.25))


@pytest.mark.parametrize(
    ("weights", "errors", "fixed", "reason"),
    [
        ((1, 0.5), (0, 1), 0, "these are not the states"),
        ((1, 0.5, 0.25), (0, 1), 0, "these are not the states"),
        ((1, 0.5, 0.25), (0, 1, 1), 3, "these are not the states"),
        ((1, 0.5, 0.25), (0, 1, 0.5), 0, "the error vector gives no bound"),
        ((1, 0.5, 0.25), (0, -1, -1), 0, "the error vector gives no bound"),
        ((1, float("nan"), 0.25), (0, 1, 1), 0, "a bound is not finite"),
        ((0, 0, 0), (0, 1, 1), 0, "a bound is not finite"),
    ],
)
def test_a_certificate_that_bounds_nothing_is_refused(weights, errors, fixed, reason):
    with refuses(reason):
        with_certificate(weights, errors, fixed)


def test_a_limit_needs_a_certificate():
    with refuses("needs an approximate solution"):
        next(enclosed([of_state(RING, "limit", 1)], BITS))
