"""Symbolic derivation and proof checking for Kolmogorov equations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.api import Model, check, paper, solve
    from derive.errors import InputError
    from derive.render.claim_results import Report, Result
    from derive.render.solve_results import Answer, Solution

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
    "Answer": "render.solve_results",
    "Solution": "render.solve_results",
    "solve": "api",
    "Model": "api",
    "InputError": "errors",
    "Report": "render.claim_results",
    "Result": "render.claim_results",
    "check": "api",
    "paper": "api",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `--help` and the pytest plugin load nothing heavy."""
    if name not in _HOMES:
        raise AttributeError(f"module 'derive' has no attribute '{name}'")
    return getattr(import_module(f"derive.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
