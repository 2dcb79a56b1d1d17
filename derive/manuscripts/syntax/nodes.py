"""The syntax tree of a side, before any name has a meaning.

For example, `2 f(x) + 1` is `add(run(2, f, list(x)), 1)`. A "run" is a sequence of factors written
next to each other, and a "list" is a pair of brackets with its contents. The tree does not say
whether `f(x)` is a product or a function call.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from derive.manuscripts.syntax.tokens import Token

# Operators that act on the factors after them.
PREFIXES = ("function", "sum", "prod", "lim", "diff")
MATRIX_REASON = "matrices and vectors are not supported"


class Unreadable(Exception):
    """A formula cannot be read. The message tells the user why the step is skipped."""


@dataclass(frozen=True)
class Node:
    """An operator with its arguments. `start` and `end` are offsets in the source file."""

    op: str
    args: tuple["Node", ...] = ()  # for a name, its subscripts, if they can be indices
    start: int = 0
    end: int = 0
    text: str = ""  # the digits, the name without subscript, the opening bracket or the relation
    label: str = ""  # a name's subscript as typed
    order: int = 0  # the order of a derivative
    # Another way to read a name's subscript as indices: a Greek letter, or `1j` as 1 and j.
    other_indices: tuple["Node", ...] = ()
    letters: frozenset[str] = frozenset()  # those of a name's scripts that may be variables

    @property
    def key(self) -> str:
        """The name with its subscript, such as `P_0`."""
        return f"{self.text}_{self.label}" if self.label else self.text

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()


def make_node(op: str, *args: Node, at: Sequence[Token | Node] = (), text: str = "") -> Node:
    """Make a node whose position covers its arguments and everything in `at`."""
    spans = [*args, *at]
    return Node(op, args, min(x.start for x in spans), max(x.end for x in spans), text)
