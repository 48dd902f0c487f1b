"""Uncertainty as sentences: each project's cost may be 10% lower or 30% higher."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, kept, key_for
from pages.ui.widgets.text import plain
from tdmckp_core.draft.ranges import USUAL_PERCENTS, columns_for_ranges, next_range, set_range
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.model.uncertainty import CORRELATION

_UNSTATED, _AS_FORMULAS = "unstated_range", "range_as_formulas"
_BY_PERCENT, _BETWEEN = "may be", "lies between"
_CORRELATION = (
    "Correlation says how far projects go wrong together, as when prices rise for all: at 0 their errors "
    f"cancel out, which understates the risk; at 1 they move as one. If in doubt, take {CORRELATION}."
)
_ENDS = plain("“Lies between” takes columns, such as [Cost low], or formulas, such as 0.9*cost.")


def sentences() -> None:
    """With no range yet, a usual one stands ready. It is no part of the model until it is accepted."""
    draft = session.workspace().draft
    columns = kept("columns_for_ranges", draft, partial(columns_for_ranges, draft))
    spare = next_range(draft, columns)
    with st.container(gap="xsmall", key="ranges"):
        for index, entry in enumerate(draft.uncertainty):
            key = list(_stated())[index]
            with _line(key):
                _sentence(index, key, entry, columns, partial(_store, key))
                st.button(**_icon("close", "Remove this range", key), on_click=_store, args=(key, None))
                if spare and index == len(draft.uncertainty) - 1:
                    add = _icon("add", "Add a range for another column", key)
                    st.button(**add, on_click=_store, args=("", spare))
        if not draft.uncertainty and spare:
            st.subheader("How likely is an overrun?", anchor=False)
            held = st.session_state.get(_UNSTATED, spare)
            entry = held if held.column in columns else spare
            with _line(key := _key(entry.column)):
                _sentence(0, key, entry, columns, lambda new: st.session_state.update({_UNSTATED: new}))
                st.button("Show the odds", type="primary", on_click=_accept, args=(entry,))
        if draft.uncertainty or spare:
            st.caption(_CORRELATION, help=_ENDS)


def _key(column: str, repeat: int = 0) -> str:
    return key_for("range", (column, repeat))


def _stated() -> dict[str, DraftUncertainty]:
    """By their columns, so that a range's boxes stay with it when another is removed."""
    entries = session.workspace().draft.uncertainty
    columns = [entry.column for entry in entries]
    return {_key(entry.column, columns[:k].count(entry.column)): entry for k, entry in enumerate(entries)}


def _line(key: str) -> Any:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key)


def _icon(icon: str, tip: str, key: str) -> dict[str, Any]:
    return {"label": f":material/{icon}:", "key": f"{key}_{icon}", "help": tip, "type": "tertiary"}


def _sentence(
    index: int,
    key: str,
    entry: DraftUncertainty,
    columns: Sequence[str],
    store: Callable[[DraftUncertainty], None],
) -> None:
    def now() -> DraftUncertainty:
        """Two boxes can change before the page is drawn again."""
        held: DraftUncertainty = st.session_state.get(_UNSTATED, entry)
        return _stated().get(key, held if held.column == entry.column else entry)

    def set_percent(side: int, percent: float | None) -> None:
        percents = list(now().percents or USUAL_PERCENTS)
        percents[side] = percent or 0.0
        store(DraftUncertainty.by_percent(now().column, percents[0], percents[1], now().correlation))

    def set_form(form: str) -> None:
        st.session_state[f"{_AS_FORMULAS}_{key}"] = form == _BETWEEN
        if form == _BY_PERCENT and now().percents is None:
            set_percent(0, USUAL_PERCENTS[0])

    def set_text(field: str, text: str) -> None:
        store(replace(now(), **{field: text.strip()}))

    hidden = dict[str, Any](label_visibility="collapsed")
    percents = None if st.session_state.get(f"{_AS_FORMULAS}_{key}") else entry.percents
    options, form = list(dict.fromkeys([*columns, entry.column])), _BY_PERCENT if percents else _BETWEEN
    st.markdown("Each project's", width="content")
    column = bound_option(f"{key}_column", options, entry.column, lambda new: store(now().for_column(new)))
    st.selectbox(f"Uncertain column {index + 1}", width=150, **hidden, **column)
    forms = bound_option(f"{key}_form", [_BY_PERCENT, _BETWEEN], form, set_form)
    st.selectbox(f"Form of range {index + 1}", width=130, **hidden, **forms)
    if percents:
        is_cost = entry.column in (budget.column for budget in session.workspace().draft.budgets)
        for side, (name, words) in enumerate((("lower", "% lower or"), ("higher", "% higher,"))):
            number = bound(f"{key}_{name}", percents[side], partial(set_percent, side), "value")
            # A benefit can turn into a loss, but no estimate turns a cost into income.
            most = max(100.0, percents[0]) if name == "lower" and is_cost else None
            st.number_input(
                f"Percent {name} {index + 1}", 0.0, most, step=5.0, format="%g", width=64, **hidden, **number
            )
            st.markdown(words, width="content")
    else:
        for end in ("low", "high"):
            text = bound(f"{key}_{end}", getattr(entry, end), partial(set_text, end), "value")
            st.text_input(f"{end.title()} {index + 1}", placeholder=f"its {end}", width=170, **hidden, **text)
            if end == "low":
                st.markdown("and", width="content")
    st.markdown("with a correlation of", width="content")
    text = bound(f"{key}_correlation", entry.correlation, partial(set_text, "correlation"), "value")
    st.text_input(f"Correlation {index + 1}", placeholder=str(CORRELATION), width=56, **hidden, **text)


def _accept(shown: DraftUncertainty) -> None:
    """What was typed just before the click has not been drawn yet."""
    held = st.session_state.pop(_UNSTATED, shown)
    _store("", held if held.column == shown.column else shown)


def _store(key: str, entry: DraftUncertainty | None) -> None:
    keys = list(_stated())
    session.edit(set_range(session.workspace().draft, keys.index(key) if key in keys else len(keys), entry))
