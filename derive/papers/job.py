"""What runs inside a worker for `derive paper`."""

from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from derive.files import packaged
from derive.language.source import Source
from derive.language.theory import Claim
from derive.papers.guided import GuidedSearch
from derive.render.claim_results import Result, result_of
from derive.render.documents.style import Style
from derive.verdicts.verdict import Verdict
from derive.workers.proof_job import ProofJob

if TYPE_CHECKING:
    from derive.models.model import Model
    from derive.papers.zhurbin.cross_check import CrossCheck
    from derive.verdicts.answering import Answering
    from derive.verdicts.findings import Finding


def _load(stem: str, **options: Any) -> tuple["Model", "Answering"]:
    from derive.models.inputs import ModelInput
    from derive.solver.entry_points import load_problem, questions

    source = Source.load(str(packaged("proofs") / f"{stem}.model"))
    model, request = load_problem(ModelInput(model=source, explain=True, **options))
    return model, questions(model, request)


class PaperJob(ProofJob):
    searcher = GuidedSearch

    def __init__(self, paper: str, source: Source, n: int) -> None:
        super().__init__(source)
        self.paper, self._n = paper, n

    @cached_property
    def instance(self) -> Any:
        """Made on first use, since a worker may only check claims of the proof file."""
        sized = self.paper == "zhurbin"
        module = import_module(f"derive.papers.{self.paper}" + ".instance" * sized)
        return module.Instance(self.theory, self._n if sized else _load)

    def stage(self, key: str) -> list[Result]:
        return [self._result(each) for each in self.instance.claims(key)]

    def _result(self, each: "Claim | Finding") -> Result:
        if isinstance(each, Claim):
            return result_of(each, self.checker.check(each), None, "")
        return Result(
            name=each.key,
            file=None,
            line=None,
            verdict="undecided" if each.verdict == "numeric" else each.verdict,
            expected="proved",
            rests_on=each.rests_on,
            message=each.reason and f"{each.key}: undecided: {each.reason}",
        )

    def cross_check(self) -> "CrossCheck | None":
        found: CrossCheck | None = self.instance.cross_check
        return found

    def prepare(self, style: Style) -> None:
        """Compile the templates and compute the plots, while other workers are still checking."""
        from derive.render.documents.templates import prepare

        prepare(
            style,
            f"papers/{self.paper}.tex.j2",
            "papers/formulas.tex.j2",
            "layout.tex.j2",
            "parts.tex.j2",
        )
        getattr(self.instance, "curves", None)

    def documents(
        self, verdicts: Mapping[str, Verdict], table: object, style: Style
    ) -> tuple[str, str]:
        """The article, and the file of formulas."""
        from derive.render.documents.templates import render

        values = {
            "theory": self.theory,
            "presentation": self.presentation,
            "claim": self.claims,
            "defined": self.theory.definitions,
            "verdicts": verdicts,
            "case": self.instance,
            "table": table,
        }
        plain = style if not style.is_html else Style(lang=style.lang)
        formulas = render("papers/formulas.tex.j2", plain, paper=self.paper, **values)
        return render(f"papers/{self.paper}.tex.j2", style, **values), formulas
