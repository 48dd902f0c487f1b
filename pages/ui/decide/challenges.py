"""Two questions from the room: why not my plan, and why not this project?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import streamlit as st

from pages.ui.decide.compare import compare
from pages.ui.decide.parts import approximate_notice, searched
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets import tables
from pages.ui.widgets.controls import bound, choose, kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.baseline import gain_over_list, main_benefit
from tdmckp_core.analysis.decision.challenges import better_plans, case_for, place_sentence, search_with
from tdmckp_core.analysis.decision.frames import gains_frame
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.model.plan import NamedPlan, name_of
from tdmckp_core.model.problem import Problem

_MINE = "My plan"
_LISTED = 200
_SEARCH = "Looking for the best plan with this project"


def why_not_mine(advice: Advice) -> None:
    problem, names = advice.problem, session.workspace().own_plan
    benefit = main_benefit(problem)
    is_usual = names is None
    if names is None:
        names = kept("baseline", problem, lambda: gain_over_list(advice).plan.named)
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _sequence_box(problem, list(map(name_of, names)))
            _starting_points(advice)
        if is_usual:
            st.caption(
                f"To start with, this is the usual way: projects ranked on "
                f"{plain(problem.summed_criteria[benefit].name)} per unit of cost, and funded down the list. "
                "Change it to the plan that you have today."
            )
    verdict = review(advice.result, names)
    mine, allowed = verdict.plan and verdict.plan.called(_MINE), not verdict.faults
    if not allowed:
        st.warning("\n".join(f"- {plain(f)}" for f in verdict.faults), title="This plan is not allowed")
    if mine is None:
        return
    if allowed:
        st.markdown(f"**{verdict.sentence}** {place_sentence(advice, mine)}")
    better = better_plans(advice, verdict, _LISTED)
    chosen = advice.chosen
    rivals = [chosen if plan == chosen else plan for plan in better[:3]]
    if chosen not in rivals and (mine != chosen or not rivals):
        rivals.append(chosen)
    compare(
        advice,
        [mine, *rivals],
        "mine",
    )
    if len(better) > 3:
        which = f"The best {_LISTED}" if len(verdict.beaten_by) > _LISTED else f"All {len(better)}"
        with st.expander(f"{which} plans that beat it"):
            tables.show_table(gains_frame(mine, better), "better_plans")


def why_not_project(advice: Advice) -> None:
    problem, chosen = advice.problem, advice.chosen
    left_out = [name for row, name in enumerate(problem.project_names) if row not in chosen.projects]
    if not left_out:
        st.markdown(plain(f"“{chosen.name}” already has every project."))
        return
    label, texts = plain(f"A project that “{chosen.name}” leaves out"), {name: name for name in left_out}
    name = choose(label, "why_not_project", texts, left_out[0], width=420)
    if jobs.searching():
        st.caption("The answer needs a search of its own, which starts when the one above has ended.")
        return
    project = problem.project_names.index(name)
    forced = searched(_SEARCH, (problem, project), lambda control: search_with(problem, project, control))
    if forced is None:
        return
    case = case_for(advice, project, forced)
    if forced.status == "approximate":
        approximate_notice(_SEARCH)
    st.markdown(plain(" ".join(case.sentences)))
    if case.best is not None:
        compare(advice, [chosen, case.best], "project")


def _sequence_box(problem: Problem, names: Sequence[str]) -> None:
    """A list keeps each entry once, so every run of a project is an entry of its own."""
    entries: dict[str, str] = {}
    counts: Counter[str] = Counter()

    def next_entry(name: str) -> str:
        counts[name] += 1
        label = name if counts[name] == 1 else f"{name} (run {counts[name]})"
        entries[label] = name
        return label

    picked = [next_entry(name) for name in names]
    limits = zip(problem.project_names, problem.constraints.max_runs, strict=True)
    further = [next_entry(name) for name, most in limits if not counts[name] or most != 1]
    st.multiselect(
        "Your plan, in the order of its projects" if problem.timing.has_time else "The projects in your plan",
        [*further, *picked],
        placeholder="Do nothing",
        select_all=False,
        wrap=True,
        **bound(
            "own_plan", picked, lambda new: session.update(own_plan=tuple(entries[e] for e in new)), "default"
        ),
    )


def _starting_points(advice: Advice) -> None:
    starts: dict[str, Callable[[], NamedPlan]] = {
        "The ranked list": lambda: gain_over_list(advice).plan.named
    }
    starts[plain(advice.chosen.name, 50)] = lambda: advice.chosen.named
    with st.popover("Start from"):
        for label, make in starts.items():
            st.button(label, type="tertiary", on_click=lambda make=make: session.update(own_plan=make()))
