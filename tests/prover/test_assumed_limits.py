"""Limits of unknown functions, which only the assumptions give."""

import pytest
from checking import verdicts

HEAD = """int k
real x, f(k, x), g(x)
assume limit(f(k, x), x -> inf) = k for all k >= 0
define d(x) = f(1, x) - g(x)
assume limit(d(x) + d(2*x), x -> inf) = 4
example f(k, x) = k, g(x) = -1
"""


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("limit(f(2, x)*f(3, x), x -> inf) = 6", "proved"),
        ("limit(f(2, x)*f(3, x), x -> inf) = 5", "refuted"),
        ("limit(2*f(-1, x), x -> inf) = -2", "undecided"),
        ("limit((d(x) + d(2*x))*f(2, x), x -> inf) = 8", "proved"),
    ],
)
def test_an_assumed_limit_serves_where_its_conditions_hold(claim, status):
    assert verdicts(f"{HEAD}claim c: {claim}")["c"].status == status
