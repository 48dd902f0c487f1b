"""Which of a table's rows are candidates: those that a formula keeps, and what to ask where none is given."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of, some_of
from tdmckp_core.formulas.binding import bind
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.lowering import Bound, constant
from tdmckp_core.formulas.names import fold, names_in, spell
from tdmckp_core.formulas.parser import parse_formula
from tdmckp_core.formulas.tree import Node, Text
from tdmckp_core.io.tables.cells import NO, YES
from tdmckp_core.io.tables.contents import holds_numbers, is_ratio, says
from tdmckp_core.io.tables.grid import Cell, is_number, quoted
from tdmckp_core.io.tables.marks import weigh
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import bare_words
from tdmckp_core.parsing.numbers import DecimalMark, is_dash

_DROPPED = (
    r"cancell?ed|withdrawn|rejected|dropped|deleted|declined|denied|completed?|finished|closed(?: out)?|done|"
    r"delivered|built|on hold|deferred|abandoned|superseded|shelved|scrapped|terminated|void|inactive|"
    r"obsolete|duplicate|excluded?|ineligible|archived|not (?:approved|proceeding|eligible|recommended)|"
    r"in service|commissioned|stopped|discontinued|suspended|paused|postponed|removed|no longer \w+|"
    r"already (?:funded|built)|fully funded|gestrichen|abgelehnt|storniert|abgeschlossen|erledigt|"
    r"annulee?|abandonnee?|terminee?|achevee?|cancelad[oa]|terminad[oa]"
)
_DROPPED_AS_STATUS = r"funded|canc|compl?|cls?d|cmpl?t?d?|cxl?d?|cncl?d?|wdr?n|rej|term"
"""Words and a finance system's codes that could mean something else in another column."""
_STATUS = r"status|state|stage|phase|decision|outcome|progress|stand|statut|etat|estado"
_PROGRESS = "complete|completed|progress"
_WANTED = r"include|included|in scope|active|eligible|live|open|go no go"
_CALLED_OFF = re.compile(
    r"(?i)(?:^|[(\[:–-] ?)(?:cancell?ed|withdrawn|abandoned|superseded|already (?:completed?|built|done))\b"
)
"""Means the same in a name or a remark."""
_MOST_STATES = 20


def candidates(table: Table, inquiry: Inquiry) -> Table:
    """The key `rows`, which has a formula on each line, settles all the questions here."""
    if formulas := inquiry.answers.get("rows"):
        table = reduce(kept_by, formulas.splitlines(), table)
        inquiry.notes += (f"{fact} They are still candidates." for _, _, fact in _closed_rows(table))
        return table
    if hidden := [f'"{row.texts[0]}"' for row in table.rows if row.hidden]:
        place = next(place for place, row in zip(table.places, table.rows, strict=True) if row.hidden)
        text = f"{place}: the sheet hides {some_of(hidden, 4)}. Do hidden rows count?"
        labels = {"visible": "No, leave them out", "all": "Yes, they are only folded away"}
        table = kept_by(table, inquiry.choose("rows:hidden", text, labels) or "all")
    for column, marks, fact in _closed_rows(table):
        labels = {_none_of(column, marks): "No, leave them out", "all": "Yes, they are candidates"}
        answer = inquiry.choose(f"rows:{column.name}", f"{fact} Can these be funded?", labels)
        table = kept_by(table, answer or "all", f"marked as {quoted(marks)}")
    return table


def _closed_rows(table: Table) -> Iterator[tuple[Column, list[str], str]]:
    """Each column that closes some projects, its words for that, and a sentence on it."""
    for column in table.columns:
        if marks := list(_closing_marks(table, column)):
            count = sum(fold(text) in map(fold, marks) for text in table.texts(column))
            yield column, marks, f'"{column.title}" marks {count_of(count, "row")} as {quoted(marks)}.'


def comparison(column: Column, sign: str, text: str) -> str:
    escaped = text.replace('"', '""')
    return f'{spell(column.name)} {sign} "{escaped}"'


def kept_by(table: Table, formula: str, why: str = "") -> Table:
    """`formula` may also be "all" or "visible". `why` describes the other rows in words."""
    if fold(formula) == "all":
        return table
    if fold(formula) == "visible":
        kept, why = [not row.hidden for row in table.rows], "that the sheet hides"
    else:
        kept, why = list(_holds(table, formula)), why or f"for which {formula} does not hold"
    if not any(kept):
        raise ProblemError(Mistake(f"No row passes {formula}.", "Check its spelling.", where="Rows to keep"))
    if all(kept):
        return table
    sentence = f"Left out {count_of(kept.count(False), 'row')} {why}."
    return table.only([index for index, is_kept in enumerate(kept) if is_kept], sentence)


def says_if_open(column: Column) -> bool:
    """Whether its header is one such as Cancelled? or Include?, over yes and no."""
    return re.fullmatch(f"(?:is )?(?:{_DROPPED}|{_WANTED})", bare_words(column.name)) is not None


def _closing_marks(table: Table, column: Column) -> Iterator[str]:
    """The texts in a column that say that a project is no longer open."""
    if holds_numbers(table, column) and not says_if_open(column) and not says(column, _PROGRESS):
        return
    texts = {fold(text): text for text in reversed(dict.fromkeys(table.texts(column)))}
    header, is_flag = bare_words(column.name).removeprefix("is "), texts.keys() <= YES | NO | {"", "0", "1"}
    if is_flag and re.fullmatch(_DROPPED, header):
        marks = texts.keys() & (YES | {"1"})
    elif is_flag and re.fullmatch(_WANTED, header):
        marks = texts.keys() - YES - {"1"}
    elif says(column, _PROGRESS) and is_ratio(table, column):
        marks = texts.keys() & ({"100%", "100"} if texts.keys() & {"100%", "100"} else {"1"})
    elif len(texts) > _MOST_STATES or column.header.role not in (None, "note"):
        marks = set(filter(_CALLED_OFF.search, texts))
    else:
        # As a category, Deferred maintenance is open.
        pattern = rf"(?:{_DROPPED}|{_DROPPED_AS_STATUS})\b.*" if says(column, _STATUS) else _DROPPED
        marks = {
            key for key in texts if re.fullmatch(pattern, bare_words(key[:60])) or _CALLED_OFF.search(key)
        }
    if len(marks) < len(texts):
        yield from (texts[key] for key in sorted(marks))


def _none_of(column: Column, texts: Collection[str]) -> str:
    tests = [comparison(column, "<>", text) for text in texts]
    return f"and({', '.join(tests)})" if tests[1:] else tests[0]


@dataclass(frozen=True)
class _RowCells:
    cells: Mapping[str, Cell]
    mark: DecimalMark | None

    def text(self, name: str) -> Node:
        return Text(str(self.cells[fold(name)]))

    def holds_text(self, name: str) -> bool:
        return not is_number(self.cells[fold(name)])

    def number(self, name: str) -> Bound:
        """As in a spreadsheet, a blank is 0 and a tick is true."""
        cell = self.cells[fold(name)]
        if (word := fold(str(cell))) in YES:
            return constant(1.0)
        if word and word not in NO and not is_number(cell) and not is_dash(word):
            raise ProblemError(
                Mistake(f'"{cell}" in {name} is not a number.', "Compare it with a text in quotes.")
            )
        return constant(amount(cell, self.mark))


def _holds(table: Table, formula: str) -> Iterator[bool]:
    where, known = "Rows to keep", dict[tuple[Cell, ...], bool]()
    try:
        tree = parse_formula(formula)
        columns = {fold(name): table.column_called(name) for name in names_in(tree)}
        mark = weigh(text for column in columns.values() for text in table.texts(column)).mark
        for place, row in zip(table.places, table.rows, strict=True):
            cells, where = (
                tuple(row.cells.get(c.index, "") for c in columns.values()),
                f"Rows to keep: {place}",
            )
            if cells not in known:
                own = _RowCells(dict(zip(columns, cells, strict=True)), mark)
                known[cells] = bool(evaluate(bind(tree, own.number, has_time=False, cells=own).node, 0))
            yield known[cells]
    except Undefined as error:
        raise ProblemError(Mistake(f"The formula meets {error.cause}.", "Mend it.", where=where)) from None
    except ProblemError as error:
        raise ProblemError(*(Mistake(m.cause, m.remedy, where=where) for m in error.mistakes)) from None
