"""The rules of logic: hypotheses, instances, equality, cases and induction."""

from collections.abc import Sequence

from derive.kernel.domain import conditions, integral, own_conditions, strict_parts
from derive.kernel.errors import require
from derive.kernel.terms import (
    COMPARISONS,
    FALSE,
    Term,
    between,
    bind,
    body_at,
    forall,
    fresh,
    is_integer,
    make,
    opposite,
    replace,
    variable,
)
from derive.kernel.theorem import Theorem, _theorem


def assume(formula: Term) -> Theorem:
    """p |- p"""
    return _theorem(formula, [formula])


def cut(theorem: Theorem, *lemmas: Theorem) -> Theorem:
    """Trade the hypotheses that the lemmas state for the lemmas' own."""
    stated = {lemma.statement for lemma in lemmas}
    kept = [h for h in theorem.hypotheses if h not in stated]
    taken = [h for lemma in lemmas for h in lemma.hypotheses]
    return _theorem(theorem.statement, kept + taken, theorem, *lemmas)


def suppose(premise: Term, theorem: Theorem) -> Theorem:
    """From p |- q, conclude |- p implies q."""
    kept = [h for h in theorem.hypotheses if h != premise]
    return _theorem(make("implies", premise, theorem.statement), kept, theorem)


def detach(theorem: Theorem) -> Theorem:
    """From |- p implies q, conclude p |- q."""
    require(theorem.statement.op == "implies", "not an implication")
    premise, conclusion = theorem.statement.args
    return _theorem(conclusion, [*theorem.hypotheses, premise], theorem)


def generalise(var: Term, theorem: Theorem) -> Theorem:
    """What holds of a variable that no hypothesis mentions holds of all its values."""
    require(all(var not in h.free for h in theorem.hypotheses), "a hypothesis constrains it")
    return _theorem(make("forall", bind(var, theorem.statement)), theorem.hypotheses, theorem)


def specialise(theorem: Theorem, value: Term) -> Theorem:
    """What holds of all values holds of one that is defined and of the right sort."""
    require(theorem.statement.op == "forall" and value.kind == "n", "nothing to specialise")
    binder = theorem.statement.args[0]
    needs = conditions(value) + (integral(value) if is_integer(binder.label) else [])
    return _theorem(body_at(binder, value), [*theorem.hypotheses, *needs], theorem)


def connect(condition: Term, which: int = 0) -> Theorem:
    """Conclude an `and` from all its parts, or an `or` from one of them."""
    if condition.op == "and":
        return _theorem(condition, condition.args)
    require(condition.op == "or" and condition.args, "not a conjunction or a disjunction")
    return _theorem(condition, [condition.args[which]])


def conjunct(theorem: Theorem, which: int) -> Theorem:
    require(theorem.statement.op == "and", "not a conjunction")
    return _theorem(theorem.statement.args[which], theorem.hypotheses, theorem)


def absurd(formula: Term) -> Theorem:
    """false |- p"""
    return _theorem(formula, [FALSE])


def cases(condition: Term, goal: Term) -> Theorem:
    """A goal holds if it does both where a defined condition holds and where it does not."""
    branches = [make("implies", side, goal) for side in (condition, opposite(condition))]
    return _theorem(goal, [*conditions(condition), *branches])


def induction(goal: Term, var: Term, start: Term) -> Theorem:
    """Conclude p(n) from n >= start, p(start), and p(n + 1) given p(m) for start <= m <= n."""
    require(var.op == "variable" and is_integer(var), "induction needs an integer variable")
    require(is_integer(start) and var not in start.free, "induction needs a fixed integer start")
    earlier = fresh(variable("m", True), goal.free | start.free | {var})
    so_far = forall(earlier, between(start, earlier, var), replace(goal, {var: earlier}))
    step = make("implies", so_far, replace(goal, {var: var + 1}))
    in_range = make(">=", var, start)
    base = replace(goal, {var: start})
    return _theorem(goal, [base, forall(var, in_range, step), in_range, *conditions(start)])


def symmetry(theorem: Theorem) -> Theorem:
    require(theorem.statement.op == "=", "not an equation")
    return _theorem(make("=", *reversed(theorem.statement.args)), theorem.hypotheses, theorem)


def chain(first: Theorem, second: Theorem) -> Theorem:
    """Join two comparisons that share their middle term and point the same way."""
    one, two = first.statement, second.statement
    ops = {one.op, two.op} - {"="}
    require(ops <= {"<", "<="} or ops <= {">", ">="}, "these comparisons do not chain")
    require(one.args[1] == two.args[0], "the middle terms differ")
    joined = make(min(ops, key=len, default="="), one.args[0], two.args[1])
    return _theorem(joined, first.hypotheses + second.hypotheses, first, second)


def rewrite(formula: Term, equations: Sequence[Theorem]) -> tuple[Theorem, Theorem]:
    """With q the formula p with left sides replaced by right sides: p |- q, and q |- p.

    A bound variable is never replaced, so an equation that holds at a point cannot be used
    inside a derivative, a limit or a sum over that variable.
    """
    require(all(e.statement.op == "=" for e in equations), "only equations can rewrite")
    new = replace(formula, {e.statement.args[0]: e.statement.args[1] for e in equations})
    used = [h for equation in equations for h in equation.hypotheses]
    return _theorem(new, [formula, *used], *equations), _theorem(formula, [new, *used], *equations)


def congruence(term: Term, equations: Sequence[Theorem]) -> Theorem:
    """A defined term equals itself with left sides replaced by right sides."""
    after, _ = rewrite(make("defined", term), equations)
    return _theorem(make("=", term, *after.statement.args), after.hypotheses, after)


def branch(term: Term, taken: bool) -> Theorem:
    """A term defined by cases equals the branch that its guard selects."""
    require(term.op == "if", "not a term with cases")
    guard, value = term.args[0], term.args[1 if taken else 2]
    needs = [guard if taken else opposite(guard), *conditions(guard, value)]
    return _theorem(make("=", term, value), needs)


def presupposed(comparison: Term, part: Term) -> list[Theorem]:
    """Where a comparison holds its parts are defined: 1/x > 0 |- x != 0."""
    within = comparison.op in COMPARISONS and part in strict_parts(*comparison.args)
    require(within, "the comparison does not depend on this part")
    return [_theorem(fact, [comparison]) for fact in (make("defined", part), *own_conditions(part))]


def well_defined(term: Term) -> Theorem:
    """A term is defined where its side conditions hold."""
    return _theorem(make("defined", term), conditions(term))
