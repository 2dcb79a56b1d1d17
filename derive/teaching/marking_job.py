"""What runs inside a worker for `check --model`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from derive.errors import InputError
from derive.kernel.errors import TooLarge
from derive.kernel.terms import Term
from derive.language.proof_file import Context
from derive.language.source import Source
from derive.language.theory import Claim, Theory
from derive.models.graph import Graph
from derive.models.inputs import ModelInput
from derive.models.model import Model
from derive.prover.evidence import ClaimSearch
from derive.render.claim_results import Result, result_of
from derive.render.documents.translation import wording
from derive.solver.curves import sample
from derive.solver.entry_points import load_problem, questions
from derive.teaching.answer_file import misleading_names, model_context, read_answers, warn_of_names
from derive.teaching.marking import MAX_STATES, marked
from derive.teaching.mistakes import MistakeFinder
from derive.verdicts.claims import Checker
from derive.verdicts.model_claims import ModelChecker
from derive.verdicts.model_names import ModelNames
from derive.verdicts.verdict import Verdict
from derive.workers.proof_job import ProofJob


def small_chain(given: ModelInput, most: int, purpose: str) -> Model:
    """Load a model as one Markov chain of at most `most` states."""
    model = load_problem(given)[0]
    try:
        graph = model.expanded(most).structure
    except TooLarge:
        graph = None
    chain = graph.memoryless if isinstance(graph, Graph) else None
    if not chain or len(chain.states) > most:
        why = "; this one has timers" * (isinstance(graph, Graph) and not chain)
        raise InputError(
            f"{purpose} needs a Markov chain of at most {most} states{why}", given.name
        )
    return replace(model, structure=chain)


def remarks(model: Model) -> tuple[str, ...]:
    """How the model was read, if that was inferred, and the warnings about it."""
    reading = "; ".join(sentence.format(*parts) for sentence, *parts in model.reading)
    return (*[f"{model.name}: read as {reading}"] * bool(reading), *model.warnings)


class AboutModel:
    """A model that claims are checked against."""

    def __init__(self, about: ModelInput, lang: str, context: Context, search: ClaimSearch) -> None:
        self._model = model = small_chain(about, MAX_STATES, "--model")
        self._names, self._say = ModelNames(model), wording(lang)
        self.context, self.steady = model_context(model, self._names, context)
        self.warnings, self.misleading = remarks(model), misleading_names(model)
        plain, point = Checker({}, search), partial(sample, model, {})
        self.checker = ModelChecker(model, self._names, plain, questions, point)

    def with_mistake(self, claim: Claim, verdict: Verdict, others: Sequence[Term] = ()) -> Verdict:
        """Add the likely mistake to a refutation. `others` are the student's other formulas."""
        if verdict.status != "refuted":
            return verdict
        finder = MistakeFinder(self._model, self._names, others)
        found = finder.named(claim.steps[verdict.step or 0].formula)
        return verdict.advised(mistake=self._say(found[0]).format(*found[1:])) if found else verdict


class MarkingJob(ProofJob):
    def __init__(self, source: Source, extra: Source | None, about: ModelInput, lang: str) -> None:
        self._about = about, lang
        super().__init__(source, extra)

    def _context(self, context: Context, search: ClaimSearch) -> Context:
        self._model = AboutModel(*self._about, context, search)
        return self._model.context

    def _read(self, source: Source, context: Context) -> Theory:
        warn_of_names(source, self._model.misleading)
        return read_answers(source, context, self._model.steady)

    def warnings(self) -> list[str]:
        return [*self._model.warnings, *super().warnings()]

    def check(self, name: str, abandoned: Mapping[str, str]) -> tuple[Result, Verdict]:
        checker, text = self._model.checker, self.theory.text
        if not checker.is_about_the_model(claim := self.claims[name]):
            return super().check(name, abandoned)
        formulas = [step.formula for each in self.claims.values() for step in each.steps]
        verdict = self._model.with_mistake(claim, marked(checker, claim, text), formulas)
        return result_of(claim, verdict, self.name, text), verdict
