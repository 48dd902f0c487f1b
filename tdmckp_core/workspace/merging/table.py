"""The three-way merge of the projects and their cells. All three tables have the same names and years."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft import editing
from tdmckp_core.draft.cell_text import join_names, number_or_formula, split_names, sum_of
from tdmckp_core.draft.draft import LINK_COLUMNS, Draft
from tdmckp_core.formulas.names import alternatives, fold, mentioned
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.validation.values import IN_DOUBT
from tdmckp_core.workspace.merging.changes import PROJECT, Conflicts, Edit, date_words, label_of
from tdmckp_core.workspace.merging.matching import is_same


@dataclass(frozen=True)
class Line:
    """One project's row in each table that has it."""

    name: str
    base: int | None
    own: int | None
    sheet: int | None


@dataclass(frozen=True)
class Versions:
    base: Draft
    """The table as last imported. It has no columns where that is not known."""
    own: Draft
    sheet: Draft

    @property
    def has_base(self) -> bool:
        return bool(self.base.columns)


def kept_lines(lines: Sequence[Line], tables: Versions, conflicts: Conflicts) -> list[Line]:
    """A project that one side deleted goes, unless the other side has since changed it."""
    base, own, sheet = tables.base, tables.own, tables.sheet
    relied_on = {fold(lock.project) for lock in own.locks}
    known = set(map(fold, own.column("name")))
    for condition in own.conditions:
        relied_on.update(fold(name) for names in condition.to_entry(known).values() for name in names)
    for column in LINK_COLUMNS:
        had, has = editing.links(base, column), editing.links(own, column)
        for line in (line for line in lines if line.own is not None):
            imported = [] if line.base is None else had[line.base]
            for entry in set(has[line.own or 0]).difference(imported):
                relied_on.update(map(fold, alternatives(entry, known)))

    def is_changed(draft: Draft, row: int, base_row: int) -> bool:
        cells = zip(draft.columns, draft.rows[row], strict=True)
        return not all(is_same(column, text, base.cell(base_row, column)) for column, text in cells)

    def stays(line: Line) -> bool:
        if line.own is None and line.base is not None and line.sheet is not None:
            difference = Edit(line.name, PROJECT, "deleted", "changed")
            return is_changed(sheet, line.sheet, line.base) and conflicts.sheet_holds(difference)
        if line.own is None or line.sheet is not None or (line.base is None and tables.has_base):
            return True
        is_edited = fold(line.name) in relied_on
        is_edited |= line.base is not None and is_changed(own, line.own, line.base)
        if tables.has_base and not is_edited:
            return False
        difference = Edit(line.name, PROJECT, "edited" if is_edited else "in the model", "not there")
        return not conflicts.sheet_holds(difference, default=not is_edited)

    return list(filter(stays, lines))


def merged_table(lines: Sequence[Line], tables: Versions, conflicts: Conflicts) -> tuple[Draft, list[str]]:
    """The user's draft with the merged table, and notes."""
    base, own, sheet = tables.base, tables.own, tables.sheet
    used, needed, notes = own.formula_columns() | own.scaled_columns(), sheet.formula_columns(), []
    used.update(*({fold(g.by), fold(g.sum), *mentioned(g.where)} for g in own.groups))
    used.update(*(mentioned(text) for c in used for text in set(own.column(c))))
    used.update(*(mentioned(criterion.formula) for criterion in own.criteria))
    known = {fold(name) for draft in (base, own, sheet) for name in draft.column("name")}
    columns = {}
    for column in {fold(c): c for c in (*sheet.columns, *own.columns)}.values():
        in_base, in_own, in_sheet = (d.column_index(column) is not None for d in (base, own, sheet))
        # The reader makes this column only while some project's spending starts late.
        in_sheet |= column == "earliest_start" and sheet.has_calendar
        if in_base and not in_own and fold(column) not in (*needed, *RULE_COLUMNS):
            continue
        if in_sheet:
            columns[column] = _merged_column(column, lines, tables, conflicts, known)
            continue
        cells, before = own.column(column), base.column(column)
        pairs = [(line.own, line.base) for line in lines if line.own is not None and line.base is not None]
        if not in_base or fold(column) in used or any(cells[a] != before[b] for a, b in pairs):
            # One formula for all projects is meant for new ones too.
            usual = cells[0] if len(set(cells)) == 1 and _is_formula(cells[0], own) else ""
            columns[column] = [usual if line.own is None else cells[line.own] for line in lines]
            if in_base:
                notes.append(f'The sheet no longer has "{label_of(column)}", so the model keeps its own.')
    order = sorted(columns, key=lambda c: len(own.columns) if (k := own.column_index(c)) is None else k)
    rows = tuple(zip(*(columns[column] for column in order), strict=True))
    gone = set(own.column("name")) - {line.name for line in lines}
    unwanted = gone | (set(sheet.column("name")) - {line.name for line in lines})
    return editing.forget_projects(replace(own, columns=tuple(order), rows=rows), sorted(unwanted)), notes


def _merged_column(
    column: str, lines: Sequence[Line], tables: Versions, conflicts: Conflicts, known: set[str]
) -> list[str]:
    base, own, sheet = (draft.column(column) for draft in (tables.base, tables.own, tables.sheet))
    words, is_rule = date_words(tables.own, column), fold(column) in RULE_COLUMNS
    is_new = tables.own.column_index(column) is None and not is_rule

    def cell(line: Line) -> str:
        if fold(column) == "name":
            return line.name
        if line.sheet is None:
            return own[line.own or 0]
        if line.own is None or is_new:
            return sheet[line.sheet]
        was, mine, theirs = "" if line.base is None else base[line.base], own[line.own], sheet[line.sheet]
        # With the calendar off, a sheet's years are read as their sum.
        is_sum = not tables.sheet.has_calendar and theirs in (sum_of(was), sum_of(mine))
        if is_same(column, theirs, was) or is_same(column, theirs, mine) or is_sum:
            return mine
        if is_same(column, mine, was):
            return theirs
        if fold(column) in LINK_COLUMNS:
            return _merged_links(*(split_names(text, known) for text in (was, mine, theirs)))
        difference = Edit(line.name, label_of(column), words.get(mine, mine), words.get(theirs, theirs))
        # With no earlier table, a number is more likely the old sheet's, and a rule or a formula the user's.
        is_dated = not (tables.has_base or is_rule or _is_formula(mine, tables.own) or IN_DOUBT in theirs)
        return theirs if conflicts.sheet_holds(difference, default=is_dated) else mine

    return list(map(cell, lines))


def _merged_links(base: list[str], own: list[str], sheet: list[str]) -> str:
    """Each side's additions and removals."""
    was, now = set(map(fold, base)), set(map(fold, sheet))
    names = [name for name in own if fold(name) in now or fold(name) not in was]
    names += [name for name in sheet if fold(name) not in {*was, *map(fold, own)}]
    return join_names(names)


def _is_formula(text: str, draft: Draft) -> bool:
    """Unlike a number, a list or a word."""
    names = {*map(fold, draft.columns), *(fold(parameter.name) for parameter in draft.parameters)}
    is_text = isinstance(number_or_formula(sum_of(text)), str) and not text.startswith(IN_DOUBT)
    return bool(text.strip()) and is_text and mentioned(text) <= names
