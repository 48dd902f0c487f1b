"""The grid of a budget's funds."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model.inputs import Row, draft, grid
from pages.ui.state import session
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.draft import funds
from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.workspace.renaming import Origins, set_funds

_AMOUNTS = ("limit", "per_period")
_START_HELP = "For grants with a match, restricted money and reserves. The budget becomes the first fund."
_ORDER = "Each fund, from the top, pays all that it can. To earmark a cost, type it as Bond: 800 | Cash: 200."


def start_button(budget: DraftBudget) -> None:
    if not funds.funds_of(draft(), budget) and not budget.at_once:
        st.button(
            "Several funds",
            f"funds_start_{budget.column}",
            _START_HELP,
            lambda: session.edit(funds.with_first_fund(draft(), budget)),
            type="tertiary",
            icon=":material/account_balance:",
        )


def fund_grid(budget: DraftBudget) -> None:
    current = draft()
    if not (own := funds.funds_of(current, budget)):
        return
    ticks, groups = kept(
        "fund_columns", current, lambda: (funds.tick_columns(current), funds.group_columns(current))
    )
    columns = _columns(own, ticks)
    rows = [tuple(_shown(budget, fund, field) for field in columns) for fund in own]
    blank = tuple(getattr(DraftFund(), field) for field in columns)
    with st.container(gap="xxsmall"):
        take = partial(_take, budget, list(columns))
        grid(f"funds of {budget.column}", list(columns.values()), rows, take, blank=blank)
        with st.container(horizontal=True, vertical_alignment="center"):
            if groups:
                _one_for_each(budget, groups, ticks)
            if funds.restricted_first(current, budget).funds != current.funds:
                st.button(
                    "Spend restricted funds first",
                    f"funds_order_{budget.column}",
                    "Moves the funds that may pay for anything to the end. The plans stay the same.",
                    lambda: session.edit(funds.restricted_first(draft(), budget)),
                )
            st.caption(_ORDER, width="stretch")


def _columns(own: list[DraftFund], ticks: list[str]) -> dict[str, Any]:
    """By field. One that is out of sight is blank, or belongs to a calendar that is switched off."""
    text, word, has_years = st.column_config.TextColumn, draft().period_word, draft().has_calendar
    columns = {"name": text("Fund")}
    if has_years or any(fund.per_period for fund in own):
        columns["per_period"] = text(f"A {word}", help=f"One amount, or one for each {word}: 8M; 8M; 6M.")
    columns["limit"] = text("In all" if has_years else "Amount")
    if has_years:
        carried = f"What a {word} leaves unspent adds to the next. Otherwise it lapses."
        columns["carry_over"] = st.column_config.CheckboxColumn("Carries over", help=carried)
    where = 'Blank for anything, or a formula such as department = "Roads" or life >= 15.'
    columns["where"] = text("May pay for", help=where)
    if options := list(dict.fromkeys([*ticks, *(fund.ticks for fund in own if fund.ticks)])):
        columns["ticks"] = st.column_config.SelectboxColumn("If ticked in", options=options)
    columns["max_share"] = text(
        "Pays at most", help="Its largest share of a project's spending, such as 80%."
    )
    return columns


def _shown(budget: DraftBudget, fund: DraftFund, field: str) -> Any:
    cell = getattr(fund, field)
    return funds.shown_limit(draft(), budget, cell) if field in _AMOUNTS else cell


def _take(budget: DraftBudget, fields: list[str], rows: list[Row], origins: Origins) -> None:
    before, entered = funds.funds_of(draft(), budget), []
    for row, origin in zip(rows, origins, strict=True):
        old = DraftFund() if origin is None else before[origin]
        cells = {key: cell for key, cell in zip(fields, row, strict=True) if cell != _shown(budget, old, key)}
        entered.append(replace(old, **cells))
    after = set_funds(session.workspace(), budget, entered, origins)
    session.edit(after.draft, scenarios=after.scenarios)


def _one_for_each(budget: DraftBudget, groups: list[str], ticks: list[str]) -> None:
    key = f"funds_each_{budget.column}"

    def add() -> None:
        column, amount = st.session_state.get(f"{key}_column", groups[0]), st.session_state[f"{key}_amount"]
        ticked = st.session_state.get(f"{key}_ticks") or ""
        session.edit(funds.with_fund_for_each(draft(), budget, column, amount, ticked))
        st.session_state[key] = False

    label = f"One fund for each {plain(groups[0], 24)}" if len(groups) == 1 else "One fund for each…"
    with st.popover(label, key=key, on_change="rerun"), st.form(f"{key}_form", border=False, width=320):
        if groups[1:]:
            st.selectbox("Column", groups, key=f"{key}_column")
        each = f"Each has, a {draft().period_word}" if draft().has_calendar else "Each has"
        st.text_input(each, key=f"{key}_amount", placeholder="such as 4.5M")
        if ticks:
            st.pills("Only for projects ticked in", ticks, key=f"{key}_ticks", format_func=plain)
        st.form_submit_button("Add the funds", type="primary", on_click=add)
