"""A plan by period and by group: the numbers, and the figures that draw them."""

import pytest

from tdmckp_core.analysis.groups import group_columns, usual_grouping
from tdmckp_core.charts import theme
from tdmckp_core.charts.decision import timelines_figure
from tdmckp_core.charts.gantt import gantt_figure, head_and_body, outline
from tdmckp_core.charts.projects import contested
from tdmckp_core.charts.schedule import budget_uses, gantt_bars, group_spending, period_labels
from tdmckp_core.charts.schedule_figures import group_figure, use_figure
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plans_of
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


def many(count=90):
    projects = [{"name": f"P{k}", "team": "ABC"[k % 3], "cost": [1, 1], "npv": 1} for k in range(count)]
    return parse_problem(
        {
            "format": 2,
            "calendar": {"periods": ["FY1", "FY2", "FY3"]},
            "budgets": {"cost": 1000},
            "criteria": [{"name": "npv", "sense": "max"}],
            "projects": projects,
        }
    )


def test_a_long_schedule_opens_by_group_and_a_search_opens_the_projects_group():
    plan = judge(many(), range(90), [k % 2 for k in range(90)])
    closed = gantt_figure(plan, "team", outline(plan, "team"))
    assert closed.layout.yaxis.ticktext == ("▸ A (30)", "▸ B (30)", "▸ C (30)")
    assert closed.data[-1].text == ("15", "30", "15") * 3
    assert [row.name for row in outline(plan, None)] == ["Start in FY1", "Start in FY2"]
    assert len(outline(plan, "team", opened="B")) == 33

    found = gantt_figure(plan, "team", outline(plan, "team", found="P5"), "P5")
    [band] = found.layout.shapes
    assert found.layout.yaxis.ticktext[round(band.y0 + 0.5)] == "P5"
    head, body = head_and_body(found)
    assert (head.layout.xaxis.ticktext, [key.name for key in head.data]) == (("FY1", "FY2", "FY3"), ["C"])
    assert body.layout.yaxis.ticktext == found.layout.yaxis.ticktext


def test_of_many_projects_only_those_that_differ_get_a_mark():
    problem = many()
    plans = [judge(problem, [*range(50), k], [0] * 51) for k in (50, 51)]
    counts, rest = contested(problem, plans_of(problem, plans))
    assert (counts, rest) == (
        [(50, 1), (51, 1)],
        "Not shown: 50 projects in every plan and 38 projects in none.",
    )

    source = {key: value for key, value in problem.source.items() if key != "calendar"}
    no_clock = parse_problem(source | {"projects": [row | {"cost": 1} for row in source["projects"]]})
    figure = timelines_figure([judge(no_clock, plan.projects) for plan in plans])
    assert figure.data[0].text == ("P50", "P51")
    assert "50 projects in every one" in figure.layout.xaxis.title.text
