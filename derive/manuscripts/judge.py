"""Choosing the verdict on one step of a manuscript.

The step is first evaluated at sample points. The result decides whether to look for a proof, to
look for a counterexample, or to skip the step. Only the kernel proves or refutes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from derive.kernel.terms import ONE, ZERO, Term, eq, variable
from derive.kernel.terms import replace as put
from derive.language.relevance import bearing_on
from derive.language.theory import Claim, Step
from derive.manuscripts import false_alarms
from derive.manuscripts.reading.candidates import Candidate, Case, Reading
from derive.manuscripts.sampling import Look, Screen
from derive.manuscripts.unstated_conditions import definedness, proved_with_conditions, signs
from derive.prover.counterexamples.instances import Instances
from derive.prover.evidence import ClaimSearch
from derive.prover.prover import Prover
from derive.verdicts.claims import Checker
from derive.verdicts.rounding import Rounding, rounding_in
from derive.verdicts.verdict import Verdict, skipped, undecided

Judged = tuple[Claim, Verdict]


@dataclass(frozen=True)
class Trial:
    """One reading of a step, with values substituted for some of its variables."""

    reading: Reading
    step: Step
    cases: tuple[Case, ...] = ()

    @property
    def formula(self) -> Term:
        return self.step.formula

    @property
    def values(self) -> list[Term]:
        """The substituted values, as conditions for a verdict."""
        return [eq(variable(case.name), case.value) for case in self.cases]

    @property
    def claim(self) -> Claim:
        stated = tuple(x for x in self.reading.conditions if x.free <= self.formula.free)
        return Claim("", (self.step,), self.reading.assumptions, stated, line=self.step.line)


def with_values(
    reading: Reading, cases: Sequence[Case], everywhere: bool, last: bool = False
) -> Trial:
    """Substitute the values that the manuscript has given to variables.

    Unless `everywhere` is set, only variables that occur on just one side are replaced. So an
    earlier `t = 0` does not make a wrong identity in t look right.
    """
    formula, used, known = reading.step.formula, list[Case](), {case.name: case for case in cases}
    while True:
        left, right = (side.free for side in formula.args)
        free = left | right if everywhere else left ^ right
        chosen = {v: known[v.name] for v in free if v.name in known and known[v.name] not in used}
        if not chosen:
            return Trial(reading, replace(reading.step, formula=formula), tuple(used))
        formula = put(formula, {v: case.last if last else case.value for v, case in chosen.items()})
        used += sorted(chosen.values(), key=lambda case: case.name)


class Judge:
    def __init__(self, prover: Prover) -> None:
        self._checker = Checker({}, ClaimSearch(prover, definedness))
        self._screen = Screen(Instances(prover))

    def judged(self, candidate: Candidate) -> Judged:
        main = with_values(candidate.meant, candidate.cases, False)
        looks: dict[Term, Look] = {}
        for trial in self._trials(candidate):
            if trial.formula not in looks:
                look = looks[trial.formula] = self._look(trial)
                if (not look.fails or self._rounding(candidate, trial)) and (
                    verdict := self._proved(candidate, trial, look)
                ):
                    return trial.claim, verdict
        if (
            main.formula.op != "="
            and candidate.written.step.formula.free
            and not candidate.hints.claimed
        ):
            return main.claim, skipped("it is a condition")
        if main.formula not in looks:
            main = Trial(candidate.meant, candidate.meant.step)
        look = looks[main.formula]
        if not candidate.hints.claimed and (
            excuse := self._without_refuting(candidate, main, looks)
        ):
            return main.claim, excuse
        if candidate.hints.claimed or not look.fails:
            return self._checked(candidate, main)
        return self._refuted(candidate, main, look)

    def _trials(self, candidate: Candidate) -> Iterator[Trial]:
        near = [case for case in candidate.cases if case.near]
        for reading in (candidate.written, candidate.meant, *candidate.others):
            yield Trial(reading, reading.step)
        for reading in (candidate.meant, *candidate.others):
            valued = with_values(reading, candidate.cases, False)
            # A distant value that is out of date, or is 0 or 1, could hide a forgotten symbol.
            hiding = any(not c.near and (c.stale or c.value in (ZERO, ONE)) for c in valued.cases)
            yield from [valued] * (not (hiding and valued.formula.free))
            yield with_values(reading, near, True)

    def _hypotheses(self, trial: Trial) -> list[Term]:
        claim = trial.claim
        return [*bearing_on([trial.formula], claim.assumptions), *claim.conditions]

    def _look(self, trial: Trial) -> Look:
        return self._screen.look(trial.formula, self._hypotheses(trial))

    def _rounding(self, candidate: Candidate, trial: Trial) -> Rounding | None:
        """For an equation of numbers in which one side seems to be the other one, rounded."""
        found = rounding_in(trial.formula, trial.reading.printed, candidate.hints.approximate)
        if not found or trial.formula.free:
            return None
        bounds = found.printed.bounds(found.true)
        return found if all(self._screen.look(x).holds for x in bounds) else None

    def _proved(self, candidate: Candidate, trial: Trial, look: Look) -> Verdict | None:
        claim, verdict = trial.claim, None
        if look.false and trial.formula.op != "=":
            return None
        if not look.fails:
            verdict = proved_with_conditions(
                self._checker, claim, look.true > 0, candidate.hints.all_reals
            )
        if not verdict and (rounding := self._rounding(candidate, trial)):
            verdict = rounding.verdict(claim, self._checker.attempt)
        if not verdict:
            return None
        shown = tuple(_named(condition, trial.reading) for condition in verdict.conditions)
        return replace(verdict, conditions=shown).provided(trial.values, trial.reading.notes)

    def _without_refuting(
        self, candidate: Candidate, main: Trial, looks: dict[Term, Look]
    ) -> Verdict | None:
        """The verdict on a step that is not proved but should not be refuted, or else None."""
        look, hints = looks[main.formula], candidate.hints
        if any(each.holds for each in looks.values()) and not hints.skip:
            seems = undecided("it seems true, but no proof was found", step=0)
            return None if look.holds else seems
        if reason := hints.skip or main.reading.doubt or candidate.written.doubt:
            return skipped(reason)
        if not (look.true or look.false):
            return skipped("its sides could not be evaluated")
        if any(each.true > each.lucky for each in looks.values()):
            return skipped("it holds for some values of its symbols, and not for others")
        for reading in (candidate.meant, *candidate.carried):
            trial = with_values(reading, candidate.cases, False, last=True)
            if trial.formula not in looks and (
                self._look(trial).holds or self._rounding(candidate, trial)
            ):
                return skipped("it follows from the printed form of an earlier result")
        if related := self._related(candidate):
            return related
        reason = false_alarms.of_numbers(
            self._screen, candidate, main.formula
        ) or false_alarms.of_symbols(self._screen, candidate, main.formula)
        return skipped(reason) if reason else None

    def _related(self, candidate: Candidate) -> Verdict | None:
        """If a step follows from nearby equations, prove it under them or skip it.

        It is proved only if it is part of a longer calculation, or is called an identity.
        """
        trial = Trial(candidate.written, candidate.written.step)
        own = [(x, line) for x, line in candidate.relations if x.free & trial.formula.free]
        if not candidate.hints.chained and candidate.written.printed[1]:
            return None
        groups = [[each] for each in own] + [own[:count] for count in (2, 3) if len(own) >= count]
        for group in groups:
            relations = [relation for relation, _ in group]
            if self._screen.given(trial.formula, relations).holds:
                claim = replace(trial.claim, conditions=(*trial.claim.conditions, *relations))
                verdict = candidate.hints.chained and proved_with_conditions(self._checker, claim)
                return verdict or skipped(f"it may follow from the equation on line {group[0][1]}")
        return None

    def _checked(self, candidate: Candidate, trial: Trial, quietly: bool = False) -> Judged:
        """Run the checker, assuming that symbols are positive and that every part is defined."""
        claim, formula = trial.claim, trial.formula
        bound = frozenset().union(*(x.free for x in self._hypotheses(trial)))
        positive = [sign for sign in signs(formula) if sign.free.isdisjoint(bound)]
        positive *= not (candidate.hints.all_reals and self._look(trial).holds)
        needs = [*claim.conditions, *definedness(formula), *positive]
        claim = replace(claim, conditions=tuple(dict.fromkeys(needs)))
        verdict = self._checker.check(replace(claim, erratum=quietly))
        if verdict.status == "proved":
            return claim, verdict.provided(claim.conditions)
        difference = verdict.diagnosis.difference
        return claim, verdict.advised(difference=difference and _named(difference, trial.reading))

    def _refuted(self, candidate: Candidate, main: Trial, look: Look) -> Judged:
        """A false step is refuted only if there is evidence that it was meant as an identity."""
        written = Trial(candidate.written, candidate.written.step)
        stale = next(filter(None, [main.reading.stale, *(c.stale for c in main.cases)]), None)
        special = with_values(candidate.meant, candidate.cases, True)
        if special.cases != main.cases and self._look(special).holds:
            stale = f"it holds for the value that {special.cases[-1].name} has been given"
        tied = self._hypotheses(main)
        weight = false_alarms.weighed(candidate, main.formula, look, tied, stale, bool(main.cases))
        if weight.reason and not weight.edits:
            return main.claim, skipped(weight.reason)
        folded = written.formula != main.formula and false_alarms.is_balanced(written.formula, tied)
        claim, verdict = self._checked(candidate, main, quietly=folded)
        # The difference is easier to read with the author's names.
        if folded and verdict.counterexample:
            plain = self._checked(candidate, written)[1].diagnosis
            fix = plain.fix or self._checked(candidate, main)[1].diagnosis.fix
            verdict = verdict.advised(difference=plain.difference, fix=fix)
        fix = verdict.diagnosis.fix
        if weight.reason and not (fix and false_alarms.kind_of(fix, main.step) in weight.edits):
            return claim, skipped(weight.reason)
        if (found := verdict.counterexample) and main.cases:
            values = {variable(case.name): case.value for case in main.cases}
            verdict = replace(
                verdict, counterexample=replace(found, functions={**found.functions, **values})
            )
        return claim, verdict


def _named(term: Term, reading: Reading) -> Term:
    return put(term, reading.names) if reading.names else term
