"""Finding out which common mistake a student's wrong answer comes from.

Each mistake, such as a reversed arrow, is made on purpose, with numbers in place of the symbols.
If the student's formula then holds, that mistake is reported. This is a guess, and not a proof.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import exact_point
from derive.kernel.numeric import Evaluator, exact_term
from derive.kernel.terms import ZERO, Term, diff, subterms
from derive.kernel.terms import replace as put
from derive.models.model import Model
from derive.solver.side_conditions import conditions_of
from derive.teaching.numeric_chain import NumericChain, gathered
from derive.verdicts.model_names import ModelNames, unfolded

Mistake = tuple[str, ...]  # a message, followed by the values for its {} fields
_TRANSPOSED = ("the matrix is transposed: a state's inflow comes from its incoming arrows",)
_SIGNS_SWAPPED = ("the signs are swapped: the inflow must be added and the outflow subtracted",)
_UNNORMALISED = ("the normalisation is missing: the probabilities must add up to 1",)


class MistakeFinder:
    def __init__(self, model: Model, unknowns: ModelNames, formulas: Sequence[Term]) -> None:
        """`formulas` are all of the student's answers, which may share one wrong factor."""
        self._unknowns, self._formulas = unknowns, list(map(unfolded, formulas))
        self._state_names = unknowns.graph.states
        samples = conditions_of(model).samples
        self._point = exact_point(samples[0] if samples else {})
        self._rng = random.Random(0)

    def _value(self, term: Term, values: Mapping[Term, fmpq]) -> fmpq:
        plain = put(term, {call: exact_term(x) for call, x in values.items()})
        if not isinstance(value := Evaluator().value(plain, self._point), fmpq):
            raise Refusal("it is not a fraction")
        return value

    def _holds(self, formula: Term, values: Mapping[Term, fmpq]) -> bool:
        return self._value(formula.args[0] - formula.args[1], values) == 0

    def named(self, formula: Term) -> Mistake | None:
        """The first mistake that explains the wrong equation `formula`, if there is one."""
        formula, unknowns = unfolded(formula), self._unknowns
        with suppress(Refusal):
            rates = gathered((i, j, self._value(rate, {})) for i, j, rate in unknowns.graph.arrows)
            chain = NumericChain(len(unknowns.probabilities), rates, unknowns.graph.start)
            checks = (
                self._in_kolmogorov_equation,
                self._in_initial_value,
                self._in_balance_equation,
                self._in_result,
            )
            return next((mistake for check in checks for mistake in check(formula, chain)), None)
        return None

    def _wrong_chains(self, chain: NumericChain) -> Iterator[tuple[Mistake, NumericChain]]:
        """The chains that result from reversing or omitting one arrow."""
        for (i, j), rate in chain.rates.items():
            rest = [(*pair, x) for pair, x in chain.rates.items() if pair != (i, j)]
            ends = self._state_names[i], self._state_names[j]
            yield (
                ("the arrow {} -> {} is reversed", *ends),
                replace(chain, rates=gathered([*rest, (j, i, rate)])),
            )
            yield ("the arrow {} -> {} is missing", *ends), replace(chain, rates=gathered(rest))
            if (j, i) in chain.rates:
                swapped = {**chain.rates, (i, j): chain.rates[j, i], (j, i): rate}
                yield ("the arrow {} -> {} is reversed", *ends), replace(chain, rates=swapped)

    def _wrong_equations(
        self, chain: NumericChain, state: int
    ) -> Iterator[tuple[Mistake, list[fmpq]]]:
        """Each mistake, with the coefficients that it gives to the equation of `state`."""
        name, states, right = self._state_names[state], range(chain.size), chain.generator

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
                    (phrase, self._state_names[i], self._state_names[j]),
                    changed(i, rate if i == state else -rate),
                )
        yield ("the outflow of {} is missing", name), changed(state, -right[state, state])
        yield (
            ("the outflow of {} is added, but it must be subtracted", name),
            changed(state, -2 * right[state, state]),
        )
        yield _TRANSPOSED, [right[state, j] for j in states]
        yield _SIGNS_SWAPPED, [-right[i, state] for i in states]
        for mistake, wrong in self._wrong_chains(chain):
            yield mistake, [wrong.generator[i, state] for i in states]

    def _random_probabilities(self, size: int) -> list[fmpq]:
        weights = [self._rng.randint(1000, 9999) for _ in range(size)]
        return [fmpq(weight, sum(weights)) for weight in weights]

    def _in_kolmogorov_equation(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        """Mistakes in a Kolmogorov equation, which is tested at random probabilities."""
        unknowns, parts = self._unknowns, set(subterms(formula))
        for state in (i for i, p in enumerate(unknowns.probabilities) if diff(p, T) in parts):
            for mistake, row in self._wrong_equations(chain, state):
                point = self._random_probabilities(chain.size)
                slope = sum((c * p for c, p in zip(row, point, strict=True)), fmpq(0))
                values = dict(zip(unknowns.probabilities, point, strict=True))
                if self._holds(formula, values | {diff(unknowns.probabilities[state], T): slope}):
                    yield mistake

    def _in_initial_value(self, formula: Term, _: NumericChain) -> Iterator[Mistake]:
        """A time-dependent result that has the wrong value at t = 0."""
        unknowns, start = self._unknowns, self._unknowns.graph.start
        first = {p: int(i == start) for i, p in enumerate(unknowns.probabilities)}
        first |= dict.fromkeys(
            (unknowns.availability, unknowns.reliability), int(start in unknowns.up)
        )
        for one_side, other_side in (formula.args, formula.args[::-1]):
            if one_side in first and not unknowns.within(other_side):
                difference = (
                    Evaluator().value(put(other_side, {T: ZERO}), self._point) - first[one_side]
                )
                if difference > 0 or difference < 0:
                    yield (
                        "the initial condition is not met: at t = 0 the value must be {}",
                        str(first[one_side]),
                    )

    def _in_balance_equation(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        """Mistakes in a steady-state balance equation, found by comparing its coefficients."""
        limits, difference = self._unknowns.limits, formula.args[0] - formula.args[1]
        used = self._unknowns.within(formula)
        if (
            not used
            or not set(used) <= {limit.label for limit in limits}
            or self._value(difference, dict.fromkeys(limits, fmpq(0)))
        ):
            return
        given = [
            self._value(difference, {x: fmpq(int(x == unit)) for x in limits}) for unit in limits
        ]
        for state in range(chain.size):
            for mistake, row in self._wrong_equations(chain, state):
                if row in (given, [-c for c in given]):
                    yield mistake

    def _results(self, chain: NumericChain, scale: fmpq | int = 1) -> dict[Term, fmpq]:
        """The MTTF, and the steady-state probabilities and availability multiplied by `scale`."""
        unknowns, limits = self._unknowns, [limit * scale for limit in chain.limits]
        found = dict(zip(unknowns.limits, limits, strict=True))
        found[unknowns.steady] = sum((limits[i] for i in unknowns.up), fmpq(0))
        return found | {unknowns.mttf: chain.mttf(unknowns.graph.failed) or fmpq(-1)}

    def _in_result(self, formula: Term, chain: NumericChain) -> Iterator[Mistake]:
        """Mistakes in a steady-state result or the MTTF, found by solving each wrong chain."""
        left, right = map(self._unknowns.within, formula.args)
        if any(function.shown for function in (*left, *right)) or (left and right):
            return
        true = dict(zip(self._unknowns.limits, chain.limits, strict=True))
        scales = [1 / limit for limit in chain.limits if limit]
        for other in self._formulas:
            if (
                other.args[0] != formula.args[0]
                and true.get(other.args[0])
                and not self._unknowns.within(other.args[1])
            ):
                with suppress(Refusal):
                    scales.append(self._value(other.args[1], {}) / true[other.args[0]])
        if any(self._holds(formula, self._results(chain, scale)) for scale in scales):
            yield _UNNORMALISED
        for mistake, wrong in self._wrong_chains(chain):
            results = self._results(wrong)
            if self._holds(formula, results) and self._value(formula.args[0], results):
                yield mistake  # but not for 0 = 0, which too many mistakes would explain
        backwards = replace(chain, rates={(j, i): rate for (i, j), rate in chain.rates.items()})
        uniform = dict.fromkeys(self._unknowns.limits, fmpq(1, chain.size))
        if any(self._holds(formula, self._results(backwards) | each) for each in ({}, uniform)):
            yield _TRANSPOSED
