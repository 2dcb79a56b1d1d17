"""SymPy's derivation of a characteristic polynomial, its roots, and the constants of (19).

The rates stay symbols throughout, and nothing here knows the paper's answers. None of it is
trusted: `polynomials` and `solution` state the results as claims for the kernel.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from derive.kernel.errors import require
from derive.papers.zhurbin.units import LAMBDA, MU

Matrix = Sequence[Mapping[int, sympy.Expr]]  # the entries of each row, by column
Form = Any  # an element of one of SymPy's polynomial rings

_RATES, _LAMBDA, _MU = sympy.ring([LAMBDA, MU], sympy.ZZ)
_S = _LAMBDA + _MU
_Y = sympy.Symbol("y")  # x/(λ + μ)


def by_domain_matrix(matrix: Matrix) -> list[Form]:
    """The coefficients of det(xI - M), from the highest power of x down."""
    rows = {i: {j: _RATES(entry) for j, entry in row.items()} for i, row in enumerate(matrix)}
    return list(DomainMatrix(rows, (len(rows), len(rows)), _RATES.to_domain()).charpoly())


def by_recurrence(matrix: Matrix) -> list[Form]:
    """The same for a tridiagonal M, from the recurrence for the leading minors of xI - M:

    D(k) = (x - M[k, k])*D(k - 1) - M[k, k - 1]*M[k - 1, k]*D(k - 2).
    """
    below, diagonal, above = _bands(matrix)
    zero = _RATES.zero
    before, minor = list[Form](), [_RATES.one]
    for k, entry in enumerate(diagonal):
        across = below[k] * above[k - 1]
        aligned = zip([*minor, zero], [zero, *minor], [zero, zero, *before], strict=True)
        before, minor = minor, [a - entry * b - across * c for a, b, c in aligned]
    return minor


@dataclass(frozen=True)
class Deflation:
    """A root that was split off a tridiagonal matrix, with two entries of that matrix."""

    root: Form
    first_up: Form  # beside the diagonal, in the first row
    last_down: Form  # beside the diagonal, in the last row


def deflations(matrix: Matrix) -> list[Deflation]:
    """Make the matrix of the levels' totals triangular by similarities, one root at a time.

    Let G be its transpose, with d(k) below the diagonal and u(k) above it in row k. If all the rows
    of G have the same sum c, then c is a root. Write a vector f by its first entry and its
    differences f(k + 1) - f(k). On the differences, G acts as a tridiagonal matrix with one row
    less, whose row k is d(k), c - u(k) - d(k + 1), u(k + 1). It has the other roots, so we repeat.
    This takes about n^2 additions of linear forms, and no polynomial grows.
    """
    below, diagonal, above = _bands(matrix)
    zero, found = _RATES.zero, []
    down, up = [zero, *above[:-1]], [*below[1:], zero]
    while diagonal:
        root, *others = (d + middle + u for d, middle, u in zip(down, diagonal, up, strict=True))
        require(all(other == root for other in others), "the rows have different sums")
        found.append(Deflation(root, up[0], down[-1]))
        diagonal = [root - u - d for u, d in zip(up[:-1], down[1:], strict=True)]
        down, up = down[:-1], up[1:]
    return found


def _bands(matrix: Matrix) -> tuple[list[Form], ...]:
    """For each row, the entries to the left of the diagonal, on it, and to its right."""
    apart = (abs(k - j) for k, row in enumerate(matrix) for j in row)
    require(max(apart) <= 1, "the matrix is not tridiagonal")
    return tuple(
        [_RATES(row.get(k + shift, 0)) for k, row in enumerate(matrix)] for shift in (-1, 0, 1)
    )


def multiple(form: Form, power: int = 1) -> int:
    """The whole number a for which a form is a*(λ + μ)^power."""
    require(form == form.LC * _S**power, "this is not a multiple of a power of lambda + mu")
    return int(form.LC)


def factored(coefficients: Sequence[int]) -> list[int]:
    """Each b of the factors y + b of a polynomial, in ascending order."""
    _, factors = sympy.Poly(coefficients, _Y).factor_list()
    require(all(f.degree() == 1 and f.is_monic for f, _ in factors), "a root is not whole")
    return sorted(int(factor.TC()) for factor, times in factors for _ in range(times))


def multiplied(shifts: Sequence[int]) -> list[int]:
    """The coefficients of the product of the factors y + b."""
    factors = (sympy.Poly([1, b], _Y) for b in shifts)
    return list(map(int, prod(factors, start=sympy.Poly(1, _Y)).all_coeffs()))


def constants(steps: Sequence[Deflation]) -> list[sympy.Expr]:
    """For each root c(i), the constant of exp(c(i)*t) in R_0(t), times (λ + μ)^n.

    Let f(k, t) be the probability of getting from level k to level 0, so f' = Gf and R_0 = f(0, t).
    By Cramer's rule, the Laplace transform of f(n, t) is the product of all d over that of all
    x - c(j). Its residue at c(i) is the last entry of an eigenvector of G, whose first entry we
    want. After i deflations this eigenvector is constant, and undoing a deflation multiplies the
    ratio of its first entry to its last by -first_up/last_down.
    """
    roots = [multiple(step.root) for step in steps]
    require(len(set(roots)) == len(roots), "a root is repeated")
    top: Form = prod(step.last_down for step in steps[:-1])
    found = []
    for i, (root, step) in enumerate(zip(roots, steps, strict=True)):
        gaps = prod(root - other for other in roots[:i] + roots[i + 1 :])
        found.append(top.as_expr() / gaps)
        if step is not steps[-1]:
            top = (-top * step.first_up).exquo(step.last_down)
    return found
