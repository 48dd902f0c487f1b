"""Find the Pareto front of a capital budget, and choose a plan from it.

The names in `__all__` are the public interface, and later releases keep them working. Every
submodule is private and may change without notice.
"""

from tdmckp_core.api import Result, solve
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.data_frame import make_problem
from tdmckp_core.io.loading import load_problem
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem

__all__ = ["Plan", "Problem", "ProblemError", "Result", "load_problem", "make_problem", "solve"]
