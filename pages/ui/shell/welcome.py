"""The first screen: what the tool does, and the two ways in."""

from __future__ import annotations

from itertools import islice

import streamlit as st

from pages.ui.importing.dialog import file_box, open_dialog
from pages.ui.shell.workspace_menu import new_workspace, when
from pages.ui.state import session
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import plain
from tdmckp_core.examples import EXAMPLES, FIRST_OFFERED
from tdmckp_core.formatting import count_of

_RECENT = 3


def welcome() -> None:
    with st.container(horizontal_alignment="center"), st.container(width=900, key="welcome"):
        st.space("medium")
        st.title("Which projects should we fund, and when?", anchor=False)
        st.markdown(
            "Give tdmckp your list of projects and your budget: it finds the best plans, recommends one, "
            "and makes the slides that explain it. A project's benefits may depend on when it starts."
        )
        own, examples = st.columns(2, gap="medium", border=True)
        with own:
            _own_work()
        with examples:
            _examples()


def _own_work() -> None:
    st.subheader("Start from your spreadsheet", anchor=False)
    st.caption("A row for each project, with its cost and what it yields. It needs no tidying first.")
    file_box("An Excel or CSV file")
    st.button(
        "Paste cells, or get a template",
        on_click=show_dialog,
        args=(open_dialog,),
        type="tertiary",
        icon=":material/content_paste:",
    )
    st.button(
        "Or type into an empty table",
        key="start_empty",
        on_click=new_workspace,
        type="tertiary",
        icon=":material/table_edit:",
    )
    if recent := list(islice(session.store().recent(), _RECENT)):
        with st.container(gap="xxsmall"):
            st.caption("Or go on with earlier work")
            for entry in recent:
                about = f"{count_of(entry.projects, 'project')} · {when(entry.saved_at)}"
                st.button(
                    f"{plain(entry.name, 30)} :gray[· {about}]",
                    key=f"resume_{entry.token}",
                    on_click=session.reopen,
                    args=(entry.token,),
                    type="tertiary",
                    icon=":material/history:",
                )


def _examples() -> None:
    st.subheader("Or try an example", anchor=False)
    for example in sorted(EXAMPLES, key=lambda example: example.key != FIRST_OFFERED):
        with st.container(gap="xxsmall"):
            st.button(
                plain(example.title),
                key=f"start_{example.key}",
                on_click=session.open_example,
                args=(example,),
                type="primary" if example.key == FIRST_OFFERED else "secondary",
            )
            st.caption(plain(example.summary))
