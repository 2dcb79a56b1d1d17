"""The common code for papers that are solved from a model file."""

from collections.abc import Callable, Iterable
from functools import cache

from derive.kernel.chains.timers import means_in
from derive.kernel.errors import Refusal
from derive.kernel.terms import Term, eq, replace, variable
from derive.language.theory import Claim, Step, Theory
from derive.models.model import Model
from derive.verdicts.answering import Answering
from derive.verdicts.findings import Finding, Section

Load = Callable[
    ..., tuple[Model, Answering]
]  # a model by its file's stem, with the options of solve
Checked = Claim | Finding


class ModelPaper:
    """Each stage of the paper is a method, which yields results and claims about them."""

    cross_check = None

    def __init__(self, theory: Theory, load: Load, assumptions: str) -> None:
        """`assumptions` names a claim of the proof file, whose assumptions all claims here use."""
        self.theory, self.load, self.section = theory, cache(load), cache(self._section)
        self._assumptions = theory.claims[assumptions].assumptions

    def claims(self, stage: str) -> list[Checked]:
        return list(getattr(self, stage, tuple)())

    def _section(self, stem: str, question: str, **options: object) -> Section:
        return self.load(stem, **options)[1].answer(question)

    def call(self, name: str, *args: Term | int) -> Term:
        """A formula of the paper, from the proof file."""
        return self.theory.definitions[name].function(*args)

    def equal(self, name: str, left: Term, right: Term, *using: str) -> Claim:
        return Claim(name, (Step(eq(left, right)),), self._assumptions, using=using)

    def compared(self, found: Finding, printed: Term, *using: str) -> Iterable[Checked]:
        return found, self.equal(f"agrees[{found.key}]", plain(found), printed, *using)


def plain(found: Finding) -> Term:
    """A finding's formula, with a variable for each timer's transform."""
    if found.formula is None:
        raise Refusal(f"the solver found no formula for {found.key}: {found.reason}")
    table = {mean: variable(mean.label.name) for mean in means_in(found.formula)}
    if len(set(table.values())) < len(table):
        raise Refusal("the same transform is evaluated at two different points")
    return replace(found.formula, table)
