"""Limits, dates, locks, plans, filters and scenarios stay with their years."""

from dataclasses import replace

import pytest

from tdmckp_core import ProblemError
from tdmckp_core.draft import editing, timing
from tdmckp_core.draft.locks import Lock
from tdmckp_core.model.judge import judge_named
from tdmckp_core.model.plan import NamedStart, plan_text
from tdmckp_core.workspace.filters import Filters, StartsBy
from tdmckp_core.workspace.periods import with_years_of
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import NotedPlan, Workspace
from tests.draft.test_calendar_edits import DRAFT

WORK = Workspace(
    editing.set_cells(DRAFT, "latest_start", {0: "12"})
    .with_rule("horizon", "36")
    .with_lock("Pump", Lock("Pump", period="FY29")),
    filters=Filters(starts_by=(StartsBy("Main", "FY28"),)),
    choice=NotedPlan((NamedStart("Main", 12), NamedStart("Pump", 24)), "Agreed"),
    scenarios=(
        Scenario("Late", (Change("delay", project="App", value=24), Change("period", period="FY29"))),
    ),
)


def typed(text, work=WORK):
    return with_years_of(work, timing.set_periods(work.draft, text))


def limits(work):
    problem = work.draft.to_problem()
    return dict(zip(problem.periods, problem.budgets[0].per_period, strict=True))


@pytest.mark.parametrize(("text", "prefix"), [("FY28-FY30", "FY"), ("2028-2030", "20")])
def test_a_later_first_year(text, prefix):
    work = typed(text)
    problem = replace(work.draft, locks=()).to_problem()
    assert limits(work) == {f"{prefix}28": 80_000, f"{prefix}29": 60_000, f"{prefix}30": 60_000}
    rules = problem.constraints
    assert (rules.latest_start[0], rules.earliest_start[1], rules.horizon) == (0, 6, 24)
    assert work.choice == NotedPlan((NamedStart("Main", 0), NamedStart("Pump", 12)), "Agreed")
    assert (work.draft.locks[0].period, work.filters.starts_by[0].period) == (f"{prefix}29", f"{prefix}28")
    assert [(c.value, c.period) for c in work.scenarios[0].changes] == [(12, None), (0, f"{prefix}29")]


def test_an_earlier_first_year_and_back():
    work = typed("FY26-FY29")
    assert limits(work) == {"FY26": 60_000, "FY27": 90_000, "FY28": 80_000, "FY29": 60_000}
    assert work.draft.cell(0, "latest_start") == "24"
    back = typed("FY27-FY29", work)
    assert back.draft.to_problem().rules == WORK.draft.to_problem().rules
    assert (back.choice, back.scenarios) == (WORK.choice, WORK.scenarios)


def test_years_with_none_in_common_are_only_new_labels():
    work = typed("A; B; C")
    assert limits(work) == {"A": 90_000, "B": 80_000, "C": 60_000}
    assert (work.draft.rows, work.draft.locks[0].period) == (WORK.draft.rows, "C")


@pytest.mark.parametrize(
    ("text", "message"),
    [("FY31-FY27", "runs backwards.*FY27-FY31"), ("A; A", "twice"), ("soon", "neither"), ("999", "limit is")],
)
def test_years_with_a_mistake_are_refused(text, message):
    with pytest.raises(ProblemError, match=message):
        typed(text)


def test_a_plan_that_starts_before_the_first_year_says_so():
    work = typed("FY29-FY31")
    problem = work.draft.to_problem()
    assert plan_text(problem, work.choice.sequence) == "the time before FY29: Main · FY29 H1: Pump"
    assert judge_named(problem, work.choice.sequence).broken
