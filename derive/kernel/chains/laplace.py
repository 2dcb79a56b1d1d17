"""The Laplace transform of a closed form, by the table in any textbook."""

from derive.kernel.atoms import collect
from derive.kernel.chains.chain import Chain, T
from derive.kernel.domain import strict_parts
from derive.kernel.errors import require
from derive.kernel.normal import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term, fresh, replace, variable

LAPLACE = "a rational Laplace transform has one inverse"
_WAVES = ("exp", "cos", "sin", "cosh", "sinh", "rootsum")


def transform(answer: Term, chain: Chain, form: NormalForm, scale: Ratio) -> Ratio:
    """`scale` times the transform of a polynomial in t and exponentials of multiples of t.

    Each of its terms may also have one circular or hyperbolic function, or one sum over roots.
    The result's denominator is not zero as a polynomial in s, wherever the answer is defined.
    """
    require(chain.s not in answer.free, "the answer holds the variable of the transform")
    waves = [part for part in strict_parts(answer) if part.op in _WAVES and T in part.free]
    taken = answer.free.union(*(atom.term.free for atom in form.atoms))
    names = [fresh(variable(f"?{i}"), taken) for i in range(len(waves))]
    plain = replace(answer, dict(zip(waves, names, strict=True)))
    inner = [arg for wave in waves for arg in wave.args]
    *given, value, s, t = form.of([*inner, *names, plain, chain.s, T])
    values = dict(zip([*inner, *names], given, strict=True))
    moving = [form.occurring(x.top)[0] for x in (t, *(values[name] for name in names))]
    varying = {T, *names}

    def fixed(x: Ratio) -> Ratio:
        atoms = (form.atoms[i] for p in (x.top, x.bottom) for i in form.occurring(p))
        require(all(varying.isdisjoint(a.term.free) for a in atoms), "no rule transforms this")
        return x

    slopes = [fixed(values[wave.args[0]] / t) for wave in waves]
    for wave in (wave for wave in waves if wave.op == "rootsum"):
        require(wave.args[0] == T, "no rule transforms this")

    def image(wave: Term, b: Ratio, z: Ratio) -> Ratio:
        if wave.op == "rootsum":
            degree, top, bottom = len(wave.args) // 2, form.zero, form.one
            for i in reversed(range(1, degree + 1)):
                top = top * z + fixed(values[wave.args[i]])
                bottom = bottom * z + fixed(values[wave.args[degree + i]])
            return top / bottom
        square = form.reduced(b * b if wave.op in ("cos", "sin") else -b * b)
        return (z if wave.op in ("cos", "cosh") else b) / (z * z + square)

    found, scale = form.zero, form.adopted(scale)
    for (power, *counts), coefficient in collect(value.top, moving).items():
        z, others = s, []
        for wave, slope, count in zip(waves, slopes, counts, strict=True):
            if count and wave.op == "exp":
                z -= slope * form.constant(count)
            elif count:
                others += [(wave, slope)] * min(count, 2)
        require(len(others) < 2, "no rule transforms this")
        part = image(*others[0], z) if others else form.one / z
        for _ in range(power):
            part = -part.derivative(s)
        found += fixed(coefficient) * (part * scale)
    return found / fixed(Ratio.of(value.bottom))
