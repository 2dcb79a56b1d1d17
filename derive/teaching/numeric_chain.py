"""A small chain with rational rates, solved without the kernel.

It is used only to choose variants and to guess a student's mistake, and never for a verdict.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_mat

from derive.kernel.chains import graph
from derive.solver.chains.state_elimination import balance

Rates = Mapping[tuple[int, int], fmpq]


def gathered(arrows: Iterable[tuple[int, int, fmpq]]) -> Rates:
    rates: dict[tuple[int, int], fmpq] = {}
    for i, j, rate in arrows:
        rates[i, j] = rates.get((i, j), fmpq(0)) + rate
    return rates


@dataclass(frozen=True)
class NumericChain:
    size: int
    rates: Rates
    start: int

    @cached_property
    def rows(self) -> graph.Rows:
        """The outgoing rates of each reachable state."""
        rows = {s: {j: x for (i, j), x in self.rates.items() if i == s} for s in range(self.size)}
        return {state: rows[state] for state in graph.reach(rows, [self.start])}

    @cached_property
    def generator(self) -> fmpq_mat:
        matrix = fmpq_mat(self.size, self.size)
        for (i, j), rate in self.rates.items():
            matrix[i, j] += rate
            matrix[i, i] -= rate
        return matrix

    @cached_property
    def limits(self) -> list[fmpq]:
        found = graph.long_run(self.rows, self.start, fmpq(1), balance)
        return [found.get(state, fmpq(0)) for state in range(self.size)]

    def absorbing(self, failed: Collection[int]) -> "NumericChain":
        kept = {pair: rate for pair, rate in self.rates.items() if pair[0] not in failed}
        return NumericChain(self.size, kept, self.start)

    def mttf(self, failed: Collection[int]) -> fmpq | None:
        """The mean time to failure, or None if it is infinite."""
        rows = self.absorbing(failed).rows
        classes = graph.closed_classes(rows)
        if any(state not in failed for states in classes for state in states):
            return None
        times = graph.times_spent(graph.transient_rows(rows, classes), self.start, fmpq(1), balance)
        return sum(times.values(), fmpq(0))

    @property
    def hardest_root(self) -> int:
        """The greatest degree among the factors of the characteristic polynomial."""
        return max(factor.degree() for factor, _ in self.generator.charpoly().factor()[1])
