"""The state of one attempt to prove a goal. The moves of the search work on it.

Rewriting replaces the goal by an equivalent one, and rewrites the known facts in the same way. For
example, n = 2 turns the goal `x^n >= 0` into `x^2 >= 0`. Each rewrite is recorded, so that
`conclude` can turn a proof of the last goal into a proof of the original one.
"""

from collections.abc import Callable, Iterable, Sequence

from derive.kernel import logic
from derive.kernel.domain import strict_parts
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import COMPARISONS, Term, is_integer, remembered
from derive.kernel.theorem import Theorem
from derive.prover.indices import excess
from derive.prover.scope import Doubts, Scope

_ARITHMETIC = frozenset(("add", "neg", "mul"))


class Attempt:
    """A goal as it was `given`, the `goal` as rewritten so far, and what is known about it."""

    def __init__(self, scope: Scope, goal: Term) -> None:
        self.scope, self.given, self.goal = scope, goal, goal
        self.known: dict[Term, Theorem] = {}  # comparisons that are rewritten along with the goal
        self.from_lemmas: list[Term] = []  # the equations that are instances of lemmas
        # Derivatives given by lemmas; kept, because differentiating may bring them back.
        self.derivatives: dict[Term, Theorem] = {}
        self.doubts: Doubts = {}  # undecided conditions, on which the search may split
        self.open_premises: Doubts = {}  # premises of lemmas that could not be decided
        self.urgent_doubts: Doubts = {}  # conditions to split on before any other move
        # Each earlier goal, as a theorem from the next one, with the equations that rewrote it.
        self.history: list[tuple[Theorem, Sequence[Theorem]]] = []
        # For a sum or product, its index and the theorem that simplifies its body.
        self.simpler_bodies: dict[Term, tuple[Term, Theorem]] = {}
        self.not_unfoldable: set[Term] = set()  # calls that could not be unfolded
        self._parts: tuple[tuple[Term, ...], list[Term]] = (), []
        self._normal: dict[tuple[object, ...], tuple[NormalForm, list[Ratio]]] = {}
        self._done: set[object] = set()
        if goal.op in COMPARISONS:
            facts = (fact for fact in scope.relevant(goal) if not _is_plain_bound(fact))
            self.learn(scope.facts[fact] for fact in facts)

    def first_time(self, *key: object) -> bool:
        """Return True only the first time that a key is seen, so that a move is not repeated."""
        new = key not in self._done
        self._done.add(key)
        return new

    def parts(self, *ops: str) -> list[Term]:
        """Return the subterms of the goal and the known facts that have one of these operators.

        The bodies of sums and the branches of conditionals are not searched.
        """
        if self._parts[0] != (formulas := (self.goal, *self.known)):
            self._parts = formulas, [p for p in strict_parts(*formulas) if p.op not in _ARITHMETIC]
        return [part for part in self._parts[1] if part.op in ops]

    def learn(self, theorems: Iterable[Theorem]) -> bool:
        """Add facts, and return whether any comparison among them is new."""
        before, bounds = len(self.known), []
        for theorem in theorems:
            formula = theorem.statement
            if formula.op == "and":
                self.learn(logic.conjunct(theorem, i) for i in range(len(formula.args)))
            elif formula.op in COMPARISONS and not _is_trivial(formula):
                self.known[formula] = theorem
            if formula.op != "=" and formula not in self.scope.facts and not _is_trivial(formula):
                bounds.append(theorem)
        if bounds:
            self.scope = self.scope.knowing(bounds)
        return len(self.known) > before

    def rewrite(self, candidates: Iterable[Theorem | None]) -> bool:
        """Rewrite with equations, from left to right. Return whether anything changed."""
        equations = [equation for equation in candidates if equation]
        if not equations:
            return False
        self.scope.effort.spend(len(equations) + min(self.goal.size // 100, 200))
        goal, known = self.goal, self.known
        forward, backward = logic.rewrite(goal, equations)
        if forward.statement != goal:
            self.history.append((backward, equations))
            self.goal = forward.statement
        self.known = {}
        self.learn(_rewritten(fact, equations) for fact in known.values())
        return self.goal != goal or self.known.keys() != known.keys()

    def conclude(self, theorem: Theorem) -> Theorem:
        """Turn a proof of the current goal into a proof of the original goal."""
        for earlier, _ in reversed(self.history):
            theorem = logic.cut(earlier, theorem)
        return theorem

    def granted(self, condition: Term) -> bool:
        """Whether the kernel's normal form may assume a condition, such as x != 0.

        An undecided condition is recorded as a doubt if a case split on it could help.
        """
        worth_a_split = condition.op in ("!=", ">=") or is_integer(condition.args[0])
        if worth_a_split:
            return bool(self.scope.decide(condition, self.doubts))
        return self.scope.evident(condition) is not None

    def normal(self, terms: Sequence[Term]) -> tuple[NormalForm, list[Ratio]]:
        """Write terms as quotients of polynomials in the same atoms."""
        self.scope.effort.spend(5 + min(sum(term.size for term in terms) // 50, 200))
        if (key := (self.scope, *terms)) not in self._normal:
            form = NormalForm(self.granted)
            self._normal[key] = form, form.of(terms)
        return self._normal[key]


Move = Callable[[Attempt], bool]  # changes the attempt, and returns whether it made progress


@remembered
def _is_plain_bound(fact: Term) -> bool:
    """Whether a fact is a polynomial inequality. Z3 gets these directly from the scope."""
    plain = all(part.kind != "n" or part.op in _ARITHMETIC for part in strict_parts(fact))
    return plain and fact.op != "="


def _is_trivial(fact: Term) -> bool:
    """Whether the sides of a comparison differ by a constant, so that it says nothing useful."""
    return fact.op in COMPARISONS and excess(fact) is not None


def _rewritten(fact: Theorem, equations: Sequence[Theorem]) -> Theorem:
    forward = logic.rewrite(fact.statement, equations)[0]
    return fact if forward.statement == fact.statement else logic.cut(forward, fact)
