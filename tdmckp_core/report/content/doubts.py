"""What if we are wrong: about the money, about the costs, or about the priorities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.acceptability import CLOSE, WEIGHTINGS
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.sentences import basis_of_replanning
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.sensitivity.money import (
    ESTIMATE,
    MoneyCase,
    YearValues,
    estimate_note,
    money_cases,
    year_values,
)
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.variation import money_budgets
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.charts.schedule import budget_uses, period_labels
from tdmckp_core.formatting import count_of, listed, percent, short_number, some_of
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.alternatives import figures_table, projects_changed
from tdmckp_core.report.content.parts import Amount, Axis, Bars, Section, Table, TableRow
from tdmckp_core.report.content.wording import budget_label, criterion_label
from tdmckp_core.report.text import width

TOPIC = "What if we are wrong"
_OVERRUNS = (5, 10, 20)
_MOST_BARS, _MOST_CHARTS, _MOST_EXCESSES = 12, 3, 5
_LONGEST_TITLE = 68
"""Ems: two lines of a slide."""
_FIRM, _FAIRLY_FIRM = 2 / 3, 1 / 2


def money(advice: Advice, control: SearchControl) -> list[Section]:
    if not money_budgets(advice.problem):
        return []
    sections = [_more_or_less(advice, money_cases(advice, control.part(0, 2)))]
    if (years := year_values(advice, control.part(1, 2))) is not None:
        sections.append(_best_year(advice, years))
    return sections


def costs(advice: Advice) -> Section | None:
    """Every cost off by the same share."""
    if not advice.chosen.runs or not money_budgets(advice.problem):
        return None
    plan, cases, rows = advice.chosen, [overrun(advice, share) for share in _OVERRUNS], []
    for share, case in zip(_OVERRUNS, cases, strict=True):
        over, outcome = listed(case.excesses) or "–", case.sentences[0].partition(", ")[2]
        if len(case.excesses) > _MOST_EXCESSES:
            over = f"{case.excesses[0]}; {len(case.excesses) - 1:,} other limits are passed too"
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
    return Section(TOPIC, finding, charts=_dearer(plan), table=Table("Overruns", header, rows))


def _dearer(plan: Plan) -> list[Bars]:
    """The fullest budget, in its fullest period if it has limits by period, against that limit."""
    money = money_budgets(plan.problem)
    uses = [
        (budget, "", spent, float(budget.limit))
        for budget, spent in zip(plan.problem.budgets, plan.amounts, strict=True)
    ]
    for use in budget_uses(plan) if plan.problem.periods else ():
        periods = zip(period_labels(plan), use.used, use.limits, strict=True)
        uses += [(use.budget, f" in {label}", used, most) for label, used, most in periods if most]
    if not (uses := [use for use in uses if use[0] in money and use[2] > 0 < use[3]]):
        return []
    budget, when, spent, limit = max(uses, key=lambda use: use[2] / use[3])
    names = ["Planned", *(f"+{share}%" for share in _OVERRUNS)]
    amounts = [spent * (1 + share / 100) for share in (0, *_OVERRUNS)]
    axis = Axis(budget_label(budget) + when, budget.unit)
    return [Bars(axis, names, {"Spending": amounts}, [limit] * len(names))]


def priorities(advice: Advice) -> Section | None:
    ranked, plan = advice.ranked, advice.chosen
    # The options are not held to the terms, so they cannot test a plan that is.
    is_off_the_options = advice.terms and not advice.is_recommended
    if len(ranked.scale.columns) < 2 or len(ranked.order) == 1 or is_off_the_options:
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
        f"We tried {WEIGHTINGS:,} ways to share importance among the criteria. This plan is best in "
        f"{percent(first)} of them, and scores within {CLOSE * 100:g} points in 100 of the best in "
        f"{percent(close)}."
    ]
    names, shares = [o.name for o in advice.shortlist], [advice.share_close(o) for o in advice.shortlist]
    bars = Bars(
        Axis("How often best or nearly best", is_share=True), names, {"Share": shares}, marked=names[:1]
    )
    charts = [bars] * (len(names) > 1)
    if ranked.preferences.method == "targets":
        text.append("It was picked by targets, which can favour a compromise; a low share is then no fault.")
        return Section(TOPIC, finding, text=text, charts=charts)
    weights = {
        ranked.criteria[column].name: weight
        for column, weight in zip(ranked.scale.columns.tolist(), ranked.scale.weights.tolist(), strict=True)
    }
    rows = []
    for criterion in (criterion for criterion in ranked.criteria if weights.get(criterion.name)):
        doubled = replace(ranked.preferences, weights=weights | {criterion.name: 2 * weights[criterion.name]})
        again = rank_plans(advice.problem, ranked.plans, doubled)
        rows.append(_consequence(criterion_label(criterion), plan, again.plan(again.winner)))
    header = ["If this counted double", "The best plan would be"]
    return Section(TOPIC, finding, text=text, charts=charts, table=Table("Other priorities", header, rows))


def _consequence(case: str, plan: Plan, other: Plan) -> TableRow:
    if other.vector == plan.vector:
        return TableRow([case, "This plan still."])
    change = difference(plan.problem.criteria, plan.vector, other.vector)
    return TableRow([case, f"One with {change.text}. {projects_changed(plan, other)}"])


def _more_or_less(advice: Advice, cases: Sequence[MoneyCase]) -> Section:
    if len(money_budgets(advice.problem)) > 2:  # Too many to name.
        labels = ("10% less in each budget", "10% more in each budget")
        cases = [replace(case, label=label) for case, label in zip(cases, labels, strict=True)]
    less, more = cases
    today = advice.chosen
    plans = [today]
    plans += [case.plan.called(case.label) for case in cases if case.plan is not None]
    figures = figures_table("More or less money", "Case", plans)
    changes = ["", *(projects_changed(today, plan) for plan in plans[1:])]
    rows = [replace(row, cells=[*row.cells, text]) for row, text in zip(figures.rows, changes, strict=True)]
    table = replace(figures, header=[*figures.header, "What changes"], rows=rows)
    finding, text = less.finding, [less.remark, more.sentence, basis_of_replanning(advice)]
    if not (less.is_proven and more.is_proven):
        text.append(ESTIMATE)
    if width(finding) > _LONGEST_TITLE:
        text[0] = less.sentence
        if less.difference is None:
            finding = f"With 10% less money, no valid plan {'exists' if less.is_proven else 'was found'}"
        else:
            finding = f"With 10% less money, {count_of(len(less.difference.losses), 'result')} would be worse"
    names, criteria = [plan.name for plan in plans], advice.problem.criteria
    changing = [k for k in range(len(criteria)) if len({plan.vector[k] for plan in plans}) > 1]
    charts = [
        Bars(
            Axis(criterion_label(criteria[k]), criteria[k].unit),
            names,
            {criteria[k].name: [plan.vector[k] for plan in plans]},
            marked=names[:1],
        )
        for k in sorted(changing, key=lambda k: criteria[k].sense != "max")[:_MOST_CHARTS]
    ]
    return Section(TOPIC, finding, text=list(filter(None, text)), charts=charts, table=table)


def _best_year(advice: Advice, years: YearValues) -> Section:
    finding, criterion = years.finding, years.criterion
    if (top := max(years.worths)) <= 0:
        return Section(
            TOPIC, finding, text=["No better plan was found with that amount added to one period."]
        )
    if years.is_proven:
        method = f"Each period in turn is given another {years.extra}, and the plan is made anew."
    else:
        method = f"Each period in turn is given another {years.extra}. {estimate_note(advice)}"
    text = [method, f"“Worth” turns every gain and loss into {criterion.name}, by the appendix's priorities."]
    header, pairs = ["Period", "Worth"], list(zip(years.periods, years.worths, strict=True))
    rows = [TableRow([period, Amount(worth, criterion.unit)]) for period, worth in pairs]
    if years.cases:
        header.append("What it brings")
        effects = [case.difference.text if case.difference else "" for case in years.cases]
        rows = [TableRow([*row.cells, effect]) for row, effect in zip(rows, effects, strict=True)]
    best = [period for period, worth in pairs if same(worth, top)]
    bars = Bars(
        Axis(f"Worth of another {years.extra}", criterion.unit),
        years.periods,
        {"Worth": years.worths},
        marked=best,
    )
    charts = [bars] * (len(years.periods) <= _MOST_BARS)
    table = Table("Worth by period", header, rows) if years.cases or not charts else None
    return Section(TOPIC, finding, text=text, charts=charts, table=table)
