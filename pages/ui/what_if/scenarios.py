"""Named scenarios: their fronts on the same axes, and each shortlisted plan's regret."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.decide import parts
from pages.ui.state import session
from pages.ui.what_if import scenario_form as form
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import kept, key_for
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.sensitivity.frames import outcomes_frame, regrets_frame
from tdmckp_core.analysis.sensitivity.regret import (
    Comparison,
    compare,
    consequences,
    solve_scenarios,
    suggested_scenarios,
)
from tdmckp_core.analysis.variation import change_text
from tdmckp_core.charts.what_if import scenario_bars_figure, scenarios_figure
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.ranked_list import main_benefit
from tdmckp_core.workspace.scenarios import Change, Scenario

_SEARCH, _COMPARE = "Solving the scenarios", "Comparing the plans in each scenario"
_REGRET = (
    "Regret is how far a plan scores below the best plan for that scenario, by what matters to you. "
    "All scenarios share today's scale, on which a criterion's range is 100 points. 0 is no regret."
)


def scenarios(result: SearchResult) -> None:
    if (decision := parts.decision_for(result)) is None:
        return
    saved = session.workspace().scenarios
    main, side = st.columns([7, 3], gap="medium")
    with side:
        _saved_list(decision, saved)
    with main:
        if not saved:
            st.subheader("What if things turn out otherwise?", anchor=False)
            st.markdown(
                "Add a scenario, such as a cut budget or a late project. You will see the best plans in each "
                "future, and which plan on your shortlist you would regret least."
            )
            return
        if solved := _solved(decision, saved):
            key = parts.decision_key(decision), [(plan, plan.name) for plan in decision.shortlist], solved
            if comparison := parts.searched(_COMPARE, key, partial(compare, decision, solved)):
                _comparison(decision, comparison)


def _saved_list(decision: Decision, saved: Sequence[Scenario]) -> None:
    problem = decision.problem
    for scenario in saved:
        with st.container(border=True, gap="xxsmall"):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f"**{plain(scenario.name, 80)}**", width="stretch")
                link = partial(st.button, type="tertiary")
                link(
                    "Edit", key=key_for("edit", scenario), on_click=partial(form.open_form, problem, scenario)
                )
                link("Delete", key=key_for("delete", scenario), on_click=partial(form.put, scenario, None))
            st.caption(plain("; ".join(change_text(problem, change) for change in scenario.changes)))
    with st.container(gap="xsmall"):
        adder = partial(st.button, icon=":material/add:", width="stretch")
        adder("New scenario", on_click=partial(form.open_form, problem, None))
        for scenario in suggested_scenarios(decision.chosen):
            if all(scenario.name != other.name and scenario.changes != other.changes for other in saved):
                adder(
                    plain(scenario.name, 44),
                    key=key_for("add", scenario),
                    on_click=partial(form.add, scenario),
                )


def _solved(decision: Decision, saved: Sequence[Scenario]) -> list[tuple[Scenario, SearchResult]]:
    """Only scenarios that are new or changed are searched. Empty while that goes on."""
    model = (
        decision.problem.source,
        decision.terms.confidence,
        decision.terms.projects,
        parts.time_limit(_SEARCH),
    )
    known: dict[tuple[Change, ...], SearchResult | ProblemError] = kept("scenario_fronts", model, dict)
    wanted = list(dict.fromkeys(scenario.changes for scenario in saved))
    for changes in known.keys() - wanted:
        del known[changes]
    if missing := [changes for changes in wanted if changes not in known]:
        answers = parts.searched(_SEARCH, (model, missing), partial(solve_scenarios, decision, missing))
        if answers is None:
            return []
        known.update(zip(missing, answers, strict=True))
    solved = []
    for scenario in saved:
        if isinstance(answer := known[scenario.changes], ProblemError):
            st.warning(plain(f"“{scenario.name}” is left out. {answer.mistakes[0]}"))
        else:
            solved.append((scenario, answer))
    return solved


def _comparison(decision: Decision, comparison: Comparison) -> None:
    problem = comparison.fronts[0].problem
    if not all(front.is_exact for front in comparison.fronts[1:]):
        parts.approximate_notice(_SEARCH)
    st.markdown(f"**{plain(comparison.finding)}**", help=_REGRET)
    parts.filters_note(decision)
    if comparison.safest:
        safest = comparison.plans[comparison.safest]
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(parts.plan_line(safest), width="stretch")
            terms = replace(decision.terms.saved, scenarios=tuple(comparison.survivable))
            parts.choose_button(decision, safest, "choose_safest", terms)
    for front in comparison.fronts[1:]:
        st.markdown(f"**{plain(front.name, 80)}.** {plain(' '.join(consequences(decision.chosen, front)))}")
    if len(problem.criteria) == 1:
        chart.show(scenario_bars_figure(comparison), "scenarios", 260, alt="The best value in each scenario")
    else:
        slot = st.container()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Lines join the outermost plans; large marks are the best ones.", width="stretch")
            y = parts.criterion_picker(problem, "scenario_y", "Show")
            x = parts.criterion_picker(problem, "scenario_x", "against", _second_criterion(problem))
        with slot:
            chart.show(scenarios_figure(comparison, x, y), "scenarios", 300, alt="The plans of each scenario")
    with st.expander("How each plan fares in each scenario"):
        st.caption(_REGRET)
        tables.show_table(regrets_frame(comparison), "regret")
        tables.show_table(outcomes_frame(comparison), "scenario_figures")


def _second_criterion(problem: Problem) -> int:
    """Another benefit shows a trade-off better than time does."""
    others = [k for k in range(len(problem.criteria)) if k != main_benefit(problem) + problem.minimize_time]
    return min(others, key=lambda k: problem.criteria[k].sense == "min")
