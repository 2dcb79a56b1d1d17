"""The proof search: take a formula apart, make moves on each comparison, and split into cases.

Quantifiers, implications and conjunctions are taken apart until a comparison remains. Then the
search repeats three stages:

    1. Apply the simplifying moves for as long as any of them applies.
    2. Try to finish, by algebra for an equation and by Z3 for an inequality.
    3. If that fails, make the first of the other moves that applies, and go back to 1.

A move is never undone. Along the way, the moves record *doubts*: conditions that they needed but
could not decide, such as k = 0. When no move is left, the search splits into the cases that a doubt
is true or false, or into the values of a bounded integer, and proves each case in the same way.

The work is limited by a count of steps (see `Effort`) and not by time, so the result is the same on
every machine. Failure raises `Stuck`, which does not mean that the goal is false.
"""

from collections.abc import Callable, Iterator
from functools import partial

from derive.kernel import logic
from derive.kernel.definitions import unfold
from derive.kernel.domain import definition_of, strict_parts
from derive.kernel.evaluation import computed
from derive.kernel.terms import COMPARISONS, Term, between, by_name, eq, is_integer, make, opposite
from derive.kernel.theorem import Theorem
from derive.prover.attempt import Attempt
from derive.prover.lemmas import OPAQUE
from derive.prover.moves import limits, rewriting, sum_matching, sum_ranges
from derive.prover.moves.comparisons import by_algebra, by_arithmetic, uncancellable_parts
from derive.prover.scope import Doubts, Scope, Stuck, is_simple

Tactic = Callable[[Scope, Term], Theorem]
_MAX_SPLITS = 10  # case splits within each other
_FEW_VALUES = 12  # an integer with fewer values than this is split before any doubt
_MAX_VALUES = 256  # only integers between minus and plus this bound are tried value by value

# These moves lose no information, so they are made before each try at finishing the proof.
SIMPLIFYING_MOVES = (
    rewriting.substitute_known_values,
    rewriting.choose_branch,
    rewriting.evaluate_constants,
    rewriting.tidy_indices,
    sum_ranges.write_out,
    rewriting.use_lemmas,
    rewriting.substitute_derivatives,
)
# These are made after a try has failed. Those that change the goal least come first.
EXPANDING_MOVES = (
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
# These involve a search of their own or enlarge the goal, so they come last.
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
    """Prove a formula, or raise `Stuck`. Call it through `Scope.prove`, which caches results."""
    scope.effort.spend()
    try:
        return _by_connective(scope, goal)
    except Stuck:
        if scope.contradiction:
            return logic.cut(logic.absurd(goal), scope.contradiction)
        raise


def introduce(scope: Scope, goal: Term, then: Tactic) -> Theorem:
    """Fix the quantified variables and assume the premises. `then` proves the conclusion."""
    if goal.op == "forall":
        var, body = scope.open(goal.args[0], goal)
        return logic.generalise(var, introduce(scope, body, then))
    if goal.op == "implies":
        premise, conclusion = goal.args
        return logic.suppose(premise, introduce(scope.given(premise), conclusion, then))
    return then(scope, goal)


def _by_connective(scope: Scope, goal: Term) -> Theorem:
    """Choose how to prove a formula by its outermost operator."""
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
    """Prove that a term is defined. For a limit, derivative or recursion, find what it equals."""
    goal, definition = make("defined", term), definition_of(term)
    recursive = definition and definition.measure and definition.domain is None
    if term.op not in ("diff", "limit") and not recursive:
        return scope.close(logic.well_defined(term))
    if theorem := scope.knowing(scope.instances([term], {})).facts.get(goal):
        return theorem
    if recursive and scope.contradiction:  # in an impossible case, unfolding might never end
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
    """Prove a comparison, with at most `splits` levels of case splits."""
    attempt = Attempt(scope, goal)
    failure = Stuck(goal)
    try:
        if theorem := _without_cases(attempt, can_split=splits > 0):
            return attempt.conclude(theorem)
    except Stuck as stuck:  # a side condition could not be proved
        failure = stuck
    if splits and (
        tactic := _choose_case_split(attempt, partial(prove_comparison, splits=splits - 1))
    ):
        try:
            # More lemmas apply in some cases, so start from the original goal.
            if attempt.open_premises:
                return tactic(scope, goal)
            inner = attempt.scope.knowing(attempt.known.values())
            return attempt.conclude(tactic(inner, attempt.goal))
        except Stuck as stuck:
            failure = failure if stuck.goal in (goal, attempt.goal) else stuck
            failure.cases = stuck.cases
    raise failure


def _without_cases(attempt: Attempt, can_split: bool) -> Theorem | None:
    """Make moves until the goal is proved or no move is left.

    With `can_split`, give up as soon as there is an urgent doubt, so that the caller splits on it.
    """
    equation = attempt.goal.op == "="
    while True:
        while any(move(attempt) for move in SIMPLIFYING_MOVES):
            pass
        postponed = equation and bool(attempt.parts(*OPAQUE) and uncancellable_parts(attempt))
        if not postponed and (theorem := (by_algebra if equation else by_arithmetic)(attempt)):
            return theorem
        guards = [part.args[0] for part in strict_parts(attempt.goal) if part.op == "if"]
        for guard in (*guards, *_binary_conditions(attempt)):
            attempt.scope.decide(guard, attempt.urgent_doubts)
        if can_split and attempt.urgent_doubts:
            return None
        if not any(move(attempt) for move in EXPANDING_MOVES + COSTLY_MOVES):
            theorem = by_algebra(attempt) if postponed else None
            doubtful = equation and not theorem and _worth_asking_z3(attempt)
            return by_arithmetic(attempt) if doubtful else theorem


def _binary_conditions(attempt: Attempt) -> Iterator[Term]:
    """Yield `b = 0` for each unknown value b in a function's arguments that can only be 0 or 1."""
    arguments = (a for part in strict_parts(attempt.goal) if part.op == "call" for a in part.args)
    for call in _unknown_calls(*arguments):
        if is_integer(call) and attempt.scope.evident(between(0, call, 1)):
            yield eq(call, 0)


def _unknown_calls(*terms: Term) -> list[Term]:
    return [part for part in strict_parts(*terms) if part.op == "call" and not definition_of(part)]


def _worth_asking_z3(attempt: Attempt) -> bool:
    """Whether an equation may follow from inequalities, which algebra does not use.

    For example, x = 2 follows from x^2 = 4 only together with x > 0.
    """
    roots = any(part.op == "sqrt" for part in strict_parts(attempt.goal))
    facts = attempt.scope.relevant(attempt.goal)
    return roots or any(fact.op == "or" or not is_simple(fact) for fact in facts)


def by_cases(scope: Scope, goal: Term, condition: Term, then: Tactic) -> Theorem:
    """Prove the goal with `then` twice: assuming the condition, and assuming its opposite."""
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
    """Choose a case split, or return None.

    An integer with few possible values is the first choice. Next come the undecided premises of
    lemmas, urgent doubts, known disjunctions and other doubts. The last choice is an integer with
    many values or, if there is none, whether a range is empty.
    """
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
    """Prove the goal for each value of an integer, by halving its range repeatedly."""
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
    """Return the first comparison in a condition that is not evidently true or false."""
    doubts: Doubts = {}
    return next(iter(doubts), None) if scope.decide(condition, doubts) is None else None


def _possible_values(scope: Scope, term: Term) -> range:
    """Return the range of an integer's values, or an empty range if no small bounds are evident."""
    high = greatest_bound(scope, -term, _MAX_VALUES) if is_integer(term) else None
    low = None if high is None else greatest_bound(scope, term, _MAX_VALUES)
    return range(0) if low is None or high is None else range(low, 1 - high)


def greatest_bound(scope: Scope, term: Term, limit: int) -> int | None:
    """Find the greatest integer c in -limit..limit with `term >= c` evident, by bisection."""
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
