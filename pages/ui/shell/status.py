"""How a search ended, and what to do next, in the same words on every page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.ui.widgets.text import plain
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import gap_sentences, status_sentence
from tdmckp_core.validation.uncertainty import is_in_a_range

_LISTED_MISTAKES = 3


def badge(result: SearchResult) -> None:
    colour, label = {
        "exact": ("green", "Exact"),
        "approximate": ("orange", "Approximate"),
        "infeasible": ("red", "No plan"),
    }[result.status]
    sentences = [status_sentence(result), *gap_sentences(result), *result.notes]
    st.markdown(f":{colour}-badge[{label}]", help="\n\n".join(map(plain, sentences)), width="content")


def outcome(result: SearchResult, go_on: Callable[[], Any], key: str) -> None:
    """Nothing for an exact front: the badge in the header says that."""
    if result.status == "infeasible":
        decision = [*map(plain, result.notes)] or ["Change the model's rules or its budget."]
        st.error("\n\n".join(decision), title=status_sentence(result), icon=":material/block:")
    elif result.status == "approximate":
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[:material/info:] {status_sentence(result)}", width="stretch")
            if gaps := gap_sentences(result):
                with st.popover("How far off can it be?", type="tertiary"):
                    st.markdown("\n".join(f"- {plain(gap)}" for gap in gaps))
            st.button("Go on searching", key=f"go_on_{key}", on_click=go_on, icon=":material/play_arrow:")


def stopped(sentence: str, action: str, go_on: Callable[[], Any], key: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[:material/info:] {sentence}", width="stretch")
        st.button(action, key=f"go_on_{key}", on_click=go_on, icon=":material/play_arrow:")


def failure(error: Exception, again: Callable[[], Any], key: str) -> None:
    if isinstance(error, ProblemError):
        mistakes(error)
    elif isinstance(error, MemoryError):
        stopped("This machine ran out of memory. Your work is safe.", "Try again", again, key)
    else:
        sentence = "This failed through a fault in tdmckp; the terminal has the details. Your work is safe."
        stopped(sentence, "Try again", again, key)


def mistakes(error: ProblemError) -> None:
    lines = [f"- {plain(str(mistake))}" for mistake in error.mistakes[:_LISTED_MISTAKES]]
    if len(error.mistakes) > _LISTED_MISTAKES:
        lines.append(f"- and {len(error.mistakes) - _LISTED_MISTAKES:,} more")
    place = "What-if, under Uncertain inputs" if all(map(is_in_a_range, error.mistakes)) else "the Model page"
    title = f"{count_of(len(error.mistakes), 'thing')} to mend on {place}"
    st.warning("\n".join(lines), title=title, icon=":material/edit:")


def out_of_date() -> None:
    st.markdown(":orange-badge[:material/history: Out of date] These plans are from before your last edit.")
