"""Plans that the analyst has pinned and named. They are valued afresh after every edit."""

from __future__ import annotations

from functools import partial
from itertools import count

import streamlit as st

from pages.ui.explore import views
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.controls import bound
from pages.ui.widgets.tables import download_csv
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.pins import Pin, pins_frame
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.formatting import short_number
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.workspace import NotedPlan


def pin_button(sequence: NamedPlan) -> None:
    names = {noted.sequence: noted.text for noted in session.workspace().shortlist}
    if sequence in names:
        _name_field(NotedPlan(sequence, names[sequence]), "pin_name")
        st.button("Unpin", key="unpin", on_click=_set_name, args=(sequence, None), icon=":material/keep_off:")
    else:
        name = next(name for number in count(1) if (name := f"Plan {number}") not in names.values())
        pin = partial(_set_name, sequence, name)
        st.button("Pin to shortlist", key="pin", on_click=pin, icon=":material/keep:")


def draw(view: FrontView, pins: list[Pin]) -> None:
    if not pins:
        return
    st.subheader("Shortlist", anchor=False, help="Plans that you want to come back to. Decide compares them.")
    for number, pin in enumerate(pins):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            _name_field(pin.noted, f"shortlist_name_{number}")
            st.markdown(f"{plain(pin.text, 120)}  \n{_standing(view, pin)}", width="stretch")
            st.button(
                "Select",
                key=f"shortlist_select_{number}",
                on_click=_select,
                args=(view, pin),
                type="tertiary",
                disabled=pin.row is None or not view.left[pin.row],
            )
            unpin = partial(_set_name, pin.noted.sequence, None)
            st.button("Unpin", key=f"shortlist_unpin_{number}", on_click=unpin, type="tertiary")
    download_csv(lambda: pins_frame(view.problem, pins), "shortlist")


def _standing(view: FrontView, pin: Pin) -> str:
    values = zip(view.problem.criteria, pin.plan.vector if pin.plan else (), strict=False)
    figures = " · ".join(f"{c.name} {short_number(value, c.unit)}" for c, value in values)
    warning = pin.warning if jobs.is_current(view.result) else ""
    if pin.row is not None and not view.left[pin.row]:
        warning = "Filtered out."
    parts = [f":gray[{plain(figures)}]" * bool(figures), f":orange[{plain(warning)}]" * bool(warning)]
    return " ".join(parts)


def _name_field(noted: NotedPlan, key: str) -> None:
    binding = bound(key, noted.text, partial(_set_name, noted.sequence), "value")
    st.text_input("Name on the shortlist", label_visibility="collapsed", width=170, max_chars=80, **binding)


def _select(view: FrontView, pin: Pin) -> None:
    if pin.row is not None:
        views.select(view, pin.row)
        session.update(selected=pin.noted.sequence)


def _set_name(sequence: NamedPlan, name: str | None) -> None:
    """A plan that is given a name is on the shortlist, and None takes it off."""
    names = {noted.sequence: noted.text for noted in session.workspace().shortlist} | {sequence: name}
    session.update(shortlist=tuple(NotedPlan(plan, text) for plan, text in names.items() if text is not None))
