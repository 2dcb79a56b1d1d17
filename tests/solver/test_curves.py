"""The curves of a chain against the textbook's formulas."""

from fractions import Fraction
from math import exp

import pytest

from derive.kernel.terms import number
from derive.models.graph import Graph
from derive.models.model import Model
from derive.solver.curves import STEPS, curves


def plots(arrows, failed):
    states = tuple(map(str, range(failed + 1)))
    rated = tuple((i, j, number(Fraction(rate))) for i, j, rate in arrows)
    found = curves(Model("chain", Graph(states, rated, 0, frozenset([failed]))))
    return {plot.kind: plot for plot in found.plots}


def times(plot):
    return [float(plot.horizon) * k / STEPS for k in range(STEPS + 1)]


@pytest.mark.parametrize(("fail", "repair"), [(0.25, 1), (1e-9, 1e3), (4e20, 1e20), (1e-30, 1e-31)])
def test_one_repairable_unit(fail, repair):
    found = plots([(0, 1, fail), (1, 0, repair)], 1)
    total, transient, reliability = fail + repair, found["transient"], found["reliability"]
    down = [fail / total * (1 - exp(-total * t)) for t in times(transient)]
    assert transient.values[1] == pytest.approx(down, rel=1e-9, abs=0)
    assert reliability.values[0] == pytest.approx([exp(-fail * t) for t in times(reliability)])
    assert 1e-6 < reliability.values[0][-1] <= 0.01


def test_a_stiff_pair_is_followed_until_it_fails():
    fail = 1e-6
    plot = plots([(0, 1, 2 * fail), (1, 0, 1), (1, 2, fail)], 2)["reliability"]
    mttf = (3 * fail + 1) / (2 * fail**2)
    assert plot.horizon == 5 * 10**12
    assert plot.values[0] == pytest.approx([exp(-t / mttf) for t in times(plot)], rel=1e-9)
