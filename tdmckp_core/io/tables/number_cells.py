"""A column of numbers and formulas, as the sheet shows them. What could be misread stays a mistake."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from unicodedata import normalize

from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import (
    NO,
    NO_RULE,
    TICKS,
    TIME_ROLES,
    YES,
    ColumnValues,
    read_each,
    refuse,
    refuse_broken,
)
from tdmckp_core.io.tables.grid import Cell, NumberFormat, Stored, shortened
from tdmckp_core.io.tables.marks import MARK_NAMES, plain_formula, value_of, weigh
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import MONEY_ROLES, RULES, Role, bare_words
from tdmckp_core.parsing.numbers import (
    POINT_ONLY,
    POWERS,
    DecimalMark,
    NumberForm,
    is_dash,
    number_form,
    number_text,
)
from tdmckp_core.parsing.units import TIME_UNITS, currency_sign, is_unit, time_unit, unit_power

_PLAIN = re.compile(r"-?[1-9][0-9]{0,20}|0")
_SMALL = re.compile(r"[1-9]\d{0,2}(?:\.\d\d?)?")
_DATE = re.compile(
    r"(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[-/]\d{4}|\d{4}[-/]\d{1,2})(?:[ T]\d[\d:.]+Z?)?|"
    r"\d{1,2}[-. ]+(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*(?:[- ]\d+)?"
)
_RANGE = re.compile(r"[\d.,]+ *[-–—] *[\d.,]+|[\d.,]+ *\([\d.,%]+\)")
_WORDS = re.compile(r"(?i:n/a|n\.a\.?)|(?=.* )[^\W\d][^-−×÷·*^+/()\[\]=<>]*")
_WITH_TIME_UNIT = re.compile(rf"([\d.,]+) *({TIME_UNITS})\.?", re.IGNORECASE)
_IN_TONNES = re.compile(r"\b[km]?t\b|tonne|tons|co2|co₂|emission|carbon", re.IGNORECASE)
_NOT_MONEY = re.compile(
    rf"\b(?:staff|ftes?|people|persons?|crews?|engineers|heads?|headcount|{TIME_UNITS}$|hours|days|effort)\b"
)
_FOOTNOTED = re.compile(r"(.*?[\d%)kKM]) ?(?:([⁰¹²³⁴-⁹]+)|(\*+|[†‡])|[(\[]([a-z1-9])[)\]])")
_SCALE_NAMES = {3: ("000", "thousands"), 6: ("M", "millions"), 9: ("bn", "billions")}


class NumberReader:
    """Reads a column of numbers and formulas."""

    def __init__(self, column: Column, role: Role, cells: Sequence[Cell], table: Table) -> None:
        # An apostrophe is how a number is typed as text in a spreadsheet, and exports keep it.
        cells = [cell.removeprefix("'") if isinstance(cell, str) else cell for cell in cells]
        marks = table.footnotes
        plain = [_without_footnote(cell, marks) for cell in cells] if marks else cells
        self._footnoted = next((a for a, b in zip(cells, plain, strict=True) if a != b), None)
        cells = plain
        self._column, self._role, self._cells = column, role, cells
        self._texts = [cell.strip() for cell in cells if isinstance(cell, str) and cell.strip()]
        in_cells = (match[2] for text in self._texts if (match := _WITH_TIME_UNIT.fullmatch(text)))
        in_header = time_unit(column.header.unit) or time_unit(column.header.name)
        self.time_unit = (in_header or commonest(map(time_unit, in_cells))) if role in TIME_ROLES else ""
        self.evidence = weigh(map(self._without_time_unit, self._texts))
        dressed = (t for t in set(self._texts) if not (_PLAIN.fullmatch(t) or POINT_ONLY.fullmatch(t)))
        self._forms = {text: number_form(text) for text in dressed}
        forms = [form for text in self._texts if (form := self._forms.get(text))]
        formats = [c.format for c in cells if isinstance(c, Stored) and c.kind == "number" and c.text != "0"]
        self._formats = {each for each, _ in groupby(formats)}
        self._currency = commonest([*(form.currency for form in forms), *(each.currency for each in formats)])
        self._has_percent = any(form.percent for form in forms)
        self.undecided = next((t for t in self._texts if (f := self._forms.get(t)) and f.is_ambiguous), None)
        self._scaled = next((c for c in cells if forms and (f := self._forms.get(str(c))) and f.scale), None)
        self._is_mostly_scaled = 2 * sum(bool(form.scale) for form in forms) > len(self._texts) + len(formats)
        words = {text.casefold() for text in table.texts(column)} - {""}
        self._is_flag = bool(words) and words <= YES | NO and role in ("maximize", "minimize", "input")
        self._is_ticked = self._is_flag and words <= TICKS
        self.unit = self._money_unit(table.unit, has_text=bool(forms) or any(map(str.isdigit, self._texts)))

    def read(self, mark: DecimalMark | None, *, is_given: bool) -> ColumnValues:
        values = read_each(self._cells, lambda cell: self._read(cell, mark, is_given))
        values.unit = self.time_unit if self._role in TIME_ROLES else self.unit
        values.is_percent = self._has_percent or any(shape.is_percent for shape in self._formats)
        values.notes += self._notes(values)
        return values

    def _notes(self, values: ColumnValues) -> Iterator[str]:
        dashes = sum(is_dash(text) for text in self._texts if text in self._forms)
        if dashes and self._role not in (*RULES, "spending", "range"):
            yield f"a dash was read as 0{f', in {dashes} cells' if dashes > 1 else ''}."
        if self._scaled and (row := self._cells.index(self._scaled)) not in values.mistakes:
            yield f'"{self._scaled}" was read as {values.texts[row]}.'
        if self._footnoted:
            yield f'the mark in "{self._footnoted}" was read as pointing to a footnote.'
        for row, cell in enumerate(self._cells if any(shape.power for shape in self._formats) else ()):
            if isinstance(cell, Stored) and row not in values.mistakes and values.texts[row] != cell.text:
                yield f"{cell.text} was read as {values.texts[row]}, as its number format shows it."
                break
        if {cell.text for cell in self._cells if isinstance(cell, Stored) and cell.formula} == {"0"}:
            yield "every Excel formula is stored as 0. If that is wrong, recalculate."
        if self._is_flag:
            yield f"yes was read as 1, and {'a blank' if self._is_ticked else 'no'} as 0."

    def _read(self, cell: Cell, mark: DecimalMark | None, is_given: bool) -> str:
        refuse_broken(cell)
        if isinstance(cell, Stored) and cell.kind == "number":
            return self._as_shown(cell)
        text = cell.text if isinstance(cell, Stored) else self._without_time_unit(cell.strip())
        if self._is_flag and (text or self._is_ticked):
            return "1" if fold(text) in YES else "0"
        if self._role in (*RULES, "range") and fold(text) in NO_RULE:
            return ""
        if not text:
            return text
        if self._is_mostly_scaled and not unit_power(self.unit) and _SMALL.fullmatch(text):
            cause = f'"{text}" has no letter such as k or M, but most of its column has.'
            refuse(cause, f"Add the letter, or write ={text} if it has none.")
        if not self._has_percent and (_PLAIN.fullmatch(text) or (mark == "." and POINT_ONLY.fullmatch(text))):
            return text
        if form := number_form(text):
            return number_text(self._number(form, text, mark, is_given))
        if is_dash(text):
            return "0"
        self._refuse_lookalikes(text)
        return plain_formula(text, mark)

    def _number(self, form: NumberForm, text: str, mark: DecimalMark | None, is_given: bool) -> Decimal:
        if form.scale and self._role in TIME_ROLES:
            refuse(
                f'"{text}" has a letter that could be a unit of time or a factor.', "Write the number alone."
            )
        self._check_currency(form.currency, text)
        # Among 1,250,000 and its like, 1,25 is more likely a slip than a decimal.
        if (binding := mark if is_given else self.evidence.grouped) and form.value(binding) is None:
            refuse(
                f'"{text}" does not fit a decimal {MARK_NAMES[binding]}.', "Write it like the other numbers."
            )
        value = value_of(form, text, mark)
        if self._has_percent and not form.percent and abs(value) > 1:
            refuse(f'"{text}" has no % sign, but others in its column do.', "Write them all alike.")
        return self._in_unit(value) if form.scale else value

    def _as_shown(self, cell: Stored) -> str:
        """With every digit that is stored, but at the scale at which its format shows it."""
        shape = cell.format
        if cell.text != "0":
            self._check_currency(shape.currency, f"{shape.currency}{cell.text}")
        if shape.scale and (shape.power or len(self._scales()) > 1) and self._role not in TIME_ROLES:
            return number_text(self._in_unit(Decimal(cell.text).scaleb(_shown_power(shape) - shape.power)))
        if shape.power and unit_power(self.unit):
            return number_text(Decimal(cell.text).scaleb(-shape.power))
        return cell.text

    def _scales(self) -> set[tuple[int, int]]:
        return {(shape.power, _shown_power(shape)) for shape in self._formats}

    def _money_unit(self, stated: str, *, has_text: bool) -> str:
        """The header's scale goes before the title's, and that before the scale of the number format."""
        header = self._column.header
        own = header.unit if is_unit(header.unit) else self._currency
        is_budgeted = self._role in MONEY_ROLES and (not own or own == self._currency)
        subject = bare_words(header.period.subject if header.period else header.name)
        if unit_power(own) or self._is_mostly_scaled:
            return own
        if stated and (header.is_money or (is_budgeted and not _NOT_MONEY.search(subject))):
            return stated
        hidden, shown = next(iter(self._scales())) if len(self._scales()) == 1 and not has_text else (0, 0)
        # Both together, as in 33.0M for 33,000,000, leave the amount as it is.
        names = None if hidden and shown else _SCALE_NAMES.get(hidden or shown)
        if names and (hidden or self._currency or is_budgeted):
            return f"{own}{names[0]}" if len(own) == 1 else f"{own} {names[1]}".strip()
        return own

    def _check_currency(self, currency: str, text: str) -> None:
        if currency and currency_sign(currency) != currency_sign(self._currency):
            cause = f'"{text}" is in another currency than the rest of the column ({self._currency}).'
            refuse(cause, "Convert it to one currency.")

    def _in_unit(self, amount: Decimal) -> Decimal:
        """Under the header Cost ($M), 350k is 0.35."""
        return amount.scaleb(-unit_power(self.unit))

    def _refuse_lookalikes(self, text: str) -> None:
        """Text that the formula language would take, with a meaning that its writer did not have."""
        if _DATE.fullmatch(text):
            remedy = "Write the time counted from the start of the plan, such as 18."
            refuse(
                f'"{text}" is a date, not a number.',
                remedy if self._role in TIME_ROLES else "Enter the number.",
            )
        if (noted := _FOOTNOTED.fullmatch(text)) and noted[2] and noted[1] != "10" and number_form(noted[1]):
            refuse(
                f'"{text}" ends in a footnote mark or a power.', "Remove the mark, or write the power with ^."
            )
        if _RANGE.fullmatch(text):
            refuse(f'"{text}" gives two numbers.', "Keep one. If it is arithmetic, put = before it.")
        if re.fullmatch(r"[\d., ]+t", text) and (" t" in text or _IN_TONNES.search(self._column.header.text)):
            cause = f'In "{text}", t could be tonnes or the start time.'
            refuse(cause, f"Write {text[:-1].strip()} or {text[:-1].strip()}*t.")
        if self.time_unit and _WITH_TIME_UNIT.fullmatch(text):
            refuse(f'"{text}" is not in {self.time_unit}, as its column is.', "Convert it.")
        if _WORDS.fullmatch(text):
            refuse(f'"{shortened(text)}" is words, not a number.', "Enter a number or a formula.")

    def _without_time_unit(self, text: str) -> str:
        match = _WITH_TIME_UNIT.fullmatch(text) if self._role in TIME_ROLES else None
        return match[1] if match and time_unit(match[2]) == self.time_unit else text


def _without_footnote(cell: Cell, marks: Collection[str]) -> Cell:
    match = _FOOTNOTED.fullmatch(cell.strip()) if isinstance(cell, str) else None
    is_noted = match and normalize("NFKC", match[match.lastindex or 0]) in marks and number_form(match[1])
    return match[1] if match and is_noted else cell


def _shown_power(shape: NumberFormat) -> int:
    return POWERS.get(shape.scale.lower(), 0)


def commonest(texts: Iterable[str]) -> str:
    return next((text for text, _ in Counter(filter(None, texts)).most_common(1)), "")
