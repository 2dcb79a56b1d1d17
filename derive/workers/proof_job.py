"""What runs inside a worker: checking one proof file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from derive.language.proof_file import Context, read_context, read_proof
from derive.language.source import Source
from derive.language.theory import Layout, Theory
from derive.prover.evidence import ClaimSearch
from derive.render.claim_results import Result, result_of
from derive.render.documents.style import Style
from derive.verdicts.claims import Checker
from derive.verdicts.verdict import Verdict, undecided

if TYPE_CHECKING:
    from derive.render.numbered.reading import Presentation


class ProofJob:
    searcher = ClaimSearch

    def __init__(self, source: Source, extra: Source | None = None) -> None:
        """`extra` is a proof file whose declarations, assumptions and definitions come first."""
        search = self.searcher()
        context = self._context(Context(search.prover), search)
        self.name, self._sources = source.name, [*filter(None, [extra]), source]
        self._given = read_context(extra, context) if extra else context
        self.theory = self._read(source, self._given)
        self.claims = self.theory.claims
        self.checker = Checker(self.claims, search)

    def _context(self, context: Context, search: ClaimSearch) -> Context:
        return context

    def _read(self, source: Source, context: Context) -> Theory:
        return read_proof(source, context)

    @cached_property
    def presentation(self) -> "Presentation":
        from derive.render.numbered.reading import Presentation

        return Presentation(self.theory, self.name, self._given.names)

    def labels(self) -> list[str]:
        """Of the numbered formulas. This also finds any mistake in a `show` or `formula`."""
        laid_out = any(isinstance(entry, Layout) for entry in self.theory.entries)
        return list(self.presentation.formulas) if laid_out else []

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
        return self._rendered("proof.tex.j2", checked, name, style)

    def formulas(
        self, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        """The numbered formulas, for an author to input."""
        return self._rendered("proof-formulas.tex.j2", checked, name, replace(style, format="tex"))

    def _rendered(
        self, template: str, checked: Mapping[str, tuple[Result, Verdict]], name: str, style: Style
    ) -> str:
        from derive.render.documents.templates import render

        verdicts = {claim: verdict for claim, (_, verdict) in checked.items()}
        values = {"theory": self.theory, "verdicts": verdicts, "warnings": self.warnings()}
        return render(template, style, name=name, presentation=self.presentation, **values)
