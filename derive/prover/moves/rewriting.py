"""Moves that rewrite the goal with known values, lemmas, derivatives and definitions.

For example, `choose_branch` replaces `(a if k > 0 else b)` by `a` where k > 0 is known. To *unfold*
a call is to replace it by the body of its definition. The *measure* of a recursive definition is
the integer that decreases at each recursive call.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from flint import fmpq

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.definitions import unfold
from derive.kernel.derivatives import derivative
from derive.kernel.domain import called, definition_of, strict_parts
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import computed
from derive.kernel.limits import same_function
from derive.kernel.numeric import Evaluator, exact_term
from derive.kernel.terms import ONE, Term, bind, eq, is_integer, make, number, subterms
from derive.kernel.theorem import Theorem
from derive.language.linear_forms import constant, linear
from derive.language.relevance import symbols
from derive.prover.attempt import Attempt, Move
from derive.prover.indices import gap, solve, tidy
from derive.prover.lemmas import OPAQUE
from derive.prover.moves.comparisons import difference, known_equations
from derive.prover.polynomials import simplified
from derive.prover.scope import Scope, Stuck, is_simple, tried

_MAX_RECURSION_DEPTH = 1_000  # the largest measure at which a recursion is unfolded to its end
_MAX_SPECULATIVE_UNFOLDINGS = 2


def substitute_known_values(attempt: Attempt) -> bool:
    """Solve a known equation for a variable or an unknown function's value, and substitute it.

    A function's value is substituted only if it is a number and appears in the goal.
    """
    if attempt.first_time("tight"):
        attempt.learn(_equations_from_bounds(attempt.scope, attempt.goal))
    equations = known_equations(attempt)
    wanted = set(subterms(attempt.goal)) if equations else set()
    for equation in equations:
        residual = difference(equation.statement)
        for unknown in sorted(linear(residual), key=lambda part: part.op != "variable"):
            if unknown.op not in ("variable", "call") or definition_of(unknown):
                continue
            value = solve(residual, unknown)
            if value is None or unknown in subterms(value):
                continue
            if unknown.op == "call" and (constant(value) is None or unknown not in wanted):
                continue
            weight = ONE / number(linear(residual)[unknown])
            solved = attempt.scope.applied(
                algebra, eq(unknown, value), attempt.granted, [(weight, equation)]
            )
            if solved and attempt.rewrite([solved]):
                # Keep it, since unfolding may bring the call back.
                attempt.learn([solved] * (unknown.op == "call"))
                return True
    return False


def _equations_from_bounds(scope: Scope, goal: Term) -> Iterator[Theorem]:
    """Yield the equations that follow from bounds, such as k = n from k <= n and k > n - 1."""
    bounds = [f for f in scope.relevant(goal) if f.op in ("<", "<=", ">", ">=") and is_simple(f)]
    for bound in bounds:
        low, high = bound.args if "<" in bound.op else reversed(bound.args)
        strict = len(bound.op) == 1
        if (is_integer(low - high) or not strict) and (
            theorem := scope.evident(eq(low + 1 if strict else low, high))
        ):
            yield theorem


def choose_branch(attempt: Attempt) -> bool:
    """Replace each conditional whose condition can be decided by the branch that applies."""
    return attempt.rewrite(_branch(attempt, part) for part in attempt.parts("if"))


def _branch(attempt: Attempt, term: Term) -> Theorem | None:
    """Prove `term = branch`, going through as many nested conditions as can be decided."""
    taken = attempt.scope.decide(term.args[0], attempt.doubts) if term.op == "if" else None
    if taken is None or not (step := attempt.scope.applied(logic.branch, term, taken)):
        return None
    further = _branch(attempt, step.statement.args[1])
    return logic.chain(step, further) if further else step


def evaluate_constants(attempt: Attempt) -> bool:
    """Replace each call, sum or product that has no variables by its value, if that is rational."""
    found = []
    for part in attempt.parts("call", "sum", "product", "charpoly"):
        if not part.free and attempt.first_time("compute", part):
            with suppress(Refusal):
                if isinstance(value := Evaluator().value(part, {}), fmpq):
                    found.append(computed(eq(part, exact_term(value))))
    return attempt.rewrite(found)


def tidy_indices(attempt: Attempt) -> bool:
    """Simplify indices such as `n + 1 - 1`, so that equal calls and ranges look the same."""
    places = (arg for part in attempt.parts("call", "sum", "product") for arg in part.args)
    indices = [arg for arg in dict.fromkeys(places) if arg.op in ("add", "neg") and is_integer(arg)]
    changed = [eq(index, new) for index in indices if (new := tidy(index)).size < index.size]
    return attempt.rewrite(attempt.scope.applied(algebra, e, attempt.granted) for e in changed)


def use_lemmas(attempt: Attempt) -> bool:
    """Add the instances of lemmas that match a part of the goal.

    One instance may settle a premise of another, which is then tried again.
    """
    if not attempt.scope.lemmas:
        return False
    parts = dict.fromkeys((*strict_parts(attempt.goal), *attempt.goal.args))
    new = [part for part in parts if attempt.first_time("lemmas", part)]
    if not _learn_once(attempt, attempt.scope.instances(new, attempt.open_premises)):
        return False
    if any(map(attempt.scope.evident, attempt.open_premises)):
        _learn_once(attempt, attempt.scope.instances(new, attempt.open_premises))
    return True


def use_more_lemmas(attempt: Attempt) -> bool:
    """Add each lemma with its own variables, and the instances that match parts of known facts.

    This can add many facts, so it is tried late, and at most twice in an attempt.
    """
    scope = attempt.scope
    if not scope.lemmas or not any(attempt.first_time("more", i) for i in range(2)):
        return False
    parts = [part for part in attempt.parts(*OPAQUE) if attempt.first_time("lemmas", part)]
    present = symbols(attempt.given) | symbols(attempt.goal)
    fitting = (
        lemma
        for lemma in scope.lemmas
        if present >= set(lemma.slots.values()) and _is_relevant(lemma.conclusion, present)
    )
    written = (scope.instance(lemma, lemma.slots.values(), {}) for lemma in fitting)
    return _learn_once(attempt, [*filter(None, written), *scope.instances(parts, {})])


def _is_relevant(conclusion: Term, present: frozenset[object]) -> bool:
    """Whether a lemma's conclusion has no calls, or calls a function that the goal uses."""
    calls = [part.label for part in strict_parts(conclusion) if part.op == "call"]
    return not calls or not present.isdisjoint(calls)


def _learn_once(attempt: Attempt, theorems: Iterable[Theorem]) -> bool:
    new = [theorem for theorem in theorems if attempt.first_time("instance", theorem.statement)]
    attempt.from_lemmas += [theorem.statement for theorem in new if theorem.statement.op == "="]
    return attempt.learn(new)


def substitute_derivatives(attempt: Attempt) -> bool:
    """Replace a derivative by the formula that a lemma gives for it.

    If several do, the first is taken, so a claim after `using` is preferred to an assumption.
    """
    for formula in reversed(attempt.from_lemmas):
        left, right = formula.args
        outright = left.op == "diff" and all(part.op != "diff" for part in subterms(right))
        if outright and formula in attempt.known:
            attempt.derivatives[left] = attempt.known[formula]
    due = [
        derivative_term
        for derivative_term in attempt.parts("diff")
        if derivative_term in attempt.derivatives
    ]
    return attempt.rewrite(attempt.derivatives[derivative_term] for derivative_term in due[:1])


def rewrite_arguments(attempt: Attempt) -> bool:
    """Apply a known equation inside the argument of a function, which algebra cannot do."""
    outer = [p for p in strict_parts(attempt.goal) if p.op not in ("add", "neg", "mul", "div")]
    inner = set(strict_parts(*(arg for part in outer if part.kind == "n" for arg in part.args)))
    for equation in known_equations(attempt):
        left, right = equation.statement.args
        if left.op in OPAQUE and left in inner and left not in subterms(right):
            return attempt.rewrite([equation])
    return False


def differentiate(attempt: Attempt) -> bool:
    """Apply the rules of differentiation, except to derivatives that appear in a lemma."""
    given = set(strict_parts(*attempt.from_lemmas))
    derivatives = [part for part in attempt.parts("diff") if part not in given]
    return attempt.rewrite(
        differentiated(attempt.scope, derivative_term) for derivative_term in derivatives
    )


def differentiated(scope: Scope, derivative_term: Term) -> Theorem | None:
    """Prove `derivative = new` by one round of the rules of differentiation."""
    nested = derivative_term.args[0].args[0].op == "diff"
    return (nested and tried(_differentiate_inner_first, scope, derivative_term)) or scope.applied(
        derivative, derivative_term
    )


def _differentiate_inner_first(scope: Scope, derivative_term: Term) -> Theorem:
    """Work out and simplify the inner derivative first, or the term would grow with each order."""
    x, body = scope.open(derivative_term.args[0], derivative_term)
    inner, _ = normalise(scope, body, (choose_branch, differentiate))
    if not inner:
        raise Stuck(derivative_term)
    rough = inner.statement.args[1]
    short = scope.close(algebra(eq(rough, simplified(rough)), lambda _: False))
    new = make("diff", bind(x, short.statement.args[1]), derivative_term.args[1])
    return scope.close(
        same_function(derivative_term, new), logic.generalise(x, logic.chain(inner, short))
    )


def differentiate_all(attempt: Attempt) -> bool:
    """Apply the rules of differentiation even to the derivatives that lemmas contain."""
    attempt.from_lemmas.clear()
    return differentiate(attempt)


def unfold_definitions(attempt: Attempt, only: str | None = None) -> bool:
    """Unfold one layer of non-recursive definitions.

    A function waits while another one in the goal is defined in terms of it. Functions that appear
    on only one side go first, because the others may cancel. If `only` is given, only definitions
    whose body has that operator are unfolded.
    """
    calls = [c for c in attempt.parts("call") if (d := definition_of(c)) and not d.measure]
    calls = [call for call in calls if call not in attempt.not_unfoldable]
    inner = {function for call in calls for function in called(call.label.body)}
    chosen = [c for c in calls if c.label not in inner and only in (None, c.label.body.op)]
    formulas = (attempt.goal, *attempt.known)
    sides = [called(side) for each in formulas for side in each.args]
    chosen = [c for c in chosen if sum(c.label in side for side in sides) < 2] or chosen
    equations = [attempt.scope.applied(unfold, call) for call in chosen]
    attempt.not_unfoldable |= {
        call for call, found in zip(chosen, equations, strict=True) if not found
    }
    return attempt.rewrite(equations) or not all(equations)


def unfold_recursion(attempt: Attempt) -> bool:
    """Unfold the recursive calls that reach a base case, or else those that approach another call.

    For example, if the goal contains f(n + 1) and f(n), only f(n + 1) is unfolded.
    """
    calls = _recursive_calls(attempt)
    highest = [call for call in calls if not any(_is_just_above(other, call) for other in calls)]
    above = [call for call in highest if any(_is_just_above(call, other) for other in calls)]
    useful = [call for call in calls if _reaches_base_case(attempt, call)] or above
    return attempt.rewrite(attempt.scope.applied(unfold, call) for call in useful)


def unfold_recursion_anyway(attempt: Attempt) -> bool:
    """As a last resort, unfold every recursive call in the goal, a limited number of times."""
    calls = [call for call in _recursive_calls(attempt) if call in strict_parts(attempt.goal)]
    turns = range(_MAX_SPECULATIVE_UNFOLDINGS - attempt.scope.ranges)
    if calls and any(attempt.first_time("blind", i) for i in turns):
        return attempt.rewrite(attempt.scope.applied(unfold, call) for call in calls)
    return False


def _recursive_calls(attempt: Attempt) -> list[Term]:
    return [call for call in attempt.parts("call") if (d := definition_of(call)) and d.measure]


def _measure(call: Term) -> Term:
    measure: Term = call.label.at(call.label.measure, call)
    return measure


def _is_just_above(call: Term, other: Term) -> bool:
    """Whether both call the same function, and the first has a measure 1 to 8 greater."""
    return call.label is other.label and 0 < (gap(_measure(call), _measure(other)) or 0) <= 8


def _reaches_base_case(attempt: Attempt, call: Term) -> bool:
    """Whether a call has a small constant measure, or is known to be in a base case."""
    if (measure := constant(_measure(call))) is not None:
        return measure < _MAX_RECURSION_DEPTH
    body = call.label.at(call.label.body, call)
    while body.op == "if" and (taken := attempt.scope.decide(body.args[0], {})) is not None:
        body = body.args[1 if taken else 2]
    return call.label not in called(body)


def normalise(scope: Scope, term: Term, moves: Sequence[Move]) -> tuple[Theorem | None, Attempt]:
    """Make these moves on a term for as long as any applies.

    Returns the theorem `term = new`, or None if nothing changed, and the finished attempt.
    """
    attempt = Attempt(scope, make("defined", term))
    while any(move(attempt) for move in moves):
        pass
    theorem = None
    for before, equations in attempt.history:
        step = scope.close(logic.congruence(before.statement.args[0], equations))
        theorem = logic.chain(theorem, step) if theorem else step
    return theorem, attempt
