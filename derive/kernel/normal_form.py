"""The normal form: a term as a quotient of polynomials in canonical atoms.

Invariant: wherever the terms given are defined and everything in `assumed` holds, each normal
form has a nonzero bottom and the value of its term, and every atom is defined. Only parts that have
to be defined are visited. The oracle is not trusted: each thing it grants goes into `assumed`.
"""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from fractions import Fraction
from functools import partial, reduce
from math import lcm
from operator import add, mul

from flint import fmpq

from derive.kernel.atoms import Atom, Atoms, Relation, RingFull
from derive.kernel.domain import strict_parts
from derive.kernel.errors import Refusal, TooLarge, require
from derive.kernel.rational import Ratio, check_power, determinant, factorial_of
from derive.kernel.terms import WHOLE, Term, is_integer, make, number

Oracle = Callable[[Term], bool]
MAX_FACTORS = 2_000  # in a binomial or a shifted factorial that is multiplied out
MAX_ANGLE_MULTIPLE = 64


class NormalForm(Atoms):
    def __init__(self, oracle: Oracle) -> None:
        super().__init__(8)  # so few fit in one machine word, which FLINT is quickest with
        self.assumed: dict[Term, None] = {}
        self._oracle = oracle
        self._answers: dict[tuple[str, str], bool] = {}
        self._values: dict[Term, Ratio] = {}
        # A family of atoms is written through one member: exp(x) through exp(x/2) if both occur.
        self._anchors: dict[Hashable, int] = {}
        self._moved = False

    def of(self, terms: Sequence[Term], related: bool = True) -> list[Ratio]:
        """The normal forms of some terms, in one ring. Earlier results may now be stale.

        Unless `related`, the square of a root and the like are left as they stand.
        """
        if not self.atoms and (room := _expected_atoms(terms)) > self.ring.nvars():
            self.grow(room)  # at once, since each growth starts the work again
        for _ in range(64):
            self._values, self._moved = {}, False
            try:
                values = [self._value(term) for term in terms]
                values = list(map(self.reduced, values)) if related else values
            except RecursionError:
                raise TooLarge("a formula is nested too deeply") from None
            except RingFull:
                self.grow(2 * self.ring.nvars())
            else:
                if not self._moved:
                    return values
        raise TooLarge("the normal form does not settle")

    def fork(self) -> "NormalForm":
        """A form that starts with these atoms, and adds its own without disturbing this one."""
        other = copy(self)
        other._values = {}
        for name, value in vars(other).items():
            setattr(other, name, value.copy() if isinstance(value, list | dict) else value)
        return other

    def _anchor(self, family: Hashable, wanted: int, merge: Callable[[int, int], int]) -> int:
        old = self._anchors.get(family, wanted)
        self._anchors[family] = new = merge(old, wanted)
        self._moved |= new != old
        return new

    def _granted(self, value: Ratio, op: str) -> bool:
        """Whether the value compares so with 0."""
        if (c := value.constant()) is not None:
            return {">": c > 0, ">=": c >= 0, "!=": c != 0, "<": c < 0}[op]
        if (key := (str(value), op)) not in self._answers:
            if (atom := self.lone(value)) and atom.logarithm:
                return op != "<"
            question = make(op, self.term(value), 0)
            self._answers[key] = granted = bool(self._oracle(question))
            if granted:
                self.assumed[question] = None
        return self._answers[key]

    def _value(self, term: Term) -> Ratio:
        if (known := self._values.get(term)) is None:
            known = self._values[term] = self._compute(term)
        return known

    def _compute(self, term: Term) -> Ratio:
        op = term.op
        require(term.kind == "n", "this has no value")
        if op == "number":
            return self.constant(fmpq(term.label.numerator, term.label.denominator))
        if op in ("variable", "if", "limit"):
            return self.atom(term, lambda: Atom(term))
        args = [self._value(arg) for arg in term.args if arg.op != "bind"]
        match op:
            case "add":
                return reduce(add, args) if args else self.zero
            case "mul":
                return reduce(mul, args) if args else self.one
            case "neg":
                return -args[0]
            case "div":
                return args[0] / args[1]
            case "det":
                rows: list[dict[int, Ratio]] = [{} for _ in range(term.label[0])]
                for (row, column), entry in zip(term.label[1], args, strict=True):
                    rows[row][column] = entry
                return determinant(self.one, rows)
        return self._function(term, [self.reduced(arg) for arg in args])

    def _function(self, term: Term, args: list[Ratio]) -> Ratio:
        match term.op:
            case "pow" if term.label != WHOLE:
                return self._power(*args)
            case "sqrt":
                return self._power(args[0], self.constant(fmpq(1, 2)))
            case "exp" if term.label != WHOLE:
                return self._exp(args[0])
            case "log":
                return self._log(args[0])
            case "sinh" | "cosh":
                up = self._exp(args[0])
                return (up + up**-1 if term.op == "cosh" else up - up**-1) / self.constant(2)
            case "cos" | "sin":
                return self._circle(args[0])[term.op == "sin"]
            case "factorial":
                return self.one / self._inverse_factorial(args[0])
            case "1/factorial":
                return self._inverse_factorial(args[0])
            case "binomial" if (value := self._binomial(term, *args)) is not None:
                return value
            case "undefined" | "bound":
                raise Refusal("this has no value")
        binders = [arg for arg in term.args if arg.op == "bind"]
        return self.atom((term.op, term.label, *binders, *map(str, args)), lambda: Atom(term))

    def _power(self, base: Ratio, exponent: Ratio) -> Ratio:
        c = exponent.constant()
        if c is not None and c.q == 1:
            return base ** int(c.p)
        if not base:
            return self.zero if self._granted(exponent, ">") else self._family(base, exponent)
        if self.integral(exponent):
            powers = (self._integer_power(f, exponent) ** m for f, m in base.factors())
            return reduce(mul, powers, self.one)
        # Positive factors can be split off under any exponent; the rest keeps the base's sign.
        positive, rest = self._split(base, ">")
        result = self._exp(exponent * self._log_of_product(positive))
        if rest == self.one:
            return result
        if c is None:
            return result * self._family(rest, exponent)
        factors, unsigned = self._split(rest, ">=")
        roots = [(f, c * m) for f, m in factors] if unsigned == self.one else [(rest, c)]
        return reduce(mul, (self._root(f, e) for f, e in roots), result)

    def _split(self, value: Ratio, op: str) -> tuple[list[tuple[Ratio, int]], Ratio]:
        """The factors that compare so with 0, up to their sign, and the product of the others."""
        signed, rest = [], self.one
        for factor, m in value.factors():
            if self._granted(factor, op):
                signed.append((factor, m))
            elif factor.constant() is None and self._granted(-factor, op):
                signed.append((-factor, m))
                rest *= (-self.one) ** m
            else:
                rest *= factor**m
        return signed, rest

    def _integer_power(self, base: Ratio, exponent: Ratio) -> Ratio:
        atom = self.lone(base)
        if atom and atom.term.op == "pow" and is_integer(atom.term.args[1]):
            inner, first = map(self._value, atom.term.args)
            return self._power(inner, first * exponent)
        if self._granted(base, ">"):
            return self._exp(exponent * self._log_of_product([(base, 1)]))
        if base != -self.one and self._granted(base, "<"):
            return self._integer_power(-self.one, exponent) * self._integer_power(-base, exponent)
        if not self._granted(base, "!="):
            return self._family(base, exponent)
        result = self.one
        for c, m in exponent.monomials():
            result *= (base if m == self.one else self._power_atom(base, m)) ** int(c.p)
        return result

    def _power_atom(self, base: Ratio, exponent: Ratio) -> Ratio:
        relation = (2, self.one.top) if base == -self.one else None
        key = ("pow", str(base), str(exponent))
        return self.atom(key, lambda: Atom(self.term(base) ** self.term(exponent), None, relation))

    def _family(self, base: Ratio, exponent: Ratio) -> Ratio:
        """b^(e + d) is b^e * b^d, even at b = 0, for d >= 0 and a power b^e that is defined."""
        rest, shift = exponent.offset()
        key = ("family", str(base), str(rest))
        least = self._anchor(key, shift, min)
        lowest = rest + self.constant(least)
        power = self.atom((key, least), lambda: Atom(self.term(base) ** self.term(lowest)))
        return power * base ** (shift - least)

    def _root(self, base: Ratio, exponent: fmpq) -> Ratio:
        """A rational power of a base that is not negative."""
        whole = int(exponent.floor())
        if exponent == whole:
            return base**whole
        key = ("root", str(base))
        degree = self._anchor(key, int(exponent.q), lcm)
        bottom, radicand = Ratio.of(base.bottom), self.term(base)
        term = make("sqrt", radicand) if degree == 2 else radicand ** number(Fraction(1, degree))
        if bottom != self.one:  # the atom is root * bottom, which has a polynomial relation
            term *= self.term(bottom)
        relation = (degree, (Ratio.of(base.top) * bottom ** (degree - 1)).top)
        scaled = self.atom((key, degree), lambda: Atom(term, None, relation))
        return base**whole * (scaled / bottom) ** int(((exponent - whole) * degree).p)

    def _exp(self, argument: Ratio) -> Ratio:
        result = self.one
        for c, m in argument.monomials():
            if (atom := self.lone(m)) and atom.term.op == "log":
                result *= self._root(self._value(atom.term.args[0]), c)
                continue
            key = ("exp", str(m))
            parts = self._anchor(key, int(c.q), lcm)
            unit = self.atom((key, parts), partial(self._exp_atom, m, parts))
            result *= unit ** int((c * parts).p)
        return result

    def _exp_atom(self, monomial: Ratio, parts: int) -> Atom:
        step = self.term(monomial / self.constant(parts))
        return Atom(make("exp", step), step)

    def _applied(self, op: str, value: Ratio, relation: Relation | None = None) -> Ratio:
        """The atom for a function of one value."""
        return self.atom((op, str(value)), lambda: Atom(make(op, self.term(value)), None, relation))

    def _log(self, argument: Ratio) -> Ratio:
        if not argument:
            raise Refusal("the logarithm of zero has no value")
        positive, rest = self._split(argument, ">")
        return self._log_of_product([*positive, (rest, 1)])

    def _log_of_product(self, positive: list[tuple[Ratio, int]]) -> Ratio:
        total = self.zero
        for factor, m in positive:
            if (atom := self.lone(factor)) and atom.logarithm:
                total += self._value(atom.logarithm) * self.constant(m)
            elif atom and atom.term.op == "sqrt":
                total += self._log(self._value(atom.term.args[0])) * self.constant(fmpq(m, 2))
            elif factor != self.one:
                total += self._applied("log", factor) * self.constant(m)
        return total

    def _circle(self, angle: Ratio) -> tuple[Ratio, Ratio]:
        """The cosine and the sine, by the addition formulas."""
        cos, sin = self.one, self.zero
        for c, m in angle.monomials():
            unit = fmpq(1, self._anchor(("angle", str(m)), int(c.q), lcm))
            if abs(c) / unit > MAX_ANGLE_MULTIPLE:
                unit = abs(c)
            step = m * self.constant(unit)
            x = self._applied("cos", step)
            y = self._applied("sin", step, (2, (self.one - x * x).top))
            y = y if c > 0 else -y
            for _ in range(int((abs(c) / unit).p)):
                cos, sin = self.reduced(cos * x - sin * y), self.reduced(sin * x + cos * y)
        return cos, sin

    def _inverse_factorial(self, argument: Ratio) -> Ratio:
        """1/m!, taken as 0 for m < 0, so that 1/m! = (m + 1)/(m + 1)! for every integer m."""
        if self._granted(argument, "<"):
            return self.zero
        rest, shift = argument.offset()
        if not rest:
            return self.constant(1 / factorial_of(shift))
        key = ("1/factorial", str(rest))
        most = self._anchor(key, shift, max)
        top = rest + self.constant(most)
        atom = self._applied("1/factorial", top)
        return atom if most == shift else atom * self._falling(top, most - shift)

    def _binomial(self, term: Term, top: Ratio, bottom: Ratio) -> Ratio | None:
        k = bottom.constant()
        if k is not None and k.q == 1 and k <= MAX_FACTORS:
            return self._falling(top, int(k.p)) * self._inverse_factorial(bottom)
        if is_integer(term.args[0]) and self._granted(top, ">="):
            pair = self._inverse_factorial(bottom) * self._inverse_factorial(top - bottom)
            return pair / self._inverse_factorial(top)
        return self.zero if self._granted(bottom, "<") else None

    def _falling(self, top: Ratio, count: int) -> Ratio:
        if count > MAX_FACTORS:
            raise TooLarge(f"a product would have over {MAX_FACTORS:,} factors")
        check_power((top + self.constant(count)).top, count)
        return reduce(mul, (top - self.constant(i) for i in range(count)), self.one)


def _expected_atoms(terms: Sequence[Term]) -> int:
    """A guess, in whole machine words. Long terms get no more room than they turn out to need."""
    if sum(term.size for term in terms) > 2_000:
        return 0
    functions = [p for p in strict_parts(*terms) if p.op in ("binomial", "pow", "exp", "call")]
    count = len(frozenset().union(*(term.free for term in terms))) + 2 * len(functions)
    return min(-(-count // 8) * 8, 32)
