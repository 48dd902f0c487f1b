"""The preview's boxes for the budgets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.draft.budgets import (
    column_total,
    echo,
    in_column_unit,
    out_of_scale,
    round_half,
    shown_amount,
)
from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.funds import earmarked_total, funds_of, in_budget_unit
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import heading, short_number
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.options import with_stated_scales
from tdmckp_core.io.tables.budget_years import split_limits
from tdmckp_core.io.tables.funds import FUNDS
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.questions import Answers, Inquiry

_TIP = "With no earlier budget, about half of what all projects need is filled in. Type your own, such as "
_SHARE_TIP = "An amount, or a share of what the adopted plan spends: 92%, or by year 100%/92%/92%."
_CARRY_TIP = "What a year leaves unspent adds to the next year's limit."
_FUNDS_TIP = "Each fund then pays just what the table gives it. Otherwise the funds add up to one cost."
_WIDTH, _FUND_WIDTH = 420, 170


def with_budgets(imported: Imported, upload: Upload, answers: Answers) -> Imported:
    draft, budgets = imported.draft, []
    if imported.funds:
        key, is_on = f"{upload.key}_funds", FUNDS in answers
        binding = controls.bound(key, is_on, lambda on: upload.answer(FUNDS, "all" if on else ""), "value")
        st.checkbox("A limit for each fund", help=_FUNDS_TIP, **binding)
    draft = replace(
        draft, funds=tuple(_fund_asked(draft, fund, upload, imported.funds) for fund in draft.funds)
    )
    for earlier in draft.budgets:
        if funds_of(draft, earlier):
            budgets.append(earlier)
            continue
        with st.container(width=_WIDTH, gap="xxsmall"):
            budget, _ = in_column_unit(
                draft, _asked(draft, earlier, upload, column_total(draft, earlier.column))
            )
            needed = short_number(column_total(draft, budget.column), budget.unit)
            budget = _worked_out(imported, budget, upload)
            st.caption(plain(f"{echo(draft, budget) or 'Type an amount'}. All projects need {needed}."))
        budgets.append(budget)
    if yearly := [budget for budget in budgets if budget.per_period and not budget.at_once]:
        was = any(budget.carry_over for budget in yearly)
        if st.checkbox("Carry over", was, f"{upload.key}_carry_over", help=_CARRY_TIP) != was:
            budgets = [replace(b, carry_over=not was) if b in yearly else b for b in budgets]
    inquiry = Inquiry(answers, list(imported.questions))
    draft = with_stated_scales(replace(draft, budgets=tuple(budgets)), inquiry)
    warnings = (*imported.warnings, *out_of_scale(draft))
    return replace(imported, draft=draft, warnings=warnings, questions=tuple(inquiry.questions))


def _worked_out(imported: Imported, budget: DraftBudget, upload: Upload) -> DraftBudget:
    """Shares of what the adopted plan spends, as amounts. Where they cannot be, it is left with no limit."""
    if "%" not in budget.limit + budget.per_period:
        return budget
    others = tuple(b for b in imported.draft.budgets if b.column != budget.column)
    model = replace(imported, draft=replace(imported.draft, budgets=(budget, *others)))
    try:
        return upload.remembered(
            f"shares {budget.column}", model.draft, model.with_shares_as_amounts
        ).draft.budgets[0]
    except ProblemError as error:
        st.error(plain(str(error.mistakes[0])))
        return replace(budget, limit="", per_period="")


def _fund_asked(draft: Draft, fund: DraftFund, upload: Upload, in_table: Sequence[str]) -> DraftFund:
    if fold(fund.name) not in map(fold, in_table) or (budget := draft.budget_of(fund)) is None:
        return fund
    with st.container(width=_FUND_WIDTH):
        own = _asked(draft, fund.as_budget(budget.unit), upload, earmarked_total(draft, fund), fund.name)
    return in_budget_unit(draft, budget, fund.with_limits(own))


def _asked(draft: Draft, budget: DraftBudget, upload: Upload, total: float, fund: str = "") -> DraftBudget:
    """For the budget, or for one `fund` of it."""
    years, name = len(draft.period_labels) if draft.has_calendar else 0, (fund or budget.column)[:24]

    def box(kind: str, label: str, guess: str, example: str) -> str:
        key = f"{kind}_{budget.column}" + (fund and f"_{fund}")
        text = upload.limits.get(key, shown_amount(draft, budget, guess))
        binding = controls.bound(
            f"{upload.key}_{key}", text, partial(upload.limits.__setitem__, key), "value"
        )
        tip = _SHARE_TIP if draft.adopted else _TIP + example
        st.text_input(plain(heading(label, budget.unit)), **binding, help=tip)
        return text

    # An earlier model may limit just the total of its years.
    if not years or (budget.limit and not budget.per_period):
        guess = budget.limit or ("100%" if draft.adopted and not fund else round_half(total))
        return replace(budget, limit=box("budget", name if fund else f"Budget for {name}", guess, "4.5M."))
    label = "Limit for each year" if len(draft.budgets) == 1 and not fund else f"{name} in each year"
    guess = budget.per_period or ("100%" if draft.adopted and not fund else round_half(total / years))
    limits = split_limits(box("yearly", label, guess, "8M, or 8M/8M/6M."))
    return replace(budget, per_period=list_text(limits) if limits[1:] else limits[0])
