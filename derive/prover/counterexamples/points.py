"""Points that meet some conditions: the small ones first, then any that Z3 can find."""

import random
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, count, islice

from derive.kernel.arithmetic import Problem
from derive.kernel.errors import Refusal
from derive.kernel.terms import Point, Term, eq, is_integer, number, subterms

_INTEGERS = [Fraction(i) for i in (1, 0, 2, 3, -1, 4, 5, -2, 6)]
_REALS = [Fraction(x) for x in ("1", "2", "1/2", "0", "-1", "3", "1/3", "-2", "-1/2")]
_MODEL_ENTRY = re.compile(r"\((v\d+)\s+(\(-\s+)?(?:\(/\s+(\(-\s+)?)?([\d.]+)\)?(?:\s+([\d.]+))?")


def small(variables: Sequence[Term], most: int) -> Iterator[Point]:
    """Points in order of simplicity: every variable is 1, then one of them is not, and so on."""

    def every() -> Iterator[Point]:
        for total in range(len(variables) * (len(_REALS) - 1) + 1):
            for moved in combinations_with_replacement(range(len(variables)), total):
                ranks = [moved.count(i) for i in range(len(variables))]
                if max(ranks, default=0) < len(_REALS):
                    pairs = zip(variables, ranks, strict=True)
                    yield {v: (_INTEGERS if is_integer(v) else _REALS)[rank] for v, rank in pairs}

    return islice(every(), most)


def shrunk(start: Point, keeps: Callable[[Point], bool]) -> Point:
    """Make each value simpler, one at a time, for as long as the point keeps its property."""
    point = dict(start)
    for var in [*point, *point]:
        pool, value = _INTEGERS if is_integer(var) else _REALS, point[var]
        simpler = pool[: pool.index(value)] if value in pool else pool
        point[var] = next((x for x in simpler if keeps({**point, var: x})), value)
        if is_integer(var) and point[var] not in pool:
            good, bad = int(point[var]), 0
            while 1 < abs(good - bad) < 10**9:
                middle = (good + bad) // 2
                good, bad = (
                    (middle, bad) if keeps({**point, var: Fraction(middle)}) else (good, middle)
                )
            point[var] = Fraction(good)
    return point


def generic(variables: Sequence[Term], most: int) -> Iterator[Point]:
    """Points without coincidences, the same on every run. The first are positive."""
    rng = random.Random(0)

    def value(var: Term, turn: int) -> Fraction:
        sign = -1 if turn > 8 and rng.random() < 0.3 else 1
        if is_integer(var):
            return Fraction(sign * rng.randint(2 if turn < 4 else 0, 6 + turn // 8))
        return Fraction(sign * rng.randint(1, 12), rng.choice((2, 3, 5, 7, 13)))

    return ({var: value(var, turn) for var in variables} for turn in islice(count(), most))


def far(start: Point, formula: Term) -> Iterator[Point]:
    """One variable at a time moves away: to the formula's own numbers, then a long way."""
    numbers = sorted({Fraction(p.label) for p in subterms(formula) if p.op == "number"})[-12:]
    near = [sign * (x + step) for x in numbers for step in (0, 1, -1) for sign in (1, -1)]
    scales = [sign * Fraction(10) ** e for e in (1, -1, 2, -2, 3, -3, 6, -6) for sign in (1, -1)]
    for x in dict.fromkeys([*near, *scales]):
        for var in start:
            if not is_integer(var) or x.denominator == 1:
                yield {**start, var: x}


def counting(start: Point, var: Term, most: int) -> Iterator[Point]:
    return ({**start, var: Fraction(i)} for i in range(len(_INTEGERS) - 2, most))


def solved(conditions: Sequence[Term], wish: Point, failing: Term | None = None) -> Point | None:
    """A rational point from Z3, which keeps as much of the wished one as it can."""
    try:
        found, fixed = _model(conditions, failing), list(conditions)
        for var, x in wish.items() if found is not None else ():
            if (closer := _model([*fixed, eq(var, number(x))], failing)) is not None:
                found = closer
                fixed.append(eq(var, number(x)))
    except Refusal:
        return None
    return None if found is None else {var: found.get(var, x) for var, x in wish.items()}


def _model(conditions: Sequence[Term], failing: Term | None) -> Mapping[Term, Fraction] | None:
    problem = Problem(conditions, failing)
    answer = problem.ask(values=True)
    if not answer.startswith("sat"):
        return None
    values = {
        name: Fraction(top) / Fraction(bottom or 1) * (-1 if minus or inner else 1)
        for name, minus, inner, top, bottom in _MODEL_ENTRY.findall(answer)
        if len(top) + len(bottom) < 2000
    }
    return {term: values[name] for term, name in problem.constants.items() if name in values}
