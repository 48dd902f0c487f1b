"""How a pinned plan fares in the model as it is now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.exploring.selection import row_with_values
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.frames import value_columns
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.plan import Plan, plan_text
from tdmckp_core.model.problem import Problem
from tdmckp_core.workspace.workspace import NotedPlan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Pin:
    noted: NotedPlan
    text: str
    plan: Plan | None
    is_allowed: bool = False
    passes: bool = False
    """Whether this very plan passes the filters."""
    row: int | None = None
    """The plan of the front with its values."""
    warning: str = ""


def review_pin(view: FrontView, noted: NotedPlan) -> Pin:
    verdict, text = review(view.result, noted.sequence), plan_text(view.problem, noted.sequence)
    if (plan := verdict.plan) is None or verdict.faults:
        return Pin(noted, text, plan, warning=f"No longer allowed. {verdict.faults[0]}")
    row, passes = row_with_values(view.result, plan), view.passes(plan)
    if verdict.standing == "beaten":
        warning = "No longer efficient: another plan beats it."
    elif not passes:
        warning = "Filtered out."
    else:
        warning = "The search has not found its equal." if row is None else ""
    return Pin(noted, text, plan, True, passes, row, warning)


def pins_frame(problem: Problem, pins: Sequence[Pin]) -> pd.DataFrame:
    values = value_columns(problem, [pin.plan for pin in pins])
    names, plans = [pin.noted.text for pin in pins], [pin.text for pin in pins]
    return frame_of([("Name", names), ("Plan", plans), *values, ("Note", [pin.warning for pin in pins])])
