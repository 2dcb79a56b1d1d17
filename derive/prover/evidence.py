"""Evidence for the gate about a claim: proofs of its steps, or a counterexample with advice."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, reduce
from itertools import islice

from derive.kernel import logic
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.refutation import Satisfiable
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem
from derive.language.theory import Claim, Step
from derive.prover.counterexamples.diagnosis import Repair, left_over
from derive.prover.counterexamples.instances import Instances
from derive.prover.lemmas import generalised
from derive.prover.prover import Prover
from derive.prover.scope import Exhausted, Stuck
from derive.verdicts.claims import Evidence, Lemmas
from derive.verdicts.verdict import Diagnosis

_NO_PROOF = (Stuck, Exhausted, TooLarge)
_SHORT_SEARCH = 2_000  # steps


class ClaimSearch:
    def __init__(
        self, prover: Prover | None = None, tacit: Callable[[Term], Sequence[Term]] = lambda _: ()
    ) -> None:
        """`tacit` gives the conditions that a corrected step may take for granted."""
        self.prover, self._tacit = prover or Prover(), tacit
        self._instances, self._offered = Instances(self.prover), cache(_offered)

    def example(self, hypotheses: Sequence[Term], hints: Mapping[Term, Term]) -> Satisfiable | None:
        return self._instances.example(hypotheses, hints)

    def implication(self, hypotheses: Sequence[Term], condition: Term) -> Theorem | None:
        with suppress(*_NO_PROOF, Refusal):
            return self.prover.scope(hypotheses, steps=_SHORT_SEARCH).prove(condition)
        return None

    def proofs(self, claim: Claim, hypotheses: Sequence[Term]) -> list[Theorem]:
        formulas = [step.formula for step in claim.steps]
        with suppress(*_NO_PROOF):
            if not any(self._instances.fails_simply(hypotheses, x) for x in formulas):
                return [self.prover.prove(x, hypotheses, (), claim.method) for x in formulas]
        return []

    def evidence(self, claim: Claim, hypotheses: Sequence[Term], lemmas: Lemmas | None) -> Evidence:
        """For each step: try a few points, look for a proof, and then try many more points."""
        known = [x for steps in (lemmas or {}).values() for x in self._offered(tuple(steps))]
        proofs, doubt = list[Theorem](), None
        for i, step in enumerate(claim.steps):
            # A look at a few points spares a long search for the proof of something false.
            for thorough in [False] * bool(claim.line) + [True] * claim.erratum:
                if (found := self._tested(claim, hypotheses, known, i, thorough)).refutation:
                    return found
            failure: Exception | None = None
            if lemmas is not None:
                try:
                    proofs.append(self.prover.prove(step.formula, hypotheses, known, claim.method))
                    continue
                except _NO_PROOF as error:
                    failure = error
            if (found := self._tested(claim, hypotheses, known, i, thorough=True)).refutation:
                return found
            if failure and not doubt:
                doubt = replace(found, diagnosis=self._why_stuck(step, hypotheses, found, failure))
        return doubt or Evidence(proofs)

    def _tested(
        self,
        claim: Claim,
        hypotheses: Sequence[Term],
        lemmas: Sequence[Theorem],
        i: int,
        thorough: bool,
    ) -> Evidence:
        """A refutation of one step with a likely fix, or else the points at which it held."""
        search, step = self._instances, claim.steps[i]
        candidates = search.instances(hypotheses, step.formula, claim.example, thorough)
        instance, refutation, held = search.counterexample(hypotheses, step.formula, candidates)
        if not instance or not refutation:
            return Evidence(step=i, diagnosis=Diagnosis(instances=tuple(held)))
        if claim.erratum:
            return Evidence(refutation=refutation)

        def provable(formula: Term, extra: Sequence[Term]) -> bool:
            with suppress(*_NO_PROOF, Refusal):
                given = [*hypotheses, *extra, *self._tacit(formula)]
                return bool(self.prover.prove(formula, given, lemmas, claim.method))
            return False

        undefined = bool(refutation.undefined)
        difference = None if undefined else self._left_over(step, hypotheses)
        generic = search.instances(hypotheses, step.formula, claim.example, thorough=False)
        repair = Repair(search, [instance, *islice(generic, 3)], provable)
        fix = repair.likely_fix(step, i == 0, undefined)
        return Evidence(refutation=refutation, diagnosis=Diagnosis(difference=difference, fix=fix))

    def _left_over(self, step: Step, hypotheses: Sequence[Term]) -> Term | None:
        return left_over(self.prover.scope(hypotheses, steps=_SHORT_SEARCH), step.formula)

    def _why_stuck(
        self, step: Step, hypotheses: Sequence[Term], found: Evidence, failure: Exception
    ) -> Diagnosis:
        if isinstance(failure, TooLarge):
            return replace(found.diagnosis, reason=str(failure))
        stuck = failure if isinstance(failure, Stuck) else Stuck(step.formula)
        return replace(
            found.diagnosis,
            reason=str(stuck),
            unshown=stuck.goal if stuck.goal != step.formula else None,
            cases=stuck.cases,
            difference=self._left_over(step, hypotheses),
        )


def _offered(steps: tuple[Theorem, ...]) -> list[Theorem]:
    """From a lemma `a = b = c` the prover uses `a = c`. With inequalities it uses each step too."""
    theorems = [reduce(logic.chain, steps), *steps * any(x.statement.op != "=" for x in steps)]
    return [generalised(x) for x in {theorem.statement: theorem for theorem in theorems}.values()]
