"""The odds of the chosen plan and the shortlist, and the search for a plan at a chosen confidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pages.ui.decide.parts import drop_down, filters_note, front_key, mark, plan_line, standing
from pages.ui.shell import jobs, status
from pages.ui.widgets import chart
from pages.ui.widgets.controls import choose, kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.confidence.search import Confident
from tdmckp_core.analysis.confidence.sentences import outcome
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.terms import Terms
from tdmckp_core.analysis.odds import sentences
from tdmckp_core.analysis.odds.odds import Odds, odds_of
from tdmckp_core.analysis.sensitivity.replanning import at_confidence
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.charts.decision import plot_figure
from tdmckp_core.charts.plots import odds_plot
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import unique_name

_CONFIDENCES = {text: f"{text}%" for text in ("50", "60", "70", "75", "80", "85", "90", "95", "99")}
_SEARCH, _ASKED = "Searching for the best plan at that confidence", "confidence_asked"
_SECONDS, _LONGER = 15.0, 4
_METHOD = (
    "The plan is tried on {:,} random draws. In each, every uncertain number lies between its low and its "
    "high, most likely near the table's value. A chance is good to about one point in 100."
)


def odds(decision: Decision) -> None:
    key = (decision.problem.source, [(plan, plan.name) for plan in decision.shortlist])
    try:
        all_odds = kept("odds", key, lambda: odds_of(decision.shortlist))
    except ProblemError as error:
        status.mistakes(error)
        return
    own = all_odds[0]
    with st.container(gap="xsmall"):
        st.subheader(plain(sentences.headline(own)), help=_METHOD.format(own.draws), anchor=False)
        st.caption(f"{standing(decision)}: {plan_line(own.plan)}")
    left, right = st.columns([5, 4], gap="medium")
    with right:
        st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences.findings(own)))
        found = _safer_plan(decision) if own.budgets else None
    if found and found.is_reached and found.plan not in decision.shortlist:
        name = unique_name(sentences.plan_name(found.confidence), [plan.name for plan in decision.shortlist])
        all_odds = [own, replace(found.odds, plan=found.plan.called(name)), *all_odds[1:]]
    with left:
        _curve(all_odds)
    with st.container(gap="xsmall"):
        st.markdown("**Plans on the same draws**")
        _table(sentences.comparison_table(all_odds))
        st.caption(sentences.RANGES)


def _curve(all_odds: Sequence[Odds]) -> None:
    names = list(dict.fromkeys(spread.name for spread in all_odds[0].spreads if not spread.is_certain))
    if not names:
        st.info("No uncertain number moves this plan's totals.")
        return
    with st.container(gap="xxsmall"):
        name = names[0]
        if len(names) > 1:
            with st.container(horizontal=True, vertical_alignment="center"):
                name = drop_down("Curve of", "odds_curve", names, width=180)
        alt = f"The chance that {name} comes to each amount or less"
        chart.show(plot_figure(odds_plot(all_odds, name)), "odds", 340, alt=alt, toolbar=False)
        if name == all_odds[0].spreads[0].name and (note := sentences.curve_note(all_odds[0])):
            st.caption(plain(note))


def _safer_plan(decision: Decision) -> Confident | None:
    """The search starts on request. Its answer stays until something that it rests on changes."""
    with st.container(border=True, gap="xsmall", key="confident"):
        line = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        with line:
            st.markdown("**Stay within budget with**", width="content")
            percent = choose(
                "Confidence", "confidence", _CONFIDENCES, "80", label_visibility="collapsed", width=84
            )
            st.markdown("**confidence**", width="content")
        wanted = Terms(decision.problem, projects=decision.terms.projects)
        key = (
            front_key(decision.result),
            decision.filters,
            decision.ranked.preferences,
            percent,
            wanted.projects,
        )
        asked_for, seconds = st.session_state.get(_ASKED, (None, _SECONDS))
        if asked_for != key:
            st.button(
                "Find the best such plan", icon=":material/search:", on_click=_ask, args=(key, _SECONDS)
            )
            return None
        found = jobs.background(
            _SEARCH,
            (key, seconds),
            lambda cancel, progress: at_confidence(
                decision, int(percent) / 100, SearchControl(seconds, cancel, progress)
            ),
        )
        if found is None:
            return None
        st.markdown("\n\n".join(map(plain, outcome(found))))
        if wanted:
            st.caption(plain(f"Like your choice, it is made to {wanted.text}."))
        filters_note(decision)
        with st.container(horizontal=True, vertical_alignment="center"):
            terms = decision.found_on(Terms(decision.problem, found.confidence, projects=wanted.projects))
            if decision.marked and decision.marked.terms == terms and found.plan == decision.chosen:
                st.markdown(":green-badge[:material/check: Your choice]", width="content")
            elif found.is_reached:
                tip = "Decide, What-if and the reports then use it."
                st.button(
                    "Choose this plan", type="primary", help=tip, on_click=mark, args=(found.plan, terms)
                )
            if found.was_cut_short:
                longer = seconds * _LONGER
                st.button(f"Search for {longer:g} s", type="tertiary", on_click=_ask, args=(key, longer))
        return found


def _ask(key: object, seconds: float) -> None:
    st.session_state[_ASKED] = key, seconds


def _table(rows: sentences.TextRows) -> None:
    header, *body = (f"| {' | '.join(map(plain, row))} |" for row in rows)
    st.markdown("\n".join([header, "|---" * len(rows[0]) + "|", *body]))
