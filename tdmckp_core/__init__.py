"""Find every efficient sequence of projects.

The names in `__all__` are the public interface, and later releases keep them working. Every
submodule is private and may change without notice.
"""

from tdmckp_core.errors import ProblemError
from tdmckp_core.files.loading import load_problem
from tdmckp_core.problem import Problem
from tdmckp_core.result import Result
from tdmckp_core.solving import solve

__all__ = ["Problem", "ProblemError", "Result", "load_problem", "solve"]
