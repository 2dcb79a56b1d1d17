"""The polynomial ring of the normal form. Each generator stands for one term, its *atom*."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from derive.kernel.rational import MAX_DEGREE, Ratio, check_power
from derive.kernel.terms import ONE, Term, is_integer, join, number

Powers = tuple[int, ...]
Relation = tuple[int, fmpq_mpoly]  # (d, p): atom^d = p, in earlier atoms


class RingFull(Exception):
    """The ring has no generator left: grow it and start again."""


@dataclass(frozen=True)
class Atom:
    term: Term
    logarithm: Term | None = None  # for an atom known to be positive
    relation: Relation | None = None


@cache
def _ring(capacity: int) -> fmpq_mpoly_ctx:
    """Later atoms come first in the lexicographic order, so a relation's power leads it."""
    return fmpq_mpoly_ctx.get([f"a{i}" for i in reversed(range(capacity))], "lex")


class Atoms:
    """Atoms by key. An atom keeps its number and meaning for good, so keys may mention others."""

    def __init__(self, capacity: int) -> None:
        self.atoms: list[Atom] = []
        self._numbers: dict[Hashable, int] = {}
        self.grow(capacity)

    def grow(self, capacity: int) -> None:
        self.ring = _ring(capacity)
        self.one = Ratio.of(self.ring.constant(1))
        self.zero = self.constant(0)

    def constant(self, value: int | fmpz | fmpq) -> Ratio:
        return Ratio(self.ring.constant(value), self.one.top)

    def generator(self, index: int) -> Ratio:
        return Ratio(self.ring.gen(self.ring.nvars() - 1 - index), self.one.top)

    def atom(self, key: Hashable, new: Callable[[], Atom]) -> Ratio:
        if key not in self._numbers:
            if len(self.atoms) == self.ring.nvars():
                raise RingFull
            self.atoms.append(new())
            self._numbers[key] = len(self.atoms) - 1
        return self.generator(self._numbers[key])

    def adopted(self, value: Ratio) -> Ratio:
        """A value from before the ring grew."""
        if value.top.context() is self.ring:
            return value
        return Ratio(*(p.project_to_context(self.ring) for p in (value.top, value.bottom)))

    def occurring(self, polynomial: fmpq_mpoly) -> list[int]:
        """The numbers of the atoms in a polynomial."""
        return [i for i, degree in enumerate(reversed(polynomial.degrees())) if degree > 0]

    def lone(self, value: Ratio) -> Atom | None:
        """The atom, if the value is just one."""
        if len(value.top) != 1 or value.top.total_degree() != 1:
            return None
        index = self.occurring(value.top)[0]
        return self.atoms[index] if value == self.generator(index) else None

    def integral(self, value: Ratio) -> bool:
        """Whether this is a polynomial with integer coefficients in integer atoms."""
        whole = value.bottom.is_one() and all(c.q == 1 for c in value.top.coeffs())
        return whole and all(is_integer(self.atoms[i].term) for i in self.occurring(value.top))

    def reduced(self, value: Ratio) -> Ratio:
        """The same value, with every atom that has a relation below that relation's degree."""
        top, bottom = value.top, value.bottom
        for index in reversed(range(len(self.atoms))):
            if relation := self.atoms[index].relation:
                place = self.ring.nvars() - 1 - index
                degree = max(top.degrees()[place], bottom.degrees()[place])
                most = 50 * MAX_DEGREE if relation[1].is_constant() else MAX_DEGREE
                check_power(relation[1], int(degree) // relation[0], most)
                zero = self.generator(index).top ** relation[0]
                zero -= relation[1].project_to_context(self.ring)
                top, bottom = top % zero, bottom % zero
        return value if top is value.top else Ratio.of(top, bottom)

    def term(self, value: Ratio) -> Term:
        """A term with this value."""
        top = self._polynomial(value.top)
        return top if value.bottom.is_one() else top / self._polynomial(value.bottom)

    def _polynomial(self, polynomial: fmpq_mpoly) -> Term:
        summands = []
        for powers, coefficient in polynomial.terms():
            pairs = zip(self.atoms, reversed(powers), strict=False)
            factors = [a.term if p == 1 else a.term ** int(p) for a, p in pairs if p]
            top, bottom = abs(int(coefficient.p)), int(coefficient.q)
            size = number(top if bottom == 1 else Fraction(top, bottom))
            monomial = join("mul", factors if size == ONE else [size, *factors])
            summands.append(-monomial if coefficient < 0 else monomial)
        return join("add", summands)


def collect(polynomial: fmpq_mpoly, atoms: Sequence[int]) -> dict[Powers, Ratio]:
    """The coefficient of each product of powers of these atoms."""
    ring = polynomial.context()
    places = [ring.nvars() - 1 - i for i in atoms]
    groups: dict[Powers, dict[Powers, fmpq]] = {}
    for powers, c in polynomial.terms():
        rest = list(map(int, powers))
        key = tuple([rest[place] for place in places])
        for place in places:
            rest[place] = 0
        groups.setdefault(key, {})[tuple(rest)] = c
    return {key: Ratio.of(ring.from_dict(group)) for key, group in groups.items()}
