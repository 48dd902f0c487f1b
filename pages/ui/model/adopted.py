"""The adopted plan on the Model page: what may not change, and how changes count."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.model.group_rules import pick
from pages.ui.model.inputs import bound_input, commit, draft
from pages.ui.state import session
from pages.ui.widgets.adopting import changes_switch
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.revision import standing
from tdmckp_core.draft import adopting
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.group_rules import label_columns, number_columns
from tdmckp_core.draft.rule_sentences import Pick
from tdmckp_core.formulas.names import spell
from tdmckp_core.model.problem import Problem
from tdmckp_core.workspace import renaming

_MOST_LABELS = 200
_SHARES = "A limit can be a share of what it spends: type 92%, or −8%."
_TIERS = "Each change counts times the project's number in this column. Words get points, under **Points**."


def panel() -> None:
    current, problem = draft(), session.problem()
    if not current.adopted:
        return
    with st.container(border=True, gap="xsmall", key="adopted_plan"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text = (
                kept("adopted", current, partial(standing, problem)) if isinstance(problem, Problem) else ""
            )
            st.markdown(f"**Adopted plan.** {plain(text)}", help=_SHARES, width="stretch")
            tip = "Plan from a blank sheet again. The criteria and rules that count changes go too."
            st.button("Remove", type="tertiary", help=tip, on_click=_remove)
        _protections()
        with st.container(horizontal=True, vertical_alignment="center"):
            changes_switch()
            if any(criterion.changes for criterion in current.criteria):
                _tiers()


def _protections() -> None:
    current = draft()
    labels = kept("label_columns", current, partial(label_columns, current))
    chosen = [each for each in _picks() if each != adopting.BEGUN]
    options = [Pick(column, "=", text) for column, texts in labels.items() for text in texts[:_MOST_LABELS]]
    by_words = {f"{each.column} is {each.value}": each for each in [*options, *chosen]}

    def with_begun(is_kept: bool) -> Draft:
        others = [each for each in _picks() if each != adopting.BEGUN]
        return adopting.with_protected(draft(), [adopting.BEGUN, *others] if is_kept else others)

    def with_chosen(words: list[str]) -> Draft:
        begun = [each for each in _picks() if each == adopting.BEGUN]
        return adopting.with_protected(draft(), [*begun, *map(by_words.__getitem__, words)])

    if current.has_calendar:
        label, tip = "Do not change projects that have begun", "Those adopted to start as the calendar opens."
        bound_input(st.checkbox, label, "keep_begun", adopting.BEGUN in _picks(), with_begun, help=tip)
    if by_words:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(label := "Do not change projects where", width="content")
            words = [words for each in chosen for words, option in by_words.items() if option == each]
            looks = {
                "placeholder": "Choose, or type to search",
                "label_visibility": "collapsed",
                "width": 440,
            }
            multiselect = partial(st.multiselect, options=list(by_words), select_all=False, **looks)
            bound_input(multiselect, label, "keep_where", list(dict.fromkeys(words)), with_chosen)


def _tiers() -> None:
    current = draft()
    columns = [*kept("label_columns", current, partial(label_columns, current))]
    columns += kept("number_columns", current, partial(number_columns, current))
    now = next(criterion.formula for criterion in current.criteria if criterion.changes)
    options = {"": "nothing: all alike"} | {spell(column): column for column in columns}
    st.markdown(label := "Weigh each change by", width="content", help=_TIERS)
    pick(label, "change_weight", options, now, _weigh, 180)


def _weigh(formula: str) -> None:
    criteria = [adopting.weighed(criterion, formula) for criterion in draft().criteria]
    commit(renaming.set_criteria(session.workspace(), criteria, range(len(criteria))))


def _picks() -> list[Pick]:
    return list(filter(None, (adopting.picked_by(draft(), group) for group in draft().groups)))


def _remove() -> None:
    session.edit(adopting.without_adopted(draft()))
