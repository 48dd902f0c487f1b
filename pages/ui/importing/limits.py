"""The preview's boxes for the budgets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import column_total, in_column_unit, out_of_scale, round_half
from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import full_number
from tdmckp_core.io.tables.budget_years import split_limits
from tdmckp_core.io.tables.imported import Imported

_TIP = "With no earlier budget, about half of what all projects need is filled in. Type your own, such as "


def with_budgets(imported: Imported, upload: Upload) -> Imported:
    draft, budgets, notes = imported.draft, [], []
    for budget in draft.budgets:
        in_unit, converted = in_column_unit(draft, _asked(draft, budget, upload))
        budgets.append(in_unit)
        notes += converted
    if yearly := [budget for budget in budgets if budget.per_period and not budget.at_once]:
        was, tip = (
            any(b.carry_over for b in yearly),
            "What a year leaves unspent adds to the next year's limit.",
        )
        if st.checkbox("Carry over", was, f"{upload.key}_carry_over", help=tip) != was:
            budgets = [replace(b, carry_over=not was) if b in yearly else b for b in budgets]
    draft = replace(draft, budgets=tuple(budgets))
    warnings = (*imported.warnings, *out_of_scale(draft))
    return replace(imported, draft=draft, notes=(*notes, *imported.notes), warnings=warnings)


def _asked(draft: Draft, budget: DraftBudget, upload: Upload) -> DraftBudget:
    total, years = column_total(draft, budget.column), len(draft.period_labels) if draft.has_calendar else 0
    needed = f"all projects: {full_number(total, budget.unit)}"

    def box(kind: str, label: str, guess: str, example: str) -> str:
        key = f"{kind}_{budget.column}"
        text = upload.limits.get(key, guess)
        binding = controls.bound(
            f"{upload.key}_{key}", text, partial(upload.limits.__setitem__, key), "value"
        )
        st.text_input(plain(f"{label} ({needed})"), **binding, help=_TIP + example, width=380)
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
