"""The top of the Model page: how projects run in time, and the budgets' limits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model import funds
from pages.ui.model.inputs import bound_input, commit, draft
from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, kept, key_for, menu
from pages.ui.widgets.text import plain
from tdmckp_core.draft import by_year, editing, timing
from tdmckp_core.draft.adopting import with_shares_as_amounts
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import each_period, echo, in_column_unit, read_amount, shown_amount
from tdmckp_core.draft.cell_text import list_parts
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.funds import funds_of
from tdmckp_core.draft.group_rules import budget_of
from tdmckp_core.draft.warnings import start_without_clock
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import heading
from tdmckp_core.workspace.periods import with_years_of

_TIMINGS: dict[timing.TimingKind, str] = {
    "years": "over several budget years",
    "sequence": "one at a time",
    "together": "all together",
}
_TIMING_HELP = (
    "**Over several budget years**: projects overlap, each year has its limit, and a plan says when each "
    "project starts.\n\n**One at a time**: each starts when the one before has finished.\n\n"
    "**All together**: one budget, and time plays no part.\n\nWhat you typed is kept when you switch."
)
_BUDGET_HELP = "The most that a plan may use. Type 40M, \\$40m, or a number in the column's unit."
_MOST_YEAR_BOXES = 20
_FAULT = "model_limits_fault"


def timing_choice() -> None:
    binding = bound_option("timing", list(_TIMINGS), timing.timing_of(draft()), _set_timing)
    st.selectbox("Projects run", format_func=_TIMINGS.__getitem__, help=_TIMING_HELP, width=215, **binding)
    if draft().has_calendar:
        st.text_input(
            f"Budget {draft().period_word}s",
            **bound("periods", timing.periods_text(draft()), _set_periods, "value"),
            help="The first and the last, such as FY27-FY31, or their number, or labels such as A; B; C. "
            "Limits and dates stay with their years.",
            width=110,
        )


def clock_offer() -> None:
    if warning := kept("start_without_clock", draft(), partial(start_without_clock, draft())):
        st.warning(plain(warning), icon=":material/schedule:")
        with st.container(horizontal=True):
            st.button("Plan over several budget years", on_click=_set_timing, args=("years",))
            st.button("Run them one at a time", on_click=_set_timing, args=("sequence",))


def _set_timing(kind: timing.TimingKind) -> None:
    session.edit(timing.set_timing(draft(), kind))


def _set_periods(text: str) -> None:
    """Years with a mistake are not taken: the limits and dates would have no years to stay with."""
    try:
        commit(with_years_of(session.workspace(), timing.set_periods(draft(), text)))
    except ProblemError as error:
        fault = f"{error.mistakes[0].cause} {error.mistakes[0].remedy}"
        st.session_state[_FAULT] = f"The {draft().period_word}s were not changed. {fault}"


def budgets() -> None:
    current = draft()
    if fault := st.session_state.pop(_FAULT, None):
        st.error(plain(fault))
    if not current.budgets:
        st.caption("No budget: choose its column under **Columns and budgets**.")
    with st.container(horizontal=not current.has_calendar, gap="small"):
        for budget in _each_once():
            if current.has_calendar:
                with st.container(gap="xxsmall"):
                    _by_year(budget)
            else:
                with st.container(gap="xxsmall", width=300 if len(current.budgets) < 4 else 140):
                    noun = "Cap on all funds" if funds_of(current, budget) else "Budget"
                    _total(budget, f"{noun}: {_name(budget)}")
                    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                        st.caption(plain(echo(current, budget)), width="content")
                        if not current.has_time:
                            funds.start_button(budget)
    for budget in current.budgets:
        funds.fund_grid(budget)


def _each_once() -> list[DraftBudget]:
    """Boxes are keyed by column, and an edited workbook may name one twice."""
    return list({budget.column: budget for budget in draft().budgets}.values())


def _name(budget: DraftBudget) -> str:
    return plain(heading(budget.column[:20], budget.unit[:10]))


def _total(budget: DraftBudget, label: str) -> None:
    shown = shown_amount(draft(), budget, budget.limit)
    hint = (
        "No limit"
        if draft().has_calendar or draft().funds
        else echo(draft(), budget).removeprefix("Read as ") or "Limit"
    )
    _field(st.text_input, label, budget, "limit", shown, help=_BUDGET_HELP, placeholder=hint)


def _by_year(budget: DraftBudget) -> None:
    current = draft()
    periods, word = current.period_labels, current.period_word
    limits = by_year.limits_by_year(budget, len(periods))
    has_boxes = 1 < len(limits) <= _MOST_YEAR_BOXES and bool(periods)
    varies = has_boxes and list_parts(budget.per_period) is not None
    noun = "Cap on all funds" if funds_of(current, budget) else "Budget"
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _field(
            st.text_input,
            f"{'Most at once' if budget.at_once else f'{noun} a {word}'}: {_name(budget)}",
            budget,
            "per_period",
            "" if varies else shown_amount(current, budget, budget.per_period),
            help=f"{_BUDGET_HELP} It sets every {word}.",
            placeholder="Varies" if varies else "No limit",
            width=200,
        )
        for year, limit in enumerate(limits if has_boxes else ()):
            bound_input(
                st.text_input,
                plain(periods[year], 10) if year < len(periods) else ":orange[Too many]",
                key_for("year", (budget.column, periods[year] if year < len(periods) else year)),
                shown_amount(current, budget, limit, is_part=True),
                partial(_with_year_limit, budget.column, year),
                width=92,
            )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(echo(current, budget)), width="content")
        if budget.per_period.strip() and not budget.at_once:
            carried = f"What a {word} leaves unspent adds to the next one's limit."
            _field(st.checkbox, "Carry over", budget, "carry_over", budget.carry_over, help=carried)
        funds.start_button(budget)
        if popover := menu(_more_label(budget), key_for("budget_menu", budget.column), type="tertiary"):
            with popover, st.container(width=320):
                _rare_settings(budget)


def _more_label(budget: DraftBudget) -> str:
    """Names what is set, so that no limit is out of sight."""
    total = f"At most {shown_amount(draft(), budget, budget.limit)} in all" if budget.limit.strip() else ""
    inflation = f"Inflation {budget.inflation}" if budget.inflation.strip() else ""
    return plain(" · ".join(filter(None, [total, inflation] * (not budget.at_once))) or "More", 60)


def _rare_settings(budget: DraftBudget) -> None:
    word = draft().period_word
    held = "A project holds its amount from start to finish, and then gives it back."
    _field(st.checkbox, "Held at once, like crews", budget, "at_once", budget.at_once, help=held)
    if not budget.at_once:
        _total(budget, f"Limit on all {word}s together")
        dearer = f"What is spent in a later {word} costs this much more for each {word}."
        looks = {"placeholder": "such as 3%", "help": dearer}
        _field(st.text_input, f"Inflation a {word}", budget, "inflation", budget.inflation, **looks)


def units() -> None:
    for budget in _each_once():
        meaning = "What the column's numbers are in. Under \\$000, 8000 is written \\$8M. No cell changes."
        looks = {"placeholder": "such as $, $000 or crews", "help": meaning, "width": 420}
        _field(st.text_input, f"Unit of {plain(budget.column, 40)}", budget, "unit", budget.unit, **looks)


def _field(
    widget: Callable[..., Any], label: str, budget: DraftBudget, field: str, shown: object, **looks: Any
) -> None:
    column = budget.column

    def edit(entered: Any) -> Draft:
        budget = replace(budget_of(draft(), column), **{field: entered})
        if field in ("limit", "per_period"):
            budget = replace(budget, **{field: getattr(in_column_unit(draft(), budget)[0], field)})
            return _with_limits(budget)
        return editing.set_budget(draft(), budget)

    bound_input(widget, label, key_for(field, column), shown, edit, **looks)


def _with_year_limit(column: str, year: int, text: str) -> Draft:
    current = draft()
    budget, count = budget_of(current, column), len(current.period_labels)
    each = each_period(current, at_once=budget.at_once)
    limit = read_amount(current, budget, text, is_part=True, ending=each)
    return _with_limits(by_year.with_year_limit(budget, count, year, limit))


def _with_limits(budget: DraftBudget) -> Draft:
    """A share that cannot be worked out is not taken: it would pass for a tiny amount."""
    try:
        return with_shares_as_amounts(editing.set_budget(draft(), budget))
    except ProblemError as error:
        st.session_state[_FAULT] = f"The limit was not changed. {error.mistakes[0]}"
        return draft()
