"""A formula as a tree, before any name has a meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from derive.manuscripts.syntax.tokens import Token

PREFIXES = ("function", "sum", "prod", "lim", "diff")  # these act on the factors after them
MATRIX_REASON = "matrices and vectors are not read"


class Unreadable(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Node:
    op: str
    args: tuple["Node", ...] = ()  # those of a name are its subscripts, if they can be indices
    start: int = 0
    end: int = 0
    text: str = ""  # digits, a name's stem, a function's name, an opening bracket or a relation
    label: str = ""  # a name's subscript as typed
    order: int = 0  # of a derivative

    @property
    def key(self) -> str:
        """A name, whole."""
        return f"{self.text}_{self.label}" if self.label else self.text

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()


def make_node(op: str, *args: Node, at: Sequence[Token | Node] = (), text: str = "") -> Node:
    spans = [*args, *at]
    return Node(op, args, min(x.start for x in spans), max(x.end for x in spans), text)
