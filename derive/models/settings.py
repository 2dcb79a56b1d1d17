"""The values that a model gives to names, and the formulas that result from putting them in."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import prod

from flint import fmpq

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.evaluation import with_enough_precision
from derive.kernel.normal_form import NormalForm
from derive.kernel.numeric import Evaluator, Undefined, fraction
from derive.kernel.rational import MAX_BITS, check_bits
from derive.kernel.terms import (
    COMPARISONS,
    WHOLE,
    ZERO,
    Term,
    body_at,
    join,
    make,
    number,
    parts,
    subterms,
    times,
    variable,
)
from derive.language.linear_forms import constant
from derive.language.shapes import numeral
from derive.models.units import HOUR
from derive.suggestions import choices, look_alike, near_miss

MAX_WRITTEN = 100_000  # terms of all the sums and products in a model
_MAX_EXPANDED = 100  # the largest numerator or denominator of an exponent that is multiplied out
_MAX_EXACT_BITS = 100_000  # of a power of a fraction that is computed exactly
_NO_POWER = Fraction(0)
Value = Fraction | Term
Indices = Mapping[Term, Fraction]


def as_term(value: Value) -> Term:
    return value if isinstance(value, Term) else numeral(value)


class Settings:
    """The values given to names. It records which names are used, to detect misspelt ones."""

    def __init__(self, given: Mapping[str, Term]) -> None:
        self._given, self._formulas = given, dict(given)
        self._values: dict[str, Value | None] = {}
        self._powers: dict[str, Fraction] = {}
        self.mixes_units = False  # a sum has had terms with a unit and without one
        self._written = 0
        self._met: set[str] = set()
        self.noticed: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._formulas

    def __bool__(self) -> bool:
        return bool(self._formulas)

    def default(self, name: str, term: Term) -> None:
        if name in self._formulas and name not in self._given:
            raise InputError(f"{name} is set twice")
        self._formulas.setdefault(name, term)

    def notice(self, term: Term) -> Term:
        """Record a formula's names as used, even if its `for` range turns out to be empty."""
        calls = (part.label.name for part in subterms(term) if part.op == "call")
        self.noticed |= {*calls, *(var.name for var in term.free - {HOUR})}
        return term

    def is_used(self, name: str) -> bool:
        return name in self._met or name in self.noticed

    def hint(self, name: str) -> str:
        """Advice about a name that nothing uses."""
        known = sorted(other for other in self._met | self.noticed if other[0] != "_")
        if look_alike(name, known):
            return f"; {choices(name, known)}"
        return f"; did you mean {close}?" if (close := near_miss(name, known)) else ""

    @property
    def symbols(self) -> set[str]:
        """The names that occur in the values."""
        pairs = self._formulas.items()
        return {var.name for name, term in pairs for var in term.free if var.name != name}

    def is_number(self, term: Term) -> bool:
        """Whether all its names have values, apart from the reader's own, which start with _."""
        return term != ZERO and all(v.name in self or v.name[0] == "_" for v in term.free)

    def power_of_time(self, term: Term, within: tuple[str, ...] = ()) -> Fraction:
        """1 for a time and -1 for a rate, as far as its units show. 0 if it has no unit."""
        if term.op == "number":
            return _NO_POWER
        if term == HOUR:
            return Fraction(1)
        if term.op in ("variable", "call"):
            name = term.name if term.op == "variable" else term.label.name
            if name in self._formulas and name not in within:
                if name not in self._powers:
                    self._powers[name] = self.power_of_time(self._formulas[name], (*within, name))
                return self._powers[name]
        powers = [self.power_of_time(arg, within) for arg in term.args]
        if term.op in ("mul", "div"):
            return powers[0] + (-powers[1] if term.op == "div" else sum(powers[1:]))
        if term.op in ("pow", "sqrt"):
            return powers[0] * (
                Fraction(1, 2) if term.op == "sqrt" else constant(term.args[1]) or 0
            )
        alike = term.op in ("add", "neg", "if", "call", "sum", "bind")
        if len(distinct := set(powers) - {0} if alike else set()) > 1:
            raise InputError("this adds quantities of different kinds, such as a time and a rate")
        plain = (arg for arg, power in zip(term.args, powers, strict=True) if not power)
        self.mixes_units |= bool(distinct) and term.op == "add" and any(map(self.is_number, plain))
        return distinct.pop() if distinct else _NO_POWER

    def used(self) -> dict[str, Term]:
        """The values that were substituted. Raises `InputError` if a given one is never used."""
        known = self._met | self.noticed
        for name in sorted(self._given.keys() - known):
            advice = "; give a time with --at" if name == "t" else self.hint(name)
            raise InputError(f"the model has no symbol {name} to set{advice}")
        return {name: as_term(x) for name, x in self._values.items() if x is not None}

    def _named(self, name: str, stem: str | None = None) -> Value:
        self._met.add(name)
        if name not in self._formulas:
            if stem and stem in self._formulas and (shared := self._named(stem)) != variable(stem):
                return shared
            return variable(name)
        if self._formulas[name] == variable(name):  # set to itself, to stay a symbol
            return variable(name)
        if name not in self._values:
            self._values[name] = None
            self._values[name] = self.value(self._formulas[name], {})
        if (value := self._values[name]) is None:
            raise InputError(f"the value of {name} depends on itself")
        return value

    def whole(self, term: Term, indices: Indices, what: str) -> int:
        value = self.value(term, indices)
        if isinstance(value, Term) and value.free:
            name = min(var.name for var in value.free)
            raise InputError(f"{what} needs a number for {name}; give it with --set {name}=...")
        if isinstance(value, Term) or value.denominator != 1:
            raise InputError(f"{what} is not a whole number")
        return int(value)

    def holds(self, condition: Term, indices: Indices) -> bool:
        closed = as_term(self.value(condition, indices))
        for name in sorted(var.name for var in closed.free):
            raise InputError(
                f"a condition needs a number for {name}; give it with --set {name}=..."
            )
        return Evaluator().holds(closed, {})

    def value(self, term: Term, indices: Indices) -> Value:
        """Substitute the values into a term, and compute the parts that become numbers."""
        match term.op:
            case "number":
                return Fraction(term.label)
            case "variable" if term == HOUR:
                return Fraction(1)
            case "variable":
                return indices[term] if term in indices else self._named(term.name)
            case "if":
                return self.value(term.args[1 if self.holds(term.args[0], indices) else 2], indices)
            case "sum" | "product":
                return _combined(term.op == "sum", list(self._written_out(term, indices)))
            case "call" if term.label.integer:
                numbers = [self.whole(arg, indices, "an index") for arg in term.args]
                if min(numbers) < 0:
                    raise InputError(f"an index of {term.label.name} is negative")
                stem = term.label.name
                return self._named("_".join([stem, *map(str, numbers)]), stem)
            case "diff" | "limit" | "charpoly" | "undefined":
                raise InputError(f"a model's formulas cannot contain {term.op}")
        args = [self.value(arg, indices) for arg in term.args]
        if term.op in ("add", "mul"):
            return _combined(term.op == "add", args)
        if term.op == "neg":
            return _combined(False, [Fraction(-1), *args])
        if term.op == "call":
            known = sorted(arg for arg in args if isinstance(arg, Fraction))
            if len(known) < 2:
                raise InputError(f"{term.label.name} needs numbers; give them with --set")
            return known[1] if term.label.name == "max" else known[0]
        return _applied(term.op, args)

    def _written_out(self, term: Term, indices: Indices) -> Iterator[Value]:
        first, last = (self.whole(end, indices, f"a {term.op}'s range") for end in term.args[1:])
        self._written += max(last - first + 1, 0)
        if self._written > MAX_WRITTEN:
            raise TooLarge(f"the sums and products have over {MAX_WRITTEN:,} terms")
        return (
            self.value(body_at(term.args[0], number(k)), indices) for k in range(first, last + 1)
        )


def _combined(adding: bool, values: list[Value]) -> Value:
    terms = [value for value in values if isinstance(value, Term)]
    numbers = [value for value in values if isinstance(value, Fraction)]
    plain = Fraction(sum(numbers) if adding else prod(numbers))
    check_bits(max(plain.numerator.bit_length(), plain.denominator.bit_length()))
    if not terms or (plain == 0 and not adding):
        return plain
    if not adding:
        return times(numeral(plain), *terms)
    terms = [part for term in terms for part in parts(term, "add")]
    if plain:
        terms.insert(len(terms) if isinstance(values[0], Term) else 0, numeral(plain))
    return join("add", terms)


def _is_heavy(args: list[Value]) -> bool:
    """Whether a power, or the argument of exp, would make a polynomial of a very high degree.

    In the normal form, exp(3.357) is the 3357th power of exp(0.001).
    """
    *base, exponent = args
    if base and isinstance(base[0], Fraction) and isinstance(exponent, Fraction):
        bits = max(abs(base[0].numerator), base[0].denominator).bit_length() - 1
        if exponent.denominator == 1 or not bits:
            return bits * abs(exponent) > _MAX_EXACT_BITS
    [form] = NormalForm(lambda _: False).of([as_term(exponent)])
    return any(max(abs(c.p), c.q) > _MAX_EXPANDED for c, _ in form.monomials())


def _applied(op: str, args: list[Value]) -> Value:
    term = make(op, *map(as_term, args))
    if op in (*COMPARISONS, "and", "or"):
        return term
    if op == "div" and args[1] == 0:
        raise InputError("this divides by zero")
    if op in ("div", "pow") and (args[1] == 1 or (op == "div" and args[0] == 0)):
        return args[0]
    if op in ("pow", "exp") and T not in term.free and _is_heavy(args):
        term = Term(op, term.args, WHOLE)
    if term.free:
        return Fraction(1) if op == "pow" and args[1] == 0 else term
    try:
        value = with_enough_precision(lambda: Evaluator().value(term, {}))
    except Undefined:
        raise InputError("this formula is undefined") from None
    except TooLarge:
        raise
    except Refusal:
        return term
    if not isinstance(value, fmpq) and value != 0 and abs(abs(value).log()) > MAX_BITS // 2:
        raise TooLarge("a number is too large or too small to work with")
    return fraction(value) if isinstance(value, fmpq) else term
