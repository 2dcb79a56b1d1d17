"""Rules that prevent false alarms: reasons why a step that is not an identity may still be right.

For example, `2x = 6` is false for most x, but it is an equation to be solved, and not a mistake.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice

from derive.kernel.domain import Definition, definition_of, functions_in
from derive.kernel.terms import (
    ONE,
    Term,
    by_name,
    eq,
    is_integer,
    join,
    literal,
    make,
    number,
    replace,
    subterms,
)
from derive.language.theory import Step
from derive.manuscripts.reading.candidates import Candidate, Hints
from derive.manuscripts.sampling import Look, Screen, ordinary
from derive.verdicts.verdict import Fix

_OPERATORS = ("sum", "product", "diff", "limit", "binomial", "factorial")
_PROBABILITY_NAMES = ("p", "q", "P", "Q", "pi", "A", "U", "R", "F", "K", "alpha", "beta", "bar")
_UNITS = (60, 3600, 24, 168, 365, 8760, 12, 100, 1000, 10**6)
# If a single step has this many symbols and one edit makes it true, it is probably a mistake.
_LONG_ENOUGH = 12
_ANY, _PLAIN = ("sign", "number", "letter", "other"), ("sign", "number")
_DIFFERENT = "it is an equation to be solved, or needs a relation that no formula states"


@dataclass(frozen=True)
class Weight:
    reason: str | None = None  # why to skip the step; None to refute it
    edits: tuple[str, ...] = ()  # refute it anyway if an edit of one of these kinds makes it true


def kind_of(fix: Fix, step: Step) -> str:
    if fix.kind == "replace" and fix.term and fix.place and step.place:
        letter = fix.term.op == "variable" and fix.place.start >= step.place.children[1].start
        return "letter" if letter else "other" if fix.term.free else "number"
    return "other" if fix.kind == "remove" else fix.kind


def _unknowns(side: Term) -> set[object]:
    """Its variables, and its calls of functions that nothing defines."""
    unknown = [f for f in functions_in(side) if not isinstance(f, Definition)]
    calls = (p for p in subterms(side) if p.op == "call" and p.label in unknown)
    return {*side.free, *(call.label if call.loose else call for call in calls)}


def is_balanced(formula: Term, hypotheses: Sequence[Term]) -> bool:
    """Whether both sides have the same unknowns, except for those in an assumed equation."""
    left, right = map(_unknowns, formula.args)
    return left ^ right <= frozenset().union(*(x.free for x in hypotheses if x.op == "="))


def _decimals(side: Term) -> set[Term]:
    return {part for part in subterms(side) if part.op == "number" and not is_integer(part)}


def _unit(decimal: Term) -> Fraction:
    return next(u for k in range(1100) if decimal.label % (u := Fraction(1, 10**k)) == 0)


def of_numbers(screen: Screen, candidate: Candidate, formula: Term) -> str | None:
    hints, (first, last) = candidate.hints, candidate.meant.printed
    if hints.approximate and (formula.free or hints.roughly or not last):
        return "it is an approximation"
    if formula.op != "=":
        return None
    if _within_rounding(screen, formula, bool(last)):
        return "its sides agree to within the rounding of its decimals"
    if formula.free:
        return None
    if first and last and not hints.chained:
        return "it equates two different numbers, and may not be meant as a true statement"
    left, right = (float(side) for side in screen.sides(formula, {}))
    if last and last.decimal and all(screen.look(x).holds for x in last.bounds(formula.args[0])):
        return "it is right only if rounded to a single digit"
    if last and (hints.approximate or (not last.decimal and abs(right) >= 100 and left % 1)):
        zeros = len(digits := str(abs(int(last.value)))) - len(digits.rstrip("0"))
        unit = last.unit if last.decimal or not last.value else 10**zeros
        if abs(left - right) < unit * (2 if hints.approximate else 1):
            return "it is close, but is not the true value rounded or truncated"
    scales = (scale for unit in _UNITS for scale in (unit, 1 / unit))
    units = hints.has_unit or any(case.has_unit for case in candidate.cases)
    if units and any(abs(left * scale - right) <= abs(right) / 200 for scale in scales):
        return "its sides may be in different units"
    return None


def _within_rounding(screen: Screen, formula: Term, printed: bool) -> bool:
    """Whether rounding of the decimals can explain the difference between the sides.

    A decimal that occurs only on the right may be wrong by one unit in its last digit. One on the
    left is taken as exact, unless it has three or more significant digits.
    """
    old, new = map(_decimals, formula.args)
    slack = {x: _unit(x) / 2 for x in old if x.label >= 100 * _unit(x) and x not in new}
    if not (slack or (new - old and not printed)):
        return False
    slack |= {x: _unit(x) for x in new - old}
    for point in islice(ordinary(formula.free), 2):
        versions = [
            formula,
            *(replace(formula, {x: number(x.label + u)}) for x, u in slack.items()),
        ]
        gap, *moved = (sum(screen.at(version, [point]).gaps) for version in versions)
        if abs(gap) > sum(abs(each - gap) for each in moved):
            return False
    return True


def of_symbols(screen: Screen, candidate: Candidate, formula: Term) -> str | None:
    written = candidate.written.step.formula
    seen = {var.name for var in written.free} | {x for var in written.free for x in var.name}
    for var in (var for var in by_name(formula.free) if is_integer(var) and var.name not in seen):
        if not candidate.hints.chained or candidate.hints.differential:
            return f"it may be about one value of {var.name}, which comes from a definition"
    for relation in islice(_likely_relations(written, candidate.hints), 60):
        if screen.given(written, [relation]).holds:
            return "it needs a relation that no formula states"
    return None


def _likely_relations(formula: Term, hints: Hints) -> Iterator[Term]:
    """Relations that are often stated in words: probabilities add up to 1, or symbols are equal."""
    reals = [var for var in by_name(formula.free) if not is_integer(var)]
    probabilities = [
        v for v in reals if v.name.partition("_")[0].partition("(")[0] in _PROBABILITY_NAMES
    ]
    for size in (len(probabilities), 2, 3):
        yield from (eq(join("add", c), ONE) for c in combinations(probabilities, size) if size > 1)
    for a, b in combinations((var for var in reals if var.name != "t"), 2):
        rates = {a.name, b.name} == {"lambda", "mu"}
        yield from [eq(a, b)] * hints.alike + [eq(a + b, ONE)] * (hints.reasoned and not rates)


def weighed(
    candidate: Candidate,
    formula: Term,
    look: Look,
    tied: Sequence[Term],
    stale: str | None,
    valued: bool,
) -> Weight:
    """Decide whether to refute or skip a false step.

    `valued` means that values were substituted.
    """
    hints, written = candidate.hints, candidate.written.step.formula
    worked = candidate.meant.applies or any(
        p.op in _OPERATORS or definition_of(p) for p in subterms(written)
    )
    worked |= any(part.op == "diff" for part in subterms(formula))
    balanced = is_balanced(written, tied)
    stale = stale if not balanced or candidate.written.stale else None
    if not _unknowns(make("and", formula)):
        last = candidate.meant.printed[1]
        result = (hints.chained or (last and last.decimal)) and literal(written.args[1]) not in (
            0,
            1,
        )
        if valued and not (result and not (hints.equation and not (last and last.decimal))):
            return Weight("it is an equation to be solved, or a condition")
        return Weight(stale)
    constant = look.is_constant and _unknowns(make("and", formula)) == formula.free
    if not (balanced or is_balanced(formula, tied) or constant):
        left, right = map(_unknowns, formula.args)
        within = (left <= right or right <= left) and (hints.chained or worked)
        cancels = within and not (hints.equation and literal(written.args[1]) is not None)
        letter = ("letter",) * (hints.chained and not hints.alike)
        sure = cancels and not (stale or hints.differential)
        return Weight(_DIFFERENT, (*_PLAIN, *letter) * sure)
    if hints.differential:
        return Weight(
            stale or "it is a differential equation", () if stale or hints.equation else _ANY
        )
    if stale:
        return Weight(stale, _ANY * (not constant))  # changing a number can fix any constant gap
    if hints.names_it:
        return Weight(
            "it is an equation to be solved, or gives a name to its left side",
            _ANY * (hints.chained or worked),
        )
    several = len(_unknowns(make("and", formula))) > 1
    if hints.chained or worked:
        if hints.equation and not look.keeps_its_sign:
            return Weight("it may be an equation to be solved", _ANY)
        related = hints.reasoned and several and not look.keeps_its_sign
        return (
            Weight("it may follow from a relation that is stated in words", _ANY)
            if related
            else Weight()
        )
    size = written.size + 2 * sum(part.op in ("div", "exp") for part in subterms(written))
    if size < _LONG_ENOUGH * (2 if hints.equation else 1):
        return Weight("it may be an equation to be solved")
    plain = several and look.keeps_its_sign and not (hints.equation or hints.reasoned)
    return Weight() if plain else Weight("it may be an equation to be solved", _ANY)
