"""What is typed or pasted into the table of projects, as the cells that it means."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from decimal import Decimal

from tdmckp_core.draft.cell_text import earmarks_of, for_each_fund, list_parts, number_or_formula, sum_of
from tdmckp_core.draft.draft import Draft, unused_name
from tdmckp_core.draft.editing import Cells, add_column
from tdmckp_core.formatting import words_after
from tdmckp_core.formulas.names import fold
from tdmckp_core.parsing.numbers import bare_number, number_form, number_text
from tdmckp_core.parsing.units import unit_power
from tdmckp_core.validation.values import IN_DOUBT

_FAR_LARGER = 100


class CellReader:
    """Reads amounts in their column's unit: under $000, $3M is 3000. Any other text stays as typed."""

    def __init__(self, draft: Draft, units: Mapping[str, str]) -> None:
        self._draft, self._units = draft, {"duration": draft.time_unit, **units}
        self._numeric = (draft.formula_columns() | units.keys()) - draft.rule_columns.keys()
        self._largest: dict[str, float] = {}

    def read(self, column: str, text: str, was: str = "") -> str:
        """`was` is the cell before. What is typed after the mark of an unread cell takes the mark off."""
        if fold(column) not in self._numeric:
            return text
        if earmarks_of(text):
            return for_each_fund(text, lambda cost: self.read(column, cost))
        if (parts := list_parts(text)) is not None:
            read = [self.read(column, part, was) for part in parts]
            return text if read == parts else "; ".join(read) + (";" if len(parts) == 1 else "")
        if was and text not in (list_parts(was) or [was]):
            text = text.removeprefix(IN_DOUBT)
        unit = self._units.get(fold(column), "")
        text = bare_number(text, words_after(unit))
        form, value = number_form(text), number_or_formula(text)
        if form is None or isinstance(value, str) or not unit_power(unit):
            return text
        # A spreadsheet shows thousands as $3,000 too, so a sign alone says little.
        if form.scale or (form.currency and abs(value) > _FAR_LARGER * self._largest_in(column) > 0):
            return number_text(Decimal(str(value)).scaleb(-unit_power(unit)))
        return text

    def _largest_in(self, column: str) -> float:
        if column not in self._largest:
            values = (number_or_formula(sum_of(text)) for text in self._draft.column(column))
            self._largest[column] = max((abs(x) for x in values if not isinstance(x, str)), default=0)
        return self._largest[column]


def with_amounts_in_units(draft: Draft) -> Draft:
    """For a model that was edited in Excel: cells such as $3M, in their budget's or criterion's unit."""
    reader = CellReader(draft, draft.column_units)
    for column in (
        column for column in draft.columns if unit_power(draft.column_units.get(fold(column), ""))
    ):
        cells = draft.column(column)
        draft = draft.with_column(
            column, [reader.read(column, t) if any(map(str.isalpha, t)) else t for t in cells]
        )
    return draft


def pasted_block(text: str, before: Cells | None) -> list[list[str]] | None:
    """The rows of a spreadsheet's cells that landed in one cell. `before` is its row, unless that is new."""
    is_empty = before is None or not any(before)
    if "\t" not in text and not (is_empty and "\n" in text.strip()):
        return None
    return list(csv.reader(io.StringIO(text.strip("\r\n"), newline=None), csv.excel_tab))


def has_header(block: Sequence[Sequence[str]]) -> bool:
    """Whether words stand above numbers."""
    return len(block) > 1 and not any(map(number_form, block[0])) and any(map(number_form, block[1]))


def spilled(rows: Sequence[Cells], row: int, place: int, block: Sequence[Sequence[str]]) -> list[Cells]:
    """With the block laid over them from this cell on. They grow longer and wider to hold it."""
    width = max(len(rows[row]), place + max(map(len, block)))
    table = [[*cells, *[""] * (width - len(cells))] for cells in rows]
    table += [[""] * width for _ in range(row + len(block) - len(rows))]
    table[row][place] = ""
    for cells, texts in zip(table[row:], block, strict=False):
        cells[place : place + len(texts)] = [text.strip() for text in texts]
    return list(map(tuple, table))


def with_more_columns(draft: Draft, count: int) -> Draft:
    for _ in range(count):
        taken = [*draft.columns, *(parameter.name for parameter in draft.parameters)]
        draft = add_column(draft, unused_name(f"column_{len(draft.columns) + 1}", taken))
    return draft
