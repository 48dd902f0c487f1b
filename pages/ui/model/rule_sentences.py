"""Group rules and conditions as one list of sentences to fill in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model import group_rules
from pages.ui.model.group_rules import blank_rule, pick
from pages.ui.model.inputs import draft, work
from pages.ui.state import session
from pages.ui.widgets.controls import bound, key_for
from tdmckp_core.draft.adopting import picked_by
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.rule_sentences import Link, SumRule, links_of, with_links

Sentence = SumRule | Link

_UNFINISHED = "model_unfinished_rule"
_LINKS = {
    Link("needs"): "A plan with all of",
    Link("together"): "These go together:",
    Link("not all"): "Never all of these:",
}


def sentences() -> None:
    """With no rule yet, a blank sentence on groups stands ready, so that the first takes only its amount."""
    stored, shown = _stored(), _shown()
    with st.container(gap="xxsmall", key="group_rules"):
        for number, (key, sentence) in enumerate(shown.items(), 1):
            change = partial(_change, key)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
                _subject(number, key, sentence, change)
                if isinstance(sentence, Link):
                    _link(number, key, sentence, change)
                else:
                    group_rules.rest_of(number, key, sentence, change)
                if stored:
                    st.button(**_icon("close", "Remove this rule", key), on_click=_store, args=(key, None))
                if number == len(shown) == len(stored):
                    st.button(**_icon("add", "Add a rule", key), on_click=_begin)


def offer() -> None:
    """For a table with no column of labels, where no sentence stands ready."""
    if draft().rows and not _shown():
        label = "Add a limit on a sum, or a condition between projects"
        st.button(label, icon=":material/add:", type="tertiary", on_click=_begin)


def _stored() -> list[Sentence]:
    current = draft()
    return [*(SumRule.of(current, group) for group in _groups()), *links_of(current)]


def _groups() -> list[DraftGroup]:
    """Without those that the adopted plan's own sentences show."""
    return [group for group in draft().groups if not picked_by(draft(), group)]


def _shown() -> dict[str, Sentence]:
    """Keyed by what each is about, so that its boxes stay with it when another is removed."""
    shown, columns = _stored(), group_rules.labels_by_column()
    begun_in, place, unfinished = st.session_state.get(_UNFINISHED, (None, 0, None))
    if begun_in == work() and (isinstance(unfinished, Link) or unfinished.group.by in ("", *columns)):
        shown.insert(place, unfinished)
    elif columns and not shown:
        shown.append(blank_rule())
    subjects = [s if isinstance(s, Link) else (s.group.by, s.group.only, s.group.where) for s in shown]
    return {
        key_for("rule", (subject, subjects[:place].count(subject))): shown[place]
        for place, subject in enumerate(subjects)
    }


def _subject(
    number: int, key: str, sentence: Sentence, change: Callable[[Callable[[Any], Sentence]], None]
) -> None:
    """A sentence that is not filled in yet can become one of any kind."""
    options: dict[Any, str] = {}
    if isinstance(sentence, SumRule) or not sentence.names:
        options |= group_rules.subjects(sentence if isinstance(sentence, SumRule) else blank_rule())
    if isinstance(sentence, Link) or not sentence.is_finished:
        options |= _LINKS
    # Single groups come last, since there may be hundreds.
    options = dict(sorted(options.items(), key=lambda each: isinstance(each[0], tuple) and bool(each[0][1])))

    def with_subject(subject: Any, old: Sentence) -> Sentence:
        if isinstance(subject, Link):
            return replace(subject, names=old.names) if isinstance(old, Link) else subject
        return group_rules.with_subject(old if isinstance(old, SumRule) else blank_rule(), subject)

    now = Link(sentence.kind) if isinstance(sentence, Link) else group_rules.subject_of(sentence)
    label = f"Groups of rule {number}"
    pick(label, f"{key}_by", options, now, lambda subject: change(partial(with_subject, subject)), 175)


def _link(number: int, key: str, link: Link, change: Callable[[Callable[[Any], Sentence]], None]) -> None:
    def projects(field: str, label: str, names: Sequence[str]) -> None:
        def chosen(new: list[str]) -> None:
            change(lambda old: replace(old, **{field: tuple(new)}))

        known = filter(None, map(str.strip, draft().column("name")))
        st.multiselect(
            label,
            list(dict.fromkeys([*known, *names])),
            placeholder="Choose projects",
            select_all=False,
            label_visibility="collapsed",
            width=230 if link.kind == "needs" else 440,
            **bound(f"{key}_{field}", list(names), chosen, "default"),
        )

    projects("names", f"Projects of rule {number}", link.names)
    if link.kind == "needs":
        st.markdown("needs one of", width="content")
        projects("needs", f"Projects that rule {number} needs", link.needs)


def _icon(icon: str, tip: str, key: str) -> dict[str, Any]:
    return {"label": f":material/{icon}:", "key": f"{key}_{icon}", "help": tip, "type": "tertiary"}


def _begin() -> None:
    st.session_state[_UNFINISHED] = work(), len(_stored()), blank_rule()


def _change(key: str, edit: Callable[[Any], Sentence]) -> None:
    """On the sentence as it is now, since two of its boxes may report in one run."""
    if (sentence := _shown().get(key)) is not None:
        _store(key, edit(sentence))


def _store(key: str, sentence: Sentence | None) -> None:
    """A sentence that is not filled in waits on the page, outside the model."""
    stored, shown = _stored(), _shown()
    if key not in shown:
        return
    st.session_state.pop(_UNFINISHED, None)
    kept_ones: list[Sentence] = []
    for own_key, own in shown.items():
        new = sentence if own_key == key else own
        if new is not None and (new.is_finished or (own_key != key and new in stored)):
            kept_ones.append(new)
        elif new is not None and (own_key == key or _UNFINISHED not in st.session_state):
            st.session_state[_UNFINISHED] = work(), len(kept_ones), new
    current = draft()
    untouched = dict(zip(stored, _groups(), strict=False))
    groups = tuple(untouched.get(s) or s.stored(current) for s in kept_ones if isinstance(s, SumRule))
    groups += tuple(group for group in current.groups if picked_by(current, group))
    session.edit(with_links(replace(current, groups=groups), [s for s in kept_ones if isinstance(s, Link)]))
