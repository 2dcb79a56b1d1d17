import ast
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import derive

ROOT = Path(__file__).parents[1]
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
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "derive.cli.main" in imported
    assert not imported & {"sympy", "flint", "z3", "lark", "jinja2", "rich"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "derive" / layer).rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    used = {module.split(".")[1] for module in modules if module.startswith("derive.")}
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])
    if layer == "kernel":
        assert used == {"kernel"}
        assert "sympy" not in modules
    else:  # the kernel's private names are its means of making a theorem
        names = {a.name for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names}
        assert not names & {"_seal", "_theorem", "_build"}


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
