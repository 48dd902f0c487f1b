"""How a pinned plan fares in the model as it is now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tdmckp_core.analysis.frames import frame_of, heading
from tdmckp_core.analysis.matching import noise_in
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.plan import indices_of, value_plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.wording import plan_text
from tdmckp_core.workspace.workspace import NotedPlan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Pin:
    noted: NotedPlan
    text: str
    values: tuple[float, ...] | None = None
    row: int | None = None
    """The plan of the front with its values."""
    warning: str = ""


def review_pin(result: SearchResult, noted: NotedPlan) -> Pin:
    problem = result.problem
    sequence = indices_of(problem, noted.sequence)
    if sequence is None:
        return Pin(noted, ", ".join(noted.sequence), warning="One of its projects is no longer in the table.")
    text = plan_text(problem, sequence)
    try:
        schedule = value_plan(problem, sequence)
    except ProblemError as error:
        return Pin(noted, text, warning=f"No longer allowed. {error.mistakes[0].place} has no value in it.")
    if schedule.broken:
        return Pin(noted, text, schedule.values, warning=f"No longer allowed. {schedule.broken[0]}")
    front = result.plans.values
    leads = (schedule.values - front) * [criterion.sign for criterion in problem.criteria]
    noise = noise_in(front)
    if len(same := np.flatnonzero((np.abs(leads) <= noise).all(axis=1))):
        return Pin(noted, text, schedule.values, int(same[0]))
    beaten = (leads >= -noise).all(axis=1).any()
    warning = (
        "No longer efficient: another plan beats it." if beaten else "The search has not found its equal."
    )
    return Pin(noted, text, schedule.values, warning=warning)


def pins_frame(problem: Problem, pins: Sequence[Pin]) -> pd.DataFrame:
    values = (
        (heading(criterion.name, criterion.unit), [pin.values and pin.values[k] for pin in pins])
        for k, criterion in enumerate(problem.criteria)
    )
    names, plans = [pin.noted.text for pin in pins], [pin.text for pin in pins]
    return frame_of([("Name", names), ("Plan", plans), *values, ("Note", [pin.warning for pin in pins])])
