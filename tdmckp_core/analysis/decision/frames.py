"""The tables of the Decide page, and their CSV downloads."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.funding import FundingTable, listed_criteria
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.frames import amount_columns
from tdmckp_core.formatting import capitalised, heading
from tdmckp_core.model.frames import NamedCells, frame_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_texts, plans_of
from tdmckp_core.model.problem import Problem

SCORE, FIRST = "Score", "Comes first (%)"


def shortlist_frame(plans: Sequence[Plan], *more: NamedCells) -> pd.DataFrame:
    amounts = amount_columns(plans[0].problem, plans_of(plans[0].problem, plans), "value", "spent")
    return frame_of([("Name", [p.name for p in plans]), *more, ("Plan", [p.text for p in plans]), *amounts])


def gains_frame(mine: Plan, better: Sequence[Plan]) -> pd.DataFrame:
    gains = [capitalised(trade_off(mine.problem.criteria, mine.vector, plan.vector)) for plan in better]
    return shortlist_frame(better, ("Gain on my plan", gains))


def funding_frame(problem: Problem, table: FundingTable) -> pd.DataFrame:
    groups, lines = zip(*((group.name, line) for group in table.groups for line in group.lines), strict=True)
    budgets, criteria = enumerate(problem.budgets), enumerate(listed_criteria(problem))
    return frame_of(
        [
            *([(table.group_by, groups)] if table.group_by else []),
            ("Project", [line.name for line in lines]),
            ("Funded", ["yes" if line.is_funded else "no" for line in lines]),
            *([("Starts", [line.start for line in lines])] if problem.timing.has_time else []),
            *((heading(b.column, b.unit), [line.costs[k] for line in lines]) for k, b in budgets),
            *((heading(c.name, c.unit), [line.yields[k] for line in lines]) for k, c in criteria),
            ("Why it is left out", [line.reason.text if line.reason else "" for line in lines]),
        ]
    )


def differences_frame(plans: Sequence[Plan]) -> pd.DataFrame:
    """Each project on which calendar plans differ, with its start in each. Those that some leave out lead."""
    problem = plans[0].problem
    starts = [{run.project: problem.start_text(run.start) for run in plan.runs} for plan in plans]
    rows = [row for row in range(len(problem.projects)) if len({own.get(row) for own in starts}) > 1]
    rows.sort(key=lambda row: all(row in own for own in starts))
    columns = (
        (p.name, [own.get(row, "left out") for row in rows]) for p, own in zip(plans, starts, strict=True)
    )
    return frame_of([("Project", [problem.project_names[row] for row in rows]), *columns])


def ranking_frame(decision: Decision, most: int) -> pd.DataFrame:
    ranked, rows = decision.ranked, decision.ranked.ranking.order[:most]
    plans, eligible = ranked.plans.take(rows), set(ranked.order.tolist())
    remarks = [
        decision.names_by_row.get(r, "" if r in eligible else "set aside: very small") for r in rows.tolist()
    ]
    return frame_of(
        [
            ("Place", range(1, len(rows) + 1)),
            ("Name", remarks),
            (SCORE, 100 * ranked.ranking.scores[rows]),
            (FIRST, 100 * decision.acceptability.shares[rows]),
            *amount_columns(decision.problem, plans, "value", "spent"),
            ("Plan", plan_texts(decision.problem, plans)),
        ]
    )
