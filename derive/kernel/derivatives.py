"""Derivatives, by the rules of a calculus course."""

from derive.kernel.domain import conditions, definition_of
from derive.kernel.errors import require
from derive.kernel.terms import (
    ONE,
    UNDEFINED,
    ZERO,
    Term,
    bind,
    body_at,
    diff,
    eq,
    is_integer,
    join,
    literal,
    make,
    number,
    over,
    remembered,
    replace,
    unbind,
)
from derive.kernel.theorem import Theorem, _theorem


def derivative(term: Term) -> Theorem:
    """A derivative equals `differentiated(term)`, if that and the function are defined there."""
    result = differentiated(term)
    require(result != term, "no rule differentiates this")
    return _theorem(eq(term, result), conditions(term.args[1], body_at(*term.args), result))


@remembered
def differentiated(term: Term) -> Term:
    """One round of the rules, which leaves the derivatives of inner calls as they are.

    The result is never simplified: where it and the function are both defined, the function is
    differentiable. So `0*sqrt(t)` yields a term that is undefined at 0.
    """
    require(term.op == "diff", "not a derivative")
    x, body = unbind(term.args[0], term.free)
    return replace(_open_up(body, x) or _slope(body, x), {x: term.args[1]})


def _open_up(body: Term, x: Term) -> Term | None:
    """The derivative of a call or of another derivative, where more can be said of it."""
    moving = [arg for arg in body.args if x in arg.free]
    if body.op == "diff" and moving and (inner := differentiated(body)) != body:
        # If these three are differentiable they are defined nearby, so `body = inner` nearby.
        return _provided(diff(inner, x), x, body.args[1], body_at(*body.args))
    if body.op != "call" or not moving:
        return None
    pairs = zip(body.label.parameters, body.args, strict=True)
    if any(is_integer(name) and x in value.free for name, value in pairs):
        return None
    if definition := definition_of(body):
        return _provided(_slope(definition.at(definition.body, body), x), x, *moving)
    if len(moving) == 1 and moving[0] != x:  # the chain rule, for an unknown function
        outer = Term("call", tuple(x if x in a.free else a for a in body.args), body.label)
        return make("diff", bind(x, outer), moving[0]) * _slope(moving[0], x)
    return None


def _provided(result: Term, x: Term, *differentiable: Term) -> Term:
    return join("add", [result, *(ZERO * _slope(f, x) for f in differentiable if f != x)])


def _slope(term: Term, x: Term) -> Term:
    if x not in term.free:
        return ZERO if term != UNDEFINED else term
    if term == x:
        return ONE
    args = term.args
    u = args[0]
    match term.op:
        case "add" | "neg":
            return make(term.op, *(_slope(arg, x) for arg in args))
        case "mul":
            moving = [i for i, arg in enumerate(args) if x in arg.free]
            rows = ((*args[:i], _slope(args[i], x), *args[i + 1 :]) for i in moving)
            return join("add", (Term("mul", row) for row in rows))
        case "div" if x not in args[1].free:
            return _slope(u, x) / args[1]
        case "div":
            return (_slope(u, x) * args[1] - u * _slope(args[1], x)) / args[1] ** 2
        case "pow" if x in args[1].free:
            return term * (_slope(args[1], x) * make("log", u) + args[1] * _slope(u, x) / u)
        case "pow":
            return _power_rule(u, args[1]) * _slope(u, x)
        case "exp":
            return term * _slope(u, x)
        case "log":
            return _slope(u, x) / u
        case "sqrt":
            return _slope(u, x) / (number(2) * term)
        case "sin" | "sinh" | "cosh":
            return make({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[term.op], u) * _slope(u, x)
        case "cos":
            return -make("sin", u) * _slope(u, x)
        case "if" if x not in u.free:
            return make("if", u, _slope(args[1], x), _slope(args[2], x))
        case "sum" | "product" if x not in args[1].free | args[2].free:
            k, body = unbind(u, term.free)
            each = _slope(body, x)
            if term.op == "product":
                each *= make("product", u, args[1], k - 1) * make("product", u, k + 1, args[2])
            return over("sum", each, k, args[1], args[2])
    return diff(term, x)


def _power_rule(base: Term, exponent: Term) -> Term:
    if not is_integer(exponent):
        return exponent * base**exponent / base
    if (value := literal(exponent)) is not None:
        return exponent * base ** number(value - 1) if value else ZERO
    return make("if", eq(exponent, 0), 0, exponent * base ** (exponent - 1))
