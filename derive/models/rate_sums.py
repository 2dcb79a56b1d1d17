"""Whether some rates add up to zero, as those in a row of a generator matrix do."""

from collections.abc import Sequence
from fractions import Fraction

from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import join
from derive.models.settings import Value, as_term

_ROUNDING = Fraction(1, 10**12)  # the relative error allowed in a floating-point sum


def sums_to_zero(values: Sequence[Value]) -> bool:
    numbers = [value for value in values if isinstance(value, Fraction)]
    if len(numbers) == len(values):
        return not numbers or abs(sum(numbers, Fraction(0))) <= _ROUNDING * max(
            abs(x) for x in numbers
        )
    return not NormalForm(lambda _: False).of([join("add", map(as_term, values))])[0]
