"""The preview's boxes for the budgets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.draft.budget_entries import DraftBudget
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
from tdmckp_core.formatting import heading, short_number
from tdmckp_core.io.options import with_stated_scales
from tdmckp_core.io.tables.budget_years import split_limits
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.questions import Answers, Inquiry

_TIP = "With no earlier budget, about half of what all projects need is filled in. Type your own, such as "
_CARRY_TIP = "What a year leaves unspent adds to the next year's limit."
_WIDTH = 420


def with_budgets(imported: Imported, upload: Upload, answers: Answers) -> Imported:
    draft, budgets = imported.draft, []
    for earlier in draft.budgets:
        with st.container(width=_WIDTH, gap="xxsmall"):
            budget, _ = in_column_unit(draft, _asked(draft, earlier, upload))
            needed = short_number(column_total(draft, budget.column), budget.unit)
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


def _asked(draft: Draft, budget: DraftBudget, upload: Upload) -> DraftBudget:
    total, years = column_total(draft, budget.column), len(draft.period_labels) if draft.has_calendar else 0

    def box(kind: str, label: str, guess: str, example: str) -> str:
        key = f"{kind}_{budget.column}"
        text = upload.limits.get(key, shown_amount(draft, budget, guess))
        binding = controls.bound(
            f"{upload.key}_{key}", text, partial(upload.limits.__setitem__, key), "value"
        )
        st.text_input(plain(heading(label, budget.unit)), **binding, help=_TIP + example)
        return text

    # An earlier model may limit just the total of its years.
    if not years or (budget.limit and not budget.per_period):
        guess = budget.limit or round_half(total)
        return replace(budget, limit=box("budget", f"Budget for {budget.column[:24]}", guess, "4.5M."))
    label = "Limit for each year" if len(draft.budgets) == 1 else f"{budget.column[:24]} in each year"
    limits = split_limits(
        box("yearly", label, budget.per_period or round_half(total / years), "8M, or 8M/8M/6M.")
    )
    return replace(budget, per_period=list_text(limits) if limits[1:] else limits[0])
