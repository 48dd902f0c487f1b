"""A budget beside its column's costs: a first guess at it, and whether the two are in one unit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal
from statistics import median_low

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.cell_text import count_or_unlimited, number_or_formula, states_rule
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import full_number, short_number
from tdmckp_core.parsing.numbers import number_form, number_text
from tdmckp_core.parsing.units import unit_power

_OUT_OF_SCALE = 20
_SCALES = {"billions": 1e9, "millions": 1e6, "thousands": 1e3}


def column_total(draft: Draft, column: str) -> float:
    """Of the cells that are plain numbers."""
    total = sum(_numbers(draft, column))
    return total if math.isfinite(total) else 0.0


def round_half(total: float) -> str:
    """A budget that forces a choice: half of the total, to two digits."""
    return number_text(Decimal(f"{total / 2:.2g}")) if total > 0 else ""


def in_column_unit(draft: Draft, budget: DraftBudget, unit: str) -> tuple[DraftBudget, list[str]]:
    """Under the header Cost ($M), the limits 4.5M and 4500000 are both 4.5. With a note where it changes."""
    form, value = number_form(budget.limit), number_or_formula(budget.limit)
    if form is None or isinstance(value, str) or not unit_power(unit):
        return budget, []
    scaled = Decimal(str(value)).scaleb(-unit_power(unit))
    costs = _costs(draft, budget.column)
    buys_one, is_too_large = scaled >= min(costs, default=0), _is_too_large(draft, costs, value)
    # Among costs of 1,200 and 800 thousand, 4.5k is more likely 4,500 of them than 4.5.
    if not ((buys_one or is_too_large) if form.scale else (buys_one and is_too_large)):
        return budget, []
    limit = number_text(scaled)
    note = f'"{budget.column}" is in {unit}, so its budget of {full_number(value)} was taken as {limit}.'
    return DraftBudget(budget.column, limit), [note]


def out_of_scale(draft: Draft) -> Iterator[str]:
    """Warnings on budgets that look to be in another unit than their columns."""
    for budget in draft.budgets:
        limit, costs = number_or_formula(budget.limit), _costs(draft, budget.column)
        if isinstance(limit, str) or limit <= 0 or not costs:
            continue
        opening = f'The budget on "{budget.column}" is {short_number(limit)}, but'
        if _is_too_large(draft, costs, limit):
            scale = next((name for name, size in _SCALES.items() if limit / size >= min(costs)), None)
            remedy = "If the column is in thousands or millions, give the budget in that unit too."
            if scale:
                remedy = f"If the column is in {scale}, make the budget {limit / _SCALES[scale]:.15g}."
            yield f"{opening} all projects together need only {short_number(sum(costs))}. {remedy}"
        elif limit < min(costs):
            yield (
                f"{opening} the cheapest project that uses it needs {short_number(min(costs))}. "
                "Check that the two are in the same unit."
            )


def _is_too_large(draft: Draft, costs: list[float], limit: float) -> bool:
    """Far more than all runs need. However often projects repeat, a thousand usual runs is suspect too."""
    return bool(costs) and limit > min(
        _OUT_OF_SCALE * sum(costs) * _most_runs(draft), max(sum(costs), 1000 * median_low(costs))
    )


def _most_runs(draft: Draft) -> float:
    texts = filter(states_rule, {draft.rule("max_runs"), *draft.column("max_runs")})
    return max([1, *(math.inf if isinstance(runs, str) else runs for runs in map(count_or_unlimited, texts))])


def _costs(draft: Draft, column: str) -> list[float]:
    """Those above 0. None where most are formulas, since the rest would then say little."""
    numbers = _numbers(draft, column)
    is_telling = 2 * len(numbers) > sum(bool(text.strip()) for text in draft.column(column))
    return [cost for cost in numbers if cost > 0] if is_telling else []


def _numbers(draft: Draft, column: str) -> list[float]:
    values = map(number_or_formula, draft.column(column))
    return [float(value) for value in values if not isinstance(value, str)]
