"""What the user hid in their sheet stays out of all that is sent, unless the model uses it."""

import io
import zipfile
from dataclasses import replace

import pytest
from click.testing import CliRunner

from tdmckp_core import load_problem
from tdmckp_core.cli.commands import _tdmckp
from tdmckp_core.draft import editing
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.draft import DraftCriterion
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.workspace.file import workspace_bytes
from tdmckp_core.workspace.workspace import Workspace
from tests.io.support import imported, workbook
from tests.workspace.support import newer, started

ROWS = [
    ("Name", "Cost", "NPV", "Owner", "Verdict", "Bid"),
    *((f"Work {k}", k, 9 - k, f"Open{k}", ["Secret A", "Secret B"][k % 2], 777_000 + k) for k in range(1, 7)),
]
SHEET = workbook(lambda sheet: sheet.column_dimensions.group("E", "F", hidden=True), Plan=ROWS)


def everything_in(data):
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(everything_in(archive.read(name)) for name in archive.namelist())


def draft():
    return editing.set_budget_limit(imported(SHEET).draft, "Cost", "9")


def columns_of(problem):
    return {column.lower() for project in problem.source["projects"] for column in project}


@pytest.mark.parametrize("suffix", [".xlsx", ".html", ".pptx"])
def test_no_report_has_a_hidden_column_that_nothing_uses(suffix, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(SHEET)
    arguments = ["report", tmp_path / "plan.xlsx", "--budget", "9", "-o", out := tmp_path / f"out{suffix}"]
    CliRunner().invoke(_tdmckp, list(map(str, arguments)), catch_exceptions=False)
    sent = everything_in(out.read_bytes())
    assert (b"Work 1" in sent, b"Secret" in sent, b"777001" in sent) == (True, False, False)
    assert suffix != ".xlsx" or b"Open1" in sent


def test_a_hidden_column_that_the_model_uses_is_carried():
    assert columns_of(draft().to_problem()) == {"name", "cost", "npv", "owner"}
    by_formula = replace(draft(), criteria=(DraftCriterion("gain", formula="if(cost > 0, npv, bid)"),))
    assert columns_of(by_formula.to_problem()) & {"bid", "verdict"} == {"bid"}
    by_rule = replace(draft(), groups=(DraftGroup(by="verdict", max="2"),))
    assert columns_of(by_rule.to_problem()) & {"bid", "verdict"} == {"verdict"}


def test_a_column_stays_hidden_when_renamed_saved_or_sent_to_excel(tmp_path):
    renamed = editing.rename_column(draft(), "Verdict", "View")
    assert renamed.column("View")[0] == "Secret B"
    for data in (workspace_bytes(Workspace(renamed)), model_workbook(renamed)):
        (tmp_path / "file").write_bytes(data)
        assert columns_of(load_problem(tmp_path / "file")) == {"name", "cost", "npv", "owner"}


def test_a_newer_sheet_says_what_is_hidden():
    shown = workbook(Plan=ROWS)
    for earlier, later, expected in ((shown, SHEET, set()), (SHEET, SHEET, set()), (SHEET, shown, {"bid"})):
        work, _ = newer(started(earlier, limit="9"), later)
        assert columns_of(work.draft.to_problem()) & {"bid"} == expected
