import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

pytest_plugins = ["pytester"]


@pytest.fixture
def derive(tmp_path):
    """Runs the command in an empty folder, after writing the files given as `name=text`."""

    def run(*args, env=None, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.proof").write_text(text, encoding="utf-8")
        clean = {key: value for key, value in os.environ.items() if key != "GITHUB_ACTIONS"}
        done = subprocess.run(
            [sys.executable, "-m", "derive", *map(str, args)],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            env=clean | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
        )
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def needs():
    """Skips a test for a program or a module that is missing, but never in CI."""

    def check(*names):
        for name in (name for name in names if not (shutil.which(name) or find_spec(name))):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")

    return check


@pytest.fixture
def typeset(needs):
    """Compiles a document, and fails if anything stands past the margin or is not set."""
    needs("pdflatex")
    from derive.render.documents.pdf import compiled

    def run(document):
        pdf, log = compiled(document)
        faults = ("Overfull", "Missing character", "undefined references")
        assert not [line for line in log.splitlines() if any(fault in line for fault in faults)]
        return pdf

    return run
