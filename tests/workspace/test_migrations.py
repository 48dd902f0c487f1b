"""What changed from format 2 of a workspace to format 3."""

import json

import pytest

from tdmckp_core import ProblemError
from tdmckp_core.workspace.file import workspace_from_json
from tdmckp_core.workspace.workspace import SavedTerms
from tests.io.support import FILES


def format_2(**changes):
    content = json.loads((FILES / "format-2-workspace.json").read_bytes())
    return workspace_from_json(content | {"workspace": content["workspace"] | changes})


def test_corrected_roles_become_answers():
    workspace = format_2(view={"import_roles": '{"Laufzeit": "duration"}', "chart": "2-D"})
    assert (workspace.answers, workspace.view) == ({"role:Laufzeit": "duration"}, {"chart": "2-D"})


def test_notes_on_the_table_keep_only_their_findings():
    rule = '"Must" looks like a rule, but is not used as one.'
    old = ['The numbers in "Upkeep" are not used.', f'{rule} To use it, add --column "Must=mandatory".']
    workspace = format_2(guesses=old)
    assert (workspace.guesses, workspace.unused) == ((rule,), ("Upkeep",))


def test_a_confidence_becomes_a_term_of_the_choice():
    workspace = format_2()
    assert (workspace.choice.terms, workspace.shortlist[0].terms) == (SavedTerms(0.8), SavedTerms())


@pytest.mark.parametrize("field", ["draft", "view", "scenarios", "choice", "shortlist", "filters"])
def test_a_damaged_field_is_reported_with_its_place(field):
    with pytest.raises(ProblemError, match=f"workspace.{field}"):
        format_2(**{field: 5})
