r"""Decide what a step of the form `name = expression` does.

\rho = \lambda/\mu    a definition: later steps may replace the name by the expression
n = 3                 a special case: a step that uses it lists it as a condition
P' = -\lambda P       an equation, because the name is on both sides: it is skipped
R(0) = 1              a claim to be checked, if R(t) has been defined
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive.kernel.terms import Function
from derive.manuscripts.reading.history import Definition, name_and_arguments, names_in
from derive.manuscripts.reading.passages import Passage, Side
from derive.manuscripts.syntax import prose_cues
from derive.manuscripts.syntax.calculations import EQUALS
from derive.manuscripts.syntax.nodes import MATRIX_REASON, Node
from derive.manuscripts.syntax.tokens import Token

_INDEX_LETTERS = tuple("ijklmnrN")  # a subscript without one of these is a label, as in T_s
_EQUATION_REASON = "it is an equation to be solved, not an identity"


def can_be_definition(passage: Passage, name: Node, arguments: Sequence[Node]) -> bool:
    """Whether a step with this name on its left side may define it.

    It may not if the name is a function from a context or a model. Nor may it if it gives a value
    or a derivative of a function that is already defined. Such steps are claims.
    """
    given, right = passage.surroundings.given, passage.sides[1].tokens
    keys = (name.key, name.text) if name.args else (name.key,)
    if any(isinstance(given.get(key), Function) for key in keys):
        return False
    found = passage.surroundings.definition(replace(name, order=0))
    if not found or found.special_case or not found.sides:
        return bool(name.key != "e" or arguments or (right and not right[0].text.isdigit()))
    # After a general formula for a_n, a number for a_2 or a later member is a claim. A number for
    # a_0 or a_1 is a definition, because the first members are often exceptions.
    numbers = [arg.text for arg in name.args if arg.op == "number"]
    later_member = found.indices and len(numbers) == len(name.args) and not {*numbers} <= {"0", "1"}
    numeric_member = later_member and not names_in(*passage.trees[1:2])
    return not (name.order or numeric_member or _has_number_argument(arguments))


def record_definition(
    passage: Passage, index: int, head: tuple[Node, Sequence[Node]], since: int
) -> tuple[str | None, Definition | None]:
    """Record the definition in step `index`, valid from the calculation at position `since`.

    Returns a pair. The first part is the reason to skip the step, if it turns out to be an
    equation. The second is the earlier definition that the step repeats or changes, if any.
    """
    surroundings, (name, arguments) = passage.surroundings, head
    old, new = surroundings.definition(name), _make_definition(passage, index, name, arguments)
    if old and (old.special_case or not old.sides or _has_number_argument(arguments)):
        old = None
    mentioned = [node for tree in new.sides[:1] for node in tree.walk() if node.op == "name"]
    if any(node.key == name.key for node in mentioned):
        return "it is a differential equation" if name.order else _EQUATION_REASON, None
    if name.order and any(node.text == name.text for node in mentioned):
        return "it is a differential equation", None
    constant = new.sides and not mentioned and arguments and not _has_number_argument(arguments)
    if constant and old:  # H(x) = 0 may be an equation for x, or a new definition of H
        old.disputed.append(surroundings.position)
        return None, old
    if constant and (name.order or names_in(*name.args)):
        return _EQUATION_REASON, None
    surroundings.history.add(since, new)
    return (
        None,
        old
        if old and old.calculation.formula.section == passage.calculation.formula.section
        else None,
    )


def _make_definition(
    passage: Passage, index: int, name: Node, arguments: Sequence[Node]
) -> Definition:
    """Build the definition, and decide whether it is a general formula or a special case."""
    calculation = passage.calculation
    formula = passage.calculation.formula
    rest = _equal_sides(passage, index)
    # The name takes several values, as in k = 0, 1, 2.
    if calculation.ends_in_list or passage.condition:
        rest = []
    trees = tuple(side.tree for side in rest if side.tree and not passage.may_be_incomplete(side))
    mentioned, indexed = names_in(*trees[:1]), bool(names_in(*name.args))
    words = f"{formula.sentence_start[-25:] * formula.inline} {calculation.words}"
    if indexed and prose_cues.RESTRICTED.search(f"{words} {formula.after[:30]}"):
        trees = ()
    letters = [arg.key for arg in name.args if arg.op == "name" and not arg.label]
    general = len(set(letters)) == len(name.args) and not mentioned.isdisjoint(letters)
    alias = trees and trees[0].op == "name" and not trees[0].order
    special_case = arguments or alias or mentioned <= {"e"} or prose_cues.SPECIAL_CASE.search(words)
    function = indexed or (arguments and not _has_number_argument(arguments))
    return Definition(
        name=name,
        arguments=tuple(arguments),
        indices=tuple(letters) if general and not set(letters).isdisjoint(_INDEX_LETTERS) else (),
        sides=trees,
        calculation=calculation,
        conditions=tuple(other.condition for other in passage.nearby_conditions if other.condition),
        special_case=bool(trees and special_case and not function),
        letters=frozenset(t.label or t.text for side in rest for t in _all_tokens(side.tokens)),
        is_matrix=any(side.problem == MATRIX_REASON for side in rest[:1]),
    )


def _has_number_argument(arguments: Sequence[Node]) -> bool:
    return any(arg.op == "number" for arg in arguments)


def _equal_sides(passage: Passage, index: int) -> list[Side]:
    """Return the sides that a name is equal to. In `A = B = x + 1`, the name B is passed over."""
    sides = list[Side]()
    for sign, side in zip(passage.signs[index:], passage.sides[index + 1 :], strict=True):
        if sign.text not in EQUALS and not (sides and sign.text == "\\approx"):
            break
        sides.append(side)
    while sides[1:] and sides[0].tree and name_and_arguments(sides[0].tree):
        sides.pop(0)
    return sides


def _all_tokens(tokens: Sequence[Token]) -> Iterator[Token]:
    for token in tokens:
        yield token
        yield from _all_tokens(token.inner)
