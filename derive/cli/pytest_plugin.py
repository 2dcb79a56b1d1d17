"""Collects each claim of a `.proof` file as a test.

pytest loads this module in every project of the environment, so it imports no more of derive
until it meets such a file.
"""

from pathlib import Path
from typing import Any


def pytest_collect_file(file_path: Path, parent: Any) -> Any:
    if file_path.suffix != ".proof":
        return None
    from derive.cli.pytest_items import ProofModule

    return ProofModule.from_parent(parent, path=file_path)


def pytest_addoption(parser: Any) -> None:
    parser.addini("derive_timeout", "seconds allowed for each claim of a .proof file")
