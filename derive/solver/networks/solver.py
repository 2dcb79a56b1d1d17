"""The solver for networks. Its answers are checked in `derive.verdicts`."""

from functools import cache

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.survival import by_integral
from derive.kernel.evaluation import computed
from derive.kernel.terms import ONE, ZERO, Term, eq, times
from derive.kernel.theorem import Theorem
from derive.models.model import Model
from derive.models.network import Phase
from derive.prover.evidence import ClaimSearch
from derive.solver.base import BaseSolver, finished
from derive.solver.chains.chain_solver import ChainSolver
from derive.solver.networks import density
from derive.solver.networks.integrals import gathered
from derive.verdicts.claims import Search
from derive.verdicts.solver_interface import DensityTerms, Gaussian


class SubsystemSolver(BaseSolver):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._gathered = cache(gathered)

    def summed(self, intensity: Term) -> Theorem:
        goal = eq(intensity, self._gathered(intensity)[0])
        theorem = (not goal.free and computed(goal)) or algebra(goal, lambda _: False)
        return finished(theorem, self._conditions)

    def positive(self, condition: Term) -> Theorem:
        return self._conditions.reduced(condition)

    def survival(self, probability: Term) -> Theorem:
        integral = self._gathered(probability.label.intensity)[1]
        return finished(by_integral(probability, integral)[0], self._conditions)

    def survival_equation(self, probability: Term) -> Theorem:
        intensity, integral = self._gathered(probability.label.intensity)
        raw = by_integral(probability, integral)[1]
        tidy = times(-ONE, intensity, probability) if intensity != ZERO else ZERO
        step = algebra(eq(raw.statement.args[1], tidy), lambda _: False)
        return finished(logic.chain(raw, step), self._conditions)

    def confirmed(self, quantity: Term, formula: Term) -> Theorem:
        own = quantity.label
        theorem = ChainSolver(own.chain, self._conditions, own.weights).formula(quantity)
        step = algebra(eq(theorem.statement.args[1], formula), lambda _: False)
        return finished(logic.chain(theorem, step), self._conditions)

    def density_terms(self, phase: Phase, intensity: Term) -> DensityTerms:
        return density.expanded(phase, self._gathered(intensity)[0])

    def gaussian(self, phase: Phase, intensity: Term) -> Gaussian:
        return density.gaussian(phase, self._gathered(intensity)[1])

    def search(self) -> Search:
        return ClaimSearch()
