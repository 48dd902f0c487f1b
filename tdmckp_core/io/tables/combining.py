"""Several rows of one project, such as one for each fund, as one row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.draft.cell_text import join_names, split_names
from tdmckp_core.errors import Mistake
from tdmckp_core.io.tables.cells import WORD_ROLES, ColumnValues, added
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import holds_ids, is_ratio, says
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_ROLES, MONEY_ROLES, SENSES, SINGLE_ROLES, TOTAL_WORDS


def combined(table: Table, columns: ReadColumns, inquiry: Inquiry) -> tuple[Table, ReadColumns]:
    """The table with each project's first row, and the columns with a cell for each project."""
    if not table.projects:
        return table, columns
    joined = {column: _combined(table, column, values, inquiry) for column, values in columns.items()}
    return replace(table.only([rows[0] for rows in table.projects]), projects=()), joined


def _combined(table: Table, column: Column, values: ColumnValues, inquiry: Inquiry) -> ColumnValues:
    cells = [[values.texts[row] for row in rows if values.texts[row]] for rows in table.projects]
    is_label = values.role == "note" or (values.role == "input" and holds_ids(table, column))
    is_single = values.role in (*SINGLE_ROLES, *WORD_ROLES) or values.is_rated or is_ratio(table, column)
    adds_repeats = not (is_label or is_single) and _adds_repeats(column, values, cells, inquiry)
    result = replace(values, texts=[], mistakes={})
    for project, (rows, texts) in enumerate(zip(table.projects, cells, strict=True)):
        distinct = list(dict.fromkeys(texts))
        faults = [replace(values.mistakes[r], where=table.places[r]) for r in rows if r in values.mistakes]
        words = [row for row in rows if values.texts[row].isalpha() and not (is_label or is_single)]
        if not faults and words and len(texts) > 1 and values.texts[words[0]] != "t":
            text = values.texts[words[0]]
            faults = [Mistake(f'"{text}" is not a number.', "Enter one.", where=table.places[words[0]])]
        elif faults:
            text = next(values.texts[row] for row in rows if row in values.mistakes)
        elif values.role in ("requires", "excludes"):
            text = join_names(dict.fromkeys(name for each in distinct for name in split_names(each, ())))
        elif is_label or is_single:
            text = "; ".join(distinct[:1] if values.role == "name" else distinct)
            if distinct[1:] and not is_label and values.role != "name":
                faults = [Mistake(f"The project's rows say {quoted(distinct)}.", "Make them agree.")]
        else:
            text = added(texts if adds_repeats or distinct[1:] else distinct)
        result.texts.append(text)
        if faults:
            result.flag(project, faults[0])
    return result


def _adds_repeats(column: Column, values: ColumnValues, cells: Sequence[list[str]], inquiry: Inquiry) -> bool:
    """Whether a number that stands in each of a project's rows is a share, and not the whole said again."""
    repeats = [len(set(texts)) == 1 for texts in cells if texts[1:] and set(texts) != {"0"}]
    if not any(repeats) or values.role == "spending":
        return True
    if values.role in MONEY_ROLES:
        is_doubtful = (
            values.role in COST_ROLES and all(repeats) and (repeats[2:] or says(column, TOTAL_WORDS))
        )
        usual = True
    else:
        is_amount = values.role == "range" and any((number or 0) > 5 for number in values.numbers())
        is_doubtful = is_amount or (values.role in SENSES and not all(repeats))
        usual = values.role not in SENSES and not all(repeats)
    key = f"repeats:{column.name}"
    if not is_doubtful or (inquiry.answers.get("combine") == "yes" and key not in inquiry.answers):
        return usual
    text = (
        f'"{column.title}" is the same in all rows of {"each project" if all(repeats) else "some projects"}.'
    )
    labels = {"once": "It is the project's whole, and counts once", "add": "Each row has a share, to add up"}
    return (inquiry.choose(key, f"{text} What does that mean?", labels) or "add") == "add"
