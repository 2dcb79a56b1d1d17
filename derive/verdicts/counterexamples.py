"""The kernel's refutation as plain data for a message."""

from flint import arb, ctx, fmpq

from derive.kernel.evaluation import PRECISIONS
from derive.kernel.numeric import Value, fraction
from derive.kernel.refutation import Refutation
from derive.kernel.terms import UNDEFINED
from derive.verdicts.verdict import Counterexample


def described(refutation: Refutation) -> Counterexample:
    point = refutation.point
    functions = {f(*f.parameters): choice.body for f, choice in refutation.choices.items()}
    if fault := refutation.undefined:
        around = (fault.point or {}).items()
        own = {v: fraction(x) for v, x in around if v in fault.part.free and isinstance(x, fmpq)}
        indices = {var: x for var, x in own.items() if point.get(var) != x}
        part = fault.call if fault.call and fault.part == UNDEFINED else fault.part
        call = fault.call if fault.call != part else None
        return Counterexample(point, functions, part, indices, call)
    if not refutation.sides:
        return Counterexample(point, functions)
    left, right = refutation.sides
    return Counterexample(point, functions, values=(_shown(left, right), _shown(right, left)))


def _shown(value: Value, other: Value) -> str:
    """A value in few digits, but in enough to tell it from the other."""
    most = 64 if value == value.floor() else 24 * isinstance(other, fmpq)  # bits
    if isinstance(value, fmpq) and value.height_bits() < most:
        return str(value)
    if not (value > 0 or value < 0):
        return "0"  # to hundreds of digits
    with ctx.workprec(PRECISIONS[-1]):
        for digits in (6, 12, 24, 48):
            mine, theirs = (arb(x).str(digits, radius=False) for x in (value, other))
            if mine != theirs:
                break
    return mine
