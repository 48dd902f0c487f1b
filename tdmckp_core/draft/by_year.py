"""Lists by period, spread over a box or a column for each year, and gathered again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.cell_text import earmarks_of, earmarks_text, list_parts
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.editing import Cells, plain_columns, table_of
from tdmckp_core.formulas.names import fold

_USUAL_COLUMNS = 6
_MOST_COLUMNS = 24
"""Longer lists are edited in one cell, with semicolons."""


@dataclass(frozen=True)
class ShownColumn:
    column: str
    year: int | None = None
    """Counted from the project's own start, from 0. None for a cell that is not a list."""


def limits_by_year(budget: DraftBudget, count: int) -> list[str]:
    """A text for each of `count` periods, and then any that the list has too many."""
    parts = list_parts(budget.per_period)
    return [budget.per_period] * count if parts is None else parts + [""] * (count - len(parts))


def with_year_limit(budget: DraftBudget, count: int, year: int, text: str) -> DraftBudget:
    limits = limits_by_year(budget, count)
    limits[year] = text.strip()
    is_even = len(set(limits[:count])) == 1 and not any(limits[count:])
    return replace(budget, per_period=limits[0] if is_even else _gathered(limits))


def shown_columns(draft: Draft) -> list[ShownColumn]:
    """The table of projects. With a calendar, spending has a column for each year.

    That goes for the first budget of money and any other with a list. One amount, spent evenly, keeps a
    column of its own while some project has one.
    """
    spent = [fold(budget.column) for budget in draft.budgets if draft.has_calendar and not budget.at_once]
    periods, shown = len(draft.period_labels), []
    for column in plain_columns(draft):
        cells = [cell for cell in draft.column(column) if cell.strip()] if fold(column) in spent else []
        lengths = [len(list_parts(cell) or ()) for cell in cells]
        longest = max(lengths, default=0)
        years = max(longest, min(periods, max(_USUAL_COLUMNS, longest + 1)))
        if not (longest or [fold(column)] == spent[:1]) or not 0 < years <= _MOST_COLUMNS:
            shown.append(ShownColumn(column))
        else:
            shown += [ShownColumn(column)] if 0 in lengths else []
            shown += [ShownColumn(column, year) for year in range(years)]
    return shown


def spread_rows(draft: Draft, shown: Sequence[ShownColumn]) -> list[Cells]:
    by_year = {entry.column for entry in shown if entry.year is not None}

    def part(entry: ShownColumn, cell: str) -> str:
        parts = list_parts(cell) if entry.column in by_year else None
        if entry.year is None:
            return cell if parts is None else ""
        return parts[entry.year] if parts and entry.year < len(parts) else ""

    rows = table_of(draft, [entry.column for entry in shown])
    return [tuple(map(part, shown, row)) for row in rows]


def gathered_row(shown: Sequence[ShownColumn], row: Cells, before: Cells | None) -> Cells:
    """A cell for each of the draft's columns on show. Of one amount and a list, the one just typed holds."""
    whole: dict[str, str] = {}
    years: dict[str, list[str]] = {}
    retyped = set()
    for place, (entry, text) in enumerate(zip(shown, row, strict=True)):
        whole.setdefault(entry.column, "")
        if entry.year is not None:
            years.setdefault(entry.column, []).append(text.strip())
        else:
            whole[entry.column] = text
            retyped |= {entry.column} if text.strip() and before and before[place] != text else set()
    lists = {column: _spending(parts) for column, parts in years.items() if column not in retyped}
    return tuple(lists.get(column) or text for column, text in whole.items())


def _spending(years: Sequence[str]) -> str:
    """Earmarks in a year's cell are that year's, and the last fund named pays the years that have none.

    Earmarks that are lists themselves are the whole cost.
    """
    marked = [earmarks_of(text) or {} for text in years]
    if not (funds := list(dict.fromkeys(fund for costs in marked for fund in costs))):
        return _gathered(years)
    for text, costs in zip(years, marked, strict=True):
        if any(map(list_parts, costs.values())):
            return text
    marked = [costs or {funds[-1]: text} for text, costs in zip(years, marked, strict=True)]
    return earmarks_text({fund: _gathered([costs.get(fund, "") for costs in marked]) for fund in funds})


def _gathered(parts: Sequence[str]) -> str:
    """Unlike `list_text`, it leaves a blank as a blank: a limit that was cleared is not a limit of 0."""
    filled = parts[: max((k + 1 for k, part in enumerate(parts) if part), default=0)]
    return f"{filled[0]};" if len(filled) == 1 else "; ".join(filled)
