"""The deck's charts. They are native, and each carries a workbook of its data, so they can be edited."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_MARKER_STYLE

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.measures import Measure, measures_of
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import distinct_points
from tdmckp_core.charts.timeline import axis_name, shows_budgets
from tdmckp_core.formatting import heading, listed
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.report.content.bars import project_rows
from tdmckp_core.report.content.parts import BAR_COLOURS, Bars
from tdmckp_core.report.pptx.chart_base import add_bars, add_legend, add_scatter, paint, style_axis
from tdmckp_core.report.pptx.master import Box
from tdmckp_core.report.text import cut

MOST_ROWS = 26
_MOST_SERIES = 100
_MOST_POINTS = 1200
_MARK_RADIUS = 8
"""Points."""
_OTHERS, _GREY, _DOT = "Other efficient plans", "#b4bdc7", XL_MARKER_STYLE.CIRCLE
_RIVALS = (
    (theme.ACCENT, XL_MARKER_STYLE.SQUARE),
    (theme.GOOD, XL_MARKER_STYLE.DIAMOND),
    (theme.PALETTE[3], XL_MARKER_STYLE.TRIANGLE),
)


def timeline_chart(slide: Any, box: Box, plan: Plan) -> None:
    """Stacked bars, in which an unfilled series carries each run to its start."""
    rows = [
        (name, project, [(bar.start, bar.length) for bar in bars] or [(0, 0)])
        for project, (name, bars) in zip(plan.runs_of, project_rows(plan), strict=True)
    ]
    if len(rows) > MOST_ROWS:
        rest = sorted(span for _, _, spans in rows[MOST_ROWS - 1 :] for span in spans)
        rows[MOST_ROWS - 1 :] = [(f"{len(rows) - MOST_ROWS + 1:,} more projects", -1, rest)]
    lengths = [_gaps_and_runs(spans) for _, _, spans in rows]
    columns = enumerate(zip_longest(*lengths))
    series = [(f"{'Run' if k % 2 else 'Before run'} {k // 2 + 1}", column) for k, column in columns]
    chart = add_bars(slide, box, [name for name, _, _ in rows], series, "Timeline", XL_CHART_TYPE.BAR_STACKED)
    for k, drawn in enumerate(chart.series):
        paint(drawn, theme.ACCENT if k % 2 else None)
        for row, (_, project, _) in enumerate(rows):
            if k % 2 and k < len(lengths[row]):
                paint(drawn.points[row], theme.MUTED if project < 0 else theme.project_colour(project))
    if shows_budgets(plan.problem):
        budgets = listed([budget.column for budget in plan.problem.budgets])
        style_axis(chart.value_axis, f"share of {budgets}", 0, len(plan.amounts), ";;;", len(plan.amounts))
    else:
        style_axis(chart.value_axis, axis_name(plan.problem), 0, max(map(sum, lengths)))


def bars_chart(slide: Any, box: Box, bars: Bars) -> None:
    chart = add_bars(
        slide, box, bars.names, list(bars.series.items()), bars.axis, XL_CHART_TYPE.BAR_CLUSTERED
    )
    if len(bars.series) > 1:
        add_legend(chart)
    for drawn, colour in zip(chart.series, BAR_COLOURS, strict=False):
        paint(drawn, colour)
        if bars.are_shares:
            labels = drawn.data_labels
            labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
            labels.number_format, labels.number_format_is_linked = '[=0]0%;[<0.005]"<1%";0%', False
    end = 1 if bars.are_shares else max(map(max, bars.series.values()))
    style_axis(chart.value_axis, bars.axis, 0, end, "0%" * bars.are_shares)


def planes_of(problem: Problem) -> list[tuple[Measure, Measure]]:
    """Up to three charts, each with the main benefit upward and another criterion across."""
    measures = measures_of(problem)
    criteria = measures[: len(problem.criteria)]
    main = next((measure for measure in criteria if measure.sense == "max"), criteria[-1])
    others = [measure for measure in criteria if measure is not main] or [measures[len(criteria)]]
    if len(others) > 3 and problem.minimize_time:
        del others[0]
    return [(other, main) for other in others[:3]]


def options_chart(slide: Any, box: Box, advice: Advice, x: Measure, y: Measure) -> None:
    options = [*advice.shortlist[1:], advice.chosen]  # Later series lie on top.
    marks = np.array(
        [[(o.vector if m.kind == "value" else o.amounts)[m.column] for m in (x, y)] for o in options]
    )
    points = np.column_stack([x.of(advice.ranked.plans), y.of(advice.ranked.plans)])
    everything = np.vstack([points, marks])
    points = points[fair_sample(points, np.sort(distinct_points(points, 70)), _MOST_POINTS)]
    # LibreOffice stacks series the other way up, so points that a mark would cover are left out.
    scale = 0.7 * np.array([box.width, box.height]) / (np.ptp(everything, axis=0) + 1e-100)
    covered = (np.linalg.norm((points[:, None] - marks) * scale, axis=2) < _MARK_RADIUS).any(axis=1)
    series = [(option.name, [mark]) for option, mark in zip(options, marks.tolist(), strict=True)]
    looks = [(*rival, 12) for rival in _RIVALS[: len(options) - 1]] + [(theme.HIGHLIGHT, _DOT, 15)]
    if not covered.all():
        series.insert(0, (_OTHERS, points[~covered].tolist()))
        looks.insert(0, (_GREY, _DOT, 7 if len(points) < 150 else 4))
    chart = add_scatter(slide, box, series, f"{y.name} against {x.name}")
    add_legend(chart)
    for drawn, (colour, symbol, size) in zip(chart.series, looks, strict=True):
        drawn.format.line.fill.background()
        drawn.marker.style, drawn.marker.size = symbol, size
        paint(drawn.marker, colour)
    axes = (chart.category_axis, chart.value_axis)
    for axis, measure, numbers in zip(axes, (x, y), everything.T, strict=True):
        better = {"max": ", more is better", "min": ", less is better", None: ""}[measure.sense]
        title = cut(heading(measure.name, measure.unit), 14) + better
        style_axis(axis, title, float(numbers.min()), float(numbers.max()), ticks=5 if box.width < 350 else 7)


def _gaps_and_runs(spans: Sequence[tuple[float, float]]) -> list[float]:
    """Alternately the wait before a run and its length. Very many runs are joined across the least waits."""
    starts = np.array([start for start, _ in spans])
    ends = starts + [length for _, length in spans]
    waits = starts[1:] - ends[:-1]
    breaks = np.arange(len(waits))
    if len(spans) > _MOST_SERIES // 2:
        breaks = np.sort(np.argsort(-waits, kind="stable")[: _MOST_SERIES // 2 - 1])
        breaks = breaks[waits[breaks] > 1e-9 * ends[-1]]
    edges = np.column_stack([starts[[0, *(breaks + 1)]], ends[[*breaks, -1]]]).ravel()
    return [max(0.0, float(f"{length:.12g}")) for length in np.diff(edges, prepend=0.0)]
