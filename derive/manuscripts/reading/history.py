"""What a manuscript's names stand for at each place in it, and how it uses them."""

from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from derive.manuscripts.syntax.calculations import Calculation
from derive.manuscripts.syntax.nodes import Node

POSTFIXES = ("pow", "prime", "factorial", "percent")


def base_of(node: Node) -> Node:
    """Without its powers and primes."""
    return base_of(node.args[0]) if node.op in POSTFIXES else node


def is_name_or_number(node: Node) -> bool:
    return node.op == "number" or (node.op == "name" and not node.order)


def name_and_arguments(node: Node) -> tuple[Node, tuple[Node, ...]] | None:
    """A name and its arguments, if a side is no more than that."""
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
    """The same for P_0 and P_k."""
    return name.text + "_" * bool(name.label)


class Usage:
    """How the names in some trees are used."""

    def __init__(self, trees: Iterable[Node]) -> None:
        # The keys of those that stand without a bracket after them.
        self.not_called: set[str] = set()
        self.without_power: set[str] = set()  # and of those that stand without a power
        self.arguments: dict[str, tuple[str, ...]] = {}  # by family; none if only numbers are seen
        self.differentiated: set[str] = set()
        self.variables: list[str] = []  # of derivatives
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
    name: Node
    arguments: tuple[Node, ...]
    indices: tuple[str, ...]  # the subscripts that are parameters, if all of them are
    sides: tuple[Node, ...]  # those that can be read; it stands for the first
    calculation: Calculation
    conditions: tuple[Node, ...] = ()
    special_case: bool = False  # a value or a special case, which is a condition of what uses it
    letters: frozenset[str] = frozenset()  # in its chain, read or not
    is_matrix: bool = False
    disputed: list[int] = field(default_factory=list)  # when it was set equal to a number

    @property
    def key(self) -> str:
        return definition_key(self.name, self.arguments, bool(self.indices))


def definition_key(name: Node, arguments: Iterable[Node] = (), generic: bool = False) -> str:
    """Numbers for arguments make another name: P(0) is not P."""
    texts = [arg.text for arg in arguments if arg.op == "number"]
    stem = f"{name.text}_#{len(name.args)}" if generic else name.key
    return stem + "'" * name.order + f"({','.join(texts)})" * bool(texts)


class History:
    """Each name's definitions, by the number of the chain from which they hold."""

    def __init__(self) -> None:
        self._entries: dict[str, list[tuple[int, Definition]]] = {}
        self.families: set[str] = set()  # the stems of which a general member has been defined

    def add(self, position: int, definition: Definition) -> None:
        self.families.update([definition.name.text] * bool(names_in(*definition.name.args)))
        insort(
            self._entries.setdefault(definition.key, []), (position, definition), key=lambda e: e[0]
        )

    def find(self, key: str, position: int, asking: Calculation) -> Definition | None:
        """The one in force. A chain does not see its own."""
        entries = self._entries.get(key, [])
        earlier = reversed(entries[: bisect_right(entries, position, key=lambda e: e[0])])
        return next((found for _, found in earlier if found.calculation is not asking), None)

    def find_for_name(self, name: Node, position: int, asking: Calculation) -> Definition | None:
        """A name's own definition, or else that of its family, as R_k is for R_0."""
        own = self.find(definition_key(name), position, asking)
        general = (
            self.find(definition_key(name, generic=True), position, asking) if name.args else None
        )
        numbered = all(arg.op == "number" for arg in name.args)
        if own and general and not numbered:
            return max(own, general, key=lambda found: found.name.start)
        return own or general

    def later(self, definition: Definition, position: int) -> Iterator[Definition]:
        return (found for since, found in self._entries[definition.key] if since > position)
