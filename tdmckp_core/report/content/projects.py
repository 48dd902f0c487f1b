"""The projects that are funded, and those that are left out with the reason for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tdmckp_core.analysis.decision.funding import FundingLine, FundingTable, Subtotal
from tdmckp_core.analysis.decision.reasons import Kind
from tdmckp_core.formatting import count_of, listed, set_off, some_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.report.content.parts import Amount, Cell, Section, Table, TableRow
from tdmckp_core.report.content.wording import brief, budget_label, cost_text, costs_of, values_of
from tdmckp_core.report.text import cut

_MOST_NAMED = 3
_LONGEST_NAME = 36
"""Ems, in a sentence."""
_MOST_BESIDE_A_REASON = 3
"""Columns of costs, and again of criteria."""
_MOST_WITHOUT_OVERVIEW = 40
"""Projects. Longer lists take several slides, which hide the subtotals."""
_CAUSES: dict[Kind, str] = {
    "barred": "by a rule",
    "rule": "by a rule",
    "filtered": "by request",
    "excluded": "in favour of a rival project",
    "prerequisite": "for want of a prerequisite",
    "no room": "for lack of room within the limits",
    "fits": "by choice, though there is room",
}


def sections(plan: Plan, funding: FundingTable) -> Iterator[Section]:
    if plan.runs and len(funding.groups) > 1 and funding.total.count > _MOST_WITHOUT_OVERVIEW:
        yield _overview(plan.problem, funding)
    if plan.runs:
        yield _funded(plan, funding)
    if funding.total.funded < funding.total.count:
        yield _left_out(plan.problem, funding)


def in_brief(plan: Plan, funding: FundingTable) -> Iterator[str]:
    """Both lists, in a sentence each."""
    cost = costs_of(plan.problem)[0]

    def largest(lines: Sequence[FundingLine]) -> str:
        ordered = sorted(lines, key=lambda line: -cost.of(line.costs).value)
        shown = ordered if len(lines) <= _MOST_NAMED + 1 else ordered[:_MOST_NAMED]
        return "the largest are " * (shown != ordered) + listed(
            [set_off(cut(line.name, _LONGEST_NAME)) for line in shown]
        )

    if len(funded := _lines(funding, funded=True)) > 1:
        yield f"{len(funded):,} projects are funded: {largest(funded)}."
    if rest := _lines(funding, funded=False):
        yield f"{_left_out_finding(plan.problem, rest)}: {largest(rest)}."
    else:
        yield "No project is left out."


def _overview(problem: Problem, funding: FundingTable) -> Section:
    cost = costs_of(problem)[0]

    def unmet(lines: Sequence[FundingLine]) -> Amount:
        return cost.of(_sums(problem, [line for line in lines if not line.is_funded])[0])

    def cells(total: Subtotal, lines: Sequence[FundingLine]) -> list[Cell]:
        counts = map(Amount, (total.count, total.funded, total.count - total.funded))
        return [
            *counts,
            cost.of(total.costs),
            unmet(lines),
            *values_of(problem.summed_criteria, total.yields),
        ]

    rows = [TableRow([group.name, *cells(group.total, group.lines)]) for group in funding.groups]
    rows.append(TableRow(["Total", *cells(funding.total, _lines(funding, funded=False))], "total"))
    header = [funding.group_by, "Proposed", "Funded", "Left out", f"{cost.label} funded"]
    header += [f"{cost.label} left out", *(criterion.name for criterion in problem.summed_criteria)]
    worst = max(funding.groups, key=lambda g: (g.total.funded < g.total.count, unmet(g.lines).value))
    finding = "Every proposal of every group is funded"
    if count := worst.total.count - worst.total.funded:
        finding = f"{brief(worst.name)} has the most left out: {count:,} of its {worst.total.count:,} "
        finding += f"proposals, costing {unmet(worst.lines)}"
    return Section("Funded", finding, table=Table("Funded by group", header, rows))


def _funded(plan: Plan, funding: FundingTable) -> Section:
    problem = plan.problem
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
    return Section("Funded", _funded_finding(plan, funding), table=Table("Funded", header, rows))


def _funded_finding(plan: Plan, funding: FundingTable) -> str:
    count, cost = len(plan.runs_of), cost_text(plan.problem, plan.amounts)
    finding = f"The plan funds {count_of(count, 'project')}" + f" at a cost of {cost}" * bool(cost)
    if len(funding.groups) < 2 or count == 1:
        return finding
    if idle := [brief(group.name) for group in funding.groups if not group.total.funded]:
        return f"{finding}; nothing goes to {some_of(idle, 2)}"
    top = max(funding.groups, key=lambda group: costs_of(plan.problem)[0].of(group.total.costs).value)
    return f"{finding}; the largest share goes to {brief(top.name)}"


def _left_out(problem: Problem, funding: FundingTable) -> Section:
    costs, criteria = (
        costs_of(problem)[:_MOST_BESIDE_A_REASON],
        problem.summed_criteria[:_MOST_BESIDE_A_REASON],
    )

    def figures(spent: Sequence[float], yields: Sequence[float]) -> list[Cell]:
        return [*(cost.of(spent) for cost in costs), *values_of(criteria, yields[: len(criteria)])]

    rows = []
    for group in funding.groups:
        own = [line for line in group.lines if not line.is_funded]
        if own and funding.group_by:
            name = f"{group.name} ({len(own):,} of {group.total.count:,})"
            rows.append(TableRow([name, *figures(*_sums(problem, own)), ""], "group"))
        for line in own:
            reason = line.reason.text if line.reason else ""
            rows.append(TableRow([line.name, *figures(line.costs, line.yields), reason]))
    lines = _lines(funding, funded=False)
    rows.append(TableRow(["Total", *figures(*_sums(problem, lines)), ""], "total"))
    header = ["Project", *(cost.label for cost in costs), *(c.name for c in criteria), "Why it is left out"]
    note = "Each reason takes the rest of the plan as it stands."
    note += " The figures are for the project's earliest start." * problem.timing.has_time
    return Section("Left out", _left_out_finding(problem, lines), table=Table("Left out", header, rows, note))


def _left_out_finding(problem: Problem, lines: Sequence[FundingLine]) -> str:
    cost = cost_text(problem, _sums(problem, lines)[0])
    finding = count_of(len(lines), "project") + f" costing {cost}" * bool(cost)
    finding += f" {'is' if len(lines) == 1 else 'are'} left out"
    kind, count = Counter(line.reason.kind for line in lines if line.reason).most_common(1)[0]
    if count == len(lines):
        return f"{finding} {_CAUSES[kind]}"
    return f"{finding}, most {_CAUSES[kind]}" if 2 * count > len(lines) else finding


def _lines(funding: FundingTable, *, funded: bool) -> list[FundingLine]:
    return [line for group in funding.groups for line in group.lines if line.is_funded == funded]


def _sums(problem: Problem, lines: Sequence[FundingLine]) -> tuple[list[float], list[float]]:
    """Of costs and of yields. A project that has no value at its first start counts for nothing."""
    budgets, rows = len(problem.budgets), [(*line.costs, *line.yields) for line in lines]
    sums = np.nansum(np.reshape(rows, (-1, budgets + len(problem.summed_criteria))), axis=0).tolist()
    return sums[:budgets], sums[budgets:]
