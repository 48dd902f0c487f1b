"""What if we are wrong: about the money, about the costs, or about the priorities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.acceptability import CLOSE, WEIGHTINGS
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.sensitivity.money import ESTIMATE, MoneyCase, YearValues, money_cases, year_values
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.sensitivity.variation import money_budgets
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.formatting import count_of, listed, percent, short_number, some_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.alternatives import figures_table, projects_changed
from tdmckp_core.report.content.parts import Amount, Axis, Bars, Section, Table, TableRow
from tdmckp_core.report.content.wording import criterion_label
from tdmckp_core.report.text import width

TOPIC = "What if we are wrong"
_OVERRUNS = (5, 10, 20)
_MOST_BARS = 12
_LONGEST_TITLE = 68
"""Ems: two lines of a slide."""
_FIRM, _FAIRLY_FIRM = 2 / 3, 1 / 2


def money(advice: Advice, control: SearchControl) -> list[Section]:
    if not money_budgets(advice.problem):
        return []
    sections = [_more_or_less(advice, money_cases(advice, _part(control, 0)))]
    if (years := year_values(advice, _part(control, 1))) is not None:
        sections.append(_best_year(years))
    return sections


def costs(advice: Advice) -> Section | None:
    """Every cost off by the same share."""
    if not advice.chosen.runs or not money_budgets(advice.problem):
        return None
    plan, cases, rows = advice.chosen, [overrun(advice, share) for share in _OVERRUNS], []
    for share, case in zip(_OVERRUNS, cases, strict=True):
        over, outcome = some_of(case.excesses, 5) or "–", case.sentences[0].partition(", ")[2]
        if case.trimmed is not None:
            loss = difference(plan.problem.criteria, plan.vector, case.trimmed.vector).text
            outcome = f"One way to fit is to drop {some_of(run_names(plan, case.trimmed), 4)}: {loss}."
        elif case.excesses:
            outcome = "No way was found to fit by dropping projects alone."
        rows.append(TableRow([f"{share}%", over, outcome[:1].upper() + outcome[1:]]))
    room = cases[0].headroom
    if math.isinf(room):
        return None
    if tenths := math.floor(room * 1000 + 1e-6):  # Rounded down, so that it stays true.
        rise = f"{'only ' * (tenths < 50)}{short_number(tenths / 10)}%"
        finding = f"Costs can rise by {rise} before the plan passes a limit"
    else:
        finding = "The plan has no real room for an overrun"
    header = ["If all costs rise by", "Over the limit by", "What follows"]
    return Section(TOPIC, finding, table=Table("Overruns", header, rows))


def priorities(advice: Advice) -> Section | None:
    ranked, plan = advice.ranked, advice.chosen
    if len(ranked.scale.columns) < 2 or len(ranked.order) == 1:
        return None
    first, close = advice.share_first(plan), advice.share_close(plan)
    if round(first, 2) >= _FIRM:
        finding = (
            f"Other priorities seldom change the answer: it is best under {percent(first)} of those tried"
        )
    elif round(close, 2) >= _FAIRLY_FIRM:
        finding = f"The plan stays best or nearly best under {percent(close)} of the priorities tried"
    else:
        finding = f"Priorities matter: the plan is best or nearly best under {percent(close)} of those tried"
    text = [
        f"Of {WEIGHTINGS:,} random ways to share importance among the criteria, the plan is best in "
        f"{percent(first)}, and within {CLOSE * 100:g} points in 100 of the best in {percent(close)}."
    ]
    if ranked.preferences.method == "targets":
        text.append("It was picked by targets, which can favour a compromise; a low share is then no fault.")
        return Section(TOPIC, finding, text=text)
    weights = {
        ranked.criteria[column].name: weight
        for column, weight in zip(ranked.scale.columns.tolist(), ranked.scale.weights.tolist(), strict=True)
    }
    rows = []
    for criterion in (criterion for criterion in ranked.criteria if weights.get(criterion.name)):
        doubled = replace(ranked.preferences, weights=weights | {criterion.name: 2 * weights[criterion.name]})
        again = rank_plans(advice.problem, ranked.plans, doubled)
        rows.append(_consequence(criterion_label(criterion), plan, again.plan(again.winner)))
    header = ["If this counted double", "The best plan gains", "Gives up", "What changes"]
    return Section(TOPIC, finding, text=text, table=Table("Other priorities", header, rows))


def _consequence(case: str, plan: Plan, other: Plan) -> TableRow:
    if other.vector == plan.vector:
        return TableRow([case, "–", "–", "Nothing: this plan is still the best."])
    change = difference(plan.problem.criteria, plan.vector, other.vector)
    gains, losses = (listed(phrases) or "Nothing" for phrases in (change.gains, change.losses))
    return TableRow([case, gains, losses, projects_changed(plan, other)])


def _part(control: SearchControl, half: int) -> SearchControl:
    return replace(control, progress=lambda share: control.progress((half + share) / 2))


def _more_or_less(advice: Advice, cases: Sequence[MoneyCase]) -> Section:
    less, more = cases
    today = advice.recommended
    is_own = today.vector == advice.chosen.vector
    plans = [today.called("This plan" if is_own else "Best score today")]
    plans += [case.plan.called(case.label) for case in cases if case.plan is not None]
    figures = figures_table("More or less money", "Case", plans)
    changes = ["", *(projects_changed(today, plan) for plan in plans[1:])]
    rows = [replace(row, cells=[*row.cells, text]) for row, text in zip(figures.rows, changes, strict=True)]
    table = replace(figures, header=[*figures.header, "What changes"], rows=rows)
    text = [more.sentence, *[ESTIMATE] * (not less.is_proven or not more.is_proven)]
    if width(finding := less.sentence.removesuffix(".")) > _LONGEST_TITLE or ". " in finding:
        text.insert(0, less.sentence)
        if less.difference is None:
            finding = f"With 10% less money, no valid plan {'exists' if less.is_proven else 'was found'}"
        else:
            finding = f"With 10% less money, {count_of(len(less.difference.losses), 'result')} would be worse"
    return Section(TOPIC, finding, text=text, table=table)


def _best_year(years: YearValues) -> Section:
    finding = years.finding.removesuffix(".").partition(". With ")[0]
    note = f"“Worth” counts every gain and loss in {years.criterion.name}, by the priorities in the appendix."
    if max(years.worths) <= 0:
        return Section(
            TOPIC, finding, text=["No better plan was found with that amount added to one period."]
        )
    header, pairs = ["Period", "Worth"], zip(years.periods, years.worths, strict=True)
    rows = [TableRow([period, Amount(worth, years.criterion.unit)]) for period, worth in pairs]
    if years.cases:
        header.append("What it brings")
        effects = [case.difference.text if case.difference else "" for case in years.cases]
        rows = [TableRow([*row.cells, effect]) for row, effect in zip(rows, effects, strict=True)]
    bars = Bars(Axis(years.criterion.name, years.criterion.unit), years.periods, {"Worth": years.worths})
    charts = [bars] * (len(years.periods) <= _MOST_BARS)
    text = [
        f"Each period in turn is given another {years.extra}, and the plan is made anew."
    ] * years.is_proven
    return Section(
        TOPIC, finding, text=text, charts=charts, table=Table("Worth by period", header, rows, note)
    )
