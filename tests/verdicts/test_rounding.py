"""What a rounded decimal claims."""

from fractions import Fraction

import pytest
from checking import new_checker

from derive.kernel.terms import eq, number
from derive.language.theory import Claim, Step
from derive.verdicts.rounding import CUT_OFF, Printed, rounding_in


@pytest.mark.parametrize(
    ("true", "shown", "notes"),
    [
        ("2/3", "0.67", ()),
        ("2/3", "0.66", (CUT_OFF,)),
        ("-2/3", "-0.66", (CUT_OFF,)),
        ("1/8", "0.13", ()),
        ("1/8", "0.12", ()),
        ("2/3", "0.68", None),
        ("2/3", "0.65", None),
        ("1/3", "0.34", None),
        ("2/3", "-0.67", None),
    ],
)
def test_two_decimals(true, shown, notes):
    formula = eq(number(Fraction(true)), number(Fraction(shown)))
    rounding = rounding_in(formula, [None, Printed(Fraction(shown), Fraction(1, 100), True)])
    verdict = rounding.verdict(Claim("", (Step(formula),), (), ()), new_checker().attempt)
    assert (verdict and verdict.notes) == notes


def test_a_whole_number_is_exact_unless_it_is_written_as_approximate():
    formula, printed = eq(number(29) / 10, 3), [None, Printed(Fraction(3), Fraction(1), False)]
    assert not rounding_in(formula, printed)
    assert rounding_in(formula, printed, approximate=True)
