"""Two questions from the room: why not my plan, and why not this project?"""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide.compare import compare
from pages.ui.decide.own_plan import sequence_box, starts_table
from pages.ui.decide.parts import (
    approximate_notice,
    decision_key,
    folded_list,
    grouping,
    list_comparison,
    searched,
    standing,
)
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets import tables
from pages.ui.widgets.controls import choose, kept
from pages.ui.widgets.schedule import by_period
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.challenges import verdict_on_terms
from tdmckp_core.analysis.decision.decision import Decision, Rivals
from tdmckp_core.analysis.decision.frames import gains_frame
from tdmckp_core.analysis.decision.verdicts import Verdict, review
from tdmckp_core.analysis.sensitivity.overruns import brief_faults
from tdmckp_core.analysis.sensitivity.wanted_project import case_for
from tdmckp_core.model.changes import changes_in
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan import NamedPlan

_MINE = "My plan"
_LISTED = 50
_SEARCH = "Looking for the best plan with this project"


def why_not_mine(decision: Decision) -> None:
    problem, own, offers = decision.problem, session.workspace().own_plan, _starting_points(decision)
    named = next(iter(offers.values())) if own is None else own
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Enter the plan that you have today, or start from", width="content")
        for label, offer in offers.items():
            icon = ":material/check:" if set(offer) == set(named) and len(offer) == len(named) else None
            st.button(label, icon=icon, on_click=partial(session.update, own_plan=offer))
    verdict = review(decision.result, named)
    found = kept("rivals", (decision, named), lambda: decision.rivals(verdict, _LISTED))
    if problem.periods:
        left, right = st.columns([3, 7], gap="medium")
        with left:
            starts_table(problem, named)
        with right:
            _verdict(decision, verdict, found)
            if verdict.plan:
                by_period(verdict.plan, grouping(problem), "my_use")
    else:
        sequence_box(problem, named)
        _verdict(decision, verdict, found)
    if verdict.plan is None:
        return
    mine, chosen = verdict.plan.called(_MINE), decision.chosen
    better = [plan.called(f"Better plan {number}") for number, plan in enumerate(found.better, 1)]
    rivals = [chosen if plan == chosen else plan for plan in better[:2]]
    if chosen not in rivals and (mine != chosen or not rivals):
        rivals.append(chosen)
    compare(decision, [mine, *rivals], "mine", decision.terms.saved if decision.terms else None)
    if len(better) > 2:
        which = f"The best {_LISTED}" if found.how_many > _LISTED else f"All {len(better)}"
        with st.expander(f"{which} plans that beat it"):
            tables.show_table(gains_frame(mine, better), "better_plans")


def why_not_project(decision: Decision) -> None:
    problem, chosen = decision.problem, decision.chosen
    dropped = [change.name for change in changes_in(chosen) if change.kind == "dropped"]
    others = (name for row, name in enumerate(problem.project_names) if row not in chosen.runs_of)
    left_out = list(dict.fromkeys([*dropped, *others]))
    if not left_out:
        st.markdown("This plan already has every project.")
        return
    label, texts = "A project that is left out", {name: name for name in left_out}
    name = choose(label, "why_not_project", texts, left_out[0], width=420)
    if jobs.searching():
        st.caption("The answer needs a search of its own, which starts when the one above has ended.")
        return
    project = problem.project_names.index(name)
    case = searched(
        _SEARCH, (decision_key(decision), chosen.name, project), partial(case_for, decision, project)
    )
    if case is None:
        return
    if not case.is_proven:
        approximate_notice(_SEARCH)
    st.markdown(plain(" ".join(case.sentences)))
    if case.best is not None:
        compare(decision, [chosen, case.best], "project", case.terms)


def _verdict(decision: Decision, verdict: Verdict, rivals: Rivals) -> None:
    if verdict.allowed is not None:
        finding, detail = verdict_on_terms(decision, verdict, rivals)
        st.markdown(f"**{plain(finding)}** {plain(detail)}")
        return
    faults = brief_faults(verdict.plan) if verdict.plan else list(verdict.faults)
    st.warning(plain(faults[0]), title="This plan is not allowed")
    if faults[1:]:
        folded_list([f"- {plain(fault)}" for fault in faults[1:]], 4, "\n")


def _starting_points(decision: Decision) -> dict[str, NamedPlan]:
    offers, dated = {}, session.workspace().sheet_plan
    if adopted := adopted_plan(decision.problem):
        offers["The adopted plan"] = adopted.named
    elif dated and decision.problem.periods:
        offers["The sheet's own dates"] = dated
    if (usual := list_comparison(decision)) is not None:
        offers["The ranked list"] = usual.plan.named
    return offers | {standing(decision): decision.chosen.named}
