"""The value of a term at a point: an exact rational, or an interval that contains it."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz

from derive.kernel import roots
from derive.kernel.derivatives import differentiated
from derive.kernel.domain import definition_of
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.rational import MAX_BITS, bits, check_bits, factorial_of
from derive.kernel.terms import (
    ELEMENTARY,
    WHOLE,
    Term,
    bind,
    body_at,
    eq,
    is_integer,
    make,
    number,
    replace,
    unbind,
)
from derive.kernel.theorem import Prove, asked, shown_by

Value = fmpq | arb
Values = Mapping[Term, Value]
MAX_STEPS = 2_000_000
_NOUGHT, _UNIT = fmpq(0), fmpq(1)
SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Undefined(Refusal):
    """A part certainly has no value. The rest is for the message: the values of the variables
    around the part, and the outermost call that led to it."""

    def __init__(self, part: Term) -> None:
        super().__init__("this is undefined")
        self.part = part
        self.point: Values | None = None
        self.call: Term | None = None


class Unsure(Refusal):
    """The working precision, or these rules, do not settle the value."""


def _never(_: Term) -> None:
    return None


def exact_term(value: fmpq) -> Term:
    return number(Fraction(int(value.p), int(value.q)))


class Evaluator:
    """Evaluates at Arb's current precision.

    Intervals never show that two numbers are equal, and there is no computing a limit. For those it
    asks an untrusted prover for theorems without hypotheses: `prove(formula)`, and
    `find_limit(term)` for `term = value`.
    """

    def __init__(self, prove: Prove = _never, find_limit: Prove = _never, steps: int = MAX_STEPS):
        self._prove, self._find_limit, self._steps = prove, find_limit, steps
        self._calls: dict[tuple[object, ...], Value] = {}
        self._opened: dict[tuple[Term, ...], tuple[Term, Term]] = {}

    def allow(self, steps: int) -> None:
        """Start a new count of steps. The calls that were computed so far stay known."""
        self._steps = steps

    def holds(self, condition: Term, point: Values) -> bool:
        """The truth of a condition. Every part of it has to be defined."""
        if condition.op in ("and", "or"):
            truths = [self.holds(part, point) for part in condition.args]
            return all(truths) if condition.op == "and" else any(truths)
        if condition.op == "integer":
            return self._whole(self.value(condition.args[0], point)) is not None
        if condition.op not in SIGNS:
            raise Unsure("a quantifier cannot be evaluated")
        left, right = condition.args
        here, there = self.values(condition.args, point)
        return self._sign(here - there, point, left, right) in SIGNS[condition.op]

    def _sign(self, value: Value, point: Values, left: Term, right: Term | int = 0) -> int:
        sign = 1 if value > _NOUGHT else -1 if value < _NOUGHT else 0
        if sign or value == _NOUGHT:  # on intervals, a comparison is true only if it is certain
            return sign
        if shown_by(self._prove, self._closed(eq(left, right), point)):
            return 0
        raise Unsure("a sign is not settled")

    @staticmethod
    def _whole(value: Value) -> int | None:
        if isinstance(value, fmpq):
            return int(value.p) if value.q == 1 else None
        if value.contains_integer():
            raise Unsure("a number may be an integer")
        return None

    def _integer(self, value: Value, within: Term) -> int:
        if (whole := self._whole(value)) is None:
            raise Undefined(within)
        return whole

    @staticmethod
    def _closed(term: Term, point: Values) -> Term:
        exact = {v: exact_term(x) for v, x in point.items() if isinstance(x, fmpq)}
        if not term.free <= exact.keys():
            raise Unsure("a variable has no exact value")
        return replace(term, exact)

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooLarge("an evaluation takes too many steps")

    def values(self, terms: Sequence[Term], point: Values) -> list[Value]:
        """The values of terms that are all needed: one undefined outweighs any that is unsure."""
        found, doubt = [], None
        for term in terms:
            try:
                found.append(self.value(term, point))
            except Unsure as unsure:
                doubt = unsure
        if doubt:
            raise doubt
        return found

    def value(self, term: Term, point: Values) -> Value:
        self._spend(1)
        match term.op:
            case "variable" if (given := point.get(term)) is not None:
                return given
            case "number":
                return fmpq(term.label.numerator, term.label.denominator)
            case "undefined":
                raise Undefined(term)
            case "if":
                return self.value(term.args[1 if self.holds(term.args[0], point) else 2], point)
            case "limit":
                return self._limit(term, point)
        binds = term.args and term.args[0].op == "bind"
        args = self.values(term.args[1:] if binds else term.args, point)
        try:
            result = self._apply(term, args, point)
        except Undefined as undefined:
            undefined.point = undefined.point or point
            raise
        except RecursionError:
            raise TooLarge("a recursion is too deep") from None
        if isinstance(result, fmpq):
            if (size := result.height_bits()) >= 256:
                check_bits(size)
                self._spend(size // 256)
        elif not result.is_finite():
            raise Unsure("an interval is not finite")
        return result

    def _apply(self, term: Term, args: list[Value], point: Values) -> Value:
        match term.op:
            case "add" | "mul":
                return _fold(term.op == "add", args)
            case "neg":
                return -args[0]
            case "call" if definition_of(term):
                return self._call(term, args)
            case "div":
                if not self._sign(args[1], point, term.args[1]):
                    raise Undefined(term)
                return args[0] / args[1]
            case "pow":
                base = arb(args[0]) if term.label == WHOLE else args[0]
                return self._power(term, base, args[1], point)
            case "sqrt":
                return self._power(term, args[0], fmpq(1, 2), point)
            case "log" if self._sign(args[0], point, term.args[0]) <= 0:
                raise Undefined(term)
            case op if op in ELEMENTARY:
                interval: arb = getattr(arb(args[0]), op)()
                return (
                    fmpq(interval.unique_fmpz() or 0)
                    if interval == 0 or interval == 1
                    else interval
                )
            case "factorial" | "1/factorial" | "binomial":
                return self._counting(term, args[0], self._integer(args[-1], term))
            case "sum" | "product":
                k, body = self._open(term.args[0], point)
                first, last = (self._integer(limit, term) for limit in args)
                self._spend(max(last - first, 0) ** 2 // 10_000)  # the running total grows too
                items = [self.value(body, {**point, k: fmpq(i)}) for i in range(first, last + 1)]
                return _fold(term.op == "sum", items)
            case "diff":
                return self._derivative(term, point)
            case "det":
                self._spend(term.label[0] ** 3 // 8)
                return _determinant(term.label[0], dict(zip(term.label[1], args, strict=True)))
            case "charpoly":
                return self._charpoly(term, args, point)
            case "rootsum" | "discriminant":
                self._spend(len(args) ** 3 // 8)
                return self._over_roots(term, args)
        raise Unsure("a variable or an unknown function has no value")

    def _open(self, binder: Term, point: Values) -> tuple[Term, Term]:
        key = (binder, *point)
        if key not in self._opened:
            self._opened[key] = unbind(binder, frozenset(point))
        return self._opened[key]

    def _power(self, term: Term, base: Value, exponent: Value, point: Values) -> Value:
        if isinstance(exponent, fmpq) and exponent.q == 1 and exponent >= 0:
            return _integer_power(base, exponent.p)
        sign = self._sign(base, point, term.args[0])
        if sign == 0:
            if exponent > 0:
                return fmpq(0)
            raise Undefined(term) if exponent < 0 else Unsure("an exponent may be zero")
        if sign < 0 or (isinstance(exponent, fmpq) and exponent.q == 1):
            return _integer_power(base, fmpz(self._integer(exponent, term)))
        if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q < 100:
            root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
            if root ** int(exponent.q) == base:
                return _integer_power(root, exponent.p)
        return arb(base) ** arb(exponent)

    def _counting(self, term: Term, top: Value, k: int) -> Value:
        if k < 0:
            if term.op == "factorial":
                raise Undefined(term)
            return fmpq(0)
        factorial = factorial_of(k)
        if term.op == "binomial":
            check_bits(k * bits(top) if isinstance(top, fmpq) else 0)
            return _fold(False, [top - i for i in range(k)]) / factorial
        return factorial if term.op == "factorial" else 1 / factorial

    def _call(self, term: Term, args: list[Value]) -> Value:
        key = (term.label, *[(a.p, a.q) for a in args if isinstance(a, fmpq)])
        exact = len(key) > len(args)
        if exact and (known := self._calls.get(key)) is not None:
            return known
        inner = dict(zip(term.label.parameters, args, strict=True))
        for name in filter(is_integer, inner):
            self._integer(inner[name], term)
        try:
            value = self.value(term.label.body, inner)
        except Undefined as undefined:
            undefined.call = term
            raise
        if exact:
            self._calls[key] = value
        return value

    def _derivative(self, term: Term, point: Values) -> Value:
        self.value(body_at(*term.args), point)
        if (slope := differentiated(term)) != term:
            self._spend(5 * slope.size)
            try:
                return self.value(slope, point)
            except Undefined:
                pass  # the rules fail for sqrt(x^4) at 0, and yet it has a derivative there
        raise Unsure("no rule gives this derivative here")

    def _limit(self, term: Term, point: Values) -> Value:
        closed = self._closed(term, point)
        if (value := self._limit_found(closed)) is not None:
            return self.value(value, {})
        x, body = unbind(closed.args[0])
        inverse = self._limit_found(make("limit", bind(x, make("div", 1, body))))
        if inverse is not None and self.holds(eq(inverse, 0), {}):
            raise Undefined(term)  # the function grows without bound
        raise Unsure("a limit is not known")

    def _limit_found(self, limit: Term) -> Term | None:
        theorem = asked(self._find_limit, limit)
        if theorem is None or theorem.statement.op != "=":
            return None
        value = theorem.statement.args[1]
        return value if shown_by(lambda _: theorem, eq(limit, value)) else None

    @staticmethod
    def _over_roots(term: Term, args: list[Value]) -> Value:
        degree = len(args) // 2 if term.op == "rootsum" else len(args)
        polynomial = args[len(args) - degree :]
        try:
            discriminant = roots.discriminant(polynomial)
            if term.op == "discriminant":
                return discriminant
            if discriminant == 0:
                raise Undefined(term)
            return roots.rootsum(args[0], args[1 : degree + 1], polynomial)
        except ValueError:
            raise Unsure("the roots of a polynomial are not told apart") from None

    def _charpoly(self, term: Term, args: list[Value], point: Values) -> Value:
        first, last = (self._integer(limit, term) for limit in args[:2])
        self._spend(max(last - first, 0) ** 3 // 8)
        row, rest = self._open(term.args[0], point)
        column, entry = self._open(rest, {**point, row: fmpq(0)})
        cells: dict[tuple[int, int], Value] = {}
        for i in range(first, last + 1):
            for j in range(first, last + 1):
                cell = -self.value(entry, {**point, row: fmpq(i), column: fmpq(j)})
                cells[i - first, j - first] = cell + args[2] if i == j else cell
        return _determinant(max(last - first + 1, 0), cells)


def _fold(adding: bool, values: list[Value]) -> Value:
    total: Value = _NOUGHT if adding else _UNIT
    for value in values:
        total = total + value if adding else total * value
        if isinstance(total, fmpq):
            check_bits(total.height_bits())
    return _NOUGHT if total == _NOUGHT else total


def _integer_power(base: Value, exponent: fmpz) -> Value:
    if isinstance(base, fmpq) and bits(base) <= 1 and exponent:  # 0, 1 or -1
        return base if exponent % 2 else base * base
    if isinstance(base, fmpq) and bits(base) * abs(exponent) <= MAX_BITS:
        return base ** int(exponent)
    check_bits(exponent.bit_length() * 10_000)
    return arb(base) ** exponent if exponent else fmpq(1)


def _determinant(order: int, cells: Mapping[tuple[int, int], Value]) -> Value:
    exact = all(isinstance(cell, fmpq) for cell in cells.values())
    build: Callable[..., Any] = fmpq_mat if exact else arb_mat
    matrix = build(order, order)
    for place, cell in cells.items():
        matrix[place] = cell
    result: Value = matrix.det()
    return result


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
