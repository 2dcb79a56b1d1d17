"""A chain, parsed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from derive.manuscripts.reading.comments import Added
from derive.manuscripts.reading.name_lookup import Setting
from derive.manuscripts.syntax.calculations import EQUALS, Chain
from derive.manuscripts.syntax.nodes import Node, Unreadable
from derive.manuscripts.syntax.parser import condition, parsed
from derive.manuscripts.syntax.tokens import Token


@dataclass(frozen=True)
class Side:
    tokens: list[Token]
    tree: Node | None
    fault: str | None = None  # why it has no tree


@dataclass(eq=False)
class Passage:
    """With what is in force where it stands."""

    chain: Chain
    sides: list[Side]
    signs: list[Token]
    added: Added
    setting: Setting = field(init=False)  # once the whole document has been read
    beside: Sequence["Passage"] = ()  # the chains that may be its conditions

    @property
    def trees(self) -> list[Node]:
        return [side.tree for side in self.sides if side.tree]

    def is_cut(self, side: Side) -> bool:
        return any(token in side.tokens for token in self.chain.cut)

    @cached_property
    def condition(self) -> Node | None:
        """Itself, if it is an inequality or a range."""
        plain = [sign.text for sign in self.signs] == ["="] and all(s.tree for s in self.sides)
        with suppress(Unreadable, RecursionError):
            equations = len(self.signs) > 1 and any(sign.text in EQUALS for sign in self.signs)
            return None if plain or equations else condition(self.chain.tokens)
        return None


def side_of(tokens: list[Token]) -> Side:
    try:
        return Side(tokens, parsed(tokens))
    except Unreadable as fault:
        return Side(tokens, None, str(fault))
    except RecursionError:
        return Side(tokens, None, "it is nested too deeply")
