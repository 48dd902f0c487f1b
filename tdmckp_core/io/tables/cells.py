"""One column of a table as the text of a model's cells. What could be misread stays a mistake."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from typing import NoReturn

from tdmckp_core.draft.cell_text import join_names, list_parts, list_text, split_names
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import alternatives, fold
from tdmckp_core.io.tables.grid import Cell, Stored, shortened, shown
from tdmckp_core.io.tables.marks import AmbiguousError
from tdmckp_core.parsing.headers import TIME_RULES, Role
from tdmckp_core.parsing.numbers import number_text

IN_DOUBT = "? "
"""Put before a cell that could not be read, so that no later step takes it for a number or a formula."""
WORD_ROLES: tuple[Role, ...] = (
    "name",
    "note",
    "skip",
    "mandatory",
    "requires",
    "excludes",
    "exclusive_group",
)
TIME_ROLES: tuple[Role, ...] = ("duration", *TIME_RULES)
OPTIONAL = "^(?:is )?(?:optional|discretionary|deferrable|can be (?:deferred|dropped))$"
TICKS = {"x", "✓", "✔", "☑"}
MUST = {"mandatory", "must", "must do", "must-do", "compulsory", "pflicht", "obligatoire", "obligatorio"}
MAY = {"optional", "discretionary", "non-mandatory", "freiwillig", "facultatif", "opcional"}
YES = TICKS | MUST | {"true", "yes", "y", "ja", "oui", "sí", "si", "wahr", "vrai", "sim", "tak", "да"}
YES |= {"j", "s"}
NO = MAY | {"false", "no", "n", "nein", "non", "falsch", "faux", "não", "nee", "nej", "nie", "нет", "☐"}
NO_RULE = {"", "-", "–", "—", "none", "n/a", "na", "no"}

SAYS_MUST = re.compile(
    r"(?:mandatory|mandated|must(?: do| have|$)|compulsory|statutory|committed|non discretionary|"
    r"required by law|under (?:construction|contract)|legal(?:ly)? (?:required|requirement|duty|obligation)|"
    r"pflicht\w*|obligatoire|obligatorio)\b"
)
NO_GROUP = re.compile(
    r"0|false|independent|stand.?alone|no group|not applicable|n\.a\.?|keine?|nein|unabhängig|aucune?|non|"
    r"ningun[oa]|nessun[oa]|nenhuma?|geen|なし"
)
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?")
_REASON = re.compile(r"(?<=\w)(?: [-–—] |[:,] | ?\().*")
_AND = re.compile(r" (?:and|und|et|y) |[&+]")
_ERROR = re.compile(r"#(?:[A-ZÄÖÜ/0_¡¿]+[!?]|N/A|NV|#+)|Err:\d+")


@dataclass(eq=False)
class ColumnValues:
    """A column as read. Rows are counted from 0 among the table's projects."""

    texts: list[str] = field(default_factory=list)
    mistakes: dict[int, Mistake] = field(default_factory=dict)
    ambiguous: list[Mistake] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Each to follow the column's name."""
    unit: str = ""
    role: Role = "note"
    name: str = ""
    """In the model."""
    title: str = ""
    """In the file."""
    is_percent: bool = False
    is_rated: bool = False
    """Whether its words get points."""

    def flag(self, row: int, mistake: Mistake) -> None:
        self.texts[row] = IN_DOUBT + self.texts[row].removeprefix(IN_DOUBT)
        self.mistakes[row] = mistake

    def number(self, row: int) -> Decimal | None:
        """None for a blank, a formula or a mistake."""
        return Decimal(self.texts[row]) if _NUMBER.fullmatch(self.texts[row]) else None

    def multiply(self, row: int, factor: Decimal | int | None, divisor: int = 1) -> None:
        """A number, a formula, or each year of a list. A blank or a mistake stays, as all does with None."""
        if factor is None or factor == divisor or not self.texts[row] or row in self.mistakes:
            return
        years = list_parts(self.texts[row])
        parts, over = ColumnValues(years or [self.texts[row]]), f"/{divisor}" if divisor > 1 else ""
        for k, text in enumerate(parts.texts):
            if (number := parts.number(k)) is None or (over and number * factor % divisor):
                parts.texts[k] = f"=({text.removeprefix('=')})*{factor}{over}"
            else:
                parts.texts[k] = number_text(number * factor / divisor)
        self.texts[row] = list_text(parts.texts) if years else parts.texts[0]

    def scale(self, factor: Decimal | int, divisor: int = 1) -> None:
        for row in range(len(self.texts)):
            self.multiply(row, factor, divisor)

    def numbers(self) -> list[Decimal | None]:
        return list(map(self.number, range(len(self.texts))))

    def in_shares(self) -> ColumnValues:
        """A copy in which 25 under a header with % is 0.25."""
        copy = replace(self, texts=list(self.texts), is_percent=self.is_percent or "%" in self.title)
        if copy.is_percent and not self.is_percent and any((number or 0) > 1 for number in self.numbers()):
            copy.scale(Decimal("0.01"))
        return copy

    def fill_blanks(self, text: str) -> None:
        self.texts = [own or text for own in self.texts]


def added(texts: Sequence[str]) -> str:
    """The sum of numbers and formulas."""
    values = ColumnValues([text for text in texts if text])
    numbers = [number for number in values.numbers() if number is not None]
    if len(values.texts) < 2:
        return "".join(values.texts)
    if len(numbers) == len(values.texts):
        return number_text(sum(numbers, Decimal(0)))
    return "=" + " + ".join(f"({text.removeprefix('=')})" for text in values.texts)


def clean_name(text: str) -> str:
    """Without what cannot be seen, such as the NULs that fixed-width exports leave."""
    return " ".join(text.replace("\u200b", "").replace("\0", "").split())


def read_words(cells: Sequence[Cell], role: Role) -> ColumnValues:
    """Names and notes."""

    def read(cell: Cell) -> str:
        if role == "name":
            refuse_broken(cell)
            return clean_name(str(cell))
        return str(cell).strip()

    values = read_each(cells, read)
    for row in values.mistakes:
        values.texts[row] = ""
    return values


def read_mandatory(cells: Sequence[Cell], *, is_turned: bool) -> ColumnValues:
    """Yes or no, perhaps with a reason after it. Or kinds of project, of which one is Mandatory.

    `is_turned` is for a header such as Optional, under which no means mandatory.
    """
    words = {cell: _REASON.sub("", fold(str(cell))) for cell in set(cells)}
    words |= {c: "mandatory" for c, word in words.items() if SAYS_MUST.match(word) and word not in YES}
    are_kinds = bool(MUST & {*words.values()}) and not (YES - MUST) & {*words.values()}

    def read(cell: Cell) -> str:
        refuse_broken(cell)
        word = words[cell]
        is_other_kind = are_kinds and not get_close_matches(word[:30], MUST, cutoff=0.7)
        if not is_other_kind and word not in YES | NO | NO_RULE | {"0", "1"}:
            refuse(f'"{shortened(word)}" is neither yes nor no.', "Write yes or no, or leave it blank.")
        return "yes" if word in (NO | {"0"} if is_turned and not are_kinds else YES | {"1"}) else ""

    return read_each(cells, read)


def read_links(cells: Sequence[Cell], names: Sequence[str], ids: Mapping[str, str]) -> ColumnValues:
    """Lists of projects, by name or by their entry in a column of IDs."""
    known = {fold(name) for name in names}
    known_or_id = known | ids.keys()

    def cut(name: str) -> list[str]:
        """1 and 2 are two projects, and a scheduler's 3FS is project 3, unless a project is called so."""
        parts = [re.sub(r"(?<=\d)FS$", "", part.strip()) for part in _AND.split(name)]
        return parts if fold(name) not in known_or_id and known_or_id >= {*map(fold, parts)} else [name]

    def named(name: str) -> str:
        return name if fold(name) in known else ids.get(fold(name), name)

    def read(cell: Cell) -> str:
        refuse_broken(cell)
        text = shown(cell) if fold(shown(cell)) in known_or_id else str(cell).strip()
        if isinstance(cell, Stored) and "." in text and f"{text}0" in ids and not cell.format.decimals:
            refuse(f"The number {text} could mean {text} or {text}0.", "Enter it as text.")
        if fold(text) in NO_RULE and fold(text) not in known:
            return ""
        listed = [
            part for name in split_names(re.sub(r"[\r\n]+", ";", text), known_or_id) for part in cut(name)
        ]
        return join_names(" or ".join(map(named, alternatives(name, known_or_id))) for name in listed)

    return read_each(cells, read)


def read_groups(cells: Sequence[Cell]) -> ColumnValues:
    """Labels that projects share, each spelt as it first is."""
    labels = {fold(str(cell)): " ".join(str(cell).split()) for cell in reversed(cells)}
    none = NO_RULE | NO if labels.keys() <= YES | NO | NO_RULE else NO_RULE

    def read(cell: Cell) -> str:
        refuse_broken(cell)
        label = fold(str(cell))
        parts = [part.strip() for part in re.split("[,;&+/]", label)]
        if len(parts) > 1 and all(parts) and any(part in labels for part in parts):
            refuse(f'"{shortened(str(cell))}" names several groups.', "Give each a column of its own.")
        return "" if label in none or NO_GROUP.fullmatch(label) else labels[label]

    return read_each(cells, read)


def read_each(cells: Iterable[Cell], read: Callable[[Cell], str]) -> ColumnValues:
    values = ColumnValues()
    known: dict[Cell, str] = {}
    for row, cell in enumerate(cells):
        try:
            if (text := known.get(cell)) is None:
                text = known[cell] = read(cell)
            values.texts.append(text)
        except ProblemError as error:
            values.texts.append(IN_DOUBT + str(cell).strip())
            values.mistakes[row] = error.mistakes[0]
            if isinstance(error, AmbiguousError):
                values.ambiguous.append(error.mistakes[0])
    return values


def refuse_broken(cell: Cell) -> None:
    kind = cell.kind if isinstance(cell, Stored) else "error" if _ERROR.fullmatch(cell.strip()) else "text"
    if kind == "error":
        remedy = "Mend it in the spreadsheet."
        if str(cell) == "#NAME?":
            remedy += " A formula of the start time t is typed there as text, without =."
        refuse(f"The cell holds the Excel error {cell}.", remedy)
    if kind == "unsaved":
        cause = f"The cell has a formula ({shortened(str(cell))}) with no stored value."
        refuse(cause, "Open the workbook in Excel or LibreOffice, recalculate it, and save it again.")


def refuse(cause: str, remedy: str) -> NoReturn:
    raise ProblemError(Mistake(cause, remedy))
