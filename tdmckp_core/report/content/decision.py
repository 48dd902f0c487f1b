"""What is asked for, and the projects that are funded and left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.baseline import ListComparison, gain_over_list
from tdmckp_core.analysis.decision.funding import FundingLine, FundingTable
from tdmckp_core.analysis.decision.reasons import Kind
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.charts.schedule import money_budget
from tdmckp_core.formatting import count_of, listed, set_off, short_number, some_of
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.report.content.parts import Amount, Cell, Headline, Section, Table, TableRow
from tdmckp_core.report.content.wording import (
    brief,
    budget_label,
    cost_text,
    criterion_label,
    portion,
    quantity,
    time_text,
    values_of,
)
from tdmckp_core.report.text import one_line

_MOST_NAMED, _MOST_TILES = 3, 9
_CAUSES: dict[Kind, str] = {
    "barred": "by a rule",
    "rule": "by a rule",
    "filtered": "by request",
    "excluded": "in favour of a rival project",
    "prerequisite": "for want of a prerequisite",
    "no room": "for lack of room",
    "fits": "by choice, though there is room",
}


def request(advice: Advice, funding: FundingTable, warnings: Sequence[str]) -> Section:
    plan, against = advice.chosen, gain_over_list(advice)
    size_note = (advice.size_note or "").partition(" To fund more")[0]  # That advice is for the analyst.
    text = [against.sentence, _why(advice), size_note, _largest_left_out(plan.problem, funding)]
    return Section(
        "The decision",
        _asked(plan),
        headlines=_headlines(plan),
        warnings=warnings,
        text=[sentence for sentence in text if sentence],
        table=_beside_the_list(plan, against),
    )


def funded(plan: Plan, funding: FundingTable) -> Section | None:
    if not plan.runs:
        return None
    problem, money = plan.problem, money_budget(plan.problem) or 0
    repeats, timed = len(plan.runs) > len(plan.runs_of), problem.timing.has_time
    blanks = [""] * (repeats + timed)

    def figures(costs: Sequence[float], yields: Sequence[float], *, summed: bool = False) -> list[Cell]:
        pairs = zip(problem.budgets, costs, strict=True)
        spent: list[Cell] = ["" if summed and b.at_once else Amount(cost, b.unit) for b, cost in pairs]
        return [*spent, *values_of(problem.summed_criteria, yields)]

    rows = []
    for group in (group for group in funding.groups if group.total.funded):
        if funding.group_by:
            sums = figures(group.total.costs, group.total.yields, summed=True)
            name = f"{group.name} ({group.total.funded:,} of {group.total.count:,})"
            rows.append(TableRow([name, *blanks, *sums], "group"))
        for line in (line for line in group.lines if line.is_funded):
            name = line.name + " (mandatory)" * problem.constraints.mandatory[line.project]
            when: list[Cell] = [*[line.start] * timed, *[Amount(len(line.runs))] * repeats]
            rows.append(TableRow([name, *when, *figures(line.costs, line.yields)]))
    sums = figures(funding.total.costs, funding.total.yields, summed=True)
    rows.append(TableRow(["Total", *blanks, *sums], "total"))
    header = ["Project", *["Start"] * timed, *["Times done"] * repeats, *map(budget_label, problem.budgets)]
    header += [criterion.name for criterion in problem.summed_criteria]
    count = len(plan.runs_of)
    finding = f"{count_of(count, 'project')} {'is' if count == 1 else 'are'} funded"
    finding += f", for {cost_text(problem, money, plan.amounts[money])}"
    if funding.group_by and count > 1:
        served = sum(bool(group.total.funded) for group in funding.groups)
        if idle := [brief(group.name) for group in funding.groups if not group.total.funded]:
            finding += f"; nothing goes to {some_of(idle, 2)}"
        elif served > 1:
            top = max(funding.groups, key=lambda group: group.total.costs[money])
            finding += f"; the largest share goes to {brief(top.name)}"
    return Section("Funded", finding, table=Table("Funded", header, rows))


def left_out(problem: Problem, funding: FundingTable) -> Section | None:
    if not (lines := list(_unfunded(funding))):
        return None
    money = money_budget(problem) or 0
    budget, shown = problem.budgets[money], problem.summed_criteria[:3]
    rows = []
    for group in funding.groups:
        own = [line for line in group.lines if not line.is_funded]
        if own and funding.group_by:
            cost = Amount(_cost(own, money), budget.unit)
            name = f"{group.name} ({len(own):,} of {group.total.count:,})"
            rows.append(TableRow([name, cost, *[""] * (len(shown) + 1)], "group"))
        for line in own:
            figures = [Amount(line.costs[money], budget.unit), *values_of(shown, line.yields[: len(shown)])]
            rows.append(TableRow([line.name, *figures, line.reason.text if line.reason else ""]))
    total = _cost(lines, money)
    rows.append(TableRow(["Total", Amount(total, budget.unit), *[""] * (len(shown) + 1)], "total"))
    header = ["Project", budget_label(budget), *(criterion.name for criterion in shown), "Why it is left out"]
    note = "Each reason takes the rest of the plan as it stands."
    note += " The figures are for the project's earliest start." * problem.timing.has_time
    finding = _left_out_finding(problem, lines)
    return Section("Left out", finding, table=Table("Left out", header, rows, note))


def _asked(plan: Plan) -> str:
    if not plan.runs:
        return "The proposal is to fund no project"
    problem, money = plan.problem, money_budget(plan.problem) or 0
    totals = list(zip(problem.summed_criteria, plan.vector[problem.minimize_time :], strict=True))
    benefits = [quantity(c.name, value, c.unit) for c, value in totals if c.sense == "max"]
    burdens = [quantity(c.name, value, c.unit) for c, value in totals]
    outcome = f"to bring {listed(benefits[:2])}" if benefits else f"at {listed(burdens[:2])}"
    if not totals:
        outcome = f"to be done in {time_text(problem, plan.finish)}"
    what = portion(plan) if len(plan.runs_of) > 1 else brief(plan.sequence[0])
    what += f", done {len(plan.runs):,} times" * (len(plan.runs_of) == 1 < len(plan.runs))
    if len(problem.budgets) > 1 and not problem.periods:
        return f"Approve {what}, {outcome}"
    bare = "spending of " * (not problem.budgets[money].unit and len(problem.budgets) == 1)
    return f"Approve {bare}{cost_text(problem, money, plan.amounts[money])} for {what}, {outcome}"


def _headlines(plan: Plan) -> list[Headline]:
    problem = plan.problem
    tiles = [Headline("Projects funded", Amount(len(plan.runs_of)), f"of {len(problem.projects):,} proposed")]
    uses = list(zip(problem.budgets, plan.amounts, strict=True))
    tightest = sorted(uses, key=lambda use: -use[1] / (float(use[0].limit) or 1))
    for budget, spent in (
        use for use in uses if use in tightest[: max(1, _MOST_TILES - len(problem.criteria))]
    ):
        context = f"of {short_number(float(budget.limit), budget.unit)} available"
        tiles.append(Headline(budget_label(budget), Amount(spent, budget.unit), context))
    for criterion, value in zip(problem.criteria, plan.vector, strict=True):
        context = f"{'more' if criterion.sense == 'max' else 'less'} is better"
        tiles.append(Headline(criterion_label(criterion), Amount(value, criterion.unit), context))
    return tiles


def _why(advice: Advice) -> str:
    if note := one_line(advice.note):
        return f"Why it was chosen: {note}"
    if advice.chosen.vector == advice.recommended.vector:
        return advice.basis.replace("your targets", "the targets")
    change = trade_off(advice.problem.criteria, advice.chosen.vector, advice.recommended.vector)
    return f"It was chosen over the option that scores best. Switching to that one: {change}"


def _left_out_finding(problem: Problem, lines: Sequence[FundingLine]) -> str:
    money = money_budget(problem) or 0
    cost = cost_text(problem, money, _cost(lines, money))
    finding = (
        f"{count_of(len(lines), 'project')} costing {cost} {'is' if len(lines) == 1 else 'are'} left out"
    )
    kind, count = Counter(line.reason.kind for line in lines if line.reason).most_common(1)[0]
    if count == len(lines):
        return f"{finding} {_CAUSES[kind]}"
    return f"{finding}, most {_CAUSES[kind]}" if 2 * count > len(lines) else finding


def _largest_left_out(problem: Problem, funding: FundingTable) -> str:
    money = money_budget(problem) or 0
    lines = sorted(_unfunded(funding), key=lambda line: -line.costs[money])
    if not lines:
        return "No project is left out."
    names = listed([set_off(brief(line.name)) for line in lines[:_MOST_NAMED]])
    largest = "the largest are " * (len(lines) > _MOST_NAMED)
    return f"{_left_out_finding(problem, lines)}: {largest}{names}."


def _beside_the_list(plan: Plan, against: ListComparison) -> Table | None:
    by_list = against.plan
    if by_list.broken or by_list.vector == plan.vector:
        return None
    problem, money = plan.problem, money_budget(plan.problem) or 0
    units = ["", problem.budgets[money].unit, *(criterion.unit for criterion in problem.criteria)]
    own, other = ([len(p.runs_of), p.amounts[money], *p.vector] for p in (plan, by_list))
    changes = [Amount(add(a, -b), unit, "change") for a, b, unit in zip(own, other, units, strict=True)]
    rows = [
        TableRow(["This plan", *map(Amount, own, units)]),
        TableRow([f"List ranked by {against.basis}", *map(Amount, other, units)]),
        TableRow(["Difference", *changes], "total"),
    ]
    header = ["", "Projects", budget_label(problem.budgets[money]), *map(criterion_label, problem.criteria)]
    return Table("Against the ranked list", header, rows)


def _unfunded(funding: FundingTable) -> Iterator[FundingLine]:
    return (line for group in funding.groups for line in group.lines if not line.is_funded)


def _cost(lines: Sequence[FundingLine], budget: int) -> float:
    return float(np.nansum([line.costs[budget] for line in lines]))
