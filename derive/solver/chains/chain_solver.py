"""Solving one chain: lump its states, solve its equations, and let the kernel check the answers."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property, reduce

from derive.kernel import logic
from derive.kernel.chains.chain import Chain, Kind, T, limit_is_positive, quantity, renamed
from derive.kernel.chains.exact import ExactSolution, conclude, conclude_quotient, weighted
from derive.kernel.chains.lumping import Lumping, merged
from derive.kernel.errors import TooLarge
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term, eq, join, number
from derive.kernel.theorem import Theorem
from derive.solver.chains import enclosures, linear_equations, lumping
from derive.solver.chains.inverse_laplace import TransformWriter, shortest
from derive.solver.chains.product_forms import ProductForms
from derive.solver.side_conditions import SideConditions

MAX_SYMBOLS = 60_000  # of an answer
MAX_IN_TIME = 160  # the most states, after lumping, for a formula in t


class ChainSolver:
    """Finds the quantities of one chain.

    `kept_apart` gives labels to states, such as failed or not, and states with different labels are
    never lumped. A quantity's weights must then depend only on a state's label, or on its total
    rates into the states of each label. Without `kept_apart`, any quantity can be asked for.
    """

    def __init__(
        self,
        chain: Chain,
        conditions: SideConditions,
        kept_apart: Mapping[int, Hashable] | None = None,
        merge: bool = True,
    ) -> None:
        self.whole, self._conditions, self._kept_apart = chain, conditions, kept_apart
        self._merge = merge
        self._solutions: dict[Kind, ExactSolution | TooLarge] = {}
        # Proofs that other terms equal quantities of `whole`.
        self.entries: dict[Term, Theorem] = {}
        self._formulas: dict[object, Theorem] = {}

    @cached_property
    def lumpings(self) -> list[Lumping]:
        if not self._merge:
            return []
        apart = self._kept_apart
        first = None if apart is None else lumping.by_outflow(self.whole, apart)
        return list(filter(None, [first, lumping.by_inflow(first.merged if first else self.whole)]))

    @property
    def chain(self) -> Chain:
        """The chain that is solved, after any lumping."""
        return self.lumpings[-1].merged if self.lumpings else self.whole

    @cached_property
    def writer(self) -> TransformWriter:
        return TransformWriter(self.chain, next(iter(self._conditions.samples), {}))

    @cached_property
    def _products(self) -> ProductForms:
        return ProductForms(self.writer)

    def solution(self, kind: Kind) -> ExactSolution:
        kind = "transform" if kind in ("at", "until") else kind
        if kind not in self._solutions:
            try:
                if kind == "transform" and len(self.chain.rows) > MAX_IN_TIME:
                    raise TooLarge(
                        f"a time-dependent formula is available for at most {MAX_IN_TIME} states"
                    )
                found = linear_equations.solve(self.chain, kind, lambda: self.solution("total"))
                self._solutions[kind] = found
            except TooLarge as limit:
                self._solutions[kind] = limit
        if isinstance(solved := self._solutions[kind], TooLarge):
            raise solved
        return solved

    def carried(self, term: Term) -> tuple[Term, list[Theorem]]:
        """The equal quantity of the lumped chain, and the theorems that lead to it."""
        steps = []
        if entry := self.entries.get(term):
            steps, term = [entry], entry.statement.args[1]
        for by in self.lumpings if term.label.chain is self.whole else ():
            weights: dict[int, list[Term]] = {}
            for state, weight in term.label.weights.items():
                weights.setdefault(by.block[state], []).append(weight)
            new = {
                b: _mean(ws, len(by.members[b])) if by.by_inflow else ws[0]
                for b, ws in weights.items()
            }
            small = quantity(term.label.name, by.merged, term.label.kind, new)
            steps.append(merged(eq(term, small), by))
            term = small
        return term, steps

    def value(self, small: Term) -> Ratio:
        """A quantity of the solved chain, or its transform, in that chain's ring."""
        return self.chain.form.adopted(self._weighted_values(small)[1][0])

    def _weighted_values(self, *smalls: Term) -> tuple[NormalForm, list[Ratio]]:
        """The values of quantities, in a normal form that also has the atoms of their weights."""
        form = self.chain.form
        values = [weighted(self.solution(x.label.kind), x.label.weights, form) for x in smalls]
        return form, list(map(form.adopted, values))

    def formula(self, term: Term) -> Theorem:
        """`term = answer`, for a quantity of the whole chain or of the solved one."""
        small, steps = self.carried(term)
        own = small.label
        key = (own.kind, *own.weights.items())
        if key not in self._formulas:
            self._formulas[key] = conclude(eq(small, self._answer(small)), self.solution(own.kind))
        theorem = self._formulas[key]
        if (twin := theorem.statement.args[0]) != small:  # the same quantity under another name
            theorem = logic.chain(renamed(small, twin), theorem)
        for step in reversed(steps):
            theorem = logic.chain(step, theorem)
        return theorem

    def quotient(self, top: Term, bottom: Term) -> Theorem:
        """`top/bottom = answer`, for two limits of which the second is not zero."""
        (above, first), (below, second) = self.carried(top), self.carried(bottom)
        form, values = self._weighted_values(above, below)
        answer = shortest(form, values[0] / values[1])
        theorem = conclude_quotient(eq(above / below, answer), self.solution("limit"))
        back = [reduce(logic.chain, steps) for steps in (first, second) if steps]
        return logic.cut(
            logic.rewrite(eq(top / bottom, answer), back)[1],
            logic.cut(theorem, limit_is_positive(below)),
        )

    def _answer(self, small: Term) -> Term:
        (form, [value]), kind = self._weighted_values(small), small.label.kind
        value = value if kind in ("limit", "total") else self.chain.form.adopted(value)
        if kind == "at":
            answer = self._products.shortest(self.writer.fractions.modes(value))
        elif kind == "until":
            fractions = self.writer.fractions
            answer = self.writer.inverse(fractions.modes(value / fractions.s))
        elif kind == "transform":
            answer = self.writer.transform(value, self.chain.s)
        else:
            answer = shortest(form, value)
        if answer.size > MAX_SYMBOLS:
            raise TooLarge(f"it has {answer.size:,} symbols")
        return answer

    def bounds(self, terms: Sequence[Term], bits: int, times: Sequence[Term]) -> Iterator[Theorem]:
        """`low <= term <= high`, for each time in turn and each term."""
        carried = [self.carried(term) for term in terms]
        found = enclosures.bounds([small for small, _ in carried], bits, times)
        for time in times or [T]:
            for (_, steps), theorem in zip(carried, found, strict=False):
                for step in reversed(steps):
                    back = logic.symmetry(at_time(step, time))
                    theorem = logic.cut(logic.rewrite(theorem.statement, [back])[0], theorem)
                yield theorem


def at_time(theorem: Theorem, time: Term) -> Theorem:
    return theorem if time == T else logic.specialise(logic.generalise(T, theorem), time)


def _mean(weights: list[Term], count: int) -> Term:
    if len(weights) == count and len(set(weights)) == 1:
        return weights[0]
    return join("add", weights) / number(count)
