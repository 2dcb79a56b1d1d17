"""The gate for claims.

A claim is `proved` if the kernel has a theorem of each step, from no hypotheses but the claim's. It
is `refuted` if the kernel has confirmed a point that meets those hypotheses and breaks a step. For
either verdict the kernel must also have seen that the hypotheses can hold, because anything follows
from a contradiction. The search only hands in these objects, and is not trusted.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

from derive.kernel.errors import TooLarge
from derive.kernel.refutation import Refutation, Satisfiable
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem, states
from derive.language.assistant import Assistant, contradictory
from derive.language.relevance import bearing_on
from derive.language.theory import Claim
from derive.verdicts.counterexamples import described
from derive.verdicts.verdict import Diagnosis, Verdict, undecided

Lemmas = Mapping[str, Sequence[Theorem]]  # the steps of proved claims, by name


@dataclass(frozen=True)
class Evidence:
    """What the search found: a proof of each step, a refutation of one, or neither."""

    proofs: Sequence[Theorem] = ()
    refutation: Refutation | None = None
    step: int | None = None  # the first step that is not proved
    diagnosis: Diagnosis = field(default_factory=Diagnosis)


class Search(Protocol):
    @property
    def prover(self) -> Assistant: ...

    def example(self, hypotheses: Sequence[Term], hints: Mapping[Term, Term]) -> Satisfiable | None:
        """Values at which the hypotheses hold."""

    def evidence(self, claim: Claim, hypotheses: Sequence[Term], lemmas: Lemmas | None) -> Evidence:
        """With None for `lemmas`, only a counterexample is wanted."""

    def proofs(self, claim: Claim, hypotheses: Sequence[Term]) -> Sequence[Theorem]:
        """A proof of each step, or none. No time is spent on finding what is wrong."""

    def implication(self, hypotheses: Sequence[Term], condition: Term) -> Theorem | None:
        """A quick proof of a condition."""


def hypotheses_of(claim: Claim) -> list[Term]:
    """The claim's own conditions, and the assumptions that bear on it or on them."""
    own = [*(step.formula for step in claim.steps), *claim.conditions]
    return [*bearing_on(own, claim.assumptions), *claim.conditions]


class Checker:
    """Checks claims in any order. A claim that another uses is checked when it is first needed."""

    def __init__(self, claims: Mapping[str, Claim], search: Search) -> None:
        self._claims, self._search = claims, search
        self._verdicts: dict[str, Verdict] = {}
        self._theorems: dict[str, Sequence[Theorem]] = {}
        self._consistent: tuple[Term, ...] = ()  # assumptions that were seen to hold together

    def give_up(self, name: str, reason: str) -> None:
        """Record that a claim is not to be tried, as after it has run out of time."""
        self._verdicts[name] = undecided(reason)

    def verdict(self, name: str) -> Verdict:
        pending = [name]  # a loop, since thousands of claims may each use the one before
        while name not in self._verdicts:
            claim = self._claims[pending[-1]]
            if missing := [used for used in claim.using if used not in self._verdicts]:
                pending.append(missing[0])
            else:
                self._verdicts[pending.pop()] = self.check(claim)
        return self._verdicts[name]

    def check(self, claim: Claim) -> Verdict:
        """The verdict on a claim, which need not be one of those given at the start."""
        try:
            return self._vacuous(claim) or self._judged(claim, hypotheses_of(claim))
        except RecursionError:
            return undecided("a formula is nested too deeply")
        except TooLarge as limit:
            return undecided(str(limit))

    def attempt(self, claim: Claim) -> Verdict | None:
        """`proved`, or else None."""
        hypotheses = hypotheses_of(claim)
        with suppress(TooLarge, RecursionError):
            verdict = _proved(claim, hypotheses, self._search.proofs(claim, hypotheses))
            return verdict if verdict and not self._vacuous(claim) else None
        return None

    def implies(self, claim: Claim, condition: Term) -> bool:
        """Whether a condition is proved from a claim's assumptions and conditions."""
        known = bearing_on([condition], [*claim.assumptions, *claim.conditions])
        return states(self._search.implication(known, condition), condition, known)

    def _judged(self, claim: Claim, hypotheses: Sequence[Term]) -> Verdict:
        failed = [name for name in claim.using if self.verdict(name).status != "proved"]
        lemmas = None if failed else {name: self._theorems[name] for name in claim.using}
        found = self._search.evidence(claim, hypotheses, lemmas)
        if verdict := _refuted(claim, hypotheses, found):
            return verdict
        if failed:
            return undecided(f"it uses {failed[0]}, which is not proved")
        if verdict := _proved(claim, hypotheses, found.proofs):
            self._theorems[claim.name] = found.proofs
            return verdict
        reason = found.diagnosis.reason or "the search did not prove what the claim states"
        verdict = Verdict("undecided", step=found.step, diagnosis=found.diagnosis)
        return verdict.advised(reason=reason)

    def _vacuous(self, claim: Claim) -> Verdict | None:
        """`undecided`, unless the hypotheses can hold. Groups that share no symbol are separate."""
        everything = [*claim.assumptions, *claim.conditions]
        seen = self._consistent[: len(claim.assumptions)]
        pending = everything[len(seen) if claim.assumptions[: len(seen)] == seen else 0 :]
        while pending:
            group = bearing_on(pending[:1], everything) or pending[:1]
            example = self._search.example(group, claim.example)
            if type(example) is not Satisfiable or set(group) - set(example.hypotheses):
                reason = "no values were found that meet its conditions; give some with `example`"
                with suppress(TooLarge):
                    if contradictory(self._search.prover, group):
                        reason = "its conditions contradict each other, so it says nothing"
                return undecided(reason)
            pending = [hypothesis for hypothesis in pending if hypothesis not in group]
        self._consistent = max(self._consistent, claim.assumptions, key=len)
        return None


def _proved(claim: Claim, hypotheses: Sequence[Term], proofs: Sequence[Theorem]) -> Verdict | None:
    if not proofs or len(proofs) != len(claim.steps):
        return None
    pairs = zip(proofs, claim.steps, strict=True)
    if not all(states(proof, step.formula, hypotheses) for proof, step in pairs):
        return None
    return Verdict("proved", tuple(sorted(frozenset().union(*(p.rests_on for p in proofs)))))


def _refuted(claim: Claim, hypotheses: Sequence[Term], found: Evidence) -> Verdict | None:
    refutation, formulas = found.refutation, [step.formula for step in claim.steps]
    if type(refutation) is not Refutation or refutation.statement not in formulas:
        return None
    if set(hypotheses) - set(refutation.hypotheses):
        return None
    return Verdict(
        "refuted",
        step=formulas.index(refutation.statement),
        counterexample=described(refutation),
        diagnosis=found.diagnosis,
    )
