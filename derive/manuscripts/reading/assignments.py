"""What `name = expression` does: it defines the name, gives it a value, or is an equation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive.kernel.terms import Function
from derive.manuscripts.reading.history import Definition, head_of, names_in
from derive.manuscripts.reading.passages import Passage, Side
from derive.manuscripts.syntax import prose_cues
from derive.manuscripts.syntax.calculations import EQUALS
from derive.manuscripts.syntax.nodes import NOT_A_NUMBER, Node
from derive.manuscripts.syntax.tokens import Token

_INDICES = tuple("ijklmnrN")  # a subscript without one of these is a label
_EQUATION = "it is an equation, and no identity"


def may_define(passage: Passage, name: Node, arguments: Sequence[Node]) -> bool:
    """A name from a context may not be defined, nor a value or a slope of a known function."""
    given, right = passage.setting.given, passage.sides[1].tokens
    keys = (name.key, name.text) if name.args else (name.key,)
    if any(isinstance(given.get(key), Function) for key in keys):
        return False
    found = passage.setting.definition(replace(name, order=0))
    if not found or found.special or not found.sides:
        return bool(name.key != "e" or arguments or (right and not right[0].text.isdigit()))
    # a_0 and a_1 are often exceptions to a general formula, and later members are not.
    numbers = [arg.text for arg in name.args if arg.op == "number"]
    member = found.indices and len(numbers) == len(name.args) and not {*numbers} <= {"0", "1"}
    valued = member and not names_in(*passage.trees[1:2])
    return not (name.order or valued or _at_a_number(arguments))


def define(
    passage: Passage, index: int, head: tuple[Node, Sequence[Node]], since: int
) -> tuple[str | None, Definition | None]:
    """Takes in the definition that a link is, to hold `since` some chain.

    Returns why the link is skipped, if it is no definition; and what it states anew, if anything.
    """
    setting, (name, arguments) = passage.setting, head
    old, new = setting.definition(name), _definition(passage, index, name, arguments)
    if old and (old.special or not old.sides or _at_a_number(arguments)):
        old = None
    mentioned = [node for tree in new.sides[:1] for node in tree.walk() if node.op == "name"]
    if any(node.key == name.key for node in mentioned):
        return "it is a differential equation" if name.order else _EQUATION, None
    if name.order and any(node.text == name.text for node in mentioned):
        return "it is a differential equation", None
    constant = new.sides and not mentioned and arguments and not _at_a_number(arguments)
    if constant and old:  # H(x) = 0 may be an equation for x, or the end of H as it was
        old.disputed.append(setting.time)
        return None, old
    if constant and (name.order or names_in(*name.args)):
        return _EQUATION, None
    setting.history.add(since, new)
    return None, old if old and old.chain.formula.section == passage.chain.formula.section else None


def _definition(passage: Passage, index: int, name: Node, arguments: Sequence[Node]) -> Definition:
    chain, formula, rest = passage.chain, passage.chain.formula, _values(passage, index)
    if chain.listed or passage.condition:  # it runs through several values
        rest = []
    trees = tuple(side.tree for side in rest if side.tree and not passage.is_cut(side))
    mentioned, indexed = names_in(*trees[:1]), bool(names_in(*name.args))
    words = f"{formula.lead[-25:] * formula.inline} {chain.words}"
    if indexed and prose_cues.RESTRICTED.search(f"{words} {formula.after[:30]}"):
        trees = ()
    letters = [arg.key for arg in name.args if arg.op == "name" and not arg.label]
    general = len(set(letters)) == len(name.args) and not mentioned.isdisjoint(letters)
    alias = trees and trees[0].op == "name" and not trees[0].order
    special = arguments or alias or mentioned <= {"e"} or prose_cues.SPECIAL_CASE.search(words)
    function = indexed or (arguments and not _at_a_number(arguments))
    return Definition(
        name=name,
        arguments=tuple(arguments),
        indices=tuple(letters) if general and not set(letters).isdisjoint(_INDICES) else (),
        sides=trees,
        chain=chain,
        conditions=tuple(other.condition for other in passage.beside if other.condition),
        special=bool(trees and special and not function),
        letters=frozenset(t.label or t.text for side in rest for t in _flat(side.tokens)),
        matrix=any(side.fault == NOT_A_NUMBER for side in rest[:1]),
    )


def _at_a_number(arguments: Sequence[Node]) -> bool:
    return any(arg.op == "number" for arg in arguments)


def _values(passage: Passage, index: int) -> list[Side]:
    """The sides that a name is equal to, past any other names."""
    sides = list[Side]()
    for sign, side in zip(passage.signs[index:], passage.sides[index + 1 :], strict=True):
        if sign.text not in EQUALS and not (sides and sign.text == "\\approx"):
            break
        sides.append(side)
    while sides[1:] and sides[0].tree and head_of(sides[0].tree):
        sides.pop(0)
    return sides


def _flat(tokens: Sequence[Token]) -> Iterator[Token]:
    for token in tokens:
        yield token
        yield from _flat(token.inner)
