"""Moves that rewrite a goal: by equal values, guards, lemmas, derivatives and definitions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from flint import fmpq

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.calculus import derivative, same_function
from derive.kernel.definitions import unfold
from derive.kernel.domain import definition_of, strict_parts
from derive.kernel.errors import Refusal
from derive.kernel.numeric import Evaluator, exact_term
from derive.kernel.terms import ONE, Term, bind, eq, is_integer, make, number, subterms
from derive.kernel.theorem import Theorem
from derive.language.linear_forms import constant, linear
from derive.prover.attempt import Attempt, Move
from derive.prover.indices import gap, solve, tidy
from derive.prover.lemmas import OPAQUE
from derive.prover.moves.comparisons import difference, known_equations
from derive.prover.polynomials import simplified
from derive.prover.scope import Scope, Stuck, computed, is_simple, symbols, tried

_MAX_RECURSION_DEPTH = 1_000  # of a recursion that is unfolded to its end
_MAX_SPECULATIVE_UNFOLDINGS = 2


def substitute_known_values(attempt: Attempt) -> bool:
    """Replace a variable or an unknown function's value that the facts determine."""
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
                attempt.learn([solved] * (unknown.op == "call"))  # a definition may bring it back
                return True
    return False


def _equations_from_bounds(scope: Scope, goal: Term) -> Iterator[Theorem]:
    """The equations that hide in bounds: k = n, from k <= n and k > n - 1."""
    bounds = [f for f in scope.relevant(goal) if f.op in ("<", "<=", ">", ">=") and is_simple(f)]
    for bound in bounds:
        low, high = bound.args if "<" in bound.op else reversed(bound.args)
        strict = len(bound.op) == 1
        if (is_integer(low - high) or not strict) and (
            theorem := scope.evident(eq(low + 1 if strict else low, high))
        ):
            yield theorem


def choose_branch(attempt: Attempt) -> bool:
    return attempt.rewrite(_branch(attempt, part) for part in attempt.parts("if"))


def _branch(attempt: Attempt, term: Term) -> Theorem | None:
    """`term = value`, down through as many guards as are settled."""
    taken = attempt.scope.decide(term.args[0], attempt.doubts) if term.op == "if" else None
    if taken is None or not (step := attempt.scope.applied(logic.branch, term, taken)):
        return None
    further = _branch(attempt, step.statement.args[1])
    return logic.chain(step, further) if further else step


def evaluate_constants(attempt: Attempt) -> bool:
    """Replace a call, a sum or a product without variables by its value, if that is rational."""
    found = []
    for part in attempt.parts("call", "sum", "product", "charpoly"):
        if not part.free and attempt.first_time("compute", part):
            with suppress(Refusal):
                if isinstance(value := Evaluator().value(part, {}), fmpq):
                    found.append(computed(eq(part, exact_term(value))))
    return attempt.rewrite(found)


def tidy_indices(attempt: Attempt) -> bool:
    """Write `n + 1 - 1` as `n` in calls and ranges, so that equal ones look the same."""
    places = (arg for part in attempt.parts("call", "sum", "product") for arg in part.args)
    indices = [arg for arg in dict.fromkeys(places) if arg.op in ("add", "neg") and is_integer(arg)]
    changed = [eq(index, new) for index in indices if (new := tidy(index)).size < index.size]
    return attempt.rewrite(attempt.scope.applied(algebra, e, attempt.granted) for e in changed)


def use_lemmas(attempt: Attempt) -> bool:
    """Learn the instances of lemmas that speak of the goal."""
    if not attempt.scope.lemmas:
        return False
    parts = dict.fromkeys((*strict_parts(attempt.goal), *attempt.goal.args))
    new = [part for part in parts if attempt.first_time("lemmas", part)]
    return _learn_once(attempt, attempt.scope.instances(new, attempt.open_premises))


def use_more_lemmas(attempt: Attempt) -> bool:
    """Learn each lemma as it is written, and the instances that speak of what is known."""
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
    calls = [part.label for part in strict_parts(conclusion) if part.op == "call"]
    return not calls or not present.isdisjoint(calls)


def _learn_once(attempt: Attempt, theorems: Iterable[Theorem]) -> bool:
    new = [theorem for theorem in theorems if attempt.first_time("instance", theorem.statement)]
    attempt.from_lemmas += [theorem.statement for theorem in new if theorem.statement.op == "="]
    return attempt.learn(new)


def substitute_derivatives(attempt: Attempt) -> bool:
    """Put in a derivative that a lemma gives outright."""
    for formula in attempt.from_lemmas:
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
    """Use a known equation inside the argument of a function, where algebra does not reach."""
    outer = [p for p in strict_parts(attempt.goal) if p.op not in ("add", "neg", "mul", "div")]
    inner = set(strict_parts(*(arg for part in outer if part.kind == "n" for arg in part.args)))
    for equation in known_equations(attempt):
        left, right = equation.statement.args
        if left.op in OPAQUE and left in inner and left not in subterms(right):
            return attempt.rewrite([equation])
    return False


def differentiate(attempt: Attempt) -> bool:
    """Apply the rules of differentiation, except where a known equation gives the derivative."""
    given = set(strict_parts(*attempt.from_lemmas))
    derivatives = [part for part in attempt.parts("diff") if part not in given]
    return attempt.rewrite(
        differentiated(attempt.scope, derivative_term) for derivative_term in derivatives
    )


def differentiated(scope: Scope, derivative_term: Term) -> Theorem | None:
    """`slope = new`, one round of the rules further on."""
    nested = derivative_term.args[0].args[0].op == "diff"
    return (nested and tried(_differentiate_inner_first, scope, derivative_term)) or scope.applied(
        derivative, derivative_term
    )


def _differentiate_inner_first(scope: Scope, derivative_term: Term) -> Theorem:
    """Simplify a derivative before it is differentiated again, or it would grow at each order."""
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
    attempt.from_lemmas.clear()
    return differentiate(attempt)


def unfold_definitions(attempt: Attempt, only: str | None = None) -> bool:
    """Unfold the definitions that no other here is built on, first those on one side alone."""
    calls = [c for c in attempt.parts("call") if (d := definition_of(c)) and not d.measure]
    calls = [call for call in calls if call not in attempt.not_unfoldable]
    bodies = dict.fromkeys(call.label.body for call in calls)
    inner = {part.label for body in bodies for part in subterms(body) if part.op == "call"}
    chosen = [c for c in calls if c.label not in inner and only in (None, c.label.body.op)]
    formulas = (attempt.goal, *attempt.known)
    sides = [{part.label for part in subterms(side)} for each in formulas for side in each.args]
    chosen = [c for c in chosen if sum(c.label in side for side in sides) < 2] or chosen
    equations = [attempt.scope.applied(unfold, call) for call in chosen]
    attempt.not_unfoldable |= {
        call for call, found in zip(chosen, equations, strict=True) if not found
    }
    return attempt.rewrite(equations) or not all(equations)


def unfold_recursion(attempt: Attempt) -> bool:
    """Unfold a recursive call where that must help: in a base case, or towards another call."""
    calls = _recursive_calls(attempt)
    highest = [call for call in calls if not any(_is_just_above(other, call) for other in calls)]
    above = [call for call in highest if any(_is_just_above(call, other) for other in calls)]
    useful = [call for call in calls if _reaches_base_case(attempt, call)] or above
    return attempt.rewrite(attempt.scope.applied(unfold, call) for call in useful)


def unfold_recursion_anyway(attempt: Attempt) -> bool:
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
    return call.label is other.label and 0 < (gap(_measure(call), _measure(other)) or 0) <= 8


def _reaches_base_case(attempt: Attempt, call: Term) -> bool:
    if (measure := constant(_measure(call))) is not None:
        return measure < _MAX_RECURSION_DEPTH
    body = call.label.at(call.label.body, call)
    while body.op == "if" and (taken := attempt.scope.decide(body.args[0], {})) is not None:
        body = body.args[1 if taken else 2]
    return all(part.label is not call.label for part in subterms(body))


def normalise(scope: Scope, term: Term, moves: Sequence[Move]) -> tuple[Theorem | None, Attempt]:
    """`term = new`, by making these moves while they apply; None if none does."""
    attempt = Attempt(scope, make("defined", term))
    while any(move(attempt) for move in moves):
        pass
    theorem = None
    for before, equations in attempt.history:
        step = scope.close(logic.congruence(before.args[0], equations))
        theorem = logic.chain(theorem, step) if theorem else step
    return theorem, attempt
