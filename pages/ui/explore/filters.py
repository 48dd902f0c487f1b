"""Explore's filters: the controls, the list of those that are on, and what to loosen when nothing is left."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, key_for
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.analysis.filters import (
    ActiveFilter,
    applicable,
    in_effect,
    part_amounts,
    parts_of,
    unsure_sentence,
    ways_to_loosen,
)
from tdmckp_core.analysis.groups import group_columns
from tdmckp_core.analysis.measures import PlanMeasure, measures_of, round_scale
from tdmckp_core.formatting import count_of, full_number, heading, is_money
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.workspace.filters import Filters, Order, PartSpending, Range, StartsBy

_MODES = ("Any", "Exactly", "At least", "At most")
_FRONT_HELP = (
    "A **plan** says which projects are funded, and when. A **criterion** is something that you want more "
    "or less of. A plan is **efficient** if no other is as good in every criterion and better in one; a plan "
    "that is beaten so is **dominated**. Together the efficient plans are the **front**, or Pareto front."
)
_EFFICIENT = "Efficient: no plan does better on one criterion without doing worse on another."
_UNBEATEN = "The best found so far: none of them is better on one criterion without being worse on another."


def summary(view: FrontView) -> None:
    """How many plans are left, and a button to take off each filter."""
    active = in_effect(view.filters, view.problem)
    total, left = len(view.result), len(view.filtered.rows)
    noun = "efficient plan" if view.result.status == "exact" else "plan"
    count = f"{left:,} of {count_of(total, 'plan')}" if active else count_of(total, noun)
    st.subheader(count, anchor=False, help=_FRONT_HELP, width="content")
    for condition in active:
        st.button(
            plain(condition.text, 60),
            key=key_for("filter_off", (condition.kind, condition.entry)),
            on_click=_take_off,
            args=(condition,),
            icon=":material/close:",
            icon_position="right",
        )
    if active:
        st.button("Reset filters", on_click=_set, args=(Filters(),), type="tertiary")
    elif len(view.problem.criteria) > 1:
        st.caption(_EFFICIENT if view.result.status == "exact" else _UNBEATEN)


def cut_off_note(view: FrontView) -> None:
    if sentence := unsure_sentence(view.filtered, view.problem):
        st.caption(sentence)


def nothing_left(view: FrontView) -> None:
    ways = ways_to_loosen(view.result, view.filters)
    helpful = [(condition, count) for condition, count in ways if count]
    decision = "Loosen one of these:" if helpful else "Taking off any one of them is not enough."
    st.info(decision, title="No plan passes these filters", icon=":material/filter_alt_off:")
    for condition, count in helpful:
        label = f"Without “{plain(condition.text, 60)}”: {count_of(count, 'plan')}"
        key = key_for("loosen", (condition.kind, condition.entry))
        st.button(label, key=key, on_click=_take_off, args=(condition,))
    if not helpful:
        st.button("Take off all filters", on_click=_set, args=(Filters(),))


def controls(result: SearchResult) -> None:
    filters = applicable(session.workspace().filters, result.problem)
    names = result.problem.project_names
    with st.container(width=470, gap="xsmall"):
        left, right = st.columns(2)
        with left:
            _projects("Must include", "include", filters.include, names)
            meaning = "How many different projects a plan has."
            _count("Distinct projects", "distinct", filters.distinct, meaning)
        with right:
            _projects("Must exclude", "exclude", filters.exclude, names)
            if any(most not in (0, 1) for most in result.problem.constraints.max_runs):
                _count(
                    "Runs", "runs", filters.runs, "A project that is carried out twice counts as two runs."
                )
        if result.problem.timing.is_sequence:
            _order(filters, names)
        if result.problem.periods:
            _starts_by(names, result.problem.periods)
        with st.grid(2, min_column_width=180, gap=("xxsmall", "medium")):
            for measure in measures_of(result.problem):
                if measure.subject:
                    _amount(result, measure, filters)
        _part(result, filters)


def _set(filters: Filters) -> None:
    session.update(filters=filters)


def _take_off(condition: ActiveFilter) -> None:
    _set(session.workspace().filters.without(condition.kind, condition.entry))


def _change(**fields: Any) -> None:
    _set(replace(session.workspace().filters, **fields))


def _count(label: str, field: Literal["distinct", "runs"], span: Range, meaning: str) -> None:
    exactly = span.low == span.high
    mode = "Any" if span.is_open else "Exactly" if exactly else "At most" if span.low is None else "At least"
    number = int(next((end for end in (span.low, span.high) if end is not None), 3))

    def change(_: object) -> None:
        mode, number = st.session_state[f"filter_{field}"], st.session_state[f"filter_{field}_number"]
        low, high = (number if mode in ("Exactly", end) else None for end in ("At least", "At most"))
        _change(**{field: Range(low, high)})

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.selectbox(label, help=meaning, width=135, **bound_option(f"filter_{field}", _MODES, mode, change))
        st.number_input(
            f"Number of {label.lower()}",
            min_value=0,
            disabled=span.is_open,
            label_visibility="collapsed",
            **bound(f"filter_{field}_number", max(number, 0), change, "value"),
        )


def _projects(label: str, field: str, chosen: tuple[str, ...], names: tuple[str, ...]) -> None:
    binding = bound(
        f"filter_{field}", list(chosen), lambda picked: _change(**{field: tuple(picked)}), "default"
    )
    st.multiselect(label, names, placeholder="No project", select_all=False, wrap=True, **binding)


def _order(filters: Filters, names: tuple[str, ...]) -> None:
    def project(label: str, key: str, **more: Any) -> None:
        half_typed = name if (name := st.session_state.get(key)) in names else None
        st.selectbox(label, names, index=None, placeholder="Any", **bound(key, half_typed, add_order), **more)

    def add_order(_: object) -> None:
        first, then = st.session_state["filter_first"], st.session_state["filter_then"]
        if first is not None and then is not None and first != then:
            _change(orders=tuple(dict.fromkeys([*session.workspace().filters.orders, Order(first, then)])))
            st.session_state["filter_first"] = st.session_state["filter_then"] = None

    opener, first, then = st.columns([2.1, 1, 1])
    with opener:
        binding = bound_option(
            "filter_opener", ("", *names), filters.starts_with or "", lambda n: _change(starts_with=n or None)
        )
        st.selectbox("Starts with", format_func=lambda name: name or "Any", **binding)
    with first:
        meaning = "Choose two projects: a plan must have both, and start the first one earlier."
        project("This project", "filter_first", help=meaning)
    with then:
        project("before this one", "filter_then")


def _starts_by(names: tuple[str, ...], periods: tuple[str, ...]) -> None:
    def add(_: object) -> None:
        project, period = st.session_state["filter_starter"], st.session_state["filter_start"]
        if project is not None and period is not None:
            others = [start for start in session.workspace().filters.starts_by if start.project != project]
            _change(starts_by=(*others, StartsBy(project, period)))
            st.session_state["filter_starter"] = st.session_state["filter_start"] = None

    boxes = ("This project", "filter_starter", names), ("starts by", "filter_start", periods)
    for column, (label, key, options) in zip(st.columns(2), boxes, strict=True):
        half_typed = chosen if (chosen := st.session_state.get(key)) in options else None
        column.selectbox(label, options, index=None, placeholder="Any", **bound(key, half_typed, add))


def _part(result: SearchResult, filters: Filters) -> None:
    """One slider for whichever period or group is picked beside it."""
    problem = result.problem
    units = {budget.column: budget.unit for budget in problem.budgets}
    parts = [
        PartSpending(budget, by, name)
        for by in ("", *group_columns(problem))
        for budget in units
        for name in parts_of(problem, budget, by)
    ]
    if not parts:
        return
    left, right = st.columns(2, gap="medium")
    part = left.selectbox(
        "Spending in a year or a group" if problem.periods else "Spending in a group",
        parts,
        index=None,
        format_func=lambda part: f"{part.budget} {'for' if part.by else 'in'} {part.name}",
        key="filter_part",
        placeholder="Choose one",
    )
    if part is None:
        return

    def change(span: Range) -> None:
        others = [
            other for other in session.workspace().filters.parts if replace(other, span=Range()) != part
        ]
        _change(parts=tuple(others) if span.is_open else (*others, replace(part, span=span)))

    span = next((other.span for other in filters.parts if replace(other, span=Range()) == part), Range())
    with right:
        numbers = part_amounts(part, problem, result.plans)
        _slider(part.name, units[part.budget], key_for("part", part), numbers, span, change)


def _amount(result: SearchResult, measure: PlanMeasure, filters: Filters) -> None:
    field, name = measure.filter_key

    def change(span: Range) -> None:
        ranges = {**getattr(session.workspace().filters, field), name: span}
        _change(**{field: {key: kept for key, kept in ranges.items() if not kept.is_open}})

    span = getattr(filters, field).get(name, Range())
    _slider(measure.name, measure.unit, measure.key, measure.of(result.plans), span, change)


def _slider(
    name: str, unit: str, key: str, numbers: Floats, span: Range, change: Callable[[Range], None]
) -> None:
    """Its ends, where it is left at them, leave the range open."""
    ends = [float(numbers.min()), float(numbers.max()), *(e for e in (span.low, span.high) if e is not None)]
    least, most, step = round_scale(min(ends), max(ends))

    def moved(picked: tuple[float, float]) -> None:
        low, high = (float(f"{end:.12g}") for end in picked)
        change(Range(low if low > least + step / 2 else None, high if high < most - step / 2 else None))

    shown = float(least if span.low is None else span.low), float(most if span.high is None else span.high)
    binding = bound(f"filter_{key}_{least}_{most}", shown, moved, "value")
    if is_money(unit):
        stops = {float(f"{least + k * step:.12g}") for k in range(round((most - least) / step) + 1)}
        texts = {stop: plain(full_number(stop, unit)) for stop in sorted(stops.union(shown))}
        binding["value"] = shown  # Only a pair makes it a slider with two ends.
        st.select_slider(plain(name, 32), texts, format_func=texts.__getitem__, **binding)
    else:
        digits = f"%,.{max(0, -round(math.log10(step)))}f"
        st.slider(plain(heading(name, unit), 32), least, most, step=step, format=digits, **binding)
