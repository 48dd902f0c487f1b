"""What surrounds every page: the navigation, the workspace's name and menu, and the front's status."""

from __future__ import annotations

import importlib
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

import streamlit as st

from pages.ui.shell import jobs, saving, status
from pages.ui.shell.welcome import welcome
from pages.ui.shell.workspace_menu import workspace_menu
from pages.ui.state import session
from pages.ui.widgets import chart, locks
from pages.ui.widgets.added_rules import added_rules
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.cli.launcher import stop_address_lookups
from tdmckp_core.draft.budgets import out_of_scale

_ASSETS = Path(__file__).parent / "assets"
_ENTERED = "shell_entered"
_HOME = "explore"
_PAGES = {
    "model": ("Model", ":material/table_edit:"),
    "explore": ("Explore", ":material/scatter_plot:"),
    "states": ("States", ":material/account_tree:"),
    "decide": ("Decide", ":material/balance:"),
    "what_if": ("What-if", ":material/tune:"),
    "present": ("Present", ":material/co_present:"),
}


class _PageEnded(BaseException):
    """Not an `Exception`, or Streamlit would show it as an error."""


def run() -> None:
    if "pandas" in sys.modules:
        # Waits if another run is halfway through this import; Plotly would use the unfinished module.
        importlib.import_module("pandas")
    stop_address_lookups()  # `streamlit run app.py` does not pass through the launcher.
    st.set_page_config(page_icon=str(_ASSETS / "icon.svg"), layout="wide")
    page = st.navigation(_pages(), position="top")
    st.logo(str(_ASSETS / "icon.svg"))
    st.html(_ASSETS / "shell.css")
    with st.container(key="shell_script"):
        st.html(_shell_script(), unsafe_allow_javascript=True)
    chart.load_plotly()
    with st.container(key="save_warnings"):
        saving.restore()
    session.current().is_unchosen &= not page.url_path  # A link to a page opens that page.
    is_first_screen = session.current().is_unchosen
    with st.container(key="workspace_bar", horizontal=True, wrap=False, vertical_alignment="center"):
        name_slot = st.container(key="workspace_name", width="stretch")
        badge_slot = st.container(key="front_status", width="content")
        undo_slot = st.container(width="content")
        with st.container(width="content"):
            workspace_menu()

    with st.container(key="job_notices", gap="xsmall"):
        _notices()

    st.session_state[_ENTERED] = not is_first_screen
    if is_first_screen:
        welcome()
    else:
        with suppress(_PageEnded):
            page.run()

    name = "tdmckp" if is_first_screen else session.workspace().draft.name or "Untitled"
    name_slot.markdown(plain(name), wrap=False, text_alignment="right")
    if not is_first_screen:
        undo_slot.button(
            "Undo",
            key="repeat_undo",
            on_click=session.undo,
            disabled=not session.can_undo(),
            icon=":material/undo:",
            type="tertiary",
        )
    if (result := jobs.current_result()) is not None:
        with badge_slot:
            status.badge(result)
    saving.refresh_warnings()


def _pages() -> list[st.Page]:
    """A default page has only the bare address, so Explore steps aside while it is asked for by name."""
    is_named = (st.context.url or "").endswith(f"/{_HOME}")
    pages = [
        st.Page(_script(name), title=title, icon=icon, default=name == _HOME and not is_named)
        for name, (title, icon) in _PAGES.items()
    ]
    if is_named:
        pages.append(st.Page(_script(_HOME), url_path="home", default=True, visibility="hidden"))
    return pages


def _notices() -> None:
    """What shapes the answer on every page, and so must be seen on every page."""
    draft = session.workspace().draft
    with st.container():  # Always there, or a new notice would shift the page and reopen its menus.
        for warning in kept("out_of_scale", draft, lambda: list(out_of_scale(draft))):
            st.warning(plain(warning), icon=":material/warning:")
        locks.locks_in_force()
        added_rules()


def enter() -> None:
    """Every page's first call. On a fresh server, a direct link runs the page without app.py."""
    if not st.session_state.pop(_ENTERED, False):
        run()
        st.stop()


def stop() -> NoReturn:
    """End the page here. After `st.stop`, the shell could not finish its header."""
    raise _PageEnded


def link(page: str, label: str) -> None:
    """A link to the page whose script has this name."""
    st.page_link(_script(page), label=label, icon=_PAGES[page][1])


@cache
def _shell_script() -> str:
    script = (_ASSETS / "shell.js").read_text(encoding="utf-8")
    return f"<script>if (!window.hasShell) {{\nwindow.hasShell = true;\n{script}}}</script>"


def _script(name: str) -> Path:
    return Path(__file__).parents[2] / f"{name}.py"
