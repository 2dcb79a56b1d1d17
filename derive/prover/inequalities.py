"""A quick look at a question before it goes to Z3: is it worth asking, and with which facts?

Most side conditions are linear, such as k - 1 >= 0 given 1 <= k <= n, and most of those that the
search tries are false. The facts and the opposite of the goal are written as linear inequalities in
*atoms*, the parts that are not linear. Then Fourier-Motzkin elimination removes one atom at a time:
each lower bound on it is added to each upper bound, with weights that cancel the atom.

If a false inequality between numbers appears, the goal follows from the facts that went into it.
Z3 is asked with those alone, so its theorem serves wherever they are known. Otherwise the atoms get
values, last one first, and these show that the goal does not follow. Whatever is not settled in
this way is left to Z3.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm

from derive.kernel.domain import conditions
from derive.kernel.terms import ONE, Term, is_integer, make, opposite, remembered, subterms
from derive.language.linear_forms import Number, linear
from derive.prover.lemmas import OPAQUE

_MAX_ROWS = 100
_MAX_CASES = 30  # of disjunctions, in one question

# The sum of the multiples of atoms and the constant is at least 0, or above 0 if it is strict.
_Row = tuple[dict[Term, int], int, bool]
_Sources = int  # a set of facts, as one bit for each
_Rows = list[tuple[_Row, _Sources]]
Values = dict[Term, Number]


class _Unsettled(Exception):
    """The question is too large, or an interval holds no integer."""


def worth_asking(goal: Term, facts: Sequence[Term], met: list[Values]) -> Sequence[Term] | None:
    """The facts from which Z3 may prove the goal, or None if it cannot.

    `met` collects values at which these facts hold. They often settle the next question too.
    """
    if not has_opposite(goal):
        return facts
    needs = [need for need in conditions(goal) if need.kind == "c"]
    given = [*facts, *needs]
    if met and all(map(has_opposite, needs)):
        failing = (each for each in met if all(_holds(c, each) for c in (opposite(goal), *needs)))
        if any(_possible([goal, *given], each) for each in failing):
            return None
    usable = [(fact, 1 << i) for i, fact in enumerate(given) if has_opposite(fact)]
    try:
        found = _solve([(opposite(goal), 0), *usable], iter(range(_MAX_CASES)))
    except _Unsettled:
        return facts
    if isinstance(found, int):
        return [fact for i, fact in enumerate(facts) if found >> i & 1]
    if len(usable) < len(given) or not _possible([goal, *given], found):
        return facts
    met.append(found)
    return None


@remembered
def has_opposite(condition: Term) -> bool:
    return all(part.op != "integer" for part in subterms(condition))


def _solve(given: list[tuple[Term, _Sources]], turns: Iterator[int]) -> Values | _Sources:
    """Values at which the conditions hold, or else the sources of a contradiction.

    A disjunction is split into its cases only if the values for the other conditions break it.
    """
    if next(turns, None) is None:
        raise _Unsettled
    found = _eliminate([(row, sources) for each, sources in given for row in _split(each)[0]])
    if isinstance(found, int):
        return found
    for condition, sources in given:
        for cases in _split(condition)[1]:
            if not any(_holds(case, found) for case in cases):
                for case in cases:
                    if not isinstance(found := _solve([*given, (case, 0)], turns), int):
                        return found
                    sources |= found
                return sources
    return found


@remembered
def _split(condition: Term) -> tuple[list[_Row], list[tuple[Term, ...]]]:
    """The inequalities and the disjunctions that together say the same as a condition."""
    if condition.op == "and":
        parts = list(map(_split, condition.args))
        return [row for rows, _ in parts for row in rows], [c for _, cases in parts for c in cases]
    if condition.op == "or":
        return [], [condition.args]
    left, right = condition.args
    if condition.op == "!=":
        return [], [(make("<", left, right), make(">", left, right))]
    form = linear(make("add", left, -right))
    scale = lcm(*(c.denominator for c in form.values()))
    rows = []
    for sign in {"=": (1, -1), ">": (1,), "<": (-1,)}[condition.op[0]]:
        weights = {atom: int(c * scale * sign) for atom, c in form.items()}
        offset = weights.pop(ONE, 0)
        rows.append(_tightened(weights, offset, "=" not in condition.op))
    return rows, []


def _tightened(weights: dict[Term, int], offset: int, strict: bool) -> _Row:
    """For integers, 2k - 1 > 0 says that k - 1 >= 0."""
    divisor = gcd(*weights.values())
    if (strict or divisor > 1) and weights and all(map(is_integer, weights)):
        return {a: c // divisor for a, c in weights.items()}, (offset - strict) // divisor, False
    return weights, offset, strict


def _eliminate(rows: _Rows) -> Values | _Sources:
    bounded: list[tuple[Term, _Rows]] = []
    while rows:
        (weights, offset, strict), sources = rows[0]
        if not weights:
            if offset < strict:
                return sources
            del rows[0]
            continue
        atom = next(iter(weights))
        lower, upper, rest = _Rows(), _Rows(), _Rows()
        for entry in rows:
            c = entry[0][0].get(atom)
            (rest if c is None else lower if c > 0 else upper).append(entry)
        if len(lower) * len(upper) + len(rest) > _MAX_ROWS:
            raise _Unsettled
        bounded.append((atom, lower + upper))
        rows = [(_cancel(atom, a, b), i | j) for a, i in lower for b, j in upper] + rest
    values: Values = {}
    for atom, bounds in reversed(bounded):
        values[atom] = _within(atom, (row for row, _ in bounds), values)
    return values


def _cancel(atom: Term, lower: _Row, upper: _Row) -> _Row:
    p, q = -upper[0][atom], lower[0][atom]
    weights = {a: p * c for a, c in lower[0].items()}
    for a, c in upper[0].items():
        if total := weights.pop(a, 0) + q * c:
            weights[a] = total
    return _tightened(weights, p * lower[1] + q * upper[1], lower[2] or upper[2])


def _within(atom: Term, bounds: Iterable[_Row], values: Values) -> Number:
    """A value between an atom's bounds. Other atoms that have no value yet are free, and get 0."""
    lows: list[Number] = []
    highs: list[Number] = []
    for weights, offset, strict in bounds:
        rest = offset + sum(c * values.setdefault(a, 0) for a, c in weights.items() if a != atom)
        c = weights[atom]
        limit = -rest * c if abs(c) == 1 else Fraction(-rest, c)
        if is_integer(atom):
            whole = floor(limit) + 1 if c > 0 else ceil(limit) - 1
            limit = whole if strict else ceil(limit) if c > 0 else floor(limit)
        (lows if c > 0 else highs).append(limit)
    if not lows or not highs:
        return max(lows) + 1 if lows else min(highs) - 1
    low, high = max(lows), min(highs)
    if low > high:
        raise _Unsettled
    return (low + high) // 2 if is_integer(atom) else Fraction(low + high, 2)


def _holds(condition: Term, values: Values) -> bool:
    rows, disjunctions = _split(condition)
    for weights, offset, strict in rows:
        total = offset + sum(c * values.get(atom, 0) for atom, c in weights.items())
        if total < 0 or (strict and total == 0):
            return False
    return all(any(_holds(case, values) for case in cases) for cases in disjunctions)


def _possible(formulas: Sequence[Term], values: Values) -> bool:
    """Whether Z3 would accept these values of the atoms.

    Of a call, a sum or the like it only knows that equal arguments give equal values. Of other
    atoms, such as x*y and exp(x), it knows more.
    """
    results: dict[tuple[object, ...], Number] = {}
    for atom in dict.fromkeys(atom for formula in formulas for atom in _compound_atoms(formula)):
        if atom.op not in OPAQUE:
            return False
        args = (arg if arg.op == "bind" else _value(arg, values) for arg in atom.args)
        value = values.get(atom, 0)
        if results.setdefault((atom.op, atom.label, *args), value) != value:
            return False
    return True


def _value(term: Term, values: Values) -> Number:
    return sum(c if atom == ONE else c * values.get(atom, 0) for atom, c in linear(term).items())


@remembered
def _compound_atoms(term: Term) -> list[Term]:
    """The atoms in a term's arguments that are not variables, and in theirs in turn."""
    found = []
    for arg in term.args:
        if arg.kind == "c":
            found += _compound_atoms(arg)
        elif arg.kind == "n":
            atoms = [atom for atom in linear(arg) if atom.op not in ("variable", "number")]
            found += [each for atom in atoms for each in (atom, *_compound_atoms(atom))]
    return found
