"""Every candidate with its score."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from pages.ui import tables
from pages.ui.decide_parts import table_of
from tdmckp_core.decision.advice import Advice
from tdmckp_core.words import plan_text

_SHOWN = 200


def full_ranking(advice: Advice) -> None:
    count = len(advice.contest.plans)
    if advice.contest.preferences.method == "targets":
        meaning = "A score is the worst miss, in percent of that criterion's range. From 0, all are met."
    else:
        meaning = "A plan with the best value on every criterion would score 100."
    more = f" These are the first {_SHOWN}; the download has all {count:,}." if count > _SHOWN else ""
    st.caption(meaning + more)
    formats = {name: st.column_config.NumberColumn(format="%.1f") for name in ("score", "comes first (%)")}
    tables.show_table(
        _frame(advice, _SHOWN), "ranking", download=lambda: _frame(advice, count), column_config=formats
    )


def _frame(advice: Advice, most: int) -> pd.DataFrame:
    problem, contest = advice.problem, advice.contest
    names, eligible = (
        {option.sequence: option.name for option in advice.shortlist},
        set(contest.order.tolist()),
    )
    rows = []
    for place, row in enumerate(contest.ranking.order[:most].tolist(), 1):
        plan = contest.option(row, "")
        remark = names.get(plan.sequence, "" if row in eligible else "set aside: very small")
        score, share = 100 * contest.ranking.scores[row], 100 * advice.acceptability.shares[row]
        rows.append(
            (place, remark, score, share, *plan.values, *plan.spent, plan_text(problem, plan.sequence))
        )
    headers = [c.name for c in problem.criteria] + [f"spent {budget.column}" for budget in problem.budgets]
    return table_of(rows, ["place", "name", "score", "comes first (%)", *headers, "sequence"])
