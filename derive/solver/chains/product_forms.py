"""Writing sums of exponentials as products, such as 56*(1 - P)^3*P^5 for independent units.

Each decay rate is written as a sum of whole multiples of a few basic rates r_i. With x_i =
exp(-r_i*t), the sum is a polynomial in t and the x_i. That polynomial is factored, and the
exponentials are substituted back.
"""

from collections.abc import Sequence

from derive.kernel.atoms import collect
from derive.kernel.chains.chain import T
from derive.kernel.rational import Ratio
from derive.kernel.terms import ONE, Term, power, subterms, times
from derive.language.shapes import added
from derive.solver.chains.inverse_laplace import TransformWriter, written
from derive.solver.chains.partial_fractions import Mode

_MAX_TERMS = 50_000
Piece = tuple[Ratio, int, Ratio]  # (c, k, r) for c*t^k*exp(-r*t)


class ProductForms:
    """Remembers the factors that it has written, so as to write 1 - P where it has written P."""

    def __init__(self, writer: TransformWriter) -> None:
        self._writer, self._form = writer, writer.form
        self._complements: dict[str, tuple[Ratio, Term]] = {}

    def shortest(self, modes: Sequence[Mode]) -> Term:
        """The inverse transform: as a product, as 1 minus a product, or else as a sum."""
        fractions, form = self._writer.fractions, self._form
        plain = len(modes) <= 3 and all(mode.top.constant() is not None for mode in modes)
        if not plain and all(fractions.degree(mode.factor.top) == 1 for mode in modes):
            pieces = [(mode.top, mode.order, mode.factor - fractions.s) for mode in modes]
            pieces = self._ordered(pieces)
            direct = self._product(pieces)
            if direct and max(len(p.args) for p in subterms(direct) if p.op == "add") <= 2:
                return direct
            rest = self._product(self._ordered(_complement(pieces, form.one)))
            if found := list(filter(None, [direct, rest and ONE - rest])):
                return min(found, key=lambda term: term.size)
        return self._writer.inverse(modes)

    def _ordered(self, pieces: list[Piece]) -> list[Piece]:
        return sorted(pieces, key=lambda piece: (self._writer.size_of(piece[2]), piece[1]))

    def _product(self, pieces: list[Piece]) -> Term | None:
        if len(pieces) < 3:
            return None
        slowest = pieces[0][2]
        basis, powers = _lattice([rate - slowest for _, _, rate in pieces])
        if len(basis) == len(powers) - 1 and not any(k for _, k, _ in pieces):
            return None  # the rates are unrelated
        form, first = self._form.fork(), len(self._form.atoms)
        form.grow(max(form.ring.nvars(), first + len(basis)))
        whole = form.zero
        for c, k, rate in pieces:
            term = form.adopted(c) * form.generator(first - 2) ** k
            for i, exponent in powers[str(rate - slowest)].items():
                term *= form.generator(first + i) ** exponent
            whole += term
            if len(whole.top) > _MAX_TERMS:
                return None
        content, factors = whole.top.factor()
        scale, sums = Ratio.of(form.ring.constant(content), whole.bottom), []
        for factor, m in factors:
            groups = collect(factor, [first - 2, *range(first, first + len(basis))])
            if len(groups) == 1:
                scale *= Ratio.of(factor) ** int(m)
                continue
            found = []
            for (k, *counts), c in groups.items():
                rates = (rate * rate.scalar(n) for rate, n in zip(basis, counts, strict=True))
                found.append((self._form.adopted(c), k, sum(rates, self._form.zero)))
            sums.append((self._ordered(found), int(m)))
        if sum(m for _, m in sums) < 2 or sum(len(each) for each, _ in sums) > len(pieces) + 1:
            return None
        return self._written(self._form.adopted(scale), sums, slowest)

    def _written(self, scale: Ratio, sums: list[tuple[list[Piece], int]], rate: Ratio) -> Term:
        """Each factor is scaled to start at 1 or, if it starts at 0, to end at 1."""
        rising, falling, zero = list[Term](), list[Term](), self._form.zero
        starts = [sum((c for c, k, _ in pieces if not k), zero) for pieces, _ in sums]
        for start, (pieces, m) in sorted(zip(starts, sums, strict=True), key=lambda p: not p[0]):
            unit = start or pieces[0][0]
            if len({c > 0 for c in unit.top.coeffs()}) > 1:  # it may be zero
                unit = self._form.one
            own = [(c / unit, k, r) for c, k, r in pieces]
            term = added([self._piece(*piece) for piece in own])
            if start and (rest := _complement(own, self._form.one)):
                self._complements[_shape(rest)] = rest[0][0], ONE - term
            elif known := self._complements.get(_shape(own)):
                unit, term = pieces[0][0] / known[0], known[1]
            scale *= unit**m
            (falling if start else rising).append(power(term, m))
        return times(written(self._form, scale), *rising, *falling, self._writer.decay(rate))

    def _piece(self, c: Ratio, k: int, rate: Ratio) -> Term:
        return times(written(self._form, c), power(T, k), self._writer.decay(rate))


def _complement(pieces: list[Piece], one: Ratio) -> list[Piece]:
    """1 minus a sum, with its constant first."""
    constant = sum((c for c, k, rate in pieces if not k and not rate), one.scalar(0))
    moving = [(-c, k, rate) for c, k, rate in pieces if k or rate]
    return [(one - constant, 0, one.scalar(0))] * bool(one - constant) + moving


def _shape(pieces: list[Piece]) -> str:
    """A key that is the same for sums that are constant multiples of each other."""
    return str([(str(c / pieces[0][0]), k, str(rate)) for c, k, rate in pieces])


def _lattice(rates: list[Ratio]) -> tuple[list[Ratio], dict[str, dict[int, int]]]:
    """Choose basic rates, and write each rate as a sum of their multiples. Rates ascend from 0."""
    basis: list[Ratio] = []
    powers: dict[str, dict[int, int]] = {str(rates[0]): {}}
    for rate in (rate for rate in rates if str(rate) not in powers):
        i = next((i for i, b in enumerate(basis) if str(rate - b) in powers), len(basis))
        basis += [rate] * (i == len(basis))
        before = powers[str(rate - basis[i])]
        powers[str(rate)] = {**before, i: before.get(i, 0) + 1}
    return basis, powers
