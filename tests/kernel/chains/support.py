"""Small chains, a solver for them, and answers from mpmath that owe nothing to the kernel."""

from fractions import Fraction
from itertools import product

import mpmath
from independent import holds, value
from kernel.support import either, ge, gt, k, le, n

from derive.kernel.chains import graph
from derive.kernel.chains.chain import chain, quantity
from derive.kernel.chains.components import Part, system
from derive.kernel.chains.exact import conclude, verified, weighted
from derive.kernel.terms import ONE, eq, number, variable
from derive.solver.chains.state_elimination import balance

a, b, c, s = map(variable, "abcs")
POINT = {a: Fraction(2, 3), b: Fraction(5), c: Fraction(7, 4), s: Fraction(3, 2)}
UNIT = [(0, 1, a), (1, 0, b)]
FORK = [(0, 1, a), (0, 2, b)]

MP = mpmath.mp.clone()
MP.dps = 90
_SLOW = MP.mpf(10) ** -40


def real(x):
    return MP.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else MP.mpf(x)


def near(x, y):
    return abs(real(x) - real(y)) < 1e-30


def of_state(model, kind, state):
    return quantity(f"p{state}", model, kind, {state: ONE})


def random_arrows(rng, size, rates=None):
    """Every state can be reached from 0. Some graphs are reducible, and some arrows repeat."""
    rates = rates or [number(Fraction(n, 4)) for n in range(1, 12)]
    pairs = [(rng.randrange(j), j) for j in range(1, size)]
    pairs += [rng.sample(range(size), 2) for _ in range(rng.randrange(2 * size))]
    return [(i, j, rng.choice(rates)) for i, j in pairs]


def reference(arrows, kind, at=None, start=0):
    """Each state's quantity at `POINT`. Limits and totals come from the transform near 0."""
    size = 1 + max((max(i, j) for i, j, _ in arrows), default=start)
    flows, first = MP.zeros(size), MP.zeros(size, 1)
    first[start] = 1
    for i, j, rate in arrows:
        flows[j, i] += real(value(rate, POINT))
        flows[i, i] -= real(value(rate, POINT))
    if kind == "at":
        return list(MP.expm(flows * real(at)) * first)
    shift = real(POINT[s]) if kind == "transform" else _SLOW
    found = MP.lu_solve(shift * MP.eye(size) - flows, first)
    return list(found * (shift if kind == "limit" else 1))


def tops_of(model, kind):
    rows, start, one = model.rows, model.start, model.form.one
    if kind == "limit":
        return graph.long_run(rows, start, one, balance)
    if kind == "total":
        return graph.times_spent(graph.transient_rows(rows, model.classes), start, one, balance)
    leaking = {i: {**row, max(rows) + 1: model.generator(model.s)} for i, row in rows.items()}
    return graph.times_spent(leaking, start, one, balance)


def solution(model, kind):
    times = solution(model, "total") if kind == "limit" else None
    return verified(model, kind, tops_of(model, kind), model.form.one, times)


def confirm(term, answer):
    kind = "transform" if term.label.kind in ("at", "until") else term.label.kind
    return conclude(eq(term, answer), solution(term.label.chain, kind))


def solve(term):
    """`term = value`, for a quantity that is not in t."""
    own, form = term.label, term.label.chain.form
    return confirm(term, form.term(weighted(solution(own.chain, own.kind), own.weights, form)))


def random_system(rng):
    """Two or three components, one or two of a kind, and a condition that need not be monotone."""
    parts = []
    for copies in rng.choice([[2, 1], [1, 1], [3], [1, 2]]):
        size = rng.choice([2, 3]) if copies == 1 else 2
        model = chain(random_arrows(rng, size, [a, b, c]), 0)
        tallies = tuple((i and rng.randrange(3), rng.randrange(2) * i) for i in range(size))
        parts.append(Part(model, tallies, copies))
    down = rng.choice([ge(n, 2), eq(n, 1), either(ge(n, 3), ge(k, 1)), gt(n, k), le(n + k, 1)])
    return system([parts] if rng.random() < 0.5 else [[part] for part in parts], [n, k], down)


def brute_force(of, kind, event, at=None):
    """A measure at `POINT`, from the joint chain in which every copy is told apart."""
    copies = [part for part in of.parts for _ in range(part.copies)]
    joint = list(product(*(part.chain.rows for part in copies)))
    down, arrows = [], []
    for source, state in enumerate(joint):
        tallies = [part.tallies[i] for part, i in zip(copies, state, strict=True)]
        counts = map(sum, zip(*tallies, strict=True))
        down.append(holds(of.condition, dict(zip(of.counters, counts, strict=True))))
        for p, part in enumerate(copies):
            for i, j, rate in part.chain.arrows:
                if i == state[p] and not (down[-1] and event in ("unfailed", "failed")):
                    arrows.append((source, joint.index((*state[:p], j, *state[p + 1 :])), rate))
    chances = reference(arrows, kind, at)
    if event == "failing":
        fatal = [(i, rate) for i, j, rate in arrows if down[j] and not down[i]]
        return sum(chances[i] * real(value(rate, POINT)) for i, rate in fatal)
    return sum(x for i, x in enumerate(chances) if down[i] == (event in ("down", "failed")))
