"""From the checked terms of a formula to the terms that are printed.

Values are substituted first. Then names are replaced by what they stand for, sums are written out,
and conditions move under the sign of their sum. Each step keeps the value of every side.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from derive.kernel.domain import definition_of
from derive.kernel.terms import (
    UNDEFINED,
    ZERO,
    Term,
    body_at,
    eq,
    join,
    make,
    number,
    parts,
    subterms,
)
from derive.render.formulas.latex import Printer
from derive.render.formulas.text import opened
from derive.render.numbered import forms
from derive.render.numbered.dots import MOST_LISTED, NestedSum, members, written_out
from derive.render.numbered.formula import Arranged, Clause, Family, Formula, Item, Notation
from derive.render.numbered.matrices import Matrices
from derive.render.numbered.substitution import (
    as_number,
    count,
    rebuilt,
    substituted,
    tidied,
    truth,
    value_of,
)

Values = Mapping[Term, Term]


def arranged(formula: Formula, values: Values | None = None, evaluated: bool = False) -> Arranged:
    """A formula or, with `values` for some variables, its special case.

    If it is `evaluated`, each calculation ends with its value. Raises ValueError, with the cause,
    if it cannot be printed.
    """
    arranger = _Arranger(formula.notation, values or {}, evaluated)
    rows: list[tuple[Clause | None, ...]] = []
    needs = {item: arranger.conditions(item) for item in formula.items}
    conditions = _strongest([need for own in needs.values() for need in own])
    # One list serves all the statements only if it is what one of them needs anyway.
    if not any(set(conditions) <= set(own) for own in needs.values()):
        conditions = tuple(c for c in conditions if all(c in own for own in needs.values()))
        formula = _with_own_conditions(formula, needs, conditions)
    for row in formula.rows:
        clauses = [clause for item in row for clause in arranger.clauses(item)]
        apart = formula.system and len(row) == 1
        rows += [(clause,) for clause in clauses] if apart else [tuple(clauses)] * bool(clauses)
    return Arranged(tuple(rows), formula.notation, formula.system, conditions)


def _with_own_conditions(
    formula: Formula, needs: Mapping[Item, Sequence[Term]], shared: Sequence[Term]
) -> Formula:
    """With the conditions that are not shared printed beside their statements."""

    def changed(item: Item) -> Item:
        own = (need for need in needs[item] if need not in shared)
        return replace(item, provisos=(*item.provisos, *own))

    return replace(formula, rows=tuple(tuple(map(changed, row)) for row in formula.rows))


def _strongest(conditions: Sequence[Term]) -> tuple[Term, ...]:
    unique = dict.fromkeys(conditions)
    return tuple(one for one in unique if not any(_is_weaker(one, other) for other in unique))


def _is_weaker(one: Term, other: Term) -> bool:
    """Whether they are bounds such as n >= 0 and n >= 1."""
    alike = one.op == other.op == ">=" and one.args[0] == other.args[0]
    return alike and bool(truth(make("<", one.args[1], other.args[1])))


class _Arranger:
    def __init__(self, notation: Notation, values: Values, evaluated: bool) -> None:
        self._notation, self._evaluated = notation, evaluated
        assumed = {var: substituted(value, values) for var, value in notation.values.items()}
        self.values = {**assumed, **values}
        self._printer = Printer(symbols=notation.symbols)
        self._matrices = Matrices(notation, lambda entry: self.shown(entry, self.values))

    def conditions(self, item: Item) -> list[Term]:
        """Those that are still to be said, once the values are put in."""
        needs = (self.shown(c, self.values) for c in self._matrices.whole(item).conditions)
        return [need for need in needs if not truth(need)]

    def clauses(self, item: Item) -> Iterator[Clause | None]:
        item = self._matrices.whole(item)
        families = [f for f in item.families if f.index not in self.values]
        yield from self._members(item, families, self.values)

    def _members(
        self, item: Item, families: Sequence[Family], values: Values
    ) -> Iterator[Clause | None]:
        limited = [self._limited(family, values) for family in families]
        if any(count(family.first, family.last) == 0 for family in limited):
            return
        brace = item.brace and self.shown(item.brace, values)
        if not limited or not limited[0].listed:
            provisos = tuple(self.shown(proviso, values) for proviso in item.provisos)
            yield Clause(self._steps(item, values), tuple(limited), provisos, brace)
            return
        index, first, last = limited[0].index, limited[0].first, limited[0].last
        [step, *more] = item.steps
        if (
            more
            or families[1:]
            or step.op != "="
            or index in step.args[1].free
            or self._is_set(step)
        ):
            for value in members(first, last, leading=2):
                inner = self._members(item, families[1:], {**values, index: value or ZERO})
                yield from inner if value else [None]
            return
        # All the left sides have one value, so they are written as a = b = ... = z.
        listed = members(first, last, leading=2 if first.op == "number" else 1)
        sides = [
            self.shown(step.args[0], {**values, index: v}) if v else forms.DOTS for v in listed
        ]
        common = self.shown(step.args[1], values)
        sides += [common] * (common != sides[-1] or len(sides) == 1)
        provisos = tuple(self.shown(proviso, values) for proviso in item.provisos)
        yield Clause(tuple(eq(*pair) for pair in pairwise(sides)), (), provisos, brace)

    def _is_set(self, step: Term) -> bool:
        return self._printer.is_condition(step.args[0])

    def _limited(self, family: Family, values: Values) -> Family:
        first, last = (as_number(self.shown(x, values)) for x in (family.first, family.last))
        return replace(family, first=first, last=last)

    def _steps(self, item: Item, values: Values) -> tuple[Term, ...]:
        steps = item.steps
        if any(map(self._matrices.used_in, steps)):
            steps = self._matrices.relation([substituted(step, values) for step in steps])
        before = _numbered_indices(steps)
        found = [self.shown(step, values, before, item.dots == "instead") for step in steps]
        if item.dots == "also":
            dotted = self.shown(steps[-1], values, before, dots=True)
            if dotted != found[-1]:
                found[-1:] = [dotted, eq(dotted.args[1], found[-1].args[1])]
        value = value_of(substituted(steps[0].args[0], values)) if self._evaluated else None
        if value is not None and number(value) != found[-1].args[1]:
            found.append(eq(found[-1].args[1], number(value)))
        return tuple(found)

    def shown(self, term: Term, values: Values, before: int = 0, dots: bool = False) -> Term:
        """A term as it is printed. `before` indices such as i_1 are in use already."""
        full = self._in_full(substituted(term, values), before)
        particular = values.keys() != self._notation.values.keys()
        return self._sums(full, dots, short=particular)

    def _in_full(self, term: Term, before: int) -> Term:
        """With the names that are shown in full replaced by their definitions."""
        if term.op == "limit" and (found := self._integral(term)):
            return self._in_full(found, before)
        definition = definition_of(term)
        if definition and definition.name in self._notation.in_full - self._notation.arrays.keys():
            if definition.measure:
                return NestedSum(definition).written(term, before)
            pairs = zip(definition.parameters, term.args, strict=True)
            values = {**self.values, **{p: arg for p, arg in pairs if p != arg}}
            body = substituted(definition.body, values)
            if body.op == "if" and body.args[2] == UNDEFINED:  # a checked term is defined
                body = body.args[1]
            return self._in_full(body, before)
        new = rebuilt(term, lambda arg: self._in_full(arg, before)) if term.args else term
        return term if new == term else tidied(new)

    def _integral(self, limit: Term) -> Term | None:
        """The limit of F(x) - F(a) as x tends to infinity, as the integral of F'."""
        x, body = opened(limit.args[0], limit)
        if body.op != "add" or [arg.op for arg in body.args] != ["call", "neg"]:
            return None
        upper, lower = body.args[0], body.args[1].args[0]
        equation = self._notation.integrands.get(upper.label.name)
        if not equation or lower.label is not upper.label:
            return None
        derivative, integrand = equation.args
        own = derivative.args[1]
        pattern = body_at(derivative.args[0], own)
        place = pattern.args.index(own)
        others = [args[:place] + args[place + 1 :] for args in (upper.args, lower.args)]
        start = lower.args[place]
        if upper.args[place] != x or others[0] != others[1] or any(x in a.free for a in others[0]):
            return None
        if start != -x and x in start.free:
            return None
        at = substituted(
            integrand, {p: a for p, a in zip(pattern.args, upper.args, strict=True) if p != a}
        )
        return forms.integral(at, x, -forms.INFINITY if start == -x else start, forms.INFINITY)

    def _sums(self, term: Term, dots: bool, short: bool) -> Term:
        """With each sum in its final form: over a set, written out, or as it is."""
        if term.op in ("sum", "product"):
            index, body = opened(term.args[0], term)
            factors = parts(body, "mul")
            conditions = [f for f in factors if self._printer.is_condition(f)]
            if conditions and term.op == "sum":
                rest = join("mul", (f for f in factors if f not in conditions))
                term = forms.sum_over(rest, index, *term.args[1:], *conditions)
            elif not any(map(forms.kind_of, subterms(body))):
                size = count(*term.args[1:])
                few = size is not None and size <= MOST_LISTED
                if (few and (dots or short)) or (dots and index in body.free):
                    return self._sums(written_out(term), False, short)
        return rebuilt(term, lambda arg: self._sums(arg, dots, short)) if term.args else term


def _numbered_indices(steps: Sequence[Term]) -> int:
    """The greatest number in the name of a sum's index: 2, if there is a sum over i_2."""
    names = (p.label.name for step in steps for p in subterms(step) if p.op == "bind")
    numbers = (name.partition("_")[2] for name in names)
    return max((int(digits) for digits in numbers if digits.isdecimal()), default=0)
