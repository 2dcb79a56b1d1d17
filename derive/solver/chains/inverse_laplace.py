"""Writing rational Laplace transforms and their inverses as readable formulas.

Each partial fraction is inverted by its denominator. A linear one gives an exponential: c/(s + a)
becomes c*exp(-a*t). For a quadratic one, we complete the square: (s + h)^2 + w^2 gives exp(-h*t)
times cos(w*t) and sin(w*t), and (s + h)^2 - w^2 gives cosh and sinh instead. A higher degree gives
`rootsum`, the sum of the residues at its roots (Heaviside's expansion theorem).
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from flint import arb, ctx, fmpq, fmpq_mpoly

from derive.kernel.atoms import Atoms
from derive.kernel.chains.chain import Chain, T
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import exact_point
from derive.kernel.numeric import Evaluator, fraction
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    ONE,
    ZERO,
    Point,
    Term,
    join,
    literal,
    make,
    number,
    parts,
    power,
    times,
)
from derive.language.shapes import added, numeral
from derive.polynomial_terms import polynomial, scaled
from derive.prover.polynomials import irreducible, multiplied_out, readable
from derive.solver.chains.partial_fractions import Mode, PartialFractions
from derive.solver.timers.nested_forms import MAX_TERMS, Nesting


def written(form: Atoms, value: Ratio) -> Term:
    constant = value.constant()
    return readable(form, value) if constant is None else numeral(fraction(constant))


def shortest(form: Atoms, value: Ratio) -> Term:
    """Write the value compactly: with nested brackets, or as 1 - x if x is much shorter."""
    term, rest = written(form, value), value.scalar(1) - value
    timed = any(atom.term.op == "call" for atom in form.atoms)
    if timed and value.constant() is None and len(value.top) + len(value.bottom) <= MAX_TERMS:
        return Nesting(form).quotient(value)
    if len(value.top) > 3 * len(rest.top) > 0:
        return min(term, ONE - written(form, rest), key=lambda each: each.size)
    return term


class TransformWriter:
    """Writes the transforms of one chain. Unknown signs are taken from the point `witness`."""

    def __init__(self, chain: Chain, witness: Point) -> None:
        self.form, self.fractions = chain.form, PartialFractions(chain)
        self._witness = exact_point(witness)
        self._plain = {v: 1 + fmpq(i * i, 100_003) for i, v in enumerate(chain.symbols)}
        self._decays: dict[str, Term] = {}

    def _value(self, value: Ratio, point: Mapping[Term, fmpq]) -> fmpq | arb:
        with ctx.workprec(256):
            return Evaluator().value(self.form.term(value), point)

    def size_of(self, value: Ratio) -> float:
        """A rough value for sorting rates. Symbols count as 1, and later ones as a little more."""
        with suppress(Refusal):
            return float(self._value(value, self._plain))
        return 0.0

    def in_powers(self, value: Ratio, var: Term) -> Term:
        """A polynomial in s, with `var` for s."""
        return polynomial([written(self.form, c) for c in self.fractions.coefficients(value)], var)

    def factored(self, factors: Sequence[tuple[Ratio, int]], var: Term) -> Term:
        ordered = sorted(factors, key=lambda pair: self.order(pair[0]))
        return times(*(power(self.in_powers(factor, var), m) for factor, m in ordered))

    def order(self, factor: Ratio) -> tuple[int, float]:
        """A sort key for factors: by degree, and then with the slowest decay first."""
        coefficients = self.fractions.coefficients(factor)
        return len(coefficients), self.size_of(coefficients[-2])

    def transform(self, value: Ratio, var: Term) -> Term:
        if not value:
            return ZERO
        factors = self.fractions.factors(value.bottom)
        for factor, m in factors:
            value *= factor**m
        return self._fraction(value, self.factored(factors, var), var)

    def _content(self, value: Ratio) -> Ratio:
        """The common symbolic factor of the coefficients of a polynomial in s."""
        coefficients = self.fractions.coefficients(value)
        if len(coefficients) == 1:
            return value
        tops = self.fractions.coefficients(Ratio.of(value.top))
        common = Ratio.of(reduce(fmpq_mpoly.gcd, (c.top for c in tops)), value.bottom)
        scale = (coefficients[-1] / common).top.leading_coefficient()
        if common.constant() is None:
            positive = self._value(coefficients[-1] / common, self._witness) > 0
            return common * common.scalar(abs(scale) if positive else -abs(scale))
        return common * common.scalar(-1 if scale < 0 else 1)

    def _fraction(self, top: Ratio, below: Term, var: Term) -> Term:
        """A polynomial in s over a term, with a single division sign."""
        content = self._content(top)
        return _over(scaled(written(self.form, content), self.in_powers(top / content, var)), below)

    def partial_fractions(self, value: Ratio, var: Term) -> Term:
        terms = []
        for factor, m, top in sorted(self.fractions.parts(value), key=lambda p: self.order(p[0])):
            for k in reversed(range(1, m + 1)):
                if rest := self.fractions.remainder(top, factor):
                    terms.append(self._fraction(rest, self.factored([(factor, k)], var), var))
                top = (top - rest) / factor
        return added(terms)

    def decay(self, rate: Ratio) -> Term:
        if (key := str(rate)) not in self._decays:
            exponent = scaled(written(self.form, -rate), T) if rate else None
            self._decays[key] = make("exp", exponent) if exponent else ONE
        return self._decays[key]

    def inverse(self, modes: Sequence[Mode]) -> Term:
        ordered = sorted(modes, key=lambda mode: (self.order(mode.factor), mode.order))
        if len(ordered) == 2 and not (common := ordered[0].top) + ordered[1].top:  # c*(x - y)
            rest = (self._inverse(replace(mode, top=mode.top / common)) for mode in ordered)
            if self.fractions.degree(common.top) == 0:
                return times(written(self.form, common), added(list(rest)))
        numbers = (mode.top.constant() for mode in ordered)
        decimals = all(x is None or numeral(abs(fraction(x))).op == "number" for x in numbers)
        return added([self._inverse(mode, decimals) for mode in ordered])

    def _inverse(self, mode: Mode, decimals: bool = True) -> Term:
        """Invert one mode. Without `decimals`, 2/5 stays a fraction, to match a 1/3 beside it."""
        form, growth = self.form, power(T, mode.order)
        *p, _ = self.fractions.coefficients(mode.factor)
        a = [*self.fractions.coefficients(mode.top), *[form.zero] * len(p)][: len(p)]
        if len(p) == 1 and not decimals and (constant := a[0].constant()) is not None:
            return times(number(fraction(constant)), growth, self.decay(p[0]))
        if len(p) == 1:
            return times(written(form, a[0]), growth, self.decay(p[0]))
        if len(p) > 2:
            common = self._content(mode.top)
            coefficients = (written(form, c) for c in (*(c / common for c in a), *p))
            return times(written(form, common), growth, make("rootsum", T, *coefficients))
        half, (outside, radicand), real = self.quadratic(mode.factor)
        angle = scaled(self.surd(outside, radicand), T)
        even, odd = (make(op, angle) for op in (("cosh", "sinh") if real else ("cos", "sin")))
        weight = (a[0] - a[1] * half) / outside
        if not a[1]:
            return times(self.surd(weight, radicand, below=True), growth, self.decay(half), odd)
        common = _shared(a[1], weight)
        terms = [times(written(form, a[1] / common), even)]
        if weight:
            terms.append(times(self.surd(weight / common, radicand, below=True), odd))
        return times(written(form, common), growth, self.decay(half), join("add", terms))

    def surd(self, value: Ratio, radicand: Term, below: bool = False) -> Term:
        """A value times a square root, or over it. The root of a number goes in front."""
        root, whole = make("sqrt", radicand), literal(radicand)
        if whole is None or (below and (value.constant() or fmpq(1)).p % int(whole)):
            term = written(self.form, value)
            return _over(term, root) if below else scaled(term, root)
        term = written(self.form, value / value.scalar(int(whole) if below else 1))
        return _with_root(term, root) if whole != 1 else term

    def quadratic(self, factor: Ratio) -> tuple[Ratio, tuple[Ratio, Term], bool]:
        """(h, (c, d), real): the roots are -h ± c*sqrt(d), or else that root times i."""
        form, (last, middle, _) = self.form, self.fractions.coefficients(factor)
        half = middle / form.constant(2)
        square = half * half - last
        real = bool(self._value(square, self._witness) > 0)
        content, factors = irreducible(square.top * square.bottom * (1 if real else -1))
        whole, outside, inside = content.p * content.q, form.one / Ratio.of(square.bottom), form.one
        for prime, m in whole.factor_smooth(16) if whole.bit_length() < 2000 else ():
            whole //= prime ** (m - m % 2)
            outside *= form.constant(prime ** (m // 2))
        for each, m in factors:
            outside *= Ratio.of(each) ** (m // 2)
            inside *= Ratio.of(each) ** (m % 2)
        outside *= form.constant(fmpq(1, content.q))
        return half, (outside, multiplied_out(form, inside.top * whole)), real


def _shared(first: Ratio, second: Ratio) -> Ratio:
    """The first value, without those factors of its numerator that the second does not have."""
    own = first.top / first.top.gcd(second.top)
    return first / Ratio.of(own / own.leading_coefficient()) * first.scalar(_sign(own))


def _sign(polynomial: fmpq_mpoly) -> int:
    """-1 if most coefficients differ in sign from the leading one, and otherwise 1."""
    leading = polynomial.leading_coefficient()
    return -1 if 2 * sum(c * leading < 0 for c in polynomial.coeffs()) > len(polynomial) else 1


def _over(term: Term, divisor: Term) -> Term:
    if term.op == "neg":
        return -_over(term.args[0], divisor)
    return term.args[0] / times(term.args[1], divisor) if term.op == "div" else term / divisor


def _with_root(term: Term, root: Term) -> Term:
    if term.op in ("neg", "div"):
        return make(term.op, _with_root(term.args[0], root), *term.args[1:])
    return times(*sorted([root, *parts(term, "mul")], key=lambda factor: factor.op != "number"))
