"""Signs that the form of a term shows. Z3 could tell them too, but not of a long polynomial."""

from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.terms import ZERO, Term, make
from derive.kernel.theorem import Theorem, _theorem


def by_signs(goal: Term, whole: Term | None = None) -> Theorem:
    """Conclude `e > 0`, `e >= 0` or `e != 0` from the signs of the parts of e.

    A product is nonzero if its factors are. Sums, products, powers and roots of positive numbers
    are positive. The part `whole` is not taken apart.
    """
    require(goal.op in (">", ">=", "!=") and goal.args[1] == ZERO, "not a comparison with zero")
    term = goal.args[0]
    if goal.op == "!=" and term.op in ("mul", "div", "neg", "pow"):
        factors = term.args[:1] if term.op == "pow" else term.args
        return _theorem(goal, [*(make("!=", factor, 0) for factor in factors), *conditions(goal)])
    leaves, pending, seen = [], [term], set()
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        plain_sum = part.op == "add" and part.args and all(arg.op != "neg" for arg in part.args)
        if part == whole:
            leaves.append(make(">", part, 0))
        elif plain_sum or part.op in ("mul", "div"):
            pending += part.args
        elif part.op in ("pow", "sqrt"):
            pending.append(part.args[0])
        elif part.op != "exp" and not (part.op == "number" and part.label > 0):
            leaves.append(make(">", part, 0))
    return _theorem(goal, [*leaves, *conditions(goal)])
