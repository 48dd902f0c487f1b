"""Sources and uses: what each fund pays of what it has, and who pays for each project."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tdmckp_core.formatting import short_number, some_of
from tdmckp_core.model.funding import FundUse, sources_and_uses
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.parts import Amount, Cell, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import brief, largest_and_rest, the_other

_MOST_ROWS = 10
_MOST_YEARS = 7
_USED_UP = 0.995


def section(plan: Plan) -> Section | None:
    uses = sources_and_uses(plan)[1]
    if not uses or not plan.runs:
        return None
    own = [use for use in uses if use.budget == uses[0].budget]
    rest = largest_and_rest(sorted(own, key=lambda use: -use.fund.limit), _MOST_ROWS)[1]
    periods = plan.problem.periods
    few = uses_table(periods if len(periods) <= _MOST_YEARS else (), own, rest)
    return Section(
        "Funds",
        finding(own),
        table=few,
        whole=lambda: uses_table(periods, uses),
        priority=Priority.ESSENTIAL,
        slides=1,
    )


def finding(uses: Sequence[FundUse]) -> str:
    """Of one budget's funds."""
    unit, has = uses[0].budget.unit, math.fsum(float(use.fund.limit) for use in uses)
    paid, lapsed = math.fsum(use.paid for use in uses), math.fsum(use.lapsed for use in uses)
    opening = f"The funds pay {short_number(paid, unit)} of their {short_number(has, unit)}"
    if len(uses) == 1:
        return (
            f"{brief(uses[0].fund.column)} pays {short_number(paid, unit)} of its {short_number(has, unit)}"
        )
    if lapsed > (1 - _USED_UP) * has:
        most = max(uses, key=lambda use: use.lapsed)
        whose = "all" if most.lapsed == lapsed else "the most"
        return f"{opening}; {short_number(lapsed, unit)} lapses, {whose} in {brief(most.fund.column)}"
    spare = [brief(use.fund.column) for use in uses if use.paid < _USED_UP * float(use.fund.limit)]
    if not spare:
        return f"{opening}, and each is all but used up"
    return f"{opening}; {some_of(spare, 2)} {'have' if spare[1:] else 'has'} money left"


def uses_table(periods: Sequence[str], uses: Sequence[FundUse], rest: Sequence[FundUse] = ()) -> ReportTable:
    """The `rest` of them share a row."""
    has_lapses = any(use.fund.per_period and not use.fund.carry_over for use in uses)

    def row(name: str, own: Sequence[FundUse]) -> list[Cell]:
        lines = [[float(u.fund.limit), *u.by_period[: len(periods)], u.paid, u.left, u.lapsed] for u in own]
        sums = [Amount(math.fsum(column), own[0].budget.unit) for column in zip(*lines, strict=True)]
        used = Amount(sums[-3].value / sums[0].value if sums[0].value else math.nan, kind="share")
        return [name, *sums[: None if has_lapses else -1], used]

    rows = [TableRow(row(use.fund.column, [use])) for use in uses if use not in rest]
    rows += [TableRow(row(the_other(rest), rest))] if rest else []
    if len({use.budget.column for use in uses}) == 1:
        rows.append(TableRow(row("All funds", uses), "total"))
    header = ["Fund", "Has", *periods, "Pays", "Left", *(["Lapses"] if has_lapses else []), "Used"]
    note = "Each fund, from the top, pays all that it can."
    return ReportTable("Sources and uses", header, rows, note, is_one_quantity=True)


def payments_table(plan: Plan) -> ReportTable:
    """Flat, so that it can be pasted or pivoted."""
    rows = [
        TableRow([p.project, p.fund, p.budget.column, p.budget.unit, *map(Amount, [*p.by_period, p.total])])
        for p in sources_and_uses(plan)[0]
    ]
    header = ["Project", "Fund", "Budget", "Unit", *plan.problem.periods, "Total"]
    return ReportTable("Project by fund", header, rows, "What each fund pays of each project, to paste.")
