"""What runs inside a worker for a manuscript."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from derive.kernel.errors import TooLarge
from derive.prover.claims import Claim, Verdict
from derive.prover.judging import Judge, Judged, skipped
from derive.prover.proving import Prover
from derive.prover.steps import Step
from derive.read.manuscript.manuscript import Item, Manuscript
from derive.read.manuscript.nodes import Unreadable
from derive.read.manuscript.readings import StepReader
from derive.read.proof import Context, read_context
from derive.read.text import Source
from derive.report.results import Result, result_of
from derive.report.style import Style

if TYPE_CHECKING:
    from derive.read.given import Given
    from derive.run.marking import AboutModel

_STEPS = 1_500  # of one search; a manuscript has many links, and gives no hints


class ManuscriptJob:
    def __init__(
        self, source: Source, extra: Source | None, about: "Given | None", lang: str
    ) -> None:
        prover = Prover(_STEPS)
        self._judge, context = Judge(prover), Context(prover)
        self._model: AboutModel | None = None
        if about:
            from derive.run import marking

            self._model = marking.AboutModel(about, lang, context)
            context = self._model.context
        context = read_context(extra, context) if extra else context
        self._manuscript = Manuscript(source, context, self._model.steady if self._model else {})
        self._items: dict[str, Item] = {}
        counts = Counter[str]()
        for item in self._manuscript.items:
            file = "" if item.at.source is source else f"{item.at.source.name}, "
            counts[name := f"{file}line {item.at.line}"] += 1
            self._items[name + f", link {counts[name]}" * (counts[name] > 1)] = item

    def _result(self, name: str, claim: Claim | None, verdict: Verdict) -> Result:
        at = self._items[name].at
        claim = replace(claim, name=name) if claim else Claim(name, (), line=at.line)
        verdict = verdict if claim.links else replace(verdict, link=None)
        return result_of(claim, verdict, at.source.name, at.source.text)

    def outline(self) -> list[tuple[Result, tuple[str, ...]]]:
        """Each link: skipped if its form says so, and otherwise as yet undecided."""
        waiting = Verdict("undecided")
        return [
            (self._result(name, None, skipped(item.skipped) if item.skipped else waiting), ())
            for name, item in self._items.items()
        ]

    def check(self, name: str, _: Mapping[str, str]) -> tuple[Result, Verdict]:
        item, claim = self._items[name], None
        try:
            step = StepReader(self._manuscript, item).step()
            claim, verdict = self._judged(step)
        except Unreadable as fault:
            verdict = skipped(str(fault))
        except (TooLarge, RecursionError):
            verdict = Verdict("undecided", reason="it is too large")
        if claim and item.passage:  # a line of a display is told from the one before it
            first = item.passage.sides[item.index].tokens[0]
            claim = replace(claim, line=first.line if item.index else item.at.line)
        return self._result(name, claim, verdict), Verdict(verdict.status)

    def _judged(self, step: Step) -> Judged:
        if self._model and (marked := self._model.marker.judged(step)):
            return marked[0], self._model.with_slip(*marked)
        return self._judge.judged(step)

    def document(
        self, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        from derive.report.web.margins import annotated

        found = {(item.passage, item.index): checked[key][0] for key, item in self._items.items()}
        return annotated(name, self._manuscript.passages, found, style)
