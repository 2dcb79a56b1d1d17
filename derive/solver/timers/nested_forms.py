"""Writing fractions that contain timers' transforms with brackets, as in 1 + rho*(1 - g).

This is a greedy multivariate Horner scheme. A polynomial is factored, and each factor is collected
in powers of the variable that gives the shortest result. For a probability p, a + b*p may also be
written with 1 - p. The coefficients are then treated in the same way.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import factorial

from flint import fmpq, fmpq_mpoly

from derive.kernel.atoms import Atoms, collect
from derive.kernel.errors import Refusal
from derive.kernel.numeric import Evaluator, fraction
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, Term, number, power, times
from derive.language.shapes import added, numeral
from derive.prover.polynomials import irreducible, multiplied_out

MAX_TERMS = 400  # a fraction with more terms is not rewritten
_USUAL = fmpq(3, 10)


class Nesting:
    def __init__(self, form: Atoms) -> None:
        self._form = form
        terms = [atom.term for atom in form.atoms]
        self._probabilities = {i for i, term in enumerate(terms) if _is_probability(term)}
        usual = [*map(_typical_value, terms), *[fmpq(0)] * (form.ring.nvars() - len(terms))]
        self._point = usual[::-1]

    def quotient(self, value: Ratio) -> Term:
        (a, above), (b, below) = self._factors(value.top), self._factors(value.bottom)
        size = a / b
        top, bottom = times(number(size.numerator), *above), times(number(size.denominator), *below)
        if bottom == ONE:
            return top
        return -(top.args[0] / bottom) if top.op == "neg" else top / bottom

    def _factors(self, polynomial: fmpq_mpoly) -> tuple[Fraction, list[Term]]:
        """A number, and factors whose signs are chosen to be positive at typical values."""
        content, factors = irreducible(polynomial)
        size, found = fraction(content), []
        for factor, m in factors:
            if factor(*self._point) < 0:
                factor, size = -factor, size * (-1) ** m
            found.append(power(self._sum(factor), m))
        return size, sorted(found, key=lambda f: (f.op != "variable", f.op == "call", f.size))

    def _product(self, polynomial: fmpq_mpoly, *others: Term) -> Term:
        size, factors = self._factors(polynomial)
        return times(numeral(size), *factors, *others)

    def _splits(self, polynomial: fmpq_mpoly) -> Iterator[list[tuple[fmpq_mpoly, Term]]]:
        """Ways to write it as coefficients times powers of one atom, or of 1 minus it."""
        for i in reversed(self._form.occurring(polynomial)):
            atom, groups = self._form.atoms[i].term, collect(polynomial, [i])
            if i in self._probabilities and groups.keys() == {(0,), (1,)}:
                rest, slope = groups[0,].top, groups[1,].top
                yield [(rest + slope, ONE), (-slope, ONE - atom)]
                yield [(rest + slope, atom), (rest, ONE - atom)]
            yield [(c.top, power(atom, k)) for (k,), c in sorted(groups.items())]

    def _sum(self, polynomial: fmpq_mpoly) -> Term:
        if len(polynomial) <= 2:
            term = multiplied_out(self._form, polynomial)
            return added(sorted(term.args, key=lambda x: x != ONE)) if term.op == "add" else term
        best = min(self._splits(polynomial), key=lambda split: sum(_cost(*each) for each in split))
        return added([self._product(c, factor) for c, factor in best if not c.is_zero()])


def _cost(coefficient: fmpq_mpoly, factor: Term) -> int:
    """About how many symbols their product takes."""
    factors = irreducible(coefficient)[1] if not coefficient.is_zero() else []
    sizes = (max(sum(map(bool, powers)), 1) for f, _ in factors for powers in f.monoms())
    return sum(sizes) + (factor != ONE) + (factor.op == "add" and bool(factors))


def _is_probability(term: Term) -> bool:
    if term.op == "call":
        return bool(term.label.shown) and not term.label.name.endswith("'")
    return term.op == "variable" and term.name[0] in "cpq"


def _typical_value(term: Term) -> fmpq:
    """A rough value of the term, if each symbol is 0.3 and each timer is exponential."""
    if term.op == "call":
        given = term.label.timer.parameters
        mean, order = _typical_value(given[0]) if given else _USUAL, term.label.name.count("'")
        if not term.label.shown:
            return mean
        slope: fmpq = (
            (-mean) ** order
            * factorial(order)
            / (1 + mean * _typical_value(term.args[0])) ** (order + 1)
        )
        return slope
    with suppress(Refusal, OverflowError, ValueError):
        value = Evaluator().value(term, dict.fromkeys(term.free, _USUAL))
        return value if isinstance(value, fmpq) else fmpq(*float(value).as_integer_ratio())
    return _USUAL
