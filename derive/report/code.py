"""Terms as expressions of Python, C and PRISM."""

import builtins
import keyword
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from derive.kernel.terms import COMPARISONS, ELEMENTARY, Term, literal, subterms
from derive.report.text import digits

Language = Literal["python", "c", "prism"]
_OWN = "abs cabs cexp complex creal exp log pow sqrt sin cos sinh cosh tgamma math cmath rootsum"
_C = (
    "I NAN INFINITY auto break case char const continue default do double else enum extern float "
    "for goto if inline int long register restrict return short signed sizeof static struct switch "
    "typedef union unsigned void volatile while"
)
_PRISM = (
    "A C E F G I P R S U W X Pmax Pmin Rmax Rmin bool ceil clock const ctmc double dtmc false "
    "filter floor formula func global init int invariant label log ma max mdp min mod module pow "
    "prob pta rate rewards round smg system true state chain endinit endmodule"
)
_RESERVED = {
    "python": {*keyword.kwlist, *_OWN.split(), *dir(builtins)},
    "c": {*_OWN.split(), *_C.split()},
    "prism": set(_PRISM.split()),
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SHARED = 6  # symbols of a part that is computed once, if it occurs twice


class NotCode(Exception):
    """A term has a part that the language lacks. The message names it."""


def identifiers(names: Iterable[str], language: Language) -> dict[str, str]:
    """A distinct one in ASCII for each name, as like it as can be."""
    found: dict[str, str] = {}
    taken = set(_RESERVED[language])
    for name in names:
        plain = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
        stem = plain if plain[:1].isalpha() else f"x_{plain}".rstrip("_")
        new, number = stem + "_" * (stem in _RESERVED[language]), 1
        while new in taken:
            new = f"{stem}_{(number := number + 1)}"
        taken.add(new)
        found[name] = new
    return found


class Code:
    def __init__(self, language: Language, names: dict[str, str]) -> None:
        self._language, self._names = language, names
        self._shared: dict[Term, str] = {}
        self._prefix = "math." * (language == "python")

    def assignments(self, terms: Sequence[Term]) -> list[tuple[str, str]]:
        """Names for the long parts that occur several times. Later expressions use them."""
        parts = dict.fromkeys(part for term in terms for part in subterms(term))
        uses = Counter(arg for part in parts for arg in part.args if arg.kind == "n")
        repeated = (part for part, count in uses.items() if count > 1 and part.size >= _SHARED)
        found = []
        for i, part in enumerate(sorted(repeated, key=lambda part: part.size), 1):
            found.append((f"_{i}", self.expression(part)))
            self._shared[part] = f"_{i}"
        return found

    def expression(self, term: Term, level: int = _SUM) -> str:
        text, own = (self._shared[term], _ATOM) if term in self._shared else self._written(term)
        return text if own >= level else f"({text})"

    def _written(self, term: Term) -> tuple[str, int]:
        args, at = term.args, self.expression
        match term.op:
            case "variable":
                return self._names[term.name], _ATOM
            case "number":
                return self._number(term), _ATOM
            case "div" if self._language != "prism" and all(map(_is_huge, args)):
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
        """Never an integer in C, where 1/2 is 0."""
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


def _is_huge(term: Term) -> bool:
    return term.op == "number" and isinstance(term.label, int) and (literal(term) or 0) > 10**17
