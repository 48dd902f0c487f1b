"""What a report says. The page and every export draw from these values and add no figure of their own.

All text is plain and can hold users' names: whatever draws it must escape it.
"""

from __future__ import annotations

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Literal

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.funding import FundingTable
from tdmckp_core.analysis.odds.odds import Odds
from tdmckp_core.charts.plots import Axis, Plot
from tdmckp_core.formatting import column_writer, heading, is_money, percent, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.report.text import one_line
from tdmckp_core.workspace.workspace import ReportOptions


@dataclass(frozen=True)
class Amount:
    """A number that a workbook keeps as it is, and that everything else writes as people say it."""

    value: float
    unit: str = ""
    kind: Literal["plain", "change", "share"] = "plain"

    def __str__(self) -> str:
        return self.written(lambda value: short_number(value, self.unit))

    def written(self, write: Callable[[float], str]) -> str:
        if math.isnan(self.value):
            return "–"
        if self.kind == "share":
            return percent(self.value)
        return f"+{write(self.value)}" if self.kind == "change" and self.value > 0 else write(self.value)


Cell = str | Amount


@dataclass(frozen=True)
class TableRow:
    cells: Sequence[Cell]
    style: Literal["plain", "group", "total", "marked"] = "plain"
    """A group's row heads its members, and has their subtotals."""
    shaded: Sequence[int] = ()
    """Columns, such as the years in which a project is under way."""


@dataclass(frozen=True)
class ReportTable:
    name: str
    """Also that of its sheet in the workbook."""
    header: Sequence[str]
    rows: Sequence[TableRow]
    note: str = ""
    """How to read it."""
    is_one_quantity: bool = False
    """Whether its columns are to be added up across, as years are, and so share one scale."""

    @cached_property
    def columns(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(row.cells for row in self.rows), strict=True))

    @cached_property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds no text."""
        return [all(isinstance(cell, Amount) or not cell for cell in column) for column in self.columns]

    @cached_property
    def headings(self) -> list[str]:
        return list(map(heading, self.header, self._units_above))

    @cached_property
    def texts(self) -> list[list[str]]:
        """Row by row, with each column's figures in one scale and to the same decimals."""

        def kind(column: int, cell: Amount) -> tuple[int, str, bool]:
            unit = "" if self._units_above[column] else cell.unit
            return 0 if self.is_one_quantity else column, unit, cell.kind == "share"

        alike = defaultdict(list)
        for column, cells in enumerate(self.columns):
            for cell in (cell for cell in cells if isinstance(cell, Amount)):
                alike[kind(column, cell)].append(cell.value)
        writers = {key: column_writer(values, key[1]) for key, values in alike.items()}
        return [
            [c if isinstance(c, str) else c.written(writers[kind(k, c)]) for k, c in enumerate(row.cells)]
            for row in self.rows
        ]

    @cached_property
    def _units_above(self) -> list[str]:
        """Money carries its sign. Any other unit that a whole column has stands once, in the heading."""
        units = ({cell.unit for cell in cells if isinstance(cell, Amount)} for cells in self.columns)
        return [min(own) if len(own) == 1 and not is_money(min(own)) else "" for own in units]


@dataclass(frozen=True)
class Bars:
    """A bar for each name, with its figure. With limits they are upright stacks, each under its limit."""

    axis: Axis
    names: Sequence[str]
    series: Mapping[str, Sequence[float]]
    limits: Sequence[float | None] = ()
    marked: Sequence[str] = ()
    """Names, or of stacks the series, that the finding is about. The others are then paler."""

    def is_pale(self, name: str) -> bool:
        return bool(self.marked) and name not in self.marked

    @property
    def span(self) -> tuple[float, float]:
        stacks = list(zip(*self.series.values(), strict=True))
        low = min(sum(min(value, 0) for value in stack) for stack in stacks)
        high = max(sum(max(value, 0) for value in stack) for stack in stacks)
        return low, max([high, *filter(None, self.limits)])


@dataclass(frozen=True)
class Timeline:
    plan: Plan


Chart = Bars | Plot | Timeline


@dataclass(frozen=True)
class Headline:
    label: str
    value: Cell
    context: str = ""


class Priority(Enum):
    """The order in which sections get their slides."""

    ESSENTIAL = auto()
    HIGH = auto()
    NORMAL = auto()
    LOW = auto()
    WORKBOOK = auto()
    """It gets none."""


@dataclass(frozen=True)
class Section:
    """Every part is optional, and they are drawn in this order."""

    topic: str
    """Sections are ticked and unticked by it."""
    finding: str
    """A sentence, with no full stop, that can stand alone as a heading."""
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    text: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    table: ReportTable | None = None
    whole: Callable[[], ReportTable] | None = None
    """For the workbook, where `table` may be only the largest part of a list."""
    priority: Priority = Priority.NORMAL
    slides: int = 2
    """The most that it may take."""


@dataclass(frozen=True)
class Doubt:
    """One thing that we may be wrong about."""

    finding: str
    cases: Sequence[tuple[str, str]]
    """Each a phrase such as "10% less money", and what follows from it."""
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Report:
    result: SearchResult
    decision: Decision | None
    """Its shortlist is the plan and its alternatives, named for readers. None where there is no plan."""
    title: str
    date: datetime.date
    notes: tuple[str, ...]
    """The analyst's, a paragraph each."""
    status: str
    """How sure the search is, in a few words."""
    sections: tuple[Section, ...]
    """All there is to say, as the workbook has it. `story.story` picks those for readers."""
    options: ReportOptions
    funding: FundingTable | None = None
    """Without reasons."""
    doubts: Sequence[Doubt] = ()
    """Those that need no search."""
    odds: Sequence[Odds] = ()
    """Of the shortlist, if the model states uncertainty."""

    @property
    def byline(self) -> str:
        name = title_of(self.result.problem)
        day = f"{self.date.day} {self.date:%B %Y}"
        return day if name in self.title or not self.result.problem.name else f"{name} · {day}"


def title_of(problem: Problem) -> str:
    """A model that is named after its file, such as water-utility, is given a title that can be sent."""
    name = one_line(problem.name)
    if re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        words = re.sub("[_-]+", " ", name)
        return words.capitalize() if "plan" in words.split() else f"Capital plan: {words}"
    return name or "Capital plan"
