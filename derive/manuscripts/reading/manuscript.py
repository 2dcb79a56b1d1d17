"""A manuscript's links in order: which define a name, and which are to be judged."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from derive.errors import InputError
from derive.language.proof_file import Context
from derive.language.source import Source
from derive.manuscripts.reading.assignments import define, may_define
from derive.manuscripts.reading.comments import Added, directed
from derive.manuscripts.reading.history import Definition, History, Usage, head_of
from derive.manuscripts.reading.name_lookup import Setting
from derive.manuscripts.reading.passages import Passage, side_of
from derive.manuscripts.syntax import prose_cues
from derive.manuscripts.syntax.calculations import EQUALS, RELATIONS, Chains
from derive.manuscripts.syntax.document import Formula, parts_of
from derive.manuscripts.syntax.macros import MISSING
from derive.manuscripts.syntax.tokens import Token

MAX_LINKS = 20_000
_CONDITION = "it is a condition"


@dataclass(frozen=True)
class Item:
    """One link; or, without a passage, something that could not be reached."""

    at: Token
    passage: Passage | None = None
    index: int = 0
    skipped: str | None = None  # the reason, if it is known from the form alone
    restates: Definition | None = None  # what its left side has been defined as before
    marked: bool = False  # as a claim


class Manuscript:
    def __init__(self, source: Source, context: Context, steady: Mapping[str, str]) -> None:
        """`steady` has the names of a model's limits."""
        self.passages: list[Passage] = []
        self._lost: list[tuple[Token, str]] = []
        self._matrices: defaultdict[int, set[str]] = defaultdict(set)  # so called in each section
        self._read(source, Added(context))
        if sum(len(passage.signs) for passage in self.passages) > MAX_LINKS:
            raise InputError(f"it has over {MAX_LINKS:,} links", source.name)
        history = History()
        everywhere = Usage(tree for passage in self.passages for tree in passage.trees)
        for time, passage in enumerate(self.passages):
            matrices = frozenset(self._matrices[passage.chain.formula.section])
            known = history, passage.added.context.names, steady, matrices
            passage.setting = Setting(passage.chain, time, Usage(passage.trees), everywhere, *known)
            passage.beside = list(self._beside(time))
        self.items, host = list[Item](), 0
        for time in range(len(self.passages)):
            host = host if time and self._explains(time, host) else time
            self.items += self._links(time, host)
        self.items += (Item(at, None, i, reason) for i, (at, reason) in enumerate(self._lost))

    def _read(self, source: Source, added: Added) -> None:
        chains, inforce = Chains(), list[Added]()
        for part in parts_of(source):
            if isinstance(part, Formula):
                chains.add(part)
                inforce += [added] * (len(chains.found) - len(inforce))
            elif part.text == MISSING:
                self._lost.append((part, f"the file {part.label} is not found"))
            else:
                added = directed(added, part)
        for chain, there in zip(chains.found, inforce, strict=True):
            sides, signs = chain.parted()
            if signs:
                self.passages.append(Passage(chain, list(map(side_of, sides)), signs, there))
            elif hidden := chain.hidden():
                self._lost.append((hidden, "it stands in a bracket or a layout that is not read"))
            first = prose_cues.MATRIX.search(chain.formula.before[-30:]) and side_of(sides[0]).tree
            if first and first.op == "name":
                self._matrices[chain.formula.section].add(first.key)

    def _beside(self, time: int) -> Iterator[Passage]:
        """The inequalities of its formula, those inline in its sentence, and those supposed."""
        own = self.passages[time].chain.formula
        for other in self.passages[max(time - 6, 0) : time + 7]:
            formula = other.chain.formula
            near = formula is own or (formula.inline and formula.sentence == own.sentence)
            supposed = formula.inline and formula.paragraph == own.paragraph
            near |= bool(
                supposed
                and formula.sentence < own.sentence
                and prose_cues.SUPPOSED.search(formula.lead)
            )
            if near and other is not self.passages[time] and other.condition:
                yield other

    def _explains(self, time: int, host: int) -> bool:
        """Whether a chain belongs to a `where` after an earlier one."""
        before, chain = (passage.chain for passage in self.passages[time - 1 : time + 1])
        if chain.formula is before.formula:
            return chain.remark or host < time - 1
        pattern = prose_cues.AND if host < time - 1 else prose_cues.WHERE
        following = chain.formula.sentence - before.formula.sentence <= (
            pattern is prose_cues.WHERE
        )
        prose = before.formula.after if pattern is prose_cues.WHERE else chain.formula.before
        return following and bool(pattern.fullmatch(prose.strip()))

    def _links(self, time: int, host: int) -> Iterator[Item]:
        """Its definitions hold from the chain `host` on."""
        passage = self.passages[time]
        shared = time and passage.chain.formula is self.passages[time - 1].chain.formula
        naming = True  # while the chain has had only names
        for i, sign in enumerate(passage.signs):
            tree, mark, fault = passage.sides[i].tree, _mark(passage, i), _fault(passage, i)
            head = head_of(tree) if tree and naming and sign.text in EQUALS else None
            naming, old = bool(head), None
            if head and mark != "claim" and may_define(passage, *head):
                reason, old = define(passage, i, head, host)
                if not ((fault := fault or reason) or old):
                    continue
            if sign.text in RELATIONS and not (shared and fault == _CONDITION):
                at = (passage.sides[i + 1].tokens or [sign])[0]
                fault = "it is marked as no claim" if mark == "skip" else fault
                yield Item(at, passage, i, fault, old, mark == "claim")


def _fault(passage: Passage, index: int) -> str | None:
    """Why a link cannot be judged."""
    sides = passage.sides[index : index + 2]
    unread = sides[0].fault or sides[1].fault
    if passage.chain.listed and index == len(passage.signs) - 1:
        return "it has a list of values"
    if passage.condition and (unread or passage.chain.remark):
        return _CONDITION
    cut = any(map(passage.is_cut, sides))
    return unread or ("it is not clear where one of its sides starts or ends" if cut else None)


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
