"""Small tables and workbooks for the tests of reading files."""

import io
from pathlib import Path

import openpyxl

from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables.importing import Choices, Imported, import_table
from tdmckp_core.io.tables.roles import guess_roles
from tdmckp_core.io.tables.table import Table, find_table

FILES = Path(__file__).parents[1] / "files"


def table_of(content: str | bytes) -> Table:
    return find_table(read_source(content.encode() if isinstance(content, str) else content).sheet)


def imported(content: str | bytes, **choices) -> Imported:
    """As the preview first shows it."""
    table = table_of(content)
    return import_table(table, Choices(guess_roles(table), **choices))


def cell_mistakes(result: Imported) -> list[str]:
    return [str(mistake) for mistake in result.mistakes() if mistake.row is not None]


def workbook(change=None, **sheets) -> bytes:
    """Rows by sheet name. `change` is given the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
