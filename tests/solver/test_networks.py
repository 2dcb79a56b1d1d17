"""Networks of subsystems, against NetworkX's paths, mpmath's integrals and SymPy's derivatives."""

import random
from fractions import Fraction
from pathlib import Path

import mpmath
import networkx
import pytest
import sympy
from chains import close, evaluate, solve

from derive.render.formulas.text import text
from derive.render.formulas.to_sympy import expression
from derive.solver.networks import density
from derive.verdicts.networks import intensities

PROOFS = Path(__file__).parents[2] / "proofs"
EXAMPLE = (PROOFS / "lobaty.model").read_text()


def random_network(seed, size, shared=False):
    rng = random.Random(seed)
    graph = networkx.gnm_random_graph(size, rng.randint(size - 1, size * 3 // 2), seed, True)
    for node in graph.nodes.values():
        node["own"] = Fraction(rng.randint(0, 9), rng.choice([7, 10, 100]))
        node["passed"] = (
            node["own"] if shared or rng.random() < 0.5 else Fraction(rng.randint(0, 3), 3)
        )
    for link in graph.edges.values():
        link["own"] = Fraction(rng.randint(0, 2), 8)
    lines = [f"subsystem {i} : {x['own']} passes {x['passed']}" for i, x in graph.nodes.items()]
    return graph, "\n".join(
        lines + [f"link {i} -> {j} : {x['own']}" for (i, j), x in graph.edges.items()]
    )


def formulas(found, stem):
    return [text(each.formula) for key, each in found.items() if key.startswith(f"{stem}[")]


def test_the_example_of_the_paper():
    found = solve(EXAMPLE, "intensity", "matrices", "isolated", "one_link", "influence")
    assert formulas(found, "one_link_intensity") == ["0.055", "0.085", "0.065", "0.04"]
    assert formulas(found, "cascade_intensity") == ["0.09"] * 4
    assert formulas(found, "isolated")[3] == "exp(-0.005*t)"
    assert formulas(found, "one_link")[0] == "exp(-0.055*t)"
    assert found["matrix[V]"].matrix == ((0, 1, 1, 0), (0, 0, 0, 1), (0, 1, 0, 1), (1, 0, 0, 0))
    assert found["matrix[A_reduced]"].matrix[1::2] == ((-1, -1, 0, 0, 0, 0), (0, 0, -1, 0, 0, -1))
    assert [sum(x * x for x in row) for row in found["matrix[A]"].matrix] == [3] * 4
    assert [found[f"one_link_influence[{i}]"].rank for i in "1234"] == [1, 3, 2, 4]


@pytest.mark.parametrize("seed", range(12))
def test_the_intensities_follow_the_paths(seed):
    graph, model = random_network(seed, 5 + 6 * seed)
    found = solve(model, "intensity", "influence", "cascade", times=("2",))
    for i, node in graph.nodes.items():
        near, far = set(graph.predecessors(i)), networkx.ancestors(graph, i)
        wanted = {
            f"{reading}_intensity": node["own"]
            + sum(graph.nodes[j]["passed"] for j in sources)
            + sum(x for *_, x in graph.in_edges(entered, data="own"))
            for reading, sources, entered in (("one_link", near, [i]), ("cascade", far, [i, *far]))
        }
        wanted["one_link_influence"] = node["passed"] * graph.out_degree(i)
        wanted["cascade_influence"] = node["passed"] * len(networkx.descendants(graph, i))
        assert {key: Fraction(text(found[f"{key}[{i}]"].formula)) for key in wanted} == wanted
        chance = mpmath.exp(-2 * float(wanted["cascade_intensity"]))
        assert close(mpmath.mpf(found[f"cascade[{i}]"].values[0]), chance, 13)


@pytest.mark.parametrize("seed", range(6))
def test_the_cascade_is_proved_from_the_joint_chain(seed):
    found = solve(random_network(seed, 4, shared=seed % 2)[1], "joint", "cascade")
    assert {each.verdict for each in found.values()} == {"proved"}
    assert formulas(found, "joint") == formulas(found, "cascade")


def test_a_wrong_cascade_does_not_agree_with_the_joint_chain(monkeypatch):
    right = intensities.intensities
    monkeypatch.setattr(intensities, "intensities", lambda net, _, own: right(net, "one_link", own))
    assert solve(EXAMPLE, "joint")["joint"].verdict == "undecided"


@pytest.mark.parametrize(
    "intensity",
    [
        "a + b*t^3",
        "a*exp(-b*t)",
        "a*exp(b*t)",
        "(1 + t)^2*exp(-t/2)/a",
        "2*t*exp(t) + 1",
        "a*(1 - exp(-t))",
    ],
)
def test_intensities_in_time_and_several_structures(intensity):
    model = f"subsystem x into worn : {intensity}\nsubsystem x into lost : a + b\nsubsystem y\n"
    found = solve(model + "link x -> y into lost : t", "one_link", "intensity", "equations")
    point = {"a": Fraction(1, 3), "b": Fraction(2, 5), "t": Fraction(3, 2)}
    whole = mpmath.quad(
        lambda t: evaluate(f"{intensity} + a + b + t", {**point, "t": str(t)}), [0, 1.5]
    )
    assert close(evaluate(text(found["one_link[y]"].formula), point), mpmath.exp(-whole), 12)
    assert text(found["cascade_intensity[y][lost]"].formula) == "a + b + t"
    assert {(each.verdict, each.conditions) for each in found.values()} == {("proved", ())}


def test_a_wrong_integral_is_not_accepted(monkeypatch):
    from derive.solver.networks import integrals

    right = integrals._integral
    monkeypatch.setattr(integrals, "_integral", lambda *args: right(*args) * 2)
    assert solve("subsystem x : t", "isolated")["isolated"].verdict == "undecided"


def test_a_long_path_does_not_recurse():
    model = "subsystem i : 0.001 for i = 1..3000\nlink i -> i+1 for i = 1..2999"
    assert text(solve(model, "intensity")["cascade_intensity[3000]"].formula) == "3"


@pytest.mark.parametrize(
    ("drift", "diffusion"),
    [("-a*x", "b"), ("a*x - x^3", "b*(1 + x^2)"), ("sin(x)*t", "exp(-a*t)"), ("a", "0")],
)
def test_the_density_equation_for_a_given_drift_and_diffusion(drift, diffusion):
    found = solve(
        f"subsystem u : nu + t\nphase u : drift {drift}, diffusion {diffusion}", "density"
    )
    x, t, nu = sympy.symbols("x t nu")
    a, b = (sympy.sympify(each.replace("^", "**")) for each in (drift, diffusion))
    omega, slope, curvature, gamma = (
        sympy.Function(name)(x, t) for name in ("omega", "omega_x", "omega_xx", "gamma")
    )
    wanted = -(a * omega).diff(x) + (b * omega).diff(x, 2) / 2 - (nu + t) * omega + gamma
    got = expression(found["density_equation[u]"].formula, {})
    assert (got.subs({slope: omega.diff(x), curvature: omega.diff(x, 2)}) - wanted).expand() == 0
    assert text(found["balance[u]"].formula) == "R(t) - (nu + t)*P(t)"
    assert "limit(J(x, t), x -> inf) = 0" in map(text, found["balance[u]"].conditions)


@pytest.mark.parametrize(
    ("drift", "mean"),
    [("-a*x", "m*exp(-a*t)"), ("a", "m + a*t"), ("a*(1 - x)", "1 + (m - 1)*exp(-a*t)")],
)
def test_the_gaussian_has_the_right_mass_and_mean(drift, mean):
    model = f"subsystem u : nu\nphase u : drift {drift}, diffusion 2, mean m, variance 1"
    formula = text(solve(model, "density")["density[u]"].formula)
    point = {"a": "0.7", "m": 2, "nu": "0.1", "t": 1, "pi": str(+mpmath.pi)}
    mass, moment = (
        mpmath.quad(
            lambda x, k=k: x**k * evaluate(formula, {**point, "x": str(x)}), [-15, 0, 2, 18]
        )
        for k in (0, 1)
    )
    assert close(mass, mpmath.exp(-0.1), 10)
    assert close(moment / mass, evaluate(mean, point), 10)


def test_a_wrong_gaussian_and_a_drift_with_a_pole_are_not_proved(monkeypatch):
    [flux, *_] = solve("subsystem u : 1\nphase u : drift 1/x, diffusion 1", "density").values()
    assert flux.verdict == "undecided"
    right = density._linear_ode_solution
    monkeypatch.setattr(
        density, "_linear_ode_solution", lambda first, rate, c: right(first, rate, c * 2)
    )
    model = (PROOFS / "lobaty-phase.model").read_text()
    assert solve(model, "density")["density[unit]"].verdict == "undecided"


def test_an_intensity_of_unknown_sign_is_a_condition():
    found = solve("subsystem a : x - y\nsubsystem b : z", "cascade")
    assert [list(map(text, each.conditions)) for each in found.values()] == [["x > y"], []]
