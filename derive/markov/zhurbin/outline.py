"""The steps of the paper, with the claims of its proof file that belong to each."""

from dataclasses import dataclass

MAX_N = 150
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


STEPS = (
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
