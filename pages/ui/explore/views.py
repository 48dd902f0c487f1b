"""The front in 3-D, in 2-D, on parallel axes and as a table, with one selection through them all."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import choose, choose_measures, key_for, menu, row_binding, setting, switch
from pages.ui.widgets.tables import show_table
from tdmckp_core.analysis.exploring.own_plans import OwnPlans
from tdmckp_core.analysis.exploring.regions import Brushes, Lasso, pairs
from tdmckp_core.analysis.exploring.view import FrontView, best_first
from tdmckp_core.analysis.frames import plans_frame
from tdmckp_core.analysis.measures import (
    PlanMeasure,
    default_axes,
    leading_measure,
    measures_of,
    other_planes,
)
from tdmckp_core.charts.front import front_figure
from tdmckp_core.charts.parallel import parallel_figure
from tdmckp_core.charts.projects import contribution_figure
from tdmckp_core.formatting import count_of
from tdmckp_core.model.frames import NamedCells
from tdmckp_core.model.plan import NamedPlan, Plan
from tdmckp_core.model.plan_arrays import plans_of, row_of
from tdmckp_core.model.result import Indices

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

REGION = "region"
_HEIGHT = 500
_TABLE_ROWS = 2000
_ROWS_IN_VIEW = 12
_CLICKED_IN_TABLE, _FIRST_IN_TABLE = "plan_clicked_in_table", "plan_first_in_table"
_BEST, _SPACE, _PLANE, _PARALLEL, _TABLE = "Best plan", "3-D", "2-D", "Parallel", "Table"
_NEED_WEBGL = (_SPACE, _PARALLEL)
_NO_WEBGL = "This browser has no WebGL, which the 3-D chart needs. These 2-D views show the same plans."
_HINTS = {
    _BEST: "With one criterion, one plan is best. This is what each of its projects adds.",
    _SPACE: "Each point is a plan. Click one to select it; drag to turn.",
    _PLANE: "Each point is a plan. Click one to select it; draw round several to mark them.",
    _PARALLEL: "Each line is a plan, and higher is better. Drag along an axis to mark the plans there.",
    _TABLE: "Click a row to select its plan, or a heading to sort.",
}


def draw(own: OwnPlans) -> None:
    view, row, pinned = own.view, own.selected, own.pinned
    count = len(view.problem.criteria)
    usual = {1: _BEST, 2: _PLANE, 3: _SPACE}.get(count, _PARALLEL)
    kinds = [_BEST, _TABLE] if count == 1 else [_SPACE, _PLANE, _PARALLEL, _TABLE]
    is_flattened = not chart.has_webgl() and usual in _NEED_WEBGL
    if not chart.has_webgl():
        kinds = [kind for kind in kinds if kind not in _NEED_WEBGL]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        kind = switch("View", "chart", kinds, _PLANE if is_flattened else usual)
        axes, colour = _axes(view, kind)
        _marked(view)
    if kind == _TABLE:
        _table(own, axes[0])
    elif kind == _BEST:
        figure = contribution_figure(view.plan(row or 0))
        chart.show(figure, "contributions", alt="What each project adds to the best plan", toolbar=False)
    elif is_flattened:
        st.caption(f":material/info: {_NO_WEBGL}")
        _chart(own, front_figure(view, axes, colour, row, pinned), kind, axes, _HEIGHT - 160)
        for column, pair in zip(st.columns(2), other_planes(view.problem, axes), strict=False):
            with column:
                figure = front_figure(view, pair, None, row, pinned).update_layout(showlegend=False)
                _chart(own, figure, f"pair_{pair[0].column}_{pair[1].column}", pair, _HEIGHT // 2)
    else:
        if kind == _PARALLEL:
            figure = parallel_figure(view, axes, colour, row)
        else:
            figure = front_figure(view, axes, colour, row, pinned)
        _chart(own, figure, kind, axes, _HEIGHT)
    st.caption(_HINTS[kind] + (_sample_note(view) if kind in (_SPACE, _PLANE, _PARALLEL) else ""))


def _chart(own: OwnPlans, figure: go.Figure, kind: str, axes: Sequence[PlanMeasure], height: int) -> None:
    alt = f"{count_of(len(own.view.filtered.rows), 'plan')} by {', '.join(axis.name for axis in axes)}"
    chart.show(figure, f"front_{kind}", height, alt=alt, on_pick=partial(_picked, own, axes))


def _axes(view: FrontView, kind: str) -> tuple[list[PlanMeasure], PlanMeasure | None]:
    """The measures on the axes, and the one that gives the colour. A table's one axis is its order."""
    measures, count = measures_of(view.problem), len(view.problem.criteria)
    if kind in (_BEST, _TABLE):
        order = leading_measure(view.problem).key
        if view.marked.sum() > _TABLE_ROWS:
            orders = {measure.key: f"Best by {measure.name}" for measure in measures[:count]}
            order = choose("Order", "table_order", orders, order, label_visibility="collapsed", width=220)
        return [measure for measure in measures if measure.key == order], None

    popover = menu("Axes and colour", "axes_menu", type="tertiary", icon=":material/palette:")
    axes, tint = default_axes(view.problem, 3 if kind == _SPACE else 2)
    if kind == _PARALLEL:
        axes, tint = measures[: count + min(len(view.problem.budgets), 2)], leading_measure(view.problem)
    else:
        labels = ("Across", "Depth", "Up") if kind == _SPACE else ("Across", "Up")
        axes = choose_measures(popover, kind, measures, dict(zip(labels, axes, strict=True)))
    colours = {"none": "One colour"} | {measure.key: measure.name for measure in measures}
    colour = setting(f"{kind} colour", colours, tint.key if tint else "none")
    if popover is not None:
        with popover:
            choose("Colour", f"{kind} colour", colours, colour)
    return axes, next((measure for measure in measures if measure.key == colour), None)


def _marked(view: FrontView) -> None:
    if view.region is not None:
        st.button(
            f"{count_of(int(view.marked.sum()), 'plan')} marked",
            key="clear_marks",
            on_click=lambda: session.remember(**{REGION: None}),
            icon=":material/close:",
            icon_position="right",
        )


def _sample_note(view: FrontView) -> str:
    if len(view.drawn) == len(view.result):
        return ""
    return (
        f" Drawn here is a fair sample of {len(view.drawn):,} of the {len(view.result):,} plans, with the "
        "extremes of every criterion. Filters, marks and counts take in all of them."
    )


def select(view: FrontView, plan: Plan) -> None:
    session.update(selected=plan.named)
    if view.region is None or not view.region.holds(plans_of(view.problem, [plan]))[0]:
        session.remember(**{REGION: None})


def _picked(own: OwnPlans, axes: Sequence[PlanMeasure], pick: chart.Gesture) -> None:
    view = own.view
    if pick.lasso is not None:
        lasso = Lasso(axes[0], axes[1], pairs(pick.lasso))
        session.remember(**{REGION: lasso.to_text() if lasso.holds(view.filtered.plans).any() else None})
    elif pick.brushes is not None:
        spans = {axis: pairs(spans) for axis, spans in zip(axes, pick.brushes, strict=False) if spans}
        session.remember(**{REGION: Brushes(spans).to_text() if spans else None})
    elif 0 <= (row := int(pick.point)) < len(view.plans):
        select(view, view.plan(own.in_place_of.get(row, [row])[0]))


def _table(own: OwnPlans, order: PlanMeasure) -> None:
    view, marked = own.view, best_first(own.view, order, own.view.marked)
    rows, first = _with_selection_in_view(own, own.among(marked[:_TABLE_ROWS]))

    def frame(listed: Indices) -> pd.DataFrame:
        names = [own.pinned.get(row, "") for row in listed.tolist()]
        on_front = ~np.isin(listed, own.off_the_front)
        notes: list[NamedCells] = [("Shortlist", names)] if own.pinned else []
        notes += [("On the front", on_front)] if own.off_the_front else []
        notes += [("New", view.new[listed])] if view.new.any() else []
        return plans_frame(view.problem, view.plans.take(listed), *notes)

    def clicked(place: int) -> None:
        plan = st.session_state[_CLICKED_IN_TABLE] = view.plan(int(rows[place]))
        select(view, plan)

    place = next((place for place, row in enumerate(rows.tolist()) if row == own.selected), None)
    with st.container(key=key_for("table_from", first)):  # A new table starts at its top.
        show_table(
            frame(rows),
            "plans",
            download=lambda: frame(own.among(marked)),
            height=_HEIGHT - 40 if len(rows) > _ROWS_IN_VIEW else "content",
            alt="The plans, with their values and spending",
            column_config={"Plan": st.column_config.TextColumn(width=260)},
            **row_binding("plans", place, clicked),
        )
    if len(marked) > _TABLE_ROWS:
        st.caption(f"The best {_TABLE_ROWS:,} of {len(marked):,} plans are listed; the download has all.")


def _with_selection_in_view(own: OwnPlans, rows: Indices) -> tuple[Indices, NamedPlan | None]:
    """The rows, and the plan that was last selected outside the table.

    A table cannot be told to scroll, so that plan comes first if it would be out of sight. A click in the
    table moves no row.
    """
    if own.selected is not None:
        selected = own.view.plan(own.selected)
        if selected != st.session_state.get(_CLICKED_IN_TABLE):
            st.session_state.update({_FIRST_IN_TABLE: selected, _CLICKED_IN_TABLE: None})
    if (first := st.session_state.get(_FIRST_IN_TABLE)) is None:
        return rows, None
    place = row_of(own.view.plans.take(rows), first)
    if place is not None and place >= _ROWS_IN_VIEW:
        rows = np.concatenate([rows[place : place + 1], np.delete(rows, place)])
    return rows, first.named
