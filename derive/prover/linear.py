"""Linear forms: a quick way to compare and solve indices such as `n - (k - 1)`."""

from fractions import Fraction

from derive.kernel.terms import ONE, Term, is_integer, join, number

Number = int | Fraction
Linear = dict[Term, Number]  # the constant stands under the key ONE


def linear(term: Term) -> Linear:
    """A term as a sum of rational multiples of the parts that are not themselves linear."""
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


def constant(term: Term) -> Number | None:
    if term.op == "number":
        value: Number = term.label
        return value
    form = linear(term)
    return form.get(ONE, 0) if form.keys() <= {ONE} else None


def gap(high: Term, low: Term) -> int | None:
    """`high - low`, if that is plainly a fixed integer."""
    value = constant(high - low)
    return int(value) if value is not None and value.denominator == 1 else None


def term_of(form: Linear) -> Term:
    """The form as an author writes it: what is added, what is subtracted, then the constant."""
    summands = []
    for part, c in sorted(form.items(), key=lambda p: (p[0] == ONE, p[1] < 0, repr(p[0]))):
        weight = number(max(c, -c))
        size = weight if part == ONE else part if weight == ONE else weight * part
        summands.append(size if c > 0 else -size)
    if len(summands) == 2 and summands[0].op == "neg" != summands[1].op:
        summands.reverse()
    return join("add", summands)


def tidy(term: Term) -> Term:
    return term_of(linear(term))


def solve(zero: Term, unknown: Term) -> Term | None:
    """The value of the unknown that makes a term vanish, if it is linear and of the right sort."""
    form = linear(zero)
    if not (c := form.pop(unknown, None)):
        return None
    value = term_of({part: Fraction(-d, c) for part, d in form.items()})
    return value if is_integer(value) or not is_integer(unknown) else None
