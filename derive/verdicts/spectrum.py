"""The characteristic polynomial of a chain, and what a list of its roots means."""

from collections.abc import Iterable, Mapping, Sequence

from derive.kernel.chains.chain import Arrow
from derive.kernel.errors import require
from derive.kernel.terms import UNDEFINED, Term, join
from derive.verdicts.findings import Root

Matrix = Sequence[Mapping[int, Term]]  # rows of entries by column, linear in the rates


def characteristic(matrix: Matrix, x: Term) -> Term:
    """det(xI - M), left for the kernel to expand."""
    cells = {(i, i): x for i in range(len(matrix))}
    for i, row in enumerate(matrix):
        for j, entry in row.items():
            cells[i, j] = x - entry if i == j else -entry
    return Term("det", tuple(cells.values()), (len(matrix), tuple(cells)))


def generator(arrows: Iterable[Arrow], size: int) -> list[dict[int, Term]]:
    """The matrix of rates, with minus each row's sum on its diagonal."""
    cells: list[dict[int, list[Term]]] = [{} for _ in range(size)]
    for i, j, rate in arrows:
        cells[i].setdefault(j, []).append(rate)
        cells[i].setdefault(i, []).append(-rate)
    return [{j: join("add", rates) for j, rates in row.items()} for row in cells]


def with_roots(roots: Iterable[Root], x: Term) -> Term:
    """The monic polynomial in x that has exactly these roots."""
    factors = []
    for root in roots:
        if root.polynomial:
            require(not (root.real or root.imaginary), "a root is given in two ways")
            factor = root.polynomial
        else:
            real, imaginary = root.real or UNDEFINED, root.imaginary
            require(x not in real.free | (imaginary or real).free, "a root is not a constant")
            factor = (x - real) ** 2 + imaginary**2 if imaginary else x - real
        require(root.multiplicity > 0, "a root occurs at least once")
        factors.append(factor**root.multiplicity)
    return join("mul", factors)
