"""Terms as expressions of Python, C and PRISM."""

import builtins
import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from derive.kernel.terms import (
    COMPARISONS,
    ELEMENTARY,
    ONE,
    Term,
    join,
    literal,
    make,
    number,
    parts,
    replace,
    subterms,
    transform,
)
from derive.render.formulas.text import digits

Language = Literal["python", "c", "prism"]
_MATH_NAMES = (
    "abs cabs cexp complex creal exp log pow sqrt sin cos sinh cosh tgamma math cmath rootsum"
)
_C_KEYWORDS = (
    "I NAN INFINITY auto break case char const continue default do double else enum extern float "
    "for goto if inline int long register restrict return short signed sizeof static struct switch "
    "typedef union unsigned void volatile while"
)
_PRISM_KEYWORDS = (
    "A C E F G I P R S U W X Pmax Pmin Rmax Rmin bool ceil clock const ctmc double dtmc false "
    "filter floor formula func global init int invariant label log ma max mdp min mod module pow "
    "prob pta rate rewards round smg system true state chain endinit endmodule"
)
_RESERVED = {
    "python": {*keyword.kwlist, *_MATH_NAMES.split(), *dir(builtins)},
    "c": {*_MATH_NAMES.split(), *_C_KEYWORDS.split()},
    "prism": set(_PRISM_KEYWORDS.split()),
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_MIN_SHARED_SIZE = 6  # a repeated part with at least this many symbols is computed only once


class NotCode(Exception):
    """A term has a part that the language lacks. The message names it."""


def identifiers(names: Iterable[str], language: Language) -> dict[str, str]:
    """A valid, distinct identifier for each name, as close to the name as possible."""
    found: dict[str, str] = {}
    taken = set(_RESERVED[language])
    for name in names:
        plain = re.sub(r"[\W_]+", "_", name, flags=0 if language == "python" else re.A).strip("_")
        plain = unicodedata.normalize("NFKC", plain) if plain.isidentifier() else f"x_{plain}"
        stem = plain.rstrip("_") if plain.isidentifier() else "x"
        macro = language == "c" and stem.startswith("M_")
        new, count = stem + "_" * (stem in _RESERVED[language] or macro), 1
        while new in taken:
            new = f"{stem}_{(count := count + 1)}"
        taken.add(new)
        found[name] = new
    return found


def tamed(term: Term) -> Term:
    """The same term in a form that does not overflow for large t.

    exp(x)*cosh(y) becomes exp(x + y)*(1 + exp(-2*y))/2, and likewise for sinh.
    """

    def visit(part: Term, _: int) -> Term | None:
        factors = list(parts(part, "mul"))
        growing = [x for x in factors if any(p.op in ("cosh", "sinh") for p in subterms(x))]
        falling = [x for x in factors if x.op == "exp" and x not in growing]
        if len(growing) != 1 or not falling or not _is_linear_in_cosh_sinh(growing[0]):
            return None
        [y, *others] = {p.args[0] for p in subterms(growing[0]) if p.op in ("cosh", "sinh")}
        rest = make("exp", -(number(2) * y))
        scaled = {make("cosh", y): (ONE + rest) / 2, make("sinh", y): (ONE - rest) / 2}
        factors[factors.index(growing[0])] = replace(growing[0], scaled)
        factors[factors.index(falling[0])] = make("exp", falling[0].args[0] + y)
        return None if others else join("mul", factors)

    return transform(term, visit)


def _is_linear_in_cosh_sinh(term: Term) -> bool:
    """Whether it is a sum of multiples of cosh and sinh."""
    inner = [x for x in term.args if any(p.op in ("cosh", "sinh") for p in subterms(x))]
    whole = {"add": list(term.args), "neg": list(term.args), "div": list(term.args[:1])}
    fits = inner == whole.get(term.op) or (term.op == "mul" and len(inner) == 1)
    return (
        not inner
        if term.op in ("cosh", "sinh")
        else fits and all(map(_is_linear_in_cosh_sinh, inner))
    )


class Code:
    """Writes terms in one language. `names` maps each variable to its identifier."""

    def __init__(self, language: Language, names: dict[str, str]) -> None:
        self._language, self._names = language, names
        self._shared: dict[Term, str] = {}
        self._prefix = "math." * (language == "python")

    def assignments(self, terms: Sequence[Term]) -> list[tuple[str, str]]:
        """Names for the long parts that occur several times. Later expressions use them."""
        every = dict.fromkeys(part for term in terms for part in subterms(term))
        uses = Counter(arg for part in every for arg in part.args if arg.kind == "n")
        repeated = (
            part for part, count in uses.items() if count > 1 and part.size >= _MIN_SHARED_SIZE
        )
        found = []
        for i, part in enumerate(sorted(repeated, key=lambda part: part.size), 1):
            found.append((f"_{i}", self.expression(part)))
            self._shared[part] = f"_{i}"
        return found

    def expression(self, term: Term, level: int = _SUM) -> str:
        """The code, in brackets if its operator has a lower precedence than `level`."""
        text, precedence = (
            (self._shared[term], _ATOM) if term in self._shared else self._code_and_precedence(term)
        )
        return text if precedence >= level else f"({text})"

    def _code_and_precedence(self, term: Term) -> tuple[str, int]:
        args, at = term.args, self.expression
        match term.op:
            case "variable":
                return self._names[term.name], _ATOM
            case "number":
                return self._number(term), _ATOM
            case "div" if self._language != "prism" and all(map(_is_huge_integer, args)):
                return f"{Decimal(args[0].label) / Decimal(args[1].label):.17g}", _ATOM
            case "add":
                signed = (
                    f" - {at(x.args[0], 1)}" if x.op == "neg" else f" + {at(x, 1)}"
                    for x in args[1:]
                )
                return at(args[0]) + "".join(signed), _SUM
            case "neg":
                return f"-{at(args[0], _PRODUCT)}", _SUM
            case "mul" | "div":
                sign = " * " if term.op == "mul" else " / "
                return sign.join(
                    [at(args[0], _PRODUCT), *(at(x, _POWER) for x in args[1:])]
                ), _PRODUCT
            case "pow" if self._language == "python":
                return f"{at(args[0], _ATOM)}**{at(args[1], _ATOM)}", _POWER
            case "and" | "or":
                sign = term.op if self._language == "python" else {"and": "&&", "or": "||"}[term.op]
                return f" {sign} ".join(at(x, _ATOM) for x in args), _SUM
            case op if op in COMPARISONS:
                return f"{at(args[0])} {'==' if op == '=' else op} {at(args[1])}", _SUM
        return self._call(term), _ATOM

    def _number(self, term: Term) -> str:
        """A number literal. In C it always has a decimal point, because there 1/2 is 0."""
        text = digits(term.label)
        small = self._language == "python" or (self._language == "prism" and term.label < 2**31)
        return text if "." in text or small else f"{text}.0"

    def _call(self, term: Term) -> str:
        args = [self.expression(arg) for arg in term.args]
        if term.op == "pow":
            return f"pow({', '.join(args)})"
        if self._language != "prism" and term.op in ELEMENTARY:
            return f"{self._prefix}{term.op}({args[0]})"
        if self._language != "prism" and term.op == "rootsum":
            degree = len(args) // 2
            top, bottom = (", ".join(part) for part in (args[1 : degree + 1], args[degree + 1 :]))
            if self._language == "python":
                return f"_rootsum({args[0]}, [{top}], [{bottom}])"
            return f"rootsum({args[0]}, {degree}, (double[]){{{top}}}, (double[]){{{bottom}}})"
        raise NotCode(term.label.name if term.op == "call" else term.op)


def _is_huge_integer(term: Term) -> bool:
    return term.op == "number" and isinstance(term.label, int) and (literal(term) or 0) > 10**17
