"""Lists of conditions, as they follow `assume` and `for`."""

from lark import Tree

from derive.kernel.terms import Term
from derive.language.formulas import Formulas
from derive.language.grammar import Node, nodes


def is_bare(item: Node) -> bool:
    """Whether an item of a list is a formula with no relation in it."""
    if item.data != "chain" or len(item.children) > 1:
        return False
    [inner] = nodes(item)
    return inner.data != "group" or is_bare(nodes(inner)[0])


def conditions(formulas: Formulas, items: Node) -> list[Term]:
    """Read a list of conditions. `a, b > 0` means `a > 0` and `b > 0`."""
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
