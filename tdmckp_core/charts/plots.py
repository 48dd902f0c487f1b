"""Dots and curves as plain numbers. `decision.plot_figure` draws them in Plotly, and the deck natively."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.odds.odds import Odds
from tdmckp_core.formatting import heading, is_money, percent, short_number
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import TIME, Criterion
from tdmckp_core.model.result import Floats, Indices

_MOST_DOTS = 1_000
_PERCENTILES = range(1, 100)
"""The least and the greatest draw say nothing that another seed would repeat."""


@dataclass(frozen=True)
class Axis:
    title: str
    unit: str = ""
    is_share: bool = False
    hint: str = ""

    @property
    def heading(self) -> str:
        """For a slide, whose number formats have a currency but no other unit."""
        return heading(self.title, "" if is_money(self.unit) else self.unit)

    def text(self, value: float) -> str:
        return percent(value) if self.is_share else short_number(value, self.unit)


@dataclass(frozen=True)
class Trace:
    name: str
    points: Sequence[Sequence[float]]
    """Each an x and a y."""
    look: Literal["cloud", "mark", "curve", "limit"]
    """The last two are lines."""
    plan: Plan | None = None
    number: int = 0
    """That plan's place on the shortlist. The first is the chosen one."""


@dataclass(frozen=True)
class Plot:
    """Later traces lie on top."""

    x: Axis
    y: Axis
    traces: Sequence[Trace]

    def span(self, axis: int) -> tuple[float, float]:
        numbers = [point[axis] for trace in self.traces for point in trace.points]
        return min(numbers), max(numbers)


def place_plot(decision: Decision, x: int, y: int) -> Plot:
    """The shortlist among the candidates, on two criteria."""
    points, cells = decision.ranked.plans.values[:, [x, y]], 300
    while len(rows := distinct_points(points, cells)) > _MOST_DOTS:
        cells //= 2
    marks = [
        Trace(plan.name, [(plan.vector[x], plan.vector[y])], "mark", plan, number)
        for number, plan in enumerate([*decision.shortlist, *filter(None, [adopted_plan(decision.problem)])])
    ]
    criteria = decision.problem.criteria
    axes = [criterion_axis(criteria[column], criterion_label(criteria[column])) for column in (x, y)]
    return Plot(axes[0], axes[1], [Trace("Other options", points[rows].tolist(), "cloud"), *reversed(marks)])


def odds_plot(all_odds: Sequence[Odds], name: str) -> Plot:
    """For each plan, the chance that the budget or criterion of this name comes to each amount or less."""
    spreads = [next(spread for spread in odds.spreads if spread.name == name) for odds in all_odds]
    curves = [
        Trace(
            odds.plan.name, [(s.rounded(float(s.curve[p])), p / 100) for p in _PERCENTILES], "curve", None, k
        )
        for k, (odds, s) in enumerate(zip(all_odds, spreads, strict=True))
    ]
    axis = Axis(name, spreads[0].unit)
    limits = [b.limit for b in all_odds[0].budgets if b.spending is spreads[0] and b.limit is not None]
    lines = [Trace(f"Budget, {axis.text(x)}", [(x, 0.0), (x, 1.0)], "limit") for x in limits]
    return Plot(axis, Axis("Chance of this or less", is_share=True), [*reversed(curves), *lines])


def distinct_points(points: Floats, cells: int) -> Indices:
    """One row for each occupied cell of a grid: the same picture from far fewer points."""
    low, spread = points.min(axis=0), np.ptp(points, axis=0)
    grid = np.rint((points - low) / np.where(spread > 0, spread, 1.0) * cells).astype(np.int64)
    return np.unique(grid @ (cells + 1) ** np.arange(points.shape[1]), return_index=True)[1]


def criterion_label(criterion: Criterion) -> str:
    return "Time to finish" if criterion.name == TIME else criterion.name


def criterion_axis(criterion: Criterion, title: str) -> Axis:
    return Axis(title, criterion.unit, hint=f"{'more' if criterion.sense == 'max' else 'less'} is better")
