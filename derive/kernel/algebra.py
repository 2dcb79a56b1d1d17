"""The algebra rule: an equation holds if its two sides have one normal form."""

from collections.abc import Sequence

from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm, Oracle
from derive.kernel.terms import Term, make
from derive.kernel.theorem import Theorem, _theorem


def algebra(
    equation: Term, oracle: Oracle, multiples: Sequence[tuple[Term, Theorem]] = ()
) -> Theorem:
    """Prove `left = right`, where left - right is a sum of multiples of known equations."""
    factors, theorems = [f for f, _ in multiples], [theorem for _, theorem in multiples]
    known = [theorem.statement for theorem in theorems]
    require(all(e.op == "=" for e in (equation, *known)), "algebra proves equations from equations")
    corrections = [f * (e.args[1] - e.args[0]) for f, e in zip(factors, known, strict=True)]
    form = NormalForm(oracle)
    if equation.args[0] != equation.args[1]:
        [rest] = form.of([make("add", equation.args[0], -equation.args[1], *corrections)])
        require(not rest, "the two sides have different normal forms")
    used = [h for theorem in theorems for h in theorem.hypotheses]
    return _theorem(equation, [*conditions(equation, *factors), *form.assumed, *used], *theorems)
