"""Assumptions that hold `for all` values of some variables."""

from functools import reduce

from derive.kernel.domain import definition_of
from derive.kernel.terms import Term, make, subterms
from derive.language.conditions import conditions, is_bare
from derive.language.formulas import Formulas, bound, first_token
from derive.language.grammar import Node, nodes


def named_variable(formulas: Formulas, item: Node) -> Term:
    if (var := formulas.term(nodes(item)[0])).op != "variable":
        raise formulas.error(item, "a variable or a condition is expected here")
    return var


def _subjects(condition: Term) -> tuple[Term, ...]:
    """What a condition is about: the t of `t >= 0`, `0 <= t` or `a < t < b`."""
    if condition.op == "and":
        return condition.args[0].args[1:]
    return condition.args[:1] if condition.args[0].free else condition.args[1:]


def quantified(formulas: Formulas, items: Node, where: Node) -> list[Term]:
    """The conditions, quantified over the variables, ranges and premises that follow `for`."""
    listed = nodes(nodes(where)[0])
    for name in (first_token(item) for item in listed if item.data == "range"):
        if name.type == "NAME" and name not in formulas.names:
            formulas, _ = formulas.with_local(str(name), True)
    found = conditions(formulas, items)
    calls = (p for f in found for p in subterms(f) if p.op == "call" and not definition_of(p))
    arguments = frozenset().union(*(call.free for call in calls))
    prefix: list[Term] = []
    for item in listed:
        if is_bare(item) or item.data == "range":
            prefix.append(named_variable(formulas, item if is_bare(item) else nodes(item)[0]))
        if not is_bare(item):
            premise = formulas.condition(item)
            # In `for all t >= 0` the condition also introduces the variable t.
            own = [v for v in _subjects(premise) if v in arguments and v not in prefix]
            prefix += [*own[:1], premise]
            if premise.free.isdisjoint(prefix):
                raise formulas.error(item, "name the variables first, as in `for all t, t >= 0`")

    def under(inner: Term, outer: Term) -> Term:
        if outer.kind == "n":
            return make("forall", bound(outer, inner))
        return make("implies", outer, inner)

    return [reduce(under, reversed(prefix), each) for each in conditions(formulas, items)]
