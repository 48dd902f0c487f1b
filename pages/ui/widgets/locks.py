"""Locking a project in, out or to a year, and lifting the lock. The search follows by itself."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import kept, key_for, menu
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.locking import possible_locks
from tdmckp_core.draft.locks import Lock
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem

_MENU = "lock_menu"
_HELP = "Fix a project in or out of every plan, or to a year. The rest is planned again around it."


def lock_menu(plan: Plan) -> None:
    """`plan` is the one on show: the list says what it does with each project."""
    popover = menu("Lock a project", _MENU, icon=":material/lock:", help=_HELP)
    if popover is None:
        return
    with popover, st.container(width=400):
        if isinstance(problem := session.problem(), ProblemError):
            st.caption("First mend the mistakes on the Model page.")
            return
        standings = {plan.problem.project_names[k]: _standing(plan, k) for k in plan.runs_of}
        name = st.selectbox(
            "Project",
            problem.project_names,
            index=None,
            format_func=lambda name: f"{name} · {standings.get(name, 'left out')}",
            key="lock_project",
            placeholder="Choose one, or type its name",
        )
        if name is not None:
            _choices(name, problem)


def locks_in_force() -> None:
    """A button that lifts each one. Draws nothing where there is none."""
    locks = list(session.workspace().draft.locks_in_force().values())
    if not locks:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="locks"):
        st.markdown(":material/lock: **Locked**", width="content")
        for lock in locks:
            st.button(
                f"{plain(lock.project, 40)}: {plain(lock.text, 30)}",
                key=key_for("lift", lock.project),
                on_click=_set,
                args=(lock.project, None),
                help="Lift this lock",
                icon=":material/close:",
                icon_position="right",
            )
        if len(locks) > 1:
            st.button("Lift all", on_click=_lift_all, type="tertiary")


def _standing(plan: Plan, project: int) -> str:
    start = plan.runs_of[project][0].start
    return f"starts {plan.problem.start_text(start)}" if plan.problem.periods else "in this plan"


def _choices(name: str, problem: Problem) -> None:
    draft, project = session.workspace().draft, problem.project_names.index(name)

    def offered() -> tuple[list[Lock], bool]:
        freed = draft.with_lock(name, None).to_problem()
        rules = freed.constraints
        return possible_locks(freed, project), rules.mandatory[project] or rules.max_runs[project] == 0

    try:
        locks, is_settled = kept("possible_locks", (draft, name), offered)
    except ProblemError as error:
        st.caption(plain(f"Without its lock, the model has a mistake. {error.mistakes[0]}"))
        return
    if is_settled:
        st.caption("The Rules tab of the Model page already says whether it is funded.")
    if problem.periods and len(locks) < len(problem.periods) + (0 if is_settled else 2):
        st.caption("What the budgets, the rules or the other locks do not allow is not offered.")
    with st.container(horizontal=True, gap="xsmall"):
        for lock in locks:
            label = f"Start in {plain(lock.period, 20)}" if lock.period else f"Lock {lock.text}"
            st.button(label, key=key_for("lock", lock), on_click=_set, args=(lock.project, lock))


def _set(project: str, lock: Lock | None) -> None:
    st.session_state[_MENU] = False
    session.edit(session.workspace().draft.with_lock(project, lock), selected=None)


def _lift_all() -> None:
    session.edit(replace(session.workspace().draft, locks=()))
