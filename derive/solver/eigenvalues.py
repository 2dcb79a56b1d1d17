"""A model's characteristic polynomial, in factors and with its roots."""

from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import chain
from derive.kernel.errors import TooLarge
from derive.kernel.terms import ONE, ZERO, Term, eq, join, parts, power, times
from derive.kernel.theorem import Theorem
from derive.language.shapes import added
from derive.models.graph import Graph
from derive.solver.chains.inverse_laplace import TransformWriter, written
from derive.solver.chains.linear_equations import MAX_TERMS
from derive.solver.side_conditions import SideConditions
from derive.verdicts.findings import Root
from derive.verdicts.spectrum import characteristic, generator


class Spectrum:
    """The eigenvalues of the whole generator, including states that cannot be reached."""

    def __init__(
        self, graph: Graph, determinant: Term, x: Term, conditions: SideConditions
    ) -> None:
        # An extra initial state leads to all others, so that the ring has every rate.
        outside = len(graph.states)
        ring = chain([*graph.arrows, *((outside, i, ONE) for i in range(outside))], outside)
        self._writer = TransformWriter(ring, next(iter(conditions.samples), {}))
        self._determinant, self._x = determinant, x
        matrix = generator(graph.arrows, outside)
        [value] = ring.form.fork().of([characteristic(matrix, ring.s)])
        if len(value.top) > MAX_TERMS:
            raise TooLarge(f"its polynomial has {len(value.top):,} terms")
        factors = self._writer.fractions.factors(value.top)
        self._factors = sorted(factors, key=lambda pair: self._writer.order(pair[0]))

    def _checked(self, product: Term) -> Theorem:
        return algebra(eq(self._determinant, product), lambda _: False)

    def polynomial(self) -> Theorem:
        return self._checked(self._writer.factored(self._factors, self._x))

    def roots(self) -> tuple[Theorem, list[Root]]:
        """The polynomial is checked as the product of x minus each root."""
        writer, x, found = self._writer, self._x, list[Root]()
        for factor, m in self._factors:
            *lower, _ = writer.fractions.coefficients(factor)
            if len(lower) == 1:
                found.append(Root(written(writer.form, -lower[0]), None, None, m))
            elif len(lower) == 2:
                half, surd, real = writer.quadratic(factor)
                middle, spread = written(writer.form, -half), writer.surd(*surd)
                if real:
                    found += [
                        Root(join("add", [middle, s]), None, None, m)
                        for s in (spread, times(-ONE, spread))
                    ]
                else:
                    found.append(Root(middle, spread, None, m))
            else:
                found.append(Root(None, None, writer.in_powers(factor, x), m))

        def vanishing(root: Root) -> Term:
            if root.real is None:
                return root.polynomial or ONE
            gap = added(
                [x, *(times(-ONE, part) for part in parts(root.real, "add") if part != ZERO)]
            )
            return gap**2 + root.imaginary**2 if root.imaginary else gap

        return self._checked(times(*(power(vanishing(r), r.multiplicity) for r in found))), found
