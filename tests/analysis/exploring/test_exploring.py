import numpy as np
import pytest

from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.exploring.pins import review_pin
from tdmckp_core.analysis.exploring.regions import Brushes, Lasso, read_region
from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.exploring.selection import select
from tdmckp_core.analysis.exploring.view import MOST_DRAWN, view_front
from tdmckp_core.analysis.frames import plans_frame
from tdmckp_core.analysis.matching import matching_rows
from tdmckp_core.analysis.measures import measures_of, round_scale
from tdmckp_core.charts.front import front_figure, hover_texts, single_value_range
from tdmckp_core.charts.projects import popularity
from tdmckp_core.charts.theme import project_colour
from tdmckp_core.charts.timeline import budget_bars, timeline_bars
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import plan_text
from tdmckp_core.model.result import Plans, SearchResult
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.workspace import NotedPlan, Workspace
from tests.support import case, problem_of


@pytest.fixture(scope="module")
def paper():
    return solve(problem_of("paper"))


def test_x2_is_the_least_popular_project(paper):
    assert popularity(paper.problem, paper.plans) == [(0, 14), (3, 13), (2, 7), (1, 5)]


def test_plans_that_a_filter_removes_stay_as_faint_points(paper):
    view = view_front(paper, Filters(distinct=Range(3, 3)))
    traces = {trace.name: trace for trace in front_figure(view, measures_of(paper.problem)[:3]).data}
    assert len(traces["Filtered out"].x) == 21
    assert traces["Efficient plans"].y.tolist() == [48, 59]
    assert paper.plans.values[traces["Efficient plans"].customdata, 1].tolist() == [48, 59]


def test_a_lasso_and_a_brush_mark_the_plans_inside_them(paper):
    time, revenue, appreciation = measures_of(paper.problem)[:3]
    lasso = Lasso(revenue, appreciation, ((40, 50), (70, 60), (40, 80)))
    brushes = Brushes({time: ((0, 1), (13, 12)), revenue: ((25, 85),)})
    for region, revenues in ((lasso, [48, 59]), (brushes, [30, 80, 70])):
        view = view_front(paper, Filters(), read_region(region.to_text(), paper.problem))
        assert view.plans.values[view.marked, 1].tolist() == revenues


def test_a_region_on_a_criterion_that_is_gone_marks_nothing(paper):
    assert read_region('{"brushes": {"value:gone": [[0, 1]]}}', paper.problem) is None


def test_a_sample_keeps_the_extremes_is_even_and_stays_put():
    numbers = np.random.default_rng(1).random((60_000, 3))
    rows = np.arange(len(numbers))
    sample = fair_sample(numbers, rows, 5000)
    assert len(sample) == 5000
    assert {*numbers.argmin(axis=0), *numbers.argmax(axis=0)} <= set(sample)
    assert np.histogram(sample, bins=5)[0] == pytest.approx(1000, rel=0.1)
    assert set(sample[sample < 30_000]) <= set(fair_sample(numbers, rows[:30_000], 5000))


def test_a_large_front_is_filtered_whole_but_drawn_as_a_sample(paper):
    count = 67_528
    values = np.arange(count)[:, None] * np.ones(3)
    plans = Plans(values, np.ones((count, 1)), np.zeros(count, np.int32), np.arange(count + 1))
    result = SearchResult(paper.problem, "exact", plans, paper.find_alternatives)
    view = view_front(result, Filters(values={"time": Range(100, 30_099)}))
    marked, removed = view.drawn_of(view.marked), view.drawn_of(~view.left)
    assert view.left.sum() == 30_000
    assert MOST_DRAWN <= len(view.drawn) <= MOST_DRAWN + 50
    assert (marked.min(), marked.max(), removed.max()) == (100, 30_099, count - 1)


def test_a_selected_plan_that_is_filtered_out_gives_way_and_says_so(paper):
    names = ("x2", "x4")
    shown = select(view_front(paper, Filters(distinct=Range(3, 3))), names, None)
    assert shown.plan.named == ("x3", "x1", "x4")
    assert shown.reason == "Highest revenue; the plan you selected is filtered out"
    assert select(view_front(paper, Filters()), names, None).plan.named == names


def test_with_no_selection_the_plan_is_that_of_decide_even_off_the_front(paper):
    view, decision = view_front(paper, Filters()), decide(paper, Workspace(Draft()))
    shown = select(view, None, decision)
    assert (shown.plan, view.plan(shown.row), shown.reason) == (*[decision.chosen] * 2, "Recommended plan")
    shown = select(view, None, decide(paper, Workspace(Draft(), choice=NotedPlan(("x3", "x3")))))
    assert (shown.plan.named, shown.row, shown.reason) == (("x3", "x3"), None, "Your choice")


def test_a_selected_alternative_stays_selected_while_it_passes():
    result = solve(problem_of("slower-start-ties"))
    other = result.alternatives.plans.sequence(0)
    names = [result.problem.project_names[project] for project in other]
    shown = select(view_front(result, Filters()), tuple(names), None)
    assert (shown.row, shown.plan.projects) == (result.alternatives.owner[0], other)
    assert (
        select(view_front(result, Filters(exclude=tuple(names))), tuple(names), None).plan.projects != other
    )


@pytest.mark.parametrize(
    ("sequence", "warning"),
    [
        (("x4", "x3", "x1"), ""),
        (("x3", "x3"), "No longer efficient: another plan beats it."),
        (("x2", "x2"), "No longer allowed. It needs 4 of cost; the limit is 3."),
        (("x9",), "No longer allowed. x9 is no longer among the projects."),
    ],
)
def test_a_pinned_plan_is_judged_by_the_model_as_it_is_now(paper, sequence, warning):
    pin = review_pin(view_front(paper, Filters()), NotedPlan(sequence, "Mine"))
    assert (pin.warning, pin.row is None) == (warning, bool(warning))


def test_each_run_shows_what_it_yields_at_its_start_time(paper):
    plan = judge(paper.problem, (3, 2, 0))
    assert plan.to_frame().to_numpy().tolist() == [
        ["x4", 0, 1, 1, 30, 10],
        ["x3", 1, 3, 1, 17, 18],
        ["x1", 3, 4, 1, 1, 37],
    ]
    assert [(bar.start, bar.length) for bar in timeline_bars(plan)] == [
        (0, 1),
        (1, 2),
        (3, 1),
    ]


def test_with_no_clock_bars_show_each_projects_share_of_each_budget():
    projects = [{"name": "a", "y1": 1, "y2": 0, "gain": 1}, {"name": "b", "y1": 2, "y2": 5, "gain": 1}]
    criteria = [{"name": "gain", "sense": "max"}]
    problem = parse_problem(
        {"format": 1, "budgets": {"y1": 4, "y2": 10}, "criteria": criteria, "projects": projects}
    )
    bars = budget_bars(judge(problem, (0, 1)))
    assert [(bar.project, bar.start, bar.length) for bar in bars] == [
        (0, 0, 0.25),
        (1, 0.25, 0.5),
        (1, 1, 0.5),
    ]


def test_names_stay_text_in_hovers_and_keep_their_own_columns():
    source = case("paper")["problem"]
    source["projects"][3]["name"] = "<b>R&D</b>"
    source["criteria"][0] = {"name": "Plan", "sense": "max", "formula": "revenue"}
    result = solve(parse_problem(source))
    assert hover_texts(result.problem, result.plans)[1].startswith("<b>&lt;b&gt;R&amp;D&lt;/b&gt;</b>")
    assert plans_frame(result.problem, result.plans).iloc[1].tolist() == ["<b>R&D</b>", 1, 30, 10, 1]


def test_rows_match_through_rounding_noise_and_no_further():
    among = np.array([[0.3, 5e6], [0.3, 5e6 + 0.01], [0, 0]])
    values = np.array([[0.1 + 0.2, 5e6 + 0.01], [0, 0], [0.3, 5e6 + 0.02]])
    assert matching_rows(values, among).tolist() == [1, 2, -1]


@pytest.mark.parametrize(
    ("low", "high", "scale"),
    [(0, 117, (0, 117, 1)), (-80_123, 4_620_001, (-100_000, 4_700_000, 100_000)), (0, 0, (0, 0.01, 0.01))],
)
def test_a_slider_has_round_ends_that_take_in_every_plan(low, high, scale):
    assert round_scale(low, high) == pytest.approx(scale)


def test_many_runs_in_a_row_are_counted():
    assert plan_text(problem_of("paper"), ["a"] * 12 + ["b"] * 3 + ["a"]) == "a ×12 → b → b → b → a"


def test_an_axis_with_one_value_spans_a_readable_range():
    assert single_value_range(np.array([2e6, 2e6])) == [1.8e6, 2.2e6]
    assert single_value_range(np.array([0.0])) == [-1, 1]
    assert single_value_range(np.array([1.0, 2.0])) is None


def test_three_dozen_projects_have_a_colour_each():
    assert len({project_colour(project) for project in range(36)}) == 36
