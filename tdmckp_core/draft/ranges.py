"""Edits to a draft's uncertain columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.model.uncertainty import CORRELATION

USUAL_PERCENTS = (10.0, 30.0)
"""Lower and higher, for a cost. They only start the sentence off."""
_OTHER_PERCENTS = (20.0, 20.0)


def columns_for_ranges(draft: Draft) -> list[str]:
    """Those that the model reads as numbers, budgets first; not times, rules, lows or highs."""
    ends = {name for entry in draft.uncertainty for name in mentioned(entry.low) | mentioned(entry.high)}
    budgets = [fold(budget.column) for budget in draft.budgets]
    ends -= {*budgets, *(fold(entry.column) for entry in draft.uncertainty)}
    read = draft.formula_columns() - ends - {"duration", *draft.rule_columns}
    held = {fold(budget.column) for budget in draft.budgets if budget.at_once}
    columns = [column for column in draft.columns if fold(column) in read]
    return sorted(columns, key=lambda column: (fold(column) in held, fold(column) not in budgets))


def next_range(draft: Draft, columns: Sequence[str]) -> DraftUncertainty | None:
    """A range to offer for the first of the columns that has none."""
    stated, budgets = (
        {fold(each.column) for each in entries} for entries in (draft.uncertainty, draft.budgets)
    )
    if (column := next((column for column in columns if fold(column) not in stated), None)) is None:
        return None
    percents = USUAL_PERCENTS if fold(column) in budgets else _OTHER_PERCENTS
    return DraftUncertainty.by_percent(column, *percents, str(CORRELATION))


def set_range(draft: Draft, index: int, entry: DraftUncertainty | None) -> Draft:
    """Replace one, add one at the end, or remove one."""
    entries = (*draft.uncertainty[:index], *filter(None, [entry]), *draft.uncertainty[index + 1 :])
    return replace(draft, uncertainty=entries)
