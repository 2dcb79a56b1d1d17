"""Side conditions, such as a denominator not being 0. Each is proved, or reported to the user."""

import random
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from derive.kernel import logic
from derive.kernel.arithmetic import arithmetic
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import computed, meets
from derive.kernel.signs import by_signs
from derive.kernel.terms import FALSE, ZERO, Point, Term, by_name, make
from derive.kernel.theorem import Theorem
from derive.language.relevance import bearing_on
from derive.models.model import Model
from derive.prover.counterexamples import points
from derive.prover.prover import Prover

_SAMPLES = 12
_TRIES = 300
_MAX_ASKED = 400  # the most symbols in a condition that is sent to Z3


class SideConditions:
    """Proves conditions from the facts: positive symbols, `assumptions` and `taken`.

    Only the conditions in `taken` are reported with a result.
    """

    def __init__(
        self, symbols: Iterable[Term], assumptions: Sequence[Term], taken: Sequence[Term] = ()
    ) -> None:
        self._stated = [*assumptions, *taken]
        self._symbols = by_name(frozenset(symbols).union(*(each.free for each in self._stated)))
        self._silent = dict.fromkeys([*(make(">", v, 0) for v in self._symbols), *assumptions])
        self._facts = [*self._silent, *taken]
        self._proofs: dict[Term, Theorem | None] = {f: logic.assume(f) for f in self._facts}
        self._prover = Prover()

    @property
    def facts(self) -> list[Term]:
        return self._facts

    @cached_property
    def samples(self) -> list[Point]:
        """Points at which the facts hold, the same on every run."""
        rng, found = random.Random(0), list[Point]()
        for turn in range(_TRIES):
            spread = 1 + min(turn // _SAMPLES, 4)
            wish = {
                v: Fraction(rng.randint(1009, 9973), 997)
                * Fraction(10) ** rng.randint(-spread, spread - 1)
                for v in self._symbols
            }
            if meets(self._stated, wish):
                found.append(wish)
            if len(found) == _SAMPLES:
                break
        return found or list(filter(None, [points.solved(self._facts, wish)]))

    @property
    def contradictory(self) -> bool:
        return bool(self._stated) and self._by_z3(FALSE, self._facts) is not None

    def learn(self, theorem: Theorem) -> None:
        """Remember a theorem, so that its statement can be replaced by its hypotheses."""
        if not self._proofs.get(theorem.statement):
            self._proofs[theorem.statement] = self.closed(theorem)

    def proof(self, goal: Term) -> Theorem | None:
        """A theorem that states the goal, from the facts and what has been learnt."""
        if goal not in self._proofs:
            self._proofs[goal] = None  # prevents endless recursion
            self._proofs[goal] = self._search(goal)
        return self._proofs[goal]

    def _search(self, goal: Term) -> Theorem | None:
        if goal.op == "and":
            return self._discharged(logic.connect(goal))
        if not goal.free:
            return computed(goal)
        if (rule := _signs(goal)) and (theorem := self._discharged(rule)):
            return theorem
        if goal.size > _MAX_ASKED or goal.kind != "c" or not goal.free <= set(self._symbols):
            return None
        wanted = goal if goal.op != "!=" else make("<", *goal.args)
        truths = {meets([wanted], point) for point in self.samples}
        if len(truths) > 1 or (truths == {False} and goal.op != "!="):
            return None
        return self._by_z3(goal, bearing_on([goal], self._facts))

    def _by_z3(self, goal: Term, facts: Sequence[Term]) -> Theorem | None:
        with suppress(Refusal):
            return self._discharged(arithmetic(goal, facts))
        return None

    def _discharged(self, rule: Theorem) -> Theorem | None:
        proofs = []
        for need in rule.hypotheses:
            if not (proof := self.proof(need)):
                return None
            proofs.append(proof)
        return logic.cut(rule, *proofs)

    def reduced(self, goal: Term) -> Theorem:
        """Prove the goal from the facts. If they are not enough, add the simplest hypotheses."""
        if theorem := self.proof(goal):
            return theorem
        if goal.op == "and":
            return self.closed(logic.connect(goal))
        if not _signs(goal):
            return logic.assume(goal)
        term = goal.args[0]
        if goal.op == "!=" and term.op != "sqrt":
            product = term.op in ("mul", "div", "neg", "pow")
            return self.closed(by_signs(goal)) if product else logic.assume(goal)
        # Two factors of unknown sign may both be negative, and so may one term of a sum.
        term = term.args[0] if term.op == "sqrt" else term
        unknown = [f for f in _factors(term) if not self.proof(make(">", f, 0))]
        whole = unknown[0] if len(unknown) == 1 else term
        plainest = goal == make(">", whole, 0)
        return logic.assume(goal) if plainest else self.closed(by_signs(goal, whole))

    def closed(self, theorem: Theorem) -> Theorem:
        """The same theorem, with each hypothesis proved or replaced by simpler ones."""
        if not theorem.hypotheses:
            return theorem
        return logic.cut(theorem, *map(self.reduced, theorem.hypotheses))

    def remaining(self, theorem: Theorem) -> list[Term]:
        """The hypotheses to report: all except positive symbols and the model's assumptions."""
        return [need for need in theorem.hypotheses if need not in self._silent]

    def example(self, conditions: Sequence[Term]) -> Point | None:
        """A point that meets the facts and these conditions."""
        for point in self.samples:
            if meets(conditions, point):
                return point
        return points.solved([*self._facts, *conditions], self.samples[0]) if self.samples else None


def conditions_of(model: Model) -> SideConditions:
    return SideConditions(model.symbols, model.assumptions, model.plain_signs)


def _signs(goal: Term) -> Theorem | None:
    return by_signs(goal) if goal.op in (">", ">=", "!=") and goal.args[1] == ZERO else None


def _factors(term: Term) -> list[Term]:
    if term.op in ("mul", "div"):
        return [factor for arg in term.args for factor in _factors(arg)]
    return [term]
