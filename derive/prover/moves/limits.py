"""Find limits as x tends to infinity. A limit at 0 arrives here with 1/x for its variable.

After definitions have been unfolded, these methods are tried in order:

- Continuity: the limit of a sum, product or other operation is taken from those of its arguments.
- For a finite sum, the limit of each term, or the limit of a closed form of the sum.
- Division of numerator and denominator by the dominant term, as in the example below.
- Recognising a difference quotient, whose limit is a derivative.
- exp(u) tends to 0 if u tends to minus infinity.

For example, dividing by x gives

    (2x + e^(-x)) / (x + 1) = (2 + x^(-1) e^(-x)) / (1 + x^(-1)),

where every term is constant or tends to 0, so the limit is 2.
"""

from dataclasses import dataclass
from itertools import chain

from derive.kernel import limits, logic, sums
from derive.kernel.atoms import Powers, collect
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    bind,
    body_at,
    by_name,
    eq,
    fresh,
    join,
    make,
    number,
    parts,
    replace,
    subterms,
    variable,
)
from derive.kernel.theorem import Theorem
from derive.prover.attempt import Attempt
from derive.prover.moves import rewriting, sum_matching, sum_ranges
from derive.prover.moves.comparisons import known_equations, remainder
from derive.prover.polynomials import depending_on, readable, simplified
from derive.prover.scope import Scope, Stuck, tried

_UNFOLDING_MOVES = (
    rewriting.choose_branch,
    sum_ranges.write_out,
    rewriting.differentiate,
    rewriting.unfold_definitions,
    rewriting.unfold_recursion,
    lambda attempt: take_limits(attempt),
)


_SUMMING_MOVES = (
    rewriting.tidy_indices,
    sum_ranges.write_out,
    rewriting.use_lemmas,
    lambda attempt: (
        attempt.first_time("sums")
        and (sum_matching.relate_sums(attempt) or sum_matching.telescope(attempt))
    ),
)


def compare_limits(attempt: Attempt) -> bool:
    """Prove two limits equal by proving that their functions are equal."""
    sides = attempt.goal.args
    if [side.op for side in sides] != ["limit"] * 2 or not attempt.first_time("limits", *sides):
        return False
    return attempt.rewrite([attempt.scope.applied(limits.same_function, *sides)])


def take_limits(attempt: Attempt) -> bool:
    """Replace each limit by its value, where one can be found."""
    terms = [term for term in attempt.parts("limit") if attempt.first_time("limit", term)]
    return attempt.rewrite(tried(find_limit, attempt.scope, term) for term in terms)


def find_limit(scope: Scope, term: Term) -> Theorem:
    """Prove `term = value` for a limit, or raise `Stuck`.

    The function is first considered for x > 0. It may have a pole there, as 1/(x - a) does, so the
    second try starts at 1 plus the sum of the squares of all its numbers and parameters.
    """
    sizes = [part for part in subterms(term) if part.op == "number"] + by_name(term.free)
    for start in (ZERO, join("add", [ONE, *(size**2 for size in sizes)])):
        if theorem := tried(_LimitSearch(scope, start).find, term):
            return theorem
    raise Stuck(make("defined", term))


@dataclass(frozen=True)
class _LimitSearch:
    scope: Scope
    start: Term  # the function has to be defined for all x > start

    def _open(self, term: Term) -> tuple[Scope, Term, Term]:
        """Return a scope in which x > start, the variable x, and the function's body."""
        x, body = self.scope.open(term.args[0], term, self.start)
        return self.scope.given(make(">", x, self.start)), x, body

    def _transfer_limit(self, term: Term, x: Term, bodies: Theorem, new: Theorem) -> Theorem:
        """Prove the limit `term` from `new`, the limit of another function.

        `bodies` is the theorem that the two functions are equal for x > start.
        """
        agree = logic.generalise(x, logic.suppose(make(">", x, self.start), bodies))
        same = limits.same_function(term, new.statement.args[0], self.start)
        return logic.chain(self.scope.knowing([new]).close(same, agree), new)

    def find(self, term: Term) -> Theorem:
        """Unfold the definitions and derivatives in the function, and then find its limit."""
        if assumed := self._assumed(term):
            return assumed
        eventually, x, body = self._open(term)
        bodies, _ = rewriting.normalise(eventually, body, _UNFOLDING_MOVES)
        if not bodies:
            return self._value(term)
        if new := tried(self._value, make("limit", bind(x, bodies.statement.args[1]))):
            return self._transfer_limit(term, x, bodies, new)
        return self._by_continuity(term)  # the limits of its parts may be known as they stand

    def _value(self, term: Term) -> Theorem:
        """Try each method in turn."""
        self.scope.effort.spend(5)
        if assumed := self._assumed(term):
            return assumed
        summed = any(part.op == "sum" and part.loose for part in subterms(term.args[0]))
        for method in (
            self._by_continuity,
            *([self._term_by_term, self._in_closed_form] * summed),
            self._by_dominant_term,
            self._as_derivative,
        ):
            if theorem := tried(method, term):
                return theorem
        return self.scope.close(limits.vanishing(term, self.start))

    def _assumed(self, term: Term) -> Theorem | None:
        """Return a known fact, or an instance of a lemma, that gives the value of this limit."""
        for theorem in chain(self.scope.facts.values(), self.scope.instances([term], {})):
            fact = theorem.statement
            if fact.op == "=" and fact.args[0] == term != fact.args[1]:
                return theorem
        return None

    def _as_derivative(self, term: Term) -> Theorem:
        """Use that N(h)/h tends to N'(0) if N(0) = 0, where h = 1/x."""
        eventually, x, body = self._open(term)
        h = fresh(variable("h"), body.free | self.scope.variables)
        plain = replace(body, {ONE / x: h})
        if x in plain.free or plain.op != "div" or h not in parts(plain.args[1], "mul"):
            raise Stuck(term)
        others = list(parts(plain.args[1], "mul"))
        others.remove(h)
        top = plain.args[0] / join("mul", others) if others else plain.args[0]
        step = self.scope.close(limits.difference_quotient(make("diff", bind(h, top), ZERO)))
        bodies = eventually.prove(eq(body, body_at(step.statement.args[0].args[0], x)))
        return self._transfer_limit(term, x, bodies, step)

    def _term_by_term(self, term: Term) -> Theorem:
        """Take the limit of a sum term by term, after moving any outer factors into the sum."""
        eventually, x, body = self._open(term)
        if body.op == "sum":
            step = self.scope.close(limits.continuity(term, self.start))
            total = step.statement.args[1]
            inner, index, each = sum_ranges.enter_range(self.scope, total, self.start)
            value = _LimitSearch(inner, self.start).find(each)
            return logic.chain(step, sum_ranges.lift_to_range(self.scope, index, total, value))
        sums_first = sorted(parts(body, "mul"), key=lambda factor: factor.op != "sum")
        taken_in = eventually.close(sums.linearity([(join("mul", sums_first[1:]), sums_first[0])]))
        bodies = logic.chain(eventually.prove(eq(body, taken_in.statement.args[0])), taken_in)
        new = self._term_by_term(make("limit", bind(x, bodies.statement.args[1])))
        return self._transfer_limit(term, x, bodies, new)

    def _in_closed_form(self, term: Term) -> Theorem:
        """Replace the sums in the function by closed forms, and then take the limit."""
        eventually, x, body = self._open(term)
        attempt = Attempt(eventually, eq(body, 0))
        while any(move(attempt) for move in _SUMMING_MOVES):
            pass
        form, row = remainder(attempt, known_equations(attempt))
        closed = readable(form, row.value)
        if any(part.op == "sum" and x in part.free for part in subterms(closed)):
            raise Stuck(term)
        new = self._value(make("limit", bind(x, closed)))
        return self._transfer_limit(term, x, eventually.prove(eq(body, closed)), new)

    def _by_continuity(self, term: Term, only_decay: bool = False) -> Theorem:
        """Take the limit of each argument of the outermost operator.

        With `only_decay`, each part must be constant or tend to 0 by the kernel's rule `decay`. No
        other method is tried, so that `_by_dominant_term` cannot call itself for ever.
        """
        if only_decay and (zero := self.scope.applied(limits.decay, term, self.start)):
            return zero
        step = limits.continuity(term, self.start)
        outer = step.statement.args[1]
        if outer.op == "sum" and outer != term.args[0].args[0]:
            raise Stuck(term)
        varying = term.args[0].args[0].args if term.args[0].args[0].loose else ()
        inner = [new for old, new in zip(varying, outer.args, strict=False) if old.loose]
        values = [
            self._by_continuity(part, True) if only_decay else self._value(part) for part in inner
        ]
        scope = self.scope.knowing(values)
        if not values:
            return scope.close(step)
        on_values = (logic.rewrite(h, values)[1] for h in step.hypotheses if h.kind == "c")
        step = scope.close(step, *on_values)
        return logic.chain(step, scope.knowing([step]).close(logic.congruence(outer, values)))

    def _by_dominant_term(self, term: Term) -> Theorem:
        """Divide the numerator and the denominator by the term that grows fastest.

        Which term that is can depend on the signs of parameters. So up to eight terms of the
        denominator are tried, until every quotient is a constant or provably tends to 0.
        """
        eventually, x, body = self._open(term)
        form, [value] = Attempt(eventually, eq(body, 0)).normal([body])
        varying = depending_on(form, x)
        top, bottom = (collect(polynomial, varying) for polynomial in (value.top, value.bottom))
        for dominant in sorted(bottom, reverse=True)[:8]:
            above, below = (
                join(
                    "add",
                    (_monomial_ratio(form.term(c), form, varying, p, dominant, x) for p, c in side),
                )
                for side in (top.items(), bottom.items())
            )
            new = tried(self._by_continuity, make("limit", bind(x, above / below)), True)
            if new and (bodies := tried(eventually.prove, eq(body, above / below))):
                return self._transfer_limit(term, x, bodies, new)
        raise Stuck(make("defined", term))


def _monomial_ratio(
    c: Term, form: NormalForm, atoms: list[int], powers: Powers, dominant: Powers, x: Term
) -> Term:
    """Return c times the quotient of two monomials, given by their exponents of the atoms.

    The result has the form c * x^p * q^x * exp(r*x) * (sines and cosines), which the kernel's rule
    `decay` expects. Raises `Stuck` if an atom does not fit this form.
    """
    degree, rate, ratio, bounded = ZERO, ZERO, ONE, []
    for i, mine, theirs in zip(atoms, powers, dominant, strict=True):
        atom, p = form.atoms[i], number(mine - theirs)
        if mine == theirs:
            continue
        if atom.term in (x, make("sqrt", x)):
            degree += p if atom.term == x else p / 2
        elif atom.logarithm and x not in (derivative_term := simplified(atom.logarithm / x)).free:
            rate += p * derivative_term
        elif atom.logarithm and x not in (k := simplified(atom.logarithm / make("log", x))).free:
            degree += p * k
        elif atom.term.op == "pow" and atom.term.args[1] == x:
            ratio *= atom.term.args[0] ** p
        elif atom.term.op in ("sin", "cos") and mine > theirs:
            bounded += [atom.term] * (mine - theirs)
        else:
            raise Stuck(atom.term)
    growing = [x ** simplified(degree)] * (degree != ZERO) + [ratio**x] * (ratio != ONE)
    growing += [make("exp", make("mul", simplified(rate), x))] * (rate != ZERO)
    return join("mul", [c, *growing, *bounded])
