"""What runs inside a worker for `check --model`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.kernel.errors import TooLarge
from derive.kernel.terms import Term
from derive.markov.model import Graph, Model
from derive.markov.teaching.marking import MAX_STATES, Marker
from derive.markov.teaching.slips import Slips
from derive.markov.teaching.unknowns import Unknowns
from derive.prover.checker import Checker
from derive.prover.claims import Claim, Theory, Verdict
from derive.read.answers import model_context, read_answers
from derive.read.given import Given
from derive.read.problem import read_problem
from derive.read.proof import Context
from derive.read.text import Source
from derive.report.results import Result, result_of
from derive.report.wording import wording
from derive.run.jobs import ProofJob


def small_chain(given: Given, most: int, purpose: str) -> Model:
    """A model as one Markov chain."""
    model = read_problem(given, {})[0]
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


class AboutModel:
    """A model that claims are checked against."""

    def __init__(self, about: Given, lang: str, context: Context) -> None:
        self._model = model = small_chain(about, MAX_STATES, "--model")
        self._unknowns, self._say = Unknowns(model), wording(lang)
        self.context, self.steady = model_context(model, self._unknowns, context)
        self.marker = Marker(model, self._unknowns, Checker({}, context.prover))

    def with_slip(self, claim: Claim, verdict: Verdict, others: Sequence[Term] = ()) -> Verdict:
        """`others` are the author's other formulas, by which a common factor is seen."""
        if verdict.status != "refuted":
            return verdict
        slips = Slips(self._model, self._unknowns, others)
        found = slips.named(claim.links[verdict.link or 0].formula)
        return replace(verdict, slip=self._say(found[0]).format(*found[1:])) if found else verdict


class MarkingJob(ProofJob):
    def __init__(self, source: Source, extra: Source | None, about: Given, lang: str) -> None:
        self._about = about, lang
        super().__init__(source, extra)

    def _context(self, context: Context) -> Context:
        self._model = AboutModel(*self._about, context)
        return self._model.context

    def _read(self, source: Source, context: Context) -> Theory:
        return read_answers(source, context, self._model.steady)

    def check(self, name: str, abandoned: Mapping[str, str]) -> tuple[Result, Verdict]:
        marker, text = self._model.marker, self.theory.text
        if not marker.is_about_the_model(claim := self.claims[name]):
            return super().check(name, abandoned)
        formulas = [link.formula for each in self.claims.values() for link in each.links]
        verdict = self._model.with_slip(claim, marker.verdict(claim, text), formulas)
        return result_of(claim, verdict, self.name, text), verdict
