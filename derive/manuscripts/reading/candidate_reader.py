r"""Prepare one step for the judge: every way to read it, and what is known around it.

Some notation has two meanings. For example, `1/2\lambda` is usually 1/(2λ), but may be (1/2)λ. The
step is first read with the likelier meaning everywhere, and each ambiguity that is met is noted. It
is then read again for every combination of alternatives: k ambiguities give 2^k - 1 further
combinations. The judge can prove the step by any reading, and reports a less likely one among the
conditions.

Each combination is read twice: with the names as they are written, and *unfolded*, that is, with
defined names replaced by their definitions.

The result also contains the values that variables have been given, the equations nearby, and hints
from the prose. The judge uses these to tell a mistake from a step that is not meant as an identity.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from derive.kernel.errors import TooLarge
from derive.kernel.terms import ONE, ZERO, Term, eq, make, parts
from derive.language.theory import Place, Step
from derive.manuscripts.reading.candidates import Candidate, Case, Hints, Reading
from derive.manuscripts.reading.history import Definition, family_key, name_and_arguments, names_in
from derive.manuscripts.reading.manuscript import Manuscript, StepEntry
from derive.manuscripts.reading.name_lookup import NameResolver
from derive.manuscripts.reading.numbers import printed_number
from derive.manuscripts.reading.passages import Passage
from derive.manuscripts.reading.symbols import Symbols, with_integers
from derive.manuscripts.reading.to_terms import TermBuilder
from derive.manuscripts.syntax import prose_cues
from derive.manuscripts.syntax.calculations import EQUALS
from derive.manuscripts.syntax.nodes import Node, Unreadable
from derive.manuscripts.syntax.typography import DEFINES, EQUALS_WITH_REASON

_MAX_AMBIGUITIES = 4  # the number of ambiguities in a step whose alternatives are tried
_MAX_RELATIONS = 8
_ALTERNATIVE_NOTES = {  # the condition that is reported for each less likely reading
    "slash": "a/bc means (a/b)c",
    "mixed": "the number before the fraction multiplies it",
    "thousands": "the comma separates thousands",
    "period": "a decimal with digits in brackets after it is a product",
    "prod": "the product ends at the last factor that contains its index",
    "diff": "the derivative applies only to the next factor",
    "wide": "the sum or derivative applies to all the terms after it",
    "power within": "the power applies to the argument of the function",
    "long argument": "the function's argument includes the division or bracket after it",
    "short argument": "the function's argument is only the next factor",
    "base 10": "log has base 10",
    "base 2": "log has base 2",
}
# A value for one of these lasts only until the end of the next paragraph.
_RUNNING_VARIABLES = tuple("ijkstxyz")


class CandidateReader:
    """Builds the `Candidate` for one step, both of whose sides have been parsed."""

    def __init__(self, manuscript: Manuscript, entry: StepEntry) -> None:
        assert entry.passage
        self._manuscript, self._entry, self._passage = manuscript, entry, entry.passage
        self._surroundings, self._symbols = entry.passage.surroundings, Symbols()
        self._sign = entry.passage.signs[entry.index]
        left, right = (side.tree for side in entry.passage.sides[entry.index : entry.index + 2])
        assert left and right
        self._left, self._right = left, right
        self._ambiguities: dict[str, None] = {}

    def candidate(self) -> Candidate:
        """Read the step in every way. Raises `Unreadable` if the likeliest reading fails."""
        written, meant = self._reading(False), self._reading(True)
        ambiguities = list(self._ambiguities)[:_MAX_AMBIGUITIES]
        choices = (
            frozenset(c) for k in range(len(ambiguities)) for c in combinations(ambiguities, k + 1)
        )
        others = (
            self._try_reading(unfold, alternatives=f) for f in choices for unfold in (False, True)
        )
        earlier = [side.tree for side in self._passage.sides[: self._entry.index] if side.tree]
        carried = [
            self._try_reading(True, last=True),
            *(self._try_reading(True, left=x) for x in earlier[-4:]),
        ]
        known = {var.name for x in (written, meant) for var in x.step.formula.free}
        return Candidate(
            written,
            meant,
            tuple(filter(None, others)),
            tuple(filter(None, carried)),
            tuple(self._given_values(known)),
            tuple(self._nearby_equations()),
            self._hints(),
        )

    def _try_reading(
        self,
        unfold: bool,
        alternatives: frozenset[str] = frozenset(),
        last: bool = False,
        left: Node | None = None,
    ) -> Reading | None:
        with suppress(Unreadable, TooLarge):
            return self._reading(unfold, alternatives, last, left)
        return None

    def _reading(
        self,
        unfold: bool,
        alternatives: frozenset[str] = frozenset(),
        last: bool = False,
        left: Node | None = None,
    ) -> Reading:
        """Read the step in one way.

        `unfold`, `alternatives` and `last` are explained in `NameResolver`. If `left` is given, it
        replaces the left side, so that an earlier side can be compared with the right side.
        """
        names = NameResolver(self._surroundings, self._symbols, unfold, alternatives, last)
        builder, sign, trees = TermBuilder(names), self._sign, (left or self._left, self._right)
        (left_term, left_place), (right_term, right_place) = map(builder.placed, trees)
        self._ambiguities |= names.ambiguities
        formula = make(
            "=" if sign.text in (*EQUALS, "\\approx") else sign.text, left_term, right_term
        )
        stated = list(names.conditions)
        for other in self._passage.nearby_conditions:
            with suppress(Unreadable):
                aside = TermBuilder(NameResolver(self._surroundings, self._symbols, unfold))
                stated += parts(aside.term(other.condition), "and") if other.condition else ()
        declarations = self._passage.declarations
        formula, *stated = self._symbols.calls_to_variables([formula, *stated])
        declared = {
            x
            for x in declarations.context.names.values()
            if isinstance(x, Term) and x.op == "variable"
        }
        declared -= declarations.implied
        integers = self._symbols.integers([formula], declared)
        formula, *stated = (with_integers(term, integers) for term in (formula, *stated))
        shown = zip(
            self._symbols.calls_to_variables(list(names.shown)), names.shown.values(), strict=True
        )
        exact = "period" in names.ambiguities or any(tree.op == "repeating" for tree in trees)
        exact &= sign.text != "\\approx" and "period" not in alternatives  # 0.(3) is not 0.3
        printed = (None if exact else printed_number(x, "thousands" in alternatives) for x in trees)
        return Reading(
            Step(
                formula, self._entry.at.line, Place(sign.start, sign.end, (left_place, right_place))
            ),
            tuple(with_integers(x, integers) for x in declarations.context.assumptions),
            tuple(x for x in dict.fromkeys(stated) if x.free and x.free <= formula.free),
            {with_integers(term, integers): name for term, name in shown},
            (next(printed), next(printed)),
            tuple(
                dict.fromkeys(
                    [*names.notes, *(_ALTERNATIVE_NOTES.get(x, x) for x in sorted(alternatives))]
                )
            ),
            self._doubt(names, formula),
            next(filter(None, map(self._why_outdated, names.used)), None),
            any(found.arguments or found.indices for found in names.used),
        )

    def _doubt(self, names: NameResolver, formula: Term) -> str | None:
        """Return a reason why the step may mean something other than this formula, if any."""
        nodes = [node for tree in (self._left, self._right) for node in tree.walk()]
        in_subscripts = {key for node in nodes if node.op == "name" for key in names_in(*node.args)}
        if {var.name for var in formula.free} & {"i", "j"} - in_subscripts:
            return "i or j may be the imaginary unit"
        return next(iter(names.doubts), None)

    def _why_outdated(self, found: Definition) -> str | None:
        """Return a warning if a definition may no longer be the one that the author means.

        That is so if it comes from another section, if the step may belong to a later definition in
        this section, or if the function has since been set equal to a number.
        """
        formula, position = self._passage.calculation.formula, self._surroundings.position
        other_section = found.calculation.formula.section != formula.section
        later = self._surroundings.history.later(found, position)
        redefined_later = any(
            other.calculation.formula.section == formula.section for other in later
        )
        names = [
            n for t in (self._left, self._right) for n in t.walk() if n.text == found.name.text
        ]
        may_mean_later = redefined_later and (
            any(name.order for name in names) or not names_in(self._right)
        )
        if other_section or may_mean_later or any(since < position for since in found.disputed):
            line = found.calculation.tokens[0].line
            return f"{found.name.key} was defined on line {line}, but may mean something else here"
        return None

    def _given_values(self, wanted: set[str]) -> Iterator[Case]:
        """Yield the values given to these variables, and to the variables in those values."""
        surroundings, here = self._surroundings, self._passage.calculation.formula
        pending, seen = sorted(wanted), set(wanted)
        while pending:
            typed = (key := pending.pop()).replace(" ", "")
            spellings = typed, re.sub(r"(?<=_\w),(?=\w\b)", "", typed)  # p_1,2 may be typed p_{12}
            at = surroundings.position, surroundings.calculation
            found = next(filter(None, (surroundings.history.find(x, *at) for x in spellings)), None)
            there = found.calculation.formula if found else here
            if not found or not found.special_case:
                continue
            general = there.sentence != here.sentence and prose_cues.GENERAL.search(
                f"{here.sentence_start} {here.after[:20]}"
            )
            if general or (key in _RUNNING_VARIABLES and here.paragraph - there.paragraph > 1):
                continue
            with suppress(Unreadable, TooLarge):
                builder = TermBuilder(NameResolver(surroundings, self._symbols, True))
                values = self._symbols.calls_to_variables(
                    [builder.term(found.sides[i]) for i in (0, -1)]
                )
                distinctive = not values[0].free and values[0] not in (ZERO, ONE)
                near = there.sentence == here.sentence or (
                    distinctive and there.paragraph == here.paragraph
                )
                unit = bool(found.calculation.words.strip() or prose_cues.UNIT.match(there.after))
                yield Case(key, values[0], values[1], near, self._why_outdated(found), unit)
                pending += sorted(new := {var.name for var in values[0].free} - seen)
                seen |= new

    def _nearby_equations(self) -> Iterator[tuple[Term, int]]:
        """Yield the equations nearby that may relate the step's variables, latest first."""
        position, formula = self._surroundings.position, self._passage.calculation.formula
        own, count = names_in(self._left, self._right), 0
        around = self._manuscript.passages[max(position - 150, 0) : position + 4]
        for other in reversed(around):
            ahead = (
                other.surroundings.position > position
                and other.calculation.formula.sentence != formula.sentence
            )
            last = [side.tree for side in other.sides[-2:]]
            if other is self._passage or ahead or other.signs[-1].text != "=" or not all(last):
                continue
            trees = [tree for tree in last if tree]
            named = name_and_arguments(trees[0])
            if other.calculation.formula.section != formula.section or (
                named and not named[0].order
            ):
                continue
            if len(names_in(*trees) & own) < 2 or names_in(*trees[:1]) == names_in(*trees[1:]):
                continue
            with suppress(Unreadable, TooLarge):
                builder = TermBuilder(NameResolver(self._surroundings, self._symbols, False))
                [relation] = self._symbols.calls_to_variables([eq(*map(builder.term, trees))])
                yield relation, other.signs[-1].line
                if (count := count + 1) == _MAX_RELATIONS:
                    return

    def _repeats_left_side(self) -> bool:
        """Whether the row repeats the left side of the row above, as in `T = a`, `T = b`.

        Such rows are one calculation, unless they look like a system of equations.
        """
        old, calculation = self._entry.restates, self._passage.calculation
        system = any(token.label in ("cases", "array") for token in calculation.formula.tokens)
        return bool(
            old
            and old.calculation is calculation.above
            and old.name.text not in "xyz"
            and not system
        )

    def _hints(self) -> Hints:
        """Collect what the prose and the form of the step say about how it is meant."""
        passage, entry, sign = self._passage, self._entry, self._sign.text
        calculation, formula = passage.calculation, passage.calculation.formula
        after = re.split(r"[.\n]", formula.after.strip())[0][:60] * (formula.tokens[-1].text != ".")
        prose = f"{formula.sentence_start} {calculation.words}"
        tokens = [t for side in passage.sides[entry.index : entry.index + 2] for t in side.tokens]
        skip = None
        if any(token in tokens for token in calculation.uncertain_start):
            skip = "it is not clear which earlier formula it continues"
        elif sign in (DEFINES, EQUALS_WITH_REASON):
            skip = "its equals sign refers to a definition or to a reason, which is not checked"
        elif prose_cues.RESTRICTED.search(
            f"{formula.sentence_start[-60:]} {calculation.words} {after[:20]}"
        ):
            skip = "the text around it suggests that it is meant only for some values"
        elif prose_cues.NOT_MEANT.search(f"{prose} {after}"):
            skip = "the text around it suggests that it is not meant to be true as written"
        elif entry.restates and not self._repeats_left_side():
            line = entry.restates.calculation.tokens[0].line
            skip = f"it redefines {entry.restates.name.key}, which was defined on line {line}"
        return Hints(
            claimed=entry.marked_as_claim,
            chained=_has_several_steps(passage)
            or self._repeats_left_side()
            or bool(prose_cues.IDENTITY.search(prose)),
            approximate=sign == "\\approx",
            differential=_is_differential(self._left, self._right),
            names_it=bool(name_and_arguments(self._right) or entry.restates),
            has_unit=bool(calculation.words.strip() or prose_cues.UNIT.match(formula.after)),
            all_reals=bool(prose_cues.ALL_REALS.search(f"{prose} {after}")),
            equation=bool(prose_cues.EQUATION.search(prose)) or "Rightarrow" in calculation.words,
            reasoned=bool(prose_cues.REASON.search(f"{prose} {after}")),
            alike=bool(prose_cues.ALIKE.search(f"{formula.before[-300:]} {prose} {after}")),
            roughly=bool(prose_cues.APPROXIMATION.search(prose)),
            skip=skip,
        )


def _has_several_steps(passage: Passage) -> bool:
    return sum(sign.text in (*EQUALS, "\\approx") for sign in passage.signs) > 1


def _is_differential(left: Node, right: Node) -> bool:
    """Whether the step relates a function to its own derivative."""
    names = [node for tree in (left, right) for node in tree.walk() if node.op == "name"]
    differentiated = {family_key(name) for name in names if name.order}
    return any(family_key(name) in differentiated and not name.order for name in names)
