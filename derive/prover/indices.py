"""Linear forms: a quick way to compare and solve indices such as `n - (k - 1)`."""

from fractions import Fraction

from derive.kernel.terms import ONE, Term, is_integer, join, number, remembered
from derive.language.linear_forms import Linear, Number, constant, linear


@remembered
def excess(comparison: Term) -> Number | None:
    """The left side minus the right side, if that is plainly a constant."""
    return constant(comparison.args[0] - comparison.args[1])


@remembered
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


@remembered
def tidy(term: Term) -> Term:
    return term_of(linear(term))


@remembered
def solve(zero: Term, unknown: Term) -> Term | None:
    """The value of the unknown that makes a term vanish, if it is linear and of the right sort."""
    form = linear(zero)
    if not (c := form.pop(unknown, None)):
        return None
    value = term_of({part: Fraction(-d, c) for part, d in form.items()})
    return value if is_integer(value) or not is_integer(unknown) else None
