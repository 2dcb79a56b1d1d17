"""The usual mistakes. A wrong answer is tried against each with numbers, so this is a guess."""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal
from derive.kernel.numeric import Evaluator, exact_term
from derive.kernel.terms import ZERO, Term, diff, subterms
from derive.kernel.terms import replace as put
from derive.models.model import Model
from derive.prover.counterexamples import points
from derive.solver.side_conditions import SideConditions
from derive.teaching.numeric_chain import NumericChain, gathered
from derive.verdicts.model_names import ModelNames, unfolded

Mistake = tuple[str, ...]  # a phrase, and what goes into its gaps
_TRANSPOSED = ("the matrix is transposed: the inflow comes along the arrows into a state",)
_EXCHANGED = ("the signs are exchanged: inflow is added, and outflow taken away",)
_UNNORMALISED = ("the normalisation is forgotten: the limits have to add up to 1",)


class MistakeFinder:
    def __init__(self, model: Model, unknowns: ModelNames, formulas: Sequence[Term]) -> None:
        """`formulas` are all of a student's."""
        self._own, self._formulas, graph = unknowns, list(map(unfolded, formulas)), unknowns.graph
        samples = SideConditions(model.symbols, model.assumptions, model.unsigned).samples
        self._point, self._names = points.exact(samples[0] if samples else {}), graph.states
        self._rng = random.Random(0)

    def _value(self, term: Term, values: Mapping[Term, fmpq]) -> fmpq:
        plain = put(term, {call: exact_term(x) for call, x in values.items()})
        if not isinstance(value := Evaluator().value(plain, self._point), fmpq):
            raise Refusal("it is not a fraction")
        return value

    def _holds(self, formula: Term, values: Mapping[Term, fmpq]) -> bool:
        return self._value(formula.args[0] - formula.args[1], values) == 0

    def named(self, formula: Term) -> Mistake | None:
        formula, own = unfolded(formula), self._own
        with suppress(Refusal):
            rates = gathered((i, j, self._value(rate, {})) for i, j, rate in own.graph.arrows)
            chain = NumericChain(len(own.chances), rates, own.graph.start)
            ways = self._of_equation, self._of_solution, self._of_balance, self._of_result
            return next((slip for way in ways for slip in way(formula, chain)), None)
        return None

    def _misread(self, chain: NumericChain) -> Iterator[tuple[Mistake, NumericChain]]:
        """The chains that come of misreading one arrow."""
        for (i, j), rate in chain.rates.items():
            rest = [(*pair, x) for pair, x in chain.rates.items() if pair != (i, j)]
            ends = self._names[i], self._names[j]
            yield (
                ("the arrow {} -> {} is reversed", *ends),
                replace(chain, rates=gathered([*rest, (j, i, rate)])),
            )
            yield ("the arrow {} -> {} is left out", *ends), replace(chain, rates=gathered(rest))
            if (j, i) in chain.rates:
                swapped = {**chain.rates, (i, j): chain.rates[j, i], (j, i): rate}
                yield ("the arrow {} -> {} is reversed", *ends), replace(chain, rates=swapped)

    def _miswritten(self, chain: NumericChain, state: int) -> Iterator[tuple[Mistake, list[fmpq]]]:
        """The coefficients that a slip gives to a state's equation."""
        name, states, right = self._names[state], range(chain.size), chain.generator

        def changed(place: int, by: fmpq) -> list[fmpq]:
            return [right[i, state] + by * (i == place) for i in states]

        for (i, j), rate in chain.rates.items():
            if state in (i, j):
                phrase = (
                    "the outflow {} -> {} is missing"
                    if i == state
                    else "the inflow {} -> {} is missing"
                )
                yield (
                    (phrase, self._names[i], self._names[j]),
                    changed(i, rate if i == state else -rate),
                )
        yield ("the outflow of {} is missing", name), changed(state, -right[state, state])
        yield (
            ("the outflow of {} is added, and has to be taken away", name),
            changed(state, -2 * right[state, state]),
        )
        yield _TRANSPOSED, [right[state, j] for j in states]
        yield _EXCHANGED, [-right[i, state] for i in states]
        for slip, wrong in self._misread(chain):
            yield slip, [wrong.generator[i, state] for i in states]

    def _random(self, size: int) -> list[fmpq]:
        weights = [self._rng.randint(1000, 9999) for _ in range(size)]
        return [fmpq(weight, sum(weights)) for weight in weights]

    def _of_equation(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        own, parts = self._own, set(subterms(formula))
        for state in (i for i, p in enumerate(own.chances) if diff(p, T) in parts):
            for slip, row in self._miswritten(chain, state):
                chances = self._random(chain.size)
                slope = sum((c * p for c, p in zip(row, chances, strict=True)), fmpq(0))
                values = dict(zip(own.chances, chances, strict=True))
                if self._holds(formula, values | {diff(own.chances[state], T): slope}):
                    yield slip

    def _of_solution(self, formula: Term, _: NumericChain) -> Iterator[Mistake]:
        own, start = self._own, self._own.graph.start
        first = {p: int(i == start) for i, p in enumerate(own.chances)}
        first |= dict.fromkeys((own.availability, own.reliability), int(start in own.up))
        for mine, theirs in (formula.args, formula.args[::-1]):
            if mine in first and not own.within(theirs):
                gap = Evaluator().value(put(theirs, {T: ZERO}), self._point) - first[mine]
                if gap > 0 or gap < 0:
                    yield "it misses its initial value: at t = 0 it has to be {}", str(first[mine])

    def _of_balance(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        """An equation among the limits, whose coefficients are those of a miswritten one."""
        limits, gap = self._own.limits, formula.args[0] - formula.args[1]
        used = self._own.within(formula)
        if (
            not used
            or not set(used) <= {limit.label for limit in limits}
            or self._value(gap, dict.fromkeys(limits, fmpq(0)))
        ):
            return
        given = [self._value(gap, {x: fmpq(int(x == unit)) for x in limits}) for unit in limits]
        for state in range(chain.size):
            for slip, row in self._miswritten(chain, state):
                if row in (given, [-c for c in given]):
                    yield slip

    def _results(self, chain: NumericChain, scale: fmpq | int = 1) -> dict[Term, fmpq]:
        own, limits = self._own, [limit * scale for limit in chain.limits]
        found = dict(zip(own.limits, limits, strict=True))
        found[own.steady] = sum((limits[i] for i in own.up), fmpq(0))
        return found | {own.mttf: chain.mttf(own.graph.failed) or fmpq(-1)}

    def _of_result(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        mine, theirs = map(self._own.within, formula.args)
        if any(function.shown for function in (*mine, *theirs)) or (mine and theirs):
            return
        true = dict(zip(self._own.limits, chain.limits, strict=True))
        scales = [1 / limit for limit in chain.limits if limit]
        for other in self._formulas:
            if (
                other.args[0] != formula.args[0]
                and true.get(other.args[0])
                and not self._own.within(other.args[1])
            ):
                with suppress(Refusal):
                    scales.append(self._value(other.args[1], {}) / true[other.args[0]])
        if any(self._holds(formula, self._results(chain, scale)) for scale in scales):
            yield _UNNORMALISED
        for slip, wrong in self._misread(chain):
            results = self._results(wrong)
            if self._holds(formula, results) and self._value(formula.args[0], results):
                yield slip  # 0 = 0 would fit too many
        backwards = replace(chain, rates={(j, i): rate for (i, j), rate in chain.rates.items()})
        even = dict.fromkeys(self._own.limits, fmpq(1, chain.size))
        if any(self._holds(formula, self._results(backwards) | each) for each in ({}, even)):
            yield _TRANSPOSED
