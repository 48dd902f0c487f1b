"""What the preview asks about a table. Each question starts from a guess, unless none would be safe."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets.text import plain
from tdmckp_core.draft.draft import PERIOD_LENGTHS, Draft
from tdmckp_core.draft.periods import years_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.sources import Spreadsheet
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.budget_years import BudgetYears
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import dated_years
from tdmckp_core.io.tables.roles import Pace
from tdmckp_core.io.tables.table import Table, find_table
from tdmckp_core.parsing.encoding import CODE_PAGES
from tdmckp_core.parsing.headers import COST_ROLES, Role
from tdmckp_core.parsing.numbers import DecimalMark
from tdmckp_core.parsing.units import time_unit

_ROLES: dict[Role, str] = {
    "name": "Name",
    "cost": "Cost",
    "spending": "Spending in a year",
    "duration": "Duration",
    "maximize": "Maximise",
    "minimize": "Minimise",
    "cost_minimized": "Cost, minimised too",
    "range": "Low or high estimate",
    "input": "Input",
    "note": "Note",
    "mandatory": "Rule: mandatory",
    "requires": "Rule: requires",
    "excludes": "Rule: excludes",
    "exclusive_group": "Rule: one of a group",
    "max_runs": "Rule: most runs",
    "earliest_start": "Rule: earliest start",
    "latest_start": "Rule: latest start",
    "deadline": "Rule: deadline",
    "lag": "Rule: lag",
    "skip": "Leave out",
}
_ROLES_HELP = (
    "A **cost** gets a budget. A column to **maximise** or **minimise** is a criterion, added up over a "
    "plan. An **input** is a number that formulas can use. A **note** is text, such as a department, that "
    "group rules can use."
)
_MARKS: dict[DecimalMark, str] = {".": "Decimal point: 1,250.75", ",": "Decimal comma: 1.250,75"}
_PACES: dict[Pace, str] = {
    "years": "Over several budget years",
    "sequence": "One at a time",
    "together": "All together",
}
_PACE_QUESTION = "How do the projects run?"
_PACE_HELP = (
    "**Over several budget years:** each year has its limit, and a plan says which projects start when. "
    "**One at a time:** a plan is an order. **All together:** one budget, and time plays no part."
)


def layout(upload: Upload, source: Spreadsheet, key: str) -> tuple[Table, DecimalMark | None]:
    if len(source.sheet_names) > 1:
        sheets = {name: f"Sheet: {name}" for name in source.sheet_names}
        upload.pick("sheet", "Sheet", sheets, source.sheet.name or "")
    if source.code_page is not None:
        upload.pick("code_page", "Encoding", CODE_PAGES, source.code_page)
    with st.popover("Rows and numbers", icon=":material/tune:"):
        tip = "Its number in the file, or 0 if the table has none."
        row = st.number_input("Header row", 0, value=None, key=f"{key}_row", placeholder="Detect", help=tip)
        mark = st.selectbox("Numbers", _MARKS, None, _MARKS.__getitem__, f"{key}_mark", placeholder="Detect")
        kept = st.session_state.get(f"{key}_{row}_kept", [])
        slot = st.container()
    find = partial(find_table, source.sheet, row, kept)
    table = upload.remembered("table", (source, row, tuple(kept)), find)
    if table.spare:
        slot.multiselect(
            "Rows that are projects after all",
            table.spare,
            format_func=lambda number: f"Row {number}, {table.spare[number]}",
            key=f"{key}_{row}_kept",
        )
    return table, mark


def doubtful_rows(upload: Upload, table: Table, key: str) -> tuple[Table, bool]:
    """The table as answered, and whether an answer is still missing."""
    if not table.doubtful:
        return table, False
    question = " ".join(list(table.doubtful.values())[:4])
    question += " Are such rows totals?" if len(table.doubtful) > 1 else " Is it a total?"
    answers = ("A total: leave it out", "A project")
    answer = st.radio(plain(question), answers, None, key=f"{key}_doubt", horizontal=True)
    if answer != answers[1]:
        return table, answer is None
    kept = {*table.doubtful, *(row.number for row in table.rows)}
    return upload.remembered("doubt", table, partial(find_table, table.sheet, table.header_row, kept)), False


def pace(guess: Pace, key: str) -> Pace:
    options = list(_PACES)
    st.markdown(f"**{_PACE_QUESTION}**", width="content", help=_PACE_HELP)
    return st.radio(
        _PACE_QUESTION,
        options,
        options.index(guess),
        _PACES.__getitem__,
        f"{key}_pace",
        horizontal=True,
        label_visibility="collapsed",
    )


def periods(table: Table, roles: Sequence[Role], earlier: Draft | None, key: str) -> str:
    """The years of the columns, or else of the earlier model, or else five from the first start."""
    known = dated_years(table, roles) or (years_of(earlier) if earlier else [])
    count = len(earlier.period_labels) if earlier else 0
    guess = str(BudgetYears.of("", known, 1)) if known else str(count or max(5, roles.count("spending")))
    if not (known or count) and (starts := sorted(years.start_years(table).values(), key=lambda p: p.number)):
        guess = str(BudgetYears(starts[0], max(5, starts[-1].number - starts[0].number + 1)))
    st.markdown("**Years**", width="content", help="Their number, or the first and the last: 2027-2031.")
    return st.text_input("Years", guess, key=f"{key}_years_{guess}", width=170, label_visibility="collapsed")


def decimal_mark(imported: Imported, key: str) -> DecimalMark | None:
    question = f"{imported.ambiguous[0].cause} Which does this file use?"
    return st.radio(plain(question), _MARKS, None, _MARKS.__getitem__, f"{key}_ask", horizontal=True)


def roles(table: Table, guessed: Sequence[Role], key: str) -> tuple[Role, ...]:
    st.caption("How each column was understood. Change any that is wrong.", help=_ROLES_HELP)
    options = list(_ROLES)
    with st.container(horizontal=True, height=160 if len(guessed) > 14 else "content", border=False):
        return tuple(
            st.selectbox(
                f"**{plain(column.title, 20)}**",
                options,
                options.index(role),
                _ROLES.__getitem__,
                # A new guess starts a new box, and leaves the others as they were set.
                key=f"{key}_role_{column.index}_{role}",
                width=167,
            )
            for column, role in zip(table.columns, guessed, strict=True)
        )


def npv_wish(table: Table, guessed: Sequence[Role], earlier: Draft | None, key: str) -> NpvWish | None:
    """Offered for columns by year that are not taken for spending, and that the model does not use yet."""
    flows, role_of = years.cash_flows(table), dict(zip(table.columns, guessed, strict=True))
    if flows is None or role_of[flows.columns[0]] == "spending":
        return None
    if earlier is not None and fold(flows.columns[-1].name) in earlier.formula_columns():
        return None
    row = st.container(horizontal=True, vertical_alignment="bottom")
    label = f"Make an NPV criterion from the cash flows in {flows.title}"
    if not row.checkbox(plain(label), earlier is None and "maximize" not in guessed, key=f"{key}_npv"):
        return None
    tip = (
        "Year 0 is not discounted. Of dated years, the first is year 0 if it holds the outlays, else year 1."
    )
    rate = row.text_input("Discount rate a year", NpvWish.rate, key=f"{key}_rate", width=167, help=tip)
    unit, less_cost = None, None
    timed = next((column.header for column, role in role_of.items() if role == "duration"), None)
    if timed and not flows.is_dated and not (time_unit(timed.unit) or time_unit(timed.name)):
        tip = "With this, a project that starts later is discounted further."
        unit = row.selectbox("Durations are in", PERIOD_LENGTHS, None, key=f"{key}_unit", width=167, help=tip)
    if any(role in COST_ROLES for column, role in role_of.items() if column not in flows.columns):
        tip = "Leave this off where the cash flows already include the cost."
        is_apart = not years.opens_with_outlay(table, flows)
        less_cost = row.checkbox("Take the cost off", is_apart, key=f"{key}_less", help=tip)
    return NpvWish(rate, less_cost, unit or "")
