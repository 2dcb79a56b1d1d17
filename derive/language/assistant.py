"""What the reader of proof files needs from a prover, which it does not trust."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from derive.kernel.terms import FALSE, Function, Term
from derive.kernel.theorem import Theorem, states


class Assistant(Protocol):
    def outright(self, formula: Term) -> Theorem | None:
        """A proof of the formula from no hypotheses."""

    def contradiction(self, hypotheses: Sequence[Term]) -> Theorem | None:
        """A proof that the hypotheses cannot all hold."""

    def measures(self, head: Function, body: Term) -> Iterable[Term]:
        """Integer terms that a recursive definition might decrease."""


def contradictory(assistant: Assistant, hypotheses: Sequence[Term]) -> bool:
    """Whether the hypotheses are proved to contradict each other."""
    return states(assistant.contradiction(hypotheses), FALSE, hypotheses)
