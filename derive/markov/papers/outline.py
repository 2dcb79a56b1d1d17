"""The steps of each paper, with the claims of its proof file that belong to each."""

from dataclasses import dataclass

MAX_N = 150  # units, in Zhurbin's paper
LISTED = 6  # up to this n every state is listed; past it, one state stands for each level
SOLVED = 20  # up to this n the general solver finds the solution afresh
NESTED = 12  # up to this n the nested sums are written out and evaluated


@dataclass(frozen=True)
class Step:
    key: str
    equations: str
    title: str
    general: tuple[str, ...]


def _step(key: str, equations: str, title: str, general: str = "") -> Step:
    return Step(key, equations, title, tuple(general.split()))


_ZHURBIN = (
    _step("levels", "(1), (2)", "states and levels", "states"),
    _step("system", "(3), (5)", "the full system"),
    _step("jumps", "(6)-(9)", "equal chances in a level", "level_range neighbour inflow levels"),
    _step("reduction", "(10)", "the reduced system", "matrix"),
    _step("totals", "", "the level totals", "totals"),
    _step("charpoly", "", "characteristic polynomials", "similar charpoly"),
    _step("coefficients", "(11)-(15)", "coefficients, Lemma 1", "a53 a35 split lemma1"),
    _step("roots", "(16)-(18)", "roots, Lemma 2", "factor lemma2 roots"),
    _step("constants", "(19)", "the general solution", "constants"),
    _step(
        "solution", "(20)-(24)", "substitution, Lemma 3", "slope derivative flow top bottom lemma3"
    ),
    _step("initial", "", "initial values, uniqueness", "initial unique"),
    _step("normalisation", "", "normalisation", "normalisation"),
    _step("solved", "(20)", "found again by the solver"),
    _step(
        "misprints",
        "",
        "misprints as printed",
        "printed_normalisation printed_first_equation printed_last_equation printed_jump_row "
        "printed_row_sums printed_coefficient printed_roots printed_flow",
    ),
    _step(
        "corrections",
        "",
        "further corrections",
        "first_equation last_equation jump_row row_sums row_thirds coefficient",
    ),
)

_EMELYANOV = (
    _step("embedded", "(1)-(4)", "the embedded chain", "rows"),
    _step("minors", "(5), (6)", "its minors", "minor0 minor1 minor2 stationary"),
    _step("times", "(7)", "mean times of a cycle"),
    _step("availability", "(8)-(11)", "availability, states", "positive availability"),
    _step("entries", "(12), (13)", "entries and returns", "entries"),
    _step("mttf", "(14)-(21)", "mean times to failure", "certain first_step"),
    _step("ways", "(22)", "ways of first failing", "inverse ways"),
    _step("exponential", "", "the seven-state chain"),
    _step("numbers", "", "values"),
    _step("slips", "(7), (21)", "slips in our copy", "copied_cycles copied_mttf"),
)

_LOBATY = (
    _step("density", "(1)-(4)", "density and probability", "antiderivative balance gaussian"),
    _step("causes", "(5)-(9)", "one step in time", "unmoved causes"),
    _step("matrices", "", "the matrices", "reduced degree"),
    _step("intensities", "(10), (13)", "the intensities", "pick added feeders topology"),
    _step("step", "(11), (12)", "the limit of the step", "step"),
    _step("example", "", "the example"),
    _step("joint", "", "the joint chain"),
    _step("influence", "", "the ranking"),
    _step("slips", "(6)", "slips in our copy", "printed_inputs"),
)

PAPERS = {"zhurbin": _ZHURBIN, "emelyanov": _EMELYANOV, "lobaty": _LOBATY}
