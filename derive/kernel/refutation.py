"""The two rules that check a point: it refutes a claim, or it shows that hypotheses can hold."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import ctx

from derive.kernel.arithmetic import Problem
from derive.kernel.definitions import interpret
from derive.kernel.domain import Definition, integral
from derive.kernel.errors import Refusal, require
from derive.kernel.evaluation import PRECISIONS, computed, exact_point, with_enough_precision
from derive.kernel.numeric import Evaluator, Undefined, Value
from derive.kernel.terms import COMPARISONS, Function, Term, eq, is_integer, number, replace
from derive.kernel.theorem import Prove, Sealed, _seal, shown_by


class Refutation(Sealed):
    """At `point`, with `choices` for the unknown functions, every hypothesis holds and the
    statement does not. `undefined` is set if that is because a part of it has no value."""

    hypotheses: tuple[Term, ...]
    statement: Term
    point: Mapping[Term, Fraction]
    choices: Mapping[Function, Definition]
    undefined: Undefined | None
    sides: Sequence[Value]  # for a message: the values of the two sides, if they have any


def refute(
    hypotheses: Sequence[Term],
    statement: Term,
    point: Mapping[Term, Fraction],
    choices: Mapping[Function, Definition],
    prove: Prove,
    find_limit: Prove,
    steps: int,
) -> Refutation:
    """Confirm a counterexample. Hypotheses with quantifiers are left to `prove`."""
    hypotheses, point, choices = tuple(hypotheses), dict(point), dict(choices)
    require(statement.op in COMPARISONS, "only a comparison can be refuted")
    sorted_well = all(
        v.op == "variable" and (x.denominator == 1 or not is_integer(v)) for v, x in point.items()
    )
    require(sorted_well, "the point does not fit its variables")
    goal, *given = interpret([statement, *hypotheses], choices)
    values = exact_point(point)

    def attempt() -> Undefined | None:
        judge = Evaluator(prove, find_limit, steps)
        met = all(judge.holds(h, values) for h in given if h.kind == "c")
        require(met, "the point does not satisfy the hypotheses")
        try:
            require(not judge.holds(goal, values), "the statement holds at this point")
        except Undefined as undefined:
            return undefined
        return None

    undefined = with_enough_precision(attempt)
    terms = {v: number(x) for v, x in point.items()}
    general = (replace(h, terms) for h in given if h.kind != "c")
    require(all(shown_by(prove, h) for h in general), "a hypothesis is not shown at this point")
    sides: Sequence[Value] = ()
    with ctx.workprec(PRECISIONS[-1]), suppress(Refusal):
        sides = () if undefined else Evaluator(prove, find_limit, steps).values(goal.args, values)
    return _seal(
        Refutation,
        hypotheses=hypotheses,
        statement=statement,
        point=point,
        choices=choices,
        undefined=undefined,
        sides=sides,
    )


class Satisfiable(Sealed):
    """For some values of the variables and unknown functions, all the hypotheses hold."""

    hypotheses: tuple[Term, ...]


def satisfiable(
    hypotheses: Sequence[Term],
    values: Sequence[tuple[Term, Term]],
    choices: Mapping[Function, Definition],
    prove: Prove,
) -> Satisfiable:
    """Confirm an example. Each value replaces its variable in turn, and may contain later ones.

    Variables may be left without a value only in polynomial conditions, which Z3 has to satisfy.
    """
    formulas = list(hypotheses := tuple(hypotheses))
    for var, value in values:
        require(var.op == "variable", "only a variable can be given a value")
        formulas = [replace(formula, {var: value}) for formula in formulas]
        formulas += [eq(value, value), *(integral(value) if is_integer(var) else ())]
    formulas = interpret(formulas, choices)
    holding = all(computed(f) or shown_by(prove, f) for f in formulas if not f.free)
    require(holding, "a hypothesis is not shown for these values")
    if rest := [formula for formula in formulas if formula.free]:
        problem = Problem(rest)
        require(problem.exact and problem.ask() == "sat", "the rest is not shown to be satisfiable")
    return _seal(Satisfiable, hypotheses=hypotheses)
