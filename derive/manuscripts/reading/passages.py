"""A passage is a calculation whose sides have been parsed.

Each side is parsed separately. If one side of `a = b = c = d` cannot be read, only the steps next
to it are skipped.
"""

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
    problem: str | None = None  # why it could not be parsed


@dataclass(eq=False)
class Passage:
    """A calculation with its parsed sides, and the declarations and definitions in force."""

    calculation: Calculation
    sides: list[Side]
    signs: list[Token]
    declarations: Declarations
    surroundings: Surroundings = field(init=False)  # set after the whole document has been read
    nearby_conditions: Sequence["Passage"] = ()  # inequalities and ranges that may apply to it

    @property
    def trees(self) -> list[Node]:
        return [side.tree for side in self.sides if side.tree]

    def may_be_incomplete(self, side: Side) -> bool:
        """Whether the layout leaves it unclear where this side starts or ends."""
        return any(token in side.tokens for token in self.calculation.incomplete)

    @cached_property
    def condition(self) -> Node | None:
        """The passage parsed as a condition, if it is an inequality or a range."""
        plain = [sign.text for sign in self.signs] == ["="] and all(s.tree for s in self.sides)
        with suppress(Unreadable, RecursionError):
            equations = len(self.signs) > 1 and any(sign.text in EQUALS for sign in self.signs)
            return None if plain or equations else parse_condition(self.calculation.tokens)
        return None


def read_side(tokens: list[Token]) -> Side:
    """Parse a side. If that fails, keep the reason in place of the tree."""
    try:
        return Side(tokens, parse_side(tokens))
    except Unreadable as problem:
        return Side(tokens, None, str(problem))
    except RecursionError:
        return Side(tokens, None, "the formula is nested too deeply")
