"""Plans as tables for the pages and their CSV downloads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.formatting import heading
from tdmckp_core.model.frames import NamedCells, frame_of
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
