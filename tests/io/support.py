"""Small tables and workbooks for the tests of reading files."""

import io
import json
import shlex
import tempfile
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from tdmckp_core.cli.commands import _tdmckp
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.sources import read_source
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import Choices, import_table
from tdmckp_core.io.tables.roles import guess_roles, with_answers
from tdmckp_core.io.tables.shape import reshaped
from tdmckp_core.io.tables.table import Table

FILES = Path(__file__).parents[1] / "files"
UNTIDY = FILES / "untidy"
EXPORT_CASES = [
    case | {"path": FILES / folder / case["file"]}
    for folder in ("traps", "exports")
    for case in json.loads((FILES / folder / "index.json").read_text(encoding="utf-8"))
]
RIGHT_ANSWERS = {
    "spent-to-date.csv": "No:",
    "sales-outnumber-works.csv": "Money that comes in",
    "a-second-part-of-the-cost.csv": "It is a further part",
    "finished-and-cancelled.csv": "No, leave them out",
    "a-duty-by-another-name.csv": "These projects are mandatory",
    "points-for-thousands.csv": "Decimal comma",
    "low-and-high-are-a-pair.csv": "Cost",
    "an-outlay-in-a-later-year.csv": "Each year's net flow",
}
"""For those that may ask, and do."""
OPEN_CASES = {
    "a-flow-beside-the-years.csv": ("Add it with its sign", [[7.359396]]),
    "a-hidden-row.xlsx": ("No, leave them out", [[110]]),
    "two-versions-unasked.csv": ("Only Recommended", [[1003]]),
    "one-is-best.csv": ("Points for", [[15]]),
}
"""For those that must ask: one answer, and its front."""
UNTIDY_CASES = json.loads((UNTIDY / "index.json").read_text(encoding="utf-8"))


def table_of(content: str | bytes, answers=None) -> Table:
    source = read_source(content.encode() if isinstance(content, str) else content)
    return reshaped(source.whole_table(answers or {}), answers or {})


def imported(content: str | bytes, answers=None, **choices) -> Imported:
    """As the preview shows it with these answers."""
    table, answers = table_of(content, answers), answers or {}
    return import_table(table, Choices(with_answers(table, guess_roles(table), answers), answers, **choices))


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


def printed(content: str | bytes | Path, *arguments: str) -> tuple[dict, str]:
    """The JSON and the notes of `tdmckp solve`. A refusal is a ProblemError."""
    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(path := content, Path):
            path = Path(folder) / "table"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        run = CliRunner().invoke(_tdmckp, ["solve", str(path), "--json", *arguments], catch_exceptions=False)
    return json.loads(run.stdout), run.stderr


def solved(content: str | bytes | Path, *arguments: str) -> tuple[list[list[float]], str]:
    """The exact front, and the notes."""
    answer, notes = printed(content, *arguments)
    assert answer["status"] == "exact"
    return sorted([round(x, 6) for x in plan["values"].values()] for plan in answer["plans"]), notes


def offered(content: str | bytes | Path, *arguments: str, answer: str) -> list[str]:
    """The arguments, with the option that the one question offers for the answer that starts so."""
    with pytest.raises(ProblemError) as refusal:
        printed(content, *arguments)
    (question,) = refusal.value.mistakes
    (line,) = (line for line in question.remedy.splitlines() if line.startswith(f"  {answer}"))
    return [*arguments, *shlex.split(line[line.index(": --") + 2 :])]


def answered(content: str | bytes | Path, *arguments: str, answer: str) -> list[list[float]]:
    return solved(content, *offered(content, *arguments, answer=answer))[0]


def asked(result: Imported) -> str:
    return " ".join(question.text for question in result.questions)
