"""The card in which the user says what matters: weights, targets, or closeness to the ideal."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound, key_for, menu
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.rates import exchange_rates
from tdmckp_core.analysis.decision.tradeoffs import check_targets
from tdmckp_core.analysis.sensitivity.new_limit import typed_amount
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import shown_amount
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import for_typing, short_number
from tdmckp_core.model.problem import Criterion

_METHODS = {"weights": "Priorities", "targets": "Targets", "topsis": "Near the ideal"}
_HELP = """
Each criterion is put on a scale from 0, its worst value among the options, to 100, its best, so units do
not matter. To start with, benefits share 80% of the priority, and burdens such as time and risk the rest.
"""
_METHODS_HELP = """
**Priorities**: a plan's score is its weighted average over the criteria.

**Targets**: say what you wish for. The plan whose worst miss is smallest wins. This also finds
compromises that no priorities would pick.

**Near the ideal** (TOPSIS): the plan that is closest to the best of everything and furthest from the worst.
It favours plans without a weak side.
"""
_REFUSED = "refused_target"


def preferences_card(decision: Decision) -> None:
    preferences = decision.ranked.preferences
    with st.container(border=True, gap="xsmall"):
        st.markdown("**What matters to you?**", help=_HELP)
        if len(decision.problem.criteria) == 1:
            st.caption("With one criterion there is nothing to weigh. You can add another on the Model page.")
            return
        if preferences.method == "targets":
            _targets(decision)
            if preferences.targets:
                st.button("Clear the targets", type="tertiary", on_click=lambda: _change(targets={}))
        else:
            _weights(decision)
            if rates := exchange_rates(decision.ranked):
                st.caption("  \n".join(map(plain, rates)))
            if session.workspace().preferences.weights:
                st.button("Reset the priorities", type="tertiary", on_click=lambda: _change(weights={}))
        if popover := menu(
            f"Rank by: {_METHODS[preferences.method].lower()}", "ranking_menu", type="tertiary"
        ):
            with popover:
                st.segmented_control(
                    "Method",
                    list(_METHODS),
                    format_func=_METHODS.__getitem__,
                    required=True,
                    label_visibility="collapsed",
                    **preference("method", "default"),
                )
                st.caption(_METHODS_HELP)


def preference(name: str, start: Literal["value", "default"]) -> dict[str, Any]:
    """Arguments for a widget that shows one field of the preferences."""
    value = getattr(session.workspace().preferences, name)
    return bound(name, value, lambda new: _change(**{name: new}), start)


def _weights(decision: Decision) -> None:
    ranked = decision.ranked
    weights = [ranked.preferences.weights.get(criterion.name, 1.0) for criterion in ranked.criteria]
    set_weight = partial(_set_weight, ranked.preferences.weights)
    for column, (criterion, weight) in enumerate(zip(ranked.criteria, weights, strict=True)):
        counts = column in ranked.scale.columns
        remark = "more is better" if criterion.sense == "max" else "less is better"
        st.slider(
            f"{plain(criterion.name, 30)} :gray[· {remark if counts else 'the same for all'}]",
            0.0,
            max(5.0, *map(float, weights)),
            step=0.05,
            format="%.2f",
            disabled=not counts,
            **bound(
                key_for("weight", criterion.name), float(weight), partial(set_weight, criterion.name), "value"
            ),
        )
    if len(ranked.scale.columns) and not any(weights[column] for column in ranked.scale.columns):
        st.caption("All priorities are 0, so the criteria count equally.")


def _targets(decision: Decision) -> None:
    for check in check_targets(decision.ranked, decision.chosen.vector):
        criterion = check.criterion
        badge = f":{'orange' if check.miss else 'green'}-badge[{plain(check.text)}]"
        label = f"{plain(criterion.name, 24)} {'at least' if criterion.sense == 'max' else 'at most'} {badge}"
        as_budget, draft = DraftBudget(criterion.name, unit=criterion.unit), session.workspace().draft
        text = (
            shown_amount(draft, as_budget, for_typing(check.target), is_part=True) if check.is_given else ""
        )
        hint = "" if text else f"the best: {short_number(check.target, criterion.unit)}"
        binding = bound(key_for("target", criterion.name), text, partial(_set_target, criterion), "value")
        st.text_input(label, placeholder=hint, **binding)
    if refused := st.session_state.pop(_REFUSED, None):
        st.error(plain(refused))
    if len(decision.ranked.preferences.targets) < len(decision.ranked.criteria):
        st.caption(
            "A blank asks for the best value, which pulls against the rest. Enter what you could accept."
        )


def _set_weight(shown: Mapping[str, float], name: str, weight: float) -> None:
    """The others stay as they are shown: once any weight is given, a missing one would be 1."""
    _change(weights={**shown, **session.workspace().preferences.weights, name: weight})


def _set_target(criterion: Criterion, text: str) -> None:
    name = criterion.name
    targets = {
        k: v for k, v in session.workspace().preferences.targets.items() if k.casefold() != name.casefold()
    }
    try:
        if text.strip():
            targets[name] = typed_amount(session.workspace().draft, name, criterion.unit, text)
        _change(targets=targets)
    except ProblemError as error:
        st.session_state[_REFUSED] = f"Target for {name}: {error}"


def _change(**fields: Any) -> None:
    session.update(preferences=replace(session.workspace().preferences, **fields))
