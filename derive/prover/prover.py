"""The way into the search: one formula, from given hypotheses and lemmas, by a chosen method."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce

from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import Term
from derive.kernel.theorem import Theorem
from derive.language.theory import Method
from derive.prover import methods
from derive.prover.moves.limits import find_limit
from derive.prover.scope import STEPS, Effort, Exhausted, Scope, Stuck, connected, symbols
from derive.prover.search import Tactic, by_cases, search


class Prover:
    """Starts each search afresh, but for Z3's answers, which cannot change a verdict."""

    def __init__(self, steps: int = STEPS) -> None:
        self._steps = steps
        self._memory: dict[tuple[Term, ...], Theorem | None] = {}
        self._symbols: dict[Term, frozenset[object]] = {}

    def bearing_on(self, formulas: Sequence[Term], others: Sequence[Term]) -> list[Term]:
        """Those of the others that share a symbol with the formulas, directly or in turn."""
        for other in others:
            if other not in self._symbols:
                self._symbols[other] = symbols(other)
        start = frozenset().union(*map(symbols, formulas))
        return connected(start, {other: self._symbols[other] for other in others})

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
        return self._quietly(Scope.prove, formula)

    def limit(self, term: Term) -> Theorem | None:
        return self._quietly(find_limit, term)

    def _quietly(self, tactic: Tactic, term: Term) -> Theorem | None:
        with suppress(Stuck, Exhausted, Refusal, RecursionError):
            return tactic(self.scope(()), term)
        return None


def fits(method: Method, goal: Term) -> bool:
    """Whether a link has the form that a cited theorem concludes."""
    if method.name == "uniqueness":
        return goal.op == "=" and any(map(methods.is_unknown_at_variables, goal.args))
    matrices = goal.op == "=" and {side.op for side in goal.args} == {"charpoly"}
    return matrices or method.name != "similarity"


def _tactics(goal: Term, method: Method | None) -> Iterator[Tactic]:
    """A method is a hint: in a chain it may suit one link only, so the others are tried too."""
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
