"""The table of all projects, funded or not. HTML, so that reasons wrap and subtotals stand out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from html import escape
from pathlib import Path

import streamlit as st

from pages.ui.decide.parts import (
    GROUPING,
    MANY_PROJECTS,
    NO_GROUPS,
    decision_key,
    grouping,
    groupings,
    searched,
)
from pages.ui.shell import jobs
from pages.ui.widgets import tables
from pages.ui.widgets.controls import choose, kept
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.frames import funding_frame
from tdmckp_core.analysis.decision.funding import (
    FundingLine,
    FundingTable,
    Subtotal,
    funding_table,
    listed_criteria,
)
from tdmckp_core.analysis.decision.reasons import Reason, reasons
from tdmckp_core.charts.theme import title_of
from tdmckp_core.formatting import column_writer, is_money
from tdmckp_core.model.problem import Problem

_STYLE = Path(__file__).with_name("projects.css")
_Amounts = FundingLine | Subtotal


def all_projects(decision: Decision) -> None:
    problem = decision.problem
    bar, why = st.container(horizontal=True, vertical_alignment="center"), _reasons(decision)
    table = funding_table(decision, grouping(problem) or "", why)
    with bar:
        st.caption(
            "Totals count what is funded. A reason takes the rest of this plan as it is; "
            "“Why not this project?” plans everything again.",
            width="stretch",
        )
        if columns := groupings(problem):
            options = {column: f"By {column}" for column in columns} | {NO_GROUPS: "Not grouped"}
            default = table.group_by or NO_GROUPS
            choose("Group by", GROUPING, options, default, label_visibility="collapsed", width=200)
        tables.download_csv(lambda: funding_frame(problem, table), "projects")
    st.html(_STYLE)
    st.html(f'<div class="funding"><table>{"".join(_rows(problem, table))}</table></div>')


def _reasons(decision: Decision) -> dict[int, Reason]:
    """For many projects they take seconds, so the table does not wait for them."""
    key = decision_key(decision)
    if len(decision.problem.projects) <= MANY_PROJECTS:
        return kept("reasons", key, lambda: reasons(decision))
    if jobs.searching():
        st.caption("The reasons follow when the search has ended.")
        return {}
    return searched("Finding why each project is left out", key, lambda c: reasons(decision, c.reach)) or {}


def _rows(problem: Problem, table: FundingTable) -> Iterator[str]:
    columns = [(b.column, b.unit) for b in problem.budgets]
    columns += [(c.name, c.unit) for c in listed_criteria(problem)]
    units = [unit if is_money(unit) else "" for _, unit in columns]  # Any other is in the heading.
    line_amounts = _writer([line for group in table.groups for line in group.lines], units)
    total_amounts = _writer([table.total, *(group.total for group in table.groups)], units)

    def total(name: str, sums: Subtotal) -> str:
        return _row("td", "total", name, f"{sums.funded:,} of {sums.count:,}", total_amounts(sums), "")

    status, titles = "Starts" if problem.timing.has_time else "Funded", [title_of(*pair) for pair in columns]
    yield f"<thead>{_row('th', '', 'Project', status, titles, 'Why it is left out')}</thead><tbody>"
    yield total("All projects", table.total)
    for group in table.groups:
        if group.name:
            yield total(group.name, group.total)
        yield from (_line(line, line_amounts(line)) for line in group.lines)
    yield "</tbody>"


def _writer(rows: Sequence[_Amounts], units: Sequence[str]) -> Callable[[_Amounts], list[str]]:
    """Each column of these rows in one scale."""
    columns = zip(*((*row.costs, *row.yields) for row in rows), strict=True)
    writers = list(map(column_writer, columns, units))

    def texts(row: _Amounts) -> list[str]:
        pairs = zip((*row.costs, *row.yields), writers, strict=True)
        return ["" if math.isnan(amount) else write(amount) for amount, write in pairs]

    return texts


def _line(line: FundingLine, amounts: Sequence[str]) -> str:
    name = f"{line.name} ×{len(line.runs):,}" if len(line.runs) > 1 else line.name
    look, status = ("", line.start or "Yes") if line.is_funded else ("out", "Left out")
    return _row("td", look, name, status, amounts, line.reason.text if line.reason else "")


def _row(tag: str, look: str, name: str, status: str, numbers: Sequence[str], reason: str) -> str:
    cells = [("name", name), ("status", status), *(("number", text) for text in numbers), ("reason", reason)]
    inner = "".join(f'<{tag} class="{kind}">{escape(text)}</{tag}>' for kind, text in cells)
    return f'<tr class="{look}">{inner}</tr>'
