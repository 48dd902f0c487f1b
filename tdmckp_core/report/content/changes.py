"""What a plan changes in the adopted one: the projects, and the money by period and by group."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from tdmckp_core.analysis.decision.revision import Revision, span_text
from tdmckp_core.analysis.groups import MOST_GROUPS_SHOWN
from tdmckp_core.charts.plots import Axis
from tdmckp_core.charts.schedule import LATER, NO_GROUP, budget_uses, group_spending, period_labels
from tdmckp_core.formatting import count_of, listed, percent
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.changes import ProjectChange
from tdmckp_core.model.plan import Run
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.report.content.parts import Amount, Bars, Cell, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import brief, budget_label, input_cell, largest_and_rest, the_other

TOPIC = "What changes"
_LARGEST = 9
_BEFORE, _AFTER = "Adopted plan", "This plan"


def sections(revision: Revision, by: str | None, *, with_reasons: bool = True) -> Iterator[Section]:
    if revision.changes:
        yield _projects(revision, with_reasons)
        if revision.plan.problem.periods:
            yield _by_period(revision)
        if by:
            yield _by_group(revision, by)


def _projects(revision: Revision, with_reasons: bool) -> Section:
    """The largest changes. The workbook has all."""
    changes, budget = revision.changes, revision.plan.problem.budgets[revision.budget]
    shown, rest = largest_and_rest(changes, _LARGEST)
    rows: list[list[Cell]] = [
        [c.name, c.text, Amount(c.money, budget.unit), revision.reason(c) if with_reasons else ""]
        for c in shown
    ]
    if rest:
        kinds = [f"{n:,} {kind}" for kind in ("moved", "dropped", "added") if (n := _count(rest, kind))]
        rows.append([the_other(rest), ", ".join(kinds), Amount(_money(rest), budget.unit), ""])
    header = ["Project", "Change", "Amount", "Why"][: 4 if with_reasons else 3]
    note = "The amount is the money that leaves its periods" if revision.plan.problem.periods else ""
    note = note and f"{note}, or that is added. " if revision.count("added") else note and f"{note}. "
    note += "Each reason takes the rest of the plan as it stands." if with_reasons else ""
    table = ReportTable("Changes", header, [TableRow(row[: len(header)]) for row in rows], note.strip())
    added, whole = revision.count("added"), _money(changes)
    counts = {("changes", "change"): len(changes) - added, ("is added", "are added"): added}
    finding = " and ".join(f"{count_of(n, 'project')} {verbs[n > 1]}" for verbs, n in counts.items() if n)
    if rest and whole:
        finding += f"; the largest {_LARGEST} make up {percent(_money(shown) / whole)} of the money"
    else:
        finding += f"{'; above all,' if changes[1:] else ':'} {brief(changes[0].name)} is {changes[0].kind}"
    return Section(TOPIC, finding, table=table, whole=lambda: _sheet(revision), priority=Priority.ESSENTIAL)


def _by_period(revision: Revision) -> Section:
    plan, index, labels = revision.plan, revision.budget, _labels(revision)
    use = budget_uses(plan)[index]
    unit, limits = use.budget.unit, [*use.limits, None][: len(labels)]
    was, now = (
        [float(p.spending[index].get(k, 0)) for k in range(len(labels))] for p in (revision.adopted, plan)
    )
    more = [add(new, -old) for old, new in zip(was, now, strict=True)]
    series = {
        "As adopted": list(map(min, was, now)),
        "Put in": [max(0.0, amount) for amount in more],
        "Taken out": [max(0.0, -amount) for amount in more],
    }
    series = {name: amounts for name, amounts in series.items() if any(amounts) or name == "As adopted"}
    bars = Bars(Axis(budget_label(use.budget), unit), labels, series, limits, ["As adopted", "Put in"])
    rows = [
        TableRow([_BEFORE, *(Amount(amount, unit) for amount in [*was, math.fsum(was)])]),
        TableRow([_AFTER, *(Amount(amount, unit) for amount in [*now, math.fsum(now)])]),
        TableRow(["Difference", *(Amount(x, unit, "change") for x in [*more, math.fsum(more)])], "total"),
    ]
    parts = []
    for verb, amounts in (("falls", series.get("Taken out")), ("rises", series.get("Put in"))):
        if amounts:
            own = [period for period, amount in enumerate(amounts) if amount]
            when = span_text(labels, own)
            parts.append(f"{verb} by {revision.money(math.fsum(amounts))} in {when}")
    finding = f"Spending {', and '.join(parts)}" if parts else "Each period spends what was adopted"
    table = ReportTable("Changes by period", ["", *labels, "Total"], rows, is_one_quantity=True)
    return Section(TOPIC, finding, charts=[bars], table=table, priority=Priority.ESSENTIAL)


def _by_group(revision: Revision, by: str) -> Section:
    problem, index = revision.plan.problem, revision.budget
    unit, texts = problem.budgets[index].unit, problem.texts(by)
    was, now = (
        {g.group: g.amount for g in group_spending(p, by, index)} for p in (revision.adopted, revision.plan)
    )
    members = {
        group: [c for c in revision.changes if (texts[c.project] or NO_GROUP) == group] for group in was
    }
    ordered = sorted(was, key=lambda group: -_money(members[group]))

    def cells(name: str, groups: Sequence[str]) -> list[Cell]:
        old, new = (math.fsum(amounts[group] for group in groups) for amounts in (was, now))
        changes = [change for group in groups for change in members[group]]
        amounts = [Amount(old, unit), Amount(new, unit), Amount(add(new, -old), unit, "change")]
        return [name, *amounts, Amount(len(changes)), Amount(_money(changes), unit)]

    def table(most: int) -> ReportTable:
        shown, rest = largest_and_rest(ordered, most)
        rows = [TableRow(cells(group, [group])) for group in shown]
        rows += [TableRow(cells(the_other(rest), rest))] if rest else []
        header = [by, _BEFORE, _AFTER, "Difference", "Projects affected", "Their amount"]
        return ReportTable("Changes by group", header, [*rows, TableRow(cells("Total", ordered), "total")])

    most = members[ordered[0]]
    finding = f"{brief(ordered[0])} changes most: {count_of(len(most), 'project')}, for "
    finding += revision.money(_money(most))
    short = table(MOST_GROUPS_SHOWN - 2)
    return Section(TOPIC, finding, table=short, whole=lambda: table(len(ordered)), priority=Priority.HIGH)


def _sheet(revision: Revision) -> ReportTable:
    """Flat, and with no scale in its formats, so that finance can paste it."""
    problem, labels = revision.plan.problem, _labels(revision)
    rows = [{fold(key): cell for key, cell in row.items()} for row in problem.source["projects"]]
    taken = {"name", *RULE_COLUMNS, *(fold(budget.column) for budget in problem.budgets)}
    own = {fold(key): key for row in problem.source["projects"] for key in row if fold(key) not in taken}
    spent = [k for k, budget in enumerate(problem.budgets) if not budget.at_once]

    def amounts(run: Run | None, budget: int) -> list[float]:
        spending = run.spending[budget] if run else {}
        return [*(float(spending.get(p, 0)) for p in range(len(labels))), float(sum(spending.values()))]

    def figures(change: ProjectChange) -> Iterator[float]:
        for budget in spent:
            old, new = amounts(change.before, budget), amounts(change.after, budget)
            yield from (*old, *new, *(add(b, -a) for a, b in zip(old, new, strict=True)))

    header = ["Project", *own.values(), "Change", *(["From", "To"] if labels else []), "Why"]
    lines: list[list[Cell]] = [
        [
            *(c.name, *(input_cell(rows[c.project].get(key)) for key in own), c.kind.capitalize()),
            *(*(c.starts if labels else ()), revision.reason(c)),
        ]
        for c in revision.changes
    ]
    lines.append(["Total", *[""] * (len(header) - 1)])
    numbers = [list(figures(change)) for change in revision.changes]
    numbers.append(list(map(math.fsum, zip(*numbers, strict=True))))
    for budget in (problem.budgets[k] for k in spent):
        prefix = f"{budget.column}: " if len(spent) > 1 else ""
        header += [f"{prefix}{a} {b}" for a in ("Old", "New", "Difference") for b in [*labels, "total"]]
    *body, total = ([*line, *map(Amount, own)] for line, own in zip(lines, numbers, strict=True))
    units = listed(
        [f"{problem.budgets[k].column} in {unit}" for k in spent if (unit := problem.budgets[k].unit)]
    )
    note = f"Each project that changes, the largest first{units and f'; {units}'}."
    return ReportTable("Changes", header, [*map(TableRow, body), TableRow(total, "total")], note)


def _labels(revision: Revision) -> list[str]:
    labels = period_labels(revision.plan)
    return labels if LATER in labels else period_labels(revision.adopted)


def _count(changes: Sequence[ProjectChange], kind: str) -> int:
    return sum(change.kind == kind for change in changes)


def _money(changes: Sequence[ProjectChange]) -> float:
    return math.fsum(abs(change.money) for change in changes)
