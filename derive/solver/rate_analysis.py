"""Checking the signs of rates: negative ones are refused, and unclear ones become conditions."""

from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.evaluation import meets
from derive.kernel.terms import Term, make
from derive.models.builder import ModelBuilder
from derive.prover.polynomials import simplified
from derive.solver.networks.integrals import is_integrable
from derive.solver.side_conditions import SideConditions

_TIMES = [Fraction(0), *(m * Fraction(10) ** k for k in range(-6, 16) for m in (1, 2, 3, 5, 7))]
_MAX_PRUNED = 12  # redundant conditions are removed only if there are at most this many


class RateAnalysis:
    def simplified(self, rate: Term) -> Term:
        return simplified(rate)

    def review(self, builder: ModelBuilder, symbols: frozenset[Term]) -> tuple[Term, ...]:
        assumptions = tuple(builder.assumptions)
        known = SideConditions(symbols, assumptions)
        if known.contradictory:
            cause = "the assumptions contradict each other, or the rule that symbols are positive"
            raise InputError(cause, builder.name, list(builder.assumptions.values())[-1])
        signs = _plain_signs(builder, symbols, known)
        _check_varying(builder, SideConditions(symbols | {T}, assumptions, signs))
        return signs


def _check_varying(builder: ModelBuilder, known: SideConditions) -> None:
    """Refuses an intensity that goes below zero at some time, whatever its symbols are."""
    for value, (line, what) in builder.varying.items():
        with builder.at(line):
            if not is_integrable(value):
                raise InputError(f"{what} is neither polynomial nor exponential in t")
            if known.proof(make(">", value, 0)) or known.proof(make(">=", value, 0)):
                continue
            below = [make("<", value, 0)]
            times = [
                next((t for t in _TIMES if meets(below, {**point, T: t})), None)
                for point in (known.samples if value.free != {T} else [{}])
            ]
            if times and None not in times:
                at = f"at t = {float(times[0] or 0):g}" if value.free == {T} else "at some times"
                raise InputError(f"{what} is negative {at}")
            builder.warn(line, f"{what} may become negative: no proof was found that it stays >= 0")


def _plain_signs(
    builder: ModelBuilder, symbols: frozenset[Term], known: SideConditions
) -> tuple[Term, ...]:
    """The conditions that make the rates positive, without those that the others imply."""
    taken, wider, assumptions = list[Term](), known, tuple(builder.assumptions)
    for rate, (line, what) in reversed(builder.rates.items()):
        with builder.at(line):
            if wider.proof(positive := make(">", rate, 0)):
                continue
            if known.proof(make("<=", rate, 0)):
                raise InputError(f"{what} is negative")
            taken += known.remaining(known.reduced(positive))
            if len(taken) <= _MAX_PRUNED:
                wider = SideConditions(symbols, assumptions, taken)
                if wider.contradictory:
                    raise InputError(f"{what} is negative if the others are positive")
    taken = list(dict.fromkeys(reversed(taken)))
    for need in list(taken) if len(taken) <= _MAX_PRUNED else ():
        others = [other for other in taken if other != need]
        if SideConditions(symbols, assumptions, others).proof(need):
            taken = others
    return tuple(taken)
