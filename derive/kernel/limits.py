"""Limits at infinity. A limit at a point is one at infinity, with 1/x for the distance."""

from derive.kernel.domain import conditions
from derive.kernel.errors import require
from derive.kernel.terms import (
    ELEMENTARY,
    ONE,
    TRUE,
    ZERO,
    Term,
    bind,
    body_at,
    eq,
    forall,
    fresh,
    join,
    make,
    over,
    parts,
    unbind,
    variable,
)
from derive.kernel.theorem import Theorem, _theorem


def continuity(term: Term, start: Term) -> Theorem:
    """A limit passes through an operator that is continuous where it is defined."""
    x, body, needs = _eventually(term, start)
    if x not in body.free:
        return _theorem(eq(term, body), conditions(body))
    if body.op == "sum" and x not in body.args[1].free | body.args[2].free:
        k, each = unbind(body.args[0], body.free)
        total = over("sum", make("limit", bind(x, each)), k, *body.args[1:])
        return _theorem(eq(term, total), conditions(total))
    require(
        body.op in ("add", "neg", "mul", "div", "pow", *ELEMENTARY), "not known to be continuous"
    )
    limits = [make("limit", bind(x, arg)) if x in arg.free else arg for arg in body.args]
    if body.op == "pow" and x in body.args[1].free:
        needs.append(make(">", limits[0], 0))
    result = make(body.op, *limits)
    return _theorem(eq(term, result), [*needs, *conditions(result)])


def decay(term: Term, start: Term) -> Theorem:
    """A product of constants, sines, cosines, powers x^p and at most one exp(c*x) or q^x tends
    to 0 if the exponential falls or, without one, if the exponents p add up to less than 0."""
    x, body, needs = _eventually(term, start)
    exponents: list[Term] = []
    falling: list[Term] = []
    for factor in parts(body, "mul"):
        if x not in factor.free or factor.op in ("sin", "cos"):
            continue
        inner = parts(factor.args[0], "mul") if factor.op == "exp" else factor.args
        require(len(inner) == 2 and factor.op in ("pow", "exp"), "not a decaying product")
        first, second = inner
        if factor.op == "pow" and first == x and x not in second.free:
            exponents.append(second)
            continue
        require(second == x and x not in first.free and not falling, "not one simple exponential")
        falling.append(make("<", first, 0) if factor.op == "exp" else make("<", first**2, 1))
    return _theorem(eq(term, 0), [*needs, *(falling or [make("<", join("add", exponents), 0)])])


def vanishing(term: Term, start: Term) -> Theorem:
    """exp(u) tends to 0 if u is negative and 1/u tends to 0."""
    x, body, needs = _eventually(term, start)
    require(body.op == "exp", "not an exponential")
    [u] = body.args
    negative = forall(x, make(">", x, start), make("<", u, 0))
    return _theorem(eq(term, 0), [*needs, negative, eq(make("limit", bind(x, ONE / u)), 0)])


def difference_quotient(term: Term) -> Theorem:
    """A derivative is the limit of (f(x + h) - f(x))/h, with 1/m for h."""
    require(term.op == "diff", "not a derivative")
    (function, x), m = term.args, fresh(variable("m"), term.free)
    quotient = (body_at(function, x + ONE / m) - body_at(function, x)) / (ONE / m)
    return _theorem(eq(make("limit", bind(m, quotient)), term), conditions(term))


def beyond(term: Term, start: Term) -> tuple[Term, Term]:
    """A fresh variable for a limit's function, and the condition that it is past the start."""
    require(term.op == "limit", "not a limit")
    x = fresh(term.args[0].label, term.free | start.free)
    return x, make(">", x, start)


def _eventually(term: Term, start: Term) -> tuple[Term, Term, list[Term]]:
    x, late = beyond(term, start)
    body = body_at(term.args[0], x)
    return x, body, [*conditions(start), *(forall(x, late, need) for need in conditions(body))]


def same_function(term: Term, other: Term, start: Term = ZERO) -> Theorem:
    """Functions that agree everywhere have one derivative; from some start on, one limit."""
    alike = term.op == other.op and term.op in ("diff", "limit") and term.args[1:] == other.args[1:]
    require(alike and term.args[0].kind == other.args[0].kind, "not two like derivatives or limits")
    x = fresh(term.args[0].label, term.free | other.free | start.free)
    region = make(">", x, start) if term.op == "limit" else TRUE
    agree = forall(x, region, eq(body_at(term.args[0], x), body_at(other.args[0], x)))
    return _theorem(eq(term, other), [agree, *conditions(other, start)])
