"""Small tables and workbooks for the tests of reading files."""

import io
import json
import tempfile
from pathlib import Path

import openpyxl
from click.testing import CliRunner

from tdmckp_core.cli.commands import _tdmckp
from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import Choices, import_table
from tdmckp_core.io.tables.roles import guess_roles
from tdmckp_core.io.tables.table import Table, find_table

FILES = Path(__file__).parents[1] / "files"
UNTIDY = FILES / "untidy"
UNTIDY_CASES = json.loads((UNTIDY / "index.json").read_text(encoding="utf-8"))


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


def solved(content: str | bytes | Path, *arguments: str) -> tuple[list[list[float]], str]:
    """The front and the notes of `tdmckp solve`. A refusal is a ProblemError."""
    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(path := content, Path):
            path = Path(folder) / "table"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        run = CliRunner().invoke(_tdmckp, ["solve", str(path), "--json", *arguments], catch_exceptions=False)
    answer = json.loads(run.stdout)
    assert answer["status"] == "exact"
    return sorted([round(x, 6) for x in plan["values"].values()] for plan in answer["plans"]), run.stderr
