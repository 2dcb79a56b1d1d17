"""What to tell the author of a step that is not proved: what is left over, and a likely fix."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from flint import fmpq

from derive.kernel.domain import conditions, strict_parts
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import meets
from derive.kernel.numeric import fraction
from derive.kernel.terms import (
    Term,
    by_name,
    eq,
    is_integer,
    join,
    make,
    number,
    opposite,
    parts,
    times,
)
from derive.language.theory import Place, Step
from derive.prover import search
from derive.prover.attempt import Attempt
from derive.prover.counterexamples.edits import Edit, edits
from derive.prover.counterexamples.instances import Instance, Instances
from derive.prover.polynomials import simplified
from derive.prover.scope import Exhausted, Scope, Stuck
from derive.verdicts.verdict import Fix

_MAX_SIZE = 400  # of a step that is searched for a fix, or of a difference that is shown
_MAX_EDITS = 1_500
_MAX_PROOFS = 4


def left_over(scope: Scope, step: Term) -> Term | None:
    """The right side minus the left, in the shortest form that the kernel confirms."""
    forms = []
    with suppress(Refusal, Stuck, Exhausted, RecursionError):
        left, right = (parts(side, "mul") for side in step.args)
        if shared := [x for x in left if left.count(x) == right.count(x)]:
            one, two = (join("mul", (x for x in side if x not in shared)) for side in (left, right))
            forms.append(times(simplified(two - one), *shared))
        attempt = Attempt(scope, step)
        for _ in range(12):
            while any(move(attempt) for move in search.SIMPLIFYING_MOVES):
                pass
            gap = attempt.goal.args[1] - attempt.goal.args[0]
            for oracle in (lambda _: False, attempt.granted):
                forms.append(simplified(gap, oracle))
            if not any(move(attempt) for move in search.EXPANDING_MOVES):
                break

    def effort_to_read(form: Term) -> tuple[bool, int]:
        return any(part.op in ("diff", "limit") for part in strict_parts(form)), form.size

    needs = [need for need in conditions(step) if need.kind == "c"]
    for form in sorted(dict.fromkeys(forms), key=effort_to_read)[:3]:
        if form.size <= _MAX_SIZE:
            with suppress(Refusal, Stuck, Exhausted, RecursionError):
                inner = scope.given(make("and", *needs))
                inner.prove(eq(step.args[1] - step.args[0], form))
                return form
    return None


@dataclass(frozen=True)
class Repair:
    """The search for one edit that makes a refuted step provable."""

    examples: Instances
    instances: Sequence[Instance]  # of the hypotheses; the first is the counterexample
    provable: Callable[[Term, Sequence[Term]], bool]  # a step, under further conditions

    def likely_fix(self, step: Step, first: bool, undefined: bool) -> Fix | None:
        if step.formula.size > _MAX_SIZE:
            return None
        searches = [self._restricted(step.formula), self._edited(step, first)]
        for candidates in searches if step.formula.op == "=" or undefined else reversed(searches):
            for fix, formula, extra in islice(candidates, _MAX_PROOFS):
                if self.provable(formula, extra):
                    return fix
        return None

    def _holds(self, formula: Term, instances: Sequence[Instance]) -> bool:
        try:
            return not any(self.examples.seems_false(formula, each) for each in instances)
        except Refusal:
            return False

    def _edited(self, step: Step, first: bool) -> Iterator[tuple[Fix, Term, list[Term]]]:
        formula, place = step.formula, step.place
        if not place:
            return
        if formula.op != "=":  # almost any edit can make an inequality true, so none is likely
            turned = opposite(formula).op[0]
            for op in (formula.op[0] + "=", turned, turned + "=") if formula.op != "!=" else ():
                if self._holds(new := make(op, *formula.args), self.instances):
                    yield Fix("relation", Place(place.start, place.end), new), new, []
            return
        # Past the first step the left side has been confirmed by the step before.
        for side in (1, 0) if first else (1,):
            found = edits(formula.args[side], place.children[side], by_name(formula.free))
            likeliest = [edit for edit in found if edit.kind in ("sign", "number")]
            solved = self._solved_numbers(formula, side, found)
            for edit in islice(chain(likeliest, solved, found[len(likeliest) :]), _MAX_EDITS):
                if self._holds(new := _with(formula, side, edit.result), self.instances):
                    yield edit.fix, new, []

    def _solved_numbers(self, formula: Term, side: int, found: Sequence[Edit]) -> Iterator[Edit]:
        """A wrong coefficient can be off by any amount: follow the line through two values."""
        for edit in found:
            if edit.kind != "number" or edit.new != number(edit.old.label + 1):
                continue
            with suppress(Refusal):
                versions = (formula, _with(formula, side, edit.result))
                (a, b), (c, d) = (self.examples.sides(v, self.instances[0]) for v in versions)
                old, new = a - b, c - d
                if isinstance(old, fmpq) and isinstance(new, fmpq) and old != new:
                    value = number(edit.old.label + fraction(old / (old - new)))
                    yield replace(edit, new=value, fix=replace(edit.fix, term=value))

    def _restricted(self, formula: Term) -> Iterator[tuple[Fix, Term, list[Term]]]:
        """A missing condition: one that makes the step defined, or a variable's sign."""
        needs = [need for need in conditions(formula) if need.kind == "c" and need.free]
        for var in by_name(formula.free):
            signs = [(">=", 0), (">=", 1)] if is_integer(var) else [("!=", 0), (">=", 0), (">", 0)]
            needs += [make(op, var, bound) for op, bound in signs]
        for need in needs:
            kept = [each for each in self.instances if meets([need], each.point)]
            if self.instances[0] not in kept and kept and self._holds(formula, kept):
                yield Fix("condition", None, need), formula, [need]


def _with(formula: Term, side: int, new: Term) -> Term:
    return make(formula.op, *((formula.args[0], new) if side else (new, formula.args[1])))
