"""What runs inside a worker: checking one proof file."""

from collections.abc import Mapping

from derive.language.proof_file import Context, read_context, read_proof
from derive.language.source import Source
from derive.language.theory import Theory
from derive.prover.evidence import ClaimSearch
from derive.render.claim_results import Result, result_of
from derive.render.documents.style import Style
from derive.verdicts.claims import Checker
from derive.verdicts.verdict import Verdict, undecided


class ProofJob:
    searcher = ClaimSearch

    def __init__(self, source: Source, extra: Source | None = None) -> None:
        """`extra` is a proof file whose declarations, assumptions and definitions come first."""
        search = self.searcher()
        context = self._context(Context(search.prover), search)
        self.name, self._sources = source.name, [*filter(None, [extra]), source]
        self.theory = self._read(source, read_context(extra, context) if extra else context)
        self.claims = self.theory.claims
        self.checker = Checker(self.claims, search)

    def _context(self, context: Context, search: ClaimSearch) -> Context:
        return context

    def _read(self, source: Source, context: Context) -> Theory:
        return read_proof(source, context)

    def warnings(self) -> list[str]:
        return [warning for source in self._sources for warning in source.warnings]

    def outline(self) -> list[tuple[Result, tuple[str, ...]]]:
        """Each claim, not yet checked, with the names of the claims that it uses."""
        waiting = undecided()
        return [(result_of(c, waiting, self.name, ""), c.using) for c in self.claims.values()]

    def check(self, name: str, abandoned: Mapping[str, str]) -> tuple[Result, Verdict]:
        """Check one claim. `abandoned` maps the claims that must not be retried to the reasons."""
        for other, reason in abandoned.items():
            self.checker.give_up(other, reason)
        verdict = self.checker.verdict(name)
        return result_of(self.claims[name], verdict, self.name, self.theory.text), verdict

    def document(
        self, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        from derive.render.documents.templates import render

        verdicts = {claim: verdict for claim, (_, verdict) in checked.items()}
        values = {"theory": self.theory, "verdicts": verdicts, "warnings": self.warnings()}
        return render("proof.tex.j2", style, name=name, **values)
