"""Prove a goal in its present form: an equation by algebra, an inequality by arithmetic.

To prove L = R from known equations l_i = r_i, `by_algebra` looks for factors c_i with

    L - R = c_1 (l_1 - r_1) + ... + c_n (l_n - r_n).

For example, p + q = 1 gives p^2 + pq = p with c_1 = p. All sides are written as quotients of
polynomials in *atoms*: variables, and other parts that algebra cannot take apart, such as calls.
Each known equation then eliminates one atom by polynomial division. If the remainder is 0, the
kernel checks the factors. For linear equations this is Gaussian elimination. For nonlinear
equations it can miss a proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from derive.kernel.algebra import algebra
from derive.kernel.atoms import collect
from derive.kernel.domain import strict_parts
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import Term, eq, join, make, remembered
from derive.kernel.theorem import Theorem
from derive.prover.attempt import Attempt
from derive.prover.lemmas import OPAQUE
from derive.prover.polynomials import add_multiple, irreducible
from derive.prover.scope import tried

_MAX_PRODUCTS = 200_000  # products of terms in one division step; beyond this, it is abandoned


@dataclass
class EliminationRow:
    """An expression, with the multiples of the known equations that have been added to it."""

    value: Ratio
    multiples: dict[int, Ratio]
    linear: bool = True  # whether each pivot so far had degree 1 and a constant coefficient

    def reduce(self, form: NormalForm, other: "EliminationRow", atom: int) -> None:
        """Divide by another row as polynomials in one atom, and keep the remainder."""
        divisor = collect(other.value.top, [atom])
        [degree] = max(divisor)
        self.linear &= other.linear and degree == 1 and divisor[1,].constant() is not None
        while 0 < len(self.value.top) * len(other.value.top) < _MAX_PRODUCTS:
            dividend = collect(self.value.top, [atom])
            if (excess := max(dividend)[0] - degree) < 0:
                return
            factor = -dividend[max(dividend)] / divisor[degree,] * form.generator(atom) ** excess
            factor *= Ratio.of(other.value.bottom, self.value.bottom)
            total = self.value + factor * other.value
            if total and max(collect(total.top, [atom])) >= max(dividend):
                return
            self.value = form.reduced(total)
            add_multiple(self.multiples, factor, other.multiples)


@remembered
def difference(comparison: Term) -> Term:
    """Return the left side minus the right side."""
    return make("add", comparison.args[0], -comparison.args[1])


def remainder(attempt: Attempt, equations: Sequence[Theorem]) -> tuple[NormalForm, EliminationRow]:
    """Reduce the difference of the goal's sides, eliminating one atom with each equation."""
    formulas = [attempt.goal, *(equation.statement for equation in equations)]
    form, (rest, *values) = attempt.normal([difference(formula) for formula in formulas])
    goal = EliminationRow(rest, {})
    rows = [EliminationRow(value, {i: form.one}) for i, value in enumerate(values)]
    while rows and goal.value:
        row = rows.pop()
        if (atom := _choose_pivot(form, row.value)) is not None:
            for other in (goal, *rows):
                other.reduce(form, row, atom)
    return form, goal


def _choose_pivot(form: NormalForm, value: Ratio) -> int | None:
    """Choose the atom to eliminate.

    In order of importance, it should have degree 1, be a sum, call or the like, have a constant
    coefficient, and be large.
    """

    def kind(atom: int) -> tuple[bool, bool]:
        return degrees[-1 - atom] == 1, form.atoms[atom].term.op in OPAQUE

    def merit(atom: int) -> tuple[bool, int]:
        coefficients = collect(value.top, [atom])
        return coefficients[max(coefficients)].constant() is not None, form.atoms[atom].term.size

    atoms, degrees = form.occurring(value.top), value.top.degrees()
    best = max(map(kind, atoms), default=None)
    return max((atom for atom in atoms if kind(atom) == best), key=merit, default=None)


def known_equations(attempt: Attempt) -> list[Theorem]:
    return [theorem for formula, theorem in attempt.known.items() if formula.op == "="]


def uncancellable_parts(attempt: Attempt) -> list[Term]:
    """Return the goal's sums, derivatives, calls and the like that are the only one of their kind.

    Nothing can cancel such a part, so algebra is unlikely to succeed yet.
    """
    kinds: dict[object, list[Term]] = {}
    pending = [attempt.goal, *attempt.known]
    while pending:
        part = pending.pop()
        if part.op in OPAQUE:
            kinds.setdefault(part.label or part.op, []).append(part)
        pending += [arg for arg in part.args if arg.args or arg.op == "call"]
    lone = [parts[0] for parts in kinds.values() if len(parts) == 1]
    return [part for part in lone if part in strict_parts(attempt.goal)] if lone else []


def by_algebra(attempt: Attempt) -> Theorem | None:
    """Prove an equation. Raises `Stuck` if the sides agree but are not shown to be defined."""
    attempt.scope.effort.spend(5)
    if not (equations := known_equations(attempt)):
        theorem = tried(algebra, attempt.goal, attempt.granted)
        return theorem and attempt.scope.close(theorem)
    # With nonlinear equations, a single one may succeed where eliminating with all of them fails.
    for chosen in (equations, *([each] for each in equations if 1 < len(equations) < 5)):
        form, row = tried(remainder, attempt, chosen) or (None, None)
        if form and row and not row.value:
            return _prove_from_multiples(attempt, chosen, form, row)
        if not row or row.linear:
            break
    return None


def _prove_from_multiples(
    attempt: Attempt, equations: Sequence[Theorem], form: NormalForm, row: EliminationRow
) -> Theorem | None:
    """Have the kernel check the factors, after proving that their denominators are not 0."""
    multiples = []
    for i, factor in row.multiples.items():
        content, factors = irreducible(factor.bottom)
        below = [(form.term(Ratio.of(f)), m) for f, m in factors]
        needs = (make("!=", f, 0) for f, _ in below)
        if not all(attempt.granted(need) or tried(attempt.scope.prove, need) for need in needs):
            return None
        above = -form.term(Ratio.of(factor.top / content))
        multiples.append(
            (above / join("mul", (f**m if m > 1 else f for f, m in below)), equations[i])
        )
    theorem = tried(algebra, attempt.goal, attempt.granted, multiples)
    return theorem and attempt.scope.close(theorem)


def by_arithmetic(attempt: Attempt) -> Theorem | None:
    """Prove a comparison with Z3.

    If that fails, try again with all sides in normal form. This writes 2^(n + 1) as 2*2^n, for
    example, so that Z3 sees how the two powers are related.
    """
    scope = attempt.scope.knowing(attempt.known.values()) if attempt.known else attempt.scope
    if theorem := scope.evident(attempt.goal):
        return theorem
    formulas = [attempt.goal, *attempt.known]
    if all(p.kind != "n" or p.op in ("add", "neg", "mul") for p in strict_parts(*formulas)):
        return None
    sides = [side for formula in formulas for side in formula.args if side.args]
    form, values = tried(attempt.normal, sides) or (None, [])
    if not form:
        return None
    pairs = (eq(side, form.term(value)) for side, value in zip(sides, values, strict=True))
    steps = [theorem for e in pairs if (theorem := scope.applied(algebra, e, attempt.granted))]
    normalised = Attempt(scope, attempt.goal)
    normalised.rewrite(steps)
    theorem = attempt.scope.knowing(normalised.known.values()).evident(normalised.goal)
    if theorem:
        return normalised.conclude(theorem)
    return scope.knowing(steps).evident(attempt.goal)
