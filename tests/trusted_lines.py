"""Count the lines of trusted code, and print the table of docs/trust.md.

    python tests/trusted_lines.py

Files are counted whole, with their comments and blank lines. A trusted file that no group names
belongs to the first row, so a new file cannot go uncounted.
"""

from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "derive"
FOLDERS = ("kernel", "language", "models", "verdicts")
SHARED = ("errors.py", "names.py")  # counted with `language`

CHAIN = "the formulas of a Markov chain from a `.model` file"
GROUPS = {
    "digits without a formula, and `--smallest`": (
        "kernel/chains/enclosure kernel/chains/uniformisation models/requirement "
        "verdicts/smallest_size"
    ),
    "components": (
        "kernel/chains/components kernel/chains/independence models/components "
        "models/model_file/components models/model_file/failure_condition"
    ),
    "timers": "kernel/chains/timers kernel/chains/renewal models/model_file/timers",
    "networks": "kernel/chains/survival kernel/derivatives models/network "
    "models/model_file/network verdicts/networks/",
    "claims, and the limits in `leading` and `density`": (
        "kernel/cited kernel/definitions kernel/limits kernel/refutation kernel/sums "
        "language/assistant language/relevance language/theory verdicts/claims "
        "verdicts/counterexamples verdicts/verdict"
    ),
    "proof files and students' answers": (
        "language/claims language/declarations language/proof_file language/statements "
        "language/one_line language/quantifiers "
        "verdicts/model_claims verdicts/model_names verdicts/rounding"
    ),
    "a model that is given as equations": (
        "models/latex models/rate_sums models/model_file/equations"
    ),
    "tables, workbooks, Graphviz, PRISM, JANI and Python objects": (
        "language/from_sympy models/formats/"
    ),
}


def group_of(path):
    name = path.relative_to(PACKAGE).as_posix().removesuffix(".py")
    for group, members in GROUPS.items():
        if any(name == x or (x.endswith("/") and name.startswith(x)) for x in members.split()):
            return group
    return CHAIN


def trusted_files():
    """Each file, with its folder."""
    files = {path: folder for folder in FOLDERS for path in (PACKAGE / folder).rglob("*.py")}
    return files | {PACKAGE / name: "language" for name in SHARED}


def rows():
    """For each group and for all: the lines in each folder, and their sum."""
    counts = {group: dict.fromkeys(FOLDERS, 0) for group in (CHAIN, *GROUPS, "all")}
    for path, folder in trusted_files().items():
        for group in (group_of(path), "all"):
            counts[group][folder] += path.read_text("utf-8").count("\n")
    return {group: [*each.values(), sum(each.values())] for group, each in counts.items()}


if __name__ == "__main__":
    print("| needed for |", " | ".join(f"`{folder}`" for folder in FOLDERS), "| lines |")
    print("|---" * (len(FOLDERS) + 2) + "|")
    for group, counts in rows().items():
        print(f"| {group} |", " | ".join(f"{n:,}" if n else "" for n in counts), "|")
