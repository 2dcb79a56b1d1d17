"""Simplifying the right side of a proved equation."""

from contextlib import suppress

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import T
from derive.kernel.domain import own_conditions, strict_parts
from derive.kernel.errors import TooLarge
from derive.kernel.normal_form import NormalForm
from derive.kernel.terms import Term, by_name, eq
from derive.kernel.theorem import Theorem
from derive.solver.chains.chain_solver import MAX_SYMBOLS
from derive.solver.chains.inverse_laplace import shortest

_MAX_EXPANDED = 20  # a formula with more variables is not reduced to lowest terms


def lowest_terms(term: Term) -> tuple[Term, bool]:
    """The term as one fraction, and whether that is a number."""
    form = NormalForm(lambda _: False)
    *_, value = form.of([*by_name(term.free), term])
    return shortest(form, value), value.constant() is not None


def rewritten(theorem: Theorem, new: Term) -> Theorem:
    """Replace the right side by an equal term. The theorem shows that the old side is defined."""
    statement = theorem.statement
    step = algebra(eq(statement.args[1], new), lambda _: False)
    parts = (part for part in strict_parts(statement.args[1]) if own_conditions(part))
    facts = (
        logic.cut(fact, theorem) for part in parts for fact in logic.presupposed(statement, part)
    )
    return logic.chain(theorem, logic.cut(step, *facts))


def tidied(theorem: Theorem) -> Theorem:
    """Reduce the right side to lowest terms, even if that makes it longer."""
    return rewritten(theorem, lowest_terms(theorem.statement.args[1])[0])


def shorter(term: Term) -> Term:
    """The term in lowest terms if that is cheap to find and is shorter, or else the term itself."""
    if T not in term.free and len(term.free) <= _MAX_EXPANDED:
        with suppress(TooLarge):
            new, is_number = lowest_terms(term)
            return new if is_number or new.size <= term.size else term
    return term


def shortened(theorem: Theorem) -> Theorem:
    formula = theorem.statement.args[1]
    if formula.size > MAX_SYMBOLS or (short := shorter(formula)) == formula:
        return theorem
    return logic.chain(theorem, algebra(eq(formula, short), lambda _: False))
