"""The stages of each paper's derivation, with the claims of its proof file that belong to each."""

from dataclasses import dataclass

MAX_N = 1_000  # the largest number of units for Zhurbin's paper
LISTED = 6  # up to this n every state is listed; above it, one state represents each level
SOLVED = 20  # up to this n the general solver also solves the model independently
NESTED = 12  # up to this n the nested sums are written out, and each smaller polynomial is derived
RECURRED = 50  # up to this n SymPy expands the determinant; above it, SymPy splits off the roots
EXPANDED = 150  # up to this n the kernel expands the determinant; above it, it uses the theorem


@dataclass(frozen=True)
class Stage:
    """One row of a paper's table of verdicts."""

    key: str
    equations: str  # their numbers in the paper
    title: str  # templates/ru.toml has the Russian
    general: tuple[str, ...]  # the names of its claims in the proof file


def _stage(key: str, equations: str, title: str, general: str = "") -> Stage:
    return Stage(key, equations, title, tuple(general.split()))


_ZHURBIN = (
    _stage("levels", "(1), (2)", "states and levels", "numbering states"),
    _stage(
        "system",
        "(3)-(5)",
        "the full system",
        "arrow_out arrow_in leaving entering any_state no_level first_state by_level last_state",
    ),
    _stage(
        "jumps",
        "(6)-(9)",
        "equally likely states",
        "level_range neighbour inflow levels shared equal",
    ),
    _stage("reduction", "(10)", "the reduced system", "level_equation all_work none_failed matrix"),
    _stage("totals", "", "level probabilities", "totals"),
    _stage("charpoly", "", "characteristic polynomials", "similar charpoly"),
    _stage(
        "coefficients",
        "(11)-(15)",
        "coefficients, Lemma 1",
        "a53 a35 split lemma1 nested first_apart first_named shifted",
    ),
    _stage(
        "roots",
        "(16)-(18)",
        "roots, Lemma 2",
        "factor lemma2 roots equation degree1 degree2 degree3",
    ),
    _stage("constants", "(19)", "the general solution", "constants"),
    _stage(
        "solution",
        "(20)-(24)",
        "substitution, Lemma 3",
        "slope derivative product_rule quadratic flow top bottom lemma3",
    ),
    _stage("initial", "", "initial values, uniqueness", "initial unique"),
    _stage("normalisation", "", "normalisation", "normalisation"),
    _stage("solved", "(20)", "independent solution"),
    _stage(
        "misprints",
        "",
        "misprints as printed",
        "printed_normalisation printed_first_equation printed_last_equation printed_jump_row "
        "printed_row_sums printed_coefficient printed_roots printed_flow "
        "printed_first_state printed_last_state",
    ),
    _stage(
        "corrections",
        "",
        "further corrections",
        "first_equation last_equation jump_row row_sums row_thirds coefficient",
    ),
)

_EMELYANOV = (
    _stage(
        "embedded",
        "(1)-(4)",
        "the embedded chain",
        "rows to_first to_second repaired first_again second_again",
    ),
    _stage(
        "minors",
        "(5), (6)",
        "principal minors",
        "minor0 minor1 minor2 stationary h_zero h_one h_two",
    ),
    _stage("times", "(7)", "mean cycle times", "first_up up_times first_length lengths"),
    _stage(
        "availability",
        "(8)-(11)",
        "steady-state availability",
        "positive availability weights mean_length shares ready numerator denominator",
    ),
    _stage(
        "entries",
        "(12), (13)",
        "entry rates, return times",
        "entries returns delta_zero delta_one delta_two",
    ),
    _stage(
        "mttf",
        "(14)-(21)",
        "mean times to failure",
        "certain first_step T_01 T_02 T_back T_first T_second transient determinant adjugate "
        "row_sums times_in times_to quotients X_zero X_one X_two Y_is",
    ),
    _stage("ways", "(22)", "modes of the first failure", "inverse ways endings same_ways"),
    _stage("exponential", "", "exponential repair times"),
    _stage("numbers", "", "numerical values"),
    _stage(
        "slips",
        "(7), (21)",
        "misprints in our copy",
        "copied_cycles copied_mttf copied_lengths copied_quotients",
    ),
)

_LOBATY = (
    _stage(
        "density",
        "(1)-(4)",
        "density and probability",
        "antiderivative balance gaussian absorbed flows",
    ),
    _stage("causes", "(5)-(9)", "one time step", "unmoved causes one_step small staying all_small"),
    _stage("matrices", "", "the matrices", "reduced degree"),
    _stage(
        "intensities", "(10), (13)", "the intensities", "pick added feeders topology vector_step"
    ),
    _stage("step", "(11), (12)", "the differential equation", "step change quotient decrease"),
    _stage("example", "", "the example"),
    _stage("joint", "", "the joint chain"),
    _stage("influence", "", "influence of subsystems"),
    _stage("slips", "(6)", "misprints in our copy", "printed_inputs"),
)

PAPERS = {"zhurbin": _ZHURBIN, "emelyanov": _EMELYANOV, "lobaty": _LOBATY}
