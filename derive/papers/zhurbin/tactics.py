"""Proofs of the instance's largest claims, which multiply out no power of λ + μ or of P."""

from math import comb

from derive.kernel import logic, sums
from derive.kernel.algebra import algebra
from derive.kernel.definitions import unfold
from derive.kernel.domain import strict_parts
from derive.kernel.evaluation import evaluate
from derive.kernel.terms import Term, eq, fresh, replace, variable
from derive.kernel.theorem import Theorem
from derive.papers.zhurbin.notation import S
from derive.prover.indices import gap
from derive.prover.scope import Scope, Stuck


def by_formula_20(scope: Scope, goal: Term) -> Theorem:
    """Replace each R(k, t) on the left by its product, and compare as polynomials in P."""
    left, right = goal.args
    products = []
    for call in strict_parts(left):
        if call.op == "call" and call.label.name == "R":
            cases = unfold(call)
            products.append(logic.chain(cases, logic.branch(cases.statement.args[1], True)))
    step = logic.congruence(left, products)
    rest = algebra(eq(step.statement.args[1], right), lambda _: False)
    return scope.close(logic.chain(step, rest))


def by_general_theorems(scope: Scope, goal: Term) -> Theorem:
    """Rewrite the left side with each lemma in turn, write out its product, and compare."""
    left, right = goal.args
    theorem = scope.close(logic.congruence(left, []))

    def rewritten(*equations: Theorem) -> Theorem:
        step = logic.congruence(theorem.statement.args[1], equations)
        return logic.chain(theorem, scope.close(step))

    for lemma in scope.lemmas:
        values = next(lemma.matches(strict_parts(theorem.statement.args[1])), None)
        if values is None or not (instance := scope.instance(lemma, values, {})):
            raise Stuck(goal)
        theorem = rewritten(instance)
    for part in strict_parts(theorem.statement.args[1]):
        if part.op == "product" and (count := gap(part.args[2] + 1, part.args[1])):
            theorem = rewritten(scope.close(sums.write_out(part, int(count))))
    return logic.chain(theorem, _for_any(S, scope, eq(theorem.statement.args[1], right)))


def by_binomials(scope: Scope, goal: Term) -> Theorem:
    """Unfold each call, replace each binomial coefficient by its value, and compare the sides."""
    calls = [unfold(part) for part in strict_parts(*goal.args) if part.op == "call"]
    unfolded, back = logic.rewrite(goal, calls)
    binomials = (part for part in strict_parts(*unfolded.statement.args) if part.op == "binomial")
    values = [evaluate(eq(b, comb(*(int(x.label) for x in b.args)))) for b in binomials]
    plain, further_back = logic.rewrite(unfolded.statement, values)
    theorem = _for_any(S, scope, plain.statement)
    return scope.close(logic.cut(back, logic.cut(further_back, theorem)))


def _for_any(part: Term, scope: Scope, goal: Term) -> Theorem:
    """Prove an identity with a variable in place of one part, and then put that part back."""
    var = fresh(variable("s"), goal.free | scope.variables)
    theorem = algebra(replace(goal, {part: var}), lambda _: False)
    conditions = [h for h in theorem.hypotheses if var in h.free]
    for condition in conditions:
        theorem = logic.suppose(condition, theorem)
    theorem = logic.specialise(logic.generalise(var, theorem), part)
    for _ in conditions:
        theorem = logic.detach(theorem)
    return scope.close(theorem)
