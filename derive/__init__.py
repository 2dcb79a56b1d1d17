"""Symbolic derivation and proof checking for Kolmogorov equations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.errors import InputError
    from derive.report.answers import Answer, Solution
    from derive.report.results import Report, Result
    from derive.run.api import Model, check, paper, solve

__all__ = [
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

_HOMES = {
    "Answer": "report.answers",
    "Solution": "report.answers",
    "solve": "run.api",
    "Model": "run.api",
    "InputError": "errors",
    "Report": "report.results",
    "Result": "report.results",
    "check": "run.api",
    "paper": "run.api",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `--help` and the pytest plugin load nothing heavy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'derive' has no attribute '{name}'")
    return getattr(import_module(f"derive.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
