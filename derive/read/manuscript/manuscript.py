"""A manuscript's links in order: which define a name, and which are to be judged."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from derive.errors import InputError
from derive.kernel.terms import Function
from derive.read.manuscript import cues
from derive.read.manuscript.chains import EQUALS, RELATIONS, Chain, Chains
from derive.read.manuscript.context import Added, directed
from derive.read.manuscript.definitions import (
    Definition,
    History,
    Usage,
    head_of,
    names_in,
)
from derive.read.manuscript.document import Formula, parts_of
from derive.read.manuscript.macros import MISSING
from derive.read.manuscript.naming import Setting
from derive.read.manuscript.tokens import Token
from derive.read.manuscript.trees import NOT_A_NUMBER, Node, Unreadable, condition, parsed
from derive.read.proof import Context
from derive.read.text import Source

MAX_LINKS = 20_000
_INDICES = tuple("ijklmnrN")  # any other letter in a subscript is a label
A_CONDITION, AN_EQUATION = "it is a condition", "it is an equation, and no identity"


@dataclass(frozen=True)
class Side:
    tokens: list[Token]
    tree: Node | None
    fault: str | None = None  # why it has no tree


@dataclass(eq=False)
class Passage:
    """A chain, parsed, with what is in force there."""

    chain: Chain
    sides: list[Side]
    signs: list[Token]
    added: Added
    setting: Setting | None = None
    beside: Sequence["Passage"] = ()  # the chains that may be its conditions

    @property
    def trees(self) -> list[Node]:
        return [side.tree for side in self.sides if side.tree]

    @cached_property
    def condition(self) -> Node | None:
        """Itself, if it is an inequality or a range."""
        plain = [sign.text for sign in self.signs] == ["="] and all(s.tree for s in self.sides)
        with suppress(Unreadable, RecursionError):
            equations = len(self.signs) > 1 and any(sign.text in EQUALS for sign in self.signs)
            return None if plain or equations else condition(self.chain.tokens)
        return None


@dataclass(frozen=True)
class Item:
    """One link, or a file that is missing."""

    at: Token
    passage: Passage | None = None
    index: int = 0
    skipped: str | None = None  # the reason, if it is known from the form alone
    restates: Definition | None = None  # what its left side has been defined as before
    marked: bool = False  # as a claim


def _side(tokens: list[Token]) -> Side:
    try:
        return Side(tokens, parsed(tokens))
    except Unreadable as fault:
        return Side(tokens, None, str(fault))
    except RecursionError:
        return Side(tokens, None, "it is nested too deeply")


class Manuscript:
    def __init__(self, source: Source, context: Context, steady: Mapping[str, str]) -> None:
        self.passages: list[Passage] = []
        self.items: list[Item] = []
        self._history, self._steady = History(), steady
        self._matrices: dict[int, frozenset[str]] = {}  # the names called so in each section
        missing = self._read(source, Added(context))
        everywhere = Usage(tree for passage in self.passages for tree in passage.trees)
        for time, passage in enumerate(self.passages):
            matrices = self._matrices.get(passage.chain.formula.section, frozenset())
            known = self._history, passage.added.context.names, steady, matrices
            passage.setting = Setting(passage.chain, time, Usage(passage.trees), everywhere, *known)
            passage.beside = list(self._beside(time))
        host = 0
        for time, passage in enumerate(self.passages):
            host = host if time and self._explains(time, host) else time
            self.items += self._links(passage, time, host)
            if len(self.items) > MAX_LINKS:
                raise InputError(f"it has over {MAX_LINKS:,} links", source.name)
        self.items += missing

    def _read(self, source: Source, added: Added) -> list[Item]:
        chains, inforce, missing = Chains(), list[Added](), list[Item]()
        for part in parts_of(source):
            if isinstance(part, Formula):
                chains.add(part)
                inforce += [added] * (len(chains.found) - len(inforce))
            elif part.text == MISSING:
                missing.append(
                    Item(part, None, len(missing), skipped=f"the file {part.label} is not found")
                )
            else:
                added = directed(added, part)
        for chain, there in zip(chains.found, inforce, strict=True):
            sides, signs = chain.parted()
            formula = chain.formula
            if signs:
                self.passages.append(Passage(chain, list(map(_side, sides)), signs, there))
            elif hidden := chain.hidden():
                missing.append(Item(hidden, None, len(missing), "its relation cannot be reached"))
            if cues.MATRIX.search(formula.before[-30:]) and (tree := _side(sides[0]).tree):
                known = self._matrices.get(formula.section, frozenset())
                self._matrices[formula.section] = known | (
                    {tree.key} if tree.op == "name" else set()
                )
        return missing

    def _beside(self, time: int) -> Iterator[Passage]:
        """The inequalities of its formula, those inline in its sentence, and those supposed."""
        own = self.passages[time].chain.formula
        for other in self.passages[max(time - 6, 0) : time + 7]:
            formula = other.chain.formula
            near = formula is own or (formula.inline and formula.sentence == own.sentence)
            supposed = formula.inline and formula.paragraph == own.paragraph
            near |= bool(
                supposed and formula.sentence < own.sentence and cues.SUPPOSED.search(formula.lead)
            )
            if near and other is not self.passages[time] and other.condition:
                yield other

    def _explains(self, time: int, host: int) -> bool:
        """Whether a chain belongs to a `where` after an earlier one."""
        before, chain = (passage.chain for passage in self.passages[time - 1 : time + 1])
        if chain.formula is before.formula:
            return chain.remark or host < time - 1
        pattern = cues.AND if host < time - 1 else cues.WHERE
        following = chain.formula.sentence - before.formula.sentence <= (pattern is cues.WHERE)
        prose = before.formula.after if pattern is cues.WHERE else chain.formula.before
        return following and bool(pattern.fullmatch(prose.strip()))

    def _links(self, passage: Passage, time: int, host: int) -> Iterator[Item]:
        sides, signs = passage.sides, passage.signs
        naming = True  # while the chain has had only names
        for i, sign in enumerate(signs):
            tree, mark = sides[i].tree, _mark(passage, i)
            head = head_of(tree) if tree and naming and sign.text in EQUALS else None
            naming = bool(head)
            item = Item((sides[i + 1].tokens or [sign])[0], passage, i, marked=mark == "claim")
            fault = sides[i].fault or sides[i + 1].fault
            if passage.condition and (fault or passage.chain.remark):
                fault = A_CONDITION
            if any(t in side.tokens for t in passage.chain.cut for side in sides[i : i + 2]):
                fault = fault or "it is not clear where one of its sides starts or ends"
            if passage.chain.listed and sign is signs[-1]:
                fault = "it has a list of values"
            if head and mark != "claim" and self._is_open(passage, *head):
                item = self._define(item, head, time, host, fault)
                if not (item.skipped or item.restates or fault):
                    continue
            aside = fault == A_CONDITION and passage.chain.formula is self._previous(time)
            if sign.text in RELATIONS and not aside:
                marked = "it is marked as no claim" if mark == "skip" else None
                yield replace(item, skipped=marked or fault or item.skipped)

    def _previous(self, time: int) -> Formula | None:
        return self.passages[time - 1].chain.formula if time else None

    @staticmethod
    def _is_open(passage: Passage, name: Node, arguments: Sequence[Node]) -> bool:
        """Whether a name may be defined here. The value or slope of a known function may not."""
        assert passage.setting
        given = passage.setting.given
        if any(
            isinstance(given.get(key), Function) for key in (name.key, name.text * bool(name.args))
        ):
            return False
        found = passage.setting.definition(replace(name, order=0))
        if not found or found.special or not found.sides:
            return (
                name.key != "e"
                or bool(arguments)
                or (
                    len(passage.sides[1].tokens) > 1
                    and not passage.sides[1].tokens[0].text.isdigit()
                )
            )
        numbered = found.indices and all(arg.op == "number" for arg in name.args)
        closed = passage.trees[1:] and not names_in(passage.trees[1])
        late = numbered and closed and max(float(a.text.replace(",", "")) for a in name.args) > 1
        return not (name.order or late or any(arg.op == "number" for arg in arguments))

    def _define(
        self, item: Item, head: tuple[Node, Sequence[Node]], time: int, host: int, fault: str | None
    ) -> Item:
        passage, (name, arguments) = item.passage, head
        assert passage and passage.setting
        chain, old = passage.chain, passage.setting.definition(name)
        old = (
            old
            if old
            and old.sides
            and not old.special
            and not any(a.op == "number" for a in arguments)
            else None
        )
        rest = _values(passage, item.index)
        whole = (side for side in rest if not any(token in side.tokens for token in chain.cut))
        trees = tuple(side.tree for side in whole if side.tree) * (not chain.listed)
        mentioned = names_in(*trees[:1])
        variable = arguments and all(arg.op == "name" for arg in arguments)
        if name.key in mentioned:
            return replace(item, skipped=AN_EQUATION)
        indexed = bool(names_in(*name.args))
        if variable and trees and not mentioned and (old or indexed or name.order):
            if old:
                old.disputed.append(time)
            return replace(item, skipped=None if old else AN_EQUATION, restates=old)
        free = [arg.key for arg in name.args if arg.op == "name" and arg.key in _INDICES]
        generic = len(set(free)) == len(name.args) and not mentioned.isdisjoint(free)
        words = f"{chain.formula.lead[-25:] * chain.formula.inline} {chain.words}"
        special = not mentioned - {"e"} or bool(cues.SPECIAL_CASE.search(words))
        special |= bool(trees) and trees[0].op == "name" and not trees[0].order
        definition = Definition(
            name,
            tuple(arguments),
            tuple(free) * generic,
            trees * (fault != A_CONDITION),
            chain,
            tuple(other.condition for other in passage.beside if other.condition),
            bool(trees) and not variable and not indexed and (special or len(arguments) > 0),
            frozenset(token.label or token.text for side in rest for token in _flat(side.tokens)),
            fault == NOT_A_NUMBER,
        )
        if indexed and cues.RESTRICTED.search(f"{words} {chain.formula.after[:30]}"):
            definition = replace(definition, sides=())
        if fault == A_CONDITION or chain.listed:
            definition = replace(definition, letters=frozenset())
        if not (name.order and name.text in {node.text for t in trees[:1] for node in t.walk()}):
            self._history.add(host, definition)
        elif not fault:
            return replace(item, skipped="it is a differential equation")
        same = old and old.chain.formula.section == chain.formula.section
        return replace(item, restates=old if same else None)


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


def _mark(passage: Passage, index: int) -> str | None:
    """A mark within a display of several lines is for the links on its own line."""
    formula, line = passage.chain.formula, passage.signs[index].line
    first, last = formula.tokens[0], formula.tokens[-1]
    for token, mark in reversed(formula.marks):
        inside = token.source is first.source and first.line <= token.line <= last.line
        before = token.source.text[: token.start].rpartition("\n")[2].strip()
        if not inside or first.line == last.line or line == token.line + (not before):
            return mark
    return None
