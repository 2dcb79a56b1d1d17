"""The methods that a claim can name after `by`: induction, uniqueness and similarity.

Each method takes a scope and a goal, and returns a theorem or raises `Stuck`. It applies one rule
of the kernel, and leaves the hypotheses of that rule to the ordinary search. The method `by cases`
is `search.by_cases`.
"""

from functools import partial, reduce

from derive.kernel import cited, logic
from derive.kernel.atoms import collect
from derive.kernel.definitions import define, unfold
from derive.kernel.domain import strict_parts
from derive.kernel.errors import Refusal
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    TRUE,
    ZERO,
    Function,
    Term,
    between,
    by_name,
    diff,
    forall,
    fresh,
    is_integer,
    join,
    make,
    number,
    replace,
    subterms,
    variable,
)
from derive.kernel.theorem import Theorem
from derive.language.theory import is_unknown_at_variables
from derive.prover.indices import solve
from derive.prover.moves.comparisons import difference
from derive.prover.scope import Doubts, Scope, Stuck
from derive.prover.search import by_cases, greatest_bound, introduce


def by_induction(scope: Scope, goal: Term, var: Term) -> Theorem:
    """Prove a goal by strong induction on the integer `var`.

    Write n for `var`, and s for its least value under the hypotheses. The statement P(n) is "for
    all values of the other variables, the hypotheses imply the goal". The base case is P(s), and
    the step proves P(n + 1) from P(s), ..., P(n).

    Because the other variables are quantified inside P, the step may use the induction hypothesis
    at other values of them. A recursion such as f(n + 1, k) = f(n, k - 1) needs this.

    If n has no evident lower bound, the case n < 0 is left to the ordinary search, and the
    induction covers n >= 0.
    """
    start = _induction_start(scope, var)
    if start is None:
        below = make("<", var, 0)

        def each(inner: Scope, _: Term) -> Theorem:
            return inner.prove(goal) if below in inner.assumed else by_induction(inner, goal, var)

        return by_cases(scope, goal, below, each)
    fixed = start.free | {var}
    others = [v for v in by_name(goal.free | scope.variables) if v not in fixed]
    dependent = [h for h in scope.assumed if not h.free.isdisjoint((var, *others))]
    claim = reduce(
        lambda inner, premise: make("implies", premise, inner), reversed(dependent), goal
    )
    claim = reduce(lambda inner, v: forall(v, TRUE, inner), reversed(others), claim)

    outer = Scope(scope.effort).knowing(
        lemma.theorem for lemma in scope.lemmas if not lemma.theorem.hypotheses
    )
    outer = reduce(Scope.given, (h for h in scope.assumed if h not in dependent), outer)
    rule = logic.induction(claim, var, start)
    base, step = rule.hypotheses[:2]
    proofs = [
        outer.prove(base),
        introduce(outer, step, partial(_induction_step, var=var, outer=outer)),
    ]
    theorem = logic.cut(rule, *proofs)
    for other in others:
        theorem = logic.specialise(theorem, other)
    for _ in dependent:
        theorem = logic.detach(theorem)
    return scope.close(theorem)


def _induction_step(scope: Scope, goal: Term, var: Term, outer: Scope) -> Theorem:
    """Prove P(n + 1), with P(n) as a known fact even if no part of the goal matches it."""
    earlier, doubts = scope.lemmas[len(outer.lemmas)], Doubts()
    previous = scope.instance(earlier, [var, *list(earlier.slots.values())[1:]], doubts)
    if doubts:
        return by_cases(
            scope, goal, next(iter(doubts)), partial(_induction_step, var=var, outer=outer)
        )
    return scope.knowing([previous] if previous else []).prove(goal)


def _induction_start(scope: Scope, var: Term) -> Term | None:
    """Return a lower bound for `var`: a number if possible, or else a term from a known bound."""
    bounds = [f for f in scope.facts if f.op in ("<", "<=", ">", ">=") and var in f.free]
    limits = [solve(difference(bound), var) for bound in bounds]
    sizes = [int(p.label) for bound in bounds for p in subterms(bound) if p.op == "number"]
    if (least := greatest_bound(scope, var, 2 + sum(sizes))) is not None:
        return number(least)
    for limit in limits:
        for start in (limit + 1, limit) if limit and var not in limit.free else ():
            if scope.evident(make(">=", var, start)):
                return start
    return None


def induction_variables(goal: Term) -> list[Term]:
    """List the integer variables on which induction might help.

    They appear in the limits of sums and products or in the arguments of calls. For an inequality,
    those in powers and factorials count too.
    """
    places: list[Term] = []
    for part in strict_parts(goal):
        if part.op in ("sum", "product"):
            places += reversed(part.args[1:])
        elif part.op == "call" or (part.op in ("pow", "factorial") and goal.op != "="):
            places += part.args
    return list(dict.fromkeys(v for p in places for v in by_name(p.free) if is_integer(v)))


def by_uniqueness(scope: Scope, goal: Term) -> Theorem:
    """Prove `X(k, t) = v` or `X(t) = v` from assumed linear differential equations for X.

    A linear system with constant coefficients has only one solution for given initial values. So it
    is enough to show that v satisfies the same equations and has the same initial values.
    """
    unknown = goal.args[0]
    if not is_unknown_at_variables(unknown):
        return logic.symmetry(by_uniqueness(scope, make("=", *reversed(goal.args))))
    derivative_term = diff(unknown, unknown.args[-1])
    for lemma in scope.lemmas:
        values = next(lemma.matches([derivative_term]), None)
        if values is None or lemma.conclusion.op != "=":
            continue
        table = dict(zip(lemma.slots, values, strict=True))
        equation = replace(lemma.conclusion, table)
        solved = equation.args[0] == derivative_term
        right = (
            equation.args[1]
            if solved
            else _collect_unknowns(derivative_term - difference(equation))
        )
        if len(unknown.args) == 1:
            return _as_a_system(scope, goal, right)
        for premise in (replace(premise, table) for premise in lemma.premises):
            if premise.op == "and" and premise.args[0].args[1] == unknown.args[0]:
                first, last = premise.args[0].args[0], premise.args[1].args[1]
                return scope.close(_apply_uniqueness(goal, first, last, right))
    raise Stuck(goal, "no assumption gives the derivative for all t, and all k in a range")


def _apply_uniqueness(goal: Term, first: Term, last: Term, right: Term) -> Theorem:
    try:
        return cited.uniqueness(goal, first, last, right)
    except Refusal as refusal:
        raise Stuck(goal, f"uniqueness does not apply: {refusal}") from None


def _as_a_system(scope: Scope, goal: Term, right: Term) -> Theorem:
    """Apply uniqueness to a single equation for X(t).

    The kernel's rule is about systems. So define Y(k, t) = X(t), and use the system for k = 0..0.
    """
    unknown, value = goal.args
    k = fresh(variable("k", True), scope.variables | goal.free)
    head = Function(unknown.label.name, (k, *unknown.args), False, 2)
    indexed = define(head, unknown, lambda _: None, None, [()])(k, *unknown.args)
    right = replace(right, {unknown: indexed})
    if any(part.label is unknown.label for part in subterms(right)):
        raise Stuck(goal, "uniqueness does not apply: the equation has another value of X in it")
    rule = _apply_uniqueness(make("=", indexed, value), ZERO, ZERO, right)
    in_range = between(ZERO, k, ZERO)
    same = logic.chain(logic.symmetry(unfold(indexed)), scope.given(in_range).close(rule))
    general = logic.generalise(k, logic.suppose(in_range, same))
    return scope.close(logic.detach(logic.specialise(general, ZERO)))


def _collect_unknowns(term: Term) -> Term:
    """Write a term as a sum, with one coefficient for each value of an unknown function."""
    form = NormalForm(lambda _: False)
    [value] = form.of([term])
    places = [i for i, atom in enumerate(form.atoms) if atom.term.op in ("call", "sum")]
    summands = []
    for powers, coefficient in collect(value.top, places).items():
        atoms = [form.atoms[i].term for i, p in zip(places, powers, strict=True) for _ in range(p)]
        summands.append(join("mul", [form.term(coefficient / Ratio.of(value.bottom)), *atoms]))
    return join("add", summands)


def by_similarity(scope: Scope, goal: Term, through: Term) -> Theorem:
    """Prove that matrices M and U have the same characteristic polynomial.

    This holds if MB = BU for an invertible matrix B. `through` gives the entries of B, which must
    be lower triangular with no 0 on its diagonal.
    """
    left, right = goal.args
    return scope.close(cited.similar(left, right, make("charpoly", through, *left.args[1:])))
