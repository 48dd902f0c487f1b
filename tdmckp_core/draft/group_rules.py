"""What a group rule can be about in a draft, and how its amounts are read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import column_total
from tdmckp_core.draft.cell_text import amounts_or_formula, list_parts, number_or_formula
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.editing import plain_columns
from tdmckp_core.formatting import full_number
from tdmckp_core.formulas.names import fold, spelt_alike

_FAR_ABOVE = 20


def label_columns(draft: Draft) -> dict[str, list[str]]:
    """The columns in which some text recurs, with their texts. The likeliest to form groups come first."""
    taken, found, ranks = {"name", *draft.formula_columns()}, {}, {}
    for column in plain_columns(draft):
        cells = [] if fold(column) in taken else spelt_alike(draft.column(column))
        filled = list(filter(None, cells))
        if len(kinds := list(dict.fromkeys(filled))) < len(filled):
            is_number = not any(map(str.isalpha, "".join(kinds)))
            found[column], ranks[column] = kinds, (is_number, len(kinds) < 2, 2 * len(filled) <= len(cells))
    return {column: found[column] for column in sorted(found, key=ranks.__getitem__)}


def number_columns(draft: Draft) -> list[str]:
    """Those that have a number or points for each project, apart from the rules."""
    scaled = draft.scaled_columns()
    return [
        column
        for column in plain_columns(draft)
        if fold(column) != "name" and (fold(column) in scaled or _has_numbers(draft.column(column)))
    ]


def _has_numbers(cells: Sequence[str]) -> bool:
    first = next(filter(str.strip, cells), "")
    return bool(first) and not isinstance(amounts_or_formula(first), str)


def budget_of(draft: Draft, name: str, unit: str = "") -> DraftBudget:
    """For reading amounts of a budget, a criterion or a column in its unit. `unit` is for the last two."""
    budget = next((b for b in draft.budgets if fold(b.column) == fold(name)), None)
    units = draft.column_units | {fold(criterion.name): criterion.unit for criterion in draft.criteria}
    return budget or DraftBudget(name, unit=unit or units.get(fold(name), ""))


def limits_out_of_scale(draft: Draft) -> Iterator[str]:
    """A share without its sign, or an amount in another unit than its column."""
    for number, group in enumerate(draft.groups, start=1):
        budget, total = budget_of(draft, group.sum, group.unit), column_total(draft, group.sum)
        texts = (part for text in (group.min, group.max) for part in list_parts(text) or [text])
        for value in dict.fromkeys(number_or_formula(text) for text in texts if "%" not in text):
            if isinstance(value, str):
                continue
            says = f"Group rule {number} says {full_number(value, budget.unit)}"
            if budget in draft.budgets and 0 < value <= min(100, total / 500):
                yield f"{says}. For a share, write {100 * value if value < 1 else value:g}%."
            elif value > _FAR_ABOVE * total > 0 and (draft.has_calendar or not draft.has_time):
                whole = f'all projects together have {full_number(total, budget.unit)} of "{group.sum}"'
                yield f"{says}, but {whole}. Check the unit of that column."
