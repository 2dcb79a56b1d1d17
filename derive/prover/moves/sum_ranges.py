"""Moves on one sum or product: write it out, split its range, or simplify its body.

Splitting uses the rule

    sum(f(k), k = a..b) = sum(f(k), k = a..m) + sum(f(k), k = m+1..b)    if a - 1 <= m <= b,

and the same rule for products. The moves differ in how they choose m. `align_ranges` takes it from
another sum with the same body: this splits a sum to n + 1 into the sum to n and one more term, as
an induction step needs. `split_at_special_index` takes it from a condition in the body, such as k =
j, so that the condition can be decided in each part.

If it is not known whether m is in the range, that question is recorded as a doubt, and the search
may split into cases on it.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from derive.kernel import cited, logic, sums
from derive.kernel.algebra import algebra
from derive.kernel.domain import definition_of, strict_parts
from derive.kernel.rational import Ratio
from derive.kernel.terms import COMPARISONS, ZERO, Term, between, eq, make, over, parts, subterms
from derive.kernel.theorem import Theorem
from derive.prover.attempt import Attempt
from derive.prover.indices import gap, solve, tidy
from derive.prover.moves import rewriting
from derive.prover.moves.comparisons import difference
from derive.prover.polynomials import irreducible, readable
from derive.prover.scope import Scope, tried

MAX_TERMS = 1_000  # the longest sum or product that is written out


def enter_range(scope: Scope, term: Term, *others: Term) -> tuple[Scope, Term, Term]:
    """Return a scope in which the index is within its range, the index, and the body."""
    index, body = scope.open(term.args[0], term, *others)
    inner = scope.given(between(term.args[1], index, term.args[2]))
    inner.ranges = scope.ranges + 1
    return inner, index, body


def lift_to_range(scope: Scope, index: Term, term: Term, bodies: Theorem) -> Theorem:
    """Given a comparison of two bodies within the range, prove it for their sums or products."""
    first, last = term.args[1:]
    left, right = (over(term.op, body, index, first, last) for body in bodies.statement.args)
    general = logic.generalise(index, logic.suppose(between(first, index, last), bodies))
    return scope.close(sums.termwise(make(bodies.statement.op, left, right)), general)


def write_out(attempt: Attempt) -> bool:
    """Remove each sum or product that is empty, has a fixed length, or has a constant body."""
    return attempt.rewrite(_written_out(attempt, part) for part in attempt.parts("sum", "product"))


def _written_out(attempt: Attempt, term: Term) -> Theorem | None:
    scope, (binder, first, last) = attempt.scope, term.args
    count = gap(last + 1, first)
    if count is not None and 0 < count <= MAX_TERMS:
        return scope.applied(sums.write_out, term, count)
    if scope.evident(make("<", last, first)):
        return scope.applied(sums.empty, term)
    if not binder.args[0].loose and scope.decide(make("<=", first - 1, last), attempt.doubts):
        return scope.applied(sums.constant, term)
    return None


def align_ranges(attempt: Attempt) -> bool:
    """Of two sums or products with the same body, split the longer at a limit of the shorter."""
    for long, short in permutations(attempt.parts("sum", "product"), 2):
        if long.op != short.op or long.args[0] != short.args[0]:
            continue
        first, last = long.args[1:]
        for middle in (short.args[2], tidy(short.args[1] - 1)):
            proper = gap(middle, last) != 0 and gap(middle, first) != -1
            if proper and attempt.scope.decide(between(first - 1, middle, last), attempt.doubts):
                cut = attempt.first_time("align", long, middle) and _split(attempt, long, middle)
                if cut and attempt.rewrite([cut]):
                    return True
    return False


def _split(attempt: Attempt, term: Term, middle: Term) -> Theorem | None:
    return attempt.scope.applied(sums.split, term, middle)


def split_only_sum(attempt: Attempt) -> bool:
    """Split at a special index, if there is only one sum and so none to compare it with."""
    return len(attempt.parts("sum")) == 1 and split_at_special_index(attempt)


def split_at_special_index(attempt: Attempt) -> bool:
    """Split a range where a condition in the body changes, or where a factor is 0.

    A simpler form of a body that is found on the way is saved for `rewrite_bodies`.
    """
    for term in attempt.parts("sum", "product"):
        if not attempt.first_time("special", term):
            continue
        index, theorem, within = _simplify_body(attempt, term)
        first, last = term.args[1:]
        for zero in _special_index_equations(term, within):
            place = solve(zero, index)
            if place is None or index in place.free:
                continue
            if attempt.scope.decide(between(first, place, last), attempt.urgent_doubts):
                middle = place if gap(place, first) == 0 else tidy(place - 1)
                alike = (t for t in attempt.parts(term.op) if t.args[1:] == term.args[1:])
                return attempt.rewrite([_split(attempt, each, middle) for each in alike])
            if attempt.urgent_doubts:
                return True
        if theorem:
            attempt.simpler_bodies[term] = (index, theorem)
            if within.goal.args[0] == ZERO:
                return _use_simpler_bodies(attempt, [term])
    return False


def rewrite_bodies(attempt: Attempt, deep: bool) -> bool:
    """Replace the bodies of sums and products by the simpler forms that were saved for them.

    Unless `deep` is set, only bodies that contain a conditional or a derivative are replaced.
    """
    due = [term for term in attempt.parts("sum", "product") if term in attempt.simpler_bodies]
    return _use_simpler_bodies(attempt, [term for term in due if deep or _hides_cases(term)])


def _hides_cases(term: Term) -> bool:
    """Whether the body has a conditional or a derivative, or calls a function defined as one."""
    bodies = (d.body if (d := definition_of(part)) else part for part in subterms(term.args[0]))
    return any(body.op in ("if", "diff") for body in bodies)


def _use_simpler_bodies(attempt: Attempt, terms: Sequence[Term]) -> bool:
    found = [(term, *attempt.simpler_bodies.pop(term)) for term in terms]
    return attempt.rewrite(tried(lift_to_range, attempt.scope, i, term, t) for term, i, t in found)


def _simplify_body(attempt: Attempt, term: Term) -> tuple[Term, Theorem | None, Attempt]:
    """Return the index, the theorem `body = simpler` or None, and the attempt on the body."""
    inner, index, body = enter_range(attempt.scope, term, attempt.goal)
    unchanged = None, Attempt(inner, make("defined", body))
    theorem, within = tried(rewriting.normalise, inner, body, _BODY_MOVES) or unchanged
    attempt.doubts |= {doubt: None for doubt in within.doubts if index not in doubt.free}
    return index, theorem, within


def _special_index_equations(term: Term, within: Attempt) -> Iterator[Term]:
    """Yield terms that are 0 at an index which needs separate treatment."""
    body = within.goal.args[0]
    guards = strict_parts(*(part.args[0] for part in within.parts("if")))
    yield from (difference(g) for g in guards if g.op in COMPARISONS and g in within.doubts)
    if term.op == "product" and (normal := tried(within.normal, [body])):
        form, [value] = normal
        factors = irreducible(value.top)[1] if value else []
        zeros = (readable(form, Ratio.of(factor)) for factor, _ in factors)
        yield from (zero for zero in zeros if not within.scope.evident(make("!=", zero, 0)))


def _drop_zero_product(attempt: Attempt) -> bool:
    """Replace a body that has a factor 0 by 0, so that its other factors need no work."""
    body = attempt.goal.args[0]
    zero = body != ZERO and ZERO in parts(body, "mul")
    return zero and attempt.rewrite([attempt.scope.applied(algebra, eq(body, 0), attempt.granted)])


def _unfold_once(attempt: Attempt) -> bool:
    """Unfold only one layer, because bodies often agree before they are fully unfolded."""
    return attempt.first_time("unfolded") and rewriting.unfold_definitions(attempt)


def expand_charpoly(attempt: Attempt) -> bool:
    """Expand the characteristic polynomial of a matrix that has a fixed size or is triangular."""
    found = []
    for term in attempt.parts("charpoly"):
        if (order := gap(term.args[2] + 1, term.args[1])) is not None:
            found.append(attempt.scope.applied(sums.write_out, term, order))
        elif attempt.first_time("triangular", term):
            found.append(attempt.scope.applied(cited.triangular, term))
    return attempt.rewrite(found)


_BODY_MOVES = (
    rewriting.choose_branch,
    _drop_zero_product,
    write_out,
    rewriting.differentiate,
    _unfold_once,
)
