"""A first budget for a table, which does not hold one."""

from __future__ import annotations

import math
from decimal import Decimal

from tdmckp_core.cell_text import number_or_formula
from tdmckp_core.draft import Draft
from tdmckp_core.files.cells import in_unit
from tdmckp_core.files.headers import unit_power
from tdmckp_core.files.numbers import number_form, number_text


def column_total(draft: Draft, column: str) -> float:
    """Of the cells that are plain numbers."""
    values = map(number_or_formula, draft.column(column))
    total = sum(float(value) for value in values if not isinstance(value, str))
    return total if math.isfinite(total) else 0.0


def round_half(total: float) -> str:
    """A budget that forces a choice: half of the total, to two digits."""
    return number_text(Decimal(f"{total / 2:.2g}")) if total > 0 else ""


def in_column_unit(limit: str, unit: str) -> str:
    """Under the header Cost ($M), a budget of 4.5M is 4.5."""
    form = number_form(limit)
    if form is None or form.is_ambiguous or not form.scale or not unit_power(unit):
        return limit
    return number_text(in_unit(form.by_point or form.by_comma or Decimal(0), form, unit))
