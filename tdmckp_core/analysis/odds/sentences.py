"""The odds in words, the same on the page, in the terminal and in reports."""

from __future__ import annotations

from collections.abc import Sequence

from tdmckp_core.analysis.odds.draws import DRAWS, uncertainty_of
from tdmckp_core.analysis.odds.limits import uncertain_budgets
from tdmckp_core.analysis.odds.odds import PERCENTILES, RESERVE_CONFIDENCE, Odds, Spread
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.formatting import full_number, listed, percent, set_off, short_number
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.groups import GroupLimit

TextRows = list[list[str]]
"""The first row has the headers."""

RANGES = "An uncertain total is given as its 50th percentile, with the 10th and the 90th in brackets."


def chance_text(chance: float) -> str:
    """In whole percents. Draws never show that something is certain."""
    return percent(min(max(chance, 0.001), 0.999))


def confidence_text(confidence: float) -> str:
    return f"{full_number(confidence * 100)}%"


def plan_name(confidence: float) -> str:
    return f"At {confidence_text(confidence)} confidence"


def headline(odds: Odds) -> str:
    if not (odds.budgets or odds.sum_at_risk):
        return "No budget depends on an uncertain number"
    return chance_sentence(odds.plan.problem, odds.chance)


def chance_sentence(problem: Problem, chance: float) -> str:
    what = "every budget" if len(problem.budgets) > 1 else "budget"
    what = "what the funds can pay" if problem.funded_budgets and len(problem.budgets) == 1 else what
    if any(len(own.per_period) > 1 for budget in problem.budgets for own in (budget, *budget.funds)):
        what += " in every period"
    if _has_group_caps(problem):
        what += " and within every group's cap"
    if sums := list(uncertainty_of(problem).sums):
        what += f" and within the limit on {listed(sums)}"
    return f"The chance of staying within {what} is {chance_text(chance)}"


def _has_group_caps(problem: Problem) -> bool:
    budgets = uncertain_budgets(problem)
    return any(
        isinstance(row.rule, GroupLimit) and row.scope and row.budget in budgets for row in problem.rows
    )


def findings(odds: Odds) -> list[str]:
    """When an overrun is most likely, how much to hold back, and which projects to watch."""
    sentences = []
    if odds.budgets:
        budget = odds.budgets[0]
        of = f" of {budget.spending.name}" if len(odds.plan.problem.budgets) > 1 else ""
        if budget.group_at_risk:
            row, risk = budget.group_at_risk
            noun = "cap" if isinstance(row.rule, GroupLimit) else "money"
            cap = f"{row.scope} {row.when(odds.plan.problem) if row.slots else ''}".strip()
            sentences.append(
                f"The {noun} {cap} is most at risk: the chance of an overrun{of} is {chance_text(risk)}."
            )
        elif len(budget.overruns) > 1 and (period := budget.period_most_at_risk):
            chance = chance_text(budget.overruns[period])
            sentences.append(f"{period} is most at risk: the chance of an overrun{of} is {chance}.")
        elif len(odds.budgets) > 1 and budget.chance < 1:
            chance = chance_text(1 - budget.chance)
            sentences.append(f"{budget.spending.name} is most at risk: the chance of an overrun is {chance}.")
        opening = f"For {percent(RESERVE_CONFIDENCE)} confidence, the plan needs"
        is_by_period = any(len(b.overruns) > 1 and b.reserve > 0 for b in odds.budgets)
        when = ", to draw on in any period" if is_by_period else ""
        reserve = reserve_text(odds)
        sentences.append(
            f"{opening} a reserve of {reserve} on top of the budget{when}."
            if reserve
            else f"{opening} no reserve."
        )
    if odds.sum_at_risk and odds.sum_at_risk[1]:
        row, risk = odds.sum_at_risk
        clause = row.rule.clause(odds.plan.problem)
        sentences.append(
            f"{clause}. The chance of passing that is {chance_text(risk)}, whatever the reserve."
        )
    if spread := next((spread for spread in odds.spreads if spread.drivers), None):
        shares = listed([f"{set_off(name)} ({percent(share)})" for name, share in spread.drivers[:3]])
        drivers, verb = ("driver", "is") if len(spread.drivers) == 1 else ("drivers", "are")
        sentences.append(f"The main {drivers} of the spread in {spread.name} {verb} {shares}.")
        columns = uncertainty_of(odds.plan.problem).columns
        if len(odds.plan.runs_of) > 1 and not any(column.correlation for column in columns):
            sentences.append("The correlation is 0, which understates the risk if overruns share a cause.")
    return sentences


def reserve_text(odds: Odds) -> str:
    """Blank where none is needed."""
    is_named = len(odds.plan.problem.budgets) > 1
    return listed(
        [
            short_number(budget.reserve, budget.spending.unit)
            + (f" for {budget.spending.name}" if is_named else "")
            for budget in odds.budgets
            if budget.reserve
        ]
    )


def curve_note(odds: Odds) -> str:
    """Where the curve of the first budget's total would mislead beside the headline or the plan's cost."""
    if not odds.budgets:
        return ""
    budget, notes = odds.budgets[0], []
    spending = budget.spending
    if budget.limit is not None and (spending.curve <= budget.limit).mean() >= odds.chance + 0.02:
        harder = "budget in every period" if len(budget.overruns) > 1 else "every budget"
        harder = "every cap" if _has_group_caps(odds.plan.problem) else harder
        harder = "what each fund can pay" if odds.plan.problem.funded_budgets else harder
        notes.append(f"The curve is of total {spending.name} alone. To stay within {harder} is harder.")
    if not same(spending.planned, odds.plan.spent[spending.name]):
        notes.append(f"What is spent after {odds.plan.problem.periods[-1]} is left out.")
    return " ".join(notes)


def assumptions(problem: Problem) -> list[str]:
    """A sentence for each uncertain column, and the method. Nothing where no uncertainty is stated."""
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
    method = (
        f"The odds come from {DRAWS:,} random draws within these ranges, most often near the estimate. "
        "A chance is good to about one point in 100. All other figures take the estimates as they are."
    )
    return sentences and [*sentences, method]


def percentile_table(odds: Odds) -> TextRows:
    """Of the totals that may be off."""
    headers = ["Total", "Planned", *(f"{percentile}th percentile" for percentile in PERCENTILES)]
    return [headers] + [
        [spread.name, *_figures(spread, [spread.planned, *spread.percentiles])]
        for spread in odds.spreads
        if not spread.is_certain
    ]


def comparison_table(all_odds: Sequence[Odds]) -> TextRows:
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
            cells[f"Reserve for {percent(RESERVE_CONFIDENCE)}"] = reserve_text(odds) or "none"
        for spread in odds.spreads:
            low, middle, high = _figures(spread, spread.percentiles)
            span = f" ({low} to {high})" if spread.name in uncertain else ""
            cells[f"{spread.name} " if spread.name in cells else spread.name] = middle + span
        rows.append(cells)
    return [list(rows[0]), *(list(cells.values()) for cells in rows)]


def _figures(spread: Spread, numbers: Sequence[float]) -> list[str]:
    return [short_number(number, spread.unit) for number in numbers]
