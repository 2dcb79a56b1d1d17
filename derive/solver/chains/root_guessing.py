"""Guessing the roots of a characteristic polynomial, by Kronecker substitution.

Suppose that each root is -(a*lambda + b*mu), with whole numbers a and b below some base B. Put
lambda = 1 and mu = B, and find the integer roots -(a + b*B). Their digits in base B are a and b.
Gershgorin's circle theorem gives a B that is large enough. The caller checks the guess.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq_mpoly, fmpz_mat, fmpz_poly

from derive.kernel.chains.chain import Chain
from derive.kernel.terms import Term
from derive.language.linear_forms import Linear, linear
from derive.prover.indices import term_of
from derive.verdicts.spectrum import Matrix, generator


class NumericMatrix:
    """A matrix with integers in place of the rates, which is much faster to factor."""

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

        The rates are set to powers of one large base, so the digits of b are those multiples.
        """
        forms: list[Linear] = list(self._forms.values())
        base = 1 + 2 * max(abs(int(c)) for form in forms for c in form.values())  # Gershgorin
        values = {rate: base**i for i, rate in enumerate(rates)}
        roots = sorted(-int(root) for root, m in self.polynomial(values).roots() for _ in range(m))
        return [{rate: b // value % base for rate, value in values.items()} for b in roots]


def guessed_factors(chain: Chain) -> list[fmpq_mpoly]:
    """Likely factors s + b of det(sI - Q), if the rates are whole multiples of a few symbols."""
    forms = [linear(rate) for _, _, rate in chain.arrows]
    whole = all(c.denominator == 1 and v in chain.symbols for f in forms for v, c in f.items())
    if not whole or len(chain.symbols) > 4:
        return []
    matrix = generator(chain.arrows, max(chain.rows) + 1)
    factors = {}
    for rate in NumericMatrix(matrix).decay_rates(chain.symbols):
        [factor] = chain.form.fork().of([chain.s + term_of(dict(rate))])
        factors[str(factor)] = factor.top
    return list(factors.values())
