"""Widgets whose value lives in the workspace, so that it outlives a page switch and a refresh."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.state import session
from tdmckp_core.analysis.measures import PlanMeasure

T = TypeVar("T")


def key_for(action: str, thing: object) -> str:
    """A key for the widget that acts on one thing of a list.

    Keyed by its place, a widget would act on whatever stands there by the time a click or a text arrives.
    """
    return f"{action}_{hashlib.sha256(repr(thing).encode()).hexdigest()[:12]}"


def bound(
    key: str, value: T, on_change: Callable[[T], None], start: Literal["value", "default"] | None = None
) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and hands the user's new value to `on_change`.

    `start` names the widget's argument for its first value. A value set through the session state is sent
    in one run only; a busy browser that first draws a later run would start the widget blank, and report
    that as the user's change.
    """
    arguments: dict[str, Any] = {"key": key, "on_change": lambda: on_change(st.session_state[key])}
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    elif start is not None:
        arguments[start] = value
    return arguments


def bound_option(key: str, options: Sequence[T], value: T, on_change: Callable[[T], None]) -> dict[str, Any]:
    """`bound` for a drop-down, with its options."""

    def chosen(option: T) -> None:
        if option in options:  # A busy browser can report one that has just been renamed.
            on_change(option)

    arguments = bound(key, value, chosen, "value")
    if "value" in arguments:
        arguments["index"] = options.index(arguments.pop("value"))
    return {"options": options, **arguments}


def setting(name: str, options: Collection[str], default: str) -> str:
    """The option that `Workspace.view` has under `name`, or the default if that is not on offer."""
    return key if (key := session.workspace().view.get(name, default)) in options else default


def switch(label: str, name: str, options: Sequence[str], default: str = "") -> str:
    """A row of buttons for a setting of `Workspace.view`. The default is the first, unless one is given."""
    key = setting(name, options, default or options[0])
    binding = bound(name, key, lambda chosen: session.remember(**{name: chosen}), "default")
    st.segmented_control(label, options, required=True, label_visibility="collapsed", **binding)
    return key


def choose(label: str, name: str, options: Mapping[str, str], default: str, **more: Any) -> str:
    """A drop-down for a setting of `Workspace.view`. `options` has the text of each key."""
    key = setting(name, options, default)
    binding = bound_option(name, list(options), key, lambda chosen: session.remember(**{name: chosen}))
    st.selectbox(label, format_func=options.__getitem__, **binding, **more)
    return key


def menu(label: str, key: str, **looks: Any) -> DeltaGenerator | None:
    """A popover for bound widgets, or None while it is closed.

    A widget drawn in a closed popover misses a new value, and sends its old one back at the next click.
    """
    popover = st.popover(label, key=key, on_change="rerun", **looks)
    return popover if popover.open else None


def choose_measures(
    popover: DeltaGenerator | None,
    chart: str,
    measures: Sequence[PlanMeasure],
    defaults: Mapping[str, PlanMeasure],
) -> list[PlanMeasure]:
    """A drop-down in a menu for each axis of a chart. While that is closed, the settings are only read."""
    by_key, names = {m.key: m for m in measures}, {m.key: m.name for m in measures}
    if popover is not None:
        with popover:
            for label, default in defaults.items():
                choose(label, f"{chart} {label.lower()}", names, default.key)
    return [by_key[setting(f"{chart} {label.lower()}", names, m.key)] for label, m in defaults.items()]


def next_step(page: str, label: str, on_click: Callable[[], None] | None = None) -> None:
    """A page's one primary button. It leads to the page whose script has this name."""
    if st.button(
        label,
        key="next_step",
        type="primary",
        on_click=on_click,
        icon=":material/arrow_forward:",
        icon_position="right",
    ):
        st.switch_page(f"pages/{page}.py")


def row_binding(key: str, row: int | None, on_select: Callable[[int], None]) -> dict[str, Any]:
    """Arguments for a table with `row` selected, which hands a newly selected row to `on_select`."""
    rows = [] if row is None else [row]
    if key not in st.session_state or st.session_state[key]["selection"]["rows"] != rows:
        st.session_state[key] = {"selection": {"rows": rows}}

    def selected() -> None:
        # A click on any cell counts, not only one on the row's box.
        selection = st.session_state[key]["selection"]
        if cells := selection.get("cells"):
            on_select(cells[0][0])
        elif selection["rows"] not in ([], rows):  # The table echoes `rows` at the next click anywhere.
            on_select(selection["rows"][0])

    return {"on_select": selected, "selection_mode": ["single-row", "single-cell"]}


def kept(name: str, key: object, make: Callable[[], T]) -> T:
    """What `make` gave on an earlier run of this tab, while `key` is the same."""
    slot = f"kept_{name}"
    if slot not in st.session_state or st.session_state[slot][0] != key:
        st.session_state[slot] = key, make()
    value: T = st.session_state[slot][1]
    return value
