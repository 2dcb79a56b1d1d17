"""Defined functions: making one, and replacing a call by the body."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce

from derive.kernel.domain import Definition, conditions, definition_of, functions_in, own_conditions
from derive.kernel.errors import require
from derive.kernel.terms import (
    TRUE,
    Function,
    Term,
    eq,
    forall,
    is_integer,
    join,
    make,
    remembered,
    subterms,
    transform,
    unbind,
)
from derive.kernel.theorem import Prove, Theorem, _seal, _theorem, shown_by


def define(
    head: Function,
    body: Term,
    prove: Prove,
    measure: Term | None = None,
    domains: Iterable[tuple[Term, ...]] = (),
) -> Definition:
    """A new function with the name and parameters of `head`, which the body calls to recurse.

    Each recursive call must be proved to lower the integer `measure` and leave it nonnegative.
    The first of the `domains` on which the body is proved to be defined is remembered, which
    spares every later call that proof.
    """
    parameters = head.parameters
    names = {p for p in parameters if p.op == "variable"}
    require(len(names) == len(parameters), "parameters are distinct variables")
    require(body.kind == "n" and not body.loose and body.free <= names, "the body is not closed")
    require(head not in _functions_behind(body), "the body reaches the function through another")
    calls = [part for part in subterms(body) if part.op == "call" and part.label is head]
    if not calls:
        measure = None
    else:
        usable = measure is not None and is_integer(measure) and measure.free <= names
        require(usable, "a recursion needs an integer measure")
        hidden = (part for part in subterms(body) if part.op in ("diff", "limit"))
        require(
            all(set(calls).isdisjoint(subterms(h)) for h in hidden), "it recurses under a limit"
        )

    new = _build(head, body, measure)
    needs = conditions(new.body)  # a recursive call appears in these as defined(call)

    def for_all(premises: Iterable[Term], formula: Term) -> bool:
        formula = reduce(lambda inner, p: make("implies", p, inner), premises, formula)
        return shown_by(prove, reduce(lambda inner, p: forall(p, TRUE, inner), parameters, formula))

    if measure is not None:

        def lower(call: Term) -> Term:
            below = new.at(measure, call)
            return make("and", make("<=", 0, below), make("<", below, measure))

        descents = [_at_recursion(need, new, lower) for need in needs]
        stops = all(for_all((), descent) for descent in descents if descent is not None)
        require(stops, "the recursion is not shown to stop")

    for domain in map(tuple, domains):
        require(all(d.kind == "c" and d.free <= names for d in domain), "the domain is not closed")

        def inside(call: Term, whole: Term = join("and", domain)) -> Term:  # noqa: B008
            return new.at(whole, call)

        # By induction on the measure, a recursive call inside the domain is defined.
        if all(for_all(domain, _at_recursion(need, new, inside) or need) for need in needs):
            return _build(head, body, measure, domain)
    return new


def _build(
    head: Function, body: Term, measure: Term | None, domain: tuple[Term, ...] | None = None
) -> Definition:
    """A function never changes once it is in use, since facts about its calls are remembered."""
    supposed = Function(head.name, head.parameters, True, head.shown)  # of the recursive calls
    integer = is_integer(_relabel(body, {head: supposed}))
    new = _seal(Definition, **vars(supposed) | {"integer": integer}, measure=measure, domain=domain)
    new.__dict__["body"] = _relabel(body, {head: new})
    return new


def _at_recursion(need: Term, new: Definition, demand: Callable[[Term], Term]) -> Term | None:
    """If the side condition is about a recursive call, the demand in the same circumstances."""
    if need.op == "defined" and need.args[0].label is new:
        return demand(need.args[0])
    if need.op == "implies" and (inner := _at_recursion(need.args[1], new, demand)):
        return make("implies", need.args[0], inner)
    if need.op == "forall":
        var, body = unbind(need.args[0], frozenset(new.parameters))
        if inner := _at_recursion(body, new, demand):
            return forall(var, TRUE, inner)
    return None


def _relabel(term: Term, table: Mapping[Function, Function]) -> Term:
    def visit(part: Term, _: int) -> Term | None:
        if part.op == "call" and part.label in table:
            return Term("call", tuple(_relabel(a, table) for a in part.args), table[part.label])
        return None

    return transform(term, visit)


def _functions_behind(body: Term) -> list[Function]:
    return functions_in(*(d.body for part in subterms(body) if (d := definition_of(part))))


def interpret(terms: list[Term], choices: Mapping[Function, Definition]) -> list[Term]:
    """The terms with a choice made for unknown functions, also inside the definitions used."""
    for unknown, choice in choices.items():
        sorts = [[is_integer(p) for p in f.parameters] for f in (unknown, choice)]
        alike = sorts[0] == sorts[1] and choice.integer >= unknown.integer
        fits = alike and choice.domain == () and type(unknown) is Function
        require(
            fits, "only an unknown function can be chosen, as one of its kind defined everywhere"
        )
    if not choices:
        return list(terms)
    table: dict[Function, Function] = dict(choices)
    for old in functions_in(*terms):
        if isinstance(old, Definition) and (body := _relabel(old.body, table)) != old.body:
            table[old] = _with_body(old, body)
    return [_relabel(term, table) for term in terms]


@remembered
def _with_body(old: Definition, body: Term) -> Definition:
    """The same choices give the same function, so what was proved of it serves again."""
    return _build(old, body, old.measure)


def unfold(call: Term) -> Theorem:
    """A call of a defined function equals the body at its arguments."""
    require(definition_of(call), "not a call of a defined function")
    body = call.label.at(call.label.body, call)
    if call.label.domain is not None:
        return _theorem(eq(call, body), conditions(call))
    return _theorem(eq(call, body), [*conditions(*call.args, body), *own_conditions(call)])
