"""How a file was understood, with the means to correct it, before it replaces anything."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.draft.budgets import column_total, in_column_unit, out_of_scale, round_half
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import Mistake
from tdmckp_core.formatting import count_of, full_number
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.sources import Source, Spreadsheet, read_source
from tdmckp_core.io.tables import cash_flows, reimport
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.importing import Choices, Imported, import_table
from tdmckp_core.io.tables.roles import guess_roles
from tdmckp_core.io.tables.table import Table, find_table
from tdmckp_core.parsing.encoding import CODE_PAGES
from tdmckp_core.parsing.headers import COST_ROLES, Role
from tdmckp_core.parsing.numbers import DecimalMark
from tdmckp_core.workspace.store import new_token
from tdmckp_core.workspace.workspace import Workspace

T = TypeVar("T")

ROLES_SETTING = "import_roles"
_ROLES: dict[Role, str] = {
    "name": "Name",
    "cost": "Cost",
    "duration": "Duration",
    "maximize": "Maximise",
    "minimize": "Minimise",
    "cost_minimized": "Cost, minimised too",
    "input": "Input",
    "note": "Note",
    "mandatory": "Rule: mandatory",
    "requires": "Rule: requires",
    "excludes": "Rule: excludes",
    "max_runs": "Rule: most runs",
    "earliest_start": "Rule: earliest start",
    "deadline": "Rule: deadline",
    "skip": "Leave out",
}
_ROLES_HELP = (
    "A **cost** gets a budget. A column to **maximise** or **minimise** is a criterion, added up over a "
    "plan. An **input** is a number that formulas can use. A **note** is kept and not used."
)
_MARKS: dict[DecimalMark, str] = {".": "Decimal point: 1,250.75", ",": "Decimal comma: 1.250,75"}
_BLANK_IS_ZERO = "A blank cash flow is 0"
_SHOWN_ROWS, _SHOWN_MISTAKES = 200, 30
_HEIGHT = 218


@dataclass
class Upload:
    name: str
    title: str
    data: bytes
    key: str = field(default_factory=new_token)
    """Starts every widget's key, so that no choice carries over to another file."""
    sheet: str | None = None
    code_page: str | None = None
    limits: dict[str, str] = field(default_factory=dict)
    """The budgets that were typed, by column. Unlike a guess, they do not follow the column's total."""
    results: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def source(self) -> Source:
        read = partial(read_source, self.data, self.sheet, self.code_page)
        return self.remembered("source", (self.sheet, self.code_page), read)

    def pick(self, setting: str, label: str, options: Mapping[str, str], guess: str) -> None:
        """A select box for `sheet` or `code_page`, which stay None while the guess stands."""
        key = f"{self.key}_{setting}"
        st.selectbox(
            label,
            options,
            list(options).index(guess),
            options.__getitem__,
            key,
            on_change=lambda: setattr(self, setting, st.session_state[key]),
            label_visibility="collapsed",
            width=300,
        )

    def remembered(self, step: str, inputs: object, work: Callable[[], T]) -> T:
        """Each click reruns the dialog, and a large file takes seconds to read."""
        if step not in self.results or self.results[step][0] != inputs:
            self.results[step] = inputs, work()
        return cast("T", self.results[step][1])


@dataclass(frozen=True)
class Accepted:
    draft: Draft
    is_update: bool
    corrections: dict[str, Role] = field(default_factory=dict)


def model_preview(upload: Upload, imported: Imported, current: Workspace | None) -> Accepted | None:
    """For a file that holds a whole model. Returns it once the user accepts."""
    draft = imported.draft
    st.markdown(
        f"This is a whole model, **{plain(draft.name or 'Untitled', 80)}**, with its budgets and criteria."
    )
    mistakes = upload.remembered("mistakes", draft, imported.mistakes)
    _show_result(imported, mistakes)
    if not _accept_button(imported, st.container()):
        return None
    return Accepted(
        draft, current is not None and reimport.shares_projects(draft.column("name"), current.draft)
    )


def table_preview(
    upload: Upload, source: Spreadsheet, current: Workspace | None, bar: DeltaGenerator
) -> Accepted | None:
    """Returns the model once the user accepts it."""
    key = f"{upload.key}_{source.sheet.name}"
    with bar:
        table, mark = _layout(upload, source, key)
    key += f"_{table.header_row}"
    guessed = upload.remembered("guess", table, partial(guess_roles, table))
    roles, earlier = guessed, None
    if current is not None:
        roles = reimport.as_corrected(table, guessed, current.view.get(ROLES_SETTING, ""))
        if reimport.is_newer_version(table, roles, current.draft) and st.checkbox(
            "Keep the criteria, formulas and budgets of the current model", True, key=f"{key}_keep"
        ):
            roles, earlier = reimport.roles_as_before(table, roles, current.draft), current.draft
    roles = _role_pickers(table, roles, f"{key}_{earlier is None}")
    choices = Choices(roles, mark, _npv_offer(table, roles, earlier, key), earlier)
    read = partial(import_table, table, name=upload.title)
    imported = upload.remembered("import", (table, choices), partial(read, choices))
    if imported.ambiguous and mark is None:
        question = f"{imported.ambiguous[0].cause} Which does this file use?"
        answer = st.radio(plain(question), _MARKS, None, _MARKS.__getitem__, f"{key}_ask", horizontal=True)
        if answer is not None:
            choices = replace(choices, decimal_mark=answer)
            imported = upload.remembered("answered", (table, choices), partial(read, choices))
    if earlier is not None and choices.npv is None:
        imported = _zeros_offer(table, imported, key)
    result_slot, footer = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
    with footer:
        imported = _with_budgets(replace(imported, notes=source.notes + imported.notes), upload)
        st.space("stretch")
    mistakes = upload.remembered("mistakes", imported.draft, imported.mistakes)
    with result_slot:
        _show_result(imported, mistakes)
    if not _accept_button(imported, footer):
        return None
    changed = zip(table.columns, guessed, roles, strict=True)
    return Accepted(
        imported.draft, earlier is not None, {c.name: now for c, was, now in changed if now != was}
    )


def list_mistakes(mistakes: Sequence[Mistake], heading: str) -> None:
    lines = [f"- {plain(str(mistake))}" for mistake in mistakes[:_SHOWN_MISTAKES]]
    if len(mistakes) > len(lines):
        lines.append(f"- and {len(mistakes) - len(lines):,} more")
    st.error("\n".join([heading, *lines]))


def _layout(upload: Upload, source: Spreadsheet, key: str) -> tuple[Table, DecimalMark | None]:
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


def _role_pickers(table: Table, roles: Sequence[Role], key: str) -> tuple[Role, ...]:
    st.caption("How each column was understood. Change any that is wrong.", help=_ROLES_HELP)
    options = list(_ROLES)
    with st.container(horizontal=True, height=160 if len(roles) > 14 else "content", border=False):
        return tuple(
            st.selectbox(
                f"**{plain(column.header.text or column.name, 20)}**",
                options,
                options.index(role),
                _ROLES.__getitem__,
                key=f"{key}_role_{column.index}",
                width=167,
            )
            for column, role in zip(table.columns, roles, strict=True)
        )


def _npv_offer(table: Table, roles: Sequence[Role], earlier: Draft | None, key: str) -> NpvWish | None:
    flows = cash_flows.flow_columns(table)
    if not flows or (earlier is not None and fold(flows[0].name) in earlier.formula_columns()):
        return None
    label = f"Make an NPV criterion from the yearly cash flows, {flows[0].name} to {flows[-1].name}"
    if not st.checkbox(plain(label), earlier is None and "maximize" not in roles, key=f"{key}_npv"):
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        tip = "Year 0 is not discounted. Of calendar years, the first is discounted by one year, as in Excel."
        rate = st.text_input("Discount rate a year", NpvWish.rate, key=f"{key}_rate", width=167, help=tip)
        unit = None
        if "duration" in roles and cash_flows.follows_start(flows):
            units, known = list(cash_flows.PERIODS_A_YEAR), table.columns[roles.index("duration")].header
            index = next((i for i, name in enumerate(units) if name[:-1] in known.text.lower()), None)
            tip = "With this, a project that starts later is discounted further."
            unit = st.selectbox("Durations are in", units, index, key=f"{key}_unit", width=167, help=tip)
        less_cost = any(role in COST_ROLES for role in roles) and st.checkbox(
            "Take the cost off",
            not cash_flows.holds_outlay(table, flows),
            key=f"{key}_less",
            help="Leave this off where the cash flows already include the cost.",
        )
        blank_is_zero = st.checkbox(_BLANK_IS_ZERO, key=f"{key}_blank")
    return NpvWish(cash_flows.as_rate(rate), less_cost, unit or "", blank_is_zero)


def _zeros_offer(table: Table, imported: Imported, key: str) -> Imported:
    """For a newer table whose cash flows the model already uses."""
    used = imported.draft.formula_columns()
    flows = [column for column in cash_flows.flow_columns(table) if fold(column.name) in used]
    filled = cash_flows.with_zeros(imported.draft, flows)
    if filled != imported.draft and st.checkbox(_BLANK_IS_ZERO, key=f"{key}_blank"):
        return replace(imported, draft=filled)
    return imported


def _with_budgets(imported: Imported, upload: Upload) -> Imported:
    budgets, notes = [], []
    for budget in imported.draft.budgets:
        total = column_total(imported.draft, budget.column)
        unit = imported.units.get(fold(budget.column), "")
        limit = upload.limits.get(budget.column, budget.limit or round_half(total))
        typed = partial(upload.limits.__setitem__, budget.column)
        st.text_input(
            plain(f"Budget for {budget.column[:24]} (all projects: {full_number(total, unit)})"),
            **controls.bound(f"{upload.key}_budget_{budget.column}", limit, typed, "value"),
            help="With no earlier budget, about half of the total is filled in. Type your own, such as 4.5M.",
            width=310,
        )
        in_unit, converted = in_column_unit(imported.draft, replace(budget, limit=limit), unit)
        budgets.append(in_unit)
        notes += converted
    draft = replace(imported.draft, budgets=tuple(budgets))
    warnings = (*imported.warnings, *out_of_scale(draft))
    return replace(imported, draft=draft, notes=(*notes, *imported.notes), warnings=warnings)


def _show_result(imported: Imported, mistakes: Sequence[Mistake]) -> None:
    draft = imported.draft
    for warning in imported.warnings:
        st.warning(plain(warning))
    frame = pd.DataFrame({column: draft.column(column)[:_SHOWN_ROWS] for column in draft.columns})
    bad = {(mistake.row, fold(mistake.column or "")) for mistake in mistakes}

    def tints(cells: pd.Series[str]) -> list[str]:
        names = {fold(str(cells.name)), fold(imported.headers.get(fold(str(cells.name)), ""))}
        return ["background-color: #e5484d40" * any((row, n) in bad for n in names) for row in cells.index]

    remarks: dict[str, Callable[[], object]] = {}
    if mistakes:
        heading = "You can import anyway, and mend these on the Model page."
        if imported.ambiguous:
            heading = "First say above which sign marks decimals."
        remarks[f"{count_of(len(mistakes), 'thing')} to mend"] = partial(list_mistakes, mistakes, heading)
    if imported.notes:
        notes = "  \n".join(map(plain, imported.notes))
        remarks[f"{count_of(len(imported.notes), 'note')} on how it was read"] = partial(st.caption, notes)
    places = st.columns([3, 2] if remarks else 1)
    shown = frame.style.apply(tints) if bad else frame
    places[0].dataframe(shown, hide_index=True, height=_HEIGHT, row_height=30)
    for tab, draw in zip(places[-1].tabs(list(remarks)) if remarks else (), remarks.values(), strict=True):
        with tab.container(height=_HEIGHT - 50, border=False):
            draw()


def _accept_button(imported: Imported, place: DeltaGenerator) -> bool:
    return place.button(
        f"Import {count_of(len(imported.draft.project_rows()), 'project')}",
        type="primary",
        key="import_accept",
        disabled=bool(imported.ambiguous),
        help="First say which sign marks decimals." if imported.ambiguous else None,
    )
