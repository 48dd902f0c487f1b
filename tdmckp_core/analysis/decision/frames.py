"""The tables of the Decide page, and their CSV downloads."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.frames import amount_columns
from tdmckp_core.model.frames import NamedCells, frame_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_texts, plans_of

SCORE, FIRST = "Score", "Comes first (%)"


def shortlist_frame(plans: Sequence[Plan], *more: NamedCells) -> pd.DataFrame:
    amounts = amount_columns(plans[0].problem, plans_of(plans[0].problem, plans), "value", "spent")
    return frame_of([("Name", [p.name for p in plans]), *more, ("Plan", [p.text for p in plans]), *amounts])


def gains_frame(mine: Plan, better: Sequence[Plan]) -> pd.DataFrame:
    gains = [trade_off(mine.problem.criteria, mine.vector, plan.vector) for plan in better]
    return shortlist_frame(better, ("Gain on my plan", gains))


def ranking_frame(advice: Advice, most: int) -> pd.DataFrame:
    ranked, rows = advice.ranked, advice.ranked.ranking.order[:most]
    plans, eligible = ranked.plans.take(rows), set(ranked.order.tolist())
    remarks = [
        advice.names_by_row.get(r, "" if r in eligible else "set aside: very small") for r in rows.tolist()
    ]
    return frame_of(
        [
            ("Place", range(1, len(rows) + 1)),
            ("Name", remarks),
            (SCORE, 100 * ranked.ranking.scores[rows]),
            (FIRST, 100 * advice.acceptability.shares[rows]),
            *amount_columns(advice.problem, plans, "value", "spent"),
            ("Plan", plan_texts(advice.problem, plans)),
        ]
    )
