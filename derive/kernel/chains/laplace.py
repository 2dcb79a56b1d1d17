"""Closed forms in t, term by term, and their Laplace transforms by the table in any textbook."""

from collections.abc import Iterator

from derive.kernel.atoms import collect
from derive.kernel.chains.chain import Chain, T
from derive.kernel.domain import strict_parts
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio, factorial_of
from derive.kernel.terms import Term, fresh, replace, variable

LAPLACE = "a rational Laplace transform has one inverse"
_WAVES = ("exp", "cos", "sin", "cosh", "sinh", "rootsum")


class Expansion:
    """A polynomial in t and exponentials of multiples of t, over a `bottom` that is free of t.

    Each of its terms may also have one circular or hyperbolic function, or one sum over roots.
    """

    def __init__(self, answer: Term, form: NormalForm, *extra: Term) -> None:
        waves = [part for part in strict_parts(answer) if part.op in _WAVES and T in part.free]
        taken = answer.free.union(*(atom.term.free for atom in form.atoms))
        names = [fresh(variable(f"?{i}"), taken) for i in range(len(waves))]
        plain = replace(answer, dict(zip(waves, names, strict=True)))
        terms = [*(arg for wave in waves for arg in wave.args), *names, plain, *extra, T]
        self.values = values = dict(zip(terms, form.of(terms), strict=True))
        self._form, self._varying, self._top = form, {T, *names}, values[plain].top
        self._moving = [form.occurring(values[var].top)[0] for var in (T, *names)]
        self._waves = [(wave, self.fixed(values[wave.args[0]] / values[T])) for wave in waves]
        require(all(w.args[0] == T for w in waves if w.op == "rootsum"), "no rule transforms this")
        self.bottom = self.fixed(Ratio.of(values[plain].bottom))

    def fixed(self, x: Ratio) -> Ratio:
        atoms = (self._form.atoms[i] for p in (x.top, x.bottom) for i in self._form.occurring(p))
        require(
            all(self._varying.isdisjoint(a.term.free) for a in atoms), "no rule transforms this"
        )
        return x

    def __iter__(self) -> Iterator[tuple[Ratio, int, Ratio, tuple[Term, Ratio] | None]]:
        """(c, k, b, w) for each c*t^k*exp(-b*t)*w, where w comes with its argument over t."""
        for (power, *counts), coefficient in collect(self._top, self._moving).items():
            decay, others = self._form.zero, []
            for (wave, slope), count in zip(self._waves, counts, strict=True):
                if count and wave.op == "exp":
                    decay -= slope * self._form.constant(count)
                elif count:
                    others += [(wave, slope)] * min(count, 2)
            require(len(others) < 2, "no rule transforms this")
            yield self.fixed(coefficient), power, decay, others[0] if others else None


def transform(answer: Term, chain: Chain, form: NormalForm, scale: Ratio) -> Ratio:
    """`scale` times the transform of an `Expansion`.

    The result's denominator is not zero as a polynomial in s, wherever the answer is defined.
    """
    require(chain.s not in answer.free, "the answer holds the variable of the transform")
    terms = Expansion(answer, form, chain.s)
    s = terms.values[chain.s]

    def image(wave: Term, b: Ratio, z: Ratio) -> Ratio:
        if wave.op == "rootsum":
            degree, top, bottom = len(wave.args) // 2, form.zero, form.one
            for i in reversed(range(1, degree + 1)):
                top = top * z + terms.fixed(terms.values[wave.args[i]])
                bottom = bottom * z + terms.fixed(terms.values[wave.args[degree + i]])
            return top / bottom
        square = form.reduced(b * b if wave.op in ("cos", "sin") else -b * b)
        return (z if wave.op in ("cos", "cosh") else b) / (z * z + square)

    found, scale = form.zero, form.adopted(scale)
    for coefficient, power, decay, wave in terms:
        if wave:
            part = image(*wave, s + decay)
            for _ in range(power):
                part = -part.derivative(s)
        else:
            part = form.constant(factorial_of(power)) / (s + decay) ** (power + 1)
        found += coefficient * (part * scale)
    return found / terms.bottom
