"""What the gate asks of a solver, and what a solver hands back. The solver is not trusted."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from derive.kernel.chains.lumping import Lumping
from derive.kernel.chains.renewal import Process, Renewal
from derive.kernel.terms import Point, Term
from derive.kernel.theorem import Theorem
from derive.models.graph import Graph
from derive.models.network import Phase
from derive.verdicts.claims import Search
from derive.verdicts.findings import Root, WorkingStep


@dataclass(frozen=True)
class Target:
    """A term whose value is wanted. The other fields are hints."""

    term: Term
    graph: Graph | None = None  # whose states the term is about
    labels: Mapping[int, Hashable] | None = None  # the term treats states of one label alike


@dataclass(frozen=True)
class Estimate:
    """A value from quadrature, which is not proved."""

    digits: str
    bounds: tuple[Term, Term]
    rests_on: frozenset[str]


@dataclass(frozen=True)
class FoundValue:
    """The value of one target: a formula, or bounds, or an estimate with or without a formula."""

    formula: Theorem | None = None  # target = formula
    abbreviations: Sequence[Theorem] = ()  # name = some part of the formula
    bounds: Sequence[Theorem] = ()  # low <= target <= high, at each time
    estimate: Estimate | None = None


class Solver(Protocol):
    """Any method may raise `Declined`, `NoAnswer`, `TooLarge` or another `Refusal`."""

    def identity(self, equation: Term) -> Theorem:
        """A proof by algebra."""

    def example(self, conditions: Sequence[Term]) -> Point | None:
        """Values of the model's symbols that meet its assumptions and these conditions."""

    def advice(self, question: str) -> str:
        """How the user could make an answer smaller, as the end of a sentence."""


class MarkovSolver(Solver, Protocol):
    def values(self, targets: Sequence[Target], asked: bool) -> Iterable[Sequence[FoundValue]]:
        """One value for each target; then more accurate ones, as long as they are wanted."""

    def working(self, question: str) -> Sequence[WorkingStep]:
        """The steps that led to the values since the last call."""

    def equation(self, state: int, unknowns: Mapping[int, Term]) -> Theorem:
        """The Kolmogorov equation of a state."""

    def never_failing(self, mean_time: Target, probability: Term) -> Theorem | None:
        """If the mean time is infinite, a proof that this probability is positive."""

    def lumpings(self, target: Target) -> tuple[Sequence[Lumping], Theorem]:
        """Lumpings in turn, and a proof that the target is a quantity of the last lumped chain."""

    def cycles(self, process: Process, start: int) -> Renewal: ...

    def factored(self, determinant: Term, x: Term) -> Theorem: ...

    def roots(self, determinant: Term, x: Term) -> tuple[Theorem, Sequence[Root]]: ...

    def rare_symbols(self) -> Sequence[Term]: ...

    def leading_term(self, formula: Term, small: Sequence[Term]) -> Term: ...

    def limit(self, equation: Term) -> Theorem | None: ...


class DensityTerms(NamedTuple):
    """The right sides for J, omega_t and P'. See `networks.density`."""

    flux: Term
    change: Term
    balance: Term


class Gaussian(NamedTuple):
    mean: Term
    variance: Term
    integral: Term  # of the failure intensity, from 0 to t


class NetworkSolver(Solver, Protocol):
    def summed(self, intensity: Term) -> Theorem:
        """`intensity = formula`, with like terms collected."""

    def positive(self, condition: Term) -> Theorem:
        """A condition `rate > 0`, from plainer conditions."""

    def survival(self, probability: Term) -> Theorem: ...

    def survival_equation(self, probability: Term) -> Theorem: ...

    def confirmed(self, quantity: Term, formula: Term) -> Theorem:
        """`quantity = formula`, for a quantity of a chain."""

    def density_terms(self, phase: Phase, intensity: Term) -> DensityTerms: ...

    def gaussian(self, phase: Phase, intensity: Term) -> Gaussian: ...

    def search(self) -> Search: ...
