"""Digits near a tie, and ranks of values whose digits agree."""

import pytest
from chains import solve

from derive.models.rates import formula
from derive.verdicts.digits import decimal


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("(1 - exp(-800))/8", "0.12"),
        ("1/8 - exp(-10^7)", "0.12"),
        ("1/8 + exp(-10^7)", "0.13"),
        ("-1/8 + exp(-800)", "-0.12"),
        ("1/8", "0.13"),
        ("sqrt(2)*sqrt(2)/16", "0.125"),  # intervals cannot tell its side, so no digit is guessed
    ],
)
def test_a_value_near_a_tie(value, shown):
    term = formula(value)
    assert decimal(term, term, 2) == shown


def test_bounds_around_a_tie_keep_the_next_digit():
    assert decimal(formula("1/8 - 10^-50"), formula("1/8 + 10^-50"), 2) == "0.125"


def test_ranks_follow_the_values():
    rates = {"a": "0.0101", "b": "0.0104", "c": "101/10000", "d": "0.0101 + exp(-900)"}
    lines = (f"subsystem {name} : {rate}\nlink {name} -> z" for name, rate in rates.items())
    found = solve("\n".join([*lines, "subsystem z"]), "influence", digits=2)
    assert [found[f"one_link_influence[{name}]"].rank for name in "abcdz"] == [3, 1, 3, 2, 5]


def test_a_symbol_named_pi_is_not_taken_for_the_number():
    model = "subsystem a : pi\nphase a : drift 0, diffusion 1, mean 0, variance 1"
    found = solve(model, "density")["density[a]"]
    assert (found.verdict, "rename" in found.reason) == ("undecided", True)


def test_rates_that_are_equal_for_positive_symbols_are_lumped():
    model = "s -> a : 1\ns -> b : 1\na -> f : sqrt(p*q)\nb -> f : sqrt(p)*sqrt(q)\nfailed f"
    assert len(solve(model, "lumping")["lumping"].blocks) == 3
