"""Plans as tables for the pages and their CSV downloads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.formatting import heading
from tdmckp_core.model.frames import NamedCells, frame_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_texts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans

if TYPE_CHECKING:
    import pandas as pd


def amount_columns(problem: Problem, plans: Plans, *kinds: str) -> list[NamedCells]:
    """A column for each measure of these kinds."""
    return [(heading(m.name, m.unit), m.of(plans)) for m in measures_of(problem) if m.kind in kinds]


def plans_frame(problem: Problem, plans: Plans, *more: NamedCells) -> pd.DataFrame:
    amounts = amount_columns(problem, plans, "value", "spent")
    return frame_of([("Plan", plan_texts(problem, plans)), *amounts, *more])


def value_columns(problem: Problem, plans: Sequence[Plan | None]) -> list[NamedCells]:
    """A column for each criterion, with a blank where there is no plan."""
    criteria = enumerate(problem.criteria)
    return [(heading(c.name, c.unit), [plan and plan.vector[k] for plan in plans]) for k, c in criteria]
