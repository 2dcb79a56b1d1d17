"""What runs inside a worker for a manuscript."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from derive.kernel.errors import TooLarge
from derive.language.proof_file import Context, read_context
from derive.language.source import Source
from derive.language.theory import Claim
from derive.manuscripts.judge import Judge, Judged
from derive.manuscripts.reading.candidate_reader import CandidateReader
from derive.manuscripts.reading.candidates import Candidate
from derive.manuscripts.reading.manuscript import Manuscript, StepEntry
from derive.manuscripts.syntax.nodes import Unreadable
from derive.models.inputs import ModelInput
from derive.prover.evidence import ClaimSearch
from derive.prover.prover import Prover
from derive.render.claim_results import Result, result_of
from derive.render.documents.style import Style
from derive.verdicts.verdict import Verdict, skipped, undecided

if TYPE_CHECKING:
    from derive.teaching.marking_job import AboutModel

_STEPS = 1_500  # the limit for one proof search; it is low, since a manuscript needs many


class ManuscriptJob:
    def __init__(
        self, source: Source, extra: Source | None, about: "ModelInput | None", lang: str
    ) -> None:
        prover = Prover(_STEPS)
        self._judge, context = Judge(prover), Context(prover)
        self._model: AboutModel | None = None
        if about:
            from derive.teaching import answer_file, marking_job

            self._model = marking_job.AboutModel(about, lang, context, ClaimSearch(prover))
            context = self._model.context
            answer_file.warn_of_names(source, self._model.misleading)
        context = read_context(extra, context) if extra else context
        self._manuscript = Manuscript(source, context, self._model.steady if self._model else {})
        self._sources = [*filter(None, [extra]), source]
        self._items: dict[str, StepEntry] = {}
        counts = Counter[str]()
        for item in self._manuscript.entries:
            file = "" if item.at.source is source else f"{item.at.source.name}, "
            counts[name := f"{file}line {item.at.line}"] += 1
            self._items[name + f", link {counts[name]}" * (counts[name] > 1)] = item

    def _result(self, name: str, claim: Claim | None, verdict: Verdict) -> Result:
        at = self._items[name].at
        claim = replace(claim, name=name) if claim else Claim(name, (), line=at.line)
        verdict = verdict if claim.steps else replace(verdict, step=None)
        return result_of(claim, verdict, at.source.name, at.source.text)

    def warnings(self) -> list[str]:
        sources = dict.fromkeys([*self._sources, *(x.at.source for x in self._items.values())])
        own = (warning for source in sources for warning in source.warnings)
        return [*(self._model.warnings if self._model else ()), *own]

    def outline(self) -> list[tuple[Result, tuple[str, ...]]]:
        """A first result for each step: skipped if its form shows that, and otherwise undecided."""
        waiting = undecided()
        return [
            (self._result(name, None, skipped(item.skipped) if item.skipped else waiting), ())
            for name, item in self._items.items()
        ]

    def check(self, name: str, _: Mapping[str, str]) -> tuple[Result, Verdict]:
        item, claim = self._items[name], None
        try:
            candidate = CandidateReader(self._manuscript, item).candidate()
            claim, verdict = self._judged(candidate)
        except Unreadable as fault:
            verdict = skipped(str(fault))
        except (TooLarge, RecursionError):
            verdict = undecided("it is too large")
        if claim and item.passage:  # so that the message can refer to the line before
            first = item.passage.sides[item.index].tokens[0]
            claim = replace(claim, line=first.line if item.index else item.at.line)
        return self._result(name, claim, verdict), verdict

    def _judged(self, candidate: Candidate) -> Judged:
        if not self._model:
            return self._judge.judged(candidate)
        from derive.manuscripts.model_judge import judged_with_model

        if marked := judged_with_model(self._model.checker, candidate):
            return marked[0], self._model.with_mistake(*marked)
        return self._judge.judged(candidate)

    def document(
        self, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        from derive.manuscripts.page import annotated_page

        found = {(item.passage, item.index): checked[key][0] for key, item in self._items.items()}
        return annotated_page(name, self._manuscript.passages, found, self.warnings(), style)
