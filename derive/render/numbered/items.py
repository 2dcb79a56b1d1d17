"""Reading one statement of a numbered formula, such as `initial, each k`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from derive.kernel.terms import (
    UNDEFINED,
    Function,
    Term,
    eq,
    is_integer,
    make,
    number,
    opposite,
)
from derive.language.linear_forms import constant
from derive.language.theory import Assumed, Claim, Defined
from derive.language.tokens import canonical
from derive.render.formulas.latex import quantified
from derive.render.numbered.formula import Family, Item
from derive.render.numbered.substitution import tidied
from derive.suggestions import near_miss

_OPTIONS = "for k, each k, case 2, ends, with dots, also with dots, over NAME, to solve"
_RANGE = re.compile(r"(\w+)\s*=\s*(.+?)\s*\.\.\s*(.+)")
_LIMIT = re.compile(r"(?:([^\W\d]\w*)\s*)?([-+]?\s*[0-9]{1,9})?")
_MIRRORED = {">": "<", ">=": "<="}


@dataclass
class Names:
    """What the statements so far have named."""

    symbols: dict[str, Term | Function] = field(default_factory=dict)
    _entries: dict[str, list[Claim | Defined | Assumed]] = field(default_factory=dict)

    def add(self, name: str, entry: Claim | Defined | Assumed) -> None:
        self._entries.setdefault(name, []).append(entry)

    def symbol(self, name: str) -> Term | Function:
        if name not in self.symbols:
            raise ValueError(f"{name} is not declared{_advice(name, list(self.symbols))}")
        return self.symbols[name]

    def entry(self, name: str) -> Claim | Defined | Assumed:
        found = self._entries.get(name) or self._entries.get(canonical(name))
        if not found:
            advice = _advice(name, list(self._entries))
            raise ValueError(f"no earlier claim, definition or assumption is named {name}{advice}")
        if found[1:]:
            raise ValueError(f"{name} names two statements; rename one of them")
        return found[0]

    def ranges(self, text: str) -> dict[str, tuple[Term, Term]]:
        """Read `i = 1..n - 1, j = 0..2`."""
        found = {}
        for part in re.split(r",|\band\b", text):
            if not (typed := _RANGE.fullmatch(part.strip())):
                raise ValueError("a range is written k = 1..n")
            found[canonical(typed[1])] = self._limit(typed[2]), self._limit(typed[3])
        return found

    def _limit(self, text: str) -> Term:
        typed = _LIMIT.fullmatch(text)
        if not typed or (typed[1] and typed[2] and typed[2][0] not in "+-"):
            raise ValueError("a limit here is a number, a variable, or a variable plus a number")
        shift = number(int((typed[2] or "0").replace(" ", "")))
        if not typed[1]:
            return shift
        if not isinstance(var := self.symbol(canonical(typed[1])), Term) or not is_integer(var):
            raise ValueError(f"{typed[1]} is not an `int` variable")
        return tidied(var + shift)


def _advice(name: str, known: list[str]) -> str:
    return f"; did you mean {close}?" if (close := near_miss(name, known)) else ""


def items_of(text: str, names: Names) -> Iterator[Item]:
    """One item, or several if a named assumption has several parts."""
    name, *options = (" ".join(part.split()) for part in text.split(","))
    for item in _whole(name, names.entry(name)):
        for option in filter(None, options):
            item = _with_option(item, option, names)
        yield _finished(item)


def _whole(name: str, entry: Claim | Defined | Assumed) -> Iterator[Item]:
    if isinstance(entry, Claim):
        steps = tuple(step.formula for step in entry.steps)
        yield Item(
            entry.name, "erratum" if entry.erratum else "claim", steps, conditions=entry.conditions
        )
    elif isinstance(entry, Defined):
        body, conditions = entry.body, list[Term]()
        if body.op == "if" and body.args[2] == UNDEFINED:
            conditions, body = [body.args[0]], body.args[1]
        left = entry.function(*entry.function.parameters)
        yield Item(name, "definition", (eq(left, body),), conditions=tuple(conditions))
    else:
        for conclusion, bound in map(quantified, entry.formulas):
            premises = tuple(each for each in bound if each.kind != "n")
            yield Item(name, "assumption", (conclusion,), conditions=premises)


def _with_option(item: Item, option: str, names: Names) -> Item:
    word, _, rest = option.partition(" ")
    match word.lower(), rest:
        case ("for" | "each", str()) if rest:
            for index in re.split(r"\s+and\s+", rest):
                item = _with_family(item, index, word.lower() == "each", names)
            return item
        case "case", str() if rest.isdecimal() and item.kind == "definition":
            return _case(item, int(rest))
        case "ends", "":
            relation = min({step.op for step in item.steps} - {"="}, key=len, default="=")
            return replace(
                item, steps=(make(relation, item.steps[0].args[0], item.steps[-1].args[1]),)
            )
        case ("with", "dots") | ("also", "with dots"):
            return replace(item, dots="also" if word.lower() == "also" else "instead")
        case "to", "solve":
            return replace(item, conditions=())
        case "over", str() if isinstance(label := names.symbol(canonical(rest)), Function):
            first = [family.index for family in item.families[:1]]
            if label.shown != 1 or not first:
                raise ValueError("`over NAME` follows `each k`, and NAME has one parameter")
            return replace(item, brace=label(*first))
    raise ValueError(
        f"`{option}` is not known here; put a semicolon between two statements, or choose from: "
        + _OPTIONS
    )


def _case(item: Item, place: int) -> Item:
    (left, body), earlier = item.steps[0].args, list[Term]()
    cases: list[tuple[Term, list[Term]]] = []
    while body.op == "if":
        guard, value, body = body.args
        cases.append((value, [guard]))  # the cases of a definition exclude each other
        earlier.append(opposite(guard))
    cases += [(body, earlier)] * (body != UNDEFINED)
    if not 1 <= place <= len(cases):
        raise ValueError(f"{item.name} has {len(cases)} case{'s' * (len(cases) > 1)}")
    value, guards = cases[place - 1]
    return replace(item, steps=(eq(left, value),), conditions=(*item.conditions, *guards))


def _with_family(item: Item, text: str, listed: bool, names: Names) -> Item:
    """Take the range of an index out of the item's conditions. A typed range must be within it.

    If there is no range, `for` prints whatever conditions the variable has, such as t >= 0.
    """
    typed = names.ranges(text) if "=" in text else {}
    name = next(iter(typed), canonical(text))
    free = frozenset().union(*(term.free for term in (*item.steps, *item.conditions)))
    index = next((var for var in free if var.name.rstrip("'") == name), None)
    if index is None or any(family.index == index for family in item.families):
        raise ValueError(f"{item.name} has no further variable named {name}")
    low, high, rest = taken_range(item.conditions, index)
    if not is_integer(index) or not (typed or (low and high)):
        if listed or typed or not any(index in condition.free for condition in item.conditions):
            raise ValueError(f"the conditions of {item.name} give no range of integers for {name}")
        return replace(item, beside=(*item.beside, index))
    first, last = typed.get(name) or (low or index, high or index)
    if not is_within(first, last, low, high):
        raise ValueError(f"this range of {name} is not plainly within the one that {item.name} has")
    family = Family(index, first, last, listed)
    return replace(item, families=(*item.families, family), conditions=rest)


def taken_range(
    conditions: Sequence[Term], index: Term
) -> tuple[Term | None, Term | None, tuple[Term, ...]]:
    """The least and the greatest value of an index, where given, and the other conditions."""
    comparisons = [part for condition in conditions for part in _conjuncts(condition)]
    limits = []
    for side in (1, 0):  # of the index, in `a <= k` and in `k <= b`
        found = ((c, limit) for c in comparisons if (limit := _limit_in(c, index, side)))
        comparison, limit = next(found, (None, None))
        comparisons = [c for c in comparisons if c != comparison]
        limits.append(limit)
    kept = [c for c in conditions if all(part in comparisons for part in _conjuncts(c))]
    rest = [part for part in comparisons if not any(part in _conjuncts(c) for c in kept)]
    return limits[0], limits[1], (*kept, *rest)


def is_within(first: Term, last: Term, low: Term | None, high: Term | None) -> bool:
    """Whether the form of the limits shows that first..last lies within low..high."""
    margins = constant(first - (low or first)), constant((high or last) - last)
    return all(margin is not None and margin >= 0 for margin in margins)


def _conjuncts(condition: Term) -> list[Term]:
    if condition.op != "and":
        return [condition]
    return [part for arg in condition.args for part in _conjuncts(arg)]


def _limit_in(comparison: Term, index: Term, side: int) -> Term | None:
    op, args = comparison.op, comparison.args
    if op in _MIRRORED:
        op, args = _MIRRORED[op], args[::-1]
    if op not in ("<", "<=") or args[side] != index or index in (limit := args[1 - side]).free:
        return None
    if op == "<" and not is_integer(limit):
        return None
    return limit if op == "<=" else tidied(limit + (1 if side else -1))


def _finished(item: Item) -> Item:
    """Set aside the other conditions on the indices, which have to be printed with the ranges."""
    indices = {*item.beside, *(family.index for family in item.families)}
    provisos = tuple(c for c in item.conditions if not indices.isdisjoint(c.free))
    listed = [family.listed for family in item.families]
    if any(f.listed and f.index in proviso.free for f in item.families for proviso in provisos):
        raise ValueError(
            f"{item.name} has more conditions than a range, so write `for`, not `each`"
        )
    if listed != sorted(listed, reverse=True):
        raise ValueError("write `each` before `for`")
    conditions = tuple(c for c in item.conditions if c not in provisos)
    return replace(item, provisos=provisos, conditions=conditions)
