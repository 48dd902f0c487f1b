"""This browser tab's workspace: its undo history, the problem that it describes, and where it is saved."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.ui.state import visitors
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES, Example
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.workspace.autosave import Autosave
from tdmckp_core.workspace.store import LOOKING, Store, is_token, is_untouched
from tdmckp_core.workspace.workspace import Workspace

_KEY = "session"
_UNDO_STEPS = 50


@dataclass
class Session:
    """Opening other work starts a new one, which takes over only `visitor` and `unsaved`."""

    workspace: Workspace
    autosave: Autosave
    visitor: str | None
    unsaved: list[Workspace] = field(default_factory=list)
    """Work that this tab left while the disk was failing."""
    example: str | None = None
    """The example that it started from. Until that is changed, the URL holds it and no file does."""
    is_unchosen: bool = False
    """Whether the visitor has yet to say what to open. The first example stands in, and the URL is bare."""
    notice: str = ""
    """Why the workspace that was asked for is not the one that is open."""
    history: list[dict[str, Any]] = field(default_factory=list)
    """For each edit, the fields as they were before it."""
    came_from: str | None = None
    """The token of the work beside which an import opened this, and to which Undo goes back."""
    parsed: tuple[Draft, Problem | ProblemError] | None = None
    last_front: SearchResult | None = None
    recommended: NamedPlan = ()


def has_started() -> bool:
    return _KEY in st.session_state


def start() -> None:
    """Open what the URL names, or else the first example."""
    visitor = visitors.identify()
    st.session_state[_KEY] = Session(Workspace(Draft()), Autosave(Store.of(visitor), None), visitor)
    asked_for, key = st.query_params.get("w", ""), st.query_params.get("example")
    open_example(next((example for example in EXAMPLES if example.key == key), EXAMPLES[0]))
    current().is_unchosen = not asked_for and key is None
    if is_token(asked_for):
        reopen(asked_for, must_exist=key is None)


def current() -> Session:
    session: Session = st.session_state[_KEY]
    return session


def workspace() -> Workspace:
    return current().workspace


def store() -> Store:
    return current().autosave.store


def token() -> str:
    """Names the open workspace, in the store and in the URL."""
    return current().autosave.token


def problem() -> Problem | ProblemError:
    """The model as a valid problem, or its mistakes."""
    session = current()
    draft = session.workspace.draft
    if session.parsed is None or session.parsed[0] != draft:
        try:
            session.parsed = draft, draft.to_problem()
        except ProblemError as error:
            session.parsed = draft, error
    return session.parsed[1]


def update(**fields: Any) -> None:
    """Change fields of the workspace: one step that can be undone, unless it is only looking around."""
    session = current()
    before = {name: getattr(session.workspace, name) for name in fields}
    if changed := {name: value for name, value in before.items() if value != fields[name]}:
        if changed.keys() - LOOKING:
            session.history = [*session.history[1 - _UNDO_STEPS :], changed]
        session.workspace = replace(session.workspace, **fields)
        save()


def remember(**settings: str | None) -> None:
    """Keep how a page was left in `Workspace.view`. None forgets a setting."""
    merged = {**workspace().view, **settings}
    update(view={name: value for name, value in merged.items() if value is not None})


def edit(draft: Draft, **other_fields: Any) -> None:
    """Change the model, and any fields that go with it, as one step that can be undone."""
    update(draft=draft, **other_fields)


def decision() -> NamedPlan:
    """The marked choice, or else the plan that was last recommended. After an edit, ties go to its starts."""
    return choice.sequence if (choice := workspace().choice) else current().recommended


def can_undo() -> bool:
    return bool(current().history or current().came_from)


def undo() -> None:
    session = current()
    if session.history:
        session.workspace = replace(session.workspace, **session.history.pop())
        save()
    elif session.came_from:
        reopen(session.came_from)


def save() -> None:
    """Save the workspace if it has changed. Draws nothing, so it is safe in callbacks and fragments."""
    session = current()
    session.workspace = session.autosave.save(session.workspace)
    write_url()


def write_url() -> None:
    """A page switch clears the URL's query, so every run puts it back."""
    session = current()
    if session.is_unchosen:
        return
    if st.query_params.get("w") != token():
        st.query_params["w"] = token()
    if session.example is None or session.autosave.stamp is not None:
        st.query_params.pop("example", None)
    elif st.query_params.get("example") != session.example:
        st.query_params["example"] = session.example


def open_example(example: Example) -> None:
    opened = Workspace(draft_from_source(example.source()))
    _open(opened, Autosave(store(), opened), example.key)


def open_new(opened: Workspace) -> None:
    """Open it beside the saved workspaces, in place of none of them."""
    _open(opened, Autosave(store(), None))
    save()


def take_import(imported: Workspace) -> None:
    """Undo does not outlive a reload, so a copy of the work is saved first."""
    session = current()
    if not is_untouched(session.workspace):
        try:
            store().keep_copy(token(), session.workspace)
        except OSError:
            session.unsaved.append(session.workspace)
    update(**vars(imported))


def open_beside(opened: Workspace) -> None:
    """As `open_new`, but Undo leads back to the work that was open."""
    earlier = token()
    open_new(opened)
    current().came_from = earlier


def reopen(token: str, *, must_exist: bool = True) -> None:
    """Open a saved workspace, or leave a notice that says why not."""
    session = current()
    try:
        if saved := store().load(token):
            _open(saved.workspace, Autosave(store(), saved.workspace, token, saved.stamp))
        elif must_exist:
            session.notice = (
                "That workspace is not among yours. It was deleted, or the link is someone else's."
            )
    except ProblemError as error:
        session.notice = str(error)
    except OSError as error:
        session.notice = f"The saved workspace could not be read: {error.strerror or error}."


def _open(opened: Workspace, autosave: Autosave, example: str | None = None) -> None:
    left = current()
    unsaved = [*left.unsaved, left.workspace] if left.autosave.failure else left.unsaved
    st.session_state[_KEY] = Session(opened, autosave, left.visitor, unsaved, example)
