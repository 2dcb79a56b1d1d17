"""The values of the two terms that speak of the complex roots of a polynomial.

With p(r) = r^m + p[m-1]*r^(m-1) + ... + p[0] and a(r) = a[m-1]*r^(m-1) + ... + a[0],
`discriminant(*p)` is the discriminant of p, and `rootsum(t, *a, *p)` is the sum of
a(r)/p'(r)*exp(r*t) over the roots of p. That sum is real, and is defined if the roots differ.

Both functions raise `ValueError` if the working precision does not separate the roots.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

Value = fmpq | arb


def _exact(p: Sequence[Value]) -> fmpq_poly | None:
    rational = [c for c in p if isinstance(c, fmpq)]
    return fmpq_poly([*rational, 1]) if len(rational) == len(p) else None


def _slopes(p: Sequence[Value]) -> list[tuple[acb, acb]]:
    """Each root r, with p'(r)."""
    polynomial: Any = acb_poly([*p, 1])
    if (exact := _exact(p)) is not None:
        counted: Any = exact.complex_roots()
        found = [root for root, _ in counted]
    else:
        found = polynomial.roots(tol=arb(2) ** (-ctx.prec // 2))
    return [(root, polynomial.derivative()(root)) for root in found]


def discriminant(p: Sequence[Value]) -> Value:
    if (exact := _exact(p)) is not None:
        return fmpq(exact.discriminant())
    sign = acb((-1) ** (len(p) * (len(p) - 1) // 2))
    return prod((slope for _, slope in _slopes(p)), start=sign).real


def rootsum(t: Value, a: Sequence[Value], p: Sequence[Value]) -> Value:
    slopes, top = _slopes(p), acb_poly(list(a))
    if t == 0:  # the residues of a/p add up to this
        return a[-1]
    return sum((top(r) / slope * (r * t).exp() for r, slope in slopes), acb(0)).real
