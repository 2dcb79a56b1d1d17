"""The search for a proof: take a formula apart, make moves on a comparison, split into cases."""

from collections.abc import Callable, Iterator
from functools import partial

from derive.kernel import logic
from derive.kernel.definitions import unfold
from derive.kernel.domain import definition_of, strict_parts
from derive.kernel.terms import COMPARISONS, Term, between, by_name, eq, is_integer, make, opposite
from derive.kernel.theorem import Theorem
from derive.prover.attempt import Attempt
from derive.prover.lemmas import OPAQUE
from derive.prover.moves import limits, rewriting, sum_matching, sum_ranges
from derive.prover.moves.comparisons import by_algebra, by_arithmetic, uncancellable_parts
from derive.prover.scope import Doubts, Scope, Stuck, computed, is_simple

Tactic = Callable[[Scope, Term], Theorem]
_MAX_SPLITS = 10
_FEW_VALUES = 12
_MAX_VALUES = 256  # of a bounded integer that is tried one by one

# These lose nothing, so they come before each try at closing the goal.
TIDYING = (
    rewriting.substitute_known_values,
    rewriting.choose_branch,
    rewriting.evaluate_constants,
    rewriting.tidy_indices,
    sum_ranges.write_out,
    rewriting.use_lemmas,
    rewriting.substitute_derivatives,
)
# These come after a try has failed, the mildest first.
OPENING = (
    rewriting.rewrite_arguments,
    sum_ranges.align_ranges,
    rewriting.differentiate,
    limits.compare_limits,
    limits.take_limits,
    sum_ranges.expand_charpoly,
    sum_matching.compare_before_unfolding,
    sum_ranges.split_only_sum,
    rewriting.unfold_definitions,
    rewriting.unfold_recursion,
)
COSTLY_MOVES = (
    rewriting.differentiate_all,
    partial(sum_matching.compare_termwise, least=2),
    sum_ranges.split_at_special_index,
    partial(sum_matching.compare_termwise, least=1),
    sum_matching.match_products,
    partial(sum_ranges.rewrite_bodies, deep=False),
    sum_matching.relate_sums,
    partial(sum_ranges.rewrite_bodies, deep=True),
    sum_matching.telescope,
    rewriting.use_more_lemmas,
    rewriting.unfold_recursion_anyway,
)


def search(scope: Scope, goal: Term) -> Theorem:
    """Prove a formula, or raise `Stuck`. Callers go through `Scope.prove`, which remembers."""
    scope.effort.spend()
    try:
        return _by_connective(scope, goal)
    except Stuck:
        if scope.contradiction:
            return logic.cut(logic.absurd(goal), scope.contradiction)
        raise


def introduce(scope: Scope, goal: Term, then: Tactic) -> Theorem:
    """Fix a formula's variables and assume its premises; `then` proves what is left."""
    if goal.op == "forall":
        var, body = scope.open(goal.args[0], goal)
        return logic.generalise(var, introduce(scope, body, then))
    if goal.op == "implies":
        premise, conclusion = goal.args
        return logic.suppose(premise, introduce(scope.given(premise), conclusion, then))
    return then(scope, goal)


def _by_connective(scope: Scope, goal: Term) -> Theorem:
    if goal.op in ("forall", "implies"):
        return introduce(scope, goal, Scope.prove)
    if goal.op == "defined":
        return _prove_defined(scope, goal.args[0])
    if goal.op == "and":
        return computed(goal) or scope.close(logic.connect(goal))
    if (goal.op != "=" or not goal.free or _is_linear_in_integers(goal)) and (
        theorem := scope.evident(goal)
    ):
        return theorem
    if goal.op in COMPARISONS:
        return prove_comparison(scope, goal)
    for which in range(len(goal.args) if goal.op == "or" else 0):
        if theorem := scope.applied(logic.connect, goal, which):
            return theorem
    raise Stuck(goal)


def _is_linear_in_integers(equation: Term) -> bool:
    return is_simple(equation) and all(map(is_integer, equation.args))


def _prove_defined(scope: Scope, term: Term) -> Theorem:
    goal, definition = make("defined", term), definition_of(term)
    recursive = definition and definition.measure and definition.domain is None
    if term.op not in ("diff", "limit") and not recursive:
        return scope.close(logic.well_defined(term))
    if theorem := scope.knowing(scope.instances([term], {})).facts.get(goal):
        return theorem
    if recursive and scope.contradiction:  # a case that is not reached would unfold for ever
        raise Stuck(goal)
    equation: Theorem | None
    if term.op == "limit":
        equation = limits.find_limit(scope, term)
    elif term.op == "diff":
        equation = rewriting.differentiated(scope, term)
    else:
        equation = computed(make("<=", term - 1, term)) or scope.applied(unfold, term)
    if not equation:
        raise Stuck(goal)
    return logic.cut(logic.presupposed(equation.statement, term)[0], equation)


def prove_comparison(scope: Scope, goal: Term, splits: int = _MAX_SPLITS) -> Theorem:
    attempt = Attempt(scope, goal)
    failure = Stuck(goal)
    try:
        if theorem := _without_cases(attempt, can_split=splits > 0):
            return attempt.conclude(theorem)
    except Stuck as stuck:  # a side condition
        failure = stuck
    if splits and (
        tactic := _choose_case_split(attempt, partial(prove_comparison, splits=splits - 1))
    ):
        try:
            if attempt.open_premises:  # in some cases more lemmas apply, so start afresh
                return tactic(scope, goal)
            inner = attempt.scope.knowing(attempt.known.values())
            return attempt.conclude(tactic(inner, attempt.goal))
        except Stuck as stuck:
            failure = failure if stuck.goal in (goal, attempt.goal) else stuck
            failure.cases = stuck.cases
    raise failure


def _without_cases(attempt: Attempt, can_split: bool) -> Theorem | None:
    equation = attempt.goal.op == "="
    while True:
        while any(move(attempt) for move in TIDYING):
            pass
        postponed = equation and bool(attempt.parts(*OPAQUE) and uncancellable_parts(attempt))
        if not postponed and (theorem := (by_algebra if equation else by_arithmetic)(attempt)):
            return theorem
        guards = [part.args[0] for part in strict_parts(attempt.goal) if part.op == "if"]
        for guard in (*guards, *_binary_conditions(attempt)):
            attempt.scope.decide(guard, attempt.urgent_doubts)
        if can_split and attempt.urgent_doubts:
            return None
        if not any(move(attempt) for move in OPENING + COSTLY_MOVES):
            theorem = by_algebra(attempt) if postponed else None
            doubtful = equation and not theorem and _worth_asking_z3(attempt)
            return by_arithmetic(attempt) if doubtful else theorem


def _binary_conditions(attempt: Attempt) -> Iterator[Term]:
    """`b = 0`, for each unknown value in a function's arguments that can only be 0 or 1."""
    arguments = (a for part in strict_parts(attempt.goal) if part.op == "call" for a in part.args)
    for call in _unknown_calls(*arguments):
        if is_integer(call) and attempt.scope.evident(between(0, call, 1)):
            yield eq(call, 0)


def _unknown_calls(*terms: Term) -> list[Term]:
    return [part for part in strict_parts(*terms) if part.op == "call" and not definition_of(part)]


def _worth_asking_z3(attempt: Attempt) -> bool:
    """Algebra misses the equations that rest on an inequality, as x = 2 on x^2 = 4 and x > 0."""
    roots = any(part.op == "sqrt" for part in strict_parts(attempt.goal))
    facts = attempt.scope.relevant(attempt.goal)
    return roots or any(fact.op == "or" or not is_simple(fact) for fact in facts)


def by_cases(scope: Scope, goal: Term, condition: Term, then: Tactic) -> Theorem:
    branches = []
    for side in (condition, opposite(condition)):
        inner = scope.given(side)
        absurd = inner.contradiction
        try:
            proof = logic.cut(logic.absurd(goal), absurd) if absurd else then(inner, goal)
        except Stuck as stuck:
            stuck.cases = (side, *stuck.cases)
            raise
        branches.append(logic.suppose(side, proof))
    return scope.close(logic.cases(condition, goal), *branches)


def _choose_case_split(attempt: Attempt, then: Tactic) -> Tactic | None:
    """A way to split into cases: by the values of a bounded integer, or by a doubt."""
    scope, goal = attempt.scope, attempt.goal
    calls = _unknown_calls(goal)
    bounded = [
        (v, values)
        for v in by_name(goal.free) + calls
        if len(values := _possible_values(scope, v)) > 1
    ]
    var, values = min(bounded, key=lambda pair: len(pair[1]), default=(goal, range(0)))
    each_value = partial(_by_values, var=var, values=values, then=then) if values else None
    if len(values) in range(2, _FEW_VALUES):
        return each_value
    options = [part for fact in scope.relevant(goal) if fact.op == "or" for part in fact.args]
    doubts = sorted(attempt.doubts, key=lambda doubt: not all(map(is_integer, _sides(doubt))))
    ends = [make("<", p.args[2], p.args[1]) for p in attempt.parts("sum", "product")]
    candidates = [*attempt.open_premises, *attempt.urgent_doubts, *options, *doubts]
    for condition in candidates if values else candidates + ends:
        if found := _undecided_part(scope, condition):
            return partial(by_cases, condition=found, then=then)
    return each_value


def _by_values(scope: Scope, goal: Term, var: Term, values: range, then: Tactic) -> Theorem:
    if len(values) == 1:
        return then(scope.knowing([scope.prove(eq(var, values[0]))]), goal)
    half = len(values) // 2
    lower = make("<", var, values[half])

    def each(inner: Scope, _: Term) -> Theorem:
        part = values[:half] if lower in inner.assumed else values[half:]
        return _by_values(inner, goal, var, part, then)

    return by_cases(scope, goal, lower, each)


def _sides(condition: Term) -> tuple[Term, ...]:
    return condition.args if condition.op in COMPARISONS else ()


def _undecided_part(scope: Scope, condition: Term) -> Term | None:
    """The first comparison in a condition that is not evidently true or false."""
    doubts: Doubts = {}
    return next(iter(doubts), None) if scope.decide(condition, doubts) is None else None


def _possible_values(scope: Scope, term: Term) -> range:
    """The values that an integer can take, if it is evidently bounded and not large."""
    high = greatest_bound(scope, -term, _MAX_VALUES) if is_integer(term) else None
    low = None if high is None else greatest_bound(scope, term, _MAX_VALUES)
    return range(0) if low is None or high is None else range(low, 1 - high)


def greatest_bound(scope: Scope, term: Term, limit: int) -> int | None:
    """The greatest integer, within the limit either way, that a term is evidently not below."""
    if not scope.evident(make(">=", term, -limit)):
        return None
    low, high = -limit, limit
    for guess in (0, 1, -1, 2):  # most bounds are among these
        if low < guess <= high:
            low, high = (
                (guess, high) if scope.evident(make(">=", term, guess)) else (low, guess - 1)
            )
    while low < high:
        guess = (low + high + 1) // 2
        low, high = (guess, high) if scope.evident(make(">=", term, guess)) else (low, guess - 1)
    return low
