"""What an engine is, and which one solves a problem. Engines load late, since Numba is slow to import."""

from __future__ import annotations

from typing import Protocol

from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import longest_plan
from tdmckp_core.model.result import Plans, SearchResult, StopReason

_FEW_PROJECTS = 20
_FEW_STARTS = 80
"""Pairs of a project and a start."""


class Engine(Protocol):
    """An anytime search for one problem's front. Its caller watches the clock and Cancel between rounds."""

    @property
    def is_proven(self) -> bool:
        """Whether the search has ended: the front is exact, or no plan exists."""

    @property
    def is_out_of_memory(self) -> bool:
        """Whether the proof was given up. Further rounds may still find better plans."""

    @property
    def has_plan(self) -> bool: ...

    def adopt(self, plans: Plans) -> None:
        """Before the first round: start from those of these plans that are valid, valued afresh."""

    def advance(self) -> None:
        """Do one short round of work."""

    def result(self, stopped_by: StopReason | None, with_states: bool = True) -> SearchResult:
        """The front so far. A report of progress has no `stopped_by`, and does without the states."""


def engine_for(problem: Problem, *, states: bool, memory_limit: float, anchor: NamedPlan = ()) -> Engine:
    if problem.needs_table:
        from tdmckp_core.solver.calendar.engine import CalendarEngine

        return CalendarEngine(problem, memory_limit, anchor)
    from tdmckp_core.solver.labelling.engine import LabellingEngine

    return LabellingEngine(problem, states, memory_limit)


def is_small(problem: Problem) -> bool:
    """Whether one round may well end the search, and takes only seconds with uncompiled kernels."""
    if problem.periods:
        return len(problem.projects) * problem.calendar.end / problem.calendar.step <= _FEW_STARTS
    return len(problem.projects) <= _FEW_PROJECTS and longest_plan(problem) <= _FEW_PROJECTS
