"""From a claim to its verdict. `proved` needs the kernel's theorem, `refuted` its refutation."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import islice

from derive.kernel import logic
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem
from derive.language.theory import Claim
from derive.prover.counterexamples.diagnosis import Repair, left_over
from derive.prover.counterexamples.instances import Instances
from derive.prover.lemmas import generalised
from derive.prover.prover import Prover
from derive.prover.scope import Exhausted, Stuck
from derive.verdicts.verdict import Verdict

_NO_PROOF = (Stuck, Exhausted, TooLarge)


def _proved(proofs: Sequence[Theorem]) -> Verdict:
    return Verdict("proved", tuple(sorted(frozenset().union(*(p.rests_on for p in proofs)))))


class Checker:
    """Checks claims in any order. A claim that another uses is checked when it is first needed."""

    def __init__(
        self,
        claims: Mapping[str, Claim],
        prover: Prover | None = None,
        tacit: Callable[[Term], Sequence[Term]] = lambda _: (),
    ) -> None:
        """`tacit` gives the conditions that a mended link may take for granted."""
        self._claims, self._tacit = claims, tacit
        self._prover = prover or Prover()
        self._examples = Instances(self._prover)
        self._verdicts: dict[str, Verdict] = {}
        self._theorems: dict[str, list[Theorem]] = {}
        self._lemmas: dict[str, list[Theorem]] = {}
        self._consistent: tuple[Term, ...] = ()  # assumptions that were seen to hold together
        self._bearing: tuple[Claim | None, list[Term]] = None, []  # for the claim in hand

    def give_up(self, name: str, verdict: Verdict) -> None:
        """Record that a claim is not to be tried, as after it has run out of time."""
        self._verdicts[name] = verdict

    def verdict(self, name: str) -> Verdict:
        pending = [name]  # a loop, since a long file can chain thousands of claims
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
            return self._check(claim)
        except RecursionError:
            return Verdict("undecided", reason="a formula is nested too deeply")
        except TooLarge as limit:
            return Verdict("undecided", reason=str(limit))

    def attempt(self, claim: Claim) -> Verdict | None:
        """`proved`, or else None, with no search for what is wrong."""
        hypotheses, examples = self.hypotheses(claim), self._examples
        with suppress(*_NO_PROOF, RecursionError):
            if any(examples.fails_simply(hypotheses, step.formula) for step in claim.steps):
                return None
            proofs = [self._prove(claim, step.formula) for step in claim.steps]
            return None if self._baseless(claim) else _proved(proofs)
        return None

    def _check(self, claim: Claim) -> Verdict:
        if unsound := self._baseless(claim):
            return unsound
        failed = [name for name in claim.using if self.verdict(name).status != "proved"]
        proofs, undecided = [], None
        for i, step in enumerate(claim.steps):
            # A look at a few points spares a long search for the proof of something false.
            if claim.line and (refuted := self._refute(claim, i, thorough=False)).counterexample:
                return refuted
            if claim.erratum and (refuted := self._refute(claim, i, thorough=True)).counterexample:
                return refuted
            failure: Exception | None = None
            if not failed:
                try:
                    proofs.append(self._prove(claim, step.formula))
                    continue
                except _NO_PROOF as error:
                    failure = error
            if (verdict := self._refute(claim, i, thorough=True)).counterexample:
                return verdict
            undecided = undecided or (failure and self._explained(claim, verdict, failure))
        if failed:
            return Verdict("undecided", reason=f"it uses {failed[0]}, which is not proved")
        if undecided:
            return undecided
        self._theorems[claim.name] = proofs
        return _proved(proofs)

    def _baseless(self, claim: Claim) -> Verdict | None:
        """Anything follows from a contradiction, so the hypotheses must be seen to hold."""
        everything = [*claim.assumptions, *claim.conditions]
        seen = self._consistent[: len(claim.assumptions)]
        pending = everything[len(seen) if claim.assumptions[: len(seen)] == seen else 0 :]
        while pending:
            group = self._prover.bearing_on(pending[:1], everything) or pending[:1]
            if not self._examples.consistent(group, claim.example):
                reason = "no values were found that meet its conditions; give some with `example`"
                with suppress(Exhausted):
                    if self._prover.scope(group).contradiction:
                        reason = "its conditions contradict each other, so it says nothing"
                return Verdict("undecided", reason=reason)
            pending = [hypothesis for hypothesis in pending if hypothesis not in group]
        self._consistent = max(self._consistent, claim.assumptions, key=len)
        return None

    def hypotheses(self, claim: Claim) -> list[Term]:
        """The claim's own conditions, and the assumptions that bear on it or on them."""
        if self._bearing[0] is not claim:
            own = [*(step.formula for step in claim.steps), *claim.conditions]
            self._bearing = claim, self._prover.bearing_on(own, claim.assumptions)
        return [*self._bearing[1], *claim.conditions]

    def implies(self, claim: Claim, condition: Term) -> bool:
        """Whether a condition is seen to follow from a claim's assumptions and conditions."""
        known = [*claim.assumptions, *claim.conditions]
        with suppress(*_NO_PROOF, Refusal):
            scope = self._prover.scope(self._prover.bearing_on([condition], known), steps=2000)
            return bool(scope.prove(condition))
        return False

    def _prove(self, claim: Claim, formula: Term, extra: Sequence[Term] = ()) -> Theorem:
        hypotheses = [*self.hypotheses(claim), *extra]
        lemmas = [lemma for name in claim.using for lemma in self._lemmas_of(name)]
        theorem = self._prover.prove(formula, hypotheses, lemmas, claim.method)
        # The search is not trusted, so this is the one place where its result is accepted.
        as_stated = theorem.statement == formula and set(theorem.hypotheses) <= set(hypotheses)
        if type(theorem) is not Theorem or not as_stated:
            raise Stuck(formula)
        return theorem

    def _lemmas_of(self, name: str) -> list[Theorem]:
        """What a proved claim offers: the relation of its ends, and each link of an inequality."""
        if name not in self._lemmas:
            steps = self._theorems.get(name, [])
            whole = [reduce(logic.chain, steps)] if steps else []
            offered = whole + steps * any(step.statement.op != "=" for step in steps)
            distinct = {theorem.statement: theorem for theorem in offered}
            self._lemmas[name] = [generalised(theorem) for theorem in distinct.values()]
        return self._lemmas[name]

    def _refute(self, claim: Claim, i: int, thorough: bool) -> Verdict:
        """`refuted`, with its diagnosis; or `undecided`, with the instances that hold."""
        examples, step, hypotheses = self._examples, claim.steps[i], self.hypotheses(claim)
        instances = examples.instances(hypotheses, step.formula, claim.example, thorough)
        instance, found, held = examples.counterexample(hypotheses, step.formula, instances)
        if not instance or not found:
            return Verdict("undecided", step=i, instances=tuple(held))
        verdict = Verdict("refuted", step=i, counterexample=found)
        if claim.erratum:
            return verdict
        if not found.undefined:
            verdict = replace(verdict, difference=self._left_over(claim, i))

        def provable(formula: Term, extra: Sequence[Term]) -> bool:
            with suppress(*_NO_PROOF, Refusal):
                return bool(self._prove(claim, formula, [*extra, *self._tacit(formula)]))
            return False

        generic = examples.instances(hypotheses, step.formula, claim.example, thorough=False)
        repair = Repair(examples, [instance, *islice(generic, 3)], provable)
        return replace(verdict, fix=repair.likely_fix(step, i == 0, bool(found.undefined)))

    def _left_over(self, claim: Claim, i: int) -> Term | None:
        scope = self._prover.scope(self.hypotheses(claim), steps=2000)
        return left_over(scope, claim.steps[i].formula)

    def _explained(self, claim: Claim, verdict: Verdict, failure: Exception) -> Verdict:
        i = verdict.step or 0
        if isinstance(failure, TooLarge):
            return replace(verdict, reason=str(failure))
        stuck = failure if isinstance(failure, Stuck) else Stuck(claim.steps[i].formula)
        return replace(
            verdict,
            reason=str(stuck),
            unshown=stuck.goal if stuck.goal != claim.steps[i].formula else None,
            cases=stuck.cases,
            difference=self._left_over(claim, i),
        )
