"""A problem file's JSON object as a draft: every value becomes the text that one would type for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tdmckp_core.draft import cell_text
from tdmckp_core.draft.budget_entries import DraftBudget, DraftCondition, DraftFund, DraftGroup
from tdmckp_core.draft.cell_text import formula_text_for, text_for
from tdmckp_core.draft.draft import LINK_COLUMNS, Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.scales import from_scales
from tdmckp_core.draft.starts import from_adopted
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.rules import RULE_COLUMNS, RULE_SETTINGS
from tdmckp_core.validation.shape import check_shape, columns_of


def draft_from_source(source: Mapping[str, Any]) -> Draft:
    """Raises ProblemError only for what a draft could not hold."""
    if unknown_keys := check_shape(source):
        raise ProblemError(*unknown_keys)
    projects, calendar = source.get("projects") or (), source.get("calendar")
    periods, wish = (calendar or {}).get("periods"), source.get("minimize_time")
    spellings = columns_of(projects)
    columns = {"name": spellings.get("name", "name")} | spellings
    table = [_by_folded_column(row, project) for row, project in enumerate(projects)]
    draft = Draft(
        name=text_for(source.get("name")),
        columns=tuple(columns.values()),
        rows=tuple(tuple(_cell_for(column, cells.get(column)) for column in columns) for cells in table),
        budgets=tuple(DraftBudget.from_entry(*entry) for entry in (source.get("budgets") or {}).items()),
        funds=tuple(
            DraftFund.from_entry(column, fund)
            for column, entry in (source.get("budgets") or {}).items()
            for fund in (entry.get("funds") or () if isinstance(entry, Mapping) else ())
        ),
        parameters=tuple(DraftParameter(*entry) for entry in _entries(source.get("parameters"))),
        criteria=tuple(
            DraftCriterion(**{key: text_for(entry.get(key)) for key in vars(DraftCriterion())})
            for entry in source.get("criteria") or ()
        ),
        minimize_time=calendar is None if wish is None else wish,
        has_calendar=calendar is not None,
        periods=formula_text_for(periods),
        period_length=formula_text_for((calendar or {}).get("length")),
        start_step=formula_text_for((calendar or {}).get("step")),
        groups=tuple(map(DraftGroup.from_entry, source.get("groups") or ())),
        conditions=tuple(map(DraftCondition.from_entry, source.get("conditions") or ())),
        uncertainty=tuple(map(DraftUncertainty.from_entry, source.get("uncertainty") or ())),
        scales=from_scales(source.get("scales") or {}),
        ranked_by=text_for(source.get("ranked_by")),
        time_unit=text_for(source.get("time_unit")),
        rules={key: text for key in RULE_SETTINGS if (text := formula_text_for(source.get(key)))},
    )
    used = draft.formula_columns()
    rows = tuple(
        tuple(
            formula_text_for(cells.get(column)) if column in used else text
            for column, text in zip(columns, row, strict=True)
        )
        for cells, row in zip(table, draft.rows, strict=True)
    )
    return replace(draft, rows=rows, adopted=from_adopted(source.get("adopted"), draft.calendar))


def _entries(given: Mapping[str, Any] | None) -> list[tuple[str, str]]:
    return [(str(key), formula_text_for(value)) for key, value in (given or {}).items()]


def _by_folded_column(row: int, project: Mapping[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in project.items():
        if cells.get(fold(str(key))) is not None:
            cause = "Two columns have this name; letter case does not count."
            raise ProblemError(Mistake(cause, "Rename one.", None, key, f"Project {row + 1}", row))
        cells[fold(str(key))] = value
    return cells


def _cell_for(column: str, value: Any) -> str:
    if column in LINK_COLUMNS:
        return cell_text.names_text(value)
    if column in RULE_COLUMNS and RULE_COLUMNS[column].kind == "flag" and isinstance(value, bool):
        return "yes" if value else ""
    return text_for(value)
