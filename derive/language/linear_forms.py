"""A term as a linear form: a sum of rational multiples of its other parts."""

from fractions import Fraction

from derive.kernel.terms import ONE, Term, remembered

Number = int | Fraction


Linear = dict[Term, Number]  # the constant term has the key ONE


def linear(term: Term) -> Linear:
    """A term as a sum of rational multiples of the parts that are not themselves linear."""
    return _linear(term).copy()


@remembered
def _linear(term: Term) -> Linear:
    total: Linear = {}
    _gather(term, 1, total)
    return {part: c for part, c in total.items() if c}


def _gather(term: Term, weight: Number, total: Linear) -> None:
    if term.op in ("add", "neg"):
        for arg in term.args:
            _gather(arg, weight if term.op == "add" else -weight, total)
        return
    if term.op == "number":
        term, weight = ONE, weight * term.label
    elif term.op == "div" and (divisor := constant(term.args[1])):
        _gather(term.args[0], Fraction(weight, divisor), total)
        return
    elif term.op == "mul":
        values = [constant(arg) for arg in term.args]
        if values.count(None) < 2:
            rest = ONE
            for arg, value in zip(term.args, values, strict=True):
                rest, weight = (arg, weight) if value is None else (rest, weight * value)
            _gather(rest, weight, total)
            return
    total[term] = total.get(term, 0) + weight


@remembered
def constant(term: Term) -> Number | None:
    if term.op == "number":
        value: Number = term.label
        return value
    form = _linear(term)
    return form.get(ONE, 0) if form.keys() <= {ONE} else None
