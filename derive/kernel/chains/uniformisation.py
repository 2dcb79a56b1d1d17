"""Time-dependent probabilities of a chain with numeric rates, in interval arithmetic.

With a `speed` above every state's total rate, P = I + Q/speed has no negative entry, and

    p(t) = the sum over k of Poisson(k; speed*t) * p(0) * P^k.

This is Jensen's uniformisation ("Markoff chains as an aid in the study of Markoff processes",
1953). The kernel computes the sum itself, since checking it would take the same work.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import count, pairwise
from operator import add, itemgetter, mul
from typing import Any

from flint import arb, arb_mat, fmpq

from derive.kernel.chains import graph
from derive.kernel.chains.chain import Chain

_CHECK_EVERY = 32  # steps
Vector = list[arb]


class Uniformisation:
    """The probabilities of some states, which no other state leads to."""

    def __init__(
        self,
        chain: Chain,
        rows: graph.Rows,
        states: list[int],
        sums: Callable[[dict[int, arb]], Vector],
        bits: int,
    ) -> None:
        self._states, self._sums, self._bits = states, sums, bits
        self._first = [arb(int(state == chain.start)) for state in states]
        outflow = [sum(rows[state].values(), arb(0)) for state in states]
        self._speed = (max([x.upper() for x in outflow], default=arb(0)) * 17 / 16).upper()
        if self._speed == 0:
            self._speed = arb(1)
        place = {state: i for i, state in enumerate(states)}
        self._into = [[(i, 1 - x / self._speed)] for i, x in enumerate(outflow)]
        for state in states:
            for other in rows[state].keys() & place.keys():
                self._into[place[other]].append((place[state], rows[state][other] / self._speed))
        # The k-th arrows into all states form a layer, so that the loops run inside `map`.
        self._order = sorted(range(len(states)), key=lambda j: -len(self._into[j]))
        self._rank = sorted(range(len(states)), key=self._order.__getitem__)
        self._layers = []
        for k in range(len(self._into[self._order[0]]) if states else 0):
            cells = [self._into[j][k] for j in self._order if k < len(self._into[j])]
            self._layers.append((itemgetter(0, *(i for i, _ in cells)), [p for _, p in cells]))

    def through(self, times: Sequence[fmpq]) -> Iterator[dict[int, arb]]:
        vector = self._first
        for before, now in pairwise([fmpq(0), *times]):
            if now > before and vector:
                mean = self._speed * (now - before)
                vector = self._poisson_sum(vector, mean) or self._by_matrix_exponential(
                    vector, mean
                )
            yield self._by_state(vector)

    def summed(self, times: Sequence[fmpq]) -> Iterator[dict[int, arb]]:
        """The integrals of the probabilities from 0 to each time."""
        total, spans = [arb(0)] * len(self._first), pairwise([fmpq(0), *times])
        for (before, now), start in zip(spans, self.through([fmpq(0), *times]), strict=False):
            if now > before and total:
                vector, mean = list(start.values()), self._speed * (now - before)
                more = self._poisson_sum(vector, mean, True) or self._by_matrix_exponential(
                    vector, mean, True
                )
                total = [x + y / self._speed for x, y in zip(total, more, strict=True)]
            yield self._by_state(total)

    def _by_state(self, vector: Vector) -> dict[int, arb]:
        return dict(zip(self._states, vector, strict=True))

    def _step(self, vector: Vector) -> Vector:
        (pick, entries), *others = self._layers
        new = list(map(mul, pick(vector)[1:], entries))
        for pick, entries in others:
            new[: len(entries)] = map(add, new, map(mul, pick(vector)[1:], entries))
        return [new[rank] for rank in self._rank]

    def _poisson_sum(self, vector: Vector, mean: arb, summed: bool = False) -> Vector | None:
        """None once the steps have cost what squaring the matrix would.

        With N the Poisson number of steps, step k has the weight P(N = k). In the integral over
        the mean from 0, which is `summed`, it has P(N > k), and these add up to the mean.
        """
        weight, found = (-mean).exp(), [arb(0)] * len(vector)
        beyond, unspent = 1 - weight, mean
        budget = 64 + len(vector) ** 3 // sum(map(len, self._into)) // 3
        mass, tiny = sum(map(abs, vector), arb(0)), arb(2) ** -self._bits
        for k in count():
            after = self._step(vector)
            if k and k % _CHECK_EVERY == 0:
                if k > mean:  # the weights from here on fall faster than a geometric series
                    error = arb(0, (mass * weight / (1 - mean / k) ** (1 + summed)).upper())
                    sums = self._sums(self._by_state(found))
                    if all(abs(error) < abs(x).upper() * tiny for x in sums):
                        return [x + error for x in found]
                rest = self._tail_if_settled(
                    vector, after, k, mean, tiny, unspent if summed else None
                )
                if rest is not None:
                    return [x + rest * v for x, v in zip(found, vector, strict=True)]
                if k > budget:
                    break
            found = list(map(add, found, map((beyond if summed else weight).__mul__, vector)))
            vector, weight, unspent = after, weight * mean / (k + 1), unspent - beyond
            beyond -= weight
        return None

    @staticmethod
    def _tail_if_settled(
        vector: Vector, after: Vector, k: int, mean: arb, tiny: arb, unspent: arb | None
    ) -> arb | None:
        """If a step multiplies each state by a number within one narrow interval, so does every
        later step, as P is nonnegative. The rest of the sum is then this multiple of the vector."""
        ends = after[0] / vector[0] - after[-1] / vector[-1]
        if not (abs(ends) * mean < tiny and all(x > 0 for x in vector)):
            return None
        ratio: Any = reduce(arb.union, (y / x for x, y in zip(vector, after, strict=True)))
        if unspent is None:
            tail = (mean * ratio).gamma_lower(k, regularized=1)
            rest: arb = (mean * (ratio - 1)).exp() * tail / ratio**k
        else:  # at most N powers are left, each within (1 + gap)^N - 1 of 1
            gap = abs(ratio - 1).upper()
            rest = unspent + arb(0, (mean * ((1 + gap) * (mean * gap).exp() - 1)).upper())
        return rest if ratio > 0 and rest.rad() < rest * tiny else None

    def _by_matrix_exponential(self, vector: Vector, mean: arb, summed: bool = False) -> Vector:
        """For the integral, one more state feeds the vector in at a steady rate."""
        size = len(vector)
        matrix: Any = arb_mat(size + summed, size + summed)
        for j, cells in enumerate(self._into):
            for i, entry in cells:
                matrix[i, j] = (entry - int(i == j)) * mean
            if summed:
                matrix[size, j] = vector[j] * mean
        row: Any = arb_mat([[*[arb(0)] * size, arb(1)] if summed else vector])
        turns = 1 << size.bit_length() - 1  # each halving spares a product of two matrices
        part = (matrix / turns).exp()
        for _ in range(turns):
            row *= part
        return list(row.entries())[:size]
