"""What runs inside a worker for `check --model`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from derive.errors import InputError
from derive.kernel.errors import TooLarge
from derive.markov.model import Graph, Model
from derive.markov.teaching.marking import MAX_STATES, Marker
from derive.markov.teaching.slips import Slips
from derive.markov.teaching.unknowns import Unknowns
from derive.prover.claims import Verdict
from derive.read.answers import read_answers
from derive.read.given import Given
from derive.read.problem import read_problem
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
        raise InputError(f"{purpose} needs a Markov chain of at most {most} states", given.name)
    return replace(model, structure=chain)


class MarkingJob(ProofJob):
    def __init__(self, source: Source, about: Given, lang: str) -> None:
        model = small_chain(about, MAX_STATES, "--model")
        unknowns, self._say = Unknowns(model), wording(lang)
        super().__init__(source, partial(read_answers, model, unknowns))
        formulas = [link.formula for claim in self.claims.values() for link in claim.links]
        self._marker = Marker(model, unknowns, self.checker, self.theory.text)
        self._slips = Slips(model, unknowns, formulas)

    def check(self, name: str, abandoned: Mapping[str, str]) -> tuple[Result, Verdict]:
        if not self._marker.is_about_the_model(claim := self.claims[name]):
            return super().check(name, abandoned)
        verdict, slip = self._marker.verdict(claim), None
        if verdict.status == "refuted" and (
            found := self._slips.named(claim.links[verdict.link or 0].formula)
        ):
            slip = self._say(found[0]).format(*found[1:])
        return result_of(claim, verdict, self.name, self.theory.text, slip), verdict
