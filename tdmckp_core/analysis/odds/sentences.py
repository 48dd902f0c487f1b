"""The odds in words, the same on the page, in the terminal and in reports."""

from __future__ import annotations

from collections.abc import Sequence

from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.odds.confident import Confident
from tdmckp_core.analysis.odds.odds import PERCENTILES, RESERVE_CONFIDENCE, BudgetOdds, Odds, Spread
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.formatting import full_number, listed, percent, set_off, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem

Table = list[list[str]]
"""The first row has the headers."""


def chance_text(chance: float) -> str:
    """In whole percents. Draws never show that something is certain."""
    return percent(min(max(chance, 0.001), 0.999))


def confidence_text(confidence: float) -> str:
    return f"{full_number(confidence * 100)}%"


def headline(odds: Odds) -> str:
    if not odds.budgets:
        return "No budget depends on an uncertain number"
    problem = odds.plan.problem
    what = "every budget" if len(problem.budgets) > 1 else "budget"
    when = " in every period" * any(len(budget.overruns) > 1 for budget in odds.budgets)
    return f"The chance of staying within {what}{when} is {chance_text(odds.chance)}"


def findings(odds: Odds) -> list[str]:
    """For the budget most at risk: when, how much to hold back, and whom to watch."""
    spreads = [spread for spread in odds.spreads if spread.drivers]
    sentences = []
    if odds.budgets:
        budget = odds.budgets[0]
        of = f" of {budget.spending.name}" * (len(odds.plan.problem.budgets) > 1)
        if len(budget.overruns) > 1 and (period := budget.period_most_at_risk):
            chance = chance_text(budget.overruns[period])
            sentences.append(f"{period} is most at risk: the chance of an overrun{of} is {chance}.")
        sentences += [_reserve(each, len(odds.budgets) > 1) for each in odds.budgets if each.reserve]
        if odds.chance >= RESERVE_CONFIDENCE:
            sentences.append(f"For {percent(RESERVE_CONFIDENCE)} confidence, the budget needs no reserve.")
    if spreads:
        shares = listed([f"{set_off(name)} ({percent(share)})" for name, share in spreads[0].drivers[:3]])
        sentences.append(f"The largest shares of the spread in {spreads[0].name} come from {shares}.")
    return sentences


def _reserve(budget: BudgetOdds, is_one_of_several: bool) -> str:
    amount, name = short_number(budget.reserve, budget.spending.unit), budget.spending.name
    what = f"the {name} budget" if is_one_of_several else "the budget"
    return f"A reserve of {amount} on top of {what} would raise its chance to {percent(RESERVE_CONFIDENCE)}."


def assumptions(problem: Problem) -> list[str]:
    """A sentence for each uncertain column."""
    sentences = []
    columns = problem.uncertainty.columns if problem.uncertainty else ()
    for column, given in zip(columns, problem.source.get("uncertainty") or (), strict=True):
        entry = DraftUncertainty.from_entry(given)
        span = f"lie between {entry.low or entry.column} and {entry.high or entry.column}"
        if percents := entry.percents:
            span = "be {}% lower or {}% higher".format(*map(full_number, percents))
        together = f"with a correlation of {full_number(column.correlation)} between projects"
        if not column.correlation:
            together = "independently of the others, which understates the risk if overruns share a cause"
        sentences.append(f"Each project's {column.name} may {span}, {together}.")
    return sentences


def percentile_table(odds: Odds) -> Table:
    """Of the totals that may be off."""
    headers = ["", "Planned", *(f"{percentile}th percentile" for percentile in PERCENTILES)]
    return [headers] + [
        [spread.name, *_figures(spread, [spread.planned, *spread.percentiles])]
        for spread in odds.spreads
        if not spread.is_certain
    ]


def comparison_table(all_odds: Sequence[Odds]) -> Table:
    """A row for each plan, which is on the same draws as the others."""
    rows = []
    uncertain = {spread.name for odds in all_odds for spread in odds.spreads if not spread.is_certain}
    for odds in all_odds:
        cells = {"Plan": odds.plan.name}
        if odds.budgets:
            worst = odds.budgets[0]
            cells["Within budget"] = chance_text(odds.chance)
            if any(len(budget.overruns) > 1 for budget in odds.budgets):
                cells["Most at risk"] = worst.period_most_at_risk or "none"
            reserves = [
                short_number(b.reserve, b.spending.unit) + f" {b.spending.name}" * (len(odds.budgets) > 1)
                for b in odds.budgets
                if b.reserve
            ]
            cells[f"Reserve for {percent(RESERVE_CONFIDENCE)}"] = listed(reserves) or "none"
        for spread in odds.values:
            low, middle, high = _figures(spread, spread.percentiles)
            span = f" ({low} to {high})" * (spread.name in uncertain)
            cells[spread.name + " " * (spread.name in cells)] = middle + span
        rows.append(cells)
    return [list(rows[0]), *(list(cells.values()) for cells in rows)]


def price_of_safety(usual: Plan, safe: Plan) -> str:
    changes = plan_changes(usual, safe)
    return (
        f"Against the best plan at the most likely costs, it {changes.phrase(6)}: {changes.difference.text}."
    )


def outcome(found: Confident) -> list[str]:
    """What a search at a confidence came to."""
    asked, chance = confidence_text(found.confidence), chance_text(found.odds.chance)
    if not found.is_reached:
        best = f"just under {asked}" if chance == asked else chance
        return [
            f"No plan was found that stays within budget with {asked} confidence. "
            f"The best chance found is {best}.",
            "Ask for less confidence, raise the budget, or loosen a rule such as a mandatory project.",
        ]
    if found.plan == found.usual.plan:
        return [f"The best plan already stays within budget with {asked} confidence: its chance is {chance}."]
    return [
        f"The best plan found for {asked} confidence stays within budget with a chance of {chance}, "
        f"up from {chance_text(found.usual.chance)}.",
        price_of_safety(found.usual.plan, found.plan),
    ]


def _figures(spread: Spread, numbers: Sequence[float]) -> list[str]:
    return [short_number(number, spread.unit) for number in numbers]
