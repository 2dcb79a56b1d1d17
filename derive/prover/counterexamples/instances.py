"""Values at which hypotheses hold: to show that they can, and to look for a counterexample."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice

from flint import ctx

from derive.kernel.definitions import define, interpret
from derive.kernel.domain import Definition, conditions, functions_in
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.evaluation import PRECISIONS, exact_point, meeting, meets
from derive.kernel.numeric import SIGNS, Evaluator, Undefined, Value
from derive.kernel.refutation import Refutation, Satisfiable, refute, satisfiable
from derive.kernel.terms import (
    ONE,
    ZERO,
    Function,
    Point,
    Term,
    by_name,
    eq,
    is_integer,
    join,
    make,
    number,
    replace,
)
from derive.language.linear_forms import constant, linear
from derive.prover.counterexamples import points
from derive.prover.indices import solve
from derive.prover.moves.comparisons import difference
from derive.prover.prover import Prover

_STEPS = 200_000  # of one evaluation


@dataclass(frozen=True)
class Instance:
    point: Point
    choices: Mapping[Function, Definition]


class Instances:
    """Searches among the instances of some hypotheses, remembering what it has had to prove."""

    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self._choices: dict[tuple[Function, Term], Definition | None] = {}
        self._general: dict[tuple[object, ...], bool] = {}
        self._examples: dict[tuple[Term, ...], Satisfiable | None] = {}

    def example(self, hypotheses: Sequence[Term], hints: Mapping[Term, Term]) -> Satisfiable | None:
        """Values at which the hypotheses hold. They may be rational, or come from the author's
        hints, or be what equations among the hypotheses give."""
        key = (*hypotheses, *hints, *hints.values())
        if key not in self._examples:
            hinted = [
                (v, x) for v, x in hints.items() if v.op == "variable" and constant(x) is None
            ]
            # Sample points seldom meet an equation, so they come last.
            starts = dict.fromkeys(
                [*filter(None, map(tuple, (hinted, _solutions(hypotheses)))), ()]
            )
            found = (self._example(hypotheses, values, hints) for values in starts)
            self._examples[key] = next(filter(None, found), None)
        return self._examples[key]

    def _example(
        self,
        hypotheses: Sequence[Term],
        values: Sequence[tuple[Term, Term]],
        hints: Mapping[Term, Term],
    ) -> Satisfiable | None:
        """Complete some values to an example."""
        rest = list(hypotheses)
        for var, value in values:
            solved = [h for h in rest if h.op == "=" and solve(difference(h), var) == value]
            rest = [make("<", x - 1, x) for x in (value, *map(difference, solved))] + [
                h for h in rest if h not in solved
            ]  # the first of these say that the terms are defined
            rest = [replace(h, {var: value}) for h in rest]
        closed = [h for h in rest if h.kind == "c" and not h.free and not _unknowns(h)]
        if not all(map(self._prover.outright, closed)):
            return None
        rest = [h for h in rest if h not in closed]
        found = next(self.instances(rest, eq(0, 0), hints, thorough=True), Instance({}, {}))
        values = [*values, *((var, number(x)) for var, x in found.point.items())]
        with suppress(Refusal):
            return satisfiable(hypotheses, values, found.choices, self._prover.outright)
        return None

    def instances(
        self, hypotheses: Sequence[Term], goal: Term, hints: Mapping[Term, Term], thorough: bool
    ) -> Iterator[Instance]:
        """Instances of the hypotheses: a few generic ones or, if thorough, many, simplest first."""
        unknowns = _unknowns(goal, *hypotheses)
        bodies = {call.label: body for call, body in hints.items() if call.label in unknowns}
        outer = (body.free - set(f.parameters) for f, body in bodies.items())
        variables = _ordered(goal.free.union(*(h.free for h in hypotheses), *outer))
        general = frozenset().union(*(h.free for h in hypotheses if h.kind != "c"))
        fixed = {v: Fraction(x) for v in variables if (x := constant(hints.get(v, v))) is not None}
        if bodies:  # each new value of these would cost a proof
            fixed = dict.fromkeys(general, Fraction(1)) | fixed
        plain = [h for h in hypotheses if h.kind == "c" and not _unknowns(h)]
        candidates = _points(variables, plain, goal, thorough)
        if fixed:
            pinned = ({**point, **fixed} for point in _points(variables, [], goal, thorough))
            first = islice(meeting(plain, pinned), 200 if bodies else 1)
            candidates = chain(first, () if bodies else candidates)
        seen, refused = set(), 0
        for point in candidates:
            if (key := tuple(point.values())) in seen:
                continue
            seen.add(key)
            for choices in self._choose(unknowns, bodies, point):
                if self._holds([h for h in hypotheses if h not in plain], point, choices):
                    yield Instance(point, choices)
                elif general and (refused := refused + 1) > 24:
                    return

    def generic(self, goal: Term, point: Point) -> Instance:
        """At a point, with functions for the unknown ones that satisfy no simple identity."""
        choices = {}
        for i, function in enumerate(_unknowns(goal)):
            own = [p for p in function.parameters if is_integer(p) or not function.integer]
            total = join("add", [*(p * (2 + 5 * k) for k, p in enumerate(own)), number(i + 1)])
            if choice := self._choice(function, total**3 + total + 7 * i):
                choices[function] = choice
        return Instance(point, choices)

    @staticmethod
    def has_unknowns(term: Term) -> bool:
        return bool(_unknowns(term))

    def _choose(
        self, unknowns: list[Function], bodies: Mapping[Function, Term], point: Point
    ) -> Iterator[dict[Function, Definition]]:
        for turn in range(1 if bodies.keys() >= set(unknowns) else 5):
            choices = {}
            for i, function in enumerate(unknowns):
                body = bodies.get(function) or _simple_function(function, turn, i)
                outer = {v: number(x) for v, x in point.items() if v not in function.parameters}
                if choice := self._choice(function, replace(body, outer)):
                    choices[function] = choice
            if len(choices) == len(unknowns):
                yield choices

    def _choice(self, function: Function, body: Term) -> Definition | None:
        if (function, body) not in self._choices:
            self._choices[function, body] = None
            head = Function(function.name, function.parameters, function.integer, function.shown)
            with suppress(Refusal):
                choice = define(head, body, self._prover.outright, None, [()])
                interpret([], {function: choice})
                self._choices[function, body] = choice
        return self._choices[function, body]

    def _holds(
        self, hypotheses: Iterable[Term], point: Point, choices: Mapping[Function, Definition]
    ) -> bool:
        for hypothesis in hypotheses:
            closed = replace(hypothesis, {v: number(point[v]) for v in hypothesis.free})
            key = (closed, *(choices[f] for f in _unknowns(hypothesis)))
            if key not in self._general:
                self._general[key] = bool(self._prover.outright(*interpret([closed], choices)))
            if not self._general[key]:
                return False
        return True

    def sides(
        self, goal: Term, instance: Instance, judge: Evaluator | None = None
    ) -> tuple[Value, Value]:
        """The values of a comparison's sides. Raises `Undefined`, or another `Refusal`.

        A `judge` that serves for many instances computes each call only once.
        """
        judge = judge or self._judge()
        judge.allow(_STEPS)
        point = exact_point(instance.point)
        left, right = interpret([goal], instance.choices)[0].args
        with ctx.workprec(PRECISIONS[-1]):
            first, second = judge.values([left, right], point)
        return first, second

    def _judge(self) -> Evaluator:
        return Evaluator(self._prover.outright, self._prover.limit)

    def seems_false(self, goal: Term, instance: Instance, judge: Evaluator | None = None) -> bool:
        """A screen, which takes sides that agree to the working precision as equal."""
        left, right = self.sides(goal, instance, judge)
        with ctx.workprec(PRECISIONS[-1]):
            gap = left - right
            return (1 if gap > 0 else -1 if gap < 0 else 0) not in SIGNS[goal.op]

    def fails_simply(self, hypotheses: Sequence[Term], goal: Term) -> bool:
        """A screen: whether it is false or undefined where one variable is 0 or negative."""
        plain = [h for h in hypotheses if h.kind == "c" and not _unknowns(h)]
        variables = _ordered(goal.free.union(*(h.free for h in plain)))
        usual = next(meeting(plain, points.generic(variables, 20)), None)
        if not usual or _unknowns(*hypotheses):
            return False
        for point in ({**usual, v: Fraction(x)} for v in variables[:8] for x in (0, -2)):
            try:
                if meets(plain, point) and self.seems_false(goal, self.generic(goal, point)):
                    return True
            except Refusal as refusal:
                if isinstance(refusal, Undefined):
                    return True
        return False

    def counterexample(
        self, hypotheses: Sequence[Term], goal: Term, instances: Iterable[Instance]
    ) -> tuple[Instance | None, Refutation | None, list[Point]]:
        """The first false instance or, failing that, an undefined one; and those that held."""
        undefined: list[Instance] = []
        held: list[Point] = []
        heavy, judge = 0, self._judge()
        for turn, instance in enumerate(instances):
            try:
                if not self.seems_false(goal, instance, judge):
                    held.append(instance.point)
                    continue
                for each in (self._shrunk(hypotheses, goal, instance), instance):
                    if found := self._confirmed(hypotheses, goal, each):
                        return each, found, held
            except Undefined:
                undefined.append(instance)
            except Refusal as refusal:
                heavy += 25 if isinstance(refusal, TooLarge) else 1
            if heavy >= 75 or (undefined and turn >= 30):
                break
        for instance in undefined[:8]:
            for each in (self._shrunk(hypotheses, goal, instance, Undefined), instance):
                if found := self._confirmed(hypotheses, goal, each):
                    return each, found, held
        return None, None, held

    def _shrunk(
        self, hypotheses: Sequence[Term], goal: Term, instance: Instance, fault: object = True
    ) -> Instance:
        """An instance with the same fault, and each value as simple as it can be."""
        if instance.choices or any(h.kind != "c" for h in hypotheses):
            return instance

        judge = self._judge()

        def fails(point: Point) -> bool:
            try:
                return meets(hypotheses, point) and (
                    self.seems_false(goal, Instance(point, {}), judge) is fault
                )
            except Refusal as refusal:
                return type(refusal) is fault

        return Instance(points.shrunk(instance.point, fails), {})

    def _confirmed(
        self, hypotheses: Sequence[Term], goal: Term, instance: Instance
    ) -> Refutation | None:
        prove, limit = self._prover.outright, self._prover.limit
        with suppress(Refusal):
            return refute(hypotheses, goal, instance.point, instance.choices, prove, limit, _STEPS)
        return None


def _unknowns(*terms: Term) -> list[Function]:
    return [function for function in functions_in(*terms) if not isinstance(function, Definition)]


def _ordered(variables: Iterable[Term]) -> list[Term]:
    return sorted(by_name(variables), key=lambda var: not is_integer(var))


def _simple_function(function: Function, turn: int, which: int) -> Term:
    total = join("add", (p for p in function.parameters if is_integer(p) or not function.integer))
    growing = total**3 if function.integer else make("exp", total)
    return (total + which if which else total, total**2 + which + 1, ONE, ZERO, growing)[turn]


def _points(
    variables: Sequence[Term], plain: Sequence[Term], goal: Term, thorough: bool
) -> Iterator[Point]:
    def valid(candidates: Iterable[Point | None]) -> Iterator[Point]:
        return meeting(plain, (p for p in candidates if p is not None))

    if not thorough:
        yield from _few_points(tuple(variables), tuple(plain))
        return
    wishes = [*points.small(variables, 1), *points.generic(variables, 3)]
    first = None
    for point in chain(
        islice(valid(points.small(variables, 400)), 120),
        islice(valid(points.generic(variables, 120)), 40),
        valid(points.solved(plain, wish) for wish in wishes),
    ):
        first = first or point
        yield point
    needs = [need for need in conditions(goal) if need.kind == "c"][:8]
    yield from valid(points.solved(plain, wishes[0], failing) for failing in (*needs, goal))
    if first:
        yield from valid(points.far(first, make("and", goal, *plain)))
        for var in [var for var in variables if is_integer(var)][:3]:
            yield from valid(points.counting(first, var, 130))


@lru_cache(maxsize=256)
def _few_points(variables: tuple[Term, ...], plain: tuple[Term, ...]) -> list[Point]:
    """Two generic points, and those beside the second at which a forgotten condition shows."""
    usual = list(islice(meeting(plain, points.generic(variables, 40)), 2))
    reals = [var for var in variables if not is_integer(var)][:4]
    beside = ({**p, var: Fraction(x)} for p in usual[1:] for x in (0, -1) for var in reals)
    return [*usual, *meeting(plain, beside)]


def _solutions(hypotheses: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """Each variable for which an equation can be solved, with its value in the later ones."""
    for i, equation in enumerate(hypotheses):
        for var in linear(difference(equation)) if equation.op == "=" else ():
            value = solve(difference(equation), var) if var.op == "variable" else None
            if value is not None and var not in value.free:
                rest = [*hypotheses[:i], *hypotheses[i + 1 :]]
                yield var, value
                yield from _solutions([replace(h, {var: value}) for h in rest])
                return
