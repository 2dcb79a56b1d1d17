"""Working with normal forms: coefficients, linear relations, and terms fit to be read."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import fmpq, fmpq_mpoly, fmpz

from derive.kernel.atoms import Atoms
from derive.kernel.normal import NormalForm, Oracle
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, Term, is_integer, join, make, number, parts

Powers = tuple[int, ...]
_K = TypeVar("_K", bound=Hashable)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def depending_on(form: Atoms, var: Term) -> list[int]:
    """The numbers of the atoms that mention a variable."""
    return [i for i, atom in enumerate(form.atoms) if var in atom.term.free]


def collect(polynomial: fmpq_mpoly, atoms: Sequence[int]) -> dict[Powers, Ratio]:
    """The coefficient of each product of powers of these atoms."""
    ring = polynomial.context()
    places = [ring.nvars() - 1 - i for i in atoms]
    groups: dict[Powers, dict[Powers, fmpq]] = {}
    for powers, c in polynomial.terms():
        rest = tuple(0 if place in places else int(p) for place, p in enumerate(powers))
        groups.setdefault(tuple(int(powers[place]) for place in places), {})[rest] = c
    return {key: Ratio.of(ring.from_dict(group)) for key, group in groups.items()}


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
    """A polynomial's content and factors, or the polynomial whole if factoring could be slow."""
    if polynomial.total_degree() > 40 or len(polynomial) > 500:
        return fmpq(1), [(polynomial, 1)]
    content, factors = polynomial.factor()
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
            rows.sort(key=lambda row: (-sum(row[0]), [-p for p in row[0]]))
            mixed = any(c < 0 for _, c in rows)
            if all(c < 0 for _, c in rows) or (mixed and size < 0 and m % 2):
                rows, size = [(row, -c) for row, c in rows], size * (-1) ** m
            rows.insert(0, rows.pop(next(i for i, (_, c) in enumerate(rows) if c > 0)))
            if len(rows) == 1:
                size *= rows[0][1] ** (m * side)
            else:
                sums.append((join("add", (_monomial(form, *row, []) for row in rows)), m * side))
    return _monomial(form, powers, size, sums)


def simplified(term: Term, oracle: Oracle = lambda _: False) -> Term:
    form = NormalForm(oracle)
    return readable(form, *form.of([term]))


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


def _rank(factor: Term, brackets: list[Term]) -> int:
    """The order of 2*n*lambda*(lambda + mu)*t*exp(t)."""
    if factor.op != "variable":
        return 2 if factor.op == "add" else 4
    if is_integer(factor):
        return 0
    return 1 if len(factor.name) > 1 or any(factor in each.free for each in brackets) else 3
