"""What the Decide and What-if pages share: the decision, sections, and widgets tied to the workspace."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import streamlit as st

from pages.ui.decide.last_change import note_recommendation
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets.controls import bound, choose, kept, key_for, setting
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.baseline import ListComparison, gain_over_list, has_list
from tdmckp_core.analysis.decision.decision import Decision, decide
from tdmckp_core.analysis.decision.sentences import basis_of_replanning, warnings_on_choice
from tdmckp_core.analysis.filters import apply_filters, describe
from tdmckp_core.analysis.groups import group_columns, usual_grouping
from tdmckp_core.analysis.what_if_search import TIME_LIMIT, SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.model.plan import Plan, plan_text
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.ranked_list import main_benefit
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import SavedTerms

T = TypeVar("T")

MANY_PROJECTS = 400
"""With more, explaining a plan takes seconds, which must not be taken from a search."""
GROUPING, NO_GROUPS = "decide_group_by", " "
_LONGER = 6
_CUT_SHORT = "These are the best plans found. Each is valid, but better ones may exist."


def decision_for(result: SearchResult) -> Decision | None:
    """Flags a marked choice that an edit has spoilt.

    None, with a way out on the page, if the filters leave no plan or saved preferences are bad.
    """
    work = session.workspace()
    known = front_key(result), result.status, result.weighted_bounds
    key = (known, work.filters, work.preferences, work.shortlist, work.choice, work.scenarios)
    try:
        decision = kept("decision", key, lambda: decide(result, work))
    except ProblemError as error:
        st.info(plain(str(error)), icon=":material/filter_alt_off:")
        if len(apply_filters(result, work.filters).rows):
            st.button("Reset the preferences", on_click=lambda: session.update(preferences=Preferences()))
        else:
            navigation.link("explore", "Go to Explore")
        return None
    note_recommendation(decision)
    session.current().recommended = decision.recommended.named
    for warning in warnings_on_choice(decision):
        st.warning(plain(warning), icon=":material/flag:")
    return decision


def filters_note(decision: Decision) -> None:
    if filters := describe(decision.filters, decision.problem):
        st.caption(plain(f"Filters from Explore: {'; '.join(filters)}."))


def replanning_note(decision: Decision) -> None:
    if basis := basis_of_replanning(decision):
        st.caption(plain(basis))
    filters_note(decision)


def standing(decision: Decision) -> str:
    return "Your choice" if decision.is_marked else "The recommended plan"


def list_comparison(decision: Decision) -> ListComparison | None:
    if not has_list(decision.problem) or (
        jobs.searching() and len(decision.problem.projects) > MANY_PROJECTS
    ):
        return None
    return kept("ranked_list", decision, lambda: gain_over_list(decision))


def groupings(problem: Problem) -> list[str]:
    return kept("groupings", problem.source, lambda: group_columns(problem))


def grouping(problem: Problem) -> str | None:
    """The column by which the user last grouped the projects, or else the usual one."""
    usual = kept("usual_grouping", problem.source, lambda: usual_grouping(problem)) or NO_GROUPS
    column = setting(GROUPING, [*groupings(problem), NO_GROUPS], usual)
    return None if column == NO_GROUPS else column


def front_key(result: SearchResult) -> object:
    """Equal problems can differ in their tables, and a what-if works on the table."""
    return result.plans, result.problem.source


def decision_key(decision: Decision) -> object:
    """All that a further search depends on. A note or a pin is no reason to search again."""
    terms = decision.terms.saved, decision.terms.scenarios, decision.follows_priorities
    return front_key(decision.result), decision.chosen, decision.ranked.preferences, decision.filters, terms


def drop_down(
    label: str, key: str, options: Sequence[str], default: str | None = None, width: int = 200
) -> str:
    """With its label beside it, and kept with the workspace."""
    st.markdown(label, width="content")
    texts = {text: text for text in options}
    return choose(label, key, texts, default or options[0], label_visibility="collapsed", width=width)


def folded_list(lines: Sequence[str], shown: int, gap: str) -> None:
    st.markdown(gap.join(lines[:shown]))
    if len(lines) > shown:
        st.expander(f"{len(lines) - shown} more").markdown(gap.join(lines[shown:]))


def sections(key: str, subject: T, parts: Mapping[str, Callable[[T], None]]) -> None:
    """Tabs of which only the open one is worked out."""
    shown = setting(key, parts, next(iter(parts)))
    binding = bound(key, shown, lambda new: session.remember(**{key: new}))
    for tab, draw in zip(st.tabs(list(parts), **binding), parts.values(), strict=True):
        if tab.open:
            with tab:
                draw(subject)


def searched(name: str, key: object, work: Callable[[SearchControl], T]) -> T | None:
    """Run `work` in the background, with progress and Cancel."""
    limit = time_limit(name)
    return jobs.background(
        name, (key, limit), lambda cancel, progress: work(SearchControl(limit, cancel, progress))
    )


def time_limit(name: str) -> float:
    return float(st.session_state.get(f"limit_{name}", TIME_LIMIT))


def approximate_notice(name: str, text: str = _CUT_SHORT) -> None:
    limit = time_limit(name)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange-badge[Approximate] {text}", width="stretch")
        st.button(
            f"Search for {limit * _LONGER:g} s each",
            key=f"longer_{name}",
            on_click=lambda: st.session_state.update({f"limit_{name}": limit * _LONGER}),
        )


def mark(plan: Plan | None, terms: SavedTerms | None = None) -> None:
    """Make it the choice. None clears the choice."""
    work = session.workspace().choosing(None if plan is None else plan.named, terms)
    session.update(choice=work.choice, earlier_choices=work.earlier_choices)


def choose_button(decision: Decision, plan: Plan, key: str, terms: SavedTerms | None = None) -> None:
    if decision.is_marked and plan == decision.chosen:
        st.markdown(":green-badge[:material/check: Your choice]")
    else:
        st.button("Choose this plan", key=key_for(key, plan.named), on_click=mark, args=(plan, terms))


def plan_line(plan: Plan, most: int = 14) -> str:
    """Markdown for a sequence; a long one is cut after `most` runs, but not within one project's repeats."""
    runs = plan.named
    if plan.problem.adopted:
        return plain(plan.text)
    if plan.chosen_starts and len(runs) > most:
        return count_of(len(runs), "project")
    end = next((k for k in range(most, len(runs)) if runs[k] != runs[k - 1]), len(runs))
    text, rest = plain(plan_text(plan.problem, runs[:end])), len(runs) - end
    return f"{text}, and {rest:,} more" if rest > 0 else text


def figures(plan: Plan) -> None:
    problem = plan.problem
    with st.container(horizontal=True, gap="medium"):
        for criterion, value in zip(problem.criteria, plan.vector, strict=True):
            st.metric(plain(criterion.name, 28), plain(problem.value_text(criterion, value)), width="content")
        if len(problem.budgets) == 1:
            budget = problem.budgets[0]
            spent = " of ".join(short_number(n, budget.unit) for n in (plan.amounts[0], float(budget.limit)))
            st.metric(f"{plain(budget.column, 22)} spent", plain(spent), width="content")
    if len(problem.budgets) > 1:
        st.caption(plain(f"Spent: {plan.spending_text}"))


def criterion_picker(problem: Problem, key: str, label: str, default: int | None = None) -> int:
    """The column of the criterion that a chart shows: the main benefit, until the user picks another."""
    names = [criterion.name for criterion in problem.criteria]
    if len(names) == 1:
        return 0
    first = names[main_benefit(problem) + problem.minimize_time if default is None else default]
    return names.index(drop_down(label, key, names, first, 180))
