"""The gate for claims about a model, such as `MTTF = 3/(2*lambda)`.

Each name such as `MTTF` is replaced by its proved formula, and each derivative of a probability by
the right side of its Kolmogorov equation. What is left is an ordinary claim, so any equivalent form
of an answer is accepted.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from derive.kernel.chains.chain import T
from derive.kernel.domain import functions_in
from derive.kernel.terms import (
    ONE,
    ZERO,
    Function,
    Point,
    Term,
    diff,
    join,
    number,
    subterms,
    variable,
)
from derive.kernel.terms import replace as put
from derive.language.theory import Claim, Step
from derive.models.graph import Graph
from derive.models.inputs import Request
from derive.models.model import Model
from derive.verdicts.answering import Answering
from derive.verdicts.claims import Checker
from derive.verdicts.findings import Finding
from derive.verdicts.model_names import INFINITY, ModelNames, put_in, unfolded
from derive.verdicts.verdict import Verdict, combined, undecided

Results = Callable[[str], Mapping[str, Finding]]  # the findings of a question, by key


class _NoFormula(Exception):
    """There is no formula for a quantity. The message says why."""


class ModelChecker:
    def __init__(
        self,
        model: Model,
        names: ModelNames,
        checker: Checker,
        questions: Callable[[Model, Request], Answering],
        sample: Callable[[], Point | None],
    ) -> None:
        """`sample` suggests values of the model's symbols. It is not trusted."""
        self.model, self.names, self.checker = model, names, checker
        self._questions, self._sample = questions, sample
        self._symbolic = self._results(model)

    def _results(self, model: Model) -> Results:
        questions = self._questions(model, Request())
        return cache(lambda question: {f.key: f for f in questions.answer(question).findings})

    def _mentions_the_model(self, *terms: Term) -> bool:
        return not self.names.asked.keys().isdisjoint(functions_in(*terms))

    def is_about_the_model(self, claim: Claim) -> bool:
        formulas = (step.formula for step in claim.steps)
        return self._mentions_the_model(*formulas, *claim.conditions, *claim.assumptions)

    def check(self, claim: Claim) -> Verdict:
        if self._mentions_the_model(*claim.conditions, *claim.assumptions):
            return undecided("nothing can be assumed about the model's own quantities")
        return combined(*(self._of_step(claim, step) for step in claim.steps))

    def _of_step(self, claim: Claim, step: Step) -> Verdict:
        if infinite := self._of_infinity(step.formula):
            return infinite
        formula = self.with_equations(step.formula)
        kept = formula == step.formula and not self.depends_on_time(formula)
        step = Step(formula, step.line, step.place if kept else None)
        claim = replace(claim, steps=(step,), using=(), method=None)
        # A Kolmogorov equation holds for any probabilities that add up to 1, and needs no solution.
        general = put(formula, self.as_variables(normalised=True))
        if self.depends_on_time(formula) and not self.depends_on_time(general):
            with suppress(_NoFormula):
                quick = self._checked(
                    replace(claim, steps=(Step(general),), line=1), self._symbolic
                )
                if quick.status == "proved":
                    return quick
        try:
            return self._checked(claim, self._symbolic)
        except _NoFormula as missing:
            return self._at_a_point(claim) or undecided(str(missing))

    def _of_infinity(self, formula: Term) -> Verdict | None:
        """For a step that gives the mean time to failure, if that or the answer is infinite."""
        mttf, said = self.names.mttf, INFINITY in formula.free
        others = [side for side in formula.args if side != mttf]
        if formula.op != "=" or len(others) != 1 or self.names.within(others[0]):
            return undecided("only MTTF can be infinite") if said else None
        found = self._symbolic("mttf")["mttf"]
        if not (said or found.infinite):
            return None
        if found.verdict != "proved" or found.conditions or (said and others[0] != INFINITY):
            return undecided("it is not known whether MTTF is infinite")
        if said == found.infinite:
            return Verdict("proved", found.rests_on)
        cause = "finite, as failure is certain" if said else "infinite, as failure is not certain"
        return Verdict("refuted", found.rests_on).advised(reason=f"MTTF is {cause}")

    def depends_on_time(self, formula: Term) -> bool:
        return any(function.shown for function in self.names.within(formula))

    def with_equations(self, formula: Term) -> Term:
        """With the derivatives and the initial values of the probabilities replaced."""
        graph, each = self.names.graph, self.names.probabilities
        flows: list[list[Term]] = [[] for _ in each]
        for i, j, rate in graph.arrows:
            flows[i].append(-(rate * each[i]))
            flows[j].append(rate * each[i])
        table = {diff(p, T): join("add", own) for p, own in zip(each, flows, strict=True)}
        table |= {p.label(ZERO): number(int(i == graph.start)) for i, p in enumerate(each)}
        return put(unfolded(formula), table)

    def as_variables(self, normalised: bool) -> dict[Term, Term]:
        """A variable for each probability at time t. If `normalised`, the last is 1 - the rest."""
        own = self.names
        values = [variable(f"{p.label.name}(t)") for p in own.probabilities]
        if normalised:
            values[-1] = ONE - join("add", values[:-1])
        up = join("add", (values[i] for i in own.up))
        return dict(zip(own.probabilities, values, strict=True)) | {own.availability: up}

    def _checked(self, claim: Claim, results_of: Results) -> Verdict:
        [step], found = claim.steps, dict[Function, Finding]()
        for function in self.names.within(step.formula):
            question, key = self.names.asked[function]
            results = results_of(question)
            found[function] = result = results.get(key) or next(iter(results.values()))
            if result.formula is None:
                cause = "is infinite" if result.infinite else f"has no formula: {result.reason}"
                raise _NoFormula(f"{key} {cause}")
        needs = dict.fromkeys(need for result in found.values() for need in result.conditions)
        if needs and _moves_a_symbol(step.formula):
            raise _NoFormula("the model's formula has conditions that may fail as a symbol varies")
        bodies = {function: result.formula or ZERO for function, result in found.items()}
        step = replace(step, formula=put_in(step.formula, bodies))
        if self._mentions_the_model(step.formula):
            raise _NoFormula("it refers to the model through a definition that cannot be expanded")
        plain = replace(claim, steps=(step,), conditions=(*claim.conditions, *needs))
        verdict = self.checker.check(plain)
        if verdict.status == "undecided" and needs and claim.conditions:
            advice = "the model's formula has conditions; for a special case, use --set"
            return verdict.advised(reason=f"{verdict.diagnosis.reason}; {advice}")
        if verdict.status != "proved":
            return verdict
        cited = set(verdict.rests_on).union(*(result.rests_on for result in found.values()))
        unstated = tuple(need for need in needs if not self.checker.implies(claim, need))
        return Verdict("proved", tuple(sorted(cited)), unstated)

    def _at_a_point(self, claim: Claim) -> Verdict | None:
        """A refutation with numbers for the symbols, where the formulas would be too large."""
        graph, [step], point = self.names.graph, claim.steps, self._sample()
        if not point or point.keys() != self.model.symbols or _moves_a_symbol(step.formula):
            return None
        values = {var: number(x) for var, x in point.items()}
        arrows = tuple((i, j, put(rate, values)) for i, j, rate in graph.arrows)
        numeric = Model(self.model.name, Graph(graph.states, arrows, graph.start, graph.failed))
        conditions = tuple(put(x, values) for x in (*claim.assumptions, *claim.conditions))
        steps = (Step(put(step.formula, values)),)
        with suppress(_NoFormula):
            instance = replace(claim, steps=steps, assumptions=(), conditions=conditions)
            verdict = self._checked(instance, self._results(numeric))
            if found := verdict.counterexample:
                whole = replace(found, point={**point, **found.point})
                return replace(verdict, counterexample=whole).advised(difference=None)
        return None


def _moves_a_symbol(formula: Term) -> bool:
    """Whether some quantity is taken at other values of the symbols than their own."""
    calls = (part for part in subterms(formula) if part.op == "call")
    return any(x.args[x.label.shown :] != x.label.parameters[x.label.shown :] for x in calls)
