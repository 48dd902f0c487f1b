"""Plans as tables for the pages and their CSV downloads."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans
from tdmckp_core.model.wording import plan_text

if TYPE_CHECKING:
    import pandas as pd

Column = tuple[str, Any]


def plan_texts(problem: Problem, plans: Plans) -> list[str]:
    runs, offsets = plans.runs.tolist(), plans.offsets.tolist()
    return [plan_text(problem, runs[offsets[row] : offsets[row + 1]]) for row in range(len(plans))]


def amount_columns(problem: Problem, plans: Plans, *kinds: str) -> list[Column]:
    """A column for each measure of these kinds."""
    return [(heading(m.name, m.unit), m.of(plans)) for m in measures_of(problem) if m.kind in kinds]


def plans_frame(problem: Problem, plans: Plans, *more: Column) -> pd.DataFrame:
    amounts = amount_columns(problem, plans, "value", "spent")
    return frame_of([("Plan", plan_texts(problem, plans)), *amounts, *more])


def runs_frame(problem: Problem, schedule: Plan) -> pd.DataFrame:
    """What each run costs, and what it yields at its start time."""
    runs = schedule.runs
    costs = np.array([run.costs for run in runs]).reshape(len(runs), len(problem.budgets))
    yields = np.array([run.yields for run in runs]).reshape(len(runs), len(problem.summed_criteria))
    times = [("Start", [run.start for run in runs]), ("Finish", [run.finish for run in runs])]
    return frame_of(
        [
            ("Project", [problem.projects[run.project].name for run in runs]),
            *(times if problem.timing.has_time else []),
            *((budget.column, costs[:, k]) for k, budget in enumerate(problem.budgets)),
            *((heading(c.name, c.unit), yields[:, k]) for k, c in enumerate(problem.summed_criteria)),
        ]
    )


def frame_of(columns: Iterable[Column]) -> pd.DataFrame:
    """A heading that is taken gets a number: a criterion may well be called "Plan" or "cost"."""
    import pandas as pd  # Slow to import, and the first chart does without it.

    named: dict[str, Any] = {}
    for wish, cells in columns:
        headings = (wish if count == 1 else f"{wish} ({count})" for count in range(1, len(named) + 2))
        named[next(name for name in headings if name not in named)] = cells
    return pd.DataFrame(named)


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
