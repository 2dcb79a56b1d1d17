"""Lobaty, Ikuas and Said's network: what the solver finds, beside the paper's formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from derive.kernel.chains.chain import T
from derive.kernel.terms import Term, join, number, variable
from derive.language.linear_forms import constant
from derive.language.theory import Theory
from derive.names import READINGS
from derive.papers.model_paper import Checked, Load, ModelPaper, plain
from derive.solver.curves import Curves, curves
from derive.verdicts.findings import Finding
from derive.verdicts.networks.density import X

_NODES, _LINKS = range(1, 5), range(1, 7)
_SYMBOLIC = (*(f"nu_{i}=nu_{i}" for i in _NODES), "mu=mu")


class Instance(ModelPaper):
    times = ("10", "25", "50")

    def __init__(self, theory: Theory, load: Load) -> None:
        super().__init__(theory, load, "unmoved")
        self.model = self.load("lobaty")[0]

    def found(self, question: str, **options: object) -> Sequence[Finding]:
        return self.section("lobaty", question, **options).findings

    def symbolic(self, question: str) -> Sequence[Finding]:
        return self.found(question, values=_SYMBOLIC)

    def valued(self, question: str) -> Sequence[Finding]:
        return self.found(question, times=self.times, digits=4)

    @cached_property
    def curves(self) -> Curves | None:
        """With the subsystems' own intensities as symbols, so that a page can vary them."""
        chosen = {
            variable(f"nu_{i}"): Fraction(constant(self.model.values[f"nu_{i}"]) or 0)
            for i in _NODES
        }
        return curves(self.load("lobaty", values=_SYMBOLIC[:-1])[0], chosen)

    @property
    def phase(self) -> Sequence[Finding]:
        return self.section("lobaty-phase", "density").findings

    def density(self) -> Iterator[Checked]:
        *equations, gaussian = self.phase
        yield from (*equations, gaussian)
        same = self.equal("agrees[density]", plain(gaussian), self.call("psi", X, T))
        yield replace(same, conditions=self.theory.claims["gaussian"].conditions)

    def matrices(self) -> Iterator[Checked]:
        for found, name in zip(self.found("matrices"), ("V_4", "A_4", "B_4"), strict=True):
            yield found
            cells = (
                (x, self.call(name, i, j))
                for i, row in enumerate(found.matrix, 1)
                for j, x in enumerate(row, 1)
            )
            gaps = join("add", ((number(x) - printed) ** 2 for x, printed in cells))
            yield self.equal(f"agrees[{found.key}]", gaps, number(0))

    def intensities(self) -> Iterator[Checked]:
        """(10) with the matrices as the paper prints them."""
        for i, found in zip(_NODES, self.symbolic("intensity"), strict=False):
            terms: list[Term] = [variable(f"nu_{i}")]
            terms += [self.call("V_4", j, i) * variable(f"nu_{j}") for j in _NODES]
            terms += [-(self.call("B_4", i, k) * variable(f"mu_{k}")) for k in _LINKS]
            yield from self.compared(found, join("add", terms))

    def step(self) -> Iterator[Checked]:
        yield from self.found("equations")

    def example(self) -> Iterator[Checked]:
        yield from (found for reading in READINGS for found in self.valued(reading))
        literal = self.found("one_link", values=("share=0",))
        for i, (mine, alone) in enumerate(zip(literal, self.valued("isolated"), strict=True), 1):
            yield self.equal(f"literal[{i}]", plain(mine), plain(alone))

    def joint(self) -> Iterator[Checked]:
        for found, cascade in zip(self.symbolic("joint"), self.symbolic("cascade"), strict=True):
            yield from self.compared(found, plain(cascade))

    def influence(self) -> Iterator[Checked]:
        yield from self.found("influence")
