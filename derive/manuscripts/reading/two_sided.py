"""When a limit at 0 can be taken from above alone.

A quotient of functions that are analytic at 0 has a Laurent series there. If it has a finite limit
from above, it has the same one from below. That fails for |x|/x, exp(1/x) and 2^(1/x).
"""

from derive.kernel.errors import Refusal
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import ZERO, Term, is_integer, replace, subterms

_RATIONAL = ("variable", "add", "mul", "neg", "div", "bind", "sum", "product", "diff")
_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "call")


def sides_may_differ(body: Term, x: Term) -> bool:
    moving = [part for part in subterms(body) if x in part.free]
    if any(part.op in ("log", "sqrt") and part.args[0] == x for part in moving):
        return False  # it is undefined below 0, so only one side is meant
    return not all(_is_meromorphic(part, x) for part in moving)


def _is_meromorphic(part: Term, x: Term) -> bool:
    """Whether one operation keeps a function meromorphic at 0."""
    if part.op in _RATIONAL or _is_whole_power(part, x):
        return True
    if part.op not in (*_ENTIRE, "pow", "sqrt", "log") or any(_has_pole(a, x) for a in part.args):
        return False
    base = part.args[0]
    return part.op in _ENTIRE or x not in base.free or not _vanishes(base, x)


def _is_whole_power(part: Term, x: Term) -> bool:
    counting = part.op == "pow" and all(v.name in "ijklmnN" for v in part.args[1].free)
    whole = counting and not any(
        p.op == "div" or (p.op == "number" and not is_integer(p)) for p in subterms(part.args[1])
    )
    return whole and x not in part.args[1].free


def _has_pole(term: Term, x: Term) -> bool:
    divisors = (
        part.args[part.op == "div"]
        for part in subterms(term)
        if part.op == "div" or (part.op == "pow" and part.args[1].op != "number")
    )
    return any(x in divisor.free and _vanishes(divisor, x) for divisor in divisors)


def _vanishes(term: Term, x: Term) -> bool:
    """Whether a term is 0 at 0, or has no value there."""
    try:
        return term.loose > 0 or not NormalForm(lambda _: False).of([replace(term, {x: ZERO})])[0]
    except Refusal:
        return True
