"""The projects that are funded, and those that are left out with the reason for each."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.funding import FundingGroup, FundingLine, FundingTable, listed_criteria
from tdmckp_core.analysis.decision.reasons import Kind, Reason, reasons
from tdmckp_core.analysis.groups import MOST_GROUPS_SHOWN
from tdmckp_core.formatting import count_of, listed, set_off, some_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.report.content.parts import Amount, Cell, Priority, Report, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import (
    brief,
    cost_text,
    costs_of,
    is_large,
    largest_and_rest,
    the_other,
    values_of,
)
from tdmckp_core.report.text import cut

FUNDED, LEFT_OUT = "Funded", "Left out"
_MOST_NAMED = 3
_LONGEST_NAME = 36
"""Ems, in a sentence."""
_MOST_COLUMNS = 3
"""Of costs, and again of criteria."""
_MOST_SLIDES = 8
"""For one list, with long names on a narrow template."""
_LONGEST_REASONS = 3_000
"""Characters in all. Past that, what each project would push out is only counted."""
_LARGEST_FUNDED, _LARGEST_LEFT_OUT = 12, 8
_THE_LARGEST = "These are the largest. The workbook lists every project."
_CAUSES: dict[Kind, str] = {
    "barred": "by a rule",
    "rule": "by a rule",
    "filtered": "by request",
    "excluded": "in favour of a rival project",
    "prerequisite": "for want of a prerequisite",
    "no room": "for lack of room within the limits",
    "fits": "by choice, though there is room",
}

Reasons = Mapping[int, Reason]


def reasons_shown(decision: Decision, funding: FundingTable) -> Reasons:
    """For the projects left out that the story names. Thousands of reasons would take seconds."""
    lines = _by_cost(decision.problem, _lines(funding.groups, funded=False))
    shown = largest_and_rest(lines, _LARGEST_LEFT_OUT)[0] if is_large(decision.problem) else lines
    return reasons(decision, only=[line.project for line in shown])


def sections(decision: Decision, funding: FundingTable, why: Reasons) -> Iterator[Section]:
    plan = decision.chosen
    if plan.runs and len(funding.groups) > 1 and is_large(plan.problem):
        yield _overview(plan.problem, funding)
    if plan.runs:
        yield _funded(plan, funding)
    if funding.total.funded < funding.total.count:
        yield _left_out(decision, funding, why)


def in_brief(plan: Plan, funding: FundingTable, why: Reasons) -> Iterator[str]:
    """Both lists, in a sentence each."""

    def largest(lines: Sequence[FundingLine]) -> str:
        shown, rest = largest_and_rest(_by_cost(plan.problem, lines), _MOST_NAMED)
        names = listed([set_off(cut(line.name, _LONGEST_NAME)) for line in shown])
        return f"the largest are {names}" if rest else names

    if len(funded := _lines(funding.groups, funded=True)) > 1:
        yield f"{len(funded):,} projects are funded: {largest(funded)}."
    if rest := _lines(funding.groups, funded=False):
        yield f"{_left_out_finding(plan.problem, rest, why)}: {largest(rest)}."
    else:
        yield "No project is left out."


def full_lists(report: Report) -> Iterator[Section]:
    """For an appendix, where the story names only the largest."""
    for section in report.sections if is_large(report.result.problem) else ():
        if section.table and section.whole and section.table.name in (FUNDED, LEFT_OUT):
            yield Section(
                "All projects", f"In full: {section.finding}", table=section.whole(), slides=sys.maxsize
            )


def directory(report: Report, search: str = "", most: int | None = None) -> ReportTable | None:
    """The projects whose name, group or decision has every word of `search`, the largest first."""
    if report.decision is None or report.funding is None:
        return None
    problem, funding = report.decision.problem, report.funding
    labels = {
        line.project: [line.name, *([group.name] if funding.group_by else []), _decision(line)]
        for group in funding.groups
        for line in group.lines
    }
    lines = [
        line
        for line in _by_cost(problem, (line for group in funding.groups for line in group.lines))
        if all(word in " ".join(labels[line.project]).casefold() for word in search.casefold().split())
    ]
    why = reasons(report.decision, only=[line.project for line in lines[:most]])
    texts = {row: reason.text for row, reason in why.items()}
    rows = [
        TableRow([*labels[line.project], *_figures(problem, [line]), texts.get(line.project, "")])
        for line in lines[:most]
    ]
    header = ["Project", *filter(None, [funding.group_by]), "Decision", *_figure_heads(problem), "Why not"]
    note = f"These are the largest {len(rows):,} of {len(lines):,}." if len(rows) < len(lines) else ""
    return ReportTable("All projects", header, rows, note)


def _decision(line: FundingLine) -> str:
    if not line.is_funded:
        return LEFT_OUT
    return f"{FUNDED}, start {line.start}" if line.start else FUNDED


def _overview(problem: Problem, funding: FundingTable) -> Section:
    cost = costs_of(problem)[0]

    def money(groups: Sequence[FundingGroup], *, funded: bool) -> Amount:
        return cost.of(_sums(problem, _lines(groups, funded=funded))[0])

    def cells(name: str, groups: Sequence[FundingGroup]) -> list[Cell]:
        funded, rest = _lines(groups, funded=True), _lines(groups, funded=False)
        counts = map(Amount, (len(funded) + len(rest), len(funded), len(rest)))
        yields = values_of(listed_criteria(problem), _sums(problem, funded)[1])[:_MOST_COLUMNS]
        return [name, *counts, money(groups, funded=True), money(groups, funded=False), *yields]

    def table(most: int) -> ReportTable:
        shown, rest = largest_and_rest(ordered, most)
        rows = [TableRow(cells(group.name, [group])) for group in shown]
        rows += [TableRow(cells(the_other(rest), rest))] if rest else []
        header = [funding.group_by, "Proposed", FUNDED, LEFT_OUT, f"{cost.label} funded"]
        header += [f"{cost.label} left out", *(c.name for c in listed_criteria(problem)[:_MOST_COLUMNS])]
        return ReportTable("Funded by group", header, [*rows, TableRow(cells("Total", ordered), "total")])

    ordered = sorted(funding.groups, key=lambda group: -cost.of(_sums(problem, group.lines)[0]).value)
    worst = max(ordered, key=lambda g: (g.total.funded < g.total.count, money([g], funded=False).value))
    finding = "Every proposal of every group is funded"
    if count := worst.total.count - worst.total.funded:
        finding = f"{brief(worst.name)} has the most left out: {count:,} of its {worst.total.count:,} "
        finding += f"proposals, costing {money([worst], funded=False)}"
    short = table(MOST_GROUPS_SHOWN)
    return Section(FUNDED, finding, table=short, whole=lambda: table(len(ordered)), priority=Priority.HIGH)


def _funded(plan: Plan, funding: FundingTable) -> Section:
    problem, lines = plan.problem, _lines(funding.groups, funded=True)
    when = ["Start"] if problem.timing.has_time else []
    when += ["Times done"] if len(plan.runs) > len(plan.runs_of) else []
    blanks = [""] * len(when)
    duties = {rule.project: rule.work for rule in reversed(problem.rules) if isinstance(rule, Mandatory)}

    def row(line: FundingLine, most: int) -> TableRow:
        name = f"{line.name} ({duties[line.project]})" if line.project in duties else line.name
        cells: dict[str, Cell] = {"Start": line.start, "Times done": Amount(len(line.runs))}
        return TableRow([name, *(cells[head] for head in when), *_figures(problem, [line], most)])

    def table(most: int, largest: int | None = None) -> ReportTable:
        shown, rest = largest_and_rest(_by_cost(problem, lines), largest or len(lines))
        rows = _listing(
            funding,
            shown,
            rest,
            partial(row, most=most),
            lambda own: [*blanks, *_figures(problem, own, most)],
        )
        return ReportTable(
            FUNDED, ["Project", *when, *_figure_heads(problem, most)], rows, _THE_LARGEST if rest else ""
        )

    short = table(_MOST_COLUMNS + 1, _LARGEST_FUNDED if is_large(problem) else None)
    return Section(
        FUNDED,
        _funded_finding(plan, funding),
        table=short,
        whole=lambda: table(len(problem.budgets) + len(problem.criteria)),
        priority=Priority.ESSENTIAL,
        slides=_MOST_SLIDES,
    )


def _funded_finding(plan: Plan, funding: FundingTable) -> str:
    count, cost = len(plan.runs_of), cost_text(plan.problem, plan.amounts)
    finding = f"The plan funds {count_of(count, 'project')}{cost and f' at a cost of {cost}'}"
    if len(funding.groups) < 2 or count == 1:
        return finding
    if idle := [brief(group.name) for group in funding.groups if not group.total.funded]:
        return f"{finding}; nothing goes to {some_of(idle, 2)}"
    top = max(funding.groups, key=lambda group: costs_of(plan.problem)[0].of(group.total.costs).value)
    return f"{finding}; the largest share goes to {brief(top.name)}"


def _left_out(decision: Decision, funding: FundingTable, why: Reasons) -> Section:
    problem, lines = decision.problem, _lines(funding.groups, funded=False)
    note = "Each reason takes the rest of the plan as it stands."
    if problem.timing.has_time:
        note += " The figures are for the project's earliest start."

    def table(why: Reasons, *, is_brief: bool = False) -> ReportTable:
        shown = [line for line in _by_cost(problem, lines) if line.project in why]
        rest = [line for line in lines if line.project not in why]

        def row(line: FundingLine) -> TableRow:
            reason = why[line.project]
            text, pushed_out = reason.text, set(decision.chosen.projects) - set(reason.projects)
            if is_brief and reason.projects and pushed_out:
                text = f"{reason.cause} It would push out {count_of(len(pushed_out), 'project')}."
            return TableRow([line.name, *_figures(problem, [line]), text])

        rows = _listing(funding, shown, rest, row, lambda own: [*_figures(problem, own), ""])
        header = ["Project", *_figure_heads(problem), "Why it is left out"]
        return ReportTable(LEFT_OUT, header, rows, f"{_THE_LARGEST} {note}" if rest else note)

    is_long = sum(len(reason.text) for reason in why.values()) > _LONGEST_REASONS
    return Section(
        LEFT_OUT,
        _left_out_finding(problem, lines, why),
        table=table(why, is_brief=is_long or is_large(problem)),
        whole=lambda: table(why if len(why) == len(lines) else reasons(decision)),
        priority=Priority.ESSENTIAL,
        slides=_MOST_SLIDES,
    )


def _left_out_finding(problem: Problem, lines: Sequence[FundingLine], why: Reasons) -> str:
    cost, verb = cost_text(problem, _sums(problem, lines)[0]), "is" if len(lines) == 1 else "are"
    finding = f"{count_of(len(lines), 'project')}{cost and f' costing {cost}'} {verb} left out"
    kind, count = Counter(reason.kind for reason in why.values()).most_common(1)[0]
    if count == len(lines):
        return f"{finding} {_CAUSES[kind]}"
    return f"{finding}, most {_CAUSES[kind]}" if 2 * count > len(lines) else finding


def _listing(
    funding: FundingTable,
    shown: Sequence[FundingLine],
    rest: Sequence[FundingLine],
    row: Callable[[FundingLine], TableRow],
    sums: Callable[[Sequence[FundingLine]], Sequence[Cell]],
) -> list[TableRow]:
    """With a rest, one row sums it up. A whole list is by group, with subtotals."""
    rows = [*map(row, shown), TableRow([the_other(rest), *sums(rest)])] if rest else []
    for group in () if rest else funding.groups:
        if (own := _lines([group], funded=shown[0].is_funded)) and funding.group_by:
            rows.append(
                TableRow([f"{group.name} ({len(own):,} of {group.total.count:,})", *sums(own)], "group")
            )
        rows += map(row, own)
    return [*rows, TableRow(["Total", *sums([*shown, *rest])], "total")]


def _figure_heads(problem: Problem, most: int = _MOST_COLUMNS) -> list[str]:
    costs, criteria = costs_of(problem, most), listed_criteria(problem)[:most]
    return [*(cost.label for cost in costs), *(criterion.name for criterion in criteria)]


def _figures(problem: Problem, lines: Sequence[FundingLine], most: int = _MOST_COLUMNS) -> list[Amount]:
    spent, yields = _sums(problem, lines) if len(lines) > 1 else (lines[0].costs, lines[0].yields)
    if len(lines) > 1:  # What is held at once does not add up.
        spent = [math.nan if b.at_once else own for b, own in zip(problem.budgets, spent, strict=True)]
    costs = [cost.of(spent) for cost in costs_of(problem, most)]
    return [*costs, *values_of(listed_criteria(problem), yields)[:most]]


def _lines(groups: Iterable[FundingGroup], *, funded: bool) -> list[FundingLine]:
    return [line for group in groups for line in group.lines if line.is_funded == funded]


def _by_cost(problem: Problem, lines: Iterable[FundingLine]) -> list[FundingLine]:
    cost = costs_of(problem)[0]
    return sorted(lines, key=lambda line: -cost.of(line.costs).value)


def _sums(problem: Problem, lines: Sequence[FundingLine]) -> tuple[Sequence[float], Sequence[float]]:
    """Of costs and of yields. A project that has no value at its first start counts for nothing."""
    budgets, rows = len(problem.budgets), [(*line.costs, *line.yields) for line in lines]
    sums = np.nansum(np.reshape(rows, (-1, budgets + len(listed_criteria(problem)))), axis=0).tolist()
    return sums[:budgets], sums[budgets:]
