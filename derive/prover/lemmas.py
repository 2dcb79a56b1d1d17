"""General statements, and how to find the instances of them that a goal needs.

Take the lemma "for all k >= 0, f(k + 1) = 2*f(k)". Its variable k becomes a *slot*, and its side
f(k + 1) becomes a *trigger*: a pattern to look for. If the goal contains f(n), matching solves k +
1 = n and proposes k = n - 1. `Scope.instance` then checks the premise n - 1 >= 0 and derives f(n) =
2*f(n - 1).

SMT solvers choose instances by triggers in a similar way. Here the matching is by structure, except
that a linear equation in one slot is solved.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from derive.kernel import logic
from derive.kernel.domain import strict_parts
from derive.kernel.terms import Term, body_at, by_name, is_integer, remembered, replace, variable
from derive.kernel.theorem import Theorem
from derive.prover.indices import gap, solve

# The operators that algebra treats as unknown quantities, and about which lemmas are needed.
OPAQUE = ("call", "diff", "limit", "sum", "product", "charpoly")
_PLAIN = ("add", "neg", "mul", "div", "number", "variable")

Values = dict[Term, Term]


def generalised(theorem: Theorem) -> Theorem:
    """Turn a theorem into "for all variables, the hypotheses imply the statement"."""
    for hypothesis in reversed(theorem.hypotheses):
        theorem = logic.suppose(hypothesis, theorem)
    for var in by_name(theorem.statement.free):
        theorem = logic.generalise(var, theorem)
    return theorem


@dataclass(frozen=True)
class Lemma:
    """A general theorem taken apart into its slots, premises, conclusion and triggers."""

    theorem: Theorem
    slots: Values  # each slot, mapped to the variable that the author wrote
    premises: tuple[Term, ...]
    conclusion: Term
    triggers: tuple[Term, ...]

    @staticmethod
    def of(theorem: Theorem) -> Lemma:
        formula, premises = theorem.statement, []
        slots: Values = {}
        while formula.op in ("forall", "implies"):
            if formula.op == "implies":
                premises.append(formula.args[0])
                formula = formula.args[1]
            else:
                written = formula.args[0].label
                slot = variable(f"?{len(slots)}", is_integer(written))
                slots[slot] = written
                formula = body_at(formula.args[0], slot)
        return Lemma(theorem, slots, tuple(premises), formula, _triggers(formula))

    def matches(self, parts: Iterable[Term]) -> Iterator[tuple[Term, ...]]:
        """Yield values for the slots that make a trigger equal to one of these parts.

        A slot that the match does not determine keeps the variable that the author wrote. A poor
        match only costs time, because every instance of a theorem is true.
        """
        for part in parts:
            for trigger in self.triggers:
                values: Values = {}
                if trigger.op == part.op and self._match(trigger, part, values):
                    yield tuple((self.slots | values).values())

    def _match(self, pattern: Term, term: Term, values: Values) -> bool:
        """Whether the pattern matches the term. The slots that this determines go into `values`."""
        unset = [v for v in pattern.free if v in self.slots and v not in values]
        if not pattern.loose + term.loose and pattern.kind == term.kind == "n":
            filled = replace(pattern, values) if values else pattern
            if not unset:
                return filled == term or gap(filled, term) == 0
            if len(unset) == 1 and (value := solve(filled - term, unset[0])) is not None:
                values[unset[0]] = term if pattern == unset[0] else value
                return unset[0] not in value.free
        alike = pattern.op == term.op and len(pattern.args) == len(term.args)
        if not alike or (pattern.op != "bind" and pattern.label != term.label):
            return False
        # Match small arguments first, because they fix the slots that the larger ones depend on.
        pairs = sorted(zip(pattern.args, term.args, strict=True), key=lambda pair: pair[0].size)
        return all(self._match(mine, theirs, values) for mine, theirs in pairs)


@remembered
def _triggers(conclusion: Term) -> tuple[Term, ...]:
    """Choose the patterns to look for in a goal.

    The best is a whole side that is a call, a sum or the like. Otherwise the outermost such parts
    of the conclusion are used, then other functions such as exp, and finally the sides themselves.
    """
    if sides := [side for side in conclusion.args if side.op in OPAQUE]:
        return tuple(sides)
    parts = [p for p in strict_parts(conclusion) if p.kind == "n" and p.op not in _PLAIN]
    opaque = [p for p in parts if p.op in OPAQUE]
    parts = [p for p in opaque if p.op != "call"] or opaque or parts
    inner = set(strict_parts(*(arg for part in parts for arg in part.args)))
    return tuple(part for part in parts if part not in inner) or conclusion.args
