"""Claims about a model, checked against it. Any equivalent form is accepted.

Each quantity gives way to the formula that the kernel has proved for it, and each derivative of a
probability to the right side of its Kolmogorov equation. What is left is an ordinary claim.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

from derive.kernel.chains.chain import T
from derive.kernel.definitions import functions_in
from derive.kernel.errors import Refusal
from derive.kernel.terms import (
    ONE,
    ZERO,
    Function,
    Term,
    diff,
    join,
    make,
    number,
    subterms,
    variable,
)
from derive.kernel.terms import replace as put
from derive.language.theory import Claim, Step
from derive.manuscripts.judge import Judged, skipped, with_values
from derive.manuscripts.reading.candidates import Candidate, Printed
from derive.manuscripts.unstated_conditions import definedness
from derive.models.inputs import Request
from derive.models.model import Graph, Model
from derive.prover.polynomials import simplified
from derive.solver.curves import sample
from derive.verdicts.claims import Checker
from derive.verdicts.findings import Finding
from derive.verdicts.model_names import INFINITY, ModelNames, put_in, unfolded
from derive.verdicts.questions import Questions
from derive.verdicts.verdict import Verdict

MAX_STATES = 60
_ROUNDED = re.compile(r"(-?\d*[.,](\d{2,}))(?:[eE]([-+]?\d{1,3}))?")


class _Missing(Exception):
    """There is no formula for a quantity. The message says why."""


class Marker:
    def __init__(self, model: Model, unknowns: ModelNames, checker: Checker) -> None:
        self._model, self._unknowns, self._checker = model, unknowns, checker
        self._symbolic = self._solver(model)

    @staticmethod
    def _solver(model: Model) -> Callable[[str], dict[str, Finding]]:
        questions = Questions(model, Request())
        return cache(lambda question: {f.key: f for f in questions.answer(question).findings})

    def is_about_the_model(self, claim: Claim) -> bool:
        used = functions_in(
            *(step.formula for step in claim.steps), *claim.conditions, *claim.assumptions
        )
        return not self._unknowns.asked.keys().isdisjoint(used)

    def verdict(self, claim: Claim, text: str) -> Verdict:
        """`text` is the file's, in which a decimal shows how many places it has."""
        if not self._unknowns.asked.keys().isdisjoint(
            functions_in(*claim.conditions, *claim.assumptions)
        ):
            reason = "nothing can be assumed of the model's own quantities"
            return Verdict("undecided", reason=reason)
        verdicts = []
        for i, step in enumerate(claim.steps):
            sides = step.place.children if step.place else ()
            printed = [_printed(text[side.start : side.end]) for side in sides]
            verdict = self._rounded(replace(claim, steps=(step,)), printed)
            verdicts.append(verdict if verdict.status == "proved" else replace(verdict, step=i))
        failed = sorted((v for v in verdicts if v.status != "proved"), key=lambda v: v.status)
        cited = tuple(sorted({name for each in verdicts for name in each.rests_on}))
        needs = tuple(dict.fromkeys(need for each in verdicts for need in each.conditions))
        return failed[0] if failed else Verdict("proved", cited, needs)

    def judged(self, candidate: Candidate) -> Judged | None:
        """The verdict on a link of a manuscript, if that is about the model."""
        own = {T, *self._model.symbols}
        foreign = [case for case in candidate.cases if variable(case.name) not in own]
        general = with_values(candidate.meant, foreign, True)
        if not self.is_about_the_model(claim := general.claim):
            return None
        formula, hints = general.formula, candidate.hints
        unknown = [f for f in functions_in(formula) if type(f) is Function]
        lacking = [var.name for var in formula.free - own]
        for name in sorted(lacking + [f.name for f in unknown if f not in self._unknowns.asked]):
            return claim, skipped(f"the model has no {name}")
        printed = [each if each and each.decimal else None for each in candidate.meant.printed]
        bare = {x: ZERO for x in subterms(formula) if x.op == "call" and not x.loose}
        numeric = put(formula, bare).free <= {T} or all(case.near for case in candidate.cases)
        trials = [
            general,
            with_values(candidate.meant, candidate.cases, True) if numeric else general,
        ]
        trials += [with_values(other, foreign, True) for other in candidate.others]
        verdicts = []
        for trial in {trial.formula: trial for trial in trials}.values():
            needs = [x for x in definedness(trial.formula) if not functions_in(x)]
            needs = [x for x in needs if not self._checker.implies(claim, x)]
            verdicts.append(self._rounded(replace(trial.claim, conditions=tuple(needs)), printed))
            if verdicts[-1].status == "proved":
                return claim, replace(
                    verdicts[-1], conditions=(*trial.values, *needs, *verdicts[-1].conditions)
                )
        resting = ZERO in formula.args and any(side.op == "diff" for side in formula.args)
        unvalued = any(printed) and trials[1].formula.free
        if not hints.claimed and (formula.op != "=" or resting or unvalued):
            return claim, skipped("it is a condition, or needs values that are not given")
        if not hints.claimed and (reason := hints.skip or (hints.approximate and not any(printed))):
            return claim, skipped(reason if isinstance(reason, str) else "it is an approximation")
        chosen = int(any(printed) and trials[1].formula != formula)
        return trials[chosen].claim, verdicts[chosen]

    def _rounded(self, claim: Claim, printed: Sequence[Printed | None]) -> Verdict:
        """Of one link, a side of which may be the other's value rounded or cut."""
        [step] = claim.steps
        verdict = self._of_steps(claim)
        for side, number_ in enumerate(printed):
            if number_ and verdict.status == "refuted" and step.formula.op == "=":
                bounds = tuple(map(Step, number_.bounds(step.formula.args[1 - side])))
                if (rounded := self._of_steps(replace(claim, steps=bounds))).status == "proved":
                    return rounded
        return verdict

    def _of_infinity(self, formula: Term) -> Verdict | None:
        """Of a link that says what the mean time to failure is, where either may be infinite."""
        mttf, said = self._unknowns.mttf, INFINITY in formula.free
        others = [side for side in formula.args if side != mttf]
        if formula.op != "=" or len(others) != 1 or self._unknowns.within(others[0]):
            return Verdict("undecided", reason="only MTTF can be infinite") if said else None
        found = self._symbolic("mttf")["mttf"]
        if not (said or found.infinite):
            return None
        if found.verdict != "proved" or found.conditions or (said and others[0] != INFINITY):
            return Verdict("undecided", reason="it is not known whether MTTF is infinite")
        if said == found.infinite:
            return Verdict("proved", found.rests_on)
        cause = "finite, as failure is certain" if said else "infinite, as failure is not certain"
        return Verdict("refuted", found.rests_on, reason=f"MTTF is {cause}")

    def _of_steps(self, claim: Claim) -> Verdict:
        if infinite := self._of_infinity(claim.steps[0].formula):
            return infinite
        steps = [self._prepared(step) for step in claim.steps]
        claim = replace(claim, steps=tuple(steps), using=(), method=None)
        with suppress(_Missing):  # equations need no solution in time
            if (
                quick := self._checked(self._for_any_distribution(claim), self._symbolic)
            ).status == "proved":
                return quick
        try:
            verdict = self._checked(claim, self._symbolic)
        except _Missing as missing:
            verdict = self._at_a_point(claim) or Verdict("undecided", reason=str(missing))
        if verdict.step is None or not self._is_timed(formula := claim.steps[verdict.step].formula):
            return verdict
        return replace(verdict, difference=self._gap(formula), fix=None, unshown=None)

    def _is_timed(self, formula: Term) -> bool:
        return any(function.shown for function in self._unknowns.within(formula))

    def _prepared(self, step: Step) -> Step:
        """With derivatives and initial values put in."""
        own, formula = self._unknowns, unfolded(step.formula)
        flows: list[list[Term]] = [[] for _ in own.chances]
        for i, j, rate in own.graph.arrows:
            flows[i].append(-(rate * own.chances[i]))
            flows[j].append(rate * own.chances[i])
        table = {diff(p, T): join("add", each) for p, each in zip(own.chances, flows, strict=True)}
        table |= {
            p.label(ZERO): number(int(i == own.graph.start)) for i, p in enumerate(own.chances)
        }
        formula = put(formula, table)
        return Step(
            formula,
            step.line,
            step.place if formula == step.formula and not self._is_timed(formula) else None,
        )

    def _free(self, normalised: bool) -> dict[Term, Term]:
        """A variable for each probability at time t, or for all but one of them."""
        own = self._unknowns
        names = [variable(f"{p.label.name}(t)") for p in own.chances]
        if normalised:
            names[-1] = ONE - join("add", names[:-1])
        up = join("add", (names[i] for i in own.up))
        return dict(zip(own.chances, names, strict=True)) | {own.availability: up}

    def _for_any_distribution(self, claim: Claim) -> Claim:
        steps = [Step(put(step.formula, self._free(True))) for step in claim.steps]
        if not any(self._is_timed(step.formula) for step in claim.steps) or any(
            self._is_timed(step.formula) for step in steps
        ):
            raise _Missing
        return replace(claim, steps=tuple(steps), line=1)

    def _gap(self, formula: Term) -> Term | None:
        """What is left over of an equation among the probabilities."""
        plain = put(formula, self._free(False))
        solved = any(side in self._free(False) for side in formula.args)
        if solved or T in plain.free or self._unknowns.within(plain) or plain.op != "=":
            return None
        with suppress(Refusal):
            return simplified(plain.args[1] - plain.args[0])
        return None

    def _checked(self, claim: Claim, solve: Callable[[str], Mapping[str, Finding]]) -> Verdict:
        found: dict[Function, Finding] = {}
        for function in self._unknowns.within(make("and", *(step.formula for step in claim.steps))):
            question, key = self._unknowns.asked[function]
            results = solve(question)
            found[function] = result = results.get(key) or next(iter(results.values()))
            if result.formula is None:
                raise _Missing(
                    f"{key} is infinite"
                    if result.infinite
                    else f"{key} has no formula: {result.reason}"
                )
        if any(result.conditions for result in found.values()) and _moves_a_symbol(claim):
            raise _Missing("it varies a symbol on which the conditions of a formula depend")
        bodies = {function: result.formula or ZERO for function, result in found.items()}
        steps = tuple(replace(step, formula=put_in(step.formula, bodies)) for step in claim.steps)
        if not self._unknowns.asked.keys().isdisjoint(
            functions_in(*(step.formula for step in steps))
        ):
            raise _Missing("it speaks of the model through a definition that cannot be unfolded")
        needs = dict.fromkeys(need for result in found.values() for need in result.conditions)
        verdict = self._checker.check(
            replace(claim, steps=steps, conditions=(*claim.conditions, *needs))
        )
        cited = {
            *verdict.rests_on,
            *(name for result in found.values() for name in result.rests_on),
        }
        if verdict.status == "undecided" and needs and claim.conditions:
            advice = "the model's formula has conditions; for a special case, use --set"
            return replace(verdict, reason=f"{verdict.reason}; {advice}")
        if verdict.status != "proved":
            return verdict
        unstated = tuple(need for need in needs if not self._checker.implies(claim, need))
        return replace(verdict, rests_on=tuple(sorted(cited)), conditions=unstated)

    def _at_a_point(self, claim: Claim) -> Verdict | None:
        """A refutation with numbers for the symbols, where their formulas would be too large."""
        graph = self._unknowns.graph
        if not (point := sample(self._model, {})) or _moves_a_symbol(claim):
            return None
        values = {var: number(x) for var, x in point.items()}
        arrows = tuple((i, j, put(rate, values)) for i, j, rate in graph.arrows)
        numeric = Model(self._model.name, Graph(graph.states, arrows, graph.start, graph.failed))
        steps = tuple(Step(put(step.formula, values)) for step in claim.steps)
        conditions = tuple(put(x, values) for x in (*claim.assumptions, *claim.conditions))
        with suppress(_Missing):
            verdict = self._checked(
                replace(claim, steps=steps, assumptions=(), conditions=conditions),
                self._solver(numeric),
            )
            if found := verdict.counterexample:
                return replace(
                    verdict,
                    counterexample=replace(found, point={**point, **found.point}),
                    difference=None,
                )
        return None


def _printed(typed: str) -> Printed | None:
    """A decimal of two places or more."""
    if not (match := _ROUNDED.fullmatch(typed)):
        return None
    scale = Fraction(10) ** int(match[3] or 0)
    return Printed(Fraction(match[1].replace(",", ".")) * scale, scale / 10 ** len(match[2]), True)


def _moves_a_symbol(claim: Claim) -> bool:
    """Whether some quantity is taken at other values of the symbols than their own."""
    calls = (part for step in claim.steps for part in subterms(step.formula) if part.op == "call")
    return any(
        call.args[call.label.shown :] != call.label.parameters[call.label.shown :] for call in calls
    )
