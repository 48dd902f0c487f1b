"""Limits by period, beside what the plan comes to."""

from tdmckp_core.api import solve
from tdmckp_core.charts.period_limits import limit_uses
from tdmckp_core.charts.schedule_figures import group_figure, limit_figure
from tdmckp_core.report.content.composing import compose
from tdmckp_core.validation import parse_problem
from tests.analysis.support import scheduled, two_years
from tests.report.situations import solved

SOURCE = two_years(
    format=3,
    groups=[
        {"sum": "npv", "when": "finished", "min": [None, 20]},
        {"when": "each_period", "max": 2},
        {"by": "team", "only": "Water", "sum": "cost", "when": "each_period", "min": "10%", "of": "plan"},
    ],
)


def test_each_limit_has_the_plans_sums_and_the_tightest_is_first():
    plan = scheduled(parse_problem(SOURCE), Pipe=0, Van=0, Roof=1)
    uses = limit_uses(plan)
    assert [(use.name, use.used, use.floors, use.ceilings) for use in uses] == [
        ("Projects started", [2, 1], [None, None], [2, 2]),
        ("Npv finished so far", [4, 27], [None, 20], [None, None]),
        ("Cost spent for Water", [10, 2], [1, 1], [None, None]),
    ]
    assert [(mark.y0, mark.line.dash) for mark in limit_figure(plan, uses[1]).layout.shapes] == [(20, "dot")]


def test_a_report_draws_them():
    [section] = [s for s in compose(*solved(SOURCE)).sections if "other limits" in s.finding]
    assert list(section.charts[0].limits) == [2, 2]


def test_shares_are_of_what_is_spent_where_the_rule_counts_so():
    source = {
        "budgets": {"cost": 100},
        "groups": [{"by": "area", "sum": "cost", "min": "40%", "of": "plan"}],
        "criteria": [{"name": "gain", "sense": "max"}],
        "projects": [{"name": area, "area": area, "cost": 10, "gain": 1} for area in "AB"],
    }
    plan = solve(parse_problem(source)).recommend()
    assert group_figure(plan, "area").data[1].text == (" 10 · 50%", " 10 · 50%")
