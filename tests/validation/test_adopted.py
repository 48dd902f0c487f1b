"""An adopted plan in a problem file, a draft and what is saved."""

from dataclasses import replace

import pytest

from tdmckp_core import ProblemError, load_problem, solve
from tdmckp_core.draft import editing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.periods import with_periods
from tdmckp_core.draft.starts import DraftStart
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.solver.search import Search
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.merging.merge import merge
from tdmckp_core.workspace.workspace import LastImport, Workspace
from tests.support import FORMAT_3_CASES, case

ADOPTED = [name for name, entry in FORMAT_3_CASES.items() if "adopted" in entry["problem"]]
MOVED = {"name": "moved", "sense": "min", "changes": "cost"}


def cut(**keys):
    return case("a-cut-with-the-fewest-changes")["problem"] | keys


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"adopted": {"Roof": "2031"}}, 'The adopted plan, "Roof": .*not on the calendar. Give a period'),
        ({"adopted": {"Roof": 0.5}}, "not on the calendar"),
        ({"adopted": {"Roof": True}}, "not on the calendar"),
        ({"adopted": {"Roof": None}}, "not on the calendar"),
        ({"adopted": {"Roof": 0, "roof": 1}}, "twice"),
        ({"adopted": ["Roof"]}, '"adopted" is a list'),
        ({"adopted": None}, "counts changes, but there is no adopted plan"),
        ({"criteria": [MOVED | {"changes": "money"}]}, 'Write "projects" or "cost"'),
        ({"criteria": [MOVED | {"formula": "1 + t"}]}, "cannot use t"),
        ({"criteria": [MOVED | {"formula": "value"}]}, "cannot depend on the start time"),
        ({"groups": [{"changes": "projects", "max": 1, "when": "finished"}]}, 'no "when"'),
        ({"groups": [{"changes": "projects", "sum": "cost", "max": 1}]}, "both"),
        ({"parameters": {"adopted_start": 1}}, "Rename that"),
        ({"ranked_by": "order"}, 'no column "order"'),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(ProblemError, match=message):
        parse_problem(cut(**keys))


@pytest.mark.parametrize(
    ("more", "message"), [({"duration": 1}, "one at a time"), ({"max_runs": 2}, "at most once")]
)
def test_sequences_and_repeats_are_refused(more, message):
    projects = [{"name": "A", "cost": 1} | more]
    with pytest.raises(ProblemError, match=message):
        parse_problem(
            {"budgets": {"cost": 3}, "criteria": [MOVED], "adopted": {"A": 0}, "projects": projects}
        )


def test_a_start_is_a_label_or_a_time_and_an_unknown_name_gets_a_note():
    problem = parse_problem(cut(adopted={"school": "2028", "Roof": 2029, "Fleet": 1, "Pier": 0}))
    assert problem.adopted.starts == {0: 1, 1: 2, 2: 1}
    assert '"Pier", which the table lacks' in solve(problem).to_dict()["notes"][0]


def test_a_limit_on_changes_is_told_in_its_own_terms():
    problem = parse_problem(cut(groups=[{"sum": "money moved", "max": 5}, {"changes": "projects", "max": 1}]))
    assert judge(problem, [0, 3], [0, 2]).broken == (
        "It has 8 of money moved in all; the limit is 5.",
        "It has 2 projects changed in all; the limit is 1.",
    )


@pytest.mark.parametrize("name", ADOPTED)
def test_a_draft_and_its_workbook_mean_the_same(name, tmp_path):
    source = case(name)["problem"] | {"ranked_by": "cost"}
    draft = draft_from_source(source)
    (path := tmp_path / "model.xlsx").write_bytes(model_workbook(draft))
    assert parse_problem(source) == draft.to_problem() == load_problem(path)


def test_labels_that_look_like_times_are_told_from_them():
    source = cut(
        calendar={"periods": ["1", "2", "3"], "step": 0.5}, adopted={"Roof": 1, "Park": "1", "Fleet": 0.5}
    )
    assert draft_from_source(source).to_problem().adopted.starts == {1: 1, 3: 0, 2: 0.5}


def test_it_follows_renames_and_new_years():
    draft = editing.rename_column(draft_from_source(cut()), "cost", "capex")
    draft = editing.rename_in_rules(editing.set_cells(draft, "name", {2: "Vans"}), {"Fleet": "Vans"})
    assert draft.to_problem().criteria[0].changes == "capex"
    later = with_periods(draft, ["FY28", "FY29", "FY30"]).to_problem()
    assert (later.adopted.starts, later.adopted.notes) == ({0: 0, 1: 0, 2: 0, 3: 1}, ())


def test_a_new_row_of_a_newer_sheet_is_a_request_unless_the_user_says_otherwise():
    old = draft_from_source(cut())
    rows, adopted = (*old.rows, ("Pier", "2", "1")), (*old.adopted, DraftStart("Pier", "2028"))
    current, sheet = (
        Workspace(old, last_import=LastImport(old)),
        LastImport(replace(old, rows=rows, adopted=adopted)),
    )
    merged = merge(current, sheet)
    assert (merged.workspace.draft.rows, merged.workspace.draft.adopted) == (rows, old.adopted)
    assert merge(current, sheet, dict.fromkeys(merged.conflicts, True)).workspace.draft.adopted == adopted


@pytest.mark.parametrize("count", [3, 40])
def test_with_no_adopted_plan_ties_keep_the_anchors_starts(count):
    projects = [{"name": f"p{k}", "cost": 1, "value": 1 + k} for k in range(3 * count + 1)]
    source = {"calendar": {"periods": 3}, "budgets": {"cost": {"per_period": count}}, "projects": projects}
    problem = parse_problem(source | {"criteria": [{"name": "value", "sense": "max"}]})
    anchor = {f"p{k}": float(k * 2 % 3) for k in range(3 * count)}
    plans = Search(problem, anchor=tuple(NamedStart(*run) for run in anchor.items())).run(None).plans
    starts = dict(zip(plans.names(problem)[0], plans.start_lists()[0], strict=True))
    assert starts == {name: anchor.get(name, 0.0) for name in starts}
