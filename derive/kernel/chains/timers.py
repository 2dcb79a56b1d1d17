"""Timers: positive random times with a finite mean, and the mean value of a function of one.

    fixed(d), gamma(shape, rate), uniform(low, high)    as in any textbook
    any(mean), any()                                    a distribution of which no more is known

For each value of its symbols, a timer of the law `any` has some one such distribution. No rule says
which, so what is proved holds for all.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import factorial

from derive.kernel.chains.chain import Symbol, T, symbols_of
from derive.kernel.chains.laplace import Expansion
from derive.kernel.domain import conditions, strict_parts
from derive.kernel.errors import require
from derive.kernel.normal_form import NormalForm
from derive.kernel.rational import Ratio
from derive.kernel.terms import (
    ONE,
    ZERO,
    Term,
    eq,
    fresh,
    join,
    make,
    number,
    power,
    replace,
    subterms,
    times,
    variable,
)
from derive.kernel.theorem import Sealed, Theorem, _seal, _theorem

_UNEVEN = ("sin", "cos", "rootsum")
_COUNTS = {"fixed": (1,), "gamma": (2,), "uniform": (2,), "any": (0, 1)}  # of parameters


class Timer(Sealed):
    law: str
    parameters: tuple[Term, ...]
    symbols: tuple[Term, ...]
    proper: tuple[Term, ...]  # the conditions under which the law is one
    names: tuple[str, str]  # of its transform and its mean, for printing
    named: bool  # whether its transform stays a symbol, even if it has a closed form
    _means: dict[Term, Mean]


class Mean(Symbol):
    """The mean of `body`, with the timer's time for t. Where there is none, it is taken as 0."""

    timer: Timer
    body: Term
    order: int | None  # if it is a derivative of the transform


def timer(
    law: str, given: Iterable[Term], names: tuple[str, str] = ("g", "nu"), named: bool = False
) -> Timer:
    parameters = tuple(given)
    require(len(parameters) in _COUNTS.get(law, ()), "not a distribution")
    proper = tuple(make(">", parameter, 0) for parameter in parameters)
    if law == "uniform":
        proper = make(">=", parameters[0], 0), make(">", parameters[1] - parameters[0], 0)
    fields = {"parameters": parameters, "symbols": symbols_of(parameters), "proper": proper}
    return _seal(Timer, law=law, names=names, named=named or law == "any", _means={}, **fields)


def _symbol(of: Timer, name: str, body: Term, *own: Term, order: int | None = None) -> Mean:
    if body not in of._means:
        fields = {"name": name, "parameters": (*own, *of.symbols), "shown": len(own)}
        of._means[body] = _seal(Mean, timer=of, body=body, order=order, **fields)
    return of._means[body]


def _mean_time(of: Timer) -> Term:
    if not of.parameters:
        return _symbol(of, of.names[1], T)()
    first, last = of.parameters[0], of.parameters[-1]
    return {"gamma": first / last, "uniform": (first + last) / 2}.get(of.law, first)


def _closed(of: Timer, k: int, b: Term) -> Term:
    """The mean of t^k*exp(-b*t), for b > 0: up to its sign, a derivative of the transform."""
    if of.law == "fixed":
        return times(power(of.parameters[0], k), make("exp", -times(b, of.parameters[0])))
    if of.law == "gamma":
        shape, rate = of.parameters
        ratio = rate / (rate + b) if shape == ONE else (rate / (rate + b)) ** shape
        rising = join("mul", (shape + i if i else shape for i in range(k)))
        return rising / power(rate + b, k) * ratio if k else ratio
    low, high = (
        times(
            make("exp", -times(b, x)),
            join(
                "add",
                (
                    power(b * x, m) / factorial(m) if m > 1 else power(b * x, m)
                    for m in range(k + 1)
                ),
            ),
        )
        if x != ZERO
        else ONE
        for x in of.parameters
    )
    width = of.parameters[1] - of.parameters[0] if of.parameters[0] != ZERO else of.parameters[1]
    return times(number(factorial(k)), low - high) / times(power(b, k + 1), width)


def _moment(of: Timer, k: int, b: Term) -> Term:
    if not of.named:
        return _closed(of, k, b)
    s = fresh(variable("s"), of.symbols)
    body = power(-T, k) * make("exp", -(s * T))
    derivative = _symbol(of, of.names[0] + "'" * k, body, s, order=k)(b)
    return -derivative if k % 2 else derivative


def closed_form(term: Term) -> Theorem:
    """A named transform, or a derivative of one, as a formula."""
    own = term.label
    fits = type(own) is Mean and own.order is not None and own.timer.law != "any"
    require(fits and term.args[1:] == own.timer.symbols, "this has no closed form")
    value = _closed(own.timer, own.order, term.args[0])
    needs = [*own.timer.proper, make(">", term.args[0], 0), *conditions(value)]
    return _theorem(eq(term, -value if own.order % 2 else value), needs)


def mean(of: Timer, function: Term) -> tuple[Term, list[Term]]:
    """The mean of a closed form in t, and the conditions for it. Where those hold and the form is
    defined for all t, the mean is defined too.

    The form has to grow no faster than t. If it has a sine or a sum over roots, then unless the
    timer is fixed it has to be free of symbols, and its mean is only named.
    """
    waves = (p for p in strict_parts(function) if p.op in _UNEVEN and T in p.free)
    if of.law == "fixed" and (not of.named or any(waves)):
        return replace(function, {T: of.parameters[0]}), []
    form = NormalForm(lambda _: False)
    expansion = Expansion(function, form)
    if any(wave and wave[0].op not in ("cosh", "sinh") for *_, wave in expansion):
        require(not symbols_of([replace(function, {T: ONE})]), "this mean has no closed form")
        return _symbol(of, f"{of.names[1]}_{len(of._means) + 1}", function)(), []
    terms, needs = [], []
    for c, k, b in _exponentials(expansion, form):
        require(b or k < 2, "this mean may be infinite")
        factor = _moment(of, k, form.term(b)) if b else _mean_time(of) if k else ONE
        terms.append(form.term(c / expansion.bottom) * factor)
        needs += [make(">", form.term(b), 0), *conditions(factor)] * bool(b)
    return join("add", terms), needs


def _exponentials(expansion: Expansion, form: NormalForm) -> Iterator[tuple[Ratio, int, Ratio]]:
    for c, k, b, wave in expansion:
        if wave is None:
            yield c, k, b
            continue
        half = c / form.constant(2)
        yield half, k, b - wave[1]
        yield half if wave[0].op == "cosh" else -half, k, b + wave[1]


def means_in(term: Term) -> list[Term]:
    """The parts that stand for a mean over some timer's distribution."""
    return [part for part in subterms(term) if isinstance(part.label, Mean)]
