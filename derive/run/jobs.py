"""What runs inside a worker: checking one proof file, and deriving a paper."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from derive.files import packaged
from derive.prover.checker import Checker
from derive.prover.claims import Claim, Theory, Verdict
from derive.prover.proving import Prover
from derive.read.proof import Context, read_context, read_proof
from derive.read.text import Source
from derive.report.results import Result, result_of
from derive.report.style import Style

if TYPE_CHECKING:
    from derive.markov.asking import Asking
    from derive.markov.crosscheck import CrossCheck
    from derive.markov.findings import Finding
    from derive.markov.model import Model


class ProofJob:
    def __init__(self, source: Source, extra: Source | None = None) -> None:
        """`extra` is a proof file whose declarations, assumptions and definitions come first."""
        context = self._context(Context(Prover()))
        self.name = source.name
        self.theory = self._read(source, read_context(extra, context) if extra else context)
        self.claims = self.theory.claims
        self.checker = Checker(self.claims, context.prover)

    def _context(self, context: Context) -> Context:
        return context

    def _read(self, source: Source, context: Context) -> Theory:
        return read_proof(source, context)

    def outline(self) -> list[tuple[Result, tuple[str, ...]]]:
        """Each claim, as yet undecided, with the names of those that it uses."""
        waiting = Verdict("undecided")
        return [(result_of(c, waiting, self.name, ""), c.using) for c in self.claims.values()]

    def check(self, name: str, abandoned: Mapping[str, str]) -> tuple[Result, Verdict]:
        """`abandoned` says why some claims are not to be tried again."""
        for other, reason in abandoned.items():
            self.checker.give_up(other, Verdict("undecided", reason=reason))
        verdict = self.checker.verdict(name)
        return result_of(self.claims[name], verdict, self.name, self.theory.text), verdict

    def document(
        self, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        from derive.report.documents import render

        verdicts = {claim: verdict for claim, (_, verdict) in checked.items()}
        return render("proof.tex.j2", style, theory=self.theory, verdicts=verdicts, name=name)


def _load(stem: str, **options: Any) -> tuple["Model", "Asking"]:
    from derive.read.given import Given
    from derive.read.problem import read_problem
    from derive.run.models import questions

    source = Source.load(str(packaged("proofs") / f"{stem}.model"))
    model, request = read_problem(Given(model=source, explain=True, **options), {})
    return model, questions(model, request)


class PaperJob(ProofJob):
    def __init__(self, paper: str, source: Source, n: int) -> None:
        super().__init__(source)
        sized = paper == "zhurbin"
        module = import_module(f"derive.markov.papers.{paper}" + ".instance" * sized)
        self.paper, self.instance = paper, module.Instance(self.theory, n if sized else _load)

    def step(self, key: str) -> list[Result]:
        return [self._result(each) for each in self.instance.claims(key)]

    def _result(self, each: "Claim | Finding") -> Result:
        if isinstance(each, Claim):
            return result_of(each, self.checker.check(each), None, "")
        return Result(
            name=each.key,
            file=None,
            line=None,
            verdict="proved" if each.verdict == "proved" else "undecided",
            expected="proved",
            rests_on=each.rests_on,
            message=each.reason and f"{each.key}: undecided: {each.reason}",
        )

    def cross_check(self) -> "CrossCheck | None":
        found: CrossCheck | None = self.instance.cross_check
        return found

    def prepare(self, style: Style) -> None:
        from derive.report.documents import prepare

        prepare(style, f"{self.paper}.tex.j2", "formulas.tex.j2", "layout.tex.j2", "parts.tex.j2")

    def documents(
        self, verdicts: Mapping[str, Verdict], table: object, style: Style
    ) -> tuple[str, str]:
        """The article, and the file of formulas."""
        from derive.report.documents import render

        values = {
            "theory": self.theory,
            "claim": self.claims,
            "defined": self.theory.definitions,
            "verdicts": verdicts,
            "case": self.instance,
            "table": table,
        }
        plain = style if not style.is_html else Style(lang=style.lang)
        formulas = render("formulas.tex.j2", plain, paper=self.paper, **values)
        return render(f"{self.paper}.tex.j2", style, **values), formulas
