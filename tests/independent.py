"""A second opinion on what terms mean, sharing no code with the kernel's rules or evaluator.

    value(term, point)                  a Fraction, an mpmath number, or None where undefined
    holds(formula, point)               True or False
    close(a, b)                         whether two values agree
    random_term(rng, variables, depth)  a term, which need not be defined anywhere
    random_point(rng, variables)        small values, among them 0, 1 and negative ones

A point maps variables to rationals, and unknown functions to Python callables. This is an oracle
for tests and no proof: inexact numbers are equal if they are close, a derivative is a difference
quotient, a limit is a far value, and `forall` tries a sample. Where even that gives no answer,
`Unknown` is raised.
"""

import math
from fractions import Fraction

import mpmath

from derive.kernel.terms import bind, make, number, variable

_MP = mpmath.mp.clone()
_MP.dps = 150
_NOISE = _MP.mpf(10) ** -100  # what cancellation leaves of an exact zero
_TOLERANCE = _MP.mpf(10) ** -15
_STEP = Fraction(1, 10**25)
_LARGEST = 10**40
_INTEGERS = [Fraction(i) for i in range(-12, 13)]
_REALS = [Fraction(i) for i in ("-7/2", "-1", "-1/3", "0", "1/2", "1", "2", "10/3", "25/2", "30")]
_SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


class Unknown(Exception):
    """The numbers are too large, or too close, for this evaluator to tell."""


class _Undefined(Exception):
    pass


def value(term, point):
    try:
        return _value(term, point, ())
    except _Undefined:
        return None


def holds(formula, point):
    return _holds(formula, point, ())


def close(a, b):
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a == b
    a, b = _real(a), _real(b)
    return abs(a - b) <= _TOLERANCE * max(1, abs(a), abs(b))


def _real(x):
    return _MP.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else _MP.mpf(x)


def _alike(values):
    exact = all(isinstance(x, Fraction) for x in values)
    return values if exact else [_real(x) for x in values]


def _need(condition):
    if not condition:
        raise _Undefined


def _sign(x):
    if not isinstance(x, Fraction) and abs(x) < _NOISE:
        raise Unknown
    return (x > 0) - (x < 0)


def _whole(x):
    """The integer that this is, or None."""
    if isinstance(x, Fraction):
        return int(x) if x.denominator == 1 else None
    if abs(x - _MP.nint(x)) < _TOLERANCE:
        raise Unknown
    return None


def _count(x):
    _need(_whole(x) is not None)
    if abs(x) > 500:
        raise Unknown
    return int(x)


def _holds(formula, point, bound):
    op, args = formula.op, formula.args
    if op in ("and", "or"):
        return (all if op == "and" else any)(_holds(arg, point, bound) for arg in args)
    if op == "implies":
        return not _holds(args[0], point, bound) or _holds(args[1], point, bound)
    if op == "forall":
        sample = _INTEGERS if args[0].kind[0] == "i" else _REALS
        return all(_holds(args[0].args[0], point, (x, *bound)) for x in sample)
    try:
        return _guard(formula, point, bound)
    except _Undefined:
        return False


def _guard(condition, point, bound):
    """The truth of a condition, all of whose parts have to be defined."""
    op = condition.op
    if op in ("and", "or"):
        truths = [_guard(arg, point, bound) for arg in condition.args]
        return all(truths) if op == "and" else any(truths)
    sides = _alike([_value(arg, point, bound) for arg in condition.args])
    if op in ("defined", "integer"):
        return op == "defined" or _whole(sides[0]) is not None
    if close(*sides):
        if op in ("=", "<=", ">=") or isinstance(sides[0], Fraction):
            return 0 in _SIGNS[op]
        raise Unknown
    return _sign(sides[0] - sides[1]) in _SIGNS[op]


def _value(term, point, bound):
    op = term.op
    if op == "number":
        return Fraction(term.label)
    if op == "variable":
        return Fraction(point[term]) if isinstance(point[term], int) else point[term]
    if op == "bound":
        return bound[term.label]
    if op == "if":
        return _value(term.args[1 if _guard(term.args[0], point, bound) else 2], point, bound)
    _need(op != "undefined")
    args = [_value(arg, point, bound) for arg in term.args if arg.op != "bind"]
    if term.args and term.args[0].op == "bind":
        body = term.args[0].args[0]
        body = body.args[0] if op == "charpoly" else body
        result = _binding(op, lambda *xs: _value(body, point, (*xs[::-1], *bound)), args)
    elif op == "call":
        result = _call(term.label, args, point)
    elif op == "det":
        order, cells = term.label[0], dict(zip(term.label[1], args, strict=True))
        rows = [[cells.get((i, j), Fraction(0)) for j in range(order)] for i in range(order)]
        result = _determinant(rows)
    else:
        result = _operator(op, args)
    if abs(result) > _LARGEST:
        raise Unknown
    return result


def _operator(op, args):
    match op, *args:
        case "add", *_:
            return sum(_alike([Fraction(0), *args]))
        case "mul", *_:
            return math.prod(_alike([Fraction(1), *args]))
        case "neg", x:
            return -x
        case "div", _, y:
            _need(_sign(y))
            x, y = _alike(args)
            return x / y
        case "pow", x, y:
            return _power(x, y)
        case "sqrt", x:
            return _power(x, Fraction(1, 2))
        case "log", x:
            _need(_sign(x) > 0)
            return Fraction(0) if x == 1 and isinstance(x, Fraction) else _MP.log(_real(x))
        case "factorial", x:
            _need(_count(x) >= 0)
            return Fraction(math.factorial(_count(x)))
        case "1/factorial", x:
            return Fraction(1, math.factorial(_count(x))) if _count(x) >= 0 else Fraction(0)
        case "binomial", x, y:
            factors = [(x - i) / (i + 1) for i in range(_count(y))]
            return _operator("mul", factors) if y >= 0 else Fraction(0)
    [x] = args
    if isinstance(x, Fraction) and x == 0:
        return Fraction(op in ("exp", "cos", "cosh"))
    return getattr(_MP, op)(_real(x))


def _power(base, exponent):
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        _need(exponent >= 0 or _sign(base))
        if isinstance(base, Fraction) and abs(exponent) > 500:
            return _real(base) ** int(exponent)
        return base ** int(exponent)
    if _sign(base) == 0:
        _need(_sign(exponent) > 0)
        return Fraction(0)
    _need(base > 0 or _whole(exponent) is not None)
    return _real(base) ** _real(exponent)


def _call(function, args, point):
    pairs = list(zip(function.parameters, args, strict=True))
    _need(all(_whole(x) is not None for name, x in pairs if name.label[1]))
    if hasattr(function, "body"):
        return _value(function.body, {**point, **dict(pairs)}, ())
    result = point[function](*args)
    return Fraction(result) if isinstance(result, int) else result


def _binding(op, function, args):
    if op == "diff":
        return _derivative(function, args[0])
    if op == "limit":
        far = [function(Fraction(x)) for x in (10**30, 10**30 + 1, 7 * 10**32)]
        if not all(close(_real(x), far[-1]) for x in far):
            raise Unknown
        return _real(far[-1])
    indices = [Fraction(i) for i in range(_count(args[0]), _count(args[1]) + 1)]
    if op != "charpoly":
        return _operator("add" if op == "sum" else "mul", [function(i) for i in indices])
    rows = [
        [_operator("add", [args[2] * (i == j), -function(i, j)]) for j in indices] for i in indices
    ]
    return _determinant(rows)


def _derivative(function, x):
    step = _STEP if isinstance(x, Fraction) else _real(_STEP)
    middle = _real(function(x))
    before, after = _real(function(x - step)), _real(function(x + step))
    left, right = (middle - before) / _real(step), (after - middle) / _real(step)
    if not close(left, right):
        _need(abs(left - right) < 1e-3 * max(1, abs(left)))
        raise Unknown
    if abs(left) > 10**6:  # steep or vertical
        raise Unknown
    slope = (left + right) / 2
    return _MP.mpf(0) if abs(slope) < 1e-30 else slope


def _determinant(rows):
    terms = [] if rows else [Fraction(1)]
    for j, cell in enumerate(rows[0] if rows else ()):
        minor = _determinant([row[:j] + row[j + 1 :] for row in rows[1:]]) if cell else cell
        terms.append(_operator("mul", [Fraction((-1) ** j), cell, minor]))
    return _operator("add", terms)


def random_point(rng, variables):
    def pick(var):
        bottom = 1 if var.label[1] else rng.choice((1, 1, 2, 3))
        return Fraction(rng.choice((-3, -2, -1, 0, 0, 1, 1, 2, 3, 4)), bottom)

    return {var: pick(var) for var in variables}


_OPERATORS = (
    *("add", "mul") * 4,
    *("neg", "div", "power", "pow") * 2,
    *("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh"),
    *("factorial", "1/factorial", "binomial", "if", "sum", "product"),
)


def random_term(rng, variables, depth):
    if depth <= 0 or rng.random() < 0.1:
        if variables and rng.random() < 0.7:
            return rng.choice(variables)
        return number(rng.choice((0, 1, 1, 2, 2, 3, -1, -2, Fraction(1, 2), Fraction(-3, 2))))

    def part(among=variables):
        return random_term(rng, among, depth - 1)

    def count():
        if rng.random() < 0.1:
            return rng.choice([*variables, number(Fraction(1, 2))])
        start = rng.choice([number(1), *(var for var in variables if var.label[1])])
        return rng.choice((start, start, start + 1, start - 2, -start, start * 2))

    match op := rng.choice(_OPERATORS):
        case "add" | "mul" | "div":
            return make(op, part(), part())
        case "power":
            return part() ** number(rng.choice((0, 2, 2, 3, -1, -2, Fraction(1, 3))))
        case "pow":
            return part() ** (count() if rng.random() < 0.6 else part())
        case "factorial" | "1/factorial":
            return make(op, count())
        case "binomial":
            return make(op, count() if rng.random() < 0.6 else part(), count())
        case "if":
            return make(op, make(rng.choice(list(_SIGNS)), part(), count()), part(), part())
        case "sum" | "product":
            index = variable(f"i{depth}", True)
            return make(op, bind(index, part([*variables, index])), count(), count())
    return make(op, part())
