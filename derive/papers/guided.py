"""Claims that come with their own way to a proof, where the general search would be too slow.

A tactic only chooses which rules of the kernel to apply. The gate treats its theorem like any
other, and if the tactic fails, the claim goes to the general search, which may refute it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from derive.kernel import logic
from derive.kernel.errors import Refusal
from derive.kernel.terms import Term
from derive.language.theory import Claim
from derive.prover.evidence import ClaimSearch
from derive.prover.lemmas import generalised
from derive.prover.scope import STEPS, Exhausted, Stuck
from derive.prover.search import Tactic
from derive.verdicts.claims import Evidence, Lemmas

_STEPS_PER_SYMBOL = 10  # a long claim has many side conditions


@dataclass(frozen=True, kw_only=True)
class Guided(Claim):
    tactic: Tactic  # for each step; its scope has the lemmas in the order of `using`


class GuidedSearch(ClaimSearch):
    def evidence(self, claim: Claim, hypotheses: Sequence[Term], lemmas: Lemmas | None) -> Evidence:
        if isinstance(claim, Guided) and lemmas is not None:
            known = [generalised(reduce(logic.chain, steps)) for steps in lemmas.values()]
            size = sum(step.formula.size for step in claim.steps)
            scope = self.prover.scope(hypotheses, known, STEPS + size * _STEPS_PER_SYMBOL)
            with suppress(Stuck, Exhausted, Refusal):
                return Evidence([claim.tactic(scope, step.formula) for step in claim.steps])
        return super().evidence(claim, hypotheses, lemmas)
