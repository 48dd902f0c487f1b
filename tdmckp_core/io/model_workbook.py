"""A whole model as an Excel workbook that a colleague can edit, and that opens again as it was."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import astuple, fields
from typing import Any

from tdmckp_core.draft.budget_entries import DraftBudget, DraftCondition, DraftFund, DraftGroup
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.entering import with_amounts_in_units
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.draft.starts import DraftStart
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import IN_DOUBT, refuse_broken
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, Stored
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.workbook import Workbook
from tdmckp_core.io.xlsx_cells import new_workbook, put
from tdmckp_core.model.rules import RULE_SETTINGS
from tdmckp_core.parsing import limits
from tdmckp_core.validation.settings import TEXT_COLUMNS

_FORMAT, _FORMAT_KEY = 3, "tdmckp format"
_LISTS: dict[str, tuple[Any, int]] = {
    "Criteria": (DraftCriterion, 1),
    "Budgets": (DraftBudget, 1),
    "Parameters": (DraftParameter, 1),
    "Groups": (DraftGroup, 2),
    "Uncertainty": (DraftUncertainty, 2),
    "Conditions": (DraftCondition, 3),
    "Funds": (DraftFund, 3),
    "Scales": (DraftPoints, 3),
    "Adopted": (DraftStart, 3),
}
"""For each field of the draft that has a sheet: its entries' class, and the format that brought it."""
_LATER_HEADERS = {
    "Budgets": dict.fromkeys(("unit", "per_period", "carry_over", "inflation", "at_once"), 2),
    "Groups": dict.fromkeys(("where", "when", "of", "changes", "unit"), 3),
    "Criteria": {"changes": 3},
}
"""The format that brought a header, where that came after its sheet."""
_SETTINGS = {
    "name": "The model's name.",
    "time_unit": "A label, such as months.",
    "minimize_time": "yes or no: whether finishing early is a criterion.",
    "side_by_side": "yes or no: whether projects run side by side, with no clock.",
    "has_calendar": "yes or no: whether projects overlap, under a limit for each period.",
    "periods": "The calendar's periods: their number, or their labels with semicolons between.",
    "period_length": "Time units in a period. Blank is 1.",
    "start_step": "Projects start at multiples of this. Blank is a whole period.",
    "ranked_by": "The column of official ranks, for the ranked list.",
    **{key: f"{entry.label}. {entry.help}" for key, entry in RULE_SETTINGS.items()},
}
_SWITCHES = {"yes": True, "true": True, "no": False, "": False, "false": False}
_NUMBER = re.compile(r"-?(?:[1-9][0-9]*|0(?=\.))(?:\.[0-9]*[1-9])?|0")
_TEMPLATE = (
    ("Name", "Cost", "Duration (months)", "NPV", "Risk", "Mandatory", "Requires", "Excludes", "Notes"),
    ("Site survey", "80000", "2", "-80000", "0", "", "", "", "Replace these rows with your own projects."),
    ("New line", "2950000", "9", "3900000 - 25000*t", "5", "", "Site survey", "", "t is the start time."),
    ("Line retrofit", "1200000", "4", "1500000", "2", "", "", "New line", "Type formulas without =."),
    ("Roof repair", "400000", "3", "150000", "1", "yes", "", "", "Add a column for any other criterion."),
)


def model_workbook(draft: Draft) -> bytes:
    draft = draft.with_locks_as_rules()
    typed = vars(draft) | {key: draft.rule(key) for key in RULE_SETTINGS}
    settings = [(key, _setting_text(typed[key]), meaning) for key, meaning in _SETTINGS.items()]
    lists: dict[str, Sequence[Sequence[str]]] = {
        name: [
            [field.name for field in fields(kind)],
            *(list(map(_setting_text, astuple(entry))) for entry in getattr(draft, name.lower())),
        ]
        for name, (kind, _) in _LISTS.items()
    }
    return _written(
        {"Projects": [draft.columns, *draft.rows], **lists}
        | {
            "Settings": [
                ("setting", "value", "meaning"),
                *settings,
                (_FORMAT_KEY, str(_FORMAT), "Keep this."),
            ]
        },
        draft.hidden_columns,
    )


def template_workbook() -> bytes:
    return _written({"Projects": _TEMPLATE})


def holds_model(workbook: Workbook) -> bool:
    return "Settings" in workbook.names and any(
        row.texts[0] == _FORMAT_KEY for row in workbook.sheet("Settings", top=50).rows
    )


def read_model(workbook: Workbook) -> Imported:
    settings = dict(_settings(workbook.sheet("Settings", keeps_spaces=True)))
    version = int(settings.pop(_FORMAT_KEY))
    needed = [name for name, (_, since) in _LISTS.items() if since <= version]
    if missing := [name for name in ("Projects", *needed) if name not in workbook.names]:
        raise ProblemError(Mistake(f'The sheet "{missing[0]}" is gone.', "Put it back under that name."))
    rules = {key: text for key in RULE_SETTINGS if (text := settings.pop(key, ""))}
    sheet = workbook.sheet("Projects", keeps_spaces=True)
    header, *below = sheet.rows or [SheetRow(1, {})]
    rows = [row for row in below if not row.sums_a_column]
    indices = sorted({index for row in (header, *rows) for index in row.cells})
    if len(rows) > limits.MAX_PROJECTS:
        raise limits.too_many_projects()
    if len(indices) > limits.MAX_COLUMNS:
        raise limits.too_many_columns()
    columns = [str(header.cells.get(index, f"Column {column_letters(index)}")) for index in indices]
    flagged = {
        (position, fold(columns[indices.index(index)])): mistake
        for position, row in enumerate(rows)
        for index, cell in row.cells.items()
        if (mistake := _fault(cell))
    }
    settings |= {name.lower(): tuple(_entries(workbook, name, version)) for name in needed}
    draft = Draft(
        columns=tuple(columns),
        hidden_columns=tuple(c for k, c in zip(indices, columns, strict=True) if k in sheet.hidden_columns),
        rows=tuple(tuple(_text(row.cells.get(index, "")) for index in indices) for row in rows),
        rules=rules,
        **settings,
    )
    notes = tuple(f"Left out row {row.number}, a totals row." for row in below if row.sums_a_column)
    return Imported(
        with_amounts_in_units(draft), [sheet.place(row.number) for row in rows], flagged, notes=notes
    )


def _fault(cell: Cell) -> Mistake | None:
    if not isinstance(cell, Stored):
        return None
    if cell.kind == "date":
        return Mistake(f'"{cell}" is a date, not a number.', "Enter the number.")
    try:
        refuse_broken(cell)
    except ProblemError as error:
        return error.mistakes[0]
    return None


def _text(cell: Cell) -> str:
    return IN_DOUBT + str(cell) if _fault(cell) else str(cell)


def _entries(workbook: Workbook, name: str, version: int) -> Iterator[Any]:
    kind, later = _LISTS[name][0], _LATER_HEADERS.get(name, {})
    keys = [field.name for field in fields(kind) if later.get(field.name, 1) <= version]
    sheet = workbook.sheet(name, keeps_spaces=True)
    header, *rows = sheet.rows or [SheetRow(1, {})]
    indices = {fold(header.text(index)): index for index in header.cells}
    if missing := [key for key in keys if key not in indices]:
        where = sheet.place(header.number)
        raise ProblemError(Mistake(f'The header "{missing[0]}" is gone.', "Put it back.", where=where))
    for row in rows:
        texts = {key: _text(row.cells.get(indices[key], "")) for key in keys}
        yield kind(**{key: _typed(kind, key, text, sheet.place(row.number)) for key, text in texts.items()})


def _typed(kind: Any, key: str, text: str, where: str) -> str | bool:
    if not isinstance(getattr(kind, key, ""), bool):
        return text
    if fold(text) not in _SWITCHES or (kind is Draft and not text):
        raise ProblemError(Mistake(f'"{key}" is "{text}".', "Write yes or no.", where=where))
    return _SWITCHES[fold(text)]


def _settings(sheet: Sheet) -> Iterator[tuple[str, Any]]:
    seen = set()
    for row in sheet.rows[1:]:
        key, text, where = row.text(0), _text(row.cells.get(1, "")), sheet.place(row.number)
        if key in seen:
            raise ProblemError(Mistake(f'"{key}" is set twice.', "Keep one.", where=where))
        seen.add(key)
        if key == _FORMAT_KEY:
            if text not in map(str, range(1, _FORMAT + 1)):
                cause = f"The workbook has format {text}, and this version of tdmckp reads up to {_FORMAT}."
                raise ProblemError(Mistake(cause, "Update tdmckp.", where=where))
            yield key, text
        elif key not in _SETTINGS:
            near = nearest_name(key, _SETTINGS)
            remedy = f'Did you mean "{near}"?' if near else "Remove the row."
            raise ProblemError(Mistake(f'"{key}" is not a setting.', remedy, where=where))
        else:
            yield key, _typed(Draft, key, text, where)


def _setting_text(value: str | bool) -> str:
    return value if isinstance(value, str) else "yes" if value else "no"


def _written(sheets: dict[str, Sequence[Sequence[str]]], hidden: Collection[str] = ()) -> bytes:
    file = io.BytesIO()
    with new_workbook(file) as workbook:
        heading = workbook.add_format({"bold": True, "bg_color": "#E4E9EF"})
        # So that it stays text when the user edits the cell in Excel.
        quoted = workbook.add_format({"quote_prefix": True})
        for title, (header, *rows) in sheets.items():
            sheet = workbook.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for column, texts in enumerate(zip(header, *rows[:200], strict=False)):
                looks = {"hidden": title == "Projects" and fold(texts[0]) in map(fold, hidden)}
                sheet.set_column(column, column, min(70, max(10, *map(len, texts)) + 3), None, looks)
            for column, name in enumerate(header):
                put(sheet, 0, column, name, heading)
            as_text = [fold(name) in TEXT_COLUMNS for name in header]
            for number, row in enumerate(rows, start=1):
                for column, (text, is_text) in enumerate(zip(row, as_text, strict=False)):
                    if not is_text and len(text) < 16 and _NUMBER.fullmatch(text):
                        put(sheet, number, column, float(text))
                    elif text:
                        put(sheet, number, column, text, quoted if text[0] in "=+-@" else None)
    return file.getvalue()
