"""The closed list of textbook theorems that are cited and not proved.

Each rule builds its theorem's hypotheses itself, and its name stays in `rests_on` of everything
that follows from it.
"""

from collections.abc import Callable

from derive.kernel.domain import conditions
from derive.kernel.errors import Refusal, require
from derive.kernel.terms import (
    TRUE,
    ZERO,
    Function,
    Term,
    between,
    body_at,
    diff,
    eq,
    forall,
    fresh,
    is_integer,
    make,
    over,
    replace,
    subterms,
    unbind,
    variable,
)
from derive.kernel.theorem import Theorem, _theorem

SIMILAR = "similar matrices share a characteristic polynomial"
TRIANGULAR = "the eigenvalues of a triangular matrix are its diagonal"
UNIQUENESS = "uniqueness for linear ODEs"

Entry = Callable[[Term, Term], Term]


def _matrix(term: Term) -> Entry:
    require(term.op == "charpoly", "not a characteristic polynomial")
    return lambda row, column: body_at(body_at(term.args[0], row), column)


def _indices(*terms: Term) -> list[Term]:
    taken = frozenset().union(*(term.free for term in terms))
    return [fresh(variable(name, True), taken) for name in "kji"]


def triangular(term: Term) -> Theorem:
    """The characteristic polynomial of a matrix with zeros below its diagonal."""
    entry, (k, j, _) = _matrix(term), _indices(term)
    _, first, last, x = term.args
    below = forall(
        k, between(first, k, last), forall(j, between(first, j, k - 1), eq(entry(k, j), 0))
    )
    product = over("product", x - entry(k, k), k, first, last)
    return _theorem(eq(term, product), [below, *conditions(term)], cites=TRIANGULAR)


def similar(term: Term, other: Term, through: Term) -> Theorem:
    """M and U share their polynomial if MB = BU, for B lower triangular with no 0 on its diagonal.

    Each of the three matrices is given as its characteristic polynomial.
    """
    m, u, b = map(_matrix, (term, other, through))
    require(term.args[1:] == other.args[1:] == through.args[1:], "the matrices differ in size")
    (k, j, i), (_, first, last, _) = _indices(term, other, through), term.args
    row = between(first, k, last)
    mb = over("sum", m(k, i) * b(i, j), i, first, last)
    bu = over("sum", b(k, i) * u(i, j), i, first, last)
    needs = [
        forall(k, row, forall(j, between(k + 1, j, last), eq(b(k, j), 0))),
        forall(k, row, make("!=", b(k, k), 0)),
        forall(k, row, forall(j, between(first, j, last), eq(mb, bu))),
    ]
    return _theorem(eq(term, other), [*needs, *conditions(term, other)], cites=SIMILAR)


def uniqueness(goal: Term, first: Term, last: Term, right_side: Term) -> Theorem:
    """Conclude the goal X(k, t) = v, if X and v both solve X'(k, t) = right side from one start.

    The system has the equations k = first..last. The right side is linear in X(first..last, t)
    with coefficients free of t, and may add a term that X does not appear in.
    """
    require(goal.op == "=" and goal.args[0].op == "call", "the left side is not X(k, t)")
    unknown, candidate = goal.args
    require([a.op for a in unknown.args] == ["variable"] * 2, "the left side is not X(k, t)")
    k, t = unknown.args
    sorts = [is_integer(v) for v in (k, t, *unknown.label.parameters)]
    require(sorts == [True, False] * 2, "the index is an integer and time is real")
    require({k, t}.isdisjoint(first.free | last.free), "the system's size varies")
    taken = goal.free | right_side.free | first.free | last.free
    function: Function = unknown.label

    def mentions(term: Term) -> bool:
        return any(part.label is function for part in subterms(term))

    def fixed(*terms: Term) -> bool:
        return all(t not in term.free and not mentions(term) for term in terms)

    def linear(term: Term) -> tuple[Term, list[Term]]:
        """The term with v for X, and the conditions that keep X's index in range."""
        args = term.args
        if not mentions(term):
            return term, []
        if term.label is function and args[1] == t and fixed(args[0]):
            return replace(candidate, {k: args[0]}), [between(first, args[0], last)]
        if term.op in ("add", "neg"):
            pieces = [linear(arg) for arg in args]
            return make(term.op, *(p for p, _ in pieces)), [n for _, ns in pieces for n in ns]
        if term.op == "sum" and fixed(*args[1:]):
            i, body = unbind(args[0], taken | term.free)
            new, needs = linear(body)
            inside = between(args[1], i, args[2])
            return over("sum", new, i, *args[1:]), [forall(i, inside, need) for need in needs]
        moving = [i for i, arg in enumerate(args) if not fixed(arg)]
        if len(moving) == 1 and (term.op == "mul" or (term.op, moving[0]) == ("div", 0)):
            before, after = args[: moving[0]], args[moving[0] + 1 :]
            new, needs = linear(args[moving[0]])
            matters = make("!=", make("mul", *before, *after), 0)
            return make(term.op, *before, new, *after), [make("implies", matters, n) for n in needs]
        raise Refusal("the system is not linear with constant coefficients")

    with_candidate, in_range = linear(right_side)
    solved = [eq(diff(unknown, t), right_side), eq(diff(candidate, t), with_candidate)]
    for_each = [*(forall(t, TRUE, e) for e in solved), replace(goal, {t: ZERO}), *in_range]
    inside = between(first, k, last)
    return _theorem(
        goal, [inside, *(forall(k, inside, need) for need in for_each)], cites=UNIQUENESS
    )
