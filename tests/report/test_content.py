"""What a report says, checked against the paper's example and sums done by hand."""

from dataclasses import replace
from itertools import groupby, permutations

import pytest

from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.guarantee import decision_scale, polished
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.model.judge import judge
from tdmckp_core.report.content.composing import completed, compose, other_budgets
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import NotedPlan
from tests.report.situations import JARGON, SITUATIONS, drawn, example, report_of, situation, solved


def section(report, name):
    return next(section for section in report.sections if section.table and section.table.name == name)


def rows(report, name):
    return [list(map(str, row.cells)) for row in section(report, name).table.rows]


def assumptions(report):
    return " ".join(text for _, text in rows(report, "Assumptions"))


def three_projects(budget=100):
    """By NPV per cost Roof comes first, and then neither of the others fits."""
    projects = [("Roof", 60, 90), ("Line", 50, 70), ("Lab", 50, 60)]
    return {
        "format": 2,
        "budgets": {"cost": {"total": budget, "unit": "$000"}},
        "criteria": [{"name": "NPV", "sense": "max", "unit": "$000"}],
        "projects": [{"name": name, "cost": cost, "NPV": npv} for name, cost, npv in projects],
    }


def two_projects(budget=100):
    return {
        "format": 1,
        "budgets": {"cost": budget},
        "criteria": [{"name": "a", "sense": "max"}, {"name": "b", "sense": "max"}],
        "projects": [{"name": "A", "cost": 80, "a": 10, "b": 4}, {"name": "B", "cost": 70, "a": 6, "b": 9}],
    }


def test_the_parts_come_in_order():
    topics = [topic for topic, _ in groupby(section.topic for section in report_of("yearly").sections)]
    assert topics == [
        *("The decision", "Spending", "Funded", "Left out", "When"),
        *("Alternatives", "What if we are wrong", "Appendix"),
    ]


def test_a_case_worked_by_hand():
    report = compose(*solved(three_projects()))
    report = completed(report, other_budgets(report))
    assert report.sections[0].finding == "Approve $100k for 2 of 3 projects, bringing $130k of NPV"
    assert rows(report, "Against the ranked list")[2] == ["Difference", "+1", "+$40k", "+$40k"]
    assert rows(report, "Funded") == [
        ["Line", "$50k", "$70k"],
        ["Lab", "$50k", "$60k"],
        ["Total", "$100k", "$130k"],
    ]
    assert (
        section(report, "Left out").finding
        == "1 project costing $60k is left out for lack of room within the limits"
    )
    assert "$40k less NPV" in rows(report, "Left out")[0][3]
    assert rows(report, "What if") == [
        ["10% less money", "The best plan has $40k less NPV. Adds Roof. Drops Line and Lab."],
        ["10% more money", "The best plan has $30k more NPV. Adds Roof. Drops Lab."],
        ["All costs 10% higher", "The plan is over by $10k. One way to fit is to drop Lab: $60k less NPV."],
    ]
    assert section(report, "What if").finding == "With 10% less money, the best plan has $40k less NPV"


def test_a_search_that_did_not_finish_is_left_out():
    result, workspace = solved(drawn(60, 1, budgets=3, clock=False))
    report = compose(result, workspace)
    assert [case for case, _ in other_budgets(report)[0].cases] == [
        "10% less budget for cost, budget 2 and budget 3",
        "10% more budget for cost, budget 2 and budget 3",
    ]
    assert other_budgets(report, seconds=0) == []
    assert other_budgets(compose(*situation("approximate"))) == []


def test_where_there_is_no_gain_over_the_ranked_list_it_says_so():
    assert compose(*solved(three_projects(110))).sections[0].text[-1].startswith("There is no gain over")


def test_a_calendar_shows_what_falls_in_each_year_and_after_the_last():
    report = report_of("crews")
    assert rows(report, "Schedule")[-1] == ["Total", "", "€40k", "€20k", "€25k", "€85k"]
    assert [list(row.shaded) for row in section(report, "Schedule").table.rows] == [[2], [3, 4], []]
    assert section(report, "Schedule").finding.endswith("the work ends after FY28")
    assert rows(report, "capex by period")[1][:4] == ["Limit", "€50k", "€40k", ""]
    assert rows(report, "crews at once by period")[0][:3] == ["Held", "1", "2"]


def test_a_groups_share_stands_beside_its_floor_and_criteria_keep_their_names():
    report = report_of("yearly")
    assert [row[-1] for row in rows(report, "Cost by period")[:4]] == ["$6M"] * 4
    assert list(section(report, "Funded").table.header[-2:]) == ["NPV", "Risk reduction"]


def test_a_marked_choice_comes_with_its_note_and_is_set_against_the_top_scorer_and_pinned_plans():
    report = report_of("chosen")
    assert "Why it was chosen: The board wants x3 under way first." in report.sections[0].text
    assert report.title == "Capital plan for the spring board"
    assert report.notes == ("Costs are in prices of this year.", "Finance has checked the revenue of x2.")
    own, top, pinned, _ = rows(report, "Plans side by side")
    assert own == ["This plan", "3", "3", "7", "59", "65"]
    assert top[3:] == ["3", "25", "117"]
    assert pinned[0] == "Last year's order"
    assert section(report, "Alternatives").table.header[2] == "Last year's order"
    assert [row[2] for row in rows(report, "Alternatives")[:2]] == [
        "3 fewer time units",
        "a drop of 11 in revenue",
    ]


def test_filters_are_named_and_narrow_the_options():
    report = report_of("filtered")
    assert "exactly 3 distinct projects. 2 of the 23 do." in assumptions(report)
    assert {tuple(row[3:]) for row in rows(report, "Plans side by side")} == {
        ("4", "48", "65"),
        ("7", "59", "65"),
    }


def test_a_choice_that_is_no_longer_allowed_gives_way_and_takes_its_note_along():
    report = report_of("forbidden choice")
    (warning,) = report.sections[0].warnings
    assert all(words in warning for words in ("not allowed", "needs 4 of cost", "recommended plan stands in"))
    assert report.decision.chosen.vector == (3, 25, 117)
    assert "An old reason" not in " ".join(report.sections[0].text)


def test_a_beaten_choice_is_never_passed_off_as_the_best():
    report = report_of("beaten choice")
    beaten, filtered = report.sections[0].warnings
    assert "with nothing given up" in beaten
    assert "filters" in filtered
    assert section(report, "Plans side by side").finding.startswith("Other plans do better")
    assert report.decision.chosen.vector == (3, 27, 58)


@pytest.mark.parametrize(
    ("name", "finding", "way_out"),
    [
        ("no plan", "No plan meets the budget and the rules", "raise the budget"),
        (
            "filtered out",
            "No option meets all the conditions",
            "Without “includes x2”, 2 options",
        ),
    ],
)
def test_with_no_plan_it_says_why_and_what_would_help(name, finding, way_out):
    first, _ = report_of(name).sections
    assert first.finding.startswith(finding)
    assert way_out in " ".join(first.text)


def test_a_search_that_found_nothing_does_not_claim_that_there_is_nothing():
    report = compose(*solved(drawn(40, 2) | {"min_distinct": 15}, time_limit=0))
    assert report.sections[0].finding == "The search stopped before it found a plan"
    assert "proven" not in report.status + assumptions(report)


def test_a_search_that_was_cut_short_is_called_so_with_its_gap():
    report = report_of("approximate")
    assert report.status == "Best found, not proven"
    assert report.sections[-1].finding.endswith("a better one may exist")
    assert "A better plan may exist" in " ".join(report.sections[0].text)
    assert "The best NPV found is" in assumptions(report)


def test_other_priorities_agree_with_a_contest_worked_by_hand():
    # A wins whenever a counts more than b, which is half the time.
    report = compose(*solved(two_projects(), {"preferences": Preferences(weights={"a": 3, "b": 2})}))
    shares, doubled = rows(report, "What if")[1:]
    assert "this plan is the best in 50%" in shares[1]
    assert doubled == [
        "Double weight on b",
        "The best plan has a rise of 5 in b, but a drop of 4 in a. Adds B. Drops A.",
    ]
    assert "a 60% and b 40%" in assumptions(report)


@pytest.mark.parametrize(
    ("budget", "words"), [(100, "by 25% "), (99.99, "by 24.9% "), (81, "only 1.2%"), (80.01, "no real room")]
)
def test_the_room_for_an_overrun_is_never_overstated(budget, words):
    report = compose(*solved(two_projects(budget), {"choice": NotedPlan(("A",))}))
    assert words in section(report, "What if").finding


def test_what_is_left_of_a_large_budget_is_right_to_the_cent():
    source = two_projects(4_500_000_000.10)
    source["projects"][0]["cost"] = 4_499_999_930.03
    report = compose(*solved(source))
    assert rows(report, "Budgets")[0][3] == "0.07"
    assert "more than 99% of the budget" in section(report, "Budgets").finding


def test_every_kind_of_rule_is_spelt_out():
    source = example("paper", horizon=9, min_distinct=1, max_distinct=3, time_unit="weeks")
    x1, x2, x3, x4 = source["projects"]
    x1 |= {"mandatory": True, "max_runs": 2}
    x2 |= {"requires": ["x1"], "excludes": ["x4"], "earliest_start": 2}
    x3 |= {"earliest_start": 2}
    x4 |= {"deadline": 6}
    assert [row.cells[1] for row in compose(*solved(source)).sections[-1].whole().rows[-10:]] == [
        "The cost budget is 3.",
        "Every plan must finish by 9 weeks.",
        "A plan may have at most 3 distinct projects.",
        "A plan needs at least 1 distinct project.",
        "x4 must finish by 6 weeks.",
        "x2 and x3 cannot start before 2 weeks.",
        "x1 may be done up to 2 times. Any other project may be done any number of times.",
        "x2 excludes x4.",
        "x2 requires x1.",
        "x1 is mandatory.",
    ]


def test_a_plan_that_passes_only_in_another_order_is_shown_in_that_order():
    source = two_projects(200)
    source["projects"] = [row | {"duration": 1} for row in source["projects"]]
    for first in ("A", "B"):
        report = compose(*solved(source, {"filters": Filters(starts_with=first, runs=Range(2, 2))}))
        assert rows(report, "Funded")[0][0] == first
        assert not report.sections[0].warnings


@pytest.mark.parametrize("name", [name for name in SITUATIONS if name not in ("no plan", "filtered out")])
def test_the_plan_is_the_one_that_decide_shows_and_is_told_without_jargon(name):
    parts = [
        (
            s.finding,
            s.warnings,
            s.text,
            s.headlines,
            s.table and (s.table.header, s.table.texts, s.table.note),
        )
        for s in report_of(name).sections
    ]
    assert not JARGON.findall(str(parts))
    assert report_of(name).decision.chosen == decide(*situation(name)).chosen


def test_a_column_has_one_scale_and_any_unit_but_money_stands_in_its_heading():
    source = three_projects(2000)
    source["criteria"].append({"name": "safety", "sense": "max", "unit": "points"})
    for row, cost in zip(source["projects"], (1200, 430, 2), strict=True):
        row |= {"cost": cost, "safety": 1}
    table = section(compose(*solved(source)), "Funded").table
    assert table.headings == ["Project", "Cost", "NPV", "safety (points)"]
    assert [row[1::2] for row in table.texts] == [
        ["$1.20M", "1"],
        ["$0.43M", "1"],
        ["$2,000", "1"],
        ["$1.63M", "3"],
    ]


@pytest.mark.parametrize(
    ("units", "asked"),
    [
        (["$", "$"], "Approve $20 of y0 and $20 of y1 for both projects"),
        (["$", "$", "$"], "Approve $60 for both projects"),
        (["hours", "$"], "Approve $20 for both projects"),
        (["", "", ""], "Approve both projects"),
    ],
)
def test_one_budget_of_several_is_never_passed_off_as_the_whole_cost(units, asked):
    source = two_projects() | {"format": 2}
    source["budgets"] = {f"y{k}": {"total": 30} | ({"unit": u} if u else {}) for k, u in enumerate(units)}
    source["projects"] = [row | dict.fromkeys(source["budgets"], 10) for row in source["projects"]]
    assert compose(*solved(source)).sections[0].finding.startswith(asked)


def test_how_the_table_was_read_is_among_the_assumptions(tmp_path):
    path = tmp_path / "sheet.csv"
    path.write_text("name,cost,npv,Status\nRoof,5,-,open\nLine,4,7,cancelled\nLab,3,2,open\n")
    opened = open_file(path, TableOptions(budgets=("8",), maximize=("npv",), rows=("all",)))
    text = assumptions(compose(solve(opened.problem), opened.workspace))
    assert "a dash was read as 0" in text
    assert '"cancelled". They are still candidates.' in text


def test_it_says_which_benefits_ignore_a_delay():
    assert "A delay is taken to cost nothing in NPV and Risk reduction." in assumptions(report_of("yearly"))
    assert "start can change its revenue and appreciation." in assumptions(report_of("paper"))
    assert "cost nothing" not in assumptions(report_of("paper"))


def test_a_long_list_opens_with_its_sums_by_group():
    source = three_projects(250)
    source["projects"] = [
        {"name": f"P{k}", "Department": "Parks" if k < 30 else "Roads", "cost": 10, "NPV": 100 - k}
        for k in range(50)
    ]
    assert rows(compose(*solved(source)), "Funded by group") == [
        ["Parks", "30", "25", "5", "$250k", "$50k", "$2.2M"],
        ["Roads", "20", "0", "20", "$0", "$200k", "$0"],
        ["Total", "50", "25", "25", "$250k", "$250k", "$2.2M"],
    ]


def test_a_proven_bound_stands_in_the_decision_and_the_appendix():
    result, workspace = solved(three_projects())
    result = polished(
        replace(result, status="approximate", stopped_by="time limit"), decision_scale(workspace), 30
    )
    assert compose(result, workspace).status == "Proven best for these priorities"
    (bound,) = result.weighted_bounds
    looser = replace(bound, least=bound.least * 1.0079)
    report = compose(replace(result, weighted_bounds=(looser,), best_possible={}), workspace)
    sentence = "No plan has over $1,100 more NPV."
    assert sentence in " ".join(report.sections[0].text)
    assert sentence in assumptions(report)
    assert report.status == "Best found, not proven"


def test_with_one_criterion_the_alternatives_are_the_swaps_that_fund_what_is_left_out():
    report = compose(*solved(three_projects()))
    assert section(report, "Alternatives").finding == "The alternative “With Roof” would mean $40k less NPV"
    assert rows(report, "Alternatives") == [
        ["Gives up", "$40k less NPV"],
        ["Adds", "Roof"],
        ["Drops", "Line and Lab"],
    ]
    kept_out = compose(*solved(three_projects(), {"filters": Filters(exclude=("Roof",))}))
    assert any(section.finding.startswith("There is no real alternative") for section in kept_out.sections)


def test_a_users_own_names_may_hold_any_word():
    source = three_projects()
    source["projects"][1]["name"] = "Efficient front clock"
    assert rows(compose(*solved(source)), "Funded")[0][0] == "Efficient front clock"


def test_the_papers_order_is_set_against_the_best_of_all_others():
    order = section(report_of("filtered"), "Cost of a delay")
    problem = report_of("filtered").result.problem
    own = report_of("filtered").decision.chosen
    others = [judge(problem, order) for order in permutations(own.projects) if order != own.projects]
    best = max(others, key=lambda plan: report_of("filtered").decision.ranked.lead(plan.vector, own.vector))
    assert order.text[0] == f"That order is {', then '.join(best.sequence)}."
    assert difference(problem.criteria, own.vector, best.vector).text in f"{order.finding} {order.text}"


def test_a_delay_costs_each_project_what_its_formula_says():
    source = two_projects(200)
    source["projects"] = [
        {"name": "A", "cost": 1, "duration": 2, "a": "100 - 10*t", "b": 4},
        {"name": "B", "cost": 1, "duration": 3, "a": "100 - t*t", "b": 9},
    ]
    report = compose(*solved(source | {"time_unit": "months"}, {"choice": NotedPlan(("A", "B"))}))
    order = section(report, "Cost of a delay")
    assert rows(report, "Cost of a delay") == [["A", "0 months", "−10"], ["B", "2 months", "−5"]]
    assert order.finding == "The next best order would mean a drop of 26 in a"
    assert "a delay of 1 month does" in order.table.note
    worse = compose(*solved(source, {"choice": NotedPlan(("B", "A"))}))
    assert section(worse, "Cost of a delay").finding.startswith(
        "An order that scores more would mean a rise of 26"
    )


def test_a_filter_is_named_beside_the_decision_and_at_best_has_one_meaning():
    first = report_of("filtered").sections[0]
    assert first.text[0].endswith("exactly 3 distinct projects.")
    assert "2 to 3 projects, counting repeats" in report_of("counted").sections[0].text[0]
    source = two_projects()
    source["projects"].append({"name": "C", "cost": 90, "a": 50, "b": 0})
    report = compose(*solved(source, {"filters": Filters(exclude=("C",)), "choice": NotedPlan(("B",))}))
    assert report.sections[0].headlines[2].context == "of 10 at best"
    assert section(report, "Plans side by side").finding == "At best, another option offers a rise of 4 in a"


def test_a_column_is_called_unused_only_while_no_formula_uses_it(tmp_path):
    (path := tmp_path / "sheet.csv").write_text("name,cost,npv,Homes\nRoof,5,9,2\nLine,4,7,30\nLab,3,2,11\n")
    opened = open_file(path, TableOptions(budgets=("8",), maximize=("npv",)))
    text = assumptions(compose(solve(opened.problem), opened.workspace))
    assert 'The numbers in "Homes" are not used.' in text
    (npv,) = opened.workspace.draft.criteria
    draft = replace(opened.workspace.draft, criteria=(replace(npv, name="Net", formula="npv + Homes"),))
    text = assumptions(compose(solve(draft.to_problem()), replace(opened.workspace, draft=draft)))
    assert "not used" not in text
