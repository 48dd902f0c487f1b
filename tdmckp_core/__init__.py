"""Find every efficient sequence of projects.

The names in `__all__` are the public interface, and later releases keep them working. Every
submodule is private and may change without notice.
"""

from tdmckp_core.api import Result, solve
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import load_problem
from tdmckp_core.model.problem import Problem

__all__ = ["Problem", "ProblemError", "Result", "load_problem", "solve"]
