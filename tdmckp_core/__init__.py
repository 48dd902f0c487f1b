"""Find the Pareto front of a capital budget, and choose a plan from it.

The names in `__all__` are the public interface, and later releases keep them working. Every
submodule is private and may change without notice.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tdmckp_core.errors import ProblemError

__all__ = ["Plan", "Problem", "ProblemError", "Result", "load_problem", "make_problem", "solve"]

if TYPE_CHECKING:
    from tdmckp_core.api import Result, solve
    from tdmckp_core.io.data_frame import make_problem
    from tdmckp_core.io.loading import load_problem
    from tdmckp_core.model.plan import Plan
    from tdmckp_core.model.problem import Problem
else:
    # Imported on first use, so that the dashboard's server starts without waiting for them.
    _HOMES = {
        "Plan": "model.plan",
        "Problem": "model.problem",
        "Result": "api",
        "load_problem": "io.loading",
        "make_problem": "io.data_frame",
        "solve": "api",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
