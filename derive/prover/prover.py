"""The entry to the proof search: one formula, from given hypotheses and lemmas."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce

from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import Function, Term
from derive.kernel.theorem import Theorem
from derive.language.theory import Method, fits
from derive.prover import methods, recursion
from derive.prover.moves.limits import find_limit
from derive.prover.scope import STEPS, Effort, Exhausted, Scope, Stuck
from derive.prover.search import Tactic, by_cases, search


class Prover:
    """Each search starts from nothing, so its result does not depend on the searches before it.

    Only answers that would come out the same again are remembered.
    """

    def __init__(self, steps: int = STEPS) -> None:
        self._steps = steps
        self._memory: dict[tuple[Term, ...], Theorem | None] = {}
        self._outright: dict[Term, Theorem | None] = {}

    def scope(
        self, hypotheses: Sequence[Term], lemmas: Sequence[Theorem] = (), steps: int | None = None
    ) -> Scope:
        empty = Scope(Effort(search, self._memory, steps or self._steps))
        return reduce(Scope.given, hypotheses, empty.knowing(lemmas))

    def prove(
        self,
        goal: Term,
        hypotheses: Sequence[Term] = (),
        lemmas: Sequence[Theorem] = (),
        method: Method | None = None,
    ) -> Theorem:
        """Raises the first tactic's `Stuck`, `Exhausted` or `TooLarge` if none finds a proof."""
        failures: list[Exception] = []
        for tactic in _tactics(goal, method):
            try:
                return tactic(self.scope(hypotheses, lemmas), goal)
            except (Stuck, Exhausted, TooLarge) as failure:
                failures.append(failure)
            except RecursionError:
                failures.append(TooLarge("a formula is nested too deeply"))
            except Refusal:
                failures.append(Stuck(goal))
        raise failures[0]

    def outright(self, formula: Term) -> Theorem | None:
        """A proof from no hypotheses, for the kernel's rules that ask for one."""
        if formula not in self._outright:
            self._outright[formula] = self._quietly(Scope.prove, formula)
        return self._outright[formula]

    def contradiction(self, hypotheses: Sequence[Term]) -> Theorem | None:
        try:
            return self.scope(hypotheses).contradiction
        except Exhausted:
            raise TooLarge("there are too many conditions to compare") from None

    def measures(self, head: Function, body: Term) -> Iterator[Term]:
        return recursion.measures(head, body)

    def limit(self, term: Term) -> Theorem | None:
        return self._quietly(find_limit, term)

    def _quietly(self, tactic: Tactic, term: Term) -> Theorem | None:
        with suppress(Stuck, Exhausted, Refusal, RecursionError):
            return tactic(self.scope(()), term)
        return None


def _tactics(goal: Term, method: Method | None) -> Iterator[Tactic]:
    """A method is a hint: it may suit only one step of a claim, so the others are tried too."""
    named = method.terms if method and method.name == "induction" else ()
    match method if method and fits(method, goal) else None:
        case Method("induction", (var,)) if var in goal.free:
            yield partial(methods.by_induction, var=var)
        case Method("cases", conditions):
            yield partial(_by_all_cases, conditions=conditions)
        case Method("uniqueness"):
            yield methods.by_uniqueness
        case Method("similarity", (matrix,)):
            yield partial(methods.by_similarity, through=matrix)
    yield Scope.prove
    for var in methods.induction_variables(goal)[:2]:
        if var not in named:
            yield partial(methods.by_induction, var=var)


def _by_all_cases(scope: Scope, goal: Term, conditions: Sequence[Term]) -> Theorem:
    if not conditions:
        return scope.prove(goal)
    return by_cases(scope, goal, conditions[0], partial(_by_all_cases, conditions=conditions[1:]))
