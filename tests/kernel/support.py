"""Names and small tools that the kernel's tests share."""

import random
from contextlib import suppress
from fractions import Fraction
from functools import partial

import pytest
from independent import Unknown, holds, random_point

from derive.kernel import logic
from derive.kernel.arithmetic import arithmetic
from derive.kernel.definitions import define
from derive.kernel.errors import Refusal
from derive.kernel.terms import Function, bind, make, number, unbind, variable

x, y, t = map(variable, "xyt")
n, k, j = (variable(name, True) for name in "nkj")
VARIABLES = [x, y, n, k]
HALF, TWO = number(Fraction(1, 2)), number(2)

exp, log, sqrt, sin, cos, sinh, cosh = (
    partial(make, op) for op in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")
)
factorial, inverse_factorial, binomial = (
    partial(make, op) for op in ("factorial", "1/factorial", "binomial")
)
ne, lt, le, gt, ge = (partial(make, op) for op in ("!=", "<", "<=", ">", ">="))
both, either, implies, integer, defined, when = (
    partial(make, op) for op in ("and", "or", "implies", "integer", "defined", "if")
)


def limit(body, var=x):
    return make("limit", bind(var, body))


def charpoly(entry, first, last, at=x):
    """That of the matrix whose entry in row k and column j is given."""
    return make("charpoly", bind(k, bind(j, entry)), first, last, at)


def unknown(name, *parameters, integer=False):
    return Function(name, parameters, integer, len(parameters))


def refuses(message, kind=Refusal):
    return pytest.raises(kind, match=message)


def never(_):
    return None


def always(_):
    return True


def prove(formula, given=()):
    """The least prover that definitions need: it opens quantifiers and asks for arithmetic."""
    if formula.op == "forall":
        var, body = unbind(formula.args[0], frozenset().union(*(g.free for g in given)))
        inner = prove(body, given)
        return inner and logic.generalise(var, inner)
    if formula.op == "implies":
        inner = prove(formula.args[1], (*given, formula.args[0]))
        return inner and logic.suppose(formula.args[0], inner)
    with suppress(Refusal):
        return arithmetic(formula, given)
    return None


def function(parameters, body, total=False):
    return define(unknown("f", *parameters), body, prove, domains=[()] if total else [])


def factorial_function(domains=()):
    head = unknown("f", n)
    return define(head, when(le(n, 0), 1, n * head(n - 1)), prove, n, domains)


def states(theorem, statement, *hypotheses):
    """Whether the theorem is this one, with exactly these hypotheses."""
    return (theorem.statement, set(theorem.hypotheses)) == (statement, set(hypotheses))


def confirmations(theorem, rng=None, points=40, functions=None):
    """At how many random points the hypotheses hold. At each, the statement has to."""
    rng, count = rng or random.Random(0), 0
    formulas = (theorem.statement, *theorem.hypotheses)
    free = sorted(frozenset().union(*(f.free for f in formulas)), key=repr)
    for _ in range(points if free else 1):
        point = random_point(rng, free) | (functions or {})
        with suppress(Unknown):
            if all(holds(hypothesis, point) for hypothesis in theorem.hypotheses):
                assert holds(theorem.statement, point), (theorem, point)
                count += 1
    return count


def unmet(theorem, point):
    """The hypotheses that fail at a point."""
    return [hypothesis for hypothesis in theorem.hypotheses if not holds(hypothesis, point)]
