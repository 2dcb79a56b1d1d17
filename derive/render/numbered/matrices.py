"""Statements about entries, printed in the notation of vectors and matrices.

With x and V declared as arrays, y(i) = sum(V(j, i)*x(j), j = 1..n) is printed as y = V^T x. The
indices of the left side say which index of each factor is its row, and which its column.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from derive.kernel.domain import Definition, definition_of
from derive.kernel.terms import (
    ONE,
    UNDEFINED,
    ZERO,
    Term,
    between,
    eq,
    make,
    parts,
    subterms,
    unbind,
)
from derive.language.linear_forms import constant
from derive.render.numbered import forms
from derive.render.numbered.formula import Item, Notation
from derive.render.numbered.items import is_within, taken_range
from derive.render.numbered.substitution import collected, count, rebuilt, substituted, tidied

_MOST_ENTRIES = 12  # in a row


class Matrices:
    def __init__(self, notation: Notation, entry: Callable[[Term], Term]) -> None:
        """`entry` prepares one entry of a matrix that is written out."""
        self._notation, self._entry = notation, entry
        self._summed: dict[tuple[str, int], Sequence[Term]] = {}  # the limits for each index

    def indices(self, term: Term) -> tuple[Term, ...]:
        array = self._notation.arrays.get(term.label.name) if term.op == "call" else None
        return tuple(term.args[place] for place in array.places) if array else ()

    def used_in(self, term: Term) -> bool:
        return bool(self.indices(term)) or any(map(self.used_in, term.args))

    def _calls(self, steps: Sequence[Term]) -> list[Term]:
        """The entries of arrays in a statement, from left to right."""
        inner = (self._calls(step.args) for step in steps)
        return [
            x
            for step, more in zip(steps, inner, strict=True)
            for x in ([step] if self.indices(step) else more)
        ]

    def _outer(self, steps: Sequence[Term]) -> tuple[Term, ...]:
        """The indices of the whole statement: its row and its column."""
        indices = (i for call in self._calls(steps) for i in self.indices(call))
        return tuple(dict.fromkeys(i for i in indices if i.op == "variable"))

    def whole(self, item: Item) -> Item:
        """A statement without the ranges of its indices, which the matrices' sizes imply.

        Raises ValueError if it is claimed for only some of the entries.
        """
        outer = self._outer(item.steps)
        ranges = [between(f.first, f.index, f.last) for f in item.families if f.index in outer]
        stated = tuple(dict.fromkeys((*item.conditions, *item.provisos, *ranges)))
        for index in outer:
            low, high, stated = taken_range(stated, index)
            limits = [limit and self._entry(limit) for limit in (low, high)]
            sizes = [
                [self._entry(limit) for limit in array.ranges[self.indices(call).index(index)]]
                for call in self._calls(item.steps)
                if index in self.indices(call)
                and (array := self._notation.arrays[call.label.name]).ranges
            ]
            if any(limits) and not sizes:
                raise ValueError(
                    f"{item.name} holds for a range of {index.name}, so give the size of its "
                    "matrices, as in `show Q(i, j) as the matrix Q for i = 0..2, j = 0..2`"
                )
            covered = all(is_within(*size, *limits) for size in sizes)
            if not covered or any(index in condition.free for condition in stated):
                raise ValueError(
                    f"{item.name} is not about all the entries, so it has no matrix form"
                )
        conditions, provisos = (
            tuple(c for c in stated if (c in item.provisos) == beside) for beside in (False, True)
        )
        families = tuple(family for family in item.families if family.index not in outer)
        return replace(item, families=families, conditions=conditions, provisos=provisos)

    def relation(self, steps: Sequence[Term]) -> tuple[Term, ...]:
        """Raises ValueError, with the cause, if the notation cannot say the same."""
        outer, (left, right) = self._outer(steps), steps[0].args
        if len(outer) not in (1, 2) or any(step.op == "!=" for step in steps):
            raise ValueError("in matrix notation, each side must be a vector or a matrix")
        own = definition_of(left) if self.indices(left) == outer else None
        if own and right == own.at(own.body, left) and self._notation.arrays[own.name].ranges:
            return (eq(left, self._by_entries(own, left)),)
        return tuple(rebuilt(step, lambda side: self._whole(side, outer)) for step in steps)

    def _whole(self, term: Term, outer: tuple[Term, ...]) -> Term:
        """The array whose entry at the indices `outer` is this term."""
        if term == ZERO:
            return term
        if term.op in ("add", "neg"):
            return rebuilt(term, lambda arg: self._whole(arg, outer))
        if self.indices(term):
            places = self._notation.arrays[term.label.name].places
            own = [x for i, x in enumerate(term.args[: term.label.shown]) if i not in places]
            if set(self.indices(term)) == set(outer) and len(self.indices(term)) == len(outer):
                self._require_plain(own, outer)
                written = self._written(term)
                return written if self.indices(term) == outer else forms.transposed(written)
        elif term.op == "mul":
            moving = [arg for arg in term.args if self._varies(arg, outer)]
            if len(moving) == 1:
                return rebuilt(term, lambda x: self._whole(x, outer) if x is moving[0] else x)
        elif term.op == "diff" and term.args[1].op == "variable":
            return make(
                "diff", rebuilt(term.args[0], lambda x: self._whole(x, outer)), term.args[1]
            )
        elif term.op == "sum":
            return self._sum(term, outer)
        raise ValueError("this statement cannot be written in matrix notation")

    def _varies(self, term: Term, indices: Sequence[Term]) -> bool:
        return self.used_in(term) or not term.free.isdisjoint(indices)

    def _require_plain(self, terms: Sequence[Term], indices: Sequence[Term]) -> None:
        if any(self._varies(term, indices) for term in terms):
            raise ValueError("an index of a vector or a matrix is also used in another way")

    def _sum(self, term: Term, outer: tuple[Term, ...]) -> Term:
        """A product of two arrays, or else a sum of arrays."""
        taken = term.free | set(outer)
        inner, body = unbind(term.args[0], taken)
        self._require_plain(term.args[1:], outer)
        factors = parts(body, "mul")
        if len(factors) != 2 or not all(
            inner in self._free_indices(f, outer, inner) for f in factors
        ):
            whole = rebuilt(term.args[0], lambda x: self._whole(x, outer), taken)
            return make("sum", whole, *term.args[1:])
        rows = [i for i in outer if i in factors[0].free]
        columns = [i for i in outer if i not in rows]
        if (*rows, *columns) != outer or len(rows) > 1 or len(columns) > 1:
            raise ValueError("the factors of a matrix product are in the wrong order")
        for call in (part for part in subterms(body) if inner in self.indices(part)):
            self._require_whole_range(call, self.indices(call).index(inner), term.args[1:])
        return make(
            "mul",
            self._whole(factors[0], (*rows, inner)),
            self._whole(factors[1], (inner, *columns)),
        )

    def _require_whole_range(self, call: Term, place: int, limits: Sequence[Term]) -> None:
        """If the size of an array is not given, all the sums over its index must agree."""
        name = call.label.name
        ranges = self._notation.arrays[name].ranges
        size = ranges[place] if ranges else self._summed.setdefault((name, place), limits)
        pairs = zip(size, limits, strict=True)
        if any(constant(self._entry(a) - self._entry(b)) != 0 for a, b in pairs):
            raise ValueError(f"this sum is not over a whole row or column of {name}")

    def _free_indices(self, term: Term, outer: Sequence[Term], inner: Term) -> list[Term]:
        """Those of the indices that index an array within the term."""
        own = [i for i in self.indices(term) if i in (*outer, inner)]
        return own + [i for arg in term.args for i in self._free_indices(arg, outer, inner)]

    def _written(self, call: Term) -> Term:
        """An array as its symbol or, if it is shown in full, as a power or by its entries."""
        definition, indices = definition_of(call), self.indices(call)
        if not definition or definition.name not in self._notation.in_full:
            return call
        if definition.measure:
            base, exponent = matrix_power(definition)
            return self._written(definition.at(base, call)) ** definition.at(exponent, call)
        if not self._notation.arrays[definition.name].ranges:
            return self._whole(definition.at(definition.body, call), indices)
        return self._by_entries(definition, call)

    def _by_entries(self, definition: Definition, call: Term) -> Term:
        body, indices = definition.at(definition.body, call), self.indices(call)
        ranges = self._notation.arrays[definition.name].ranges
        values = dict(zip(definition.parameters, call.args, strict=True))
        limits = [[self._entry(substituted(x, values)) for x in pair] for pair in ranges]
        if len(indices) == 1:
            return forms.matrix([self._row(body, indices[0], *limits[0])])
        rows = []
        for value, first, last in self._runs(body, indices[0], *limits[0]):
            single = count(first, last) == 1
            one = substituted(value, {indices[0]: first}) if single else None
            rows.append(self._row(one, indices[1], *limits[1]) if one else forms.DOTS)
        return forms.matrix(rows)

    def _row(self, entry: Term, index: Term, first: Term, last: Term) -> Term:
        cells = []
        for value, low, high in self._runs(entry, index, first, last):
            if count(low, high) == 1:
                cells.append(self._entry(substituted(value, {index: low})))
            elif index in value.free:
                raise ValueError("a long row can be written out only if it has runs of one value")
            else:
                cells.append(forms.run(self._entry(value), collected(high - low + 1)))
        return forms.row(*cells)

    def _runs(
        self, entry: Term, index: Term, first: Term, last: Term
    ) -> list[tuple[Term, Term, Term]]:
        """Each index by itself if they are few, or else the ranges of a definition's cases."""
        if (size := count(first, last)) is not None and size <= _MOST_ENTRIES:
            return [(entry, x, x) for x in (tidied(first + i) for i in range(size))]
        while (definition := definition_of(entry)) and not definition.measure:
            entry = definition.at(definition.body, entry)
        runs, start = [], first
        while entry.op == "if":
            guard, value, entry = entry.args
            low, high = (self._entry(bound) for bound in _bounds(guard, index))
            if constant(low - start) != 0:
                raise ValueError(
                    "the cases of a long row or column must follow each other in order"
                )
            runs.append((value, low, high))
            start = tidied(high + 1)
        if constant(start - last) != 1:
            runs.append((entry, start, last))
        if UNDEFINED in (value for value, _, _ in runs):
            raise ValueError("the cases of a definition do not cover the whole matrix")
        return [run for run in runs if count(*run[1:]) != 0]


def _bounds(guard: Term, index: Term) -> tuple[Term, Term]:
    if guard.op == "=" and guard.args[0] == index:
        return guard.args[1], guard.args[1]
    if [part.op for part in guard.args] == ["<=", "<="] and guard.op == "and":
        (low, one), (two, high) = (part.args for part in guard.args)
        if one == two == index:
            return low, high
    raise ValueError("a case of a long row or column must be written j = a, or a <= j <= b")


def is_identity(term: Term, row: Term, column: Term) -> bool:
    while (definition := definition_of(term)) and not definition.measure:
        term = definition.at(definition.body, term)
    return term == make("if", make("=", row, column), ONE, ZERO)


def matrix_power(function: Definition) -> tuple[Term, Term]:
    """M(i, j) and v, for f(v, i, j) = sum(f(v - 1, i, k)*M(k, j), k) if v >= 1, and else I(i, j).

    Raises ValueError if the function has another form.
    """
    parameters, body = function.parameters, function.body
    if function.shown == 3 and body.op == "if" and body.args[1].op == "sum":
        (v, i, j, *outer), (guard, total, start) = parameters, body.args
        k, product = unbind(total.args[0], frozenset(parameters))
        before, *rest = parts(product, "mul")
        step = before == function(v - 1, i, k, *outer) and guard == make(">=", v, 1)
        factor = rest[0] if len(rest) == 1 else ONE
        square = factor.op == "call" and factor.label.shown == 2 and factor.args[:2] == (k, j)
        if step and square and is_identity(start, i, j):
            return factor.label(i, j, *factor.args[2:]), v
    raise ValueError("a recursive matrix can be shown in full only if it is a power")
