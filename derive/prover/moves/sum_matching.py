"""Moves that relate several sums, or two products, by lining up their terms.

All the moves on sums end in `_merge_sums`. It shifts the indices, splits off the terms outside the
range that the sums share, and adds the bodies under one summation sign. For example,

    sum(f(k), k = 1..n+1) - sum(f(k), k = 0..n)
        = f(n + 1) - f(0) + sum(f(k) - f(k), k = 1..n)
        = f(n + 1) - f(0).

The moves differ in how they choose the weights and the shifts. `compare_termwise` takes the weights
from the goal, `relate_sums` solves a linear system for them, and `telescope` looks for an
antidifference of the body.

The last two are simple forms of Sister Celine's method and of the problem that Gosper's algorithm
solves. See Petkovšek, Wilf and Zeilberger, "A = B" (1996), chapters 4 and 5.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice, product

from derive.kernel import logic, sums
from derive.kernel.algebra import algebra
from derive.kernel.atoms import Powers, collect
from derive.kernel.domain import Definition, functions_in
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import exact_point, meeting
from derive.kernel.normal_form import NormalForm
from derive.kernel.numeric import Evaluator
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    body_at,
    by_name,
    eq,
    join,
    make,
    over,
    parts,
    replace,
    subterms,
)
from derive.kernel.theorem import Theorem
from derive.language.linear_forms import linear
from derive.prover.attempt import Attempt
from derive.prover.counterexamples.points import generic
from derive.prover.indices import gap, term_of, tidy
from derive.prover.moves.comparisons import known_equations, remainder
from derive.prover.moves.rewriting import unfold_definitions
from derive.prover.moves.sum_ranges import enter_range, lift_to_range
from derive.prover.polynomials import (
    common_denominator,
    depending_on,
    readable,
    relations,
    simplified,
)
from derive.prover.scope import Stuck, tried

# The polynomial in an antidifference has a degree below this.
_MAX_DEGREE = 6
_MAX_NESTED = 3
_MAX_SUMS = 6
_MAX_ALIGNMENTS = 6
_MAX_SAMPLES = 20


@dataclass(frozen=True)
class ShiftedSum:
    """`weight` times a sum or product, with a change of index.

    The old index is the new one plus `by` or, with `reverse`, `by` minus the new one.
    """

    weight: Term
    term: Term
    by: Term = ZERO
    reverse: bool = False

    @cached_property
    def shift(self) -> Theorem | None:
        """The theorem that changes the index, or None if the index stays as it is."""
        moves = self.by != ZERO or self.reverse
        return sums.shift(self.term, self.by, self.reverse) if moves else None

    @property
    def shifted_term(self) -> Term:
        return self.shift.statement.args[1] if self.shift else self.term


def compare_termwise(attempt: Attempt, least: int) -> bool:
    """Merge at least `least` of the goal's sums into one, and prove a fact about its body.

    The goal must be linear in its sums. Several alignments of their ranges are tried. For an
    equation, an alignment is dropped if sample values show that the merged body is not constant.
    """
    if len(attempt.parts("sum")) < least or attempt.scope.ranges >= _MAX_NESTED:
        return False
    for equations in dict.fromkeys(((), tuple(known_equations(attempt)))):
        form, row = tried(remainder, attempt, equations) or (None, None)
        if not form or not row or not row.value:
            continue
        places = [i for i in form.occurring(row.value.top) if form.atoms[i].term.op == "sum"]
        pieces = collect(row.value.top, places)
        if not 0 < len(places) <= _MAX_SUMS or any(sum(powers) > 1 for powers in pieces):
            continue
        bottom = Ratio.of(row.value.bottom) if attempt.goal.op != "=" else form.one
        rest = pieces.pop((0,) * len(places), form.zero) / bottom
        operands = [
            ShiftedSum(form.term(weight / bottom), form.atoms[places[powers.index(1)]].term)
            for powers, weight in pieces.items()
        ]
        for group in _group_by_length(operands):
            if len(group) < least or not attempt.first_time("termwise", *group):
                continue
            for turn, aligned in enumerate(islice(_alignments(group), _MAX_ALIGNMENTS)):
                relation = attempt.goal.op
                varies = _body_varies(attempt, aligned) if relation == "=" else None
                search = varies is False or not turn
                if not varies and (
                    found := tried(
                        _merge_sums, attempt, aligned, relation, form.term(-rest), search
                    )
                ):
                    return attempt.learn([found])
    return False


def compare_before_unfolding(attempt: Attempt) -> bool:
    """If no equation is known, compare the sums before other definitions are unfolded."""
    if known_equations(attempt) or not attempt.parts("sum"):
        return False
    return unfold_definitions(attempt, "sum") or compare_termwise(attempt, least=2)


def _group_by_length(operands: Sequence[ShiftedSum]) -> list[list[ShiftedSum]]:
    """Group the sums so that, within a group, the numbers of terms differ by constants."""
    groups: dict[Term, list[ShiftedSum]] = {}
    for operand in operands:
        length = linear(operand.term.args[2] - operand.term.args[1])
        groups.setdefault(term_of(length | {ONE: Fraction(1)}), []).append(operand)
    return list(groups.values())


def _body_varies(attempt: Attempt, operands: Sequence[ShiftedSum]) -> bool | None:
    """Whether the merged body depends on the index at sample points; None if none could be used."""
    facts = attempt.scope.relevant(attempt.goal)
    if not all(isinstance(function, Definition) for function in functions_in(*facts)):
        return None
    index, _ = attempt.scope.open(
        operands[0].term.args[0], attempt.goal, *(c.term for c in operands)
    )
    places = [c.by - index if c.reverse else index + c.by for c in operands]
    pairs = list(zip(operands, places, strict=True))
    body = join("add", (c.weight * body_at(c.term.args[0], place) for c, place in pairs))
    within = make("and", *(between(c.term.args[1], place, c.term.args[2]) for c, place in pairs))
    variables = by_name(body.free.union(within.free, *(f.free for f in facts)) - {index})
    seen, telling = None, 0
    for point in islice(meeting(facts, generic(variables, 60)), _MAX_SAMPLES):
        line = ({**point, index: Fraction(i)} for i in range(-2, 10))
        evaluator, values = Evaluator(steps=5_000), []
        with suppress(Refusal):
            for inner in meeting([within], line):
                values.append(value := evaluator.value(body, exact_point(inner)))
                if value > values[0] or value < values[0]:
                    return True
            seen = False
            if len(values) < 2:  # so short a range tells nothing
                continue
        if (telling := telling + 1) == 2:
            break
    return seen


def _alignments(operands: Sequence[ShiftedSum]) -> Iterator[list[ShiftedSum]]:
    """Yield the ways to line up the other sums with the first.

    Each can be shifted so that the lower limits agree or the upper limits agree, left as it is, or
    reversed.
    """
    first, last = operands[0].term.args[1:]

    def ways(operand: ShiftedSum) -> list[ShiftedSum]:
        low, high = operand.term.args[1:]
        shifts = dict.fromkeys((tidy(low - first), tidy(high - last), ZERO))
        forward = [ShiftedSum(operand.weight, operand.term, by) for by in shifts]
        return [*forward, ShiftedSum(operand.weight, operand.term, tidy(high + first), True)]

    return ([operands[0], *others] for others in product(*map(ways, operands[1:])))


def relate_sums(attempt: Attempt) -> bool:
    """Find linear relations between the sums, allowing each index to shift by one.

    For bodies f_i, it looks for weights w_ij that do not depend on k, such that

        the total of w_ij * f_i(k + j), over all i and j = -1, 0, 1,

    does not depend on k either. Comparing coefficients gives a linear system for the weights, as in
    Sister Celine's method. Summing over k then relates the sums.

    For example, f(k) = q^k satisfies f(k + 1) - q*f(k) = 0, which gives the formula for a geometric
    sum. Pascal's rule gives the induction step of the binomial theorem in this way.
    """
    outer = attempt.parts("sum")
    inner = (p for t in outer for p in subterms(t.args[0]) if p.op == "sum" and not p.loose)
    terms = list(dict.fromkeys((*outer, *inner)))[:_MAX_SUMS]
    if not terms or not attempt.first_time("relate", *terms):
        return False
    scope, (first, last) = attempt.scope, terms[0].args[1:]
    index, _ = scope.open(terms[0].args[0], attempt.goal, *terms)
    starts = [ZERO if gap(t.args[1], first) is not None else t.args[1] - first for t in terms]
    pairs = list(zip(terms, starts, strict=True))
    operands = [ShiftedSum(ONE, t, tidy(by + step)) for step in (0, -1, 1) for t, by in pairs]
    bodies = [body_at(operand.term.args[0], index + operand.by) for operand in operands]
    middle = Attempt(scope.given(between(first + 3, index, last - 3)), eq(index, index))
    form, values = tried(middle.normal, [ONE, *bodies]) or (None, [])
    if not form:
        return False
    found, settled = [], set()
    for weights in relations(_coefficient_vectors(form, values, index), form.one):
        scale = common_denominator(list(weights.values()))
        used = [(operands[i - 1], weight * scale) for i, weight in weights.items() if i]
        totals = {c.term: sum((w for d, w in used if d.term == c.term), form.zero) for c, _ in used}
        newest = operands[max(weights) - 1].term
        if any(totals.values()) and newest not in settled:
            chosen = [
                ShiftedSum(form.term(weight), operand.term, operand.by) for operand, weight in used
            ]
            if theorem := tried(_merge_sums, attempt, chosen, "=", ZERO):
                found.append(theorem)
                settled.add(newest)
    return attempt.learn(found)


def telescope(attempt: Attempt) -> bool:
    """Evaluate a sum whose body is G(k + 1) - G(k). Over k = a..b, it is G(b + 1) - G(a)."""
    found = []
    for term in attempt.parts("sum")[:_MAX_SUMS]:
        if attempt.first_time("telescope", term) and (
            whole := tried(_antidifference, attempt, term)
        ):
            operands = [ShiftedSum(ONE, term), ShiftedSum(-ONE, whole, ONE), ShiftedSum(ONE, whole)]
            found.append(tried(_merge_sums, attempt, operands, "=", ZERO))
    return attempt.learn(filter(None, found))


def _antidifference(attempt: Attempt, term: Term) -> Term:
    """Find G with G(k + 1) - G(k) = body, and return the sum of G over the same range.

    G is guessed to be a polynomial in k times a stem. The stem is 1, the non-polynomial factors of
    the body, or the whole body. The polynomial's coefficients solve a linear system. For example,
    the body k*2^k has G = (k - 2)*2^k. Unlike Gosper's algorithm, this guess can miss a G that
    exists. Raises `Stuck` if it finds none.
    """
    first, last = term.args[1:]
    k, body = attempt.scope.open(term.args[0], attempt.goal, term)
    middle = Attempt(attempt.scope.given(between(first + 3, k, last - 3)), eq(k, k))
    rest = [factor for factor in parts(body, "mul") if not _is_polynomial(factor)]
    for stem in dict.fromkeys((ONE, join("mul", rest), body)):
        guesses = [stem * k**degree for degree in range(_MAX_DEGREE)]
        steps = [replace(guess, {k: k + 1}) - guess for guess in guesses]
        form, values = middle.normal([*steps, body])
        for weights in relations(_coefficient_vectors(form, values, k), form.one):
            if own := weights.pop(len(steps), None):
                terms = (
                    readable(form, -weight / own) * guesses[i] for i, weight in weights.items()
                )
                return over("sum", join("add", terms), k, first, last)
    raise Stuck(attempt.goal)


def _is_polynomial(term: Term) -> bool:
    if term.op == "pow":
        return term.args[1].op == "number" and _is_polynomial(term.args[0])
    return term.op in ("number", "variable", "add", "neg") and all(map(_is_polynomial, term.args))


def _coefficient_vectors(
    form: NormalForm, values: Sequence[Ratio], index: Term
) -> list[dict[Powers, Ratio]]:
    """Write the values over one denominator, and return the coefficients of each numerator.

    The numerators are taken as polynomials in the atoms that depend on the index. So a linear
    relation between the vectors is a relation between the values that holds for every index.
    """
    bottom, varying = common_denominator(values), depending_on(form, index)
    return [collect((value * bottom).top, varying) for value in values]


def _merge_sums(
    attempt: Attempt,
    operands: Sequence[ShiftedSum],
    relation: str,
    target: Term,
    search: bool = False,
) -> Theorem:
    """Merge weighted sums over their shared range, and compare the merged body with a constant c.

    The *edges* are the terms outside the shared range. The result is the theorem

        (total of the weighted sums) - edges   RELATION   (sum of c over the shared range).

    If the merged body simplifies to a term without the index, that term is c. Otherwise an
    inequality tries c = target/(number of terms), and then c = 0. An equation tries c = 0, but only
    with `search`, because this starts a full proof search. Raises `Stuck` on failure.
    """
    scope = attempt.scope
    steps = [(operand.weight, step) for operand in operands if (step := operand.shift)]
    first, last = _shared_range(attempt, [operand.shifted_term for operand in operands])
    if relation in ("<", ">", "!=") and scope.evident(make("<=", first, last)):
        first = tidy(first + 1)  # the term that is split off can make the inequality strict
    shared_parts, edges = [], []
    for operand in operands:
        shared = operand.shifted_term
        for limit, middle, kept in ((2, last, 0), (1, first - 1, 1)):
            if gap(shared.args[limit], last if limit == 2 else first) != 0:
                steps.append((operand.weight, step := sums.split(shared, middle)))
                halves = step.statement.args[1].args
                shared = halves[kept]
                edges.append(operand.weight * halves[1 - kept])
        shared_parts.append((operand.weight, make("sum", shared.args[0], first, last)))
    together = sums.linearity(shared_parts)
    whole = together.statement.args[1]
    inner, index, body = enter_range(scope, whole, attempt.goal, target)
    relation = {"<": "<=", ">": ">=", "!=": ">="}.get(relation, relation)
    form, [value] = Attempt(inner, make("defined", body)).normal([body])
    if index not in (bound := form.term(value)).free:
        bounds = [bound]
    elif relation != "=":  # bound each term by an equal share of the target, or else by 0
        bounds = [*filter(None, [tried(simplified, target / (last - first + 1))]), ZERO]
    else:
        bounds = [ZERO] * search
    proofs = (tried(inner.prove, make(relation, body, bound)) for bound in bounds)
    if not (bodies := next(filter(None, proofs), None)):
        raise Stuck(attempt.goal)
    total = join("add", (operand.weight * operand.term for operand in operands))
    regrouped = eq(total - join("add", edges), whole)
    equation = scope.close(algebra(regrouped, attempt.granted, [*steps, (ONE, together)]))
    return logic.chain(equation, lift_to_range(scope, index, whole, bodies))


def _shared_range(attempt: Attempt, terms: Sequence[Term]) -> tuple[Term, Term]:
    """Return the limits of the range that all the sums cover, or raise `Stuck`."""
    first, last = terms[0].args[1:]
    for term in terms[1:]:
        last = term.args[2] if _at_least(attempt, last, term.args[2]) else last
        first = term.args[1] if _at_least(attempt, term.args[1], first) else first
    first, last = tidy(first), tidy(last)
    within = [make("<=", t.args[1], first) for t in terms] + [
        make("<=", last, t.args[2]) for t in terms
    ]
    needs = (*within, make("<=", first - 1, last))
    if not all(attempt.scope.decide(need, attempt.doubts) for need in needs):
        raise Stuck(attempt.goal)
    return first, last


def _at_least(attempt: Attempt, high: Term, low: Term) -> bool:
    distance = gap(high, low)
    return bool(attempt.scope.evident(make(">=", high, low))) if distance is None else distance >= 0


def match_products(attempt: Attempt) -> bool:
    """Rewrite one product with the body of another, if their factors agree after a shift."""
    for one, two in combinations(attempt.parts("product")[:_MAX_SUMS], 2):
        if one.args[0] != two.args[0] and attempt.first_time("products", one, two):
            for _, operand in _alignments([ShiftedSum(ONE, one), ShiftedSum(ONE, two)]):
                if found := tried(_with_body_of, attempt, one, operand):
                    return attempt.rewrite([found])
    return False


def _with_body_of(attempt: Attempt, model: Term, operand: ShiftedSum) -> Theorem:
    """Give a product the body of `model`, so that `align_ranges` can compare their ranges."""
    inner, index, body = enter_range(attempt.scope, operand.shifted_term, attempt.goal, model)
    bodies = inner.prove(eq(body, body_at(model.args[0], index)))
    same = lift_to_range(attempt.scope, index, operand.shifted_term, bodies)
    return logic.chain(attempt.scope.close(operand.shift), same) if operand.shift else same
