"""Plans that the analyst has pinned and named. They are valued afresh after every edit."""

from __future__ import annotations

from functools import partial
from itertools import count

import streamlit as st

from pages.ui.explore import views
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets.controls import bound, key_for
from pages.ui.widgets.tables import download_csv
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.pins import Pin, pins_frame
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.workspace import NotedPlan


def pin_button(sequence: NamedPlan) -> None:
    names = {noted.sequence: noted.text for noted in session.workspace().shortlist}
    if sequence in names:
        _name_field(NotedPlan(sequence, names[sequence]), "pin_name")
        st.button(
            "Unpin",
            key=key_for("unpin", sequence),
            on_click=_set_name,
            args=(sequence, None),
            icon=":material/keep_off:",
        )
    else:
        name = next(name for number in count(1) if (name := f"Plan {number}") not in names.values())
        pin = partial(_set_name, sequence, name)
        st.button("Pin to shortlist", key=key_for("pin", sequence), on_click=pin, icon=":material/keep:")


def draw(view: FrontView, pins: list[Pin]) -> None:
    if not pins:
        return
    st.subheader("Shortlist", anchor=False, help="Plans that you want to come back to. Decide compares them.")
    for pin in pins:
        sequence = pin.noted.sequence
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            _name_field(pin.noted, "shortlist_name")
            st.markdown(f"{plain(pin.text, 120)}  \n{_standing(view, pin)}", width="stretch")
            st.button(
                "Select",
                key=key_for("shortlist_select", sequence),
                on_click=views.select,
                args=(view, pin.plan),
                type="tertiary",
                disabled=not pin.is_allowed,
            )
            unpin = partial(_set_name, sequence, None)
            st.button("Unpin", key=key_for("shortlist_unpin", sequence), on_click=unpin, type="tertiary")
    download_csv(lambda: pins_frame(view.problem, pins), "shortlist")


def _standing(view: FrontView, pin: Pin) -> str:
    values = zip(view.problem.criteria, pin.plan.vector if pin.plan else (), strict=False)
    figures = " · ".join(f"{c.name} {view.problem.value_text(c, value)}" for c, value in values)
    warning = pin.warning if jobs.is_current(view.result) else ""
    parts = {"gray": figures, "orange": warning}
    return " ".join(f":{colour}[{plain(text)}]" for colour, text in parts.items() if text)


def _name_field(noted: NotedPlan, place: str) -> None:
    binding = bound(key_for(place, noted.sequence), noted.text, partial(_rename, noted.sequence), "value")
    st.text_input("Name on the shortlist", label_visibility="collapsed", width=170, max_chars=80, **binding)


def _rename(sequence: NamedPlan, name: str) -> None:
    """A name that arrives together with Unpin must not pin the plan again."""
    if any(noted.sequence == sequence for noted in session.workspace().shortlist):
        _set_name(sequence, name)


def _set_name(sequence: NamedPlan, name: str | None) -> None:
    """A plan that is given a name is on the shortlist, and None takes it off."""
    names = {noted.sequence: noted.text for noted in session.workspace().shortlist} | {sequence: name}
    pins = tuple(NotedPlan(plan, text) for plan, text in names.items() if text is not None)
    session.update(shortlist=pins)
