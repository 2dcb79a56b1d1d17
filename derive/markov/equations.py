"""The Kolmogorov equations of a chain, built with SymPy, and their way into the kernel's terms."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Protocol, TypeVar

import sympy

from derive.kernel.terms import ELEMENTARY, ONE, Term, join, make, number, times, variable

State = TypeVar("State", bound=Hashable)
Row = dict[sympy.Symbol, sympy.Expr]  # the coefficient of each probability, its own first


class Chain(Protocol[State]):
    """A graph that is asked about one state at a time, and so may be too large to list."""

    def leaving(self, state: State) -> Iterable[tuple[State, sympy.Expr]]: ...

    def entering(self, state: State) -> Iterable[tuple[State, sympy.Expr]]: ...


def kolmogorov(chain: Chain[State], state: State, chance: Callable[[State], sympy.Symbol]) -> Row:
    """The derivative of a state's probability: inflow minus outflow.

    `chance` names each state's probability. Giving several states one name merges their terms.
    """
    flows: dict[sympy.Symbol, Counter[sympy.Expr]] = {chance(state): Counter()}
    flows[chance(state)].subtract(Counter([rate for _, rate in chain.leaving(state)]))
    arrivals = Counter([(chance(source), rate) for source, rate in chain.entering(state)])
    for (source, rate), count in arrivals.items():
        flows.setdefault(source, Counter())[rate] += count
    return {p: sympy.Add(*(_times(n, rate) for rate, n in c.items())) for p, c in flows.items()}


@lru_cache(maxsize=4096)
def _times(count: int, rate: sympy.Expr) -> sympy.Expr:
    return count * rate


def right_side(row: Mapping[sympy.Symbol, sympy.Expr]) -> Term:
    """A row as an author writes it, with the probabilities that share a rate in one bracket."""
    sharing: dict[sympy.Expr, list[Term]] = {}
    for chance, rate in row.items():
        sharing.setdefault(rate, []).append(term_of(chance))
    return join("add", (times(term_of(rate), join("add", ps)) for rate, ps in sharing.items()))


@lru_cache(maxsize=4096)
def term_of(expression: sympy.Expr) -> Term:
    """An expression as a term, its symbols in alphabetical order and a common minus in front."""
    if expression.is_Symbol:
        return variable(expression.name)
    if expression.is_Rational:
        return number(Fraction(expression.p, expression.q))
    if expression.is_Float:  # a double stands for the decimal that it prints as
        return number(
            Fraction(repr(float(expression)) if expression._prec <= 53 else str(expression))
        )
    if expression is sympy.E:
        return make("exp", 1)
    if expression.is_Pow:
        base, exponent = map(term_of, expression.args)
        if expression.exp.is_negative:
            return ONE / term_of(expression.base**-expression.exp)
        return make("sqrt", base) if expression.exp == sympy.S.Half else base**exponent
    if (name := type(expression).__name__) in (*ELEMENTARY, "binomial", "factorial"):
        return make(name, *map(term_of, expression.args))
    if not (expression.is_Mul or expression.is_Add):
        raise ValueError(f"{expression} cannot stand in a formula")
    terms = sorted(map(term_of, expression.args), key=_alphabetical)
    if expression.is_Mul:
        return times(*terms)
    if all(term.op == "neg" for term in terms):
        return -make("add", *(term.args[0] for term in terms))
    return make("add", *sorted(terms, key=lambda term: term.op == "neg"))


def _alphabetical(term: Term) -> list[tuple[str, int, str]]:
    names = (var.name.partition("_") for var in term.free)
    return sorted((stem, len(index), index) for stem, _, index in names)
