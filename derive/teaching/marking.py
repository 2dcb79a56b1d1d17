"""Marking a student's answer step by step, with rounded decimals allowed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal
from derive.kernel.terms import Term
from derive.kernel.terms import replace as put
from derive.language.theory import Claim
from derive.prover.polynomials import simplified
from derive.verdicts.model_claims import ModelChecker
from derive.verdicts.rounding import Printed, rounding_in
from derive.verdicts.verdict import Verdict, combined

MAX_STATES = 60
_ROUNDED = re.compile(r"(-?\d*[.,](\d{2,}))(?:[eE]([-+]?\d{1,3}))?")


def marked(checker: ModelChecker, claim: Claim, text: str) -> Verdict:
    """Mark a claim. `text` is the file's text, which shows how many digits each decimal has."""
    verdicts = []
    for step in claim.steps:
        sides = step.place.children if step.place else ()
        printed = [_printed(text[side.start : side.end]) for side in sides]
        verdicts.append(marked_step(checker, replace(claim, steps=(step,)), printed))
    return combined(*verdicts)


def marked_step(checker: ModelChecker, claim: Claim, printed: Sequence[Printed | None]) -> Verdict:
    """Mark a claim of one step. `printed` has an entry for each side: its decimal, or None."""
    [step], verdict = claim.steps, checker.check(claim)
    rounding = rounding_in(step.formula, printed) if verdict.status == "refuted" else None
    if rounding and (rounded := rounding.verdict(claim, checker.check)):
        return rounded
    formula = checker.with_equations(step.formula)
    if verdict.step is None or not checker.depends_on_time(formula):
        return verdict
    return verdict.advised(difference=_difference(checker, formula), fix=None, unshown=None)


def _difference(checker: ModelChecker, formula: Term) -> Term | None:
    """The right side minus the left, for an equation among the probabilities."""
    variables = checker.as_variables(normalised=False)
    plain, solved = put(formula, variables), any(side in variables for side in formula.args)
    if solved or T in plain.free or checker.names.within(plain) or plain.op != "=":
        return None
    with suppress(Refusal):
        return simplified(plain.args[1] - plain.args[0])
    return None


def _printed(typed: str) -> Printed | None:
    """Parse a decimal with at least two digits after the point. None for anything else."""
    if not (match := _ROUNDED.fullmatch(typed)):
        return None
    scale = Fraction(10) ** int(match[3] or 0)
    return Printed(Fraction(match[1].replace(",", ".")) * scale, scale / 10 ** len(match[2]), True)
