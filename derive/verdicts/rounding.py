"""What an equation with a rounded decimal means, in a manuscript or in a student's answers.

`2/3 = 0.67` is read as the claim 0.665 <= 2/3 <= 0.675. A decimal that was cut off, as in
`2/3 = 0.66`, is accepted too, with a note.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from derive.kernel.terms import Term, make, number, subterms
from derive.language.theory import Claim, Step
from derive.verdicts.verdict import Verdict

CUT_OFF = "the decimal is cut off, and not rounded"


@dataclass(frozen=True)
class Printed:
    """A number as it is printed."""

    value: Fraction
    unit: Fraction  # of its last digit
    decimal: bool  # and not a whole number

    def bounds(self, true: Term, cut_off: bool = True) -> tuple[Term, Term]:
        """Together these say that it is the true value rounded or, if allowed, cut off."""
        size, shown = -true if self.value < 0 else true, abs(self.value)
        lower = make("<=", number(shown - self.unit / 2), size)
        if cut_off:
            return lower, make("<", size, number(shown + self.unit))
        return lower, make("<=", size, number(shown + self.unit / 2))


@dataclass(frozen=True)
class Rounding:
    """One side of an equation, taken as an approximation of the other."""

    printed: Printed
    true: Term

    def verdict(self, claim: Claim, check: Callable[[Claim], Verdict | None]) -> Verdict | None:
        """`proved`, if `check` proves the bounds under the claim's hypotheses, or else None."""
        for cut_off in (False, True):
            steps = tuple(map(Step, self.printed.bounds(self.true, cut_off)))
            if (verdict := check(replace(claim, steps=steps))) and verdict.status == "proved":
                return verdict.provided(notes=[CUT_OFF] * cut_off)
        return None


def rounding_in(
    formula: Term, printed: Sequence[Printed | None], approximate: bool = False
) -> Rounding | None:
    """`printed` has each side that is one number. If both are, the less precise one is rounded.

    A whole number counts only if the equation is written as `approximate`.
    """
    options = [
        Rounding(side, formula.args[1 - i])
        for i, side in enumerate(printed)
        if side and (side.decimal or approximate)
    ]
    if formula.op != "=" or not options:
        return None
    found = max(reversed(options), key=lambda option: option.printed.unit)
    one_digit = abs(found.printed.value) < 10 * found.printed.unit
    if one_digit and not approximate and _terminates(found.true):
        return None  # 0.2*0.3 = 0.1 is more likely a mistake than a rounding
    return found


def _terminates(term: Term) -> bool:
    """Whether it is made of decimals by sums, products and powers alone."""
    return all(part.op in ("number", "add", "mul", "neg", "pow") for part in subterms(term))
