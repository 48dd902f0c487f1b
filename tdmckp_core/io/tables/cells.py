"""One column of a table as the text of a model's cells. What could be misread stays a mistake."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NoReturn

from tdmckp_core.draft.cell_text import join_names, split_names
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.grid import Cell, Stored, shortened
from tdmckp_core.io.tables.marks import MARK_NAMES, AmbiguousError, plain_formula, value_of, weigh
from tdmckp_core.io.tables.table import Column
from tdmckp_core.parsing.headers import RULES, Role
from tdmckp_core.parsing.numbers import (
    POINT_ONLY,
    TRIANGLES,
    DecimalMark,
    NumberForm,
    is_dash,
    number_form,
    number_text,
)
from tdmckp_core.parsing.units import TIME_UNITS, is_unit, time_unit, unit_power

IN_DOUBT = "? "
"""Put before a cell that could not be read, so that no later step takes it for a number or a formula."""
TIME_ROLES: tuple[Role, ...] = ("duration", "earliest_start", "deadline")
TICKS = {"x", "✓", "✔", "☑"}
YES = TICKS | {"true", "yes", "y", "ja", "oui", "sí", "si", "wahr", "vrai", "mandatory"}
NO = {"false", "no", "n", "nein", "non", "falsch", "faux", "☐", "optional"}
NO_RULE = {"", "-", "–", "—", "none", "n/a", "na", "no"}

_PLAIN = re.compile(r"-?[1-9][0-9]{0,20}|0")
_ERROR = re.compile(r"#(?:[A-ZÄÖÜ/0_¡¿]+[!?]|N/A|NV|#+)|Err:\d+")
_DATE = re.compile(
    r"(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[-/]\d{4}|\d{4}[-/]\d{1,2})(?:[ T]\d[\d:.]+Z?)?|"
    r"\d{1,2}[-. ]+(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*(?:[- ]\d+)?"
)
_RANGE = re.compile(r"[\d.,]+ *[-–—] *[\d.,]+|[\d.,]+ *\([\d.,%]+\)")
_WORDS = re.compile(r"(?i:n/a|n\.a\.?)|(?=.* )[^\W\d][^-−×÷·*^+/()\[\]=<>]*")
_WITH_TIME_UNIT = re.compile(rf"([\d.,]+) *({TIME_UNITS})\.?", re.IGNORECASE)
_IN_TONNES = re.compile(r"\b[km]?t\b|tonne|tons|co2|co₂|emission|carbon", re.IGNORECASE)


@dataclass
class ColumnValues:
    """A column as read. Rows are counted from 0 among the table's projects."""

    texts: list[str] = field(default_factory=list)
    mistakes: dict[int, Mistake] = field(default_factory=dict)
    ambiguous: list[Mistake] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unit: str = ""


def read_words(cells: Sequence[Cell], role: Role) -> ColumnValues:
    """Names and notes."""

    def read(cell: Cell) -> str:
        if role == "name":
            refuse_broken(cell)
            return " ".join(str(cell).replace("\u200b", "").split())
        return str(cell).strip()

    values = _read_each(cells, read)
    for row in values.mistakes:
        values.texts[row] = ""
    return values


def read_mandatory(cells: Sequence[Cell]) -> ColumnValues:
    def read(cell: Cell) -> str:
        refuse_broken(cell)
        word = fold(str(cell))
        if word not in YES | NO | NO_RULE | {"0", "1"}:
            _refuse(f'"{shortened(word)}" is neither yes nor no.', "Write yes or no, or leave it blank.")
        return "yes" if word in YES or word == "1" else ""

    return _read_each(cells, read)


def read_links(cells: Sequence[Cell], names: Sequence[str], ids: Mapping[str, str]) -> ColumnValues:
    """Lists of projects, by name or by their entry in a column of IDs."""
    known = {fold(name) for name in names}
    known_or_id = known | ids.keys()

    def read(cell: Cell) -> str:
        refuse_broken(cell)
        text = str(cell).strip()
        if fold(text) in NO_RULE and fold(text) not in known:
            return ""
        listed = split_names(re.sub(r"[\r\n]+", ";", text), known_or_id)
        return join_names(name if fold(name) in known else ids.get(fold(name), name) for name in listed)

    return _read_each(cells, read)


class NumberReader:
    """Reads a column of numbers and formulas."""

    def __init__(self, column: Column, role: Role, cells: Sequence[Cell]) -> None:
        # An apostrophe is how a number is typed as text in a spreadsheet, and exports keep it.
        cells = [cell.removeprefix("'") if isinstance(cell, str) else cell for cell in cells]
        self._column, self._role, self._cells = column, role, cells
        self._texts = [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]
        in_cells = (match[2] for text in self._texts if (match := _WITH_TIME_UNIT.fullmatch(text)))
        in_header = time_unit(column.header.unit) or time_unit(column.header.name)
        self._time_unit = (in_header or _commonest(map(time_unit, in_cells))) if role in TIME_ROLES else ""
        self.evidence = weigh(map(self._without_time_unit, self._texts))
        dressed = (t for t in set(self._texts) if not (_PLAIN.fullmatch(t) or POINT_ONLY.fullmatch(t)))
        self._forms = {text: number_form(text) for text in dressed}
        forms = [form for text in self._texts if (form := self._forms.get(text))]
        self._currency = _commonest(form.currency for form in forms)
        self._has_percent = any(form.percent for form in forms)
        self.undecided = next((t for t in self._texts if (f := self._forms.get(t)) and f.is_ambiguous), None)
        self._scaled = next((c for c in cells if (f := self._forms.get(str(c))) and f.scale), None)
        words = {str(cell).strip().casefold() for cell in cells} - {""}
        self._is_flag = bool(words) and words <= YES | NO and role in ("maximize", "minimize", "input")
        self._is_ticked = self._is_flag and words <= TICKS

    def read(self, mark: DecimalMark | None, *, is_given: bool) -> ColumnValues:
        reading = _read_each(self._cells, lambda cell: self._read(cell, mark, is_given))
        unit = self._column.header.unit
        reading.unit = (
            self._time_unit if self._role in TIME_ROLES else unit if is_unit(unit) else self._currency
        )
        name = f'Column "{self._column.name}"'
        dashes = sum(is_dash(text) for text in self._texts if text in self._forms)
        if dashes and self._role not in RULES:
            reading.notes.append(
                f"{name}: a dash was read as 0{f', in {dashes} cells' if dashes > 1 else ''}."
            )
        reading.notes += (
            f"{name}: {sign} was read as a minus sign, as in Japan. If it marks a rise, remove it."
            for sign in TRIANGLES
            if any(form and sign in text for text, form in self._forms.items())
        )
        if self._scaled and (row := self._cells.index(self._scaled)) not in reading.mistakes:
            reading.notes.append(f'{name}: "{self._scaled}" was read as {reading.texts[row]}.')
        if {cell.text for cell in self._cells if isinstance(cell, Stored) and cell.formula} == {"0"}:
            reading.notes.append(
                f"{name}: every Excel formula is stored as 0. If that is wrong, recalculate."
            )
        if self._is_flag:
            reading.notes.append(
                f"{name}: yes was read as 1, and {'a blank' if self._is_ticked else 'no'} as 0."
            )
        if unit_power(unit):
            reading.notes.append(
                f"{name} is in {unit}. Its numbers, and any budget for it, stay in that unit."
            )
        return reading

    def _read(self, cell: Cell, mark: DecimalMark | None, is_given: bool) -> str:
        refuse_broken(cell)
        text = cell.text if isinstance(cell, Stored) else self._without_time_unit(cell.strip())
        if self._is_flag and (text or self._is_ticked):
            return "1" if fold(text) in YES else "0"
        if self._role in RULES and fold(text) in NO_RULE:
            return ""
        if not text or (isinstance(cell, Stored) and cell.kind == "number"):
            return text
        if not self._has_percent and (_PLAIN.fullmatch(text) or (mark == "." and POINT_ONLY.fullmatch(text))):
            return text
        if is_dash(text):
            return "0"
        if form := self._forms.get(text) or number_form(text):
            return number_text(self._number(form, text, mark, is_given))
        self._refuse_lookalikes(text)
        return plain_formula(text, mark)

    def _number(self, form: NumberForm, text: str, mark: DecimalMark | None, is_given: bool) -> Decimal:
        if form.scale and self._role in TIME_ROLES:
            _refuse(
                f'"{text}" has a letter that could be a unit of time or a factor.', "Write the number alone."
            )
        if form.currency and not _same_currency(form.currency, self._currency):
            cause = f'"{text}" is in another currency than the rest of the column ({self._currency}).'
            _refuse(cause, "Convert it to one currency.")
        # Among 1,250,000 and its like, 1,25 is more likely a slip than a decimal.
        if (binding := mark if is_given else self.evidence.grouped) and form.value(binding) is None:
            _refuse(
                f'"{text}" does not fit a decimal {MARK_NAMES[binding]}.', "Write it like the other numbers."
            )
        value = value_of(form, text, mark)
        if self._has_percent and not form.percent and abs(value) > 1:
            _refuse(f'"{text}" has no % sign, but others in its column do.', "Write them all alike.")
        return self._in_unit(value) if form.scale else value

    def _in_unit(self, amount: Decimal) -> Decimal:
        """Under the header Cost ($M), 350k is 0.35."""
        return amount.scaleb(-unit_power(self._column.header.unit))

    def _refuse_lookalikes(self, text: str) -> None:
        """Text that the formula language would take, with a meaning that its writer did not have."""
        if _DATE.fullmatch(text):
            remedy = "Write the time counted from the start of the plan, such as 18."
            _refuse(
                f'"{text}" is a date, not a number.',
                remedy if self._role in TIME_ROLES else "Enter the number.",
            )
        if _RANGE.fullmatch(text):
            _refuse(f'"{text}" gives two numbers.', "Keep one. If it is arithmetic, put = before it.")
        if re.fullmatch(r"[\d., ]+t", text) and (" t" in text or _IN_TONNES.search(self._column.header.text)):
            cause = f'In "{text}", t could be tonnes or the start time.'
            _refuse(cause, f"Write {text[:-1].strip()} or {text[:-1].strip()}*t.")
        if self._time_unit and _WITH_TIME_UNIT.fullmatch(text):
            _refuse(f'"{text}" is not in {self._time_unit}, as its column is.', "Convert it.")
        if _WORDS.fullmatch(text):
            _refuse(f'"{shortened(text)}" is words, not a number.', "Enter a number or a formula.")

    def _without_time_unit(self, text: str) -> str:
        match = _WITH_TIME_UNIT.fullmatch(text) if self._role in TIME_ROLES else None
        return match[1] if match and time_unit(match[2]) == self._time_unit else text


def _read_each(cells: Iterable[Cell], read: Callable[[Cell], str]) -> ColumnValues:
    reading = ColumnValues()
    known: dict[Cell, str] = {}
    for row, cell in enumerate(cells):
        try:
            if cell not in known:
                known[cell] = read(cell)
            reading.texts.append(known[cell])
        except ProblemError as error:
            reading.texts.append(IN_DOUBT + str(cell).strip())
            reading.mistakes[row] = error.mistakes[0]
            if isinstance(error, AmbiguousError):
                reading.ambiguous.append(error.mistakes[0])
    return reading


def refuse_broken(cell: Cell) -> None:
    kind = cell.kind if isinstance(cell, Stored) else "error" if _ERROR.fullmatch(cell.strip()) else "text"
    if kind == "error":
        remedy = "Mend it in the spreadsheet."
        if str(cell) == "#NAME?":
            remedy += " A formula of the start time t is typed there as text, without =."
        _refuse(f"The cell holds the Excel error {cell}.", remedy)
    if kind == "unsaved":
        cause = f"The cell has a formula ({shortened(str(cell))}) with no stored value."
        _refuse(cause, "Open the workbook in Excel or LibreOffice, recalculate it, and save it again.")


def _refuse(cause: str, remedy: str) -> NoReturn:
    raise ProblemError(Mistake(cause, remedy))


def _commonest(texts: Iterable[str]) -> str:
    return next((text for text, _ in Counter(filter(None, texts)).most_common(1)), "")


def _same_currency(one: str, other: str) -> bool:
    signs = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "円": "¥"}
    return signs.get(one, one).rstrip(".") == signs.get(other, other).rstrip(".")
