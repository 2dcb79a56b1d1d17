"""Terms as SymPy expressions, built node by node: no text is ever evaluated."""

from collections.abc import Mapping
from typing import Any

import sympy

from derive.kernel.terms import COMPARISONS, Term
from derive.render.formulas.root_sums import DISCRIMINANT, ROOTSUM, spelt
from derive.render.formulas.text import opened

_MAX_EXPANDED_DEGREE = 4  # the degree up to which a discriminant is expanded
_SYMPY_CLASSES = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "and": sympy.And,
    "or": sympy.Or,
}


def expression(term: Term, symbols: Mapping[str, Any]) -> Any:
    """`symbols` maps names to the caller's SymPy symbols. Any other name becomes a new Symbol."""
    if term.op == "variable":
        return symbols.get(term.name) or sympy.Symbol(term.name)
    if term.op == "number":
        return sympy.Rational(term.label.numerator, term.label.denominator)
    if term.op in ("rootsum", "discriminant"):
        call = spelt(term)
        return expression(call, {**symbols, call.args[1].name: sympy.Dummy(call.args[1].name)})
    if term.op in ("diff", "limit"):
        var, body = opened(term.args[0], term)
        x, inner = expression(var, symbols), expression(body, symbols)
        if term.op == "limit":
            return sympy.Limit(inner, x, sympy.oo)
        return sympy.Derivative(inner, x).subs(x, expression(term.args[1], symbols))
    args = [expression(arg, symbols) for arg in term.args]
    if term.op == "call":
        return _call(term, args)
    if term.op in COMPARISONS:
        return sympy.Rel(*args, "==" if term.op == "=" else term.op)
    if term.op in ("neg", "div"):
        return -args[0] if term.op == "neg" else args[0] / args[1]
    if term.op == "integer":
        return sympy.Contains(args[0], sympy.Integers)
    return (_SYMPY_CLASSES.get(term.op) or getattr(sympy, term.op))(*args)


def _call(term: Term, args: list[Any]) -> Any:
    if term.label is ROOTSUM:
        return sympy.RootSum(args[2], sympy.Lambda(args[1], args[0]), args[1], auto=False)
    if term.label is DISCRIMINANT and sympy.degree(*args) <= _MAX_EXPANDED_DEGREE:
        return sympy.discriminant(*args)
    name, shown = term.label.name.rstrip("'"), args[: term.label.shown]
    if order := len(term.label.name) - len(name):
        s = sympy.Dummy("s")
        return sympy.Subs(sympy.Function(name)(s).diff(s, order), s, *shown)
    return sympy.Function(name)(*shown) if shown else sympy.Symbol(name)
