"""A look at a link at a few ordinary points. It guides the judge, and decides nothing."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from flint import arb, ctx, fmpq

from derive.kernel.errors import Refusal
from derive.kernel.evaluation import PRECISIONS, meets
from derive.kernel.numeric import SIGNS, fraction
from derive.kernel.terms import ZERO, Point, Term, by_name, is_integer, subterms
from derive.prover.counterexamples import points
from derive.prover.counterexamples.instances import Instances

_POINTS = 6


@dataclass(frozen=True)
class Look:
    true: int
    gaps: tuple[float, ...]  # the right side minus the left, where it is false
    lucky: int  # how many true points may be chance

    @property
    def false(self) -> int:
        return len(self.gaps)

    @property
    def holds(self) -> bool:
        return self.true > 0 and not self.false

    @property
    def fails(self) -> bool:
        return self.false > 0 and self.true <= self.lucky

    @property
    def is_constant(self) -> bool:
        return len(self.gaps) > 2 and max(self.gaps) - min(self.gaps) <= abs(self.gaps[0]) * 1e-12

    @property
    def keeps_its_sign(self) -> bool:
        return len({gap > 0 for gap in self.gaps}) == 1


def ordinary(variables: frozenset[Term], conditions: Sequence[Term] = ()) -> Iterator[Point]:
    """Positive points. In most of them the reals are below 1, and k is below n."""
    rng, found = random.Random(1), 0
    names = by_name(variables.union(*(condition.free for condition in conditions)))
    integers = sorted(
        filter(is_integer, names), key=lambda var: (var.name in "nN", var.name.lower())
    )
    for turn in range(60):
        whole = rng.sample(range(2, 8 + len(integers)), len(integers))
        point = dict(
            zip(integers, map(Fraction, whole if turn > 29 else sorted(whole)), strict=True)
        )
        top = 96 if turn % 3 < 2 else 480
        point |= {v: Fraction(rng.randint(5, top), 101) for v in names if not is_integer(v)}
        if meets(conditions, point):
            found += 1
            yield point
        elif turn > 55 and found < 3 and (near := points.solved(conditions, point)):
            yield near


class Screen:
    def __init__(self, examples: Instances) -> None:
        self._examples = examples

    def sides(self, formula: Term, point: Point) -> tuple[fmpq | arb, fmpq | arb]:
        return self._examples.sides(formula, self._examples.generic(formula, point))

    def look(self, formula: Term, conditions: Sequence[Term] = ()) -> Look:
        limits = [part for part in subterms(formula) if part.op == "limit"]
        if any(map(self._examples.has_unknowns, limits)):  # each would cost a search, to no end
            return Look(0, (), 0)
        plain = [x for x in conditions if x.kind == "c" and not self._examples.has_unknowns(x)]
        return self.at(
            formula, list(islice(ordinary(formula.free, plain), _POINTS if formula.free else 1))
        )

    def at(self, formula: Term, places: Sequence[Point]) -> Look:
        true, refused, gaps = 0, 0, list[float]()
        for point in places:
            try:
                left, right = self.sides(formula, point)
            except Refusal:
                if (refused := refused + 1) == 3 and not (true or gaps):
                    break
                continue
            with ctx.workprec(PRECISIONS[-1]):
                gap = left - right
            if (1 if gap > 0 else -1 if gap < 0 else 0) not in SIGNS[formula.op]:
                gaps.append(-float(arb(gap)))
            elif left != 0 or ZERO in formula.args:  # 0 = 0 past the end of a range says nothing
                true += 1
        lucky = int(any(map(is_integer, formula.free)))
        return Look(true, tuple(gaps), lucky)

    def given(self, formula: Term, relations: Sequence[Term]) -> Look:
        """At points that are moved so as to meet some equations, each by a variable of its own."""
        variables = formula.free.union(*(relation.free for relation in relations))
        moved = (self._meeting(relations, point) for point in islice(ordinary(variables), 2))
        return self.at(formula, [point for point in moved if point])

    def _meeting(self, relations: Sequence[Term], start: Point) -> Point | None:
        point = dict(start)
        for _ in range(2):
            moved: set[Term] = set()
            for relation in relations:
                others = [other.free for other in relations if other is not relation]
                names = sorted(
                    by_name(relation.free - moved), key=lambda v: sum(v in x for x in others)
                )
                roots = (
                    (var, self._root(relation, point, var)) for var in names if not is_integer(var)
                )
                for var, root in islice(((v, x) for v, x in roots if x), 1):
                    point[var] = root
                    moved.add(var)
        return point if point != start else None

    def _root(self, relation: Term, point: Point, var: Term) -> Fraction | None:
        """The value that meets an equation, if that is linear in the variable."""
        with suppress(Refusal):
            pairs = [self.sides(relation, {**point, var: Fraction(x)}) for x in (2, 3, 4)]
            a, b, c = (left - right for left, right in pairs)
            if isinstance(a, fmpq) and isinstance(b, fmpq) and a != b and c - b == b - a:
                return 2 + fraction(a / (a - b))
        return None
