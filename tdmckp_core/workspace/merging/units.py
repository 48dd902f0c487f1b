"""A sheet that was restated, say from $000 to $M, back in the model's units.

It is the sheet that is converted, so that every limit, formula, filter and target keeps its meaning.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from statistics import median

from tdmckp_core.draft.cell_text import earmarks_of, for_each_fund, list_parts, number_or_formula, sum_of
from tdmckp_core.draft.draft import PERIOD_LENGTHS, Draft
from tdmckp_core.draft.periods import DATE_COLUMNS
from tdmckp_core.formatting import listed
from tdmckp_core.formulas.names import fold, mentioned, renamed, spell
from tdmckp_core.parsing.numbers import number_text
from tdmckp_core.parsing.units import currency_sign, time_unit, unit_power
from tdmckp_core.validation.values import IN_DOUBT
from tdmckp_core.workspace.workspace import LastImport

_TIMES = ("duration", "lag", *DATE_COLUMNS)
_SUSPECT = math.log(100)


def in_model_units(
    sheet: LastImport, model: Draft, units: Mapping[str, str], names: Mapping[str, str]
) -> tuple[LastImport, list[str]]:
    """With notes. `units` are the model's, and `names` its name for each of the sheet's columns."""
    draft, notes = sheet.draft, []
    now = {column: sheet.units.get(fold(column), "") for column in draft.columns}
    before = {column: units.get(fold(names[column]), "") for column in draft.columns}
    amounts = [c for c in draft.columns if fold(c) not in ("name", fold(sheet.id_column), *_TIMES)]
    stated = {c: Fraction(10) ** (unit_power(now[c]) - unit_power(before[c])) for c in amounts}
    factors, used = {}, model.formula_columns()
    for column in amounts:
        # The numbers have the last word: a header may have been put right, or a title cover the column.
        gap = _log_ratio(model.column(names[column]), draft.column(column))
        factor = stated[column] if now[column] and before[column] else Fraction(1)
        if gap is not None:
            factor = min({Fraction(1), *stated.values()}, key=lambda each: abs(math.log(each) - gap))
        if factor != 1:
            factors[fold(column)] = factor
        elif fold(names[column]) in used and (
            abs(gap or 0) > _SUSPECT or _differ(now[column], before[column])
        ):
            notes.append(f'"{column}" looks to be in another unit now, but any limit on it is as it was.')
    if converted := [column for column in amounts if fold(column) in factors]:
        first, quoted = converted[0], listed([f'"{column}"' for column in converted[:5]])
        notes.append(
            f"The sheet gives {quoted} in {now[first] or 'another unit'}. "
            f"The model keeps them in {before[first] or 'its own'}, so its limits and formulas still hold."
        )
    labels = {fold(column): before[column] for column in converted}
    if time_factors := _time_factors(draft, model):
        notes.append(f"Times were converted from {draft.time_unit} to {model.time_unit}, which t counts.")
        draft = replace(draft, time_unit=model.time_unit, period_length=model.period_length)
    draft = _scaled(draft, factors | time_factors, labels)
    return replace(sheet, draft=draft, units=sheet.units | labels), notes


def _differ(unit: str, other: str) -> bool:
    signs = {currency_sign(unit), currency_sign(other)} - {""}
    if not signs:
        return bool(unit and other) and fold(unit) != fold(other)
    return len(signs) > 1 or bool(unit and other and unit_power(unit) != unit_power(other))


def _log_ratio(cells: list[str], others: list[str]) -> float | None:
    """Of their usual sizes."""
    sizes = []
    for column in (cells, others):
        values = (number_or_formula(sum_of(text)) for text in column[:500])
        if not (numbers := [abs(value) for value in values if value and not isinstance(value, str)]):
            return None
        sizes.append(math.log(median(numbers)))
    return sizes[0] - sizes[1]


def _time_factors(sheet: Draft, model: Draft) -> dict[str, Fraction]:
    now, before = (PERIOD_LENGTHS.get(time_unit(draft.time_unit)) for draft in (sheet, model))
    if not now or not before or now == before or sheet.column_index("duration") is None:
        return {}
    factors = dict.fromkeys(_TIMES, Fraction(before, now))
    if sheet.calendar and model.calendar:
        factors |= dict.fromkeys(DATE_COLUMNS, model.calendar.length / sheet.calendar.length)
    return factors


def _scaled(draft: Draft, factors: Mapping[str, Fraction], units: Mapping[str, str]) -> Draft:
    if not factors:
        return draft

    def scaled(text: str, column: str) -> str:
        factor = factors.get(fold(column), Fraction(1))
        if earmarks_of(text):
            return for_each_fund(text, lambda cost: scaled(cost, column))
        if (parts := list_parts(text)) is not None:
            return "; ".join(scaled(part, column) for part in parts) + (";" if len(parts) == 1 else "")
        if not isinstance(value := number_or_formula(text), str):
            product = Decimal(str(value)) * factor.numerator / factor.denominator
            return text if factor == 1 else number_text(Decimal(f"{product:.15g}"))
        if not text.strip() or text.startswith(IN_DOUBT):
            return text
        # A formula was written for the sheet's units, both in what it uses and in what it gives.
        for name in mentioned(text) & factors.keys():
            text = renamed(text, name, "\0").replace("[\0]", f"({spell(name)}/({factors[name]}))")
        return text if factor == 1 else f"({text.removeprefix('=')})*{factor}"

    used = draft.formula_columns() | factors.keys()
    for column in (column for column in draft.columns if fold(column) in used):
        draft = draft.with_column(column, [scaled(text, column) for text in draft.column(column)])
    budgets = tuple(
        replace(
            budget,
            limit=scaled(budget.limit, budget.column),
            per_period=scaled(budget.per_period, budget.column),
            unit=units.get(fold(budget.column), budget.unit),
        )
        for budget in draft.budgets
    )
    criteria = tuple(replace(c, unit=units.get(fold(c.name), c.unit)) for c in draft.criteria)
    return replace(draft, budgets=budgets, criteria=criteria)
