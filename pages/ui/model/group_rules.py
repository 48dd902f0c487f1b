"""Group rules as sentences: each Department gets at least 15% of Capex."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model.inputs import draft, work
from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, kept, key_for
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.budgets import read_amount, shown_amount
from tdmckp_core.draft.group_rules import budget_of, label_columns, set_group

_UNFINISHED = "model_unfinished_group_rule"
_MOST_NAMED_GROUPS = 200


def sentences() -> None:
    """With no rule yet, a blank sentence stands ready, so that the first takes only its amount."""
    current = draft()
    columns = kept("label_columns", current, partial(label_columns, current))
    if not (columns or current.groups):
        return
    money = next((budget.column for budget in current.budgets if not budget.at_once), "")
    blank = DraftGroup(by=next(iter(columns), ""), sum=money)
    begun_in, unfinished = st.session_state.get(_UNFINISHED, (None, None))
    if begun_in != work() or unfinished.by not in columns:
        unfinished = None if current.groups else blank
    with st.container(gap="xxsmall", key="group_rules"):
        for index, (key, group) in enumerate(_keyed([*current.groups, *filter(None, [unfinished])]).items()):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
                _sentence(index, key, group, columns)
                if current.groups:
                    st.button(**_icon("close", "Remove this rule", key), on_click=_store, args=(key, None))
                if columns and unfinished is None and index == len(current.groups) - 1:
                    st.button(**_icon("add", "Add a rule", key), on_click=_store, args=("", blank))


def _keyed(groups: Sequence[DraftGroup]) -> dict[str, DraftGroup]:
    """By what each rule is about, so that its boxes stay with it when another is removed."""
    subjects = [(group.by, group.only, group.sum) for group in groups]
    return {
        key_for("group", (*subject, subjects[:place].count(subject))): groups[place]
        for place, subject in enumerate(subjects)
    }


def _icon(icon: str, tip: str, key: str) -> dict[str, Any]:
    return {"label": f":material/{icon}:", "key": f"{key}_{icon}", "help": tip, "type": "tertiary"}


def _sentence(index: int, key: str, group: DraftGroup, columns: Mapping[str, list[str]]) -> None:
    def change(**fields: str) -> None:
        _store(key, replace(_keyed(draft().groups).get(key, group), **fields))

    subjects = [(column, "") for column in columns]
    subjects += [(column, text) for column, texts in columns.items() for text in texts[:_MOST_NAMED_GROUPS]]
    st.selectbox(
        f"Groups of rule {index + 1}",
        format_func=lambda subject: ": ".join(subject) if subject[1] else f"Each {subject[0]}",
        label_visibility="collapsed",
        width=175,
        **bound_option(
            f"{key}_by",
            list(dict.fromkeys([*subjects, (group.by, group.only)])),
            (group.by, group.only),
            lambda subject: change(by=subject[0], only=subject[1]),
        ),
    )
    budget = budget_of(draft(), group)

    def typed(side: str, text: str) -> None:
        change(**{side: read_amount(draft(), budget, text, is_part=True)})

    for side, words in (("min", "gets at least"), ("max", "and at most")):
        st.markdown(words, width="content")
        shown = shown_amount(draft(), budget, getattr(group, side), is_part=True)
        st.text_input(
            f"Rule {index + 1} {words}",
            label_visibility="collapsed",
            placeholder="e.g. 15%" if group.sum and side == "min" and not group.max else "any",
            width=80,
            **bound(f"{key}_{side}", shown, partial(typed, side), "value"),
        )
    sums = [*(budget.column for budget in draft().budgets if not budget.at_once), group.sum, ""]
    st.selectbox(
        f"What rule {index + 1} bounds",
        format_func=lambda column: f"of {column}" if column else "projects",
        label_visibility="collapsed",
        width=130,
        **bound_option(f"{key}_sum", [*dict.fromkeys(sums)], group.sum, lambda new: change(sum=new)),
    )


def _store(key: str, group: DraftGroup | None) -> None:
    """A sentence with no amount yet waits on the page, outside the model."""
    is_unfinished = group is not None and not (group.min + group.max).strip()
    st.session_state[_UNFINISHED] = (work(), group) if is_unfinished else (None, None)
    keys = list(_keyed(draft().groups))
    session.edit(set_group(draft(), keys.index(key) if key in keys else len(keys), group))
