"""What the solvers of all kinds of model have in common."""

from collections.abc import Sequence

from derive.kernel.algebra import algebra
from derive.kernel.errors import TooLarge
from derive.kernel.terms import Point, Term
from derive.kernel.theorem import Theorem
from derive.models.model import Model
from derive.names import IN_TIME
from derive.solver.advice import advice
from derive.solver.chains.chain_solver import MAX_SYMBOLS
from derive.solver.side_conditions import SideConditions, conditions_of


def finished(theorem: Theorem, conditions: SideConditions) -> Theorem:
    """Prepare an equation for the gate: check its size, and simplify its conditions."""
    if (size := theorem.statement.args[1].size) > MAX_SYMBOLS:
        raise TooLarge(f"it has {size:,} symbols")
    return conditions.closed(theorem)


class BaseSolver:
    def __init__(self, model: Model) -> None:
        self._model, self._conditions = model, conditions_of(model)

    def identity(self, equation: Term) -> Theorem:
        return self._conditions.closed(algebra(equation, lambda _: False))

    def example(self, conditions: Sequence[Term]) -> Point | None:
        own = self._model.symbols.union(*(each.free for each in self._model.assumptions))
        point = self._conditions.example(conditions)
        return point and {symbol: x for symbol, x in point.items() if symbol in own}

    def advice(self, question: str) -> str:
        return advice(self._model, question in IN_TIME)
