"""Limits on any sum, and conditions: their mistakes, their words, and their way through drafts and files."""

from dataclasses import replace
from pathlib import Path

import pytest

from tdmckp_core import ProblemError, load_problem, solve
from tdmckp_core.analysis.confidence.search import confident_plan
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.odds.sentences import findings, headline
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft import editing, timing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.locks import Lock
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.model.rules.condition import Condition
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.rule import in_words
from tdmckp_core.solver.ranked_list import ranked_list
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.workspace import Workspace
from tests.analysis.support import decision_among, decision_on, scheduled
from tests.io.support import solved
from tests.support import FORMAT_3_CASES, case

YEARS = {"calendar": {"periods": ["FY27", "FY28"]}, "budgets": {"cost": {"per_period": 10, "unit": "$M"}}}


def town(cells=(), **keys):
    table = [("Hall", "Arts", 6, 9, 4), ("Stage", "Arts", 2, 3, 1), ("Cafe", "Food", 3, 5, 2)]
    columns = ("name", "area", "cost", "npv", "Running cost")
    return {
        "format": 3,
        "budgets": {"cost": 20},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [
            dict(zip(columns, row, strict=True), risk=row[4], **dict(cells).get(row[0], {})) for row in table
        ],
        **keys,
    }


SEQUENCE = {name: {"duration": 1} for name in ("Hall", "Stage", "Cafe")}


@pytest.mark.parametrize(
    ("rule", "keys", "words"),
    [
        ({"sum": "Runing cost", "max": 1}, {}, 'Did you mean "Running cost"?'),
        ({"sum": "rsk - 3", "max": 1}, {}, "Did you mean risk?"),
        ({"where": "aera = 1", "max": 1}, {}, '"aera" is an unknown name. Did you mean area?'),
        ({"where": 'area = "Sport"', "max": 1}, {}, "holds for no project. Check"),
        ({"by": "area", "only": "Food", "where": "cost > 5", "max": 1}, {}, "holds for no project of its"),
        ({"where": "t > 0", "max": 1}, YEARS, "depends on the start time t. Write it without t."),
        ({"when": "each_period", "max": [1, 2, 3]}, YEARS, "3 limits, and the calendar has 2 periods. Give"),
        ({"when": "each_period", "max": [1, "x"]}, YEARS, 'For FY28: "x" is not a number.'),
        ({"max": [1, 2]}, YEARS, 'is a list, but the rule is not by period. Add "when"'),
        ({"when": "yearly", "max": 1}, YEARS, 'Write "each_period" or "finished".'),
        ({"when": "finished", "max": 1}, {}, '"when" needs a calendar, and there is none. Add "calendar"'),
        ({"sum": "npv", "min": "10%"}, {}, '"10%" is a share, but of no budget. Name a budget'),
        (
            {"sum": "cost", "when": "finished", "min": "9%"},
            YEARS | {"budgets": {"cost": 9}},
            "budget has none",
        ),
        ({"sum": "cost", "min": 4, "of": "plan"}, {}, "no limit is a share"),
        ({"sum": "cost", "min": "4%", "of": "all"}, {}, 'Write "plan"'),
        ({"only": "Arts", "max": 1}, {}, "names no column"),
        ({"sum": "name", "max": 1}, {}, "does not hold numbers"),
        ({"sum": "risk", "max": 1}, {"cells": SEQUENCE}, "Plan with a calendar or with no clock"),
        ({"by": "area", "max": "50%", "of": "plan"}, {"cells": SEQUENCE}, "Plan with a calendar or with no"),
    ],
)
def test_a_bad_limit_is_refused_once_with_its_place_and_stays_in_a_draft(rule, keys, words):
    source = town(groups=[rule], **keys)
    for read in (parse_problem, lambda given: draft_from_source(given).to_problem()):
        with pytest.raises(ProblemError) as error:
            read(source)
        (mistake,) = error.value.mistakes
        assert (mistake.where, words in str(mistake), bool(mistake.remedy)) == ("Group rule 1", True, True)
    assert draft_from_source(source).to_source()["groups"] == [rule]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"conditions": [{"if": ["Hal"]}]},
            'Condition 1: There is no project called "Hal". Did you mean "Hall"?',
        ),
        ({"conditions": [{}]}, "Condition 1: It names no project."),
        ({"conditions": [{"if": ["Hall"], "than": []}]}, 'Condition 1: The key "than" is unknown.'),
        ({"conditions": [{"if": ["Hall"]}], "cells": SEQUENCE}, "Plan with a calendar or with no clock"),
        (
            {"cells": {"Cafe": {"requires": ["Hall or Stag"]}}},
            'no project called "Stag". Did you mean "Stage"?',
        ),
        ({"cells": {"Cafe": {"requires": ["Hall or Stage"]}}, **YEARS}, 'state it under "conditions"'),
        (
            {"cells": {"Hall": {"staff": 1}}, "groups": [{"sum": "staff", "max": 1}]},
            'Cafe", column "staff": It is blank',
        ),
    ],
)
def test_other_mistakes(keys, message):
    with pytest.raises(ProblemError) as error:
        parse_problem(town(**keys))
    assert message in str(error.value)


def test_only_the_projects_that_count_need_a_value_and_where_works_in_a_sequence():
    rule = {"where": 'area = "Food"', "sum": "staff", "max": 1}
    assert solve(parse_problem(town({"Cafe": {"staff": 2}}, groups=[rule]))).recommend().values == {"npv": 12}
    timed = town(SEQUENCE, groups=[{"where": "cost >= 3", "max": 1}], minimize_time=False)
    assert solve(parse_problem(timed)).recommend().values == {"npv": 12}


@pytest.mark.parametrize(
    ("rule", "clause", "fault"),
    [
        (
            {"by": "area", "sum": "cost", "when": "each_period", "min": "20%"},
            "Arts and Food must each get at least $2M (20% of the period's budget) in every period",
            "It has $0 for Food in FY28; the least allowed is $2M.",
        ),
        (
            {"where": 'area = "Food"', "sum": "cost", "min": "40%", "of": "plan"},
            "A plan must have at least 40% of its cost where area is Food",
            "It has $3M where area is Food; the least allowed is $4.4M (40% of the plan's).",
        ),
        (
            {"sum": "Running cost", "when": "finished", "max": [None, 5]},
            "A plan must have at most 5 of Running cost from projects finished by the end of FY28",
            "It has 7 of Running cost from projects finished by the end of FY28; the limit is 5.",
        ),
        (
            {"when": "each_period", "max": 1},
            "A plan must have at most 1 start in every period",
            "It has 2 starts in FY27; the limit is 1.",
        ),
        (
            {"sum": "risk - 2", "max": 0},
            "A plan must have a mean risk of at most 2",
            "It has a mean risk of 2.333; the limit is 2.",
        ),
    ],
)
def test_a_limit_is_put_in_the_users_words_with_its_year(rule, clause, fault):
    problem = parse_problem(town(groups=[rule], **YEARS))
    assert in_words(problem, (r for r in problem.rules if isinstance(r, GroupLimit))) == [clause]
    assert scheduled(problem, Hall=0, Cafe=0, Stage=1).broken == (fault,)


def test_reasons_and_conflicts_name_the_year_and_the_condition():
    rule = {"sum": "Running cost", "when": "finished", "max": [3, 5]}
    problem = parse_problem(
        town(groups=[rule], conditions=[{"if": ["Cafe"], "then": ["Hall", "Stage"]}], **YEARS)
    )
    assert reasons(decision_among([scheduled(problem)]))[2].text.startswith(
        "It needs Hall or Stage, and neither is funded. Together they would mean "
    )
    assert reasons(decision_among([scheduled(problem, Hall=1)]))[2].text.startswith(
        "No room at any start. A plan must have at most 5 of Running cost from projects finished by the end "
        "of FY28."
    )
    target = {"sum": "npv", "when": "finished", "min": [15, None]}
    assert solve(parse_problem(town(groups=[target], **YEARS))).to_dict()["notes"][0] == (
        "These rules cannot all hold. A plan must have at least 15 of npv from projects finished by the "
        "end of FY27. The limit on cost is $10M in FY27."
    )


def test_the_ranked_list_keeps_shares_of_the_plan_means_and_conditions():
    def listed(**keys):
        plan = ranked_list(parse_problem(town(**keys)), [1])
        assert not plan.broken
        return plan.sequence

    assert listed(groups=[{"by": "area", "sum": "cost", "min": "30%", "of": "plan"}]) == ["Hall", "Cafe"]
    assert listed(groups=[{"sum": "risk - 1.5", "max": 0}]) == ["Stage", "Cafe"]
    assert listed(budgets={"cost": 5}, conditions=[{"if": ["Cafe"], "then": ["Hall", "Stage"]}]) == [
        "Stage",
        "Cafe",
    ]


def test_the_odds_and_the_room_for_an_overrun_count_a_groups_cap():
    keys = {"uncertainty": [{"column": "cost", "high": "1.5*cost"}], **YEARS}
    cap = {"by": "area", "only": "Food", "sum": "cost", "when": "each_period", "max": 3.75}
    plan = scheduled(parse_problem(town(groups=[cap], **keys)), Cafe=1)
    (odds,) = odds_of([plan])
    assert headline(odds).endswith("and within every group's cap is 75%")
    assert findings(odds)[0] == "The cap for Food in FY28 is most at risk: the chance of an overrun is 25%."
    assert odds.budgets[0].reserve == pytest.approx(0.75 - 1.5 * 0.2**0.5, abs=0.01)
    assert overrun(decision_among([plan])).headroom == pytest.approx(0.25)
    upkeep = scheduled(parse_problem(town(groups=[{"sum": "cost/10", "max": 0.315}], **keys)), Cafe=1)
    assert overrun(decision_among([upkeep])).sentences[-1] == "Costs can rise by 5% before a limit is passed."


def test_the_odds_and_a_confidence_count_a_cap_on_running_costs():
    rule = {"where": "cost >= 3", "sum": "2 * [Running cost]", "when": "finished", "max": [10, 99]}
    ranges = [{"column": "Running cost", "high": "1.5*[Running cost]"}]
    problem = parse_problem(town(groups=[rule], uncertainty=ranges, **YEARS))
    early, late = odds_of([scheduled(problem, Hall=0, Stage=0), scheduled(problem, Hall=1)])
    assert (early.chance, late.chance) == (pytest.approx(0.75, abs=0.001), 1)  # The hall's is 8 to 12.
    assert headline(early).endswith("within the limit on 2 * [Running cost] is 75%")
    assert findings(early)[0].endswith(
        "end of FY27. The chance of passing that is 25%, whatever the reserve."
    )
    tight = town(groups=[{"sum": "Running cost", "max": 7}], uncertainty=ranges)
    decision = decision_on(tight)
    found = confident_plan(decision.ranked, Filters(), 0.9, SearchControl(None))
    assert (decision.chosen.sequence, found.plan.sequence) == (["Hall", "Stage", "Cafe"], ["Hall", "Stage"])


def test_locks_that_clash_are_called_locks():
    def notes(*locks, **keys):
        return solve(replace(draft_from_source(town(**keys)), locks=locks).to_problem()).to_dict()["notes"]

    first = notes(*(Lock(name, period="FY27") for name in ("Hall", "Stage", "Cafe")), **YEARS)
    assert first[0] == "Locked work needs $11M in FY27, and the limit is $10M."
    assert first[1].endswith("or lift a lock.")
    assert notes(Lock("Cafe"), Lock("Hall", is_funded=False), cells={"Cafe": {"requires": ["Hall"]}}) == [
        "These rules cannot all hold. Cafe requires Hall. Cafe is locked in. Hall is locked out.",
        "To mend this conflict, lift a lock, or drop the prerequisite.",
    ]


@pytest.mark.parametrize("name", FORMAT_3_CASES)
def test_a_case_is_the_same_after_a_draft_a_workspace_and_a_workbook(name, tmp_path):
    source = case(name)["problem"]
    draft = draft_from_source(source)
    assert (draft.to_problem(), draft.to_source()["format"]) == (parse_problem(source), 3)
    assert workspace_from_bytes(workspace_bytes(Workspace(draft))).draft == draft
    (tmp_path / "model.xlsx").write_bytes(model_workbook(draft))
    assert load_problem(tmp_path / "model.xlsx").rules == draft.to_problem().rules


def test_rules_follow_new_names_and_keep_their_years():
    groups = [
        {"where": "[Running cost] > 1", "sum": "Running cost", "when": "finished", "max": [None, 5]},
        {"sum": "cost / 2 - risk", "max": 1},
        {"sum": "npv", "min": 1},
    ]
    workspace = Workspace(
        draft_from_source(town(groups=groups, conditions=[{"if": ["Cafe"], "then": ["Hall"]}], **YEARS))
    )
    for old, new in (("cost", "Capital cost"), ("Running cost", "opex"), ("npv", "gain")):
        workspace = renaming.rename_column(workspace, old, new)
    draft = editing.rename_in_rules(
        editing.set_cells(workspace.draft, "name", {0: "Big; hall"}), {"Hall": "Big; hall"}
    )
    source = timing.set_periods(draft, "FY28-FY29").to_problem().source
    assert source["conditions"] == [{"if": ["Cafe"], "then": ["Big; hall"]}]
    assert source["groups"] == [
        {"where": "opex > 1", "sum": "opex", "when": "finished", "max": [5, None]},
        {"sum": "[Capital cost] / 2 - risk", "max": 1},
        {"sum": "gain", "min": 1},
    ]
    assert len(timing.set_timing(draft, "together").to_problem().source["groups"]) == 2


def test_a_requires_cell_takes_a_choice_by_name_or_id():
    table = (
        "ID,Project,Cost,NPV,Requires\nP1,Repair or replace,6,1,\nP2,Stage,2,1,\n"
        "P3,Cafe,3,9,Repair or replace or Stage\nP4,Shop,1,4,P1 or P3\nP5,Path,1,1,Repair or replace\n"
    )
    assert solved(table, "--budget", "6", "--maximize", "NPV")[0] == [[14]]
    draft = draft_from_source(town({"Cafe": {"requires": ["Hall or Stage"]}}))
    assert (draft.to_source()["format"], Condition((2,), (0, 1)) in draft.to_problem().rules) == (3, True)
    renamed = editing.rename_in_rules(editing.set_cells(draft, "name", {1: "Dais"}), {"Stage": "Dais"})
    assert renamed.cell(2, "requires") == "Hall or Dais"


def test_projects_that_require_each_other_go_together_where_there_is_no_clock():
    path = Path(__file__).parents[1] / "cases" / "both-or-neither.csv"
    assert solved(path, "--budget", "750", "--maximize", "NPV")[0] == [[257]]
