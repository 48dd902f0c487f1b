"""A problem file's groups: each entry gives a floor, a ceiling or both for every group that it covers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from tdmckp_core.errors import Mistake, nearest_name
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.exact import exact
from tdmckp_core.model.measures import Measure, Spent
from tdmckp_core.model.problem import Budget, column_texts
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.validation import values
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.values import is_blank, noting, refuse, shown


def read_groups(source: Mapping[str, Any], settings: Settings, mistakes: list[Mistake]) -> list[GroupLimit]:
    rules: list[GroupLimit] = []
    for number, entry in enumerate(source.get("groups") or (), start=1):
        with noting(mistakes, f"Group rule {number}"):
            rules += _rules(entry, source.get("projects") or (), settings)
    return list(dict.fromkeys(rules))


def _rules(
    entry: Mapping[str, Any], table: Sequence[Mapping[str, Any]], settings: Settings
) -> Iterator[GroupLimit]:
    groups = _members(entry, table, settings)
    sides = [side for side in ("min", "max") if not is_blank(entry.get(side))]
    if not sides:
        refuse("It has neither a least nor a most.", 'Give it "min", "max" or both.')
    index = None if is_blank(entry.get("sum")) else _budget(values.text_of(entry["sum"]), settings)
    if index == -1:
        return  # That budget's own mistake is on the list.
    measure = Measure() if index is None else Spent(index)
    for side in sides:
        amount, share = _bound(entry[side], None if index is None else settings.budgets[index])
        for group, projects in groups.items():
            yield GroupLimit(group, dict.fromkeys(projects, 1), measure, amount, side == "min", share)


def _members(
    entry: Mapping[str, Any], table: Sequence[Mapping[str, Any]], settings: Settings
) -> dict[str, list[int]]:
    if is_blank(entry.get("by")):
        refuse("It names no column.", 'Say which column forms the groups, as in "by": "department".')
    column = values.text_of(entry["by"])
    settings.need_column(column, "Name the column that forms the groups.")
    groups: dict[str, list[int]] = {}
    for row, text in enumerate(column_texts(table, column)):
        if text:
            groups.setdefault(text, []).append(row)
    if not groups:
        refuse(f"The column {shown(column)} is blank for every project.", "Fill it in, or remove the rule.")
    if is_blank(entry.get("only")):
        return groups
    [only] = column_texts([entry], "only")
    matches = [group for group in groups if fold(group) == fold(only)]
    if not matches:
        nearest = nearest_name(only, groups)
        remedy = f'Did you mean "{nearest}"?' if nearest else f"The groups are {some_of(list(groups), 12)}."
        refuse(f"No project has {shown(only)} in the column {shown(column)}.", remedy)
    return {matches[0]: groups[matches[0]]}


def _budget(name: str, settings: Settings) -> int:
    if fold(name) not in settings.cost_columns:
        refuse(
            f"There is no budget on {shown(name)}.",
            f"Use one of the budgets: {listed(settings.cost_columns)}.",
        )
    index = next((k for k, budget in enumerate(settings.budgets) if fold(budget.column) == fold(name)), -1)
    if index >= 0 and settings.budgets[index].at_once:
        refuse(f"{shown(name)} is held at once, not spent, so it has no sum.", "Use a budget of money.")
    return index


def _bound(given: Any, budget: Budget | None) -> tuple[Fraction, Fraction | None]:
    """The amount, and the share that it is where it was given as one."""
    number = values.number_of(given)
    if isinstance(given, str) and given.strip().endswith("%"):
        if budget is None:
            refuse(
                f"{shown(given)} is a share, but of no budget.", 'Name the budget in "sum", or give a count.'
            )
        if not 0 <= number <= 1:
            refuse(f"{shown(given)} is not a share that a group can have.", "Use one from 0% to 100%.")
        return exact(number) * Fraction(budget.limit), exact(number)
    if budget is None:
        return Fraction(values.whole(number)), None
    return (Fraction(given) if isinstance(given, int) else exact(number)), None
