"""Dialogs that stay open through the reruns that a search causes."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

_DIALOG = "open_dialog"


def show_dialog(dialog: Callable[[], None] | None) -> None:
    """Every run draws it until it is closed, or a search that ends would take it away in mid-use."""
    st.session_state[_DIALOG] = dialog


def has_dialog() -> bool:
    """While one is open, a run of the whole page redraws it and drops what is half typed there."""
    return st.session_state.get(_DIALOG) is not None


def draw_dialog() -> None:
    if dialog := st.session_state.get(_DIALOG):
        dialog()
