"""A chain, parsed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from derive.manuscripts.reading.comments import Declarations
from derive.manuscripts.reading.name_lookup import Surroundings
from derive.manuscripts.syntax.calculations import EQUALS, Calculation
from derive.manuscripts.syntax.nodes import Node, Unreadable
from derive.manuscripts.syntax.parser import parse_condition, parse_side
from derive.manuscripts.syntax.tokens import Token


@dataclass(frozen=True)
class Side:
    tokens: list[Token]
    tree: Node | None
    problem: str | None = None  # why it has no tree


@dataclass(eq=False)
class Passage:
    """With what is in force where it stands."""

    calculation: Calculation
    sides: list[Side]
    signs: list[Token]
    declarations: Declarations
    surroundings: Surroundings = field(init=False)  # once the whole document has been read
    nearby_conditions: Sequence["Passage"] = ()  # the chains that may be its conditions

    @property
    def trees(self) -> list[Node]:
        return [side.tree for side in self.sides if side.tree]

    def may_be_incomplete(self, side: Side) -> bool:
        return any(token in side.tokens for token in self.calculation.incomplete)

    @cached_property
    def condition(self) -> Node | None:
        """Itself, if it is an inequality or a range."""
        plain = [sign.text for sign in self.signs] == ["="] and all(s.tree for s in self.sides)
        with suppress(Unreadable, RecursionError):
            equations = len(self.signs) > 1 and any(sign.text in EQUALS for sign in self.signs)
            return None if plain or equations else parse_condition(self.calculation.tokens)
        return None


def read_side(tokens: list[Token]) -> Side:
    try:
        return Side(tokens, parse_side(tokens))
    except Unreadable as problem:
        return Side(tokens, None, str(problem))
    except RecursionError:
        return Side(tokens, None, "it is nested too deeply")
