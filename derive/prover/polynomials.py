"""Working with normal forms: coefficients, linear relations, and terms fit to be read."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import prod
from typing import TypeVar

from flint import fmpq, fmpq_mpoly, fmpz

from derive.kernel.atoms import Atoms, Powers
from derive.kernel.normal_form import NormalForm, Oracle
from derive.kernel.numeric import fraction
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    ONE,
    Term,
    by_name,
    is_integer,
    join,
    literal,
    make,
    number,
    parts,
)
from derive.language.shapes import added
from derive.polynomial_terms import scaled

_K = TypeVar("_K", bound=Hashable)
_COUNTS = frozenset([*"abcdefghijklmnopqr", "rho"])  # names that stand before those of rates
_MAX_GATHERED = 8  # variables of a sum in which terms are gathered


def depending_on(form: Atoms, var: Term) -> list[int]:
    """The numbers of the atoms that mention a variable."""
    return [i for i, atom in enumerate(form.atoms) if var in atom.term.free]


def common_denominator(values: Sequence[Ratio]) -> Ratio:
    total = values[0].scalar(1)
    for value in values:
        total *= Ratio.of((value * total).bottom)
    return total


def add_multiple(target: dict[_K, Ratio], factor: Ratio, row: Mapping[_K, Ratio]) -> None:
    for key, entry in row.items():
        total = target.pop(key) + factor * entry if key in target else factor * entry
        if total:
            target[key] = total


def relations(vectors: Sequence[Mapping[Powers, Ratio]], one: Ratio) -> Iterator[dict[int, Ratio]]:
    """For each vector that depends on those before it, weights that make them add up to zero."""
    basis: list[tuple[Powers, dict[Powers, Ratio], dict[int, Ratio]]] = []
    for i, given in enumerate(vectors):
        vector, weights = dict(given), {i: one}
        for pivot, other, its_weights in basis:
            if pivot in vector:
                factor = -vector[pivot] / other[pivot]
                add_multiple(vector, factor, other)
                add_multiple(weights, factor, its_weights)
        if vector:
            basis.append((min(vector, key=lambda key: len(vector[key].top)), vector, weights))
        else:
            yield weights


def irreducible(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """A polynomial's content and factors. Where factoring could be slow, they may be reducible."""
    degree = polynomial.total_degree()
    if degree > 2_000 or len(polynomial) > 20_000:
        return fmpq(1), [(polynomial, 1)]
    quick = degree <= 40 and len(polynomial) <= 5_000
    content, factors = polynomial.factor() if quick else polynomial.factor_squarefree()
    return content, [(factor, int(m)) for factor, m in factors]


def readable(form: Atoms, value: Ratio) -> Term:
    """A term with this value: factored, in a natural order, with its exponentials gathered."""
    if not value:
        return number(0)
    size, powers = Fraction(1), [0] * len(form.atoms)
    sums: list[tuple[Term, int]] = []
    below = _powers(form, value.bottom.degrees())
    for polynomial, side in ((value.top, 1), (value.bottom, -1)):
        content, factors = irreducible(polynomial)
        size *= fraction(content) ** side
        for factor, m in factors:
            rows = [(_powers(form, p), fraction(c)) for p, c in factor.terms()]
            # An exponential below the line is taken into the bracket, where it decays.
            for i, atom in enumerate(form.atoms):
                least, most = (extreme(row[i] for row, _ in rows) for extreme in (min, max))
                falls = atom.logarithm and not _power_of(atom.logarithm) and below[i]
                shared = most if falls else least
                powers[i] += shared * m * side
                for row, _ in rows:
                    row[i] -= shared
            if _is_backwards(form, rows, size < 0 and m % 2 == 1):
                rows, size = [(row, -c) for row, c in rows], size * (-1) ** m
            if len(rows) == 1:
                size *= rows[0][1] ** (m * side)
            else:
                sums.append((_sum(form, rows), m * side))
    return _monomial(form, powers, size, sums)


def _is_backwards(form: Atoms, rows: list[tuple[list[int], Fraction]], minus: bool) -> bool:
    """Whether a sum reads better negated. `minus` says that this would cancel a minus in front."""
    if excess := 2 * sum(c < 0 for _, c in rows) - len(rows):
        return excess > 0
    (powers, c), *_, last = sorted(rows, key=lambda row: (-sum(row[0]), [-p for p in row[0]]))
    leader = form.atoms[powers.index(1)].term if sum(powers) == 1 and 1 in powers else ONE
    if last == ([0] * len(powers), -c) and leader.op == "variable" and leader.name[0] in "cpq":
        return c > 0  # a probability: 1 - p
    return minus


def multiplied_out(form: Atoms, polynomial: fmpq_mpoly) -> Term:
    return _sum(form, [(_powers(form, p), fraction(c)) for p, c in polynomial.terms()])


def _sum(form: Atoms, rows: list[tuple[list[int], Fraction]]) -> Term:
    """In falling powers. Like terms are gathered, as in mu^2 + 2*(n - 1)*lambda*mu."""
    plain = _dimensionless(form, [powers for powers, _ in rows])
    groups: dict[Powers, list[tuple[Powers, Fraction]]] = {}
    for powers, c in rows:
        key = tuple(0 if i in plain else p for i, p in enumerate(powers))
        groups.setdefault(key, []).append((tuple(powers), c))
    terms = []
    for key in sorted(groups, key=lambda key: (-sum(key), [-p for p in key])):
        if len(groups[key]) == 1:
            terms.append(_monomial(form, list(groups[key][0][0]), groups[key][0][1], []))
            continue
        factor = form.zero
        for row, c in groups[key]:
            each = (form.generator(i) ** row[i] for i in plain)
            factor += prod(each, start=form.constant(fmpq(c.numerator, c.denominator)))
        terms.append(scaled(readable(form, factor), _monomial(form, list(key), Fraction(1), [])))
    return added(terms)


def _dimensionless(form: Atoms, rows: list[list[int]]) -> list[int]:
    """The fewest variables without which all the terms have one degree in two or more rates."""
    used = [i for i in range(len(form.atoms)) if any(row[i] for row in rows)]
    if len(used) > _MAX_GATHERED or any(form.atoms[i].term.op != "variable" for i in used):
        return []
    for count in range(len(used) - 1):
        for plain in combinations(used, count) if count < 3 else ():
            if len({sum(row) - sum(row[i] for i in plain) for row in rows}) == 1:
                return list(plain)
    return []


def simplified(term: Term, oracle: Oracle = lambda _: False) -> Term:
    form = NormalForm(oracle)
    return readable(form, form.of([*by_name(term.free), term])[-1])


def _powers(form: Atoms, exponents: Sequence[int | fmpz]) -> list[int]:
    return [int(p) for p in reversed(exponents)][: len(form.atoms)]


def _power_of(logarithm: Term) -> tuple[Term, Term] | None:
    """(b, e), if this is e*log(b)."""
    factors = parts(logarithm, "mul")
    logs = [factor for factor in factors if factor.op == "log"]
    rest = join("mul", (factor for factor in factors if factor.op != "log"))
    return (logs[0].args[0], rest) if len(logs) == 1 else None


def _monomial(form: Atoms, powers: list[int], size: Fraction, sums: list[tuple[Term, int]]) -> Term:
    factors = list(sums)
    exponents: dict[Term, list[Term]] = {}
    for atom, p in zip(form.atoms, powers, strict=True):
        if not p:
            continue
        if atom.logarithm:
            base, each = _power_of(atom.logarithm) or (ONE, atom.logarithm)
            exponents.setdefault(base, []).append(each * number(p))
        elif atom.term.op == "1/factorial":
            factors.append((make("factorial", atom.term.args[0]), -p))
        else:
            factors.append((atom.term, p))
    factors.sort(key=lambda pair: _rank(pair[0], [bracket for bracket, _ in sums]))
    for base, summands in exponents.items():
        power = simplified(join("add", summands))
        factors.append((make("exp", power) if base == ONE else base**power, 1))
    top, bottom = (
        [number(c)] * (c != 1)
        + [f if p * s == 1 else f ** (p * s) for f, p in factors if p * s > 0]
        for c, s in ((abs(size.numerator), 1), (size.denominator, -1))
    )
    whole = join("mul", top) / join("mul", bottom) if bottom else join("mul", top)
    return -whole if size < 0 else whole


def _rank(factor: Term, brackets: list[Term]) -> tuple[int, Fraction]:
    """The order of 2*n*(n - 1)*(n - 2)*lambda*(lambda + mu)*t*exp(t)."""
    counts = all(is_integer(v) or v.name in _COUNTS for v in factor.free)
    if factor.op == "add":
        return 1 if counts and factor.free else 3, -(literal(factor.args[-1]) or Fraction(0))
    if factor.op != "variable" or counts:
        return 0 if factor.op == "variable" else 5, Fraction(0)
    rate = len(factor.name) > 1 or any(factor in each.free for each in brackets)
    return 2 if rate else 4, Fraction(0)
