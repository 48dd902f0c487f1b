"""What the shell needs to keep work: restoring it, saving it, and saying when that fails."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from pages.ui.shell.workspace_menu import download_workspace
from pages.ui.state import session, visitors
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.workspace.store import new_token

_SHOWN = "save_warnings_shown"


def restore() -> None:
    """Give this tab a workspace and a token in its URL, and draw any warnings."""
    if not session.has_started():
        session.start()
    _save_again()
    visitors.remember(session.current().visitor)
    _draw_warnings()
    _run_on_reconnect()


def refresh_warnings() -> None:
    """Changes are saved as they are made. This shows at once what went wrong while the page ran."""
    session.write_url()
    if st.session_state.get(_SHOWN) != _warnings():
        st.rerun()


def _save_again() -> None:
    """What a failing disk refused is tried again on every run."""
    unsaved = session.current().unsaved
    with suppress(OSError):
        while unsaved:
            session.store().save(new_token(), unsaved[-1], None)
            unsaved.pop()
    session.save()


@st.fragment(run_every=24 * 3600)
def _run_on_reconnect() -> None:
    """After a sleep or a restart, the browser reruns a page only if it has a timed fragment.

    Without that run, the new session knows none of the widgets on screen, and drops the first edit.
    """


def _warnings() -> tuple[object, ...]:
    tab = session.current()
    return tab.notice, bool(tab.autosave.failure), tab.autosave.forked_from, tab.autosave.is_behind


def _draw_warnings() -> None:
    tab = session.current()
    autosave = tab.autosave
    st.session_state[_SHOWN] = _warnings()
    if tab.notice:
        with _warning(plain(tab.notice)):
            st.button("Dismiss", key="dismiss_notice", on_click=setattr, args=(tab, "notice", ""))
    if autosave.failure:
        cause = f"**Your work is not being saved:** {plain(autosave.failure)}."
        with _warning(f"{cause} Download it before you close this tab."):
            # In a menu, so that the file has the edit that this click ends.
            if popover := controls.menu("Download", "rescue_menu", icon=":material/download:"):
                with popover:
                    download_workspace(session.workspace(), "Download workspace", "rescue")
    for number, workspace in enumerate(tab.unsaved):
        with _warning(f"**{plain(workspace.draft.name or 'Untitled', 60)}** could not be saved."):
            download_workspace(workspace, "Download it", f"rescue_{number}")
    if autosave.forked_from is not None:
        cause = "This workspace was also changed in another tab."
        with _warning(f"{cause} Both versions are kept: you are now working on a copy."):
            st.button("Open the other version", on_click=session.reopen, args=(autosave.forked_from,))
            st.button("Stay on this copy", on_click=setattr, args=(autosave, "forked_from", None))
    if autosave.is_behind:
        with _warning("This workspace was changed in another tab. A change here will start a copy."):
            st.button("Load the latest", on_click=session.reopen, args=(autosave.token,))


def _warning(text: str) -> st.delta_generator.DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center")
    row.warning(text, icon=":material/warning:")
    return row
