"""Lists of conditions, as they follow `assume` and `for`."""

from itertools import pairwise

from lark import Tree

from derive.kernel.terms import Term
from derive.language.formulas import Formulas, first_token
from derive.language.grammar import Node, nodes


def is_bare(item: Node) -> bool:
    """Whether an item of a list is a formula with no relation in it."""
    if item.data != "chain" or len(item.children) > 1:
        return False
    [inner] = nodes(item)
    return inner.data != "group" or is_bare(nodes(inner)[0])


def _warn_of_shared_bounds(formulas: Formulas, items: list[Node]) -> None:
    """`0 < p, q < 1` is two conditions here, but often means that both lie between 0 and 1."""
    for one, two in pairwise(item for item in items if not is_bare(item)):
        if not all(item.data == "chain" and len(item.children) == 3 for item in (one, two)):
            continue
        signs = [str(item.children[1]) for item in (one, two)]
        p, q = nodes(one)[1], nodes(two)[0]
        alike = signs[0][0] == signs[1][0] in "<>"
        if alike and p.data == q.data == "name" and p != q and nodes(one)[0].data != "name":
            first, second = first_token(p), first_token(q)
            formulas.source.warn(
                first.start_pos or 0,
                f"this is read as two separate conditions: one on {first}, and one on {second}; "
                f"to bound both on both sides, write a {signs[0]} {first} {signs[1]} b, "
                f"a {signs[0]} {second} {signs[1]} b",
            )


def conditions(formulas: Formulas, items: Node) -> list[Term]:
    """Read a list of conditions. `a, b > 0` means `a > 0` and `b > 0`."""
    found, waiting = [], []
    _warn_of_shared_bounds(formulas, nodes(items))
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
