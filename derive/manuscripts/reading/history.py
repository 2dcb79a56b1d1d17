"""Track the definitions of a manuscript, and how it uses each name.

An author may define `f` on page 1 and define it differently on page 3. So the calculations are
numbered in order, and each name has a list of definitions sorted by the *position* from which they
are valid. A step uses the last one that starts at or before its own position.

Names that differ only in their subscript, such as `R_0` and `R_k`, form a *family*. A general
definition of `R_k` applies to every member that has no definition of its own.
"""

from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from derive.manuscripts.syntax.calculations import Calculation
from derive.manuscripts.syntax.nodes import Node

POSTFIXES = ("pow", "prime", "factorial", "percent")


def base_of(node: Node) -> Node:
    """Return a factor without its powers, primes, factorials and percent signs."""
    return base_of(node.args[0]) if node.op in POSTFIXES else node


def is_name_or_number(node: Node) -> bool:
    return node.op == "number" or (node.op == "name" and not node.order)


def name_and_arguments(node: Node) -> tuple[Node, tuple[Node, ...]] | None:
    """If a side is only a name, such as `A` or `R(t)`, return the name and its arguments."""
    if node.op == "list" and node.text == "{":
        return name_and_arguments(node.args[0])
    if node.op == "name":
        return node, ()
    if node.op == "run" and [(arg.op, arg.text == "(") for arg in node.args] == _CALL:
        name, brackets = node.args
        return (name, brackets.args) if all(map(is_name_or_number, brackets.args)) else None
    return None


_CALL = [("name", False), ("list", True)]


def names_in(*trees: Node) -> set[str]:
    return {node.key for tree in trees for node in tree.walk() if node.op == "name"}


def family_key(name: Node) -> str:
    """Return a key that is the same for `P_0` and `P_k`, but different for `P`."""
    return name.text + "_" * bool(name.label)


class Usage:
    """How the names in some trees are used. This is the evidence for reading `f(a + b)`."""

    def __init__(self, trees: Iterable[Node]) -> None:
        self.not_called: set[str] = set()  # names that appear without a bracket after them
        self.without_power: set[str] = set()  # names that appear without a power
        # For each family, the names of its arguments; empty if only numbers were seen.
        self.arguments: dict[str, tuple[str, ...]] = {}
        self.differentiated: set[str] = set()
        # The names that have two indices without a comma: surely (`p_{ij}`), or perhaps (`p_{2j}`).
        self.paired: set[str] = set()
        self.perhaps_paired: set[str] = set()
        self.variables: list[str] = []  # the variables of differentiation
        self.has_derivative = False
        for tree in trees:
            self._visit(tree, None, False)

    def _visit(self, node: Node, following: Node | None, raised: bool) -> None:
        self.has_derivative |= node.op in ("prime", "diff") or bool(node.order)
        self.variables += [node.args[0].key] if node.op == "diff" else []
        if node.op == "name":
            self._note_name(node, following and base_of(following), raised)
        elif node.op in POSTFIXES:
            self._visit(node.args[0], following, node.op == "pow")
        rest = () if node.op == "name" else node.args[node.op in POSTFIXES :]
        for arg, after in zip(rest, (*rest[1:], None), strict=False):
            self._visit(arg, after if node.op == "run" else None, False)

    def _note_name(self, name: Node, following: Node | None, raised: bool) -> None:
        self.differentiated |= {family_key(name)} if name.order else set()
        if len(name.args) == len(name.label) == 2:
            self.paired.add(name.text)
        elif len(name.other_indices) == len(name.label) == 2 and not name.label.isdigit():
            self.perhaps_paired.add(name.text)
        self.without_power |= set() if raised else {name.key}
        if not (following and following.op == "list" and following.text == "("):
            self.not_called.add(name.key)
        elif all(arg.op == "name" and not arg.order for arg in following.args):
            keys = tuple(arg.key for arg in following.args)
            self.arguments[family_key(name)] = self.arguments.get(family_key(name)) or keys
            self.variables += keys * bool(name.order)
        elif all(map(is_name_or_number, following.args)):
            self.arguments.setdefault(family_key(name), ())


@dataclass(eq=False)
class Definition:
    """What one calculation says that a name is equal to."""

    name: Node
    arguments: tuple[Node, ...]
    indices: tuple[str, ...]  # the subscripts, if all of them are parameters, as k in R_k
    sides: tuple[Node, ...]  # the readable sides that the name equals; the first is its value
    calculation: Calculation
    conditions: tuple[Node, ...] = ()
    special_case: bool = False  # a value such as n = 3, which a step lists as a condition
    # The symbols on its right-hand sides, including unreadable sides.
    letters: frozenset[str] = frozenset()
    is_matrix: bool = False
    # The positions at which the function was set equal to a number.
    disputed: list[int] = field(default_factory=list)

    @property
    def key(self) -> str:
        return definition_key(self.name, self.arguments, bool(self.indices))


def definition_key(name: Node, arguments: Iterable[Node] = (), generic: bool = False) -> str:
    """Return the key under which a definition is stored.

    `P`, `P'` and `P(0)` have different keys, while `P(t)` has the key of `P`. With `generic`, the
    key is that of the whole family.
    """
    texts = [arg.text for arg in arguments if arg.op == "number"]
    stem = f"{name.text}_#{len(name.args)}" if generic else name.key
    return stem + "'" * name.order + f"({','.join(texts)})" * bool(texts)


class History:
    """The definitions of each name, sorted by the position from which they are valid."""

    def __init__(self) -> None:
        self._entries: dict[str, list[tuple[int, Definition]]] = {}
        self.families: set[str] = set()  # names with a definition that has a variable subscript

    def add(self, position: int, definition: Definition) -> None:
        self.families.update([definition.name.text] * bool(names_in(*definition.name.args)))
        insort(
            self._entries.setdefault(definition.key, []), (position, definition), key=lambda e: e[0]
        )

    def find(self, key: str, position: int, asking: Calculation) -> Definition | None:
        """Return the definition valid at a position, ignoring those made by `asking` itself."""
        entries = self._entries.get(key, [])
        earlier = reversed(entries[: bisect_right(entries, position, key=lambda e: e[0])])
        return next((found for _, found in earlier if found.calculation is not asking), None)

    def find_for_name(self, name: Node, position: int, asking: Calculation) -> Definition | None:
        """Return the definition of a name, or else the general definition of its family.

        If both exist, `R_0` uses its own, and `R_k` uses the one that was written last.
        """
        own = self.find(definition_key(name), position, asking)
        general = (
            self.find(definition_key(name, generic=True), position, asking) if name.args else None
        )
        numbered = all(arg.op == "number" for arg in name.args)
        if own and general and not numbered:
            return max(own, general, key=lambda found: found.name.start)
        return own or general

    def later(self, definition: Definition, position: int) -> Iterator[Definition]:
        """Yield the definitions of the same name that start after a position."""
        return (found for since, found in self._entries[definition.key] if since > position)
