"""The characteristic polynomial of a matrix of rates, and a guess at its roots."""

from collections.abc import Mapping, Sequence

from flint import fmpz_mat, fmpz_poly

from derive.kernel.terms import Term
from derive.prover.linear import Linear, linear

Matrix = Sequence[Mapping[int, Term]]  # rows of entries by column, linear in the rates


def characteristic(matrix: Matrix, x: Term) -> Term:
    """det(xI - M), left for the kernel to expand."""
    cells = {(i, i): x for i in range(len(matrix))}
    for i, row in enumerate(matrix):
        for j, entry in row.items():
            cells[i, j] = x - entry if i == j else -entry
    return Term("det", tuple(cells.values()), (len(matrix), tuple(cells)))


class Specialiser:
    """Puts integers for the rates. Blind factoring in several variables is far slower."""

    def __init__(self, matrix: Matrix) -> None:
        self._size = len(matrix)
        self._forms = {(i, j): linear(e) for i, row in enumerate(matrix) for j, e in row.items()}

    def polynomial(self, values: Mapping[Term, int]) -> fmpz_poly:
        numbers = fmpz_mat(self._size, self._size)
        for place, form in self._forms.items():
            numbers[place] = sum(int(c) * values[rate] for rate, c in form.items())
        polynomial: fmpz_poly = numbers.charpoly()
        return polynomial

    def decay_rates(self, rates: Sequence[Term]) -> list[dict[Term, int]]:
        """Guess each b in a factor x + b, where it is a sum of whole multiples of the rates.

        With the powers of one large base for the rates, the digits of b are those multiples.
        """
        forms: list[Linear] = list(self._forms.values())
        base = 1 + 2 * max(abs(int(c)) for form in forms for c in form.values())  # Gershgorin
        values = {rate: base**i for i, rate in enumerate(rates)}
        roots = sorted(-int(root) for root, m in self.polynomial(values).roots() for _ in range(m))
        return [{rate: b // value % base for rate, value in values.items()} for b in roots]
