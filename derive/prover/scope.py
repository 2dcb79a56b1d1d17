"""What is known at one place in a proof, and the side conditions that follow from it at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ParamSpec, TypeVar

from derive.kernel import logic
from derive.kernel.arithmetic import arithmetic
from derive.kernel.definitions import unfold
from derive.kernel.domain import definition_of, own_conditions, strict_parts
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.evaluation import computed
from derive.kernel.numeric import SIGNS
from derive.kernel.signs import by_signs
from derive.kernel.terms import (
    COMPARISONS,
    FALSE,
    ONE,
    Term,
    opposite,
    remembered,
    unbind,
)
from derive.kernel.theorem import Theorem
from derive.language.linear_forms import linear
from derive.language.relevance import connected, symbols
from derive.prover.indices import excess
from derive.prover.inequalities import Values, has_opposite, worth_asking
from derive.prover.lemmas import OPAQUE, Lemma

STEPS = 6_000  # for one step; a count, so that a verdict does not depend on the machine
_MAX_NESTING = 60  # of goals within goals
_LONG = 40  # symbols of a condition, past which its form is looked at before Z3 is asked

_PARTIAL = ("div", "log", "sqrt", "factorial", "binomial", "call", "diff", "limit")
_P = ParamSpec("_P")
_T = TypeVar("_T")
Doubts = dict[Term, None]  # conditions whose truth would have helped: places to split into cases


class Stuck(Exception):
    """No proof was found for `goal`, in the `cases` that the search had split into."""

    def __init__(
        self, goal: Term, reason: str = "no proof was found, and no counterexample"
    ) -> None:
        super().__init__(reason)
        self.goal = goal
        self.cases: tuple[Term, ...] = ()


class Exhausted(Exception):
    """The search has used up its steps."""


def tried(function: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T | None:
    """The function's result, or None if it finds no proof or a rule does not apply."""
    try:
        return function(*args, **kwargs)
    except TooLarge:
        raise
    except (Stuck, Refusal):
        return None


@dataclass
class Effort:
    """What all the scopes of one proof share."""

    search: Callable[[Scope, Term], Theorem]
    memory: dict[tuple[Term, ...], Theorem | None] = field(default_factory=dict)  # Z3's answers
    steps: int = STEPS
    nesting: int = 0
    examples: dict[tuple[Term, ...], list[Values]] = field(default_factory=dict)  # of some facts

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise Exhausted

    def follows(self, goal: Term, facts: Sequence[Term]) -> Theorem | None:
        """Z3's theorem of the goal, from as few of the facts as are seen to be needed."""
        if (key := (goal, *facts)) not in self.memory:
            met = self.examples.setdefault(key[1:], [])
            if (needed := worth_asking(goal, facts, met)) is None:
                self.memory[key] = None
            elif (core := (goal, *needed)) in self.memory:
                self.memory[key] = self.memory[core]
            else:
                self.memory[key] = self.memory[core] = tried(arithmetic, goal, needed)
        return self.memory[key]


@remembered
def is_simple(condition: Term) -> bool:
    """Whether a condition is linear in variables and function values."""
    if condition.op in ("and", "or"):
        return all(map(is_simple, condition.args))
    atoms = (part for side in condition.args for part in linear(side))
    return all(part == ONE or part.op in ("variable", *OPAQUE) for part in atoms)


@remembered
def _has_opaque(condition: Term) -> bool:
    return any(part.op in OPAQUE for part in strict_parts(condition))


class Scope:
    """Assumptions, and theorems whose hypotheses are all among them."""

    def __init__(self, effort: Effort, parent: Scope | None = None) -> None:
        self.effort = effort
        self.assumed: tuple[Term, ...] = parent.assumed if parent else ()
        self.variables: frozenset[Term] = parent.variables if parent else frozenset()
        self.ranges: int = parent.ranges if parent else 0  # how many sums this place is inside
        self.facts: dict[Term, Theorem] = dict(parent.facts) if parent else {}
        self.lemmas: tuple[Lemma, ...] = parent.lemmas if parent else ()
        self._conditions: dict[Term, frozenset[object]] = dict(parent._conditions) if parent else {}
        self._simple: set[Term] = set(parent._simple) if parent else set()
        self._proved: dict[Term, Theorem] = dict(parent._proved) if parent else {}
        self._relevant: dict[Term, list[Term]] = {}
        self._unclear: set[Term] = set()
        self._stuck: dict[Term, Term] = {}
        self._inner: dict[Term, Scope] = {}

    def given(self, premise: Term) -> Scope:
        if premise not in self._inner:
            inner = self._inner[premise] = self.knowing([logic.assume(premise)])
            inner.assumed = tuple(dict.fromkeys((*self.assumed, premise)))
            inner.variables |= premise.free
        return self._inner[premise]

    def knowing(self, theorems: Iterable[Theorem]) -> Scope:
        inner = Scope(self.effort, self)
        for theorem in theorems:
            inner._record(theorem)
        return inner

    def _record(self, theorem: Theorem) -> None:
        formula = theorem.statement
        if formula in self.facts:
            return
        self.facts[formula] = theorem
        if formula.op == "and":
            for i in range(len(formula.args)):
                self._record(logic.conjunct(theorem, i))
        elif formula.op in ("forall", "implies"):
            self.lemmas += (Lemma.of(theorem),)
        elif formula.kind == "c":
            self._conditions[formula] = symbols(formula)
            if is_simple(formula):
                self._simple.add(formula)
        if formula.op in COMPARISONS:
            for part in strict_parts(*formula.args):
                if part.op in _PARTIAL or (part.op == "pow" and own_conditions(part)):
                    for fact in logic.presupposed(formula, part):
                        self._record(logic.cut(fact, theorem))

    def open(self, binder: Term, *others: Term) -> tuple[Term, Term]:
        """A binder's body, in a variable that nothing here mentions."""
        return unbind(binder, self.variables.union(*(other.free for other in others)))

    def relevant(self, goal: Term) -> list[Term]:
        if goal not in self._relevant:
            self._relevant[goal] = connected(symbols(goal), self._conditions)
        return self._relevant[goal]

    def close(self, theorem: Theorem, *lemmas: Theorem) -> Theorem:
        """Discharge a theorem's hypotheses: by these lemmas, and the rest by search."""
        if lemmas:
            theorem = logic.cut(theorem, *lemmas)
        proofs = [self.prove(h) for h in theorem.hypotheses if h not in self.assumed]
        return logic.cut(theorem, *proofs) if proofs else theorem

    def prove(self, goal: Term) -> Theorem:
        """A theorem that states the goal, by all means. Raises `Stuck`."""
        if theorem := self.facts.get(goal) or self._proved.get(goal):
            return theorem
        if goal in self._stuck or self.effort.nesting > _MAX_NESTING:
            raise Stuck(self._stuck.get(goal, goal))
        self._stuck[goal] = goal  # so that a proof cannot go round in a circle
        self.effort.nesting += 1
        try:
            theorem = self._proved[goal] = self.effort.search(self, goal)
        except Stuck as stuck:
            self._stuck[goal] = stuck.goal
            raise
        finally:
            self.effort.nesting -= 1
        return theorem

    def evident(self, goal: Term) -> Theorem | None:
        """A theorem that states the goal, if computing or arithmetic alone gives one."""
        if theorem := self.facts.get(goal) or self._proved.get(goal):
            return theorem
        if goal in self._unclear or goal.kind != "c":
            return None
        self._unclear.add(goal)
        self.effort.spend()
        if theorem := tried(self._at_once, goal):
            self._proved[goal] = theorem
        return theorem

    def decide(self, condition: Term, doubts: Doubts) -> bool | None:
        """Whether the condition is evidently true or false. If neither, it joins the doubts."""
        if self.evident(condition):
            return True
        if not has_opposite(condition):
            return None
        if self.evident(opposite(condition)):
            return False
        parts = condition.args if condition.op in ("and", "or") else ()
        if all(self.decide(part, doubts) is not None for part in parts):
            doubts[condition] = None
        return None

    @cached_property
    def contradiction(self) -> Theorem | None:
        return tried(self._follows, FALSE, list(self._conditions))

    def _at_once(self, goal: Term) -> Theorem | None:
        if goal.op == "and":
            return self.close(logic.connect(goal)) if all(map(self.evident, goal.args)) else None
        if goal.op == "or":
            for which, part in enumerate(goal.args):
                if self.evident(part):
                    return self.close(logic.connect(goal, which))
        if not goal.free and (theorem := computed(goal)):
            return theorem
        if not goal.free and goal.op in COMPARISONS and computed(opposite(goal)):
            return None
        if goal.op in COMPARISONS and (c := excess(goal)) is not None:
            return self._follows(goal, []) if (c > 0) - (c < 0) in SIGNS[goal.op] else None
        if goal.size > _LONG and (theorem := self._by_signs(goal)):
            return theorem
        if theorem := self._follows(goal, self.relevant(goal)):
            return theorem
        if not (helpers := self._helpers(goal)):
            return None
        wider = self.knowing(helpers)
        return wider._follows(goal, wider.relevant(goal))

    def _by_signs(self, goal: Term) -> Theorem | None:
        rule = tried(by_signs, goal)
        return self.close(rule) if rule and all(map(self.evident, rule.hypotheses)) else None

    def _follows(self, goal: Term, facts: list[Term]) -> Theorem | None:
        """By Z3: from the linear facts, which is quick, and only then from all."""
        simple = [fact for fact in facts if fact in self._simple]
        if not _has_opaque(goal):  # then an equation about a sum is of no use
            facts = [f for f in facts if f in self._simple or f.op != "=" or not _has_opaque(f)]
        for chosen in (simple, facts) if simple != facts else (simple,):
            self.effort.spend(0 if chosen is simple and is_simple(goal) else 5)
            if theorem := self.effort.follows(goal, chosen):
                return self.close(theorem)
        return None

    def _helpers(self, goal: Term) -> list[Theorem]:
        """What lemmas and definitions say of the calls in a condition."""
        calls = [part for part in strict_parts(goal) if part.op == "call"]
        found = list(self.instances(calls, {}))
        for call in calls:  # the list grows
            definition = definition_of(call)
            if definition and not definition.measure and (body := self.applied(unfold, call)):
                found.append(body)
                inner = strict_parts(body.statement.args[1])
                calls += [part for part in inner if part.op == "call" and part not in calls]
        return found

    def applied(
        self, rule: Callable[_P, Theorem], *args: _P.args, **kwargs: _P.kwargs
    ) -> Theorem | None:
        """A kernel rule's theorem with its hypotheses discharged, if they can be."""
        return tried(lambda: self.close(rule(*args, **kwargs)))

    def instances(self, parts: Sequence[Term], doubts: Doubts) -> Iterator[Theorem]:
        """The lemmas' instances that speak of these parts and whose premises evidently hold."""
        for lemma in self.lemmas:
            for values in dict.fromkeys(lemma.matches(parts)):
                if theorem := self.instance(lemma, values, doubts):
                    yield theorem

    def instance(self, lemma: Lemma, values: Iterable[Term], doubts: Doubts) -> Theorem | None:
        self.effort.spend()
        theorem, remaining = lemma.theorem, iter(values)
        while theorem.statement.op in ("forall", "implies"):
            if theorem.statement.op == "forall":
                theorem = logic.specialise(theorem, next(remaining))
                continue
            premise = theorem.statement.args[0]
            if premise.kind == "c" and not self.decide(premise, doubts):
                return None
            theorem = logic.detach(theorem)
        return tried(self.close, theorem)
