"""Proved bounds on the quantities of a chain with numeric rates.

For time-dependent values, the kernel uses uniformisation in interval arithmetic. For limits and
mean times, it checks an a posteriori error bound: this module supplies an approximate solution x
and an error vector y, and the kernel proves from the residuals that the true solution is within a
multiple of y from x. If the equations are ill-conditioned, the precision is raised.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from flint import arb

from derive.kernel import logic
from derive.kernel.arithmetic import arithmetic
from derive.kernel.chains.enclosure import Approximation, enclosed
from derive.kernel.chains.graph import SOURCE, Rows, total
from derive.kernel.terms import Term, between, make, variable
from derive.kernel.theorem import Theorem
from derive.solver.chains.state_elimination import OUTSIDE, eliminate, substitute_back

_SPARE_BITS = 64  # the bits of the kernel's precision that rounding errors may use up
_MOST_EXTRA_BITS = 100_000


class _IllConditioned(Exception):
    def __init__(self, lost: int) -> None:
        self.lost = lost  # bits


def bounds(terms: Sequence[Term], bits: int, times: Sequence[Term] = ()) -> Iterator[Theorem]:
    """`low <= term <= high`, for each time in turn and each term."""
    if times:
        return enclosed(terms, bits, times)
    extra = 0

    def approximate(rows: Rows) -> Approximation:
        found, lost = _approximation(rows, next(state for state in rows if state != SOURCE))
        if lost > _SPARE_BITS:  # errors are smallest if we fix the state with the largest flow
            busiest = max(rows, key=lambda i: found.weights[i] * total(rows[i].values()).mid())
            found, lost = _approximation(rows, busiest)
        if _SPARE_BITS + extra < lost <= _MOST_EXTRA_BITS:
            raise _IllConditioned(lost)
        return found

    while True:
        try:
            return iter(list(enclosed(terms, bits + extra, approximate=approximate)))
        except _IllConditioned as trouble:
            extra = trouble.lost


def _approximation(rows: Rows, fixed: int) -> tuple[Approximation, int]:
    """The weights x and an error vector y, and how many bits the greatest y/x has.

    A rounding error in a state's equation is a small share of the flow through that state. So y
    solves the same equations as x, with that flow added as an extra inflow to each state.
    """
    steps = list(eliminate(rows, fixed))
    shares = [(step.state, step.shares) for step in steps]
    x = {i: weight.mid() for i, weight in substitute_back(shares, {fixed: arb(1)}).items()}
    fed = {step.state: x[step.state] * total(rows[step.state].values()) for step in steps}
    for state, _, row in steps:
        fed[state] /= total(row.values())
        for target in row.keys() - {OUTSIDE}:
            fed[target] += fed[state] * row[target]
    y = {i: error.mid() for i, error in substitute_back(shares, {**fed, fixed: arb(0)}).items()}
    ratios = [y[i] / x[i] for i in rows]
    if not all(ratio.is_finite() for ratio in ratios):
        return Approximation(fixed, x, y), 0  # which the kernel will refuse
    mantissa, exponent = max(ratio.mid() for ratio in ratios).man_exp()
    return Approximation(fixed, x, y), int(mantissa.bit_length() + exponent)


def bounded_quotient(top: Theorem, bottom: Theorem) -> Theorem:
    """From a <= x <= b and c <= y <= d, conclude a/d <= x/y <= b/c, if a >= 0 and c > 0."""
    theorem = _quotient_lemma()
    for low, high in (top.statement.args, bottom.statement.args):
        for value in (*low.args, high.args[1]):
            theorem = logic.specialise(theorem, value)
    theorem = logic.detach(theorem)
    return logic.cut(logic.cut(theorem, logic.connect(theorem.hypotheses[-1])), top, bottom)


@cache
def _quotient_lemma() -> Theorem:
    a, x, b, c, y, d = names = [variable(f"?{name}") for name in "axbcyd"]
    given = make("and", between(a, x, b), between(c, y, d), make(">=", a, 0), make(">", c, 0))
    theorem = arithmetic(between(a / d, x / y, b / c), [given])
    defined = (arithmetic(need, [given]) for need in theorem.hypotheses if need != given)
    theorem = logic.suppose(given, logic.cut(theorem, *defined))
    for name in reversed(names):
        theorem = logic.generalise(name, theorem)
    return theorem
