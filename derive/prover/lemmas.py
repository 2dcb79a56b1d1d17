"""General statements, and the instances of them that bear on a goal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from derive.kernel import logic
from derive.kernel.domain import strict_parts
from derive.kernel.terms import Term, body_at, by_name, is_integer, replace, variable
from derive.kernel.theorem import Theorem
from derive.prover.indices import gap, solve

OPAQUE = ("call", "diff", "limit", "sum", "product", "charpoly")
_PLAIN = ("add", "neg", "mul", "div", "number", "variable")

Values = dict[Term, Term]


def generalised(theorem: Theorem) -> Theorem:
    """A theorem as one closed formula, so that its variables can take other values."""
    for hypothesis in reversed(theorem.hypotheses):
        theorem = logic.suppose(hypothesis, theorem)
    for var in by_name(theorem.statement.free):
        theorem = logic.generalise(var, theorem)
    return theorem


@dataclass(frozen=True)
class Lemma:
    """A theorem under `forall` and `implies`, with a slot for each quantified variable."""

    theorem: Theorem
    slots: Values  # each slot, and the variable that it was written as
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
        """Values for the slots that make the lemma speak of one of these parts.

        A slot that the match leaves open keeps the variable that it was written as. A poor match
        costs only time, since every instance of a theorem is true.
        """
        for part in parts:
            for trigger in self.triggers:
                values: Values = {}
                if trigger.op == part.op and self._match(trigger, part, values):
                    yield tuple((self.slots | values).values())

    def _match(self, pattern: Term, term: Term, values: Values) -> bool:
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
        # Plain arguments first: they settle the slots that the others depend on.
        pairs = sorted(zip(pattern.args, term.args, strict=True), key=lambda pair: pair[0].size)
        return all(self._match(mine, theirs, values) for mine, theirs in pairs)


def _triggers(conclusion: Term) -> tuple[Term, ...]:
    """A side that is one opaque term; failing that, the most telling parts of the conclusion."""
    if sides := [side for side in conclusion.args if side.op in OPAQUE]:
        return tuple(sides)
    parts = [p for p in strict_parts(conclusion) if p.kind == "n" and p.op not in _PLAIN]
    opaque = [p for p in parts if p.op in OPAQUE]
    parts = [p for p in opaque if p.op != "call"] or opaque or parts
    inner = set(strict_parts(*(arg for part in parts for arg in part.args)))
    return tuple(part for part in parts if part not in inner) or conclusion.args
