"""How firm the plan is, and which projects the good plans agree on."""

from __future__ import annotations

import streamlit as st

from pages.ui.decide.parts import folded_list
from pages.ui.decide.ranking import full_ranking
from pages.ui.widgets import chart
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.acceptability import Margin
from tdmckp_core.analysis.decision.challenges import agreement
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.charts.decision import shares_figure
from tdmckp_core.formatting import count_of, percent, short_number

_SMAA = (
    "We drew 10,000 sets of priorities at random, the same ones each time, and ranked the options under each "
    "(the method is called SMAA). “Nearly” is within 5 points in 100 of the winner."
)
_GROUPS = (
    ("In every good plan", "The safest to commit to.", False),
    ("In some", "This is where the decision lies.", True),
    ("In none", "“Why not this project?” shows what each would cost you.", False),
)


def firmness(decision: Decision) -> None:
    _robustness(decision)
    if len(decision.ranked.plans) > 1:
        _agreed_projects(decision)
        ranking = st.expander("Every option's score", key="ranking_open", on_change="rerun")
        if ranking.open:
            with ranking:
                full_ranking(decision)


def _robustness(decision: Decision) -> None:
    st.markdown(
        f"**{plain(decision.chosen.name, 60)}.** {plain(decision.acceptability_sentence)}", help=_SMAA
    )
    if len(decision.ranked.order) == 1:
        return
    by_targets = decision.ranked.preferences.method == "targets"
    left, right = st.columns(2, gap="large")
    with left:
        names, shares = zip(*decision.frequent_winners(), strict=True)
        figure = shares_figure(names, shares, "share of all priorities under which it comes first", marked=0)
        chart.show(figure, "acceptability", alt="How often each plan comes first", toolbar=False)
    with right, st.container(gap="xsmall"):
        what = "target" if by_targets else "priority"
        st.markdown(f"**How far can one {what} move before the recommendation changes?**")
        for margin in decision.margins:
            _margin(decision, margin, what, margin.criterion.unit if by_targets else "")


def _agreed_projects(decision: Decision) -> None:
    agreed, names = kept("agreement", decision, lambda: agreement(decision)), decision.problem.project_names
    st.markdown(
        f"**Which projects do the good plans agree on?** This looks at {count_of(agreed.count, 'plan')}.",
        help="Good plans are the top tenth of the options, as far as they score within 5 points in 100 of "
        "the recommendation. The best three always count, as do other sequences with the very same values.",
    )
    cards = zip(st.columns(3, border=True), _GROUPS, agreed.groups, strict=True)
    for column, (title, meaning, with_share), rows in cards:
        lines = [f"{plain(names[r])}" + with_share * f" :gray[{percent(agreed.shares[r])}]" for r in rows]
        with column, st.container(gap="xsmall"):
            st.markdown(f"**{title}** ({len(rows)})")
            st.caption(meaning if rows else "No project.")
            folded_list(lines, 12, "  \n")


def _margin(decision: Decision, margin: Margin, what: str, unit: str) -> None:
    low, high = (
        None if end is None else short_number(float(f"{end:.3g}"), unit) for end in (margin.low, margin.high)
    )
    if low and high:
        span = f"from {low} to {high}"
    else:
        span = f"{low} or more" if low else f"{high} or less" if high else "any value"
    criteria, base, values = (
        decision.problem.criteria,
        decision.recommended.vector,
        decision.ranked.plans.values,
    )
    beyond = [
        f"{side} {end}, another plan wins: {trade_off(criteria, base, values[row].tolist())}"
        for side, end, row in (("Below", low, margin.below), ("Above", high, margin.above))
        if row is not None
    ]
    now = plain(short_number(margin.now, unit))
    st.markdown(f"The {what} for **{plain(margin.criterion.name, 40)}**, now {now}, can be {plain(span)}")
    if beyond:
        st.caption("  \n".join(map(plain, beyond)))
