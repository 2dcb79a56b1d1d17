"""Exact solutions of a chain's linear equations, which the kernel checks by substitution.

With the generator Q, limits solve pi*Q = 0, mean times in the transient states solve tau*Q = -p(0),
and Laplace transforms solve F*(s*I - Q) = p(0). All three are written as balance equations. A
reversible chain is solved by detailed balance, and any other by state elimination. If the rates are
numbers and elimination is too slow, FLINT's dense solver is used.
"""

from collections.abc import Callable, Mapping
from functools import reduce

from flint import fmpq, fmpq_mat, fmpz

from derive.kernel.chains import graph
from derive.kernel.chains.chain import Chain, Kind
from derive.kernel.chains.exact import ExactSolution, verified
from derive.kernel.chains.graph import SOURCE, Number, Rows
from derive.kernel.errors import TooLarge
from derive.kernel.rational import Ratio
from derive.prover.polynomials import common_denominator
from derive.solver.chains.state_elimination import OUTSIDE, balance

MAX_TERMS = 8_000  # in one intermediate polynomial
MAX_WORK = 3_000_000  # terms in all the intermediate polynomials together
MAX_BITS = 250_000_000  # of all the fractions that one elimination makes
MAX_DENSE = 1_200  # states, for FLINT's solver


def solve(chain: Chain, kind: Kind, times: Callable[[], ExactSolution]) -> ExactSolution:
    """`times` gives the solution of the kind `total`, which limits may need."""
    form, rows = chain.form, chain.rows
    if kind == "transform":  # F(s) is the mean time spent if each state has an extra exit rate s
        rows = {state: {**row, OUTSIDE: chain.generator(chain.s)} for state, row in rows.items()}
    if numeric := kind != "transform" and len(form.atoms) == 2:
        rows = {i: {j: rate.constant() for j, rate in row.items()} for i, row in rows.items()}  # type: ignore[misc]
    one, method = (fmpq(1), _in_numbers) if numeric else (form.one, _in_symbols)
    if kind == "limit":
        values = graph.long_run(rows, chain.start, one, method)
    else:
        transient = graph.transient_rows(rows, chain.classes if kind == "total" else ())
        values = graph.times_spent(transient, chain.start, one, method)
    if numeric:
        whole = reduce(fmpz.lcm, (value.q for value in values.values()), fmpz(1))
        bottom = form.constant(whole)
        tops = {state: form.constant(x.p * (whole // x.q)) for state, x in values.items()}
    else:
        bottom = common_denominator([form.one, *values.values()])
        tops = {i: Ratio.of(x.top) * Ratio.of(bottom.top / x.bottom) for i, x in values.items()}
    several = kind == "limit" and chain.classes[1:]
    return verified(chain, kind, tops, bottom, times() if several else None)


def _in_symbols(rows: Rows, kept: int, one: Ratio) -> dict[int, Ratio]:
    work = 0

    def watch(value: Ratio) -> None:
        nonlocal work
        size = max(len(value.top), len(value.bottom))
        work += size + 10
        if size > MAX_TERMS or work > MAX_WORK:
            raise TooLarge(f"its polynomials grow to {min(size, MAX_TERMS):,} terms or more")

    found = _reversible(rows, kept, one, watch) or balance(rows, kept, one, watch)
    if kept != SOURCE:  # these are about to be added up
        reduce(lambda a, b: watch(a) or a + b, found.values())  # type: ignore[func-returns-value]
    return found


def _in_numbers(rows: Rows, kept: int, one: fmpq) -> dict[int, fmpq]:
    work = 0

    def watch(value: fmpq) -> None:
        nonlocal work
        work += value.height_bits() + 500
        if work > (MAX_BITS if len(rows) > MAX_DENSE else 20 * len(rows) ** 2 + 10**6):
            raise TooLarge("the exact fractions are too long")

    try:
        return _reversible(rows, kept, one, watch) or balance(rows, kept, one, watch)
    except TooLarge:
        if len(rows) > MAX_DENSE or sum(map(len, rows.values())) <= 2 * len(rows):
            raise
    return _dense(rows, kept)


def _reversible(
    rows: Rows, kept: int, one: Number, watch: Callable[[Number], None]
) -> dict[int, Number] | None:
    """The weights from detailed balance, w(i)*q(i,j) = w(j)*q(j,i), or None if that fails."""
    if not all(j in rows and i in rows[j] for i, row in rows.items() for j in row):
        return None
    weights = {kept: one}
    for state in graph.reach(rows, [kept]):
        for other in rows[state]:
            weight = weights[state] * (rows[state][other] / rows[other][state])
            if weights.setdefault(other, weight) != weight:
                return None
        watch(weights[state])
    return weights


def _dense(rows: Mapping[int, Mapping[int, fmpq]], kept: int) -> dict[int, fmpq]:
    place = {state: i for i, state in enumerate(state for state in rows if state != kept)}
    matrix, inflow = fmpq_mat(len(place), len(place)), fmpq_mat(len(place), 1)
    for state, i in place.items():
        matrix[i, i] = graph.total(rows[state].values())
        inflow[i, 0] = rows[kept].get(state, fmpq(0))
        for other in rows[state].keys() & place.keys():
            matrix[place[other], i] = -rows[state][other]
    solution = matrix.solve(inflow)
    return {kept: fmpq(1), **{state: solution[i, 0] for state, i in place.items()}}
