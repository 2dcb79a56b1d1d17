"""Immutable terms that stay as they were written: `x/x` is not 1 and `a - a` is not 0.

A term denotes a real number or nothing (it is then *undefined*). A formula is a term too. A
comparison holds when both sides are defined and compare so; there is no negation.

Bound variables are de Bruijn indices, so substitution cannot capture, and terms that differ
only in the names of bound variables are equal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, wraps
from operator import is_
from typing import Any, NoReturn, TypeVar, cast

from derive.kernel.errors import Refusal, TooLarge, require

MAX_SIZE = 2_000_000
MAX_DEPTH = 400
_REMEMBERED = 1 << 15  # entries of a table of terms or of results

ELEMENTARY = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}

# Kinds: n is a number, c a condition (a formula without quantifiers), f any other formula.
# A binder's kind is i or r, for an integer or a real variable, followed by its body's kind.
# Each operator has a result kind and the kind lists it accepts; a string means "any number of".
_SHAPES: dict[str, tuple[str, str | set[tuple[str, ...]]]] = {
    **dict.fromkeys(("number", "variable", "bound", "undefined"), ("n", {()})),
    **dict.fromkeys(("add", "mul", "call", "det"), ("n", "n")),
    **dict.fromkeys(("rootsum", "discriminant"), ("n", "n")),  # see `roots`
    **dict.fromkeys(("neg", "factorial", "1/factorial", *ELEMENTARY), ("n", {("n",)})),
    **dict.fromkeys(("div", "pow", "binomial"), ("n", {("n", "n")})),
    **dict.fromkeys(("sum", "product"), ("n", {("in", "n", "n")})),  # body, first, last
    "if": ("n", {("c", "n", "n")}),
    "diff": ("n", {("rn", "n")}),  # function, point
    "limit": ("n", {("rn",), ("in",)}),  # at +infinity
    "charpoly": ("n", {("iin", "n", "n", "n")}),  # entry, first index, last index, argument
    **dict.fromkeys(COMPARISONS, ("c", {("n", "n")})),
    **dict.fromkeys(("and", "or"), ("c", "c")),
    "integer": ("c", {("n",)}),
    "defined": ("f", {("n",)}),
    "implies": ("f", {(a, b) for a in "cf" for b in "cf"}),
    "forall": ("f", {(a + b,) for a in "ir" for b in "cf"}),
}
_NONE: frozenset[Term] = frozenset()
# This label does not change a power's value. It tells the rules not to multiply the power out.
WHOLE = "whole"
_MADE: dict[tuple[object, ...], Term] = {}  # the same parts give the same object, while it is here
_TABLES: list[dict[Any, Any]] = [_MADE]  # emptied together, so that none keeps old terms alive
_F = TypeVar("_F", bound=Callable[..., Any])


class Term:
    """An operator applied to arguments.

    `label` is a number's value, a variable's (name, is integer), a bound variable's index, a
    binder's variable (its name is only a hint for printing), a call's `Function`, or a
    determinant's (order, positions of its arguments). A `pow` or `exp` may have the label `WHOLE`.
    """

    __slots__ = ("_hash", "_key", "args", "depth", "free", "kind", "label", "loose", "op", "size")
    op: str
    args: tuple[Term, ...]
    label: Any
    kind: str
    free: frozenset[Term]
    loose: int  # how many enclosing binders the term needs
    size: int
    depth: int
    _key: tuple[object, ...]
    _hash: int

    def __new__(cls, op: str, args: tuple[Term, ...] = (), label: Any = None) -> Term:
        recipe = (op, label, type(label), *map(id, args))  # a term keeps its arguments' ids in use
        if (made := _MADE.get(recipe)) is not None:
            return made
        free, loose, size, depth = _NONE, label + 1 if op == "bound" else 0, 1, 0
        for arg in args:
            if not arg.free <= free:
                free = free | arg.free if free else arg.free
            size += arg.size
            if arg.loose > loose:
                loose = arg.loose
            if arg.depth > depth:
                depth = arg.depth
        if size > MAX_SIZE or depth >= MAX_DEPTH:
            raise TooLarge(f"a formula has over {MAX_SIZE:,} symbols or {MAX_DEPTH} levels")
        kind = _kind(op, args, label)
        self, put = object.__new__(cls), object.__setattr__
        key = (op, args, kind if op == "bind" else label)
        put(self, "op", op)
        put(self, "args", args)
        put(self, "label", label)
        put(self, "kind", kind)
        put(self, "loose", max(loose - 1, 0) if op == "bind" else loose)
        put(self, "size", size)
        put(self, "depth", depth + 1)
        put(self, "_key", key)
        put(self, "_hash", hash(key))
        put(self, "free", frozenset((self,)) if op == "variable" else free)
        if len(_MADE) >= _REMEMBERED:
            for table in _TABLES:
                table.clear()
        _MADE[recipe] = self
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise Refusal("a term cannot be changed")

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Term) and self._hash == other._hash and self._key == other._key
        )

    def __reduce__(self) -> tuple[object, ...]:
        return Term, (self.op, self.args, self.label)

    def __repr__(self) -> str:
        if self.op in ("variable", "number"):
            return str(self.name if self.op == "variable" else self.label)
        head = self.label.name if self.op == "call" else self.op
        return f"{head}({', '.join(map(repr, self.args or (self.label,)))})"

    @property
    def name(self) -> str:
        """A variable's name."""
        return str(self.label[0])

    def __add__(self, other: Term | int) -> Term:
        return Term("add", (*parts(self, "add"), lift(other)))

    def __sub__(self, other: Term | int) -> Term:
        return self + -lift(other)

    def __mul__(self, other: Term | int) -> Term:
        return Term("mul", (*parts(self, "mul"), lift(other)))

    def __truediv__(self, other: Term | int) -> Term:
        return Term("div", (self, lift(other)))

    def __pow__(self, other: Term | int) -> Term:
        return Term("pow", (self, lift(other)))

    def __neg__(self) -> Term:
        return Term("neg", (self,))


Point = Mapping[Term, Fraction]  # a value for each variable


@dataclass(frozen=True, eq=False)
class Function:
    """An unknown function, defined everywhere. Two functions are never the same by name alone.

    Only the first `shown` parameters are printed; the rest are a definition's outer variables.
    """

    name: str
    parameters: tuple[Term, ...]
    integer: bool
    shown: int

    def __call__(self, *args: Term | int) -> Term:
        """Apply the function; outer variables that are left out stand for themselves."""
        given = tuple(map(lift, args))
        return Term("call", given + self.parameters[max(len(given), self.shown) :], self)


def remembered(function: _F) -> _F:
    """Keep a pure function's results for the very objects that it was given.

    `lru_cache` goes by equality, and so would mix up the names of bound variables.
    """
    known: dict[object, tuple[object, object]] = {}
    _TABLES.append(known)

    @wraps(function)
    def recall(*args: object) -> object:
        key = id(args[0]) if len(args) == 1 else tuple(map(id, args))
        if (entry := known.get(key)) is None:
            if len(known) >= _REMEMBERED:
                known.clear()
            entry = known[key] = function(*args), args  # the arguments' ids stay in use
        return entry[0]

    return cast(_F, recall)


def _kind(op: str, args: tuple[Term, ...], label: Any) -> str:
    if op == "bind":
        require(label.op == "variable" and len(args) == 1, "only a variable can be bound")
        return ("i" if label.label[1] else "r") + args[0].kind
    result, accepted = _SHAPES[op]
    kinds = tuple([arg.kind for arg in args])
    fits = kinds.count(accepted) == len(kinds) if isinstance(accepted, str) else kinds in accepted
    if op == "bound":
        fits = fits and label >= 0
    elif op == "number":
        fits = fits and isinstance(label, int | Fraction) and label >= 0
    elif op == "call":
        fits = fits and len(args) == len(label.parameters)
    elif op == "det":
        order, places = label
        inside = {(row, column) for row, column in places if 0 <= row < order > column >= 0}
        fits = fits and len(inside) == len(places) == len(args)
    elif op == "rootsum":
        fits = fits and label is None and len(args) in range(3, len(args) + 1, 2)
    elif op != "variable":
        fits = fits and (label is None or (label == WHOLE and op in ("pow", "exp")))
    if not fits:
        raise Refusal(f"{op} cannot take these arguments")
    return result


def variable(name: str, integer: bool = False) -> Term:
    return Term("variable", (), (name, integer))


@lru_cache(maxsize=1024)
def number(value: int | Fraction) -> Term:
    """A rational number as one writes it: a sign, then an integer or a quotient."""
    if value < 0:
        return -number(-value)
    top = Term("number", (), value.numerator)
    return top if value.denominator == 1 else top / value.denominator


def lift(value: Term | int) -> Term:
    return value if isinstance(value, Term) else ZERO if value == 0 else number(value)


ZERO, ONE = number(0), number(1)
TRUE, FALSE, UNDEFINED = Term("and"), Term("or"), Term("undefined")


def make(op: str, *args: Term | int) -> Term:
    return Term(op, tuple(map(lift, args)))


def join(op: str, items: Iterable[Term]) -> Term:
    """The `add`, `mul`, `and` or `or` of any number of terms."""
    args = tuple(items)
    if len(args) == 1:
        return args[0]
    return Term(op, args) if args or op in ("and", "or") else ZERO if op == "add" else ONE


def parts(term: Term, op: str) -> tuple[Term, ...]:
    return term.args if term.op == op else (term,)


def times(*factors: Term) -> Term:
    """A product with its sign in front, and without factors that are 1."""
    negative = sum(factor.op == "neg" for factor in factors) % 2
    bare = (factor.args[0] if factor.op == "neg" else factor for factor in factors)
    product = join("mul", (part for f in bare for part in parts(f, "mul") if part != ONE))
    return -product if negative else product


@lru_cache(maxsize=4096)
def power(base: Term, exponent: int) -> Term:
    return ONE if exponent == 0 else base if exponent == 1 else base**exponent


def eq(left: Term | int, right: Term | int) -> Term:
    return make("=", left, right)


def between(first: Term | int, term: Term, last: Term | int) -> Term:
    return make("and", make("<=", first, term), make("<=", term, last))


@remembered
def opposite(condition: Term) -> Term:
    """The condition that holds exactly where this one is defined and does not hold."""
    if condition.op in ("and", "or"):
        return Term("or" if condition.op == "and" else "and", tuple(map(opposite, condition.args)))
    require(condition.op in _OPPOSITE, "only comparisons have an opposite")
    return Term(_OPPOSITE[condition.op], condition.args)


def literal(term: Term) -> Fraction | None:
    """The value of a number, possibly with a minus sign."""
    if term.op == "neg" and term.args[0].op == "number":
        return -Fraction(term.args[0].label)
    return Fraction(term.label) if term.op == "number" else None


def transform(term: Term, visit: Callable[[Term, int], Term | None]) -> Term:
    """Rebuild a term from the top. `visit(part, binders above)` replaces it, or None descends."""
    done: dict[tuple[int, int], Term] = {}

    def walk(part: Term, level: int) -> Term:
        new = visit(part, level)
        if new is None:
            new = done.get((id(part), level))
        if new is None:
            inner = level + (part.op == "bind")
            args = tuple([walk(arg, inner) for arg in part.args])
            same = all(map(is_, args, part.args))
            new = done[id(part), level] = part if same else Term(part.op, args, part.label)
        return new

    return walk(term, 0)


def replace(term: Term, table: Mapping[Term, Term]) -> Term:
    """Replace subterms, all at once. A subterm that holds a bound variable never matches."""
    for old, new in table.items():
        require(old.kind == new.kind == "n" and not old.loose + new.loose, "not a replacement")
    needed = [old.free for old in table]
    shared = frozenset().union(*needed) if all(needed) else None
    least = min((old.size for old in table), default=0)

    def visit(part: Term, _: int) -> Term | None:
        apart = part.size < least or (shared is not None and shared.isdisjoint(part.free))
        return part if apart else table.get(part)

    return transform(term, visit)


@remembered
def bind(var: Term, body: Term) -> Term:
    require(not body.loose, "the body has a stray bound variable")

    def visit(part: Term, level: int) -> Term | None:
        return part if var not in part.free else Term("bound", (), level) if part == var else None

    return Term("bind", (transform(body, visit),), var)


@remembered
def body_at(binder: Term, value: Term) -> Term:
    """A binder's body with a value for its variable."""
    require(binder.op == "bind" and not binder.loose + value.loose, "not a binder and a value")

    def visit(part: Term, level: int) -> Term | None:
        return part if part.loose <= level else value if part.op == "bound" else None

    return transform(binder.args[0], visit)


def fresh(var: Term, taken: Iterable[Term]) -> Term:
    """A variable like this one, whose name none of the taken variables has."""
    names, name = {other.name for other in taken}, var.name
    while name in names:
        name += "'"
    return var if name == var.name else variable(name, var.label[1])


def by_name(variables: Iterable[Term]) -> list[Term]:
    """In alphabetical order, with x_2 before x_10."""

    def order(var: Term) -> tuple[str, int, str, bool]:
        stem, bar, index = var.name.partition("_")
        return stem, len(bar + index), index, var.label[1]

    return sorted(variables, key=order)


def unbind(binder: Term, taken: frozenset[Term] = _NONE) -> tuple[Term, Term]:
    """A fresh variable, and the binder's body in terms of it."""
    var = fresh(binder.label, binder.free | taken)
    return var, body_at(binder, var)


def over(op: str, body: Term, index: Term, first: Term | int, last: Term | int) -> Term:
    """A `sum` or a `product`."""
    return make(op, bind(index, body), first, last)


def diff(body: Term, var: Term) -> Term:
    return make("diff", bind(var, body), var)


def forall(var: Term, premise: Term, conclusion: Term) -> Term:
    body = conclusion if premise == TRUE else make("implies", premise, conclusion)
    return make("forall", bind(var, body))


def subterms(term: Term) -> Iterator[Term]:
    """Each distinct part of a term, outer ones first, those under binders included."""
    seen, stack = set(), [term]
    while stack:
        part = stack.pop()
        if part not in seen:
            seen.add(part)
            yield part
            stack.extend(reversed(part.args))


def is_integer(term: Term) -> bool:
    """Whether the form of a term shows that its value, if it has one, is an integer."""
    match term.op:
        case "number":
            return bool(term.label.denominator == 1)
        case "variable":
            return bool(term.label[1])
        case "call":
            return bool(term.label.integer)
        case "factorial" | "undefined":
            return True
    return _is_integer_compound(term)


@remembered
def _is_integer_compound(term: Term) -> bool:
    match term.op:
        case "add" | "mul" | "neg" | "binomial":
            return all(map(is_integer, term.args))
        case "pow":
            return (
                is_integer(term.args[0])
                and term.args[1].op == "number"
                and is_integer(term.args[1])
            )
        case "if":
            return is_integer(term.args[1]) and is_integer(term.args[2])
        case "sum" | "product":
            return is_integer(unbind(term.args[0])[1])
    return False
