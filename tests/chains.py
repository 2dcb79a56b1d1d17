"""Seeded random chains, and their quantities by mpmath alone."""

import random
import re
from fractions import Fraction

import mpmath

from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.solver.entry_points import load_problem
from derive.solver.entry_points import questions as asking

DIGITS = 60


def read(text, name="m.model", **given):
    return load_problem(ModelInput(model=Source(name, text), **given))


def solve(text, *questions, name="m.model", **given):
    """The findings by key, in this process."""
    model, request = read(text, name, **given)
    asked = asking(model, request)
    return {found.key: found for q in questions for found in asked.answer(q).findings}


def random_arrows(seed, rates, most=5):
    """Sparse enough to be reducible now and then. State 0 is the start, and the last has failed."""
    rng = random.Random(seed)
    size = rng.randint(2, most)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    chosen = {
        (0, rng.randrange(1, size)),
        *rng.sample(pairs, rng.randint(1, min(len(pairs), 2 * size))),
    }
    chosen |= {(rng.randrange(size - 1), size - 1)}
    return size, [(i, j, rng.choice(rates)) for i, j in sorted(chosen)]


def model_text(size, arrows):
    lines = [f"{i} -> {(i + 1) % size} : 0" for i in range(size)]  # names the states in order
    return "\n".join(
        [*lines, *(f"{i} -> {j} : {rate}" for i, j, rate in arrows), f"failed {size - 1}"]
    )


def real(value):
    value = Fraction(value)
    return mpmath.mpf(value.numerator) / value.denominator


def evaluate(formula, point):
    """A formula of the JSON, read by Python and not by derive."""

    def rootsum(term, polynomial, degree):
        values = [polynomial(mpmath.mpf(i)) for i in range(degree + 1)]
        powers = mpmath.matrix(
            [[i ** (degree - k) for k in range(degree + 1)] for i in range(degree + 1)]
        )
        roots = mpmath.polyroots(list(mpmath.lu_solve(powers, values)), 500, extraprec=500)
        return mpmath.fsum(map(term, roots))

    names = {
        name: getattr(mpmath, name)
        for name in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "mpf")
    }
    code = re.sub(r"(?<![\w.])\d+(\.\d+)?", lambda m: f"mpf('{m[0]}')", formula)
    code = re.sub(
        r"rootsum\((.*?\*exp\(r\*[^,]*\)), r, (?=r\^mpf\('(\d+)'\))",
        r"rootsum(degree=\2, term=LAMBDA r: \1, polynomial=LAMBDA r: ",
        code,
    )
    code = code.replace("lambda", "lambda_").replace("LAMBDA", "lambda").replace("^", "**")
    values = {name.replace("lambda", "lambda_"): real(value) for name, value in point.items()}
    return eval(code, {**names, **values, "rootsum": rootsum, "inf": mpmath.inf})


def expected(size, arrows, failed, point):
    """Every result by its key. The point has a value for t."""

    def generator(absorbing):
        matrix = mpmath.zeros(size)
        for i, j, rate in arrows:
            if not (absorbing and i in failed):
                matrix[i, j] += (value := evaluate(str(rate), point))
                matrix[i, i] -= value
        return matrix

    def late(matrix):
        """At t = 2^60, by squaring. What is below the working precision is zero."""
        power = mpmath.expm(matrix)
        for _ in range(60):
            power *= power
        return [mpmath.chop(power[0, j], 1e-200) for j in range(size)]

    whole, stopped, up = generator(False), generator(True), sorted(set(range(size)) - failed)
    now, before = (mpmath.expm(matrix * real(point["t"])) for matrix in (whole, stopped))
    steady = late(whole)
    found = {f"transient[{j}]": now[0, j] for j in range(size)}
    found |= {f"steady[{j}]": steady[j] for j in range(size)}
    for prefix, states in (("", up), ("un", failed)):
        found[f"{prefix}availability"] = mpmath.fsum(now[0, j] for j in states)
        found[f"steady_{prefix}availability"] = mpmath.fsum(steady[j] for j in states)
        found[f"{prefix}reliability"] = mpmath.fsum(before[0, j] for j in states)
    found["mttf"] = mpmath.inf
    if not any(late(stopped)[j] for j in up):
        met = [j for j in up if before[0, j]]
        block = mpmath.matrix([[-stopped[i, j] for j in met] for i in met])
        found["mttf"] = mpmath.lu_solve(block, mpmath.ones(len(met), 1))[0]
    found["failure_frequency"] = flow = mpmath.fsum(
        steady[i] * whole[i, j] for i in up for j in failed
    )
    if flow:
        found["mean_up_time"] = found["steady_availability"] / flow
        found["mean_down_time"] = found["steady_unavailability"] / flow
    return found


def close(got, wanted, digits):
    return got == wanted or abs(got - wanted) <= abs(wanted) * mpmath.mpf(10) ** -digits
