"""Read a whole manuscript: record its definitions, and list the steps that need a verdict.

In `A = (x + 1)^2 = x^2 + 2x + 1`, the first step defines A and gets no verdict. The second step is
listed for checking. A step that cannot be checked is listed too, with the reason.

A definition is valid from its own calculation onwards. The exception is a "where" clause: in "$y =
a/D$, where $D = a + b$", the definition of D is valid from the formula before it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from derive.errors import InputError
from derive.language.proof_file import Context
from derive.language.source import Source
from derive.manuscripts.reading.assignments import can_be_definition, record_definition
from derive.manuscripts.reading.comments import Declarations, apply_directive
from derive.manuscripts.reading.history import Definition, History, Usage, name_and_arguments
from derive.manuscripts.reading.name_lookup import Surroundings
from derive.manuscripts.reading.passages import Passage, read_side
from derive.manuscripts.syntax import prose_cues
from derive.manuscripts.syntax.calculations import EQUALS, RELATIONS, CalculationFinder
from derive.manuscripts.syntax.document import Formula, formulas_and_directives
from derive.manuscripts.syntax.macros import MISSING_FILE
from derive.manuscripts.syntax.tokens import Token

MAX_STEPS = 20_000
_CONDITION_REASON = "it is a condition"


@dataclass(frozen=True)
class StepEntry:
    """One step to be reported: the one between sides `index` and `index + 1` of a passage.

    An entry without a passage reports something that could not be read at all, such as a missing
    file. `at` is the token whose line is reported.
    """

    at: Token
    passage: Passage | None = None
    index: int = 0
    skipped: str | None = None  # the reason to skip it, if that is clear before any checking
    restates: Definition | None = None  # an earlier definition of its left side
    marked_as_claim: bool = False  # by a `derive: claim` comment


class Manuscript:
    """A document's calculations (`passages`) and the steps to be reported (`entries`)."""

    def __init__(self, source: Source, context: Context, steady: Mapping[str, str]) -> None:
        """Read the source. `steady` maps a model's names to their steady-state names."""
        self.passages: list[Passage] = []
        self._unreachable: list[tuple[Token, str]] = []
        # By section, the names that the prose calls matrices or vectors.
        self._matrices: defaultdict[int, set[str]] = defaultdict(set)
        self._read(source, Declarations(context))
        if sum(len(passage.signs) for passage in self.passages) > MAX_STEPS:
            raise InputError(f"the manuscript has more than {MAX_STEPS:,} steps", source.name)
        history = History()
        everywhere = Usage(tree for passage in self.passages for tree in passage.trees)
        for position, passage in enumerate(self.passages):
            matrices = frozenset(self._matrices[passage.calculation.formula.section])
            known = history, passage.declarations.context.names, steady, matrices
            passage.surroundings = Surroundings(
                passage.calculation, position, Usage(passage.trees), everywhere, *known
            )
            passage.nearby_conditions = list(self._nearby_conditions(position))
        self.entries, valid_from = list[StepEntry](), 0
        for position in range(len(self.passages)):
            valid_from = (
                valid_from
                if position and self._is_in_where_clause(position, valid_from)
                else position
            )
            self.entries += self._steps(position, valid_from)
        self.entries += (
            StepEntry(at, None, i, reason) for i, (at, reason) in enumerate(self._unreachable)
        )

    def _read(self, source: Source, declarations: Declarations) -> None:
        """Parse each calculation, and note the declarations that are in force at it."""
        calculations, in_force = CalculationFinder(), list[Declarations]()
        for part in formulas_and_directives(source):
            if isinstance(part, Formula):
                calculations.add(part)
                in_force += [declarations] * (len(calculations.calculations) - len(in_force))
            elif part.text == MISSING_FILE:
                self._unreachable.append((part, f"the included file {part.label} was not found"))
            else:
                declarations = apply_directive(declarations, part)
        for calculation, there in zip(calculations.calculations, in_force, strict=True):
            sides, signs = calculation.sides_and_signs()
            if signs:
                self.passages.append(
                    Passage(calculation, list(map(read_side, sides)), signs, there)
                )
            elif hidden := calculation.hidden_equals():
                self._unreachable.append(
                    (hidden, "it is inside an unclosed bracket or an unsupported environment")
                )
            first = (
                prose_cues.MATRIX.search(calculation.formula.before[-30:])
                and read_side(sides[0]).tree
            )
            if first and first.op == "name":
                self._matrices[calculation.formula.section].add(first.key)

    def _nearby_conditions(self, position: int) -> Iterator[Passage]:
        """Yield the inequalities and ranges that may be conditions of a calculation.

        They are in the same formula, or inline in the same sentence, or follow a word such as
        "suppose" earlier in the paragraph.
        """
        own = self.passages[position].calculation.formula
        for other in self.passages[max(position - 6, 0) : position + 7]:
            formula = other.calculation.formula
            near = formula is own or (formula.inline and formula.sentence == own.sentence)
            supposed = formula.inline and formula.paragraph == own.paragraph
            near |= bool(
                supposed
                and formula.sentence < own.sentence
                and prose_cues.SUPPOSED.search(formula.sentence_start)
            )
            if other.calculation.implied and formula is own and self.passages[position].condition:
                continue  # it would prove itself
            if near and other is not self.passages[position] and other.condition:
                yield other

    def _is_in_where_clause(self, position: int, valid_from: int) -> bool:
        """Whether a calculation is in a "where" clause or a remark on the one at `valid_from`."""
        before, calculation = (
            passage.calculation for passage in self.passages[position - 1 : position + 1]
        )
        if calculation.formula is before.formula:
            return calculation.remark or valid_from < position - 1
        pattern = prose_cues.AND if valid_from < position - 1 else prose_cues.WHERE
        following = calculation.formula.sentence - before.formula.sentence <= (
            pattern is prose_cues.WHERE
        )
        prose = before.formula.after if pattern is prose_cues.WHERE else calculation.formula.before
        return following and bool(pattern.fullmatch(prose.strip()))

    def _steps(self, position: int, valid_from: int) -> Iterator[StepEntry]:
        """Record the definitions of one calculation, and yield its other steps."""
        passage = self.passages[position]
        shared = (
            position
            and passage.calculation.formula is self.passages[position - 1].calculation.formula
        )
        only_names = True  # true as long as every side so far is a name
        for i, sign in enumerate(() if passage.calculation.implied else passage.signs):
            tree = passage.sides[i].tree
            mark = _mark_of_step(passage, i)
            problem = _why_skipped(passage, i)
            head = name_and_arguments(tree) if tree and only_names and sign.text in EQUALS else None
            only_names, old = bool(head), None
            if head and mark != "claim" and can_be_definition(passage, *head):
                reason, old = record_definition(passage, i, head, valid_from)
                if not ((problem := problem or reason) or old):
                    continue
            if sign.text in RELATIONS and not (shared and problem == _CONDITION_REASON):
                at = (passage.sides[i + 1].tokens or [sign])[0]
                problem = "a `derive:` comment says to skip it" if mark == "skip" else problem
                yield StepEntry(at, passage, i, problem, old, mark == "claim")


def _why_skipped(passage: Passage, index: int) -> str | None:
    """Return the reason why a step cannot be checked, if its form shows one."""
    sides = passage.sides[index : index + 2]
    unread = sides[0].problem or sides[1].problem
    if passage.calculation.ends_in_list and index == len(passage.signs) - 1:
        return "it gives a list of values, as in k = 0, 1, 2"
    if passage.condition and (unread or passage.calculation.remark):
        return _CONDITION_REASON
    cut = any(map(passage.may_be_incomplete, sides))
    return unread or ("it is not clear where one of its sides starts or ends" if cut else None)


def _mark_of_step(passage: Passage, index: int) -> str | None:
    """Return "claim" or "skip" if a comment marks this step.

    Inside a display of several lines, a mark applies only to its own line, or to the next line if
    the comment has a line to itself.
    """
    formula, line = passage.calculation.formula, passage.signs[index].line
    first, last = formula.tokens[0], formula.tokens[-1]
    for token, mark in reversed(formula.marks):
        inside = token.source is first.source and first.line <= token.line <= last.line
        before = token.source.text[: token.start].rpartition("\n")[2].strip()
        if not inside or first.line == last.line or line == token.line + (not before):
            return mark
    return None
