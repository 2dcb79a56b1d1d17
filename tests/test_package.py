import ast
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import derive

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "derive"
LAYERS = [
    *("kernel", "language", "models", "verdicts"),
    *("prover", "solver", "render", "workers", "papers", "teaching", "manuscripts", "cli"),
]


def test_the_public_surface():
    assert derive.__all__ == [
        "Answer",
        "InputError",
        "Model",
        "Report",
        "Result",
        "Solution",
        "check",
        "paper",
        "solve",
    ]
    assert all(getattr(derive, name).__doc__ for name in derive.__all__)


def test_the_library_raises_on_bad_input(tmp_path):
    (tmp_path / "a.proof").write_text("\nclaim y = 1")
    with pytest.raises(derive.InputError) as refusal:
        derive.check(tmp_path / "a.proof")
    assert (refusal.value.file, refusal.value.line) == (str(tmp_path / "a.proof"), 2)
    with pytest.raises(derive.InputError, match="whole number"):
        derive.paper(n=2.5)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "derive", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "derive.cli.main" in loaded
    assert not loaded & {"sympy", "flint", "z3", "lark", "jinja2", "rich"}


def nodes_of(*paths):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def imported(*paths):
    """The modules of derive that these files import, and each name that they take from one."""
    names = set()
    for node in nodes_of(*paths):
        if isinstance(node, ast.ImportFrom):
            assert not node.level  # a relative import would not be seen here
            names |= {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
        elif isinstance(node, ast.Import):
            names |= {each.name for each in node.names}
    return {name for name in names if name.startswith("derive.")}


def test_every_folder_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    names = imported(*(PACKAGE / layer).rglob("*.py"))
    used = {name.split(".")[1] for name in names}
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])
    assert layer == "cli" or "api" not in used
    if layer == "kernel":
        assert used == {"kernel"}
    else:  # the kernel's private names are its means of making a theorem
        assert not [name for name in names if re.fullmatch(r"derive\.kernel\..*\._\w+", name)]


def test_the_trusted_folders_load_no_computer_algebra_system():
    script = "import sys, derive.verdicts.questions, derive.verdicts.claims; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "flint" in done.stdout.split()
    assert "sympy" not in done.stdout.split()
    assert not [x for x in (PACKAGE / "kernel").rglob("*.py") if "sympy" in x.read_text("utf-8")]


def test_the_core_of_the_kernel_knows_nothing_of_chains():
    used = imported(*(PACKAGE / "kernel").glob("*.py"))
    assert "derive.kernel.terms" in used
    assert not [module for module in used if module.startswith("derive.kernel.chains")]


def test_formulas_are_printed_without_the_prover_and_the_solver():
    used = imported(*(PACKAGE / "render" / "formulas").glob("*.py"))
    assert not {module.split(".")[1] for module in used} & {"prover", "solver"}


def gives_a_verdict(node):
    """Whether it is a call that makes a verdict, or changes one, other than to `undecided`."""
    if not isinstance(node, ast.Call):
        return False
    name = ast.unparse(node.func).split(".")[-1]
    changed = [word.value for word in node.keywords if word.arg in ("status", "verdict")]
    if name == "replace":
        return any(ast.unparse(value) not in ("'undecided'", "'skipped'") for value in changed)
    return name in ("Verdict", "Finding") or (name == "WorkingStep" and bool(changed))


def test_only_the_gate_gives_a_verdict():
    giving = {path for path in PACKAGE.rglob("*.py") if any(map(gives_a_verdict, nodes_of(path)))}
    assert {path.relative_to(PACKAGE).parts[0] for path in giving} == {"verdicts"}


def test_the_wheel_works_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("kolmogorov_derive-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert {name.split("/")[0] for name in wheel.namelist() if "-info" not in name} == {
            "derive"
        }
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path / 'site')!r}); import derive, derive.files;"
        "print(derive.files.packaged('proofs'), derive.paper(n=1, out='o').ok)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(tmp_path / "site" / "derive" / "proofs"), "True"]
    assert (tmp_path / "o" / "zhurbin.tex").is_file()
