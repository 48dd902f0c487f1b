"""The header's menu: recent workspaces, examples, and starting, opening and downloading one."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from functools import partial
from itertools import islice

import streamlit as st

from pages.ui.importing.dialog import open_dialog
from pages.ui.state import session, visitors
from pages.ui.widgets.dialogs import draw_dialog, show_dialog
from pages.ui.widgets.text import file_name, plain
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.formatting import count_of
from tdmckp_core.workspace.file import workspace_bytes
from tdmckp_core.workspace.merging.merge import for_sending
from tdmckp_core.workspace.store import ConflictError, RecentWorkspace
from tdmckp_core.workspace.workspace import Workspace

_OPEN = "workspace_menu"
_TO_MODEL = "workspace_to_model"
_IN_MENU = 3
_PAGE = 20
_COOKIE_LIMIT = (
    "Only this browser's cookie leads to your work, and Safari drops it after seven days without a visit. "
    "Download what you want to keep."
)


def workspace_menu() -> None:
    _menu()
    if st.session_state.pop(_TO_MODEL, False):
        st.switch_page("pages/model.py")
    draw_dialog()


def download_workspace(workspace: Workspace, label: str, key: str, *, quiet: bool = False) -> None:
    st.download_button(
        label,
        lambda: workspace_bytes(for_sending(workspace)),
        file_name(workspace.draft, "tdmckp.json"),
        "application/json",
        key=f"download_workspace_{key}",
        help="One file with the model, filters, shortlist, preferences, notes and slide template.",
        on_click="ignore",
        type="tertiary" if quiet else "secondary",
        icon=":material/download:",
    )


@st.fragment
def _menu() -> None:
    menu = st.popover("Workspace", icon=":material/folder_open:", key=_OPEN, on_change="rerun")
    if st.session_state.pop(f"{_OPEN}_chosen", False):
        st.rerun()
    if not menu.open:
        return
    with menu, st.container(gap="xxsmall", width=300):
        _item("New", new_workspace, icon=":material/add:")
        _item("Open a file…", partial(show_dialog, open_dialog), icon=":material/upload:")
        download_workspace(session.workspace(), "Download workspace", "menu", quiet=True)
        if session.store().copies(session.token()):
            _item(
                "As it was before an import…", partial(show_dialog, _copies_dialog), icon=":material/history:"
            )
        if recent := list(islice(session.store().recent(), _IN_MENU)):
            _heading("Recent, saved automatically")
            for entry in recent:
                label = f"{plain(entry.name, 30)} :gray[· {_age(entry)}]"
                _item(label, partial(_reopen, entry.token), key=f"recent_{entry.token}")
            _item("All, rename, delete…", partial(show_dialog, _recent_dialog), icon=":material/list:")
        if visitors.cookie_of(session.current().visitor):
            _heading(_COOKIE_LIMIT)
        _heading("Examples")
        for example in EXAMPLES:
            _item(plain(example.title), partial(session.open_example, example), key=f"example_{example.key}")


def _heading(text: str) -> None:
    st.space("xsmall")
    st.caption(text)


def _item(label: str, action: Callable[[], object], key: str | None = None, icon: str | None = None) -> None:
    def choose() -> None:
        st.session_state[_OPEN], st.session_state[f"{_OPEN}_chosen"] = False, True
        action()

    st.button(label, key=key, on_click=choose, type="tertiary", icon=icon)


def new_workspace() -> None:
    session.open_new(Workspace(Draft()))
    st.session_state[_TO_MODEL] = True


def _reopen(token: str) -> None:
    if token != session.token():
        session.reopen(token)


@st.dialog("Your workspaces", width="medium", on_dismiss=partial(show_dialog, None))
def _recent_dialog() -> None:
    shown = st.session_state.setdefault("recent_shown", _PAGE)
    recent = list(islice(session.store().recent(), shown + 1))
    if failure := st.session_state.pop("recent_failure", None):
        st.error(plain(failure))
    st.caption("Type over a name to change it." if recent else "There are none. Work is saved as you type.")
    for entry in recent[:shown]:
        with st.container(horizontal=True, vertical_alignment="center", key=f"saved_{entry.token}"):
            key = f"rename_{entry.token}_{entry.name}"
            rename = partial(_attempt, partial(_rename, entry.token, key))
            st.text_input("Name", entry.name, key=key, on_change=rename, label_visibility="collapsed")
            st.caption(f"{count_of(entry.projects, 'project')} · {_age(entry)}", width=180)
            if st.button("Open", key=f"open_{entry.token}"):
                _reopen(entry.token)
                show_dialog(None)
                st.rerun()
            with st.popover("Delete", key=f"ask_delete_{entry.token}"):
                delete = partial(_attempt, partial(_delete, entry.token))
                st.button("Delete for good", key=f"delete_{entry.token}", on_click=delete, type="primary")
    if len(recent) > shown:
        st.button("Show older", on_click=st.session_state.update, kwargs={"recent_shown": shown + _PAGE})


@st.dialog("Before an import", width="small", on_dismiss=partial(show_dialog, None))
def _copies_dialog() -> None:
    st.caption("Each import first saves a copy. It opens as a workspace of its own, and this one stays.")
    if failure := st.session_state.pop("recent_failure", None):
        st.error(plain(failure))
    for made in session.store().copies(session.token()):
        if st.button(f"Before the import of {when(made / 1000)}", key=f"copy_{made}"):
            _attempt(partial(_open_copy, made))
            st.rerun()


def _open_copy(made: int) -> None:
    copy = session.store().load_copy(session.token(), made)
    name = f"{copy.draft.name or 'Untitled'} (before import)"
    session.open_new(replace(copy, draft=replace(copy.draft, name=name)))
    show_dialog(None)


def when(seconds: float) -> str:
    """By the browser's clock, since a team's server may be in another time zone."""
    behind = st.context.timezone_offset
    moment = datetime.fromtimestamp(seconds, None if behind is None else timezone(-timedelta(minutes=behind)))
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def _attempt(action: Callable[[], None]) -> None:
    try:
        action()
    except ConflictError:
        st.session_state["recent_failure"] = "Another tab has just changed it. Try again."
    except (OSError, ProblemError) as error:
        st.session_state["recent_failure"] = f"Nothing was changed. {getattr(error, 'strerror', error)}"


def _rename(token: str, key: str) -> None:
    name = st.session_state[key].strip()
    if token == session.token():
        session.edit(replace(session.workspace().draft, name=name))
    elif saved := session.store().load(token):
        renamed = replace(saved.workspace, draft=replace(saved.workspace.draft, name=name))
        session.store().save(token, renamed, saved.stamp)


def _delete(token: str) -> None:
    session.store().delete(token)
    if token == session.token():
        session.open_example(EXAMPLES[0])
        session.write_url()


def _age(entry: RecentWorkspace) -> str:
    if entry.token == session.token():
        return "open now"
    seconds = time.time() - entry.saved_at
    for unit, length in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return f"{count_of(int(seconds // length), unit)} ago"
    return "just now"
