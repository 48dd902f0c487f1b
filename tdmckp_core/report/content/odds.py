"""What if we are wrong, where the model says how wrong its numbers may be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.odds import sentences
from tdmckp_core.analysis.odds.odds import (
    PERCENTILES,
    RESERVE_CONFIDENCE,
    Odds,
    odds_of,
)
from tdmckp_core.analysis.odds.sentences import chance_text
from tdmckp_core.charts.plots import odds_plot
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import percent, short_number
from tdmckp_core.report.content.alternatives import projects_changed
from tdmckp_core.report.content.doubts import TOPIC
from tdmckp_core.report.content.parts import Amount, Cell, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import brief, price_text

_MOST_COLUMNS, _MOST_SIDE_BY_SIDE = 7, 4
_CLEARLY_SAFER = 0.1
_PERCENTILE_HEADS = [f"{percentile}th percentile" for percentile in PERCENTILES]


def of_shortlist(decision: Decision, warnings: list[str]) -> list[Odds]:
    """Empty if no uncertainty is stated. Where a draw has no value, a warning takes their place."""
    try:
        return odds_of(decision.shortlist) if decision.problem.uncertainty and decision.chosen.runs else []
    except ProblemError as error:
        mistake = error.mistakes[0]
        warnings.append(f"The odds could not be worked out. {mistake.place}: {mistake.cause}")
        return []


def own(odds: Odds) -> Section | None:
    uncertain = [spread for spread in odds.spreads if not spread.is_certain]
    if not uncertain:
        return None
    first, finding = uncertain[0], sentences.headline(odds)
    if not odds.budgets:
        low, _, high = (short_number(number, first.unit) for number in first.percentiles)
        finding = f"With a chance of 80%, {brief(first.name)} will come to between {low} and {high}"
    # As text, because a column of numbers would be filled up with digits that the draws cannot tell.
    lines = sentences.percentile_table(odds)
    header, *rows = zip(*lines, strict=True) if len(uncertain) <= _MOST_SIDE_BY_SIDE else map(tuple, lines)
    note = "One outcome in ten is below the 10th percentile, and one in ten above the 90th."
    if first is odds.spreads[0]:
        note = f"{sentences.curve_note(odds)} {note}".strip()
    table = ReportTable("Ranges", header, list(map(TableRow, rows)), note)
    text, charts = sentences.findings(odds), [odds_plot([odds], first.name)]
    return Section(TOPIC, finding, text=text, charts=charts, table=table, priority=Priority.HIGH)


def compared(decision: Decision, all_odds: Sequence[Odds]) -> Section | None:
    if len(all_odds) < 2 or not all_odds[0].budgets:
        return None
    mine, *others = all_odds
    safest, text = max(others, key=lambda odds: odds.chance), []
    usual = next((odds for odds in others if odds.plan == decision.recommended), None)
    if usual is not None and usual.chance < (decision.terms.confidence or 0):
        losses = difference(decision.problem.criteria, usual.plan.vector, mine.plan.vector).losses
        finding = f"Raising the chance from {chance_text(usual.chance)} to {chance_text(mine.chance)} means "
        finding += price_text(losses) or "no loss"
        changes = projects_changed(usual.plan, mine.plan)
        text = [f"What this plan does differently from “{brief(usual.plan.name)}”: {changes}"]
    elif safest.chance >= mine.chance + _CLEARLY_SAFER:
        finding = f"“{brief(safest.plan.name)}” is safer: its chance is {chance_text(safest.chance)}"
    else:
        finding = "No alternative is much more likely to stay within budget"
    header, *rows = (row[:_MOST_COLUMNS] for row in sentences.comparison_table(all_odds))
    lines = [TableRow(row, "plain" if number else "marked") for number, row in enumerate(rows)]
    note = f"All plans are tried on the same {mine.draws:,} random draws. {sentences.RANGES}"
    table, priority = (
        ReportTable("Odds compared", header, lines, note),
        Priority.HIGH if text else Priority.LOW,
    )
    return Section(TOPIC, finding, text=text, table=table, priority=priority)


def in_full(all_odds: Sequence[Odds]) -> ReportTable:
    """For the workbook: every figure as a number."""
    rows = [TableRow([odds.plan.name, *line]) for odds in all_odds for line in _figures(odds)]
    note = "The odds of each plan, on the same draws, rounded to what those can tell."
    return ReportTable("Odds", ["Plan", "Of", "Figure", "Value"], rows, note)


def _figures(odds: Odds) -> Iterator[tuple[str, str, Cell]]:
    def share(chance: float) -> Cell:
        """In the slides' whole percents, and never a certainty."""
        points = round(100 * chance)
        return Amount(points / 100, kind="share") if 0 < points < 100 else chance_text(chance)

    if odds.budgets:
        yield "Every budget", "Chance of staying within it", share(odds.chance)
    for budget in odds.budgets:
        name, unit = budget.spending.name, budget.spending.unit
        yield name, f"Reserve for {percent(RESERVE_CONFIDENCE)} confidence", Amount(budget.reserve, unit)
        for period, chance in budget.overruns.items():
            yield name, f"Chance of an overrun in {period}", share(chance)
    for spread in odds.spreads:
        for head, number in zip(_PERCENTILE_HEADS, spread.percentiles, strict=True):
            yield spread.name, head, Amount(number, spread.unit)
        for project, part in spread.drivers:
            yield (
                spread.name,
                f"Share of the spread from {project}",
                Amount(round(100 * part) / 100, kind="share"),
            )
