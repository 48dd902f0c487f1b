"""The locks that are worth offering for a project."""

from __future__ import annotations

import numpy as np

from tdmckp_core.draft.locks import Lock
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.solver.feasibility import Feasibility

_SECONDS = 1.5
"""For all of a project's locks. One that is not ruled out by then is offered."""


def possible_locks(problem: Problem, project: int) -> list[Lock]:
    """Those that would change something and, with a calendar, leave a valid plan.

    `problem` has the locks of all other projects.
    """
    name, rules = problem.project_names[project], problem.constraints
    if rules.max_runs[project] == 0:
        return []
    plain = [] if rules.mandatory[project] else [Lock(name), Lock(name, is_funded=False)]
    if not problem.periods:
        return plain
    matrix = matrix_of(problem)
    own = np.flatnonzero(matrix.options.project == project)
    funded = own[np.isfinite(matrix.options.start[own])]
    periods = np.array([problem.calendar.period_of(start) for start in matrix.options.start[funded].tolist()])
    kept = {lock: funded if lock.is_funded else np.setdiff1d(own, funded) for lock in plain}
    kept |= {
        Lock(name, period=problem.periods[k]): funded[periods == k] for k in dict.fromkeys(periods.tolist())
    }
    feasibility, is_other = Feasibility(matrix), matrix.options.project != project

    def is_possible(lock: Lock) -> bool:
        allowed = is_other.copy()
        allowed[kept[lock]] = True
        return feasibility.plan_among(allowed, _SECONDS / len(kept)) != "none"

    return list(filter(is_possible, kept))
