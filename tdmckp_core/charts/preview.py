"""A small chart of the front, beside the one from before the last edit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.charts import theme
from tdmckp_core.formatting import short_number
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Plans, SearchResult

_MOST_POINTS = 600


@dataclass(frozen=True, eq=False)
class Preview:
    """As much of a front as is worth keeping for a comparison."""

    problem: Problem
    count: int
    sample: Plans
    """Has the extremes of every criterion."""

    @classmethod
    def of(cls, result: SearchResult) -> Preview:
        rows = fair_sample(result.plans.values, np.arange(len(result)), _MOST_POINTS)
        return cls(result.problem, len(result), result.plans.take(rows))

    @property
    def best(self) -> dict[Criterion, float]:
        """Of the criteria to maximise, if any: the least time or risk is mostly that of doing nothing."""
        columns = zip(self.problem.criteria, self.sample.values.T, strict=True)
        best = {c: c.sign * float((c.sign * column).min()) for c, column in columns}
        return {c: value for c, value in best.items() if c.sense == "max"} or best


def best_values(now: Preview, before: Preview | None) -> list[str]:
    """Such as "Best NPV $4.2M (was $3.9M)"."""
    phrases = []
    for criterion, value in now.best.items():
        text = short_number(value, criterion.unit)
        was = short_number((before or now).best.get(criterion, value), criterion.unit)
        phrases.append(f"Best {criterion.name} {text}" + ("" if was == text else f" (was {was})"))
    return phrases


def preview_figure(now: Preview, before: Preview | None) -> go.Figure:
    """The first two criteria, the way round that Explore has them. A lone one goes against spending."""
    measures = measures_of(now.problem)[:2]
    x, y = measures if len(now.problem.criteria) > 1 else measures[::-1]

    def dots(plans: Plans, name: str, **marker: object) -> go.Scatter:
        across, up = x.of(plans).tolist(), y.of(plans).tolist()
        hovers = [
            "<br>".join(
                theme.escape(f"{m.name}: {short_number(v, m.unit)}")
                for m, v in zip((x, y), point, strict=True)
            )
            for point in zip(across, up, strict=True)
        ]
        looks = {"mode": "markers", "marker": marker, "hoverinfo": "text"}
        return go.Scatter(x=across, y=up, name=name, hovertext=hovers, **looks)

    size = 7 if now.count <= 100 else 5
    traces = [dots(now.sample, "Now", color=theme.ACCENT, size=size, opacity=0.85)]
    if before is not None and measures_of(before.problem)[:2] == measures:
        ring = {"color": theme.MUTED, "size": size + 2, "symbol": "circle-open", "opacity": 0.7}
        old = dots(before.sample, "Before the last edit", **ring)
        traces = traces if (old.x, old.y) == (traces[0].x, traces[0].y) else [old, *traces]
    return theme.new_figure(
        traces,
        xaxis=theme.number_axis(x.name, x.unit, (v for dots in traces for v in dots.x))
        | {"fixedrange": True},
        yaxis=theme.number_axis(y.name, y.unit, (v for dots in traces for v in dots.y), 4)
        | {"fixedrange": True},
        legend={"x": 1, "xanchor": "right", "font": {"size": 12}},
        margin={"l": 8, "r": 12, "t": 22, "b": 8},
        height=210,
    )
