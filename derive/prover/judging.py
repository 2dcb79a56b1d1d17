"""The verdict on a manuscript's link. The kernel proves or refutes; this decides which to ask."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from derive.kernel.terms import ONE, ZERO, Term, eq, make, subterms, variable
from derive.kernel.terms import replace as put
from derive.prover import excuses
from derive.prover.checker import Checker
from derive.prover.claims import Claim, Link, Verdict
from derive.prover.examples import Examples
from derive.prover.needs import definedness, proved_with_conditions, signs
from derive.prover.proving import Prover
from derive.prover.screening import Look, Screen
from derive.prover.steps import Case, Reading, Step

Judged = tuple[Claim, Verdict]


@dataclass(frozen=True)
class Trial:
    """A reading, with the values of some of its variables put in."""

    reading: Reading
    link: Link
    cases: tuple[Case, ...] = ()

    @property
    def formula(self) -> Term:
        return self.link.formula

    @property
    def values(self) -> list[Term]:
        """What was put in, as conditions for a verdict."""
        return [eq(variable(case.name), case.value) for case in self.cases]

    @property
    def claim(self) -> Claim:
        stated = tuple(x for x in self.reading.conditions if x.free <= self.formula.free)
        return Claim("", (self.link,), self.reading.assumptions, stated, line=self.link.line)


def with_values(
    reading: Reading, cases: Sequence[Case], everywhere: bool, last: bool = False
) -> Trial:
    """A value goes in for a variable that only one side has, since the link cannot be about it.

    So `t = 0` further up does not make a wrong line about all t right.
    """
    formula, used, known = reading.link.formula, list[Case](), {case.name: case for case in cases}
    while True:
        left, right = (side.free for side in formula.args)
        free = left | right if everywhere else left ^ right
        chosen = {v: known[v.name] for v in free if v.name in known and known[v.name] not in used}
        if not chosen:
            return Trial(reading, replace(reading.link, formula=formula), tuple(used))
        formula = put(formula, {v: case.last if last else case.value for v, case in chosen.items()})
        used += sorted(chosen.values(), key=lambda case: case.name)


def skipped(reason: str) -> Verdict:
    return Verdict("skipped", link=0, reason=reason)


class Judge:
    def __init__(self, prover: Prover) -> None:
        self._prover, self._checker = prover, Checker({}, prover, definedness)
        self._screen = Screen(Examples(prover))

    def judged(self, step: Step) -> Judged:
        main = with_values(step.meant, step.cases, False)
        looks: dict[Term, Look] = {}
        for trial in self._trials(step):
            if trial.formula not in looks:
                look = looks[trial.formula] = self._look(trial)
                if (not look.fails or self._rounding(step, trial)) and (
                    verdict := self._proved(step, trial, look)
                ):
                    return trial.claim, verdict
        if main.formula.op != "=" and step.written.link.formula.free and not step.hints.claimed:
            return main.claim, skipped("it is a condition")
        if main.formula not in looks:
            main = Trial(step.meant, step.meant.link)
        look = looks[main.formula]
        if not step.hints.claimed and (excuse := self._excuse(step, main, looks)):
            return main.claim, excuse
        if step.hints.claimed or not look.fails:
            return self._checked(step, main)
        return self._refuted(step, main, look)

    def _trials(self, step: Step) -> Iterator[Trial]:
        near = [case for case in step.cases if case.near]
        for reading in (step.written, step.meant, *step.others):
            yield Trial(reading, reading.link)
        for reading in (step.meant, *step.others):
            valued = with_values(reading, step.cases, False)
            # In a formula, a value from afar or a 1 could hide a symbol that has been forgotten.
            hiding = any(not c.near and (c.stale or c.value in (ZERO, ONE)) for c in valued.cases)
            yield from [valued] * (not (hiding and valued.formula.free))
            yield with_values(reading, near, True)

    def _hypotheses(self, trial: Trial) -> list[Term]:
        claim = trial.claim
        return [*self._prover.bearing_on([trial.formula], claim.assumptions), *claim.conditions]

    def _look(self, trial: Trial) -> Look:
        return self._screen.look(trial.formula, self._hypotheses(trial))

    def _rounding(self, step: Step, trial: Trial) -> tuple[Link, ...]:
        """The links that say that a side is the other one, rounded or cut."""
        formula, printed = trial.formula, trial.reading.printed
        numbers = [
            (each, formula.args[1 - side])
            for side, each in enumerate(printed)
            if each and (each.decimal or step.hints.approximate)
        ]
        if formula.op != "=" or formula.free or not numbers:
            return ()
        each, true = max(reversed(numbers), key=lambda pair: pair[0].unit)
        if abs(each.value) < 10 * each.unit and not step.hints.approximate and _ends(true):
            return ()  # 0.2*0.3 = 0.1 is more likely a slip than a rounding
        bounds = each.bounds(true)
        return tuple(map(Link, bounds)) if all(self._screen.look(x).holds for x in bounds) else ()

    def _proved(self, step: Step, trial: Trial, look: Look) -> Verdict | None:
        claim, verdict, notes = trial.claim, None, list(trial.reading.notes)
        if look.false and trial.formula.op != "=":
            return None
        if not look.fails:
            verdict = proved_with_conditions(
                self._checker, claim, look.true > 0, step.hints.all_reals
            )
        if not verdict and (links := self._rounding(step, trial)):
            verdict = self._checker.attempt(replace(claim, links=links))
            (least, size), (_, past) = (link.formula.args for link in links)
            if self._screen.look(make(">", size, (least + past * 2) / 3)).holds:
                notes.append("the decimal is cut, and not rounded")
        if not verdict:
            return None
        shown = [_named(condition, trial.reading) for condition in verdict.conditions]
        return replace(
            verdict, conditions=tuple(dict.fromkeys([*trial.values, *shown, *map(variable, notes)]))
        )

    def _excuse(self, step: Step, main: Trial, looks: dict[Term, Look]) -> Verdict | None:
        """A verdict for a link that is not proved, and yet is not to be refuted."""
        look, hints = looks[main.formula], step.hints
        if any(each.holds for each in looks.values()) and not hints.skip:
            seems = Verdict("undecided", link=0, reason="it seems true, but no proof was found")
            return None if look.holds else seems
        if reason := hints.skip or main.reading.doubt or step.written.doubt:
            return skipped(reason)
        if not (look.true or look.false):
            return skipped("it has no value that could be computed")
        if any(each.true > each.lucky for each in looks.values()):
            return skipped("it holds for some values of its symbols, and not for others")
        for reading in (step.meant, *step.carried):
            trial = with_values(reading, step.cases, False, last=True)
            if trial.formula not in looks and (
                self._look(trial).holds or self._rounding(step, trial)
            ):
                return skipped("it follows from an earlier result as that is printed")
        if related := self._related(step):
            return related
        reason = excuses.of_numbers(self._screen, step, main.formula) or excuses.of_symbols(
            self._screen, step, main.formula
        )
        return skipped(reason) if reason else None

    def _related(self, step: Step) -> Verdict | None:
        """A link that follows from an equation nearby is proved under it, if it is in a chain."""
        trial = Trial(step.written, step.written.link)
        own = [(x, line) for x, line in step.relations if x.free & trial.formula.free]
        if not step.hints.chained and step.written.printed[1]:
            return None
        groups = [[each] for each in own] + [own[:count] for count in (2, 3) if len(own) >= count]
        for group in groups:
            relations = [relation for relation, _ in group]
            if self._screen.given(trial.formula, relations).holds:
                claim = replace(trial.claim, conditions=(*trial.claim.conditions, *relations))
                verdict = step.hints.chained and proved_with_conditions(self._checker, claim)
                return verdict or skipped(f"it may follow from the equation on line {group[0][1]}")
        return None

    def _checked(self, step: Step, trial: Trial, quietly: bool = False) -> Judged:
        """By the checker, where every symbol is positive and every part defined."""
        claim, formula = trial.claim, trial.formula
        bound = frozenset().union(*(x.free for x in self._hypotheses(trial)))
        positive = [sign for sign in signs(formula) if sign.free.isdisjoint(bound)]
        positive *= not (step.hints.all_reals and self._look(trial).holds)
        needs = [*claim.conditions, *definedness(formula), *positive]
        claim = replace(claim, conditions=tuple(dict.fromkeys(needs)))
        verdict = self._checker.check(replace(claim, erratum=quietly))
        if verdict.status == "proved":
            return claim, replace(verdict, conditions=claim.conditions)
        return claim, replace(
            verdict, difference=verdict.difference and _named(verdict.difference, trial.reading)
        )

    def _refuted(self, step: Step, main: Trial, look: Look) -> Judged:
        """A false link is refuted only with evidence that it was meant as an identity."""
        written = Trial(step.written, step.written.link)
        stale = next(filter(None, [main.reading.stale, *(c.stale for c in main.cases)]), None)
        special = with_values(step.meant, step.cases, True)
        if special.cases != main.cases and self._look(special).holds:
            stale = f"it holds for the value that {special.cases[-1].name} has been given"
        tied = self._hypotheses(main)
        weight = excuses.weighed(step, main.formula, look, tied, stale, bool(main.cases))
        if weight.reason and not weight.edits:
            return main.claim, skipped(weight.reason)
        folded = written.formula != main.formula and excuses.is_balanced(written.formula, tied)
        claim, verdict = self._checked(step, main, quietly=folded)
        if folded and verdict.counterexample:  # what is left over reads better with the names
            plain = self._checked(step, written)[1]
            plain = (
                plain
                if plain.fix
                else replace(self._checked(step, main)[1], difference=plain.difference)
            )
            verdict = replace(verdict, difference=plain.difference, fix=plain.fix)
        if weight.reason and not (
            verdict.fix and excuses.kind_of(verdict.fix, main.link) in weight.edits
        ):
            return claim, skipped(weight.reason)
        if (found := verdict.counterexample) and main.cases:
            values = {variable(case.name): case.value for case in main.cases}
            verdict = replace(
                verdict, counterexample=replace(found, functions={**found.functions, **values})
            )
        return claim, verdict


def _ends(term: Term) -> bool:
    """Whether it is made of decimals by sums, products and powers alone."""
    return all(part.op in ("number", "add", "mul", "neg", "pow") for part in subterms(term))


def _named(term: Term, reading: Reading) -> Term:
    return put(term, reading.names) if reading.names else term
