"""A plan by period and by group: the numbers, and the figures that draw them."""

import pytest

from tdmckp_core.analysis.groups import group_columns, usual_grouping
from tdmckp_core.charts import theme
from tdmckp_core.charts.schedule import budget_uses, gantt_bars, group_spending, period_labels
from tdmckp_core.charts.schedule_figures import gantt_figure, group_figure, use_figure
from tdmckp_core.model.judge import judge
from tdmckp_core.validation import parse_problem

SOURCE = {
    "format": 2,
    "calendar": {"periods": ["FY27", "FY28", "FY29"], "length": 12, "step": 6},
    "budgets": {"cost": {"per_period": [100, 80, 60], "carry_over": True}, "crews": {"at_once": 3}},
    "groups": [
        {"by": "team", "sum": "cost", "min": "10%"},
        {"by": "team", "only": "IT", "sum": "cost", "max": 90},
    ],
    "criteria": [{"name": "npv", "sense": "max"}],
    "horizon": 48,
    "projects": [
        {"name": "Main", "team": "Network", "cost": [30, 50], "duration": 24, "crews": 2, "npv": "9 - t"},
        {"name": "<b>App</b>", "team": "IT", "cost": 40, "duration": 12, "crews": 1, "npv": "9 - t"},
        {"name": "Pump", "team": "Network", "cost": [10, 20], "duration": 24, "crews": 1, "npv": "8 - t"},
        {"name": "Sale", "cost": -15, "duration": 6, "crews": 0, "npv": "8 - t"},
    ],
}
PROBLEM = parse_problem(SOURCE)
PLAN = judge(PROBLEM, (0, 1, 3), (0, 6, 12))


def test_bars_lie_in_periods_and_by_group():
    bars = [(bar.group, bar.name, bar.left, bar.right) for bar in gantt_bars(PLAN, "team")]
    assert bars == [("Network", "Main", 0, 2), ("IT", "<b>App</b>", 0.5, 1.5), ("(none)", "Sale", 1, 1.5)]


def test_a_limit_includes_what_was_carried_over_and_crews_show_their_peak():
    money, crews = budget_uses(PLAN)
    assert (money.used, money.limits) == ([50, 55, 0], [100, 130, 135])
    assert (crews.used, crews.limits) == ([3, 3, 0], [3, 3, 3])


def test_spending_after_the_calendar_is_shown_and_has_no_limit():
    late = judge(PROBLEM, (2,), (24,))
    assert period_labels(late) == ["FY27", "FY28", "FY29", "Later"]
    assert (budget_uses(late)[0].used, budget_uses(late)[0].limits[3]) == ([0, 0, 10, 20], None)


def test_groups_add_up_to_the_plan_and_know_their_bounds():
    groups = group_spending(PLAN, "team", 0)
    assert [(g.group, g.amount, g.by_period, g.floor, g.ceiling) for g in groups] == [
        ("Network", 80, [30, 50, 0], 24, None),
        ("IT", 40, [20, 20, 0], 24, 90),
        ("(none)", -15, [0, -15, 0], None, None),
    ]
    assert sum(group.amount for group in groups) == PLAN.amounts[0]


def test_only_recurring_text_forms_groups():
    projects = [
        project | {"team": "AB"[k % 2], "note": f"Note {k}"} for k, project in enumerate(SOURCE["projects"])
    ]
    problem = parse_problem(SOURCE | {"groups": [], "projects": projects})
    assert (group_columns(problem), usual_grouping(problem)) == (["team"], "team")


@pytest.mark.parametrize("by", [None, "team"])
def test_the_figures_draw_those_numbers_with_names_as_text(by):
    gantt, use = gantt_figure(PLAN, by), use_figure(PLAN, 0, by)
    assert "&lt;b&gt;App&lt;/b&gt;" in gantt.layout.yaxis.ticktext
    assert [sum(parts) for parts in zip(*(t.y for t in use.data if t.type == "bar"), strict=True)] == [
        50,
        55,
        0,
    ]
    assert [line.y0 for line in use.layout.shapes] == [100, 130, 135]
    assert list(group_figure(PLAN, "team").data[0].x) == [80, 40, -15]
    assert gantt_figure(judge(PROBLEM, (), ()), by).data[0].x == ()


def test_a_money_axis_has_round_ticks_that_all_differ():
    assert theme.number_axis("NPV", "$", (0, 9000), 5)["tickvals"][1:3] == [0, 2000]
    texts = theme.number_axis("NPV", "$", (39_600_100, 39_600_900))["ticktext"]
    assert len(set(texts)) == len(texts)
    assert theme.number_axis("risk", "points", (0, 9))["title"]["text"] == "risk (points)"
