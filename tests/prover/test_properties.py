"""Random claims, judged by an independent evaluator; and random terms, printed and read back."""

import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest
from checking import new_checker, theory
from independent import Unknown, holds, random_point, random_term

from derive.kernel.errors import TooLarge
from derive.kernel.terms import (
    COMPARISONS,
    ELEMENTARY,
    Term,
    bind,
    diff,
    make,
    number,
    over,
    subterms,
    variable,
)
from derive.prover.prover import Prover
from derive.prover.scope import Exhausted, Stuck
from derive.render.formulas.text import text

x, y = map(variable, "xy")
n, k = (variable(name, True) for name in "nk")
VARIABLES = [x, y, n, k]
NAMES = "real x, y\nint n, k\n"

# Each is true where its sides are defined, or nearly so: the slips are of the kind people make.
REWRITINGS = [
    lambda a, b: ((a + b) ** 2, "=", a * a + a * b * 2 + b * b),
    lambda a, b: (a * (b + 1), "=", a + b * a),
    lambda a, b: (a * b / b, "=", a),
    lambda a, b: (make("exp", a + b), "=", make("exp", a) * make("exp", b)),
    lambda a, b: (make("sqrt", a**2), "=", a),
    lambda a, b: (make("log", a * b), "=", make("log", a) + make("log", b)),
    lambda a, b: ((a * b) ** n, "=", a**n * b**n),
    lambda a, b: ((a**n) ** k, "=", a ** (n * k)),
    lambda a, b: (a ** (n + 1), "=", a * a**n),
    lambda a, b: (diff(a * b, x), "=", diff(a, x) * b + a * diff(b, x)),
    lambda a, b: (over("sum", a, k, 1, n + 1), "=", over("sum", a, k, 1, n) + at(a, n + 1)),
    lambda a, b: (over("sum", a + b, k, 1, n), "=", over("sum", b + a, k, 1, n)),
    lambda a, b: (make("if", make(">", a, b), a, b), ">=", b),
    lambda a, b: (a**2 + b**2, ">=", a * b * 2),
    lambda a, b: (make("exp", a), ">", a),
    lambda a, b: (a, "<=", a + b**2),
    lambda a, b: (a * x, "<=", (a + b**2) * x),
]
CONDITIONS = ["x > 0", "x >= 0", "y > 0", "y != 0", "x < y", "n >= 0", "n >= 1", "k = 0..n"]


def at(term, index):
    return over("sum", term, k, index, index)


def perturbed(rng, term):
    """A term with one of its parts changed."""
    places = [i for i, arg in enumerate(term.args) if arg.kind == "n"]
    if not places or rng.random() < 0.3:
        return rng.choice((term + 1, -term, term * 2, rng.choice(VARIABLES)))
    i = rng.choice(places)
    args = (*term.args[:i], perturbed(rng, term.args[i]), *term.args[i + 1 :])
    return Term(term.op, args, term.label)


def random_claim(rng, depth):
    parts = (random_term(rng, VARIABLES, rng.randint(0, depth)) for _ in range(2))
    left, relation, right = rng.choice(REWRITINGS)(*parts)
    right = perturbed(rng, right) if rng.random() < 0.3 else right
    conditions = ", ".join(rng.sample(CONDITIONS, rng.randint(1, 4)))
    written = f"{text(make(relation, left, right))} for {conditions}"
    return theory(f"{NAMES}claim c: {written}").claims["c"]


def confirmations(rng, claim):
    """At how many random points the conditions hold. At each, the claim has to."""
    count = 0
    for _ in range(30):
        point = random_point(rng, VARIABLES)
        with suppress(Unknown):
            if all(holds(condition, point) for condition in claim.conditions):
                assert holds(claim.statement, point), (text(claim.statement), point)
                count += 1
    return count


def is_confirmed(claim, point):
    assert all(holds(condition, point) for condition in claim.conditions)
    with suppress(Unknown):
        assert not holds(claim.statement, point), (text(claim.statement), point)
        return True
    return False


@pytest.mark.parametrize("seed", range(2))
def test_verdicts_agree_with_an_independent_evaluator(seed):
    rng, confirmed = random.Random(seed), Counter()
    for _ in range(60):
        claim = random_claim(rng, 1)
        verdict = new_checker().check(claim)
        if verdict.status == "proved":
            confirmed["proved"] += confirmations(rng, claim) > 0
        elif found := verdict.counterexample:
            kind = "undefined" if found.undefined else "false"
            confirmed[kind] += is_confirmed(claim, found.point)
    assert confirmed["proved"] >= 15
    assert confirmed["false"] >= 8
    assert confirmed["undefined"] >= 5


def test_what_the_search_proves_without_a_look_at_points_is_true():
    rng, outcomes = random.Random(2), Counter()
    for _ in range(60):
        claim = random_claim(rng, 1)
        try:
            Prover().prove(claim.statement, claim.conditions)
        except (Stuck, Exhausted, TooLarge):
            outcomes["stuck"] += 1
        else:
            outcomes["proved"] += confirmations(rng, claim) > 0
    assert outcomes["proved"] >= 15
    assert outcomes["stuck"] >= 15


def printable_term(rng, variables, depth):
    """Any term that can be typed. Binders are named like the variables that they could capture."""
    if depth <= 0 or rng.random() < 0.1:
        if rng.random() < 0.6:
            return rng.choice(variables)
        decimal = Term("number", (), Fraction(rng.choice(("0.5", "1.25", "0.001", "12.04"))))
        return rng.choice((decimal, number(rng.choice((0, 1, 2, 10, -3, Fraction(2, 3))))))

    def part(*bound):
        return printable_term(rng, [*variables, *bound], depth - 1)

    def binder(integer):
        own = variable(f"own{depth}", integer)
        written = rng.choice((n, k) if integer else (x, y, variable("t")))
        return Term("bind", bind(own, part(own, own)).args, written)

    def condition(levels):
        if levels and rng.random() < 0.3:
            return make(rng.choice(("and", "or")), condition(levels - 1), condition(levels - 1))
        return make(rng.choice(COMPARISONS), part(), part())

    arithmetic = ("add", "mul", "neg", "div", "pow") * 2
    match op := rng.choice((*arithmetic, "sum", "product", "diff", "limit", "if", "call")):
        case "add" | "mul":
            return make(op, *(part() for _ in range(rng.randint(2, 3))))
        case "neg":
            return -part()
        case "div" | "pow":
            return make(op, part(), part())
        case "sum" | "product":
            return make(op, binder(True), part(), part())
        case "diff":
            return make(op, binder(False), rng.choice((x, y, part())))
        case "limit":
            return make(op, binder(rng.random() < 0.3))
        case "if":
            return make(op, condition(2), part(), part())
    if rng.random() < 0.2:
        return make("binomial", part(), part())
    return make(rng.choice((*ELEMENTARY, "factorial")), part())


def test_a_printed_term_reads_back_as_itself():
    rng, seen = random.Random(0), set()
    names = f"{NAMES}int n_1, n_2, n_3, k_1, k_2, k_3\n"  # a limit's variable has its name's sort
    for _ in range(600):
        term = printable_term(rng, VARIABLES, rng.randint(1, 3))
        [claim] = theory(f"{names}claim {text(term)} = 0").claims.values()
        assert claim.sides[0] == term, text(term)
        seen |= {part.op for part in subterms(term)}
    assert seen >= {"sum", "product", "diff", "limit", "if", "and", "or", "neg", "binomial"}
