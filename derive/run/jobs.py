"""What runs inside a worker: checking one proof file, and deriving the paper for one n."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from derive.prover.checker import Checker
from derive.prover.claims import Verdict
from derive.prover.proving import Prover
from derive.read.proof import read_proof
from derive.read.text import Source
from derive.report.results import Result, result_of

if TYPE_CHECKING:
    from derive.markov.crosscheck import CrossCheck


class ProofJob:
    def __init__(self, source: Source) -> None:
        prover = Prover()
        self.name, self.theory = source.name, read_proof(source, prover)
        self.claims = self.theory.claims
        self.checker = Checker(self.claims, prover)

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

    def document(self, verdicts: Mapping[str, Verdict], title: str) -> str:
        from derive.report.documents import render

        return render("proof.tex.j2", theory=self.theory, verdicts=verdicts, title=title)


class PaperJob(ProofJob):
    def __init__(self, source: Source, n: int) -> None:
        from derive.markov.zhurbin.instance import Instance

        super().__init__(source)
        self.instance = Instance(self.theory, n)
        self.verdicts: dict[str, list[Verdict]] = {}

    def step(self, key: str) -> list[Result]:
        claims = self.instance.claims(key)
        self.verdicts[key] = [self.checker.check(claim) for claim in claims]
        return [result_of(c, v, None, "") for c, v in zip(claims, self.verdicts[key], strict=True)]

    def cross_check(self) -> "CrossCheck":
        return self.instance.cross_check

    def prepare(self) -> None:
        from derive.report.documents import prepare

        prepare("zhurbin.tex.j2", "zhurbin-formulas.tex.j2", "preamble.tex.j2", "parts.tex.j2")

    def documents(self, verdicts: Mapping[str, Verdict], table: object) -> dict[str, str]:
        from derive.report.documents import render

        values = {
            "claim": self.claims,
            "defined": self.theory.definitions,
            "verdicts": verdicts,
            "case": self.instance,
            "table": table,
        }
        names = ("zhurbin.tex", "zhurbin-formulas.tex")
        return {name: render(f"{name}.j2", **values) for name in names}
