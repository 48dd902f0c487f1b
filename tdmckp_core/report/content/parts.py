"""What a report says. The page and every export draw from these values and add no figure of their own.

All text is plain and can hold users' names: whatever draws it must escape it.
"""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.charts.theme import ACCENT
from tdmckp_core.formatting import short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.result import SearchResult

EFFICIENT = "A plan is efficient if no other is better on one criterion without being worse on another."
BAR_COLOURS = (ACCENT, "#b5d2e8")


@dataclass(frozen=True)
class Bars:
    """A bar chart: a row for each name, and in it a bar for each series."""

    axis: str
    names: Sequence[str]
    series: Mapping[str, Sequence[float]]
    are_shares: bool = True


@dataclass(frozen=True, eq=False)
class Section:
    topic: str
    finding: str
    """A sentence, with no full stop, that can stand alone as a heading."""
    text: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    """Numbers stay numbers here; `shown` has them as they read."""
    bars: Bars | None = None


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    context: str


@dataclass(frozen=True, eq=False)
class Proposal:
    """The plan put forward, and the case for it."""

    advice: Advice
    """Its shortlist is the plan and the runners-up, under the names that the report uses."""
    sentence: str
    headlines: tuple[Headline, ...]
    timeline: Section
    place: Section | None
    """None where the plan has no rival."""
    runners_up: Section | None
    robustness: Section

    @property
    def plan(self) -> Plan:
        return self.advice.chosen


@dataclass(frozen=True, eq=False)
class Report:
    result: SearchResult
    title: str
    date: datetime.date
    notes: tuple[str, ...]
    """The analyst's, a paragraph each."""
    status: str
    """One or two words."""
    status_text: str
    filters_text: str
    warnings: tuple[str, ...]
    summary: Section
    proposal: Proposal | None
    """None where there is no plan to put forward; `summary` then says why."""
    budgets: Section
    rules: Section
    assumptions: Section

    @property
    def byline(self) -> str:
        name = self.result.problem.name
        day = f"{self.date.day} {self.date:%B %Y}"
        return day if name in self.title else f"{name} · {day}"


def shown(table: pd.DataFrame) -> list[list[str]]:
    """The rows of a table as they read: 4.5 M, not 4500000.0."""
    return [
        [cell if isinstance(cell, str) else "" if pd.isna(cell) else short_number(cell) for cell in row]
        for row in table.itertuples(index=False, name=None)
    ]


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
