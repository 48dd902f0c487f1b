"""The preview's controls for how a table is read. Each starts from a guess."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import years_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.sources import Spreadsheet
from tdmckp_core.io.tables import benefits, dates, years
from tdmckp_core.io.tables.budget_years import BudgetYears
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.flows import find_flows
from tdmckp_core.io.tables.importing import ADOPTED, DATES, dated_years
from tdmckp_core.io.tables.questions import Answers, role_key
from tdmckp_core.io.tables.roles import Pace
from tdmckp_core.io.tables.shape import ALL_SHEETS
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.encoding import CODE_PAGES
from tdmckp_core.parsing.headers import COST_ROLES, SENSES, Role

RATE, LESS_COST = "discount-rate", "less-cost"
_ROLES: dict[Role, str] = {
    "name": "Name",
    "cost": "Cost",
    "spending": "Spending in a year",
    "cost_part": "Part of the cost",
    "spent": "Already spent",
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
    "adopted": "Adopted: yes or year",
    "official_rank": "Official rank",
    "skip": "Leave out",
}
_ROLES_HELP = (
    "A **cost** gets a budget. A column to **maximise** or **minimise** is a criterion, added up over a "
    "plan. An **input** is a number that formulas can use. A **note** is text, such as a department, that "
    "group rules can use. Several columns can make the **name** together."
)
_MARKS = {"": "Detect", "point": "Decimal point: 1,250.75", "comma": "Decimal comma: 1.250,75"}
_COMBINE = {"": "Detect", "yes": "Parts of one project", "no": "Separate projects", "mend": "Mistakes"}
_ROWS_HELP = 'A formula on the row, such as `Status = "Open"` or `Cost > 50`; or `all`, or `visible`.'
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


def file_settings(upload: Upload, source: Spreadsheet) -> None:
    if len(source.sheet_names) > 1:
        sheets = {name: f"Sheet: {name}" for name in source.sheet_names}
        if source.alike or upload.answers.get("sheet") in sheets:
            sheets[ALL_SHEETS] = "All sheets with the same columns"
        shown = ALL_SHEETS if source.alike else source.sheet.name or ""
        _pick(upload, "Sheet", sheets, shown, partial(upload.answer, "sheet"), is_bare=True)
    if source.code_page is not None:
        _pick(
            upload,
            "Encoding",
            CODE_PAGES,
            source.code_page,
            partial(setattr, upload, "code_page"),
            is_bare=True,
        )


def _pick(
    upload: Upload,
    label: str,
    options: Mapping[str, str],
    value: str,
    take: Callable[[str], None],
    *,
    is_bare: bool = False,
) -> None:
    binding = controls.bound_option(f"{upload.key}_{label}", list(options), value, take)
    visibility: Literal["collapsed", "visible"] = "collapsed" if is_bare else "visible"
    st.selectbox(label, format_func=options.__getitem__, label_visibility=visibility, width=300, **binding)


def _binding(upload: Upload, answers: Answers, key: str) -> dict[str, Any]:
    return controls.bound(f"{upload.key}_{key}", answers.get(key, ""), partial(upload.answer, key), "value")


def typed(upload: Upload, answers: Answers, key: str, label: str, tip: str, hint: str) -> None:
    """A small box, in a row of others, for the answer under `key`."""
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        st.markdown(f"**{label}**", width="content", help=tip)
        binding = _binding(upload, answers, key)
        st.text_input(label, placeholder=hint, width=70, label_visibility="collapsed", **binding)


def header_row(key: str) -> int | None:
    tip = "Its number in the file, or 0 if the table has none."
    return st.number_input("Header row", 0, value=None, key=f"{key}_row", placeholder="Detect", help=tip)


def rows_and_numbers(upload: Upload, answers: Answers) -> None:
    st.text_input("Rows to keep", help=_ROWS_HELP, placeholder="Detect", **_binding(upload, answers, "rows"))
    for key, label, options in (
        ("combine", "Rows that share a name", _COMBINE),
        ("decimal", "Numbers", _MARKS),
    ):
        _pick(upload, label, options, answers.get(key, ""), partial(upload.answer, key))


def kept_rows(table: Table, key: str) -> None:
    if table.spare:
        st.multiselect(
            "Rows that are projects after all",
            table.spare,
            format_func=lambda number: f"Row {number}, {table.spare[number]}",
            key=key,
            width=300,
        )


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


def periods(table: Table, roles: Sequence[Role], answers: Answers, earlier: Draft | None, key: str) -> str:
    """The years of the columns, or else of the earlier model, or else five from the first start."""
    known = dated_years(table, roles) or (years_of(earlier) if earlier else [])
    count = len(earlier.period_labels) if earlier else 0
    guess = str(BudgetYears.of("", known, 1)) if known else str(count or max(5, roles.count("spending")))
    if not (known or count) and (named := dates.years_named(table, answers)):
        guess = str(BudgetYears(named[0], max(5, named[-1].number - named[0].number + 1)))
    if earlier and years_of(earlier):
        return guess  # The merge decides between these years and the model's, and lists the outcome.
    st.markdown("**Years**", width="content", help="Their number, or the first and the last: 2027-2031.")
    return st.text_input("Years", guess, key=f"{key}_years_{guess}", width=130, label_visibility="collapsed")


def adopted(
    upload: Upload, table: Table, given: Sequence[Role], answers: Answers, *, is_expected: bool
) -> dict[str, str]:
    """Asked where the sheet dates its projects, and no column marks the adopted ones. Returns the answer."""
    if "adopted" in given or not (dated_years(table, given) or dates.date_columns(table, answers)):
        return {ADOPTED: ""}
    is_on = answers[ADOPTED] == DATES if ADOPTED in answers else is_expected
    st.checkbox(
        "**These dates are a plan that was adopted**",
        help="Then plans are shown as changes to it, and limits can be shares of what it spends.",
        **controls.bound(
            f"{upload.key}_adopted", is_on, lambda on: upload.answer(ADOPTED, DATES if on else "no"), "value"
        ),
    )
    return {ADOPTED: DATES if is_on else "no"}


def roles(upload: Upload, table: Table, given: Sequence[Role]) -> None:
    def take(column: Column, role: Role) -> None:
        for each in (column, *(table.naming if role == "name" else ())):
            upload.answer(role_key(each.name), role)

    st.caption("How each column was understood. Change any that is wrong.", help=_ROLES_HELP)
    with st.container(horizontal=True, height=160 if len(given) > 14 else "content", border=False):
        for column, role in zip(table.columns, given, strict=True):
            key = controls.key_for(f"{upload.key}_role", column.name)
            binding = controls.bound_option(key, list(_ROLES), role, partial(take, column))
            st.selectbox(
                f"**{plain(column.title, 20)}**", format_func=_ROLES.__getitem__, width=167, **binding
            )


def points(
    table: Table, given: Sequence[Role], answers: Answers, earlier: Draft | None, key: str
) -> dict[str, str]:
    """A small grid for each criterion that holds words. Returns answers, blank while a word has no points."""
    found = {}
    for column, role in zip(table.columns, given, strict=True):
        own, words = f"points:{column.name}", benefits.rating_words(table, column) if role in SENSES else []
        if not words or (earlier and own not in answers and fold(column.name) in earlier.scaled_columns()):
            continue
        start = benefits.usual_points(words)
        if own in answers:
            before = {fold(word): number for word, number in benefits.read_points(answers[own]).items()}
            start = {word: before.get(fold(word), "") for word in start}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.markdown(f"**Points for {plain(column.title, 30)}**", width="content")
            grid = {
                word: st.text_input(plain(word, 16), number, key=controls.key_for(key, (own, word)), width=90)
                for word, number in start.items()
            }
        found[own] = benefits.points_text(grid) if all(text.strip() for text in grid.values()) else ""
    return found


def npv_wish(
    table: Table, guessed: Sequence[Role], answers: Answers, earlier: Draft | None, key: str
) -> NpvWish | None:
    """Offered for cash flows that are not taken for spending, unless the model has a formula on them."""
    flows = find_flows(table)
    role_of = dict(zip(table.columns, guessed, strict=True))
    before = answers.get(RATE)
    if flows is None or (role_of[flows.columns[0]] == "spending" and not before):
        return None
    if earlier and not before and fold(flows.columns[-1].name) in earlier.formula_columns():
        return None
    row = st.container(horizontal=True, vertical_alignment="bottom")
    label = f"Make an NPV criterion from the cash flows in {flows.title}"
    is_wanted = bool(before) or (earlier is None and "maximize" not in guessed)
    if not row.checkbox(plain(label), is_wanted, key=f"{key}_npv_{is_wanted}"):
        return None
    tip = (
        "Year 0 is not discounted. Of dated years, the first is year 0 if it holds the outlays, else year 1."
    )
    rate = row.text_input(
        "Discount rate a year", before or NpvWish.rate, key=f"{key}_rate", width=167, help=tip
    )
    less_cost = None
    has_cost = any(role in COST_ROLES for column, role in role_of.items() if column not in flows.columns)
    if has_cost and isinstance(flows, years.YearColumns):
        tip = "Leave this off where the cash flows already include the cost."
        is_apart = answers.get(LESS_COST, str(not years.opens_with_outlay(table, flows))) == "True"
        less_cost = row.checkbox("Take the cost off", is_apart, key=f"{key}_less", help=tip)
    return NpvWish(rate, less_cost)


def npv_answers(wish: NpvWish | None) -> dict[str, str]:
    """To make the same NPV from a newer sheet."""
    return (
        {RATE: wish.rate, LESS_COST: "" if wish.less_cost is None else str(wish.less_cost)}
        if wish
        else {RATE: ""}
    )
