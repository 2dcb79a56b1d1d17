"""Lists of conditions, as they follow `assume` and `for`."""

from functools import reduce

from lark import Tree

from derive.kernel.terms import Term, is_integer, make
from derive.read.formulas import Formulas, bound, first_token
from derive.read.grammar import Node, nodes


def is_bare(item: Node) -> bool:
    """Whether an item of a list is a formula with no relation in it."""
    if item.data != "chain" or len(item.children) > 1:
        return False
    [inner] = nodes(item)
    return inner.data != "group" or is_bare(nodes(inner)[0])


def conditions(formulas: Formulas, items: Node) -> list[Term]:
    """`a, b > 0` says the same of both."""
    found, waiting = [], []
    for item in nodes(items):
        if is_bare(item):
            waiting.append(item)
            continue
        if waiting and (item.data != "chain" or len(item.children) != 3):
            break
        shared = [Tree("chain", [*bare.children, *item.children[1:]]) for bare in waiting]
        found += [formulas.condition(each) for each in (*shared, item)]
        waiting = []
    return found + [formulas.condition(bare) for bare in waiting]


def quantified(formulas: Formulas, items: Node, where: Node) -> list[Term]:
    """The conditions, each under the variables, ranges and premises that follow `for`."""
    prefix: list[Term] = []
    for item in nodes(nodes(where)[0]):
        if is_bare(item) or item.data == "range":
            name = first_token(item)
            declared = formulas.names.get(name)
            if is_bare(item) or (isinstance(declared, Term) and is_integer(declared)):
                prefix.append(formulas.variable(name))
            else:
                formulas, index = formulas.with_local(str(name), True)
                prefix.append(index)
            if formulas.term(nodes(item if is_bare(item) else nodes(item)[0])[0]) != prefix[-1]:
                raise formulas.error(item, "a variable or a condition is expected here")
        if not is_bare(item):
            prefix.append(formulas.condition(item))
    if all(each.kind != "n" for each in prefix):
        raise formulas.error(where, "name the variables first, as in `for all t, t >= 0`")

    def under(inner: Term, outer: Term) -> Term:
        if outer.kind == "n":
            return make("forall", bound(outer, inner))
        return make("implies", outer, inner)

    return [reduce(under, reversed(prefix), each) for each in conditions(formulas, items)]
