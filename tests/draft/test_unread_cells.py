"""A cell that an import could not read says so on the Model page, and typing a number mends it."""

import pytest

from tdmckp_core import ProblemError, solve
from tdmckp_core.draft import by_year, editing
from tdmckp_core.draft.budget_entries import DraftBudget
from tests.io.support import imported

SHEET = "Project,FY27,FY28,FY29,FY30,NPV\nDam,,100,{},,50\nPipe,80,,,20,{}"


def draft_of(year="200", npv="9", pace="years"):
    draft = imported(SHEET.format(year, npv), pace=pace).draft
    limit = {"per_period" if pace == "years" else "limit": "400"}
    return editing.set_budget(draft, DraftBudget("cost", **limit))


def causes(draft):
    with pytest.raises(ProblemError) as caught:
        draft.to_problem()
    return [(mistake.project, mistake.cause) for mistake in caught.value.mistakes]


@pytest.mark.parametrize("text", ["TBC", "n/a", "to be confirmed"])
def test_words_in_one_year_keep_that_years_place(text):
    draft = draft_of(year=text)
    assert causes(draft) == [("Dam", f'"{text}" is not a number.')]
    shown = by_year.shown_columns(draft)
    before = by_year.spread_rows(draft, shown)[0]
    typed = tuple("200" if text in cell else cell for cell in before)
    columns = editing.plain_columns(draft)
    cost = by_year.gathered_row(shown, typed, before)[columns.index("cost")]
    mended = editing.set_cells(draft, "cost", {0: cost})
    assert mended == draft_of()
    assert max(len(plan["sequence"]) for plan in solve(mended.to_problem()).to_dict()["plans"]) == 2


def test_without_a_calendar_the_other_years_stay_in_view():
    assert causes(draft_of(year="TBC", pace="together")) == [("Dam", '"100 + TBC" is not a number.')]


def test_not_applicable_is_no_number_whether_imported_or_typed():
    for draft in (draft_of(npv="n/a"), editing.set_cells(draft_of(), "NPV", {1: "n/a"})):
        assert causes(draft) == [("Pipe", '"n/a" is not a number.')]
